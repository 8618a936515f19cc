"""Leading eigenvectors of a symmetric matrix, by filtered subspace iteration.

A block method finds repeated eigenvalues, which separate cliques have and Lanczos
misses, and it has an answer to give whenever it is stopped.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from .._compute.runtime import Runtime
from .._compute.threads import over_rows
from .._compute.types import Array, Matrix, Rng

_DENSE_SIZE = 200  # up to here LAPACK is faster
_FIRST_WIDTH = 16
_SPARE_COLUMNS = 4
_FILTER_DEGREE = 6
_MAX_GAIN = 1e5  # a filter that favours one vector more loses the others in float32
_MIN_ROUNDS, _MAX_ROUNDS = 3, 12
_MAX_COUNTING_ROUNDS = 5
_TOLERANCE = 0.02  # of a residual, relative to the largest eigenvalue
_FINE_TOLERANCE = 0.005
_POWER_STEPS = 12
_ROUNDING = 1e-5


@dataclass
class Eigenpairs:
    """Eigenvalues, the leading one first, and their vectors as columns."""

    values: Array
    vectors: Array

    def first(self, k: int) -> "Eigenpairs":
        """The k leading pairs."""
        return Eigenpairs(self.values[:k], np.ascontiguousarray(self.vectors[:, :k]))


def leading(
    matrix: Matrix, k: int, rng: Rng, runtime: Runtime, by_magnitude: bool = False
) -> Eigenpairs:
    """The k largest eigenpairs of a non-negative matrix."""
    solver = _Solver(matrix, rng, runtime, by_magnitude)
    solver.widen(k + max(_SPARE_COLUMNS, k // 4))
    for _ in range(_MAX_ROUNDS):
        if solver.has_converged(k):
            break
        solver.iterate(floor=0.0)
    return solver.pairs.first(k)


def barely_above(
    matrix: Matrix, threshold: float, most: int, rng: Rng, runtime: Runtime
) -> Eigenpairs:
    """Like ``above``, by Lanczos: it resolves a gap of 1%, and may miss repeated values."""
    n = matrix.shape[0]
    if n <= _DENSE_SIZE:
        return above(matrix, threshold, most, rng, runtime)
    operator = LinearOperator((n, n), runtime.engine.product(matrix), dtype=np.float32)
    for k in (most // 3 + 1, most):
        start = rng.random(n, dtype=np.float32)
        values, vectors = eigsh(operator, k, which="LA", v0=start, tol=_FINE_TOLERANCE)
        if values[0] <= threshold:
            break
    return Eigenpairs(values[::-1], vectors[:, ::-1]).first(int(np.sum(values > threshold)))


def above(
    matrix: Matrix, threshold: float, most: int, rng: Rng, runtime: Runtime
) -> Eigenpairs:
    """The eigenpairs above a threshold, up to ``most`` of them."""
    solver = _Solver(matrix, rng, runtime, by_magnitude=False)
    solver.widen(min(_FIRST_WIDTH, most))
    threshold *= 1 + _ROUNDING
    count, rounds = -1, 0
    while rounds < _MAX_COUNTING_ROUNDS:
        solver.iterate(floor=threshold)
        rounds += 1
        earlier, count = count, int(np.sum(solver.pairs.values > threshold))
        width = len(solver.pairs.values)
        if count > width - _SPARE_COLUMNS and width < most and not solver.is_exact:
            solver.widen(most if 3 * width > most else 2 * width)
            count, rounds = -1, 0
        elif solver.is_exact or (
            rounds >= _MIN_ROUNDS and count == earlier and solver.has_converged(count)
        ):
            break
    return solver.pairs.first(min(count, most))


def orthonormaliser(gram: Array) -> Array:
    """The least rotation that makes columns with this Gram matrix orthonormal.

    Directions that the columns do not span are mapped to zero.
    """
    values, vectors = np.linalg.eigh(gram.astype(float))
    spanned = values > max(values[-1], np.finfo(float).tiny) * _ROUNDING**2
    return (vectors[:, spanned] / np.sqrt(values[spanned])) @ vectors[:, spanned].T


class _Solver:
    pairs: Eigenpairs

    def __init__(
        self, matrix: Matrix, rng: Rng, runtime: Runtime, by_magnitude: bool
    ) -> None:
        self._matrix, self._rng, self._by_magnitude = matrix, rng, by_magnitude
        self._product, self._n_threads = runtime.engine.product(matrix), runtime.n_threads
        self._n = matrix.shape[0]
        self.pairs = Eigenpairs(np.empty(0), np.empty((self._n, 0), dtype=np.float32))
        self._residual = np.empty(0)
        self._radius = self._spectral_radius()
        self.is_exact = False

    def widen(self, width: int) -> None:
        """Add random columns; solve exactly if the matrix is hardly wider than they."""
        if self._n <= max(_DENSE_SIZE, 3 * width):
            values, vectors = np.linalg.eigh(self._matrix.toarray().astype(float))
            order = self._ranking(values)
            self.pairs = Eigenpairs(values[order], vectors[:, order].astype(np.float32))
            self._residual, self.is_exact = np.zeros(self._n), True
            return
        known = self.pairs.vectors
        new = self._rng.random((self._n, width - known.shape[1]), dtype=np.float32) - 0.5
        self._rayleigh_ritz(np.hstack([known, new]))

    def has_converged(self, k: int) -> bool:
        return bool(np.all(self._residual[:k] <= _TOLERANCE * self._radius))

    def iterate(self, floor: float) -> None:
        """Damp the spectrum below the block, or below ``floor``, by a Chebyshev filter."""
        if self.is_exact:
            return
        high = max(abs(self.pairs.values[-1]), floor, self._radius * _ROUNDING)
        low = -high if self._by_magnitude else -self._radius
        centre, scale = float(high + low) / 2, 4 / float(high - low)
        growth = np.arccosh(max((self._radius - centre) * scale / 2, 1.01))
        degree = int(np.clip(np.log(2 * _MAX_GAIN) / growth, 1, _FILTER_DEGREE))
        # The recurrence's first step is half of the general one.
        current = self.pairs.vectors
        previous = np.zeros_like(current)
        for step in range(degree):
            following = self._product(current, self._n_threads)
            self._recur(following, current, previous, centre, scale if step else scale / 2)
            previous, current = current, following
        self._rayleigh_ritz(current)

    def _recur(
        self, image: Array, current: Array, previous: Array, centre: float, scale: float
    ) -> None:
        def task(start: int, stop: int) -> None:
            rows = image[start:stop]
            rows -= centre * current[start:stop]
            rows *= scale
            rows -= previous[start:stop]

        over_rows(task, self._n, self._n_threads)

    def _rayleigh_ritz(self, block: Array) -> None:
        gram = self._inner(block, block)
        norm = np.sqrt(np.maximum(np.diag(gram), np.finfo(np.float32).tiny))
        to_basis = orthonormaliser(gram / norm / norm[:, None]) / norm[:, None]
        basis = self._rotate(block, to_basis)
        image = self._product(basis, self._n_threads)
        values, rotation = np.linalg.eigh(self._inner(basis, image))
        order = self._ranking(values)
        values, rotation = values[order], rotation[:, order]
        squares = np.einsum("ij,ij->j", rotation, self._inner(image, image) @ rotation)
        self._residual = np.sqrt(np.maximum(squares - values**2, 0))
        self.pairs = Eigenpairs(values, self._rotate(basis, rotation))

    def _inner(self, left: Array, right: Array) -> Array:
        def task(start: int, stop: int) -> Array:
            return left[start:stop].T.astype(float) @ right[start:stop].astype(float)

        return np.sum(over_rows(task, self._n, self._n_threads), axis=0)

    def _rotate(self, block: Array, rotation: Array) -> Array:
        result, factor = np.empty_like(block), rotation.astype(np.float32)

        def task(start: int, stop: int) -> None:
            np.matmul(block[start:stop], factor, out=result[start:stop])

        over_rows(task, self._n, self._n_threads)
        return result

    def _ranking(self, values: Array) -> Array:
        key = np.abs(values) if self._by_magnitude else values
        return np.argsort(-key, kind="stable")

    def _spectral_radius(self) -> float:
        vector, radius = np.full(self._n, self._n**-0.5, dtype=np.float32), 1.0
        for _ in range(_POWER_STEPS):
            vector = self._product(vector)
            radius = float(np.linalg.norm(vector)) or 1.0
            vector /= radius
        return 1.05 * radius  # the iteration approaches it from below
