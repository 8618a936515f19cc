"""Pictures of matrices in the order of the communities."""

from typing import Any

import numpy as np

from .._compute.sparse import by_row
from .._compute.types import BACKGROUND, Array
from .._result import CommunityResult
from ._canvas import GREY, aligned, axes, style_of

_PIXELS = 400
_SMALLEST_LABELLED = 0.025  # of the nodes; the labels of smaller blocks would collide


def draw_adjacency(G: Any, result: CommunityResult, ax: Any = None) -> Any:
    """Draw the adjacency matrix in order of community, with the background last.

    In a large graph a pixel stands for many pairs, and shows the share that is linked.
    """
    ax = axes(ax)
    _, matrix, labels = aligned(G, result)
    n, order = len(labels), _by_community(labels)
    n_pixels = max(min(n, _PIXELS), 1)
    pixel = np.argsort(order) * n_pixels // max(n, 1)
    cells = by_row(matrix, pixel) * n_pixels + pixel[matrix.indices]
    width = np.maximum(np.bincount(pixel, minlength=n_pixels), 1)
    density = np.bincount(cells, minlength=n_pixels**2).reshape(n_pixels, -1) / np.outer(
        width, width
    )
    # A few very dense pixels would wash out all the others.
    darkest = np.quantile(density[density > 0], 0.99) if matrix.nnz else 1
    _draw_matrix(ax, density, labels[order], darkest, "share of pairs linked")
    return ax


def draw_co_membership(result: CommunityResult, ax: Any = None) -> Any:
    """Draw how often TCD's reruns on subsamples put two nodes together (its figure 2).

    Tight communities are solid blocks, and the background is a blur. Of a large graph,
    a random sample of the nodes is shown.
    """
    if result._votes is None:
        raise ValueError("only a result of tight_community_detection has co-memberships")
    ax = axes(ax)
    nodes, votes = result._votes
    labels = np.array([result[node]["community"] for node in nodes], dtype=int)
    order = _by_community(labels)
    together = np.zeros((len(nodes), len(nodes)))
    for vote in votes[order].T:
        together += (vote[:, None] == vote) & (vote != BACKGROUND)
    _draw_matrix(ax, together / votes.shape[1], labels[order], 1, "co-membership")
    if len(nodes) < len(result):
        ax.set_title(
            f"a sample of {len(nodes):,} of {len(result):,} nodes", fontsize="medium"
        )
    return ax


def _by_community(labels: Array) -> Array:
    return np.lexsort((labels, labels == BACKGROUND))


def _draw_matrix(
    ax: Any, values: Array, labels: Array, darkest: float, meaning: str
) -> None:
    """Draw a matrix of nodes with these labels, and a coloured bar beside each block."""
    n = max(len(labels), 1)
    image = ax.imshow(values, cmap="Blues", vmin=0, vmax=darkest, extent=(0, n, n, 0))
    ax.figure.colorbar(image, ax=ax, label=meaning, shrink=0.7)
    starts = np.flatnonzero(np.diff(labels, prepend=BACKGROUND - 1))
    stops, blocks = np.append(starts, n)[1:], labels[starts]
    colours = [
        GREY if label == BACKGROUND else style_of(label)["color"] for label in blocks
    ]
    bar = {"colors": colours, "linewidth": 5, "clip_on": False}
    ax.vlines(np.full(len(starts), -0.012 * n), starts, stops, **bar)
    ax.hlines(np.full(len(starts), 1.012 * n), starts, stops, **bar)
    shown = (stops - starts >= _SMALLEST_LABELLED * n) | (blocks == BACKGROUND)
    middles = (starts + stops)[shown] / 2
    names = ["background" if label == BACKGROUND else str(label) for label in blocks[shown]]
    ax.set(xlim=(0, n), ylim=(n, 0), xticks=[], xlabel="nodes, in order of community")
    ax.xaxis.labelpad = 14
    ax.set_yticks(middles, names)
    ax.tick_params(length=0, pad=12)
