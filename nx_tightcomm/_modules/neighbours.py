"""Each variable's most correlated ones, found without holding all pairs at once."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from .._compute.runtime import Runtime
from .._compute.sparse import from_entries, no_labels
from .._compute.types import Array, Matrix
from . import constants
from .variables import Variables

_PAIRS_PER_BLOCK = 2**22
_MIN_ONE_SIDED = 2
_MIN_LISTED = 12
"""A small module is looked for among so many neighbours of one of its members."""


class Neighbours(NamedTuple):
    """(n, j) each. The j variables that are closest to each one, the closest first."""

    rows: Array
    closeness: Array
    """Their correlations with it, or the sizes of those."""

    @classmethod
    def of(cls, variables: Variables, runtime: Runtime) -> "Neighbours":
        """The table is multiplied with itself, a block of rows in each task."""
        n = len(variables)
        height = max(_PAIRS_PER_BLOCK // n, 1)
        blocks = [range(start, min(start + height, n)) for start in range(0, n, height)]
        found = runtime.map(_of_block, variables, blocks, "correlations", n * n)
        return cls(*map(np.concatenate, zip(*found, strict=True)))

    def graph(self, among: Array, n_free: int) -> Matrix:
        """Link each of some sorted variables to its closest ones among them.

        Among many variables most links must be mutual, or a few large modules would
        gather all the others. A correlation that a variable would reach with one other
        by chance is no edge.
        """
        n = len(among)
        place = no_labels(len(self.rows))
        place[among] = np.arange(n)
        heads = place[self.rows[among]]
        closeness = self.closeness[among]
        rank = np.cumsum(heads >= 0, axis=1)
        by_chance = critical_correlation(1 / max(len(place), 3), n_free)
        is_close = (heads >= 0) & (closeness > by_chance)

        def arcs(n_links: int) -> Matrix:
            is_arc = is_close & (rank <= n_links)
            return from_entries(np.nonzero(is_arc)[0], heads[is_arc], closeness[is_arc], n)

        one_sided, mutual = map(arcs, _n_links(n))
        return one_sided.maximum(one_sided.T).maximum(mutual.minimum(mutual.T))


def _n_links(n: int) -> tuple[int, int]:
    """One-sided and mutual: half the root of n, within limits that fit experience."""
    wanted = round(np.sqrt(n) / 2)
    one_sided = max(round(constants.ONE_SIDED_LINKS / n), _MIN_ONE_SIDED)
    return min(wanted, one_sided), min(wanted, constants.MUTUAL_LINKS)


def _of_block(variables: Variables, block: range) -> Neighbours:
    values = variables.values
    n_listed = min(max(*_n_links(len(values)), _MIN_LISTED), len(values) - 1)
    closeness = variables.closeness(values[block.start : block.stop] @ values.T)
    closeness[np.arange(len(block)), block] = -np.inf
    rows = np.argpartition(closeness, -n_listed, axis=1)[:, -n_listed:]
    closeness = np.take_along_axis(closeness, rows, axis=1)
    order = np.lexsort((rows, -closeness), axis=1)
    return Neighbours(
        np.take_along_axis(rows, order, axis=1).astype(np.int32),
        np.take_along_axis(closeness, order, axis=1),
    )


def critical_correlation(chance: float, n_free: int) -> float:
    """The correlation that two independent normal variables exceed with that chance."""
    t = -stdtrit(n_free - 1, chance)
    return float(t / np.sqrt(n_free - 1 + t**2))
