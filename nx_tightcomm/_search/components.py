"""The communities of a whole graph, whose components are divided one by one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    blocks_of,
    degrees,
    keep_blocks,
    no_labels,
    subgraph,
)
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model.constants import MOST, SMALLEST
from .._model.evidence import Division
from .._model.fit import Fit, significant
from .._model.independence import is_independent
from .._model.network import Network
from .._model.partitions import connected_pieces
from . import constants, reasons
from .answer import CLEAR, NONE, Answer, Options
from .divide import best_division, divide
from .parts import divide_further
from .screening import divide_each


@dataclass
class _Components:
    """The c components of a graph of n nodes. An isolated node is in none."""

    labels: Array
    """(n,) int32. Each node's component."""
    size: Array
    """(c,) The number of nodes."""
    volume: Array
    """(c,) The number of edge ends."""

    @classmethod
    def of(cls, matrix: Matrix) -> "_Components":
        degree = degrees(matrix)
        linked = np.where(degree > 0, 0, BACKGROUND).astype(np.int32)
        labels = connected_pieces(matrix, linked)
        return cls(labels, block_sums(labels), block_sums(labels, degree))

    @cached_property
    def has_cycle(self) -> Array:
        return self.volume >= 2 * self.size

    @cached_property
    def is_fragment(self) -> Array:
        """Mark the trees, and what chance could chip off the largest other component.

        From a cloud of n points, it chips pieces of up to about log n.
        """
        largest = self.size[self.has_cycle].max(initial=1)
        return ~self.has_cycle | (self.size <= np.log2(largest))

    @cached_property
    def is_giant(self) -> Array:
        """Mark the component, if any, that has most of the edges but for the fragments'."""
        return ~self.is_fragment & (2 * self.volume > self.volume @ ~self.is_fragment)

    def nodes(self, marked: Array) -> list[Array]:
        """The nodes of each marked component."""
        return blocks_of(keep_blocks(self.labels, marked))

    def without_members(self, answer: Answer) -> Array:
        """Mark the components that are all background, though large enough for more."""
        n_members = block_sums(self.labels, answer.fit.labels != BACKGROUND)
        return (n_members == 0) & (self.size >= SMALLEST)

    def as_communities(self, marked: Array) -> Fit:
        """Each marked component as one community."""
        is_linked = (self.labels != BACKGROUND).astype(float)
        evidence = Division.apart(self.size, self.volume).of_blocks
        fit = Fit(self.labels, is_linked, is_linked.copy(), evidence, self.labels)
        return fit.keeping(marked)


def find(matrix: Matrix, options: Options, rng: Rng, run: Runtime) -> Answer:
    """Divide each component or keep it whole, and then divide what plainly has parts."""
    seed = int(rng.integers(2**63))
    components = _Components.of(matrix)
    searched = _divide_components(matrix, components, options, seed, run)
    divided = [(nodes, part) for nodes, part in searched if part.fit]
    is_divided = np.zeros(len(components.size), dtype=bool)
    is_divided[[components.labels[nodes[0]] for nodes, _ in divided]] = True

    answer = _whole_components(matrix, components, is_divided, options.level, run)
    answer.include(divided)
    if answer.fit:
        divide_further(matrix, answer, options, seed, run)
    if options.null_model is None:
        _divide_regardless(matrix, components, answer, options, seed, run)
    if not answer.fit:
        answer.reason = _reason(components, searched)
        answer.subsamples = [(nodes, part.subsamples[0][1]) for nodes, part in searched]
    return answer


def _divide_components(
    matrix: Matrix, components: _Components, options: Options, seed: int, run: Runtime
) -> list[tuple[Array, Answer]]:
    """The nodes and the answer of each component that was searched.

    In a small or sparse graph no test tells communities from a cloud of points, so the
    giant component need only beat random graphs. Any other is a community by being apart,
    and is not given up for parts that geometry could have made.
    """
    of_giant = options
    if options.null_model == "auto" and not _shows_geometry(matrix):
        of_giant = replace(options, null_model="random")
    is_giant = components.is_giant & (components.size > SMALLEST)
    others = keep_blocks(components.labels, components.has_cycle & ~is_giant)
    return divide_each(matrix, others, options, seed, run) + [
        (nodes, divide(subgraph(matrix, nodes), of_giant, seed, run))
        for nodes in components.nodes(is_giant)
    ]


def _shows_geometry(matrix: Matrix) -> bool:
    """Whether the graph is large and dense enough for the verdict on geometry."""
    n_linked = np.count_nonzero(degrees(matrix))
    is_large = matrix.shape[0] >= constants.GEOMETRY_MIN_NODES
    return is_large and matrix.nnz >= constants.GEOMETRY_MIN_DEGREE * n_linked


def _whole_components(
    matrix: Matrix, components: _Components, is_divided: Array, level: float, run: Runtime
) -> Answer:
    """An undivided component is a community if chance would not have kept it apart.

    A small clique has too few edges for that test, and is one too. But a component that is
    nearly the whole graph, fragments aside, stands out from nothing. It is a community
    only if it is a clique of like weights, or a cloud of points beside another community.
    """
    size = components.size
    is_candidate = components.has_cycle & ~is_divided
    is_clique = is_candidate & (components.volume == size * (size - 1.0))
    is_the_graph = (
        is_candidate
        & components.is_giant
        & (size > MOST * (size @ ~components.is_fragment))
        & (2 * components.volume > components.volume.sum())
    )
    for nodes in components.nodes(is_the_graph):
        own = subgraph(matrix, nodes)
        if own.data.std() > constants.EQUAL * own.data.mean():
            is_clique &= ~is_the_graph
        is_cloud = not is_independent(Network.of(own, run.engine), no_labels(len(nodes)))
        has_company = np.any(~is_the_graph & (is_divided | ~components.is_fragment))
        if is_cloud and not np.any(is_clique & is_the_graph):
            is_candidate &= ~components.is_fragment  # they are chips off the cloud
            is_clique &= ~components.is_fragment
        if not ((is_cloud and has_company) or np.any(is_clique & is_the_graph)):
            is_candidate &= ~is_the_graph

    evidence = Division.apart(size, components.volume).of_blocks
    # The nodes of a divided component are not left out, so nobody pays to name them.
    passed = is_candidate & significant(evidence, size, level, is_candidate | is_divided)
    fit = components.as_communities(passed | is_clique)
    support = CLEAR if size @ passed > size @ (is_clique & ~passed) else NONE
    return Answer(fit, np.ones(len(components.labels)), support=support)


def _divide_regardless(
    matrix: Matrix,
    components: _Components,
    answer: Answer,
    options: Options,
    seed: int,
    run: Runtime,
) -> None:
    """Give the components without any community their best division, in place."""
    left_over = components.nodes(components.without_members(answer))
    if left_over:
        nodes = np.sort(np.concatenate(left_over))
        answer.include(
            [(nodes, best_division(subgraph(matrix, nodes), options, seed, run))]
        )
    # The best division of a tiny component may be into pairs. It stays whole.
    whole = components.as_communities(components.without_members(answer))
    nodes = np.flatnonzero(whole.labels != BACKGROUND)
    if len(nodes):
        answer.include([(nodes, Answer(whole.of_nodes(nodes), np.ones(len(nodes))))])


def _reason(components: _Components, searched: list[tuple[Array, Answer]]) -> str | None:
    """That of the largest component that was searched."""
    if components.size.max(initial=0) < SMALLEST:
        return reasons.TOO_SMALL
    if not components.has_cycle.any():
        return reasons.NO_CYCLE
    if not searched:
        return reasons.RANDOM
    _, largest = max(searched, key=lambda pair: len(pair[0]))
    return largest.reason
