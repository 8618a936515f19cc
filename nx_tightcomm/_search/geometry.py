"""How stable the patches of one cloud of points are, and so what communities must beat."""

import numpy as np

from .._compute.partitions import Members
from .._compute.sparse import block_sums, degrees
from .._compute.types import Array, Matrix
from .._model.network import Network
from . import constants


def shows_geometry(matrix: Matrix) -> bool:
    """Whether the graph is large and dense enough for the verdict on geometry."""
    n_linked = np.count_nonzero(degrees(matrix))
    is_large = matrix.shape[0] >= constants.GEOMETRY_MIN_NODES
    return is_large and matrix.nnz >= constants.GEOMETRY_MIN_DEGREE * n_linked


def needed_stability(network: Network, overlap: Array) -> Array:
    """The adjusted Rand index that a division of a graph needs, by its overlap."""
    one_component = np.zeros(len(network.degree), dtype=np.int32)
    needed = _of_a_cloud(*_shapes(network, one_component), overlap)
    return np.minimum(needed, constants.MAX_NEEDED_STABILITY)


def needed_by_groups(network: Network, groups: Members, overlap: Array) -> Array:
    """(k,) The Jaccard index that each group needs to be clear, by its (k,) overlap.

    The shape that counts is that of the components in which its members lie.
    """
    size = np.diff(groups.bounds)
    group = np.repeat(np.arange(len(size)), size)
    component = network.components[groups.nodes[: len(group)]]
    evenness, few_cuts = (
        np.bincount(group, own[component], len(size)) / np.maximum(size, 1)
        for own in _shapes(network, network.components)
    )
    needed = _of_a_cloud(evenness, few_cuts, overlap) + constants.CLEAR_MARGIN
    return np.clip(needed, constants.MIN_CLEAR_STABILITY, constants.MAX_NEEDED_STABILITY)


def _of_a_cloud(evenness: Array, few_cuts: Array, overlap: Array) -> Array:
    """The stability that a graph of this shape has without communities, and a margin.

        evenness · (overlap + 1 / √d + 2 / √n) + margin

    This is a fit to experience with clouds of points, and has no derivation. Points of one
    cloud share neighbours across any border (the overlap). A graph of few nodes n or of a
    low mean degree d has few good cuts, which are found again. All this holds for even
    degrees: evenness is d² over the mean squared degree.
    """
    return evenness * (overlap + few_cuts) + constants.STABILITY_MARGIN


def _shapes(network: Network, components: Array) -> tuple[Array, Array]:
    """(c,) each. The evenness of the (n,) components, and their term for few cuts."""
    degree = np.maximum(network.degree, 1)
    size = block_sums(components)
    mean_degree = block_sums(components, degree) / size
    evenness = mean_degree**2 * size / block_sums(components, degree**2)
    few_cuts = constants.LOW_DEGREE_STABILITY / np.sqrt(mean_degree)
    few_cuts += constants.SMALL_GRAPH_STABILITY / np.sqrt(size)
    return evenness, few_cuts
