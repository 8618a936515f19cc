"""From the data of a call to the variables that are searched or assessed."""

from typing import Any, NamedTuple

import numpy as np

from .._checks.arguments import check_choice, warn
from .._checks.data_tables import ROUNDING
from .._checks.memory import check_memory
from .._checks.values import some_of
from .._compute.runtime import Runtime
from .._compute.types import Array
from .._graph.convert import sorted_order
from .._graph.data import MIN_SAMPLES, Data, varies
from .._graph.samples import design_of
from .._modules import Source, Variables

_BYTES_PER_CELL = 20
"""At the peak, for each variable and each dimension of its vectors."""


class Prepared(NamedTuple):
    """The variables that vary."""

    source: Any
    """A ``Source``, or the ``Variables`` of a correlation matrix."""
    places: Array
    """Where each stands in the table."""
    covariates: Array
    """(s, c) As numbers."""
    details: dict[str, Any]


def yes_no_or_auto(name: str, value: Any) -> bool | None:
    """None stands for "auto"."""
    check_choice(name, value, ("auto", True, False))
    return None if value == "auto" else bool(value)


def prepare(
    data: Data,
    n_samples: int | None,
    correlation: str,
    signed: bool,
    counts: bool | str,
    runtime: Runtime,
) -> Prepared:
    """With ``n_samples``, the data are correlations."""
    check_choice("correlation", correlation, ("pearson", "spearman"))
    check_choice("signed", signed, (True, False))
    are_counts = yes_no_or_auto("counts", counts)
    n_rows, n = data.table.n_samples, len(data.names)
    check_memory(
        _BYTES_PER_CELL * n * min(n, n_rows),
        f"a table of {n_rows:,} samples by {n:,} variables",
    )
    covariates = design_of(data.covariates, data.samples, n_rows)

    is_varying = varies(data, n_samples, runtime)
    constant = [data.names[place] for place in np.flatnonzero(~is_varying)]
    if is_varying.sum() < 2:
        raise ValueError(
            f"correlations need two variables that vary and have {MIN_SAMPLES} values, and "
            f"the table has {is_varying.sum()}"
        )
    if constant:
        warn(
            f"variables that are constant, or have fewer than {MIN_SAMPLES} values, are "
            f"background: {some_of(constant)}"
        )
    # As in a graph, the order of the names decides ties, and not that of the columns.
    order = sorted_order(data.names)
    places = np.flatnonzero(is_varying) if order is None else order[is_varying[order]]

    source: Source | Variables
    if n_samples is None:
        table = data.table.of_variables(places)
        by_ranks = correlation == "spearman"
        source = Source.of(table, covariates, are_counts, by_ranks, signed, runtime)
    else:
        matrix = data.table.matrix[np.ix_(places, places)]
        source = _of_correlations(matrix, int(n_samples), signed)
    details = {
        "correlation": correlation,
        "signed": bool(signed),
        "n_samples": int(n_samples or n_rows),
        "constant": constant,
        "counts": isinstance(source, Source) and source.values.depth is not None,
    }
    return Prepared(source, places, covariates, details)


def _of_correlations(matrix: Array, n_samples: int, signed: bool) -> Variables:
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < -ROUNDING * np.sqrt(len(matrix)):
        warn(
            "this correlation matrix is not positive semidefinite (it has the eigenvalue "
            f"{eigenvalues[0]:.2g}), as one of pairwise-complete values often is not. Its "
            "pairs may rest on fewer samples than n_samples says, so the test may be too "
            "lenient. Give the table itself, with NaN for the missing values."
        )
    return Variables.of_spectrum(eigenvalues, eigenvectors, n_samples, signed)
