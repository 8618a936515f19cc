"""The stable community search (section 3) and its rule for cycles (Appendix D.2)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._compute.sparse import union
from .._compute.types import Array
from .update import Update

_MAX_UPDATES = 100
_MAX_GROWTH = 2
# Nodes that only the normal tail admits must have this share of their weight in the set.
_FIRM_ATTACHMENT = 0.4


class Stable(NamedTuple):
    """A set that the update returns, or the union of a cycle of sets."""

    members: Array
    careful: bool


def stable_set(
    update: Callable[[Array], Array], start: Array, largest: float = np.inf
) -> Array | None:
    """Repeat the update until it settles; None if the set dies, wanders or outgrows."""
    path = [start.astype(np.int32)]
    visited: set[bytes] = set()
    step_of = {path[0].tobytes(): 0}
    for _ in range(_MAX_UPDATES):
        members = update(path[-1])
        if not 1 < len(members) <= largest:
            return None
        if members.tobytes() in step_of:
            cycle = path[step_of[members.tobytes()] :]
            if len(cycle) == 1:
                return members
            if not all(np.isin(cycle[i - 1], cycle[i]).any() for i in range(len(cycle))):
                return None
            visited.update(step_of)
            members = union(*cycle)
            if members.tobytes() in visited:
                return members
            path, step_of = [], {}
        step_of[members.tobytes()] = len(path)
        path.append(members)
    return None


def published_search(update: Update, start: Array) -> Stable | None:
    """The search as published."""
    members = stable_set(update, start)
    return None if members is None else Stable(members, False)


def guarded_search(update: Update, start: Array) -> Stable | None:
    """The published search, unless its normal tail lets in nodes on a stray edge.

    That happens to a small set in a large graph, which then swallows its neighbours.
    The set that is stable under the careful test is returned instead.
    """
    if np.array_equal(update(start), start):
        return Stable(start.astype(np.int32), False)
    core = stable_set(lambda members: update(members, careful=True), start)
    seed = start if core is None else core
    members = stable_set(update, seed, _MAX_GROWTH * len(seed))
    if members is not None and (core is None or _firmly_attached(update, members, core)):
        return Stable(members, False)
    return None if core is None else Stable(core, True)


def _firmly_attached(update: Update, members: Array, core: Array) -> bool:
    added = np.setdiff1d(members, core, assume_unique=True)
    if not len(added):
        return True
    nodes, weight = update.weight_to(members)
    strength = update.model.null.outgoing[1, added].sum()
    return bool(weight[np.isin(nodes, added)].sum() >= _FIRM_ATTACHMENT * strength)
