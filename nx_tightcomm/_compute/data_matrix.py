"""A table of data that is read a block of samples at a time, wherever it lies.

In the shapes of arrays, s counts the samples, n the variables and b the samples of a block.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import pairwise
from operator import add
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from .runtime import Runtime
from .threads import single_threaded_blas
from .types import Array

Result = TypeVar("Result")
Task = Callable[[slice, Array], Result]
"""It takes the range of a block's samples, and their (n, b) values, which it may change."""

_CELLS_PER_BLOCK = 2**23
_MIN_BLOCK = 1024
_BLOCKS_IN_A_CHAIN = 16
_RUN = 32
"""The samples of a pilot come in runs of so many, so that their order can be examined."""


def is_dask_array(matrix: Any) -> bool:
    """Whether this is a Dask array, found without importing Dask."""
    return isinstance(matrix, getattr(sys.modules.get("dask.array"), "Array", ()))


@dataclass(frozen=True)
class DataMatrix:
    """The blocks depend on the shape alone, so no result depends on the storage."""

    matrix: Any
    """(s, columns) A dense, CSR or Dask array, or a file's data set. NaN is missing."""
    columns: Array
    """(n,) Those that are read, in this order."""

    @classmethod
    def of(cls, matrix: Any) -> "DataMatrix":
        """All columns of the matrix."""
        return cls(matrix, np.arange(matrix.shape[1]))

    @property
    def n_samples(self) -> int:
        return int(self.matrix.shape[0])

    def of_variables(self, places: Array) -> "DataMatrix":
        """The same table with only some of its variables."""
        return replace(self, columns=self.columns[places])

    def pilot(self) -> tuple[Array, Array]:
        """The numbers of one block's worth of samples from all over, and their values."""
        if self.n_samples <= self._height:
            rows = np.arange(self.n_samples)
        else:
            starts = np.linspace(0, self.n_samples - _RUN, self._height // _RUN)
            rows = (starts.astype(int)[:, None] + np.arange(_RUN)).ravel()
        if not is_dask_array(self.matrix):
            return rows, _dense([[self.matrix[rows]]], self.columns)
        leaves, bounds = self._leaves()
        delayed = sys.modules["dask"].delayed
        parts = [
            delayed(_of_leaves)([(list(own), inside - low)], self.columns)
            for own, (low, high) in zip(leaves, pairwise(bounds), strict=True)
            if len(inside := rows[(rows >= low) & (rows < high)])
        ]
        return rows, np.hstack(sys.modules["dask"].compute(*parts))

    def map(self, task: Task[Result], runtime: Runtime) -> list[Result]:
        """The task's result for each block."""
        if is_dask_array(self.matrix):
            dask = sys.modules["dask"]
            calls = [dask.delayed(_call)(*own) for own in self._arguments(task)]
            return list(dask.compute(*calls))
        return runtime.here(partial(self._run, task), self._blocks(), np.inf)

    def sum(self, task: Task[Array], runtime: Runtime) -> Array:
        """The sum of those results, taken in order, without holding all of them."""
        if is_dask_array(self.matrix):
            return self._sum_on_workers(task)
        blocks = self._blocks()
        total: Any = 0
        for first in range(0, len(blocks), runtime.n_threads):
            at_once = blocks[first : first + runtime.n_threads]
            for term in runtime.here(partial(self._run, task), at_once, np.inf):
                total += term
        return total

    @property
    def _height(self) -> int:
        return max(_CELLS_PER_BLOCK // len(self.columns), _MIN_BLOCK)

    def _blocks(self) -> list[slice]:
        starts = range(0, self.n_samples, self._height)
        return [slice(*ends) for ends in pairwise([*starts, self.n_samples])]

    def _run(self, task: Task[Result], rows: slice) -> Result:
        return task(rows, _dense([[self.matrix[rows]]], self.columns))

    def _leaves(self) -> tuple[Array, Array]:
        """The grid of a Dask array's chunks, and the sample at which each row starts."""
        return self.matrix.to_delayed(), np.cumsum([0, *self.matrix.chunks[0]])

    def _sum_on_workers(self, task: Task[Array]) -> Array:
        """Each task adds its term to an earlier one's sum, so that no terms pile up."""
        delayed = sys.modules["dask"].delayed
        arguments = self._arguments(task)
        sums = []
        for first in range(0, len(arguments), _BLOCKS_IN_A_CHAIN):
            total: Any = 0
            for own in arguments[first : first + _BLOCKS_IN_A_CHAIN]:
                total = delayed(_add_call)(total, *own)
            sums.append(total)
        return reduce(delayed(add), sums).compute()

    def _arguments(self, task: Task[Any]) -> list[tuple[Any, slice, "Pieces"]]:
        """For each block, what ``_call`` takes on a worker: the chunks that it overlaps."""
        leaves, bounds = self._leaves()
        delayed = sys.modules["dask"].delayed
        shared = delayed(partial(_on_worker, task, self.columns), traverse=False)
        calls = []
        for rows in self._blocks():
            pieces = [
                (list(own), slice(max(rows.start - low, 0), rows.stop - low))
                for own, (low, high) in zip(leaves, pairwise(bounds.tolist()), strict=True)
                if low < rows.stop and high > rows.start
            ]
            calls.append((shared, rows, pieces))
        return calls


Pieces = list[tuple[list[Any], Any]]
"""Rows of a Dask array's chunks, each with the samples that are wanted of it."""


def _call(
    function: Callable[[slice, Pieces], Result], rows: slice, pieces: Pieces
) -> Result:
    return function(rows, pieces)


def _add_call(
    total: Array, function: Callable[[slice, Pieces], Array], rows: slice, pieces: Pieces
) -> Array:
    term = function(rows, pieces)
    term += total  # not the other way round, since Dask may need the total again
    return term


def _on_worker(task: Task[Result], columns: Array, rows: slice, pieces: Pieces) -> Result:
    with single_threaded_blas():
        return task(rows, _of_leaves(pieces, columns))


def _of_leaves(pieces: Pieces, columns: Array) -> Array:
    grid = [
        [(chunk.tocsr() if sparse.issparse(chunk) else chunk)[wanted] for chunk in chunks]
        for chunks, wanted in pieces
    ]
    return _dense(grid, columns)


def _dense(grid: list[list[Any]], columns: Array) -> Array:
    """(n, b) float64. A new array of some columns of a grid of matrices."""
    if sparse.issparse(grid[0][0]):
        by_variable = sparse.bmat(grid, format="csr").T.tocsr()
        return by_variable[columns].astype(float).toarray()
    whole = grid[0][0] if len(grid) == len(grid[0]) == 1 else np.block(grid)
    return np.ascontiguousarray(np.asarray(whole).T[columns], dtype=float)
