"""The default: the model's blocks are the starts, and every member passes a test."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, blocks_of, with_values
from .._compute.types import BACKGROUND, Array, Matrix
from .._model import constants
from .extraction import extract_from
from .link_shares import link_shares
from .node_tests import NodeTests, among
from .overlap import with_overlap
from .search import Stable
from .update import Model

DIRECTIONS = ("out", "in", "both")

_HEAVY_TAIL = 1.25  # exponential weights have a kappa of 1
_MIN_POWER = 1 / 16
_NEARLY_AS_MANY = 0.99
_SWALLOWED = 0.9  # of a block
_UNRAVELLING = 3  # updates, after which it shows


@dataclass
class Tested:
    """The graph as a node's test sees it."""

    model: Model
    direction: str
    weight_power: float = 1.0

    @classmethod
    def of(
        cls, matrix: Matrix, directed: bool, direction: str, alpha: float, runtime: Runtime
    ) -> "Tested":
        """By a node's outgoing edges, its incoming ones, or both."""
        if directed and direction != "out":
            matrix = matrix.T.tocsr() if direction == "in" else undirected(matrix, directed)
        model = Model.of(matrix, directed and direction != "both", alpha, runtime.engine)
        return cls(model, direction if directed else "both")

    def tempered(self, runtime: Runtime) -> "Tested":
        """The tests take a sum of weights to be normal, which a heavy tail forbids."""
        model = self.model
        matrix = model.matrix
        power = 1.0
        while model.null.kappa > _HEAVY_TAIL and power > _MIN_POWER:
            power /= 4
            lighter = with_values(matrix, matrix.data**power)
            model = Model.of(lighter, model.null.directed, model.alpha, runtime.engine)
        return Tested(model, self.direction, power)


def undirected(matrix: Matrix, directed: bool) -> Matrix:
    """The graph without direction, its edges of weight 0 lighter than all others."""
    if not matrix.data.all():
        lightest = matrix.data[matrix.data > 0].min(initial=1)
        matrix = with_values(matrix, np.maximum(matrix.data, lightest / 2))
    return matrix + matrix.T if directed else matrix


def best_direction(choices: list[Tested], labels: Array) -> Tested:
    """The first to keep as many members as "both" does, and at most half its strangers.

    In an acyclic graph, a set would unravel from the member that has no edge into it.
    """
    if len(choices) == 1:
        return choices[0]
    blocks = [nodes.astype(np.int32) for nodes in blocks_of(labels)]
    outcomes = [_outcome(NodeTests(own.model), blocks, labels) for own in choices]
    of_both = outcomes[DIRECTIONS.index("both")]
    for choice, own in zip(choices, outcomes, strict=True):
        keeps_members = own.n_kept >= _NEARLY_AS_MANY * of_both.n_kept - 1
        if keeps_members and 2 * own.n_strangers <= of_both.n_strangers:
            return choice
    return choices[DIRECTIONS.index("both")]


class _Outcome(NamedTuple):
    n_kept: int
    """The members that still pass after a few updates."""
    n_strangers: int
    """The other nodes that one update admits."""


def _outcome(tests: NodeTests, blocks: list[Array], labels: Array) -> _Outcome:
    n_kept = sum(map(len, _passing(tests, blocks, _UNRAVELLING)))
    strangers = (labels[tests(nodes)] != block for block, nodes in enumerate(blocks))
    return _Outcome(n_kept, sum(int(own.sum()) for own in strangers))


def members_of(
    model: Model, graph: Matrix, labels: Array, runtime: Runtime
) -> list[Stable | None]:
    """For each block, the connected set of nodes that pass their tests, if there is one."""
    tests = NodeTests(model)
    searches = _without_mergers(tests, extract_from(model, labels, runtime), labels)
    found = with_overlap(model, link_shares(graph, labels), searches)
    sets = [_connected(tests, own) for own in found]
    if few_pass(sets, labels):  # a stable set needs more than such a graph has
        passing = _passing(tests, blocks_of(labels), 1)
        pieces = [tests.largest_piece(own) if len(own) else own for own in passing]
        sets = [
            own
            or (Stable(nodes, careful=False) if len(nodes) >= constants.MIN_SIZE else None)
            for own, nodes in zip(sets, pieces, strict=True)
        ]
    return sets


def _without_mergers(
    tests: NodeTests, searches: list[Stable | None], labels: Array
) -> list[Stable | None]:
    """A set that has swallowed another block is replaced by its own passing members.

    Beside a large block, two small ones send each other more than the null model expects.
    """
    blocks = blocks_of(labels)
    size = block_sums(labels)
    kept = list(searches)
    for label, stable in enumerate(searches):
        if stable is None:
            continue
        held, count = np.unique(labels[stable.members], return_counts=True)
        is_other = (held != label) & (held != BACKGROUND)
        if np.any(count[is_other] >= _SWALLOWED * size[held[is_other]]):
            [members] = _passing(tests, [blocks[label]], 1)
            kept[label] = Stable(members, careful=False) if len(members) else None
    return kept


def few_pass(sets: list[Stable | None], labels: Array) -> bool:
    """Whether the sets hold less than half of the model's members."""
    return bool(2 * sum(len(own.members) for own in sets if own) < np.sum(labels >= 0))


def _passing(tests: NodeTests, blocks: list[Array], n_rounds: int) -> list[Array]:
    """What is left of each block if, so many times, it sheds the members that fail."""
    left = []
    for nodes in blocks:
        members = nodes.astype(np.int32)
        for _ in range(n_rounds):
            if len(members):
                members = members[among(members, tests(members))]
        left.append(members)
    return left


def _connected(tests: NodeTests, stable: Stable) -> Stable | None:
    if len(stable.members) < constants.MIN_SIZE or stable.residual is None:
        return None
    piece = tests.largest_piece(stable.members)
    residual = stable.residual[stable.members.searchsorted(piece)]
    return (
        Stable(piece, stable.careful, residual)
        if len(piece) >= constants.MIN_SIZE
        else None
    )
