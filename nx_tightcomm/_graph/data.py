"""From any accepted table of data, or its correlation matrix, to one that can be read."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from .._checks.annotated import in_memory, is_annotated
from .._checks.arguments import warn
from .._checks.data_tables import ROUNDING, are_correlations
from .._checks.frames import is_dask_frame, is_frame, row_names
from .._checks.values import is_numeric, some_of
from .._compute.data_matrix import DataMatrix, is_dask_array
from .._compute.runtime import Runtime
from .._compute.types import Array
from .samples import Columns, columns_in, to_columns, typed

MIN_SAMPLES = 4
"""With three samples, a correlation has a single degree of freedom."""


@dataclass(frozen=True)
class Data:
    """The n variables of a table with s samples."""

    table: DataMatrix
    """It may also hold the (n, n) correlations."""
    names: list[Any]
    samples: list[Any] | None = None
    """Their names, if they have any."""
    text: Columns = field(default_factory=dict)
    """The table's columns that hold no numbers."""
    covariates: Columns = field(default_factory=dict)
    obs: Any = None
    """AnnData's table of the samples."""

    def of_variables(self, places: Array) -> "Data":
        """The same with only some of the variables."""
        names = [self.names[place] for place in places]
        return replace(self, table=self.table.of_variables(places), names=names)


def to_data(table: Any, n_samples: int | None, covariates: Any = None) -> Data:
    """The table is not changed. With ``n_samples``, it holds correlations."""
    data = table if isinstance(table, Data) else _read(table)
    if covariates is not None:
        data = _with_covariates(data, covariates)
    if not data.names:
        raise ValueError(
            "the table has no column of numbers; answers that are text must be coded as "
            "numbers first"
        )
    if data.text:
        warn(f"columns that hold no numbers are left out: {some_of(list(data.text))}")
    if n_samples is not None:
        return _as_correlations(data)
    if are_correlations(data.table.matrix):
        raise ValueError(
            "this table is a correlation matrix; say how many samples it was computed "
            "from, with n_samples (--samples N)"
        )
    if data.table.n_samples < MIN_SAMPLES:
        raise ValueError(
            f"the table has {data.table.n_samples} samples of {len(data.names):,} "
            f"variables, and correlations need at least {MIN_SAMPLES} samples; should it "
            "be transposed?"
        )
    return data


def varies(data: Data, n_samples: int | None, runtime: Runtime) -> Array:
    """(n,) Mark the variables that can have a correlation.

    The others are constant, but for rounding, or have fewer than four values.
    """
    if n_samples is not None:
        return ~np.isnan(data.table.matrix.diagonal())
    lowest, highest, n_values = np.stack(data.table.map(_extremes, runtime), axis=1)
    lowest = np.fmin.reduce(lowest)
    highest = np.fmax.reduce(highest)
    if (is_infinite := np.isinf(lowest) | np.isinf(highest)).any():
        raise ValueError(
            f"the variable {data.names[is_infinite.argmax()]!r} has an infinite value, as "
            "the logarithm of 0 is; replace it, or mark it as missing with NaN"
        )
    is_spread = highest - lowest > 1e-14 * np.abs(highest)
    return is_spread & (n_values.sum(axis=0) >= MIN_SAMPLES)


def numbered_apart(names: list[Any]) -> list[Any]:
    """The names, of which those that repeat get a number, with a warning."""
    taken = set(names)
    if len(taken) == len(names):
        return names
    count: Counter[Any] = Counter()
    distinct = []
    for name in names:
        count[name] += 1
        while count[name] > 1 and f"{name} ({count[name]})" in taken:
            count[name] += 1
        distinct.append(name if count[name] == 1 else f"{name} ({count[name]})")
    repeated = [name for name in count if count[name] > 1]
    warn(
        f"several variables have the names {some_of(repeated)}; the later ones are "
        f"numbered, as in '{repeated[0]} (2)'"
    )
    return distinct


def _extremes(rows: slice, block: Array) -> Array:
    """(3, n) Each variable's lowest and highest value in a block, and their number."""
    n_values = block.shape[1] - np.isnan(block).sum(axis=1)
    return np.array([np.fmin.reduce(block, 1), np.fmax.reduce(block, 1), n_values])


def _read(table: Any) -> Data:
    if is_annotated(table):
        return of_annotated(table, layer=None)
    if is_dask_frame(table):
        return _of_dask_frame(table)
    if is_frame(table):
        return _of_frame(table)
    if not (hasattr(table, "shape") or isinstance(table, list | tuple)):
        raise TypeError(
            "table must be an array, a sparse matrix, a data frame or AnnData, "
            f"not a {type(table).__name__}"
        )
    readable = as_data_matrix(table)
    return Data(readable, readable.columns.tolist())


def of_annotated(adata: Any, layer: str | None) -> Data:
    """The genes of an AnnData, in a layer or in ``X``."""
    if layer is not None and layer not in adata.layers:
        raise ValueError(f"there is no layer {layer!r}; there are {list(adata.layers)}")
    matrix = adata.X if layer is None else adata.layers[layer]
    if matrix is None:
        raise ValueError("this AnnData has no matrix X")
    names = numbered_apart(adata.var_names.tolist())
    return Data(as_data_matrix(matrix), names, adata.obs_names.tolist(), obs=adata.obs)


def as_data_matrix(matrix: Any) -> DataMatrix:
    """From an (s, n) matrix. One that is sparse stays so, and one on disk stays there."""
    if isinstance(matrix, list | tuple) or hasattr(matrix, "to_numpy"):
        matrix = np.array(matrix)
    if len(matrix.shape) != 2:
        raise ValueError(
            "the table must have a row for each sample and a column for each variable, "
            f"not the shape {matrix.shape}"
        )
    if isinstance(matrix, np.ndarray) and matrix.dtype == object:
        matrix = typed(np.asarray(matrix).ravel()).reshape(matrix.shape)
    if np.dtype(matrix.dtype).kind not in "biuf":
        raise ValueError(
            f"the table must hold real numbers, and has the type {matrix.dtype}; in a "
            "data frame, columns of text are left out"
        )
    if sparse.issparse(matrix):
        matrix = matrix.tocsr()
    elif np.ma.is_masked(matrix):
        matrix = np.ma.filled(matrix.astype(float), np.nan)
    elif is_dask_array(matrix) and np.isnan(matrix.shape).any():
        matrix = matrix.copy().compute_chunk_sizes()
    return DataMatrix.of(matrix)


def _of_frame(frame: Any) -> Data:
    if (
        row_names(frame) is not None and not frame.columns.is_unique
    ):  # only pandas allows it
        frame = frame.set_axis(numbered_apart(frame.columns.tolist()), axis=1)
    columns = columns_in(frame)
    numeric = {name: cells for name, cells in columns.items() if is_numeric(cells)}
    text = {name: cells for name, cells in columns.items() if name not in numeric}
    samples = row_names(frame)
    if samples is not None and samples == list(range(len(samples))):
        samples = None
    values = np.array(list(numeric.values()), ndmin=2).T
    return Data(DataMatrix.of(values), list(numeric), samples, text)


def _of_dask_frame(frame: Any) -> Data:
    """Only its index and its columns of text are brought here."""
    numeric = frame.select_dtypes(["number", "bool"])
    rest = _of_frame(frame.drop(columns=numeric.columns).compute())
    table = DataMatrix.of(numeric.astype(float).to_dask_array(lengths=True))
    text = rest.text | dict(zip(rest.names, rest.table.matrix.T, strict=False))
    return Data(table, numeric.columns.tolist(), rest.samples, text)


def _are_names(given: Any, columns: set[Any], n_samples: int) -> bool:
    """Whether a list names columns, and does not give a value for each sample."""
    if not isinstance(given, list | tuple):
        return False
    if len(given) != n_samples:
        return True
    return (
        all(isinstance(own, str) for own in given)
        and len(set(given) & columns) == n_samples
    )


def _with_covariates(data: Data, given: Any) -> Data:
    """A column of the table that is named as a covariate is no variable."""
    n_samples = data.table.n_samples
    listed = given.tolist() if type(given).__name__ == "Index" else given
    listed = [listed] if isinstance(listed, str) else listed
    annotations = data.text if data.obs is None else columns_in(in_memory(data.obs))
    if not _are_names(listed, {*annotations, *data.names}, n_samples):
        columns = to_columns("covariates", listed, data.samples, n_samples)
        return replace(data, covariates=columns)

    covariates = {}
    for name in listed:
        if isinstance(name, Hashable) and name in annotations:
            covariates[name] = annotations[name]
        elif isinstance(name, Hashable) and name in data.names:
            column = data.table.of_variables(np.array([data.names.index(name)]))
            covariates[name] = np.hstack(column.map(lambda _, own: own[0], Runtime(1)))
        else:
            raise ValueError(
                f"covariates has {len(listed):,} items for {n_samples:,} samples, and "
                f"{name!r} names no column; there are "
                + some_of([*annotations, *data.names])
            )
    taken = covariates.keys() - annotations.keys()
    kept = np.flatnonzero([name not in taken for name in data.names])
    text = {name: cells for name, cells in data.text.items() if name not in covariates}
    return replace(data.of_variables(kept), text=text, covariates=covariates)


def _as_correlations(data: Data) -> Data:
    """A pair without a value counts as uncorrelated."""
    matrix = np.hstack(data.table.map(lambda _, block: block, Runtime(1)))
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
    return replace(data, table=DataMatrix.of(filled), samples=None)
