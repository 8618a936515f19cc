"""A fit from a start that comes from elsewhere."""

from collections.abc import Callable

import numpy as np

from .._compute.partitions import connected_pieces, intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, degrees, keep_blocks, subgraph
from .._compute.types import Array, Matrix
from .._model.evidence import Division
from .._model.fit import Fit
from .._model.network import Network
from .._search.answer import Answer, Part


def refit(
    matrix: Matrix,
    start: Array,
    fit_from: Callable[[Network, Array, Array], Fit],
    runtime: Runtime,
) -> Answer:
    """``fit_from(network, start, nodes)`` fits the components that have anything to decide.

    A block that is a whole component stays. Components without any block would teach the
    fit that leaves are background.
    """
    start = compact(start)
    degree = degrees(matrix)
    components = connected_pieces(matrix, np.zeros_like(start))
    component_size = block_sums(components)
    pieces = intersect(start, components)
    size = block_sums(pieces)
    component = parents(pieces, components)
    is_whole = size == component_size[component]
    is_whole &= size == block_sums(start)[parents(pieces, start)]

    division = Division.of_components(component_size, block_sums(components, degree))
    whole = Fit.certain(
        keep_blocks(pieces, is_whole), division.of_blocks[component[is_whole]]
    )
    answer = Answer(whole, np.ones(len(start)))
    nodes = np.flatnonzero(np.isin(components, component[~is_whole]) & (degree > 0))
    if len(nodes):
        network = Network(subgraph(matrix, nodes), runtime.engine)
        found = fit_from(network, compact(start[nodes]), nodes)
        answer.insert([Part(nodes, Answer(found, found.confidence))])
    return answer
