"""From any accepted table of data, or its correlation matrix, to one array."""

from collections import Counter
from dataclasses import dataclass, replace
from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse

from .._checks.annotated import in_memory, is_annotated
from .._checks.arguments import warn
from .._checks.data_tables import ROUNDING, are_correlations
from .._checks.frames import categorical_columns, columns_of, is_frame, row_names
from .._checks.memory import check_memory
from .._checks.values import is_missing, is_numeric, some_of
from .._compute.types import Array

MIN_SAMPLES = 4
"""With three samples, a correlation has a single degree of freedom."""

_BYTES_PER_CELL = 70  # at the peak, while the ranks are taken


@dataclass(frozen=True)
class Data:
    """The n variables of a table with s samples."""

    values: Array
    """(n, s) float64, with NaN for a missing value. Or the (n, n) correlations."""
    names: list[Any]
    samples: list[Any] | None = None
    """Their names, if they have any."""


def to_data(table: Any, n_samples: int | None) -> Data:
    """The table is not changed. With ``n_samples``, it holds correlations."""
    data = table if isinstance(table, Data) else _read(table)
    if not data.names:
        raise ValueError("the table has no column of numbers")
    name, count = Counter(data.names).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{count} variables have the name {name!r}; give each its own")
    is_infinite = np.isinf(data.values).any(axis=1)
    if is_infinite.any():
        raise ValueError(
            f"the variable {data.names[is_infinite.argmax()]!r} has an infinite value, as "
            "the logarithm of 0 is; replace it, or mark it as missing with NaN"
        )
    if n_samples is not None:
        return _as_correlations(data)
    if are_correlations(data.values):
        raise ValueError(
            "this table is a correlation matrix; say how many samples it was computed "
            "from, with n_samples (--samples N)"
        )
    if data.values.shape[1] < MIN_SAMPLES:
        raise ValueError(
            f"the table has {data.values.shape[1]} samples of {len(data.names):,} "
            f"variables, and correlations need at least {MIN_SAMPLES} samples; should it "
            "be transposed?"
        )
    return data


def varies(data: Data, n_samples: int | None) -> Array:
    """(n,) Mark the variables that can have a correlation.

    The others are constant, but for rounding, or have fewer than four values.
    """
    if n_samples is not None:
        return ~np.isnan(data.values.diagonal())
    is_observed = ~np.isnan(data.values)
    highest = np.max(data.values, axis=1, where=is_observed, initial=-np.inf)
    lowest = np.min(data.values, axis=1, where=is_observed, initial=np.inf)
    is_spread = highest - lowest > 1e-14 * np.abs(highest)
    return is_spread & (is_observed.sum(axis=1) >= MIN_SAMPLES)


def _read(table: Any) -> Data:
    if is_annotated(table):
        if table.X is None:
            raise ValueError("this AnnData has no matrix X")
        values = _as_floats(in_memory(table.X))
        return Data(values, table.var_names.tolist(), table.obs_names.tolist())
    if is_frame(table):
        return _of_frame(table)
    if not (sparse.issparse(table) or isinstance(table, np.ndarray | list | tuple)):
        raise TypeError(
            "table must be an array, a sparse matrix, a data frame or AnnData, "
            f"not a {type(table).__name__}"
        )
    values = _as_floats(table)
    return Data(values, list(range(len(values))))


def _as_floats(matrix: Any) -> Array:
    """(n, s) From an (s, n) matrix."""
    matrix = matrix if sparse.issparse(matrix) else np.asanyarray(matrix)
    if matrix.ndim != 2:
        raise ValueError(
            "the table must have a row for each sample and a column for each variable, "
            f"not the shape {matrix.shape}"
        )
    n_rows, n_columns = matrix.shape
    check_memory(
        _BYTES_PER_CELL * n_rows * n_columns,
        f"a table of {n_rows:,} samples by {n_columns:,} variables",
    )
    if sparse.issparse(matrix):
        matrix = matrix.toarray()
    if not is_numeric(matrix):
        numbers = _as_numbers(matrix.ravel())
        if numbers is None:
            raise ValueError(
                f"the table must hold real numbers, and has the type {matrix.dtype}; in a "
                "data frame, columns of text are left out"
            )
        matrix = numbers.reshape(matrix.shape)
    return np.asarray(np.ma.filled(matrix.astype(float, copy=False), np.nan)).T


def _of_frame(frame: Any) -> Data:
    given = columns_of(frame)
    categories = categorical_columns(frame)
    columns = {
        name: None if name in categories else _as_numbers(cells)
        for name, cells in given.items()
    }
    numeric = {name: values for name, values in columns.items() if values is not None}
    if text := [name for name in columns if name not in numeric]:
        warn(f"columns that hold no numbers are left out: {some_of(text)}")
    samples = row_names(frame)
    if samples is not None and samples == list(range(len(samples))):
        samples = None
    return Data(np.array(list(numeric.values())), list(numeric), samples)


def _as_numbers(cells: Array) -> Array | None:
    """float64, or None if any cell is neither a real number nor missing."""
    if is_numeric(cells):
        return cells.astype(float)
    values = [np.nan if is_missing(cell) else cell for cell in cells.tolist()]
    kinds = set(map(type, values))
    if all(issubclass(kind, Number | np.bool_) for kind in kinds) and complex not in kinds:
        return np.array(values, dtype=float)
    return None


def _as_correlations(data: Data) -> Data:
    """A pair without a value counts as uncorrelated."""
    matrix = data.values
    problem = "with n_samples (--samples) the table must be a correlation matrix, but"
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{problem} its shape {matrix.shape[::-1]} is not square")
    if data.samples and Counter(map(str, data.samples)) == Counter(map(str, data.names)):
        place = {str(name): row for row, name in enumerate(data.samples)}
        matrix = matrix[:, [place[str(name)] for name in data.names]]
    if np.any(np.abs(matrix.diagonal() - 1) > ROUNDING):
        raise ValueError(f"{problem} its diagonal is not 1, as in a matrix of covariances")
    if np.any(np.abs(matrix) > 1 + ROUNDING):
        raise ValueError(f"{problem} it has values beyond -1 and 1")
    if not np.allclose(matrix, matrix.T, atol=ROUNDING, equal_nan=True):
        raise ValueError(f"{problem} it is not symmetric")
    filled = np.nan_to_num(matrix)
    has_a_value = np.count_nonzero(~np.isnan(matrix), axis=1) > 1
    np.fill_diagonal(filled, np.where(has_a_value, 1, np.nan))
    return replace(data, values=filled, samples=None)
