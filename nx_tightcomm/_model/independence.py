"""Evidence is proof only among independent edges. Triangles show whether they are."""

import numpy as np

from .._compute.engine import Engine
from .._compute.sparse import compact, count_blocks, subgraph
from .._compute.types import BACKGROUND, Array
from .borders import Borders
from .constants import SLIGHT, UNLIKELY
from .evidence import Division, with_background_last
from .fit import Fit
from .network import Network


def is_independent(network: Network, labels: Array) -> bool:
    """Of the edges in no community."""
    return _spare_triangles(network, labels)[0] <= UNLIKELY


def is_proven(network: Network, found: Fit, engine: Engine) -> bool:
    """Whether the evidence is more than geometry would give.

    Geometry that gives blocks much evidence gives their borders many triangles too, so a
    slight excess is outweighed. Where the blocks explain all triangles, so is a chance one.
    A random graph would link a hub of degree over √2m twice to the same nodes, and so
    misjudges its triangles. The test may be passed without such hubs of the background.
    """

    def passes(network: Network, blocks: Array) -> bool:
        across, overall = _spare_triangles(network, blocks)
        allowed = 2 * SLIGHT * max(found.total, 0) + UNLIKELY**2 * (overall <= UNLIKELY)
        return bool(across <= np.sqrt(allowed))

    matrix, blocks = network.matrix, compact(found.blocks)
    if passes(network, blocks):
        return True
    rest = np.flatnonzero((blocks != BACKGROUND) | (network.degree**2 <= matrix.nnz))
    if len(rest) == len(blocks):
        return False
    return passes(Network.of(subgraph(matrix, rest), engine), blocks[rest])


def _spare_triangles(network: Network, labels: Array) -> tuple[float, float]:
    """Those on the borders, and all, beyond what the blocks explain; in deviations.

    Blocks of loyalty λ and share s have 1 + Σ λ³ (1 - s) times a random graph's triangles.
    Where most pairs are linked, they show nothing.
    """
    if 2 * network.matrix.nnz >= len(labels) ** 2:
        return np.inf, np.inf
    division, k = Division.of(network, with_background_last(labels)), count_blocks(labels)
    loyalty, triangles = division.loyalty[:k], network.triangles
    explained = triangles.expected.sum() / 3 * (1 + loyalty**3 @ (1 - division.share[:k]))
    overall = (triangles.observed.sum() / 3 - explained) / np.sqrt(explained + 1)
    return Borders.of(network, labels, np.append(loyalty, 0)).excess, overall
