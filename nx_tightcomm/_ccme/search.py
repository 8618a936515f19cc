"""The stable community search (section 3) and its rule for cycles (Appendix D.2)."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._compute.sparse import union
from .._compute.types import Array
from .update import Update

_MAX_UPDATES = 100


class Stable(NamedTuple):
    """A set that the update returns, or the union of a cycle of sets."""

    members: Array
    """Sorted, int32."""
    careful: bool
    """Whether that is the careful update."""
    residual: Array | None = None
    """Each member's p-value on the edges that its other sets do not explain."""


def stable_set(
    update: Callable[[Array], Array], start: Array, max_size: float = np.inf
) -> Array | None:
    """Repeat the update until it settles; None if the set dies, wanders or outgrows."""
    path = [start.astype(np.int32)]
    visited: set[bytes] = set()
    step_of = {path[0].tobytes(): 0}
    for _ in range(_MAX_UPDATES):
        members = update(path[-1])
        if not 1 < len(members) <= max_size:
            return None
        if members.tobytes() in step_of:
            cycle = path[step_of[members.tobytes()] :]
            if len(cycle) == 1:
                return members
            if not all(np.isin(*pair).any() for pair in pairwise([*cycle, cycle[0]])):
                return None
            visited.update(step_of)
            members = union(*cycle)
            if members.tobytes() in visited:
                return members
            path = []
            step_of = {}
        step_of[members.tobytes()] = len(path)
        path.append(members)
    return None


def published_search(update: Update, start: Array) -> Stable | None:
    """The search as published."""
    members = stable_set(update, start)
    return None if members is None else Stable(members, careful=False)
