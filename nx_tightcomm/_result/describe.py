"""From what a method found, in row numbers, to a result."""

from collections.abc import Hashable
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from .._checks.arguments import warn
from .._checks.data_tables import CORRELATIONS
from .._compute.collection import collection_paused
from .._compute.engine import Engine
from .._compute.nearest import nearest_labels
from .._compute.partitions import intersect, parents
from .._compute.sparse import degrees, incidence, labels_of, per_node, relabel, strengths
from .._compute.types import BACKGROUND, Array, Detection, Matrix, Previous
from .._graph import SparseGraph, library_of, to_sparse_graph
from .._graph.distances import HINT, look_like_distances
from .._graph.entries import Entries
from .._graph.groups import Groups
from .numbering import number
from .result import CommunityResult, UnnamedNode
from .roles import leaders

_MANY_UNUSED_IDS = 100_000  # from so many on, they share one empty set
_MANY_EDGES = 1.5  # times the median degree
_PUBLISHED_FOUND_NOTHING = (
    "No set of nodes passed the published algorithm's test. Try the default, refine=True."
)


@collection_paused()
def build_result(
    graph: SparseGraph,
    matrix: Matrix,
    found: Detection,
    method: str,
    refine: bool,
    previous: Previous | None = None,
    known: tuple[Array, list[Any]] | None = None,
    source: tuple[Any, ...] | None = None,
    given_ids: Array | None = None,
) -> CommunityResult:
    """Name the nodes of what a method found in ``matrix``, and number the communities."""
    ids, sources = number(found.communities, previous)
    if given_ids is not None:
        ids = given_ids
    own = (
        labels_of(found.communities, len(graph.nodes))
        if found.primary is None
        else found.primary
    )
    labels, names, order = relabel(own, ids), graph.names, np.argsort(ids).tolist()
    n_ids = max(ids.max(initial=-1) + 1, previous.n_ids if previous else 0)
    records = _records(matrix, found.communities, graph.engine)
    for record, label, statistics in zip(
        records, ids.tolist(), found.statistics, strict=True
    ):
        record |= {"community": label, **statistics}
    for record, earlier in zip(records, sources if previous else (), strict=False):
        record["previous"] = earlier
    if known:
        found.node_values["label"] = _name_communities(records, own, *known)

    undirected = graph.undirected() if matrix is graph.matrix else matrix
    best_connected = leaders(undirected, incidence(found.communities, len(names)))
    for record, rows in zip(records, best_connected, strict=True):
        record["leaders"] = names[rows].tolist()

    if graph.foes is not None:
        members = incidence(found.communities, len(names))
        inner_ends, _ = graph.engine.inner_sums(graph.foes, members)
        all_ends = members @ degrees(graph.foes)
        for record, inner, ends in zip(records, inner_ends, all_ends, strict=True):
            record["hostile_inside"] = int(inner) // 2
            record["hostile_outside"] = int(ends - inner)

    if graph.is_right is not None:
        is_right = graph.is_right[np.argsort(graph.rows)]
        for record, rows in zip(records, found.communities, strict=True):
            record["right"] = int(is_right[rows].sum())
            record["left"] = len(rows) - record["right"]

    def by_id(sets: list[Array]) -> list[set[Any]]:
        listed: list[Any] = [frozenset()] * n_ids
        if n_ids - len(sets) < _MANY_UNUSED_IDS:
            listed = [set() for _ in range(n_ids)]
        for label, rows in zip(ids.tolist(), sets, strict=True):
            listed[label] = set(names[rows].tolist())
        return listed

    nodes = names[graph.rows].tolist()  # the same objects as in the sets, not equal ones
    result = CommunityResult(zip(nodes, _node_values(graph, found, labels), strict=True))
    result.communities = by_id(found.communities)
    result.background = set(names[labels == BACKGROUND].tolist())
    result._records = [records[c] for c in order]
    reason = None if records else found.details.get("reason") or _PUBLISHED_FOUND_NOTHING
    result.details = {
        "method": method,
        "refine": bool(refine),
        "k": len(records),
        "stability": None,
        "note": None,
        **found.details,
        "reason": reason,
        "support": _support(found, refine),
    }
    if refine:  # the published TCD reports the k that it has clustered with
        result.details["k"] = len(records)
    if look_like_distances(matrix):
        warn(HINT)
        result.details["reason"] = reason and f"{HINT}."
    if graph.are_correlations and method != "assess":
        warn(CORRELATIONS)
    if previous:
        result.details["vanished"] = sorted(previous.used - set(ids.tolist()))
        if not records:  # so that the ids come back after an empty answer
            result._last_ids = previous.of_node
        if previous.names:
            result.details["previous_ids"] = previous.names
    if found.cores is not None:
        result.cores = by_id(found.cores)
        result.details["eta"] = [record["eta"] for record in result._records]
    if found.votes is not None:
        result._votes = names[found.votes[0]].tolist(), found.votes[1]

    likely = labels if found.nearest is None else relabel(found.nearest, ids)
    arrays = {
        "confidence": found.confidence,
        "stability": found.stability,
        "block": found.blocks,
        "nearest": nearest_labels(
            undirected, np.where(labels == BACKGROUND, likely, labels)
        ),
        "hub": _hubs(undirected, labels),
    }
    result._nodes = nodes
    result._source = source
    result._arrays = {
        key: own[graph.rows] for key, own in arrays.items() if own is not None
    }
    if graph.is_right is not None:
        result._arrays = {**result._arrays, "is_right": graph.is_right}
    return result


def build_assessment(
    graph: SparseGraph, matrix: Matrix, found: Detection, groups: Groups
) -> CommunityResult:
    """The same for given groups, which keep their ids. ``found`` lacks the empty ones."""
    ids = np.flatnonzero([len(rows) for rows in groups.rows])
    for record, own in zip(found.statistics, ids.tolist(), strict=True):
        record["label"] = groups.names[own]
        if record["closest"] is not None:
            record["closest"] = int(ids[record["closest"]])
    result = build_result(graph, matrix, found, "assess", refine=True, given_ids=ids)
    result.communities += [set() for _ in groups.rows[len(result.communities) :]]
    return result


def graph_of(G: Any, result: Any, weight: Hashable | None) -> SparseGraph:
    """The graph of a result. A result of a table or of layers has kept its own."""
    links = getattr(result, "_links", None)
    is_graph = isinstance(G, nx.Graph) or library_of(G)
    if links is None or (is_graph and result.loadings is not None):
        return to_sparse_graph(G, weight, getattr(result, "_negative", "error"))
    tails, heads, weights = links
    entries = Entries.from_edges(list(result), tails, heads, weights, directed=False)
    return to_sparse_graph(entries, weight, "repel")


def labels_in(graph: SparseGraph, result: CommunityResult) -> Array:
    """(n,) int32. The community of each row."""
    if not isinstance(result, CommunityResult):
        raise TypeError(
            f"result must be a CommunityResult, not a {type(result).__name__}; "
            "assess_communities(G, groups) makes one of any groups"
        )
    try:
        labels = [result[node]["community"] for node in graph.names.tolist()]
    except KeyError as error:
        raise ValueError(
            f"node {error.args[0]!r} is not in the result; is it of another graph?"
        ) from None
    return np.array(labels, dtype=np.int32)


def _support(found: Detection, refine: bool) -> str | None:
    if not refine:
        return None
    return found.details["support"] if found.communities else "none"


def _node_values(
    graph: SparseGraph, found: Detection, labels: Array
) -> list[dict[str, Any]]:
    own = labels[graph.rows]
    distinct, place = np.unique(own, return_inverse=True)
    ids = distinct.astype(object)[place]  # so that the nodes share the objects
    columns = ids.tolist(), (own == BACKGROUND).tolist(), found.score[graph.rows].tolist()
    values = [
        {"community": label, "background": outside, "score": score}
        for label, outside, score in zip(*columns, strict=True)
    ]
    for key, column in found.node_values.items():
        for record, value in zip(values, column[graph.rows].tolist(), strict=True):
            record[key] = value
    if "label" in found.node_values:
        return list(map(_without_empty_label, values))
    return values


def _without_empty_label(values: dict[str, Any]) -> dict[str, Any]:
    if values["label"] is not None:
        return values
    del values["label"]
    return UnnamedNode(values)


def _name_communities(
    records: list[dict[str, Any]], labels: Array, classes: Array, names: list[Any]
) -> Array:
    """Turn the records' classes into names. Returns each node's name, or None.

    A known node keeps its own, even if its community was too small to stay.
    """
    name_of_class = np.fromiter(names, object, len(names))
    class_of_block = np.array([record["label"] for record in records], dtype=int)
    name_of_block = per_node(name_of_class, class_of_block, None)
    for record, name in zip(records, name_of_block, strict=True):
        record["label"] = name
    by_community = per_node(name_of_block, labels, None)
    return np.where(
        classes == BACKGROUND, by_community, per_node(name_of_class, classes, None)
    )


def no_smaller_than(least: int, found: Detection) -> Detection:
    """Move the communities with fewer members to the background."""
    keep = np.array([len(members) >= least for members in found.communities], dtype=bool)
    for members in compress(found.communities, ~keep):
        if found.confidence is not None:
            found.confidence[members] = 1 - found.score[members]
        found.score[members] = 0
    if len(keep) and not keep.any():
        found.details["reason"] = (
            f"The largest community has {max(map(len, found.communities)):,} nodes, and "
            f"min_size is {least:,}. Try a smaller one."
        )
    found.communities = list(compress(found.communities, keep))
    found.statistics = list(compress(found.statistics, keep))
    found.cores = found.cores and list(compress(found.cores, keep))
    return found


def _hubs(matrix: Matrix, labels: Array) -> Array:
    """Mark the background nodes that have many edges, to several communities."""
    degree, hubs = degrees(matrix), np.zeros(len(labels), dtype=bool)
    if labels.max(initial=BACKGROUND) > 0 and matrix.nnz:
        many = (labels == BACKGROUND) & (
            degree >= _MANY_EDGES * np.median(degree[degree > 0])
        )
        edges = matrix[np.flatnonzero(many)].tocoo()
        reached = intersect(edges.row.astype(np.int32), labels[edges.col])
        hubs[many] = np.bincount(parents(reached, edges.row), minlength=many.sum()) > 1
    return hubs


def link_levels(levels: list[CommunityResult]) -> None:
    """Give each community the id of the one in the next level that holds it."""
    for level, above in zip(levels, [*levels[1:], None], strict=False):
        for record, members in zip(level._records, level.communities, strict=True):
            node = next(iter(members))
            record["parent"] = None if above is None else above[node]["community"]


def _records(
    matrix: Matrix, communities: list[Array], engine: Engine
) -> list[dict[str, Any]]:
    members = incidence(communities, matrix.shape[0])
    links, inner = engine.inner_sums(matrix, members)
    strength = strengths(matrix)
    volume = members @ strength
    smaller_side = np.minimum(volume, strength.sum() - volume)
    cut = np.maximum(volume - inner, 0)
    conductance = np.minimum(cut / np.maximum(smaller_side, np.finfo(float).eps), 1)
    return [
        {
            "community": label,
            "size": size,
            "density": float(links[label]) / max(size * (size - 1), 1),
            "conductance": round(float(conductance[label]), 12),
        }
        for label, size in enumerate(map(len, communities))
    ]
