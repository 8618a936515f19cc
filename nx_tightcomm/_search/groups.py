"""One record for each of any groups of nodes. A group's support follows from it alone."""

from typing import NamedTuple

import numpy as np

from .._compute.partitions import Members
from .._compute.runtime import Runtime
from .._compute.sparse import component_labels
from .._compute.types import Array, Matrix, Rng
from .._louvain.scan import masses, resolutions_of
from .._model.constants import LEVEL
from .._model.network import Network
from .._model.sets import measure_sets
from .._model.weights import contrasted
from .options import Options
from .scale import min_draws
from .subsamples import Problem, Subsample, draw_subsample, mean_best_match
from .verdict import Measurements, needed_by_groups, prevailing, verdict


class Records(NamedTuple):
    """(k,) each, for k groups. A caller with a test of its own replaces what it knows."""

    size: Array
    evidence: Array
    """In nats."""
    beats_chance: Array
    stability: Array
    """Its best Jaccard index in a subsample, on average."""
    needed: Array
    """The stability that the shape of the data alone could give it."""

    @property
    def support(self) -> Array:
        """(k,) The word for each group."""
        measured = map(Measurements, self.beats_chance, self.stability, self.needed)
        return np.array([verdict(own).support for own in measured], dtype=object)

    @property
    def prevailing(self) -> str:
        """The word for all groups together."""
        return prevailing(self.support, self.size)


def measure(
    network: Network, groups: Members, is_stranger: Array, rng: Rng, runtime: Runtime
) -> Records:
    """The groups may overlap. ``is_stranger`` is (n,), and marks nodes of no community."""
    measures = measure_sets(network, groups)
    return Records(
        size=measures.size,
        evidence=measures.evidence,
        beats_chance=measures.evidence > -np.log(LEVEL),
        stability=stability_of(
            contrasted(network.matrix), groups, is_stranger, rng, runtime
        ),
        needed=np.asarray(needed_by_groups(measures.overlap)),
    )


def stability_of(
    counts: Matrix, groups: Members, is_stranger: Array, rng: Rng, runtime: Runtime
) -> Array:
    """(k,) Each group's best Jaccard index at any resolution of a subsample, on average.

    More subsamples are drawn until each group has been in one.
    """
    problem = Problem(
        counts,
        masses(counts),
        resolutions_of(counts),
        Options.fraction,
        seed=int(rng.integers(2**63)),
        components=component_labels(counts),
    )
    batch = 2 * min_draws(counts.shape[0])
    subsamples: list[Subsample] = []
    while True:
        numbers = range(len(subsamples), len(subsamples) + batch)
        subsamples += runtime.map(
            draw_subsample, problem, numbers, "subsamples", problem.work
        )
        stability = mean_best_match(subsamples, groups, is_stranger)
        if not np.isnan(stability).any():
            return stability
