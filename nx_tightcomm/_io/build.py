"""From a file's records to a simple graph."""

from collections import defaultdict
from itertools import chain, count

import networkx as nx
import numpy as np

from .._compute.types import Array
from .records import Records


def build_graph(records: Records, directed: bool | None) -> nx.Graph:
    """Repeated records add up, but an undirected edge and its mirror image count once."""
    directed = records.directed if directed is None else directed
    number: dict[str, int] = defaultdict(count().__next__)
    ends = chain.from_iterable(zip(records.tails, records.heads, strict=True))
    numbers = np.fromiter(map(number.__getitem__, chain(records.nodes, ends)), np.int64)
    names, pairs = list(number), numbers[len(records.nodes) :].reshape(-1, 2)
    first, totals = _merge_repeats(records, pairs, directed)

    G = nx.DiGraph() if directed else nx.Graph()
    G.add_nodes_from((name, records.nodes.get(name, {})) for name in names)
    # Filling the adjacency directly takes a third of the time of add_edges_from.
    outgoing = list(G._adj.values())
    incoming = list(G._pred.values()) if directed else outgoing
    least = 1 if records.weights is None else -1  # without weights, only repeats get one
    for tail, head, total in zip(*pairs[first].T.tolist(), totals.tolist(), strict=True):
        data = {"weight": total} if total > least else {}
        outgoing[tail][names[head]] = incoming[head][names[tail]] = data

    G.graph.update(format=records.format, records=len(pairs))
    if records.weight_name is not None:
        G.graph["weight_column"] = records.weight_name
    elif records.unused:
        G.graph["numeric_columns"] = ", ".join(records.unused)
    return G


def _merge_repeats(
    records: Records, pairs: Array, directed: bool | None
) -> tuple[Array, Array]:
    """The first record of each edge, in the file's order, and the edge's weight."""
    weights = np.ones(len(pairs)) if records.weights is None else records.weights
    mirrored = (pairs[:, 0] > pairs[:, 1]) & (not directed)
    keys = np.where(mirrored[:, None], pairs[:, ::-1], pairs) @ [2**32, 1]
    _, first, edge = np.unique(keys, return_index=True, return_inverse=True)
    forward, backward = (
        np.bincount(edge, weights * side) for side in (~mirrored, mirrored)
    )
    differing = (forward > 0) & (backward > 0) & ~np.isclose(forward, backward, 1e-9, 0)
    differing &= records.weights is not None
    if differing.any() and directed is None:
        later = int(np.argmax(differing[edge] & (mirrored != mirrored[first][edge])))
        raise ValueError(
            f"{records.place(later)} lists {records.heads[later]!r} and "
            f"{records.tails[later]!r} the other way round with another weight; keep both "
            "with directed=True (--directed), or add them up with "
            "directed=False (--no-directed)"
        )
    order = np.argsort(first)
    totals = np.where(differing, forward + backward, np.maximum(forward, backward))
    return first[order], totals[order]
