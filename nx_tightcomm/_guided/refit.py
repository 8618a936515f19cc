"""A fit from a start that comes from elsewhere."""

from collections.abc import Callable

import numpy as np

from .._compute.partitions import intersect, parents
from .._compute.sparse import block_sums, compact, keep_blocks
from .._compute.types import Array
from .._model.evidence import Division
from .._model.fit import Fit
from .._model.network import Network
from .._search.answer import Answer, Part


def refit(
    network: Network,
    start: Array,
    fit_from: Callable[[Network, Array, Array], Fit],
) -> Answer:
    """``fit_from(network, start, nodes)`` fits the components that have anything to decide.

    A block that is a whole component stays. Components without any block would teach the
    fit that leaves are background.
    """
    start = compact(start)
    degree = network.degree
    components = network.components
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
    answer = Answer.of(whole)
    nodes = np.flatnonzero(np.isin(components, component[~is_whole]) & (degree > 0))
    if len(nodes):
        found = fit_from(network.among(nodes), compact(start[nodes]), nodes)
        answer.insert([Part(nodes, Answer.of(found))])
    return answer
