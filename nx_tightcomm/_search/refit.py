"""A fit from a start that comes from elsewhere."""

from collections.abc import Callable

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, degrees, keep_blocks, subgraph
from .._compute.types import BACKGROUND, Array, Matrix
from .._model.evidence import Division
from .._model.fit import Fit
from .._model.network import Network
from .._model.partitions import connected_pieces, intersect, parents
from .answer import Answer


def refit(
    matrix: Matrix,
    start: Array,
    settle: Callable[[Network, Array, Array], Fit],
    run: Runtime,
) -> Answer:
    """``settle(network, start, nodes)`` fits the components that have anything to decide.

    A block that is a whole component stays. Components without any block would teach the
    fit that leaves are background.
    """
    start = compact(start)
    components = connected_pieces(matrix, np.zeros_like(start))
    pieces = intersect(start, components)
    size, block, component = (
        block_sums(pieces),
        parents(pieces, start),
        parents(pieces, components),
    )
    whole = (size == np.bincount(components)[component]) & (
        size == block_sums(start)[block]
    )
    evidence = Division.apart(
        np.bincount(components), np.bincount(components, degrees(matrix))
    )
    labels = keep_blocks(pieces, whole)
    placed = (labels != BACKGROUND).astype(float)
    fit = Fit(labels, placed, placed.copy(), evidence.of_blocks[component[whole]], labels)
    answer = Answer(fit, np.ones(len(start)))
    nodes = np.flatnonzero(np.isin(components, component[~whole]) & (degrees(matrix) > 0))
    if len(nodes):
        network = Network.of(subgraph(matrix, nodes), run.engine)
        found = settle(network, compact(start[nodes]), nodes)
        answer.insert([(nodes, Answer(found, found.confidence))])
    return answer
