"""Pictures of a result. They need the extra ``plot``.

Each function draws on the matplotlib axes ``ax``, or on a new figure, and returns the axes.
"""

from typing import Any

import numpy as np

from .._checks.extras import require
from .._compute.sparse import by_row, unweighted
from .._compute.types import BACKGROUND, Array, Matrix
from .._graph import to_sparse_graph
from .._result import CommunityResult
from ._layout import community_layout

__all__ = ["draw_adjacency", "draw_co_membership", "draw_communities"]

# Okabe and Ito's colours stay distinct for colour-blind readers; shapes multiply them.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
_MARKERS = "osD^v"
_GREY = "#B0B0B0"
_LEGEND_ENTRIES = 14
_EDGES_DRAWN = 20_000
_PIXELS = 400
_SMALLEST_LABELLED = 0.025  # of the nodes; the labels of smaller blocks would collide


def draw_communities(G: Any, result: CommunityResult, ax: Any = None) -> Any:
    """Draw the graph with a disc for each community, and the background in grey.

    A node in several communities has a ring in the colour of another of them. Of a
    large graph's edges, a sample is drawn.

    Examples
    --------
    >>> from nx_tightcomm.drawing import draw_communities
    >>> G = nx.les_miserables_graph()
    >>> ax = draw_communities(G, nx.community.ccme_communities(G, seed=0))
    >>> ax.figure.savefig("communities.png")
    """
    ax = _axes(ax)
    names, matrix, labels = _aligned(G, result)
    position = community_layout(matrix, labels)
    points = np.column_stack([position.real, position.imag])
    _draw_edges(ax, matrix, points)

    width = 72 * min(ax.bbox.size) / ax.figure.dpi  # in points, as marker sizes are
    area = float(np.clip((0.42 * width / np.abs(position).max(initial=1)) ** 2, 1, 110))
    n_styles = len(_COLOURS) * len(_MARKERS)
    for style in np.unique(labels[labels != BACKGROUND] % n_styles):
        nodes = (labels != BACKGROUND) & (labels % n_styles == style)
        ax.scatter(*points[nodes].T, s=area, linewidths=0, snap=False, **_style(style))
    ax.scatter(*points[labels == BACKGROUND].T, s=0.6 * area, color=_GREY, linewidths=0)
    rings = {
        row: _style(next(c for c in result.memberships[node] if c != labels[row]))["color"]
        for row, node in enumerate(names)
        if result[node].get("n_communities", 0) > 1
    }
    if rings:
        ring = {"s": 2 * area, "facecolors": "none", "linewidths": area**0.5 / 5}
        ax.scatter(*points[list(rings)].T, edgecolors=list(rings.values()), **ring)
    _add_legend(ax, result, len(rings))
    ax.set_aspect("equal", adjustable="datalim")  # a shrunk box misplaces the legend
    ax.set_axis_off()
    return ax


def draw_adjacency(G: Any, result: CommunityResult, ax: Any = None) -> Any:
    """Draw the adjacency matrix in order of community, with the background last.

    In a large graph a pixel stands for many pairs, and shows the share that is linked.
    """
    ax = _axes(ax)
    _, matrix, labels = _aligned(G, result)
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
    """Draw how often TCD's subsamples put two nodes in one cluster (its figure 2).

    Tight communities are solid blocks, and the background is a blur. Of a large graph,
    a random sample of the nodes is shown.
    """
    if result._votes is None:
        raise ValueError("only a result of tight_community_detection has co-memberships")
    ax = _axes(ax)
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


def _axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    return require("matplotlib.pyplot", "plot").subplots(
        figsize=(9, 7), layout="constrained"
    )[1]


def _aligned(G: Any, result: CommunityResult) -> tuple[list[Any], Matrix, Array]:
    graph = to_sparse_graph(G, None)
    names = graph.names.tolist()
    for node in names:
        if node not in result:
            raise ValueError(f"node {node!r} is not in the result; is it of another graph?")
    matrix = graph.undirected()
    labels = np.array([result[node]["community"] for node in names], dtype=np.int32)
    return names, unweighted(matrix), labels


def _style(label: int) -> dict[str, str]:
    shape, colour = divmod(label, len(_COLOURS))
    return {"color": _COLOURS[colour], "marker": _MARKERS[shape % len(_MARKERS)]}


def _by_community(labels: Array) -> Array:
    return np.lexsort((labels, labels == BACKGROUND))


def _draw_edges(ax: Any, matrix: Matrix, points: Array) -> None:
    edges = np.column_stack([by_row(matrix, np.arange(len(points))), matrix.indices])
    edges = edges[edges[:, 0] < edges[:, 1]]
    if len(edges) > _EDGES_DRAWN:
        edges = np.random.default_rng(0).choice(edges, _EDGES_DRAWN, replace=False)
    opacity = min(4 / max(len(edges), 1) ** 0.5, 0.35)
    lines = require("matplotlib.collections", "plot").LineCollection
    ax.add_collection(
        lines(points[edges], colors="#404040", linewidths=0.5, alpha=opacity, zorder=0)
    )


def _add_legend(ax: Any, result: CommunityResult, n_overlapping: int) -> None:
    entries: list[tuple[str, dict[str, Any]]] = [
        (f"community {label} ({len(members):,})", _style(label))
        for label, members in enumerate(result.communities[:_LEGEND_ENTRIES])
    ]
    if (unlisted := len(result.communities) - _LEGEND_ENTRIES) > 0:
        entries.append((f"and {unlisted:,} smaller", {}))
    if n_overlapping:
        ring = {"marker": "o", "color": "black", "markerfacecolor": "none", "markersize": 9}
        entries.append((f"in several ({n_overlapping:,})", ring))
    entries.append(
        (f"background ({len(result.background):,})", {"marker": "o", "color": _GREY})
    )
    line = require("matplotlib.lines", "plot").Line2D
    handles = [line([], [], linestyle="", label=text, **style) for text, style in entries]
    ax.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def _draw_matrix(
    ax: Any, values: Array, labels: Array, darkest: float, meaning: str
) -> None:
    """Draw a matrix of nodes with these labels, and a coloured bar beside each block."""
    n = max(len(labels), 1)
    image = ax.imshow(values, cmap="Blues", vmin=0, vmax=darkest, extent=(0, n, n, 0))
    ax.figure.colorbar(image, ax=ax, label=meaning, shrink=0.7)
    starts = np.flatnonzero(np.diff(labels, prepend=BACKGROUND - 1))
    stops, blocks = np.append(starts, n)[1:], labels[starts]
    colours = [_GREY if label == BACKGROUND else _style(label)["color"] for label in blocks]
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
