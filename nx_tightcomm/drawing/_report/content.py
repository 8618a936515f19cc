"""What the page says and shows, as plain data."""

import base64
from typing import Any

import numpy as np

from ..._compute.sparse import blocks_of, by_row, degrees, incidence, no_labels, unweighted
from ..._compute.types import Array, Matrix
from ..._graph import SparseGraph, to_sparse_graph
from ..._result import CommunityResult
from .._canvas import COLOURS, labels_in
from .._layout import community_layout, disc_centres

_NODES_DRAWN, _EDGES_DRAWN = 3000, 20_000
_LABELS = 2_500_000  # nodes times levels, which keeps the file under about 20 MB
_NEIGHBOURS = 5
_FIGURES = ("evidence", "stability", "density", "conductance", "z")
_NO_REASON = (
    "No group of nodes holds together better than chance, or the shape of the data alone, "
    "would make it. tight_community_detection says which test failed, and what to try."
)
_METHODS = {"tcd": "TCD", "ccme": "CCME", "l0lap": "L0Lap"}


def content(G: Any, levels: list[CommunityResult]) -> dict[str, Any]:
    """Nodes are rows of the graph's matrix."""
    graph = to_sparse_graph(G, None)
    matrix, n = unweighted(graph.undirected()), len(graph.nodes)
    default = next((i for i, own in enumerate(levels) if own.details.get("default")), 0)
    most = max(_LABELS // max(n, 1), 1)
    spread = np.linspace(0, len(levels) - 1, min(most, len(levels))).round().astype(int)
    if levels:
        spread[np.abs(spread - default).argmin()] = default
    shown, whole = spread.tolist(), n <= _NODES_DRAWN

    pairs = np.column_stack([by_row(matrix, np.arange(n)), matrix.indices])
    pairs = pairs[pairs[:, 0] < pairs[:, 1]] if whole else pairs[:0]
    left_out = []
    if not whole:
        left_out.append(
            "The map shows no edges, and draws the members only of the community that you "
            "choose."
        )
    elif len(pairs) > _EDGES_DRAWN:
        left_out.append(f"The map shows a sample of {_EDGES_DRAWN:,} edges.")
        pairs = np.random.default_rng(0).choice(pairs, _EDGES_DRAWN, replace=False)
    if len(shown) < len(levels):
        left_out.append(
            f"To keep the file small, it holds {len(shown)} of the {len(levels)} levels."
        )

    result = levels[default] if levels else None
    kind = "directed" if graph.directed else "undirected"
    n_edges = graph.matrix.nnz // (1 if graph.directed else 2)
    names = graph.names.tolist()
    sureness = result and (result.confidence or {v: result[v]["score"] for v in result})
    return {
        "read": f"A graph of {n:,} nodes and {n_edges:,} {kind} edges.",
        "call": result._call if result is not None else "nx_tightcomm.community_levels(G)",
        "leftOut": " ".join(left_out),
        "colours": COLOURS,
        "names": list(map(str, names)),
        "degree": _packed(degrees(matrix)),
        "edges": _packed(pairs.ravel()),
        "levels": [_level(graph, matrix, levels[i], i, whole) for i in shown]
        or [_level(graph, matrix, None, 0, whole)],
        "start": shown.index(default) if levels else 0,
        "sureName": "confidence" if result is not None and result.confidence else "score",
        "sure": _packed(
            np.array(
                [round(1000 * sureness[v]) if sureness else 0 for v in names], dtype=int
            )
        ),
    }


def _level(
    graph: SparseGraph,
    matrix: Matrix,
    result: CommunityResult | None,
    number: int,
    whole: bool,
) -> dict[str, Any]:
    n = len(graph.nodes)
    labels = no_labels(n) if result is None else labels_in(graph, result)
    records = [] if result is None else result.summary()
    sets = [] if result is None else [graph.rows_of(nodes) for nodes in result.communities]
    members = incidence(sets, n)
    links = (members @ matrix @ members.T).tocsr()
    radii = np.sqrt(degrees(members)) + 0.3
    if whole:
        position = community_layout(matrix, labels)
        primary = blocks_of(labels) + [np.empty(0, int)] * len(sets)
        centres = np.array(
            [
                position[own if len(own) else rows].mean() if len(rows) else 0
                for own, rows in zip(primary, sets, strict=False)
            ],
            complex,
        )
    else:
        position, centres = np.empty(0, complex), disc_centres(radii, links)
    owner = by_row(members, np.arange(len(sets)))
    also = labels[members.indices] != owner
    figures = [key for key in _FIGURES if records and key in records[0]]
    return {
        "number": number,
        "note": "" if result is None else _note(result),
        **_verdict(result, n),
        "labels": _packed(labels + 1),
        "also": np.column_stack([members.indices[also], owner[also]]).tolist(),
        "discs": np.column_stack([centres.real, centres.imag, radii]).round(1).tolist(),
        "points": np.column_stack([position.real, position.imag]).round(2).tolist(),
        "figures": {key: [_rounded(record[key]) for record in records] for key in figures},
        "features": [list(map(str, r["features"])) for r in records if "features" in r],
        "neighbours": [_neighbours(links, label) for label in range(len(sets))],
    }


def _verdict(result: CommunityResult | None, n: int) -> dict[str, str]:
    """What was found, and how sure that is."""
    if result is None or not result.communities:
        return {
            "found": f"No communities: all {n:,} nodes are background.",
            "sure": (result is not None and result.details.get("reason")) or _NO_REASON,
        }
    count, outside, details = (
        len(result.communities),
        len(result.background),
        result.details,
    )
    sizes = sorted({len(result.communities[0]), len(result.communities[-1])})
    found = (
        f"{_METHODS[details['method']]} found {count:,} "
        f"{'community' if count == 1 else 'communities'} "
        f"of {' to '.join(f'{size:,}' for size in sizes)} nodes. The background, which "
        f"belongs to none, has {outside:,} of the nodes ({outside / n:.0%})."
    )
    sure = []
    if not details["refine"]:
        sure.append(
            "This is the published algorithm, which can find communities in noise too."
        )
    if not details.get("significant", True):
        sure.append(
            "This level is finer than the evidence supports: take it as a suggestion."
        )
    if "stability" in details:
        sure.append(
            "Searched afresh in parts of the graph, the communities came back with "
            f"{details['stability']:.0%} of their members in common, on average."
        )
    if result.confidence:
        share = np.mean(np.array(list(result.confidence.values())) >= 0.9)
        sure.append(
            f"For {share:.0%} of the nodes, the model gives their label at least a 90% "
            "chance."
        )
    if details["method"] == "ccme":
        sure.append("Every member has passed a test of its own attachment.")
    return {"found": found, "sure": " ".join(sure)}


def _note(result: CommunityResult) -> str:
    details = result.details
    return (
        "default"
        if details.get("default")
        else ""
        if details.get("significant", True)
        else "unproven"
    )


def _neighbours(links: Matrix, label: int) -> list[int]:
    """The communities with the most edges to this one, each followed by that number."""
    row = slice(links.indptr[label], links.indptr[label + 1])
    others, counts = links.indices[row], links.data[row].astype(int)
    best = np.argsort(-counts, kind="stable")[: _NEIGHBOURS + 1]
    best = best[others[best] != label][:_NEIGHBOURS]
    return np.column_stack([others[best], counts[best]]).ravel().tolist()


def _rounded(value: float) -> float | None:
    return float(f"{value:.3g}") if np.isfinite(value) else None


def _packed(values: Array) -> list[Any]:
    """Whole numbers from 0 as their width in bytes, and their bytes in base 64."""
    width = 2 if values.max(initial=0) < 2**16 else 4
    return [width, base64.b64encode(values.astype(f"<u{width}").tobytes()).decode()]
