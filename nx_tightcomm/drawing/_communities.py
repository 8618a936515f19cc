"""The picture of a graph with its communities."""

from typing import Any

import numpy as np

from .._checks.extras import require
from .._compute.sparse import blocks_of, by_row, degrees
from .._compute.types import BACKGROUND, Array, Detection, Matrix
from .._graph import to_sparse_graph
from .._result import CommunityResult
from .._result.describe import build_result
from ._canvas import COLOURS, GREY, HOSTILE, aligned, axes, graph_drawn, style_of
from ._layout import community_layout, disc_colours
from ._names import place_names

_LEGEND_ENTRIES = 14
_EDGES_DRAWN = 20_000
_ALL_NAMED, _NAMES = 100, 60
_CROWDED = 500
_CROWDED_NAMES = 25
Style = dict[str, str]


def draw_communities(G: Any, result: Any, ax: Any = None) -> Any:
    """Draw the graph with a disc for each community, and the background in grey.

    The best-connected nodes of each community are named, and all nodes of a small graph.
    A node in several communities has a ring in the colour of another of them. Hostile
    ties are red dashes. Of a large graph's edges, a sample is drawn. ``result`` may also be
    a list of disjoint sets, such as Louvain's.

    Examples
    --------
    >>> from nx_tightcomm.drawing import draw_communities
    >>> G = nx.les_miserables_graph()
    >>> ax = draw_communities(G, nx.community.ccme_communities(G, seed=0))
    >>> ax.figure.savefig("communities.png")
    """
    ax = axes(ax)
    result = result if isinstance(result, CommunityResult) else _of_sets(G, result)
    graph = graph_drawn(G, result)
    names, matrix, labels = aligned(graph, result)
    hubs = np.flatnonzero([node in (result.hubs or ()) for node in names])
    place_of = {record["community"]: i for i, record in enumerate(result._records)}
    labels = np.array([place_of.get(own, BACKGROUND) for own in labels.tolist()], np.int32)
    position, centres, radii = community_layout(matrix, labels, hubs)
    styles = _styles(centres, radii, len(place_of))
    points = np.column_stack([position.real, position.imag])
    _draw_edges(ax, matrix, points, colors="#404040")
    if graph.foes is not None:
        _draw_edges(ax, graph.foes, points, colors=HOSTILE, linestyles="dashed")

    width = 72 * min(ax.bbox.size) / ax.figure.dpi  # in points, as marker sizes are
    area = float(np.clip((0.42 * width / np.abs(position).max(initial=1)) ** 2, 1, 110))
    labels_by_style: dict[tuple[str, str], list[int]] = {}
    for label in np.unique(labels[labels != BACKGROUND]).tolist():
        key = styles[label]["color"], styles[label]["marker"]
        labels_by_style.setdefault(key, []).append(label)
    for alike in labels_by_style.values():
        own = points[np.isin(labels, alike)]
        ax.scatter(*own.T, s=area, linewidths=0, snap=False, **styles[alike[0]])
    ax.scatter(*points[labels == BACKGROUND].T, s=0.6 * area, color=GREY, linewidths=0)
    rings = {
        row: next(
            styles[place_of[c]]["color"]
            for c in result.memberships[node]
            if place_of[c] != labels[row]
        )
        for row, node in enumerate(names)
        if result[node].get("n_communities", 0) > 1
    }
    if rings:
        ring = {"s": 2 * area, "facecolors": "none", "linewidths": area**0.5 / 5}
        ax.scatter(*points[list(rings)].T, edgecolors=list(rings.values()), **ring)
    _add_legend(ax, result, styles, len(rings), graph.foes)
    ax.set_aspect("equal", adjustable="datalim")  # a shrunk box misplaces the legend
    ax.set_axis_off()
    named = _leading_nodes(matrix, labels)
    anchors = points[named]
    if len(names) > _CROWDED:  # a name would hide its community, so it stands above
        named = named[np.unique(labels[named], return_index=True)[1]][:_CROWDED_NAMES]
        tops = centres[labels[named]] + 1j * radii[labels[named]]
        anchors = np.column_stack([tops.real, tops.imag])
        _draw_discs(ax, centres, radii, styles)
    place_names(
        ax,
        anchors,
        [names[row] for row in named],
        area**0.5 / 2,
        len(names) <= _ALL_NAMED,
    )
    return ax


def _styles(centres: Array, radii: Array, n_ids: int) -> list[Style]:
    """The style of each community. Discs that lie side by side differ in colour."""
    styles = [style_of(label) for label in range(n_ids)]
    for label, colour in enumerate(disc_colours(centres, radii, len(COLOURS))):
        styles[label]["color"] = COLOURS[colour]
    return styles


def _draw_discs(ax: Any, centres: Array, radii: Array, styles: list[Style]) -> None:
    """Pale ones, which show the communities where single nodes are specks."""
    circle = require("matplotlib.patches", "plot").Circle
    discs = require("matplotlib.collections", "plot").PatchCollection(
        [circle((c.real, c.imag), r) for c, r in zip(centres, radii, strict=True)],
        facecolors=[style["color"] for style in styles[: len(radii)]],
        alpha=0.25,
        linewidths=0,
        zorder=0.5,
    )
    ax.add_collection(discs, autolim=False)


def _leading_nodes(matrix: Matrix, labels: Array) -> Array:
    """All nodes of a small graph. Else the best-connected of each community, the first of
    every community before the second of any.
    """
    degree = degrees(matrix)
    if len(labels) <= _ALL_NAMED:
        return np.argsort(-degree, kind="stable")
    leading = [
        (place, label, row)
        for label, members in enumerate(blocks_of(labels)[:_NAMES])
        for place, row in enumerate(
            members[np.argsort(-degree[members], kind="stable")[:3]]
        )
    ]
    return np.array([row for *_, row in sorted(leading)[:_NAMES]], dtype=int)


def _draw_edges(ax: Any, matrix: Matrix, points: Array, **style: str) -> None:
    edges = np.column_stack([by_row(matrix, np.arange(len(points))), matrix.indices])
    edges = edges[edges[:, 0] < edges[:, 1]]
    if len(edges) > _EDGES_DRAWN:
        edges = np.random.default_rng(0).choice(edges, _EDGES_DRAWN, replace=False)
    opacity = min(4 / max(len(edges), 1) ** 0.5, 0.35)
    lines = require("matplotlib.collections", "plot").LineCollection
    ax.add_collection(
        lines(points[edges], linewidths=0.5, alpha=opacity, zorder=0, **style)
    )


def _add_legend(
    ax: Any,
    result: CommunityResult,
    styles: list[Style],
    n_overlapping: int,
    foes: Matrix | None,
) -> None:
    entries: list[tuple[str, dict[str, Any]]] = [
        (f"community {record['community']} ({record['size']:,})", style)
        for record, style in zip(result._records, styles, strict=True)
    ]
    if (unlisted := len(entries) - _LEGEND_ENTRIES) > 0:
        entries[_LEGEND_ENTRIES:] = [(f"and {unlisted:,} more", {})]
    if n_overlapping:
        ring = {"marker": "o", "color": "black", "markerfacecolor": "none", "markersize": 9}
        entries.append((f"in several ({n_overlapping:,})", ring))
    entries.append(
        (f"background ({len(result.background):,})", {"marker": "o", "color": GREY})
    )
    if foes is not None:
        dashes = {"linestyle": "dashed", "color": HOSTILE}
        entries.append((f"hostile ties ({foes.nnz // 2:,})", dashes))
    line = require("matplotlib.lines", "plot").Line2D
    handles = [
        line([], [], label=text, **{"linestyle": ""} | style) for text, style in entries
    ]
    ax.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def _of_sets(G: Any, sets: Any) -> CommunityResult:
    graph = to_sparse_graph(G, None)
    members = [graph.rows_of(nodes) for nodes in sets if nodes]
    found = Detection(members, np.ones(len(graph.nodes)), [{}] * len(members), {})
    return build_result(graph, graph.undirected(), found, "given", refine=False)
