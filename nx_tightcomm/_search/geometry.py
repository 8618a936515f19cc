"""How stable the patches of one cloud of points are, and so what communities must beat."""

import numpy as np

from .._compute.sparse import degrees
from .._compute.types import Array, Matrix
from .._model.network import Network
from . import constants


def shows_geometry(matrix: Matrix) -> bool:
    """Whether the graph is large and dense enough for the verdict on geometry."""
    n_linked = np.count_nonzero(degrees(matrix))
    is_large = matrix.shape[0] >= constants.GEOMETRY_MIN_NODES
    return is_large and matrix.nnz >= constants.GEOMETRY_MIN_DEGREE * n_linked


def needed_stability(network: Network, overlap: Array) -> Array:
    """What a graph of this shape has without communities, and a margin, by overlap.

        evenness · (overlap + 1 / √d + 2 / √n) + margin

    This is a fit to experience with clouds of points, and has no derivation. Points of one
    cloud share neighbours across any border (the overlap). A graph of few nodes n or of a
    low mean degree d has few good cuts, which are found again. All this holds for even
    degrees: evenness is d² over the mean squared degree.
    """
    degree = network.degree
    evenness = degree.mean() ** 2 / np.mean(degree**2)
    few_cuts = constants.LOW_DEGREE_STABILITY / np.sqrt(degree.mean())
    few_cuts += constants.SMALL_GRAPH_STABILITY / np.sqrt(len(degree))
    needed = evenness * (overlap + few_cuts) + constants.STABILITY_MARGIN
    return np.minimum(needed, constants.MAX_NEEDED_STABILITY)
