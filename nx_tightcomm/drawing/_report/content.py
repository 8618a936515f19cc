"""What the page shows, as plain data."""

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._compute.sparse import (
    blocks_of,
    by_row,
    degrees,
    incidence,
    is_weighted,
    keep_entries,
    no_labels,
    unweighted,
)
from ..._compute.types import BACKGROUND, Array, Matrix
from ..._graph import SparseGraph
from ..._result import CommunityResult
from ..._result.describe import graph_of, labels_in
from ..._version import __version__
from .._canvas import COLOURS
from .._layout import community_layout, disc_centres, disc_colours
from .verdict import changes, note_of, verdict

_NODES_DRAWN = 3000
# These keep the file under about 25 MB.
_LABELS, _EDGES = 1_600_000, 1_500_000
_NEIGHBOURS = 5
_STEPS = 1024  # of a weight, in each doubling
_FIGURES = (
    *("evidence", "stability", "variance_explained", "density", "conductance"),
    *("z", "p_value", "q_value"),
)


def content(G: Any, levels: list[CommunityResult], title: str | None) -> dict[str, Any]:
    """Nodes are rows of the graph's matrix, and communities places in the summary."""
    default = next((i for i, own in enumerate(levels) if own.details.get("default")), 0)
    result = levels[default] if levels else None
    graph = graph_of(G, result, None if result is None else result._weight)
    matrix, n = graph.undirected(), len(graph.nodes)
    most = max(_LABELS // max(n, 1), 1)
    spread = np.linspace(0, len(levels) - 1, min(most, len(levels))).round().astype(int)
    if levels:
        spread[np.abs(spread - default).argmin()] = default
    shown, whole = spread.tolist(), n <= _NODES_DRAWN

    listed = matrix.nnz <= 2 * _EDGES
    upper = keep_entries(matrix, listed & (matrix.indices > by_row(matrix, np.arange(n))))
    heaviest = float(upper.data.max(initial=0)) or 1.0
    lightness = (-_STEPS * np.log2(upper.data / heaviest)).round().clip(max=2**16 - 1)
    left_out = {
        "The map shows the links between communities, and the members of the one that "
        "you choose.": not whole,
        "To keep the file small, it holds no edges.": not listed,
        f"It holds {len(shown)} of the {len(levels)} levels.": len(shown) < len(levels),
    }
    pattern = unweighted(matrix)
    return {
        "title": title or _title(G, result, n),
        "version": f"nx-tightcomm {__version__}",
        "read": _what_was_read(graph, result),
        "call": result._call if result is not None else "nx_tightcomm.community_levels(G)",
        "leftOut": " ".join(text for text, holds in left_out.items() if holds),
        "colours": COLOURS,
        "names": list(map(str, graph.names.tolist())),
        "degree": _packed(degrees(matrix)),
        "later": _packed(degrees(upper)),
        "heads": _packed(upper.indices),
        "lightness": _packed(lightness) if is_weighted(upper) else None,
        "heaviest": heaviest * graph.unit,
        "steps": _STEPS,
        "levels": [_level(graph, pattern, levels[i], i, whole) for i in shown]
        or [_level(graph, pattern, None, 0, whole)],
        "start": shown.index(default) if levels else 0,
        **(
            {"sureness": {}, "core": [], "changes": {}, "layers": []}
            if result is None
            else _of_answer(graph, result)
        ),
    }


def _what_was_read(graph: SparseGraph, result: CommunityResult | None) -> str:
    n = len(graph.nodes)
    if result is not None and result.details["method"] == "modules":
        return (
            f"A table of {result.details['n_samples']:,} samples and {n:,} variables. "
            "The map links each variable to its most correlated ones."
        )
    if result is not None and (layers := result.details.get("layers")):
        return f"{len(layers):,} layers on {n:,} nodes. The map shows their weighted sum."
    kind = "directed" if graph.directed else "undirected"
    n_edges = graph.matrix.nnz // (1 if graph.directed else 2)
    if graph.foes is not None:
        return (
            f"A graph of {n:,} nodes, with {n_edges:,} positive {kind} edges and "
            f"{graph.foes.nnz // 2:,} hostile pairs. The map shows the positive edges."
        )
    return f"A graph of {n:,} nodes and {n_edges:,} {kind} edges."


def _title(G: Any, result: CommunityResult | None, n: int) -> str:
    if result is not None and result.details["method"] == "modules":
        return f"Modules in a table of {n:,} variables"
    name = getattr(G, "name", None)
    has_name = isinstance(name, str) and name
    return f"Communities in {name if has_name else f'a graph of {n:,} nodes'}"


def _of_answer(graph: SparseGraph, result: CommunityResult) -> dict[str, Any]:
    """What holds for the default level alone. Figures are in hundredths."""
    figures = {"stability": result.stability, "confidence": result.confidence}
    if not result.confidence:
        figures["score"] = {node: values["score"] for node, values in result.items()}
    names = graph.names.tolist()
    return {
        "sureness": {
            name: _packed(np.round([100 * values[node] for node in names]))
            for name, values in figures.items()
            if values
        },
        "loadings": result.loadings and [round(result.loadings[node], 3) for node in names],
        "core": graph.rows_of(set().union(*result.cores or ())).tolist(),
        "changes": changes(result),
        "score": _packed(np.round([100 * result[node]["score"] for node in names]))
        if result.confidence
        else None,
        "sides": _packed(graph.is_right[np.argsort(graph.rows)])
        if graph.is_right is not None
        else None,
        "layers": [
            [str(own["name"]), _rounded(own["weight"]), _rounded(own["evidence"])]
            for own in result.details.get("layers", [])
        ],
    }


def _level(
    graph: SparseGraph,
    matrix: Matrix,
    result: CommunityResult | None,
    number: int,
    whole: bool,
) -> dict[str, Any]:
    n, found = len(graph.nodes), CommunityResult() if result is None else result
    records = getattr(found, "_records", [])
    ids = [record["community"] for record in records]
    place_of = {own: place for place, own in enumerate(ids)}

    def places(labels: Iterable[int]) -> Array:
        return np.array([place_of.get(own, BACKGROUND) for own in labels], dtype=np.int32)

    labels = no_labels(n) if result is None else places(labels_in(graph, result).tolist())
    sets = [graph.rows_of(found.communities[own]) for own in ids]
    by_id = dict(enumerate(records))
    are_given = result is not None and result.details["method"] == "assess"
    members = incidence(sets, n)
    links = (members @ matrix @ members.T).tocsr()
    radii = np.sqrt(degrees(members)) + 0.3
    hubs = graph.rows_of(found.hubs or ())
    if whole:
        position = community_layout(matrix, labels, hubs).position
        primary = blocks_of(labels) + [np.empty(0, int)] * len(sets)
        drawn = (
            own if len(own) else rows for own, rows in zip(primary, sets, strict=False)
        )
        centres = np.array(
            [position[rows].sum() / max(len(rows), 1) for rows in drawn], complex
        )
    else:
        position, centres = np.empty(0, complex), disc_centres(radii, links)
    owner = by_row(members, np.arange(len(sets)))
    also = labels[members.indices] != owner
    nearest = found.nearest or {}
    return {
        "number": number,
        "note": "" if result is None else note_of(result),
        **verdict(result, n),
        "labels": _packed(labels + 1),
        "ids": ids,
        "titles": [
            str(own["label"]) if are_given else f"#{own['community']}" for own in records
        ],
        "areGiven": are_given,
        "nearest": _packed(
            places(nearest.get(node, -1) for node in graph.names[labels < 0]) + 1
        ),
        "byLayer": [
            list(map(_rounded, own.get("evidence_by_layer", {}).values()))
            for own in records
        ],
        "hubs": hubs.tolist(),
        "colours": disc_colours(centres, radii, len(COLOURS)).tolist(),
        "also": np.column_stack([members.indices[also], owner[also]]).tolist(),
        "discs": np.column_stack([centres.real, centres.imag, radii]).round(1).tolist(),
        "points": np.column_stack([position.real, position.imag]).round(2).tolist(),
        "figures": {
            key: [_rounded(record.get(key, np.nan)) for record in records]
            for key in _FIGURES
            if key in next(iter(by_id.values()), ())
        },
        "features": {
            i: list(map(str, r["features"])) for i, r in by_id.items() if r.get("features")
        },
        "known": {
            i: str(r["label"]) for i, r in by_id.items() if r.get("label") is not None
        },
        "support": {i: r["support"] for i, r in by_id.items() if "support" in r},
        "closest": {
            i: place_of[r["closest"]]
            for i, r in by_id.items()
            if r.get("closest") is not None
        },
        "neighbours": [_neighbours(links, label) for label in range(len(sets))],
    }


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
    width = max((int(values.max(initial=0)).bit_length() + 7) // 8, 1)
    digits = values.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :width]
    return [width, base64.b64encode(digits.tobytes()).decode()]
