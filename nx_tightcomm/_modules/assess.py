"""Whether sets of variables that were chosen elsewhere are modules of a table.

In real data any set of genes correlates. So a set must beat independence, and must also
beat random sets of its size from the same table, as in Langfelder et al. (2011).
"""

from functools import partial

import numpy as np

from .._compute.runtime import Runtime
from .._compute.trace import step
from .._compute.types import Array, Modules, Rng
from .describe import measured
from .evidence import evidence_of_given
from .neighbours import Neighbours
from .source import Source
from .variables import Variables

_N_RANDOM_SETS = 1999
_LARGEST_DRAWN = 200
"""A larger set is compared with random sets of this size, which vary more than its own."""


def assess(
    source: Source, sets: list[Array], level: float, rng: Rng, runtime: Runtime
) -> Modules:
    """The sets keep their order, and may overlap. ``level`` is the false discovery rate."""
    from scipy.stats import false_discovery_control  # slow to import

    variables = source.variables
    with step("the random sets"):
        p_values = _p_values(variables, sets, rng, runtime)
    q_values = np.atleast_1d(false_discovery_control(p_values))
    evidence = np.array([evidence_of_given(variables, rows) for rows in sets])
    has_passed = (q_values <= level) & (evidence > -np.log(level))
    neighbours = Neighbours.of(variables, runtime)
    found = measured(source, neighbours, sets, evidence, has_passed, rng, runtime)

    closeness = np.array(
        [variables.closeness(found.loadings[rows]).mean(axis=0) for rows in sets]
    )
    np.fill_diagonal(closeness, -np.inf)
    for module, record in enumerate(found.detection.statistics):
        record["closest"] = int(closeness[module].argmax()) if len(sets) > 1 else None
        record["p_value"] = float(p_values[module])
        record["q_value"] = float(q_values[module])
    found.detection.details["common_factor"] = False
    return found


def _p_values(variables: Variables, sets: list[Array], rng: Rng, runtime: Runtime) -> Array:
    """(k,) The share of random sets whose mean correlation is as high as each set's."""
    n = len(variables)
    size = np.array([len(rows) for rows in sets])
    n_drawn = min(size.max(), _LARGEST_DRAWN, n)
    draws = [rng.choice(n, n_drawn, replace=False) for _ in range(_N_RANDOM_SETS)]
    of_draw = partial(_running_means, variables)
    by_chance = np.array(runtime.here(of_draw, draws, n_drawn**2))  # (draws, n_drawn)
    observed = np.array([_running_means(variables, rows)[-1] for rows in sets])
    is_as_high = by_chance[:, np.minimum(size, n_drawn) - 1] >= observed - 1e-6
    return (1 + is_as_high.sum(axis=0)) / (1 + _N_RANDOM_SETS)


def _running_means(variables: Variables, rows: Array) -> Array:
    """(m,) The mean closeness of the pairs among the first one, two, three... variables."""
    members = variables.scores[rows]
    with_earlier = np.tril(variables.closeness(members @ members.T), -1).sum(axis=1)
    n_pairs = np.cumsum(np.arange(len(rows)))
    return np.cumsum(with_earlier, dtype=float) / np.maximum(n_pairs, 1)
