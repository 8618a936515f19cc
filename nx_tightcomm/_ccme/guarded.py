"""The default's search: the published one, guarded against what it does to small sets."""

import numpy as np

from .._compute.types import Array
from .._model import constants
from .node_tests import NodeTests, among
from .search import Stable, stable_set

_MAX_GROWTH = 2
"""A set may grow to so many times its start."""
_FIRM_ATTACHMENT = 0.4
"""Nodes that only the normal tail admits need this share of their weight in the set."""


def guarded_search(tests: NodeTests, start: Array) -> Stable | None:
    """A connected set of three or more nodes, each of which passes its test."""
    while found := _search(tests, start):
        piece = tests.largest_piece(found.members)
        if len(piece) < constants.MIN_SIZE:
            break
        if len(piece) == len(found.members):
            return found
        if len(piece) >= len(start):
            break
        start = piece
    return None


def _search(tests: NodeTests, start: Array) -> Stable | None:
    """The published search, unless its normal tail lets in nodes on a stray edge.

    That happens to a small set in a large graph, which then swallows its neighbours.
    The set that is stable under the careful test is returned instead. If that outgrows
    its start too, the start only sheds the members that fail.
    """
    start = start.astype(np.int32)
    max_size = _MAX_GROWTH * len(start)
    if np.array_equal(tests(start), start):
        return Stable(start, careful=False)
    core = stable_set(lambda members: tests(members, careful=True), start, max_size)
    members = stable_set(tests, start if core is None else core, max_size)
    if members is not None and (core is None or _firmly_attached(tests, members, core)):
        return Stable(members, careful=False)
    if core is None:
        core = stable_set(lambda own: own[among(own, tests(own, careful=True))], start)
    return None if core is None else Stable(core, careful=True)


def _firmly_attached(tests: NodeTests, members: Array, core: Array) -> bool:
    added = members[~among(members, core)]
    if len(added) == 0:
        return True
    strength = tests.model.null.outgoing.strength[added].sum()
    return tests.weight_to(members, added) >= _FIRM_ATTACHMENT * strength
