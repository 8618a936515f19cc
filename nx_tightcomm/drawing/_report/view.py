"""One level or one snapshot, as the page holds it.

Nodes are rows of the graph's matrix, and communities are places in the summary.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._compute.sparse import blocks_of, by_row, degrees, incidence, no_labels, unweighted
from ..._compute.types import BACKGROUND, Array, Matrix
from ..._graph import SparseGraph
from ..._result import CommunityResult
from ..._result.describe import labels_in
from .._canvas import COLOURS
from .._layout import community_layout, disc_centres, disc_colours
from .packing import packed, rounded
from .reasons import reasons
from .verdict import verdict

NODES_DRAWN = 3000
ONLY_DISCS = (
    "The map shows the links between communities, and the members of the one that you "
    "choose."
)
_NEIGHBOURS = 5
_FACTIONS = 16
"""The table of ties has so many of the largest communities."""
_FIGURES = ("evidence", "stability", "variance_explained", "z", "p_value", "q_value")
_FIGURES_OF_EDGES = ("density", "conductance", "hostile_inside", "hostile_outside")


def view_content(
    graph: SparseGraph, result: CommunityResult | None, is_default: bool, draws_nodes: bool
) -> dict[str, Any]:
    """Only the default level has figures for its nodes, since the model has fitted it."""
    n = len(graph.nodes)
    found = CommunityResult() if result is None else result
    records = [] if result is None else result._records
    place_of = {record["community"]: place for place, record in enumerate(records)}

    def places(ids: Iterable[int]) -> Array:
        return np.array([place_of.get(own, BACKGROUND) for own in ids], dtype=np.int32)

    labels = no_labels(n) if result is None else places(labels_in(graph, result).tolist())
    sets = [graph.rows_of(found.communities[own]) for own in place_of]
    members = incidence(sets, n)
    owner = by_row(members, np.arange(len(sets)))
    is_further = labels[members.indices] != owner
    nearest = found.nearest or {}
    hubs = graph.rows_of(found.hubs or ())
    friendly = _between(members, graph.undirected())
    hostile = None if graph.foes is None else _between(members, graph.foes)
    return {
        **verdict(result, n),
        "labels": packed(labels + 1),
        "also": np.column_stack([members.indices[is_further], owner[is_further]]).tolist(),
        "nearest": packed(
            places(nearest.get(node, BACKGROUND) for node in graph.names[labels < 0]) + 1
        ),
        "hubs": hubs.tolist(),
        **_of_communities(found, records, place_of),
        **_ties(friendly, hostile, degrees(members)),
        **_layout(graph, labels, sets, hubs, friendly, draws_nodes),
        **(_of_nodes(graph, result, labels) if result is not None and is_default else {}),
    }


def _between(members: Matrix, matrix: Matrix) -> Matrix:
    """(k, k) The edges between the (k, n) sets. Those inside a set count twice."""
    return (members @ unweighted(matrix) @ members.T).tocsr()


def _of_communities(
    result: CommunityResult, records: list[dict[str, Any]], place_of: dict[int, int]
) -> dict[str, Any]:
    are_given = bool(records) and result.details["method"] == "assess"
    keys = _FIGURES + _FIGURES_OF_EDGES * (result.loadings is None)

    def column(key: str) -> dict[int, Any]:
        values = (record.get(key) for record in records)
        return {place: own for place, own in enumerate(values) if own is not None}

    def figure(value: float | None) -> float | None:
        return value if isinstance(value, int) else rounded(value)

    return {
        "ids": list(place_of),
        "areGiven": are_given,
        "titles": [
            str(own["label"]) if are_given else f"#{own['community']}" for own in records
        ],
        "figures": {
            key: [figure(record.get(key)) for record in records]
            for key in keys
            if records and key in records[0]
        },
        "features": {
            i: list(map(str, own)) for i, own in column("features").items() if own
        },
        "known": {i: str(own) for i, own in column("label").items()},
        "support": column("support"),
        "parts": column("parts"),
        "closest": {i: place_of[own] for i, own in column("closest").items()},
        "byLayer": [
            list(map(rounded, own.values())) for own in column("evidence_by_layer").values()
        ],
    }


def _ties(friendly: Matrix, hostile: Matrix | None, sizes: Array) -> dict[str, Any]:
    """From the (k, k) numbers of edges between communities, of each sign."""
    kinds = [friendly] if hostile is None else [friendly, hostile]
    factions = None
    if hostile is not None:
        largest = np.sort(np.argsort(-sizes, kind="stable")[:_FACTIONS])
        halved = 1 + np.eye(len(largest), dtype=int)
        counts = [own[largest][:, largest].toarray().astype(int) // halved for own in kinds]
        factions = {"labels": largest.tolist(), "ties": np.dstack(counts).tolist()}
    return {
        "neighbours": [_neighbours(kinds, label) for label in range(len(sizes))],
        "factions": factions,
    }


def _neighbours(kinds: list[Matrix], label: int) -> list[list[int]]:
    """The communities with the most edges of some sign to this one, and those numbers."""
    counts = []
    for own in kinds:
        row = slice(own.indptr[label], own.indptr[label + 1])
        pairs = zip(own.indices[row].tolist(), own.data[row].tolist(), strict=True)
        counts.append({other: int(count) for other, count in pairs if other != label})
    closest = dict.fromkeys(
        other
        for own in counts
        for other in sorted(own, key=own.__getitem__, reverse=True)[:_NEIGHBOURS]
    )
    return [[other, *(own.get(other, 0) for own in counts)] for other in closest]


def _layout(
    graph: SparseGraph,
    labels: Array,
    sets: list[Array],
    hubs: Array,
    links: Matrix,
    draws_nodes: bool,
) -> dict[str, Any]:
    radii = np.sqrt([len(rows) for rows in sets]) + 0.3
    if draws_nodes:
        position = community_layout(unweighted(graph.undirected()), labels, hubs).position
        # A given group may lie wholly within others, and then has no place of its own.
        primary = blocks_of(labels) + [np.empty(0, int)] * len(sets)
        drawn = (
            own if len(own) else rows for own, rows in zip(primary, sets, strict=False)
        )
        centres = np.array([position[rows].mean() for rows in drawn], complex)
    else:
        position = np.empty(0, complex)
        centres = disc_centres(radii, links)
    return {
        "colours": disc_colours(centres, radii, len(COLOURS)).tolist(),
        "discs": np.column_stack([centres.real, centres.imag, radii]).round(1).tolist(),
        "points": np.column_stack([position.real, position.imag]).round(2).tolist(),
    }


def _of_nodes(graph: SparseGraph, result: CommunityResult, labels: Array) -> dict[str, Any]:
    names = graph.names.tolist()

    def in_hundredths(values: dict[Any, float]) -> list[Any]:
        return packed(np.round([100 * values[node] for node in names]))

    score = {node: values["score"] for node, values in result.items()}
    figures = {"stability": result.stability, "confidence": result.confidence}
    if result.loadings is not None:  # a variable's stability is its confidence
        del figures["stability"]
    if not result.confidence:
        figures["score"] = score
    return {
        "sureness": {name: in_hundredths(own) for name, own in figures.items() if own},
        "score": in_hundredths(score) if result.confidence else None,
        "core": graph.rows_of(set().union(*result.cores or ())).tolist(),
        "reasons": reasons(graph, result, labels) if result.loadings is None else None,
    }
