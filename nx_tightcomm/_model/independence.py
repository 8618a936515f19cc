"""Evidence is proof only among independent edges. Triangles show whether they are."""

from typing import NamedTuple

import numpy as np

from .._compute.sparse import compact, count_blocks
from .._compute.types import BACKGROUND, Array
from . import constants
from .borders import Borders
from .evidence import Division, with_background_last
from .fit import Fit
from .network import Network


class _ExcessTriangles(NamedTuple):
    """Beyond what the blocks explain, in standard deviations."""

    on_borders: float
    overall: float


def is_independent(network: Network, labels: Array) -> bool:
    """Whether the edges that are in no community close only the triangles of chance."""
    return _excess_triangles(network, labels).on_borders <= constants.MAX_TRIANGLE_SCORE


def is_proven(network: Network, found: Fit) -> bool:
    """Whether the evidence is more than geometry would give.

    A random graph would link a hub of degree over √2m twice to the same nodes, and so
    misjudges its triangles. The test may be passed without such hubs of the background.
    """
    blocks = compact(found.blocks)
    if outweighs_triangles(network, blocks, found.total):
        return True
    is_hub = (blocks == BACKGROUND) & (network.degree**2 > network.matrix.nnz)
    if not is_hub.any():
        return False
    rest = np.flatnonzero(~is_hub)
    without_hubs = network.among(rest)
    return outweighs_triangles(without_hubs, blocks[rest], found.total)


def outweighs_triangles(network: Network, blocks: Array, evidence: float) -> bool:
    """Geometry that gives blocks much evidence gives their borders many triangles too.

    An excess of z deviations has z² / 2 nats, which must be slight beside the evidence.
    Where the blocks explain all triangles, an excess within chance is allowed as well.
    """
    excess = _excess_triangles(network, blocks)
    allowed = 2 * constants.SLIGHT_EVIDENCE * max(evidence, 0)
    if excess.overall <= constants.MAX_TRIANGLE_SCORE:
        allowed += constants.MAX_TRIANGLE_SCORE**2
    return bool(excess.on_borders <= np.sqrt(allowed))


def _excess_triangles(network: Network, labels: Array) -> _ExcessTriangles:
    """Blocks have 1 + Σ λ³ (1 - s) times a random graph's triangles.

    That is the trace of the cube of the blocks' transition matrix, which has about the
    eigenvalues 1 and λ. Where most pairs are linked, triangles show nothing.
    """
    if 2 * network.matrix.nnz >= len(labels) ** 2:
        return _ExcessTriangles(np.inf, np.inf)
    k = count_blocks(labels)
    division = Division.of(network, with_background_last(labels))
    assortativity = division.assortativity[:k]
    triangles = network.triangles
    explained = triangles.expected.sum() / 3
    explained *= 1 + assortativity**3 @ (1 - division.size_share[:k])
    overall = (triangles.observed.sum() / 3 - explained) / np.sqrt(explained + 1)
    return _ExcessTriangles(Borders.of(network, labels, assortativity).excess, overall)
