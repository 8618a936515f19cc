"""From a source's records to a simple graph."""

from contextlib import suppress
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from .._checks.data_tables import CORRELATIONS
from .._checks.memory import check_memory
from .._checks.values import simplified
from .._compute.compile import kernel, prefetch
from .._compute.sparse import blocks_of, grouped
from .._compute.types import Array
from .records import NODE_BYTES, Records, option

_NETWORKX_EDGE_BYTES = 400


@dataclass
class Edges:
    """Each edge once, in the source's order."""

    records: Records
    ends: Array
    weights: Array | None
    """None if all are 1."""
    record: Array
    """The first record of each edge."""
    directed: bool

    def to_networkx(self) -> nx.Graph:
        """The graph that ``read_graph`` returns."""
        records, names = self.records, self.records.names
        needed = _NETWORKX_EDGE_BYTES * len(self.ends) + NODE_BYTES * len(names)
        check_memory(needed, f"a networkx graph of {len(self.ends):,} edges")
        G = nx.DiGraph() if self.directed else nx.Graph()
        G.add_nodes_from((name, records.node_data.get(name, {})) for name in names)
        if records.has_sides and (is_right := records.is_right) is not None:
            nx.set_node_attributes(
                G, dict(zip(names, map(int, is_right), strict=True)), "bipartite"
            )
        # Filling the adjacency directly takes a third of the time of add_edges_from.
        outgoing = list(G._adj.values())
        incoming = list(G._pred.values()) if self.directed else outgoing
        totals = np.ones(len(self.ends)) if self.weights is None else self.weights
        # Without weights, only the repeated edges get one.
        least = 1 if records.weights is None or records.are_counts else -np.inf
        for tail, head, total in zip(*self.ends.T.tolist(), totals.tolist(), strict=True):
            data = {"weight": total} if total > least else {}
            outgoing[tail][names[head]] = incoming[head][names[tail]] = data

        G.graph.update(format=records.format, records=len(records.ends))
        if records.weight_name is not None:
            G.graph["weight_column"] = records.weight_name
        elif records.unused:
            G.graph["numeric_columns"] = ", ".join(records.unused)
        if records.encoding is not None:
            G.graph["encoding"] = records.encoding
        return G


class DirectionError(ValueError):
    """An edge and its mirror image differ, and nobody says whether direction counts."""


def simple_edges(records: Records, directed: bool | None, negative: str) -> Edges:
    """Repeated records add up, but an undirected edge and its mirror image count once."""
    if len(records.layer_names) > 1:
        # Beside a mere date or kind of tie, a pair that is listed both ways is one edge.
        if records.layer_column and "layer" not in simplified(records.layer_column):
            with suppress(DirectionError):
                return simple_edges(replace(records, layer_names=[]), directed, negative)
        return _sum_of_layers(records, directed, negative)
    directed = records.directed if directed is None else directed
    records, record, weights = usable_records(records, negative)
    ends = records.ends if len(record) == len(records.ends) else records.ends[record]
    if directed and records.both_ways is not None:
        back = np.flatnonzero(records.both_ways[record] & (ends[:, 0] != ends[:, 1]))
        record, ends = np.append(record, record[back]), np.vstack([ends, ends[back, ::-1]])
        weights = None if weights is None else np.append(weights, weights[back])

    tails, heads = ends.T
    pair = (tails, heads) if directed else (np.minimum(*ends.T), np.maximum(*ends.T))
    later, first = _repeats(*pair, len(records.names))
    if not len(later):
        return Edges(records, ends, weights, record, bool(directed))
    # Only the edges with several records need any sums.
    is_first = np.ones(len(ends), dtype=bool)
    is_first[later] = False
    repeated, edge = np.unique(first, return_inverse=True)
    values = np.ones(len(ends)) if weights is None else weights.astype(float)
    back = tails[later] != tails[first]
    forward = values[repeated] + np.bincount(edge, values[later] * ~back)
    backward = np.bincount(edge, values[later] * back)
    is_forward = np.abs(forward) >= np.abs(backward)
    totals = np.where(is_forward, forward, backward)
    least = np.where(is_forward, backward, forward)
    if weights is not None and not records.are_counts:
        differing = (least != 0) & (np.abs(totals - least) > 1e-9 * np.abs(totals))
        if differing.any() and directed is None:
            bad = int(record[later[back & (edge == np.argmax(differing))].min()])
            tail, head = (records.names[end] for end in records.ends[bad])
            raise DirectionError(
                f"{records.place(bad)} lists {head!r} and {tail!r} the other way round "
                f"with another weight; keep both with {option('directed', True)}, or add "
                f"them up with {option('directed', False)}"
            )
        totals += least * differing
    values[repeated] = totals
    uniform = weights is None and totals.max() == 1
    return Edges(
        records,
        np.compress(is_first, ends, axis=0),
        None if uniform else values[is_first],
        record[is_first],
        bool(directed),
    )


def _sum_of_layers(records: Records, directed: bool | None, negative: str) -> Edges:
    """An edge and its mirror image count once only within one layer."""
    records = _with_two_sides(records) if records.two_sided else records
    assert records.layers is not None
    rows = blocks_of(records.layers + 1)
    flat = replace(records, layers=None, layer_names=[], edge_data={})
    parts = [simple_edges(flat.only(own), directed, negative) for own in rows]
    record = np.concatenate(
        [own[part.record] for own, part in zip(rows, parts, strict=True)]
    )
    order = np.argsort(record, kind="stable")
    ends = np.vstack([part.ends for part in parts])[order]
    weights = [
        np.ones(len(own.ends)) if own.weights is None else own.weights for own in parts
    ]
    is_directed = parts[0].directed
    pairs = ends if is_directed else np.sort(ends, axis=1)
    later, first = _repeats(pairs[:, 0], pairs[:, 1], len(records.names))
    totals = np.concatenate(weights)[order]
    np.add.at(totals, first, totals[later])
    kept = np.delete(np.arange(len(ends)), later)
    is_uniform = records.weights is None and totals.max(initial=1) == 1
    return Edges(
        records,
        ends[kept],
        None if is_uniform else totals[kept],
        record[order][kept],
        is_directed,
    )


def usable_records(records: Records, negative: str) -> tuple[Records, Array, Array | None]:
    """The records with two kinds of node apart, those that stay, and their weights."""
    records = _with_two_sides(records) if records.two_sided else records
    return records, *_without_negatives(records, negative)


def _repeats(tails: Array, heads: Array, n: int) -> tuple[Array, Array]:
    """The records whose pair has stood before, and where it stood first."""
    indptr, places, others = grouped(tails, heads, n)
    count = _list_repeats(indptr, places, others, np.full((n, 2), -1, dtype=np.int32))
    return places[:count], others[:count]


@kernel
def _list_repeats(indptr: Array, places: Array, others: Array, seen: Array) -> int:
    """The lists overwrite what has been read."""
    count = 0
    for node in range(len(seen)):
        for p in range(indptr[node], indptr[node + 1]):
            prefetch(seen, 2 * others[min(p + 16, len(others) - 1)])
            other = others[p]
            if seen[other, 0] == node:
                places[count], others[count] = places[p], seen[other, 1]
                count += 1
            else:
                seen[other, 0], seen[other, 1] = node, places[p]
    return count


def _without_negatives(records: Records, negative: str) -> tuple[Array, Array | None]:
    """The records that stay, and their weights."""
    record, weights = np.arange(len(records.ends), dtype=np.int32), records.weights
    if weights is None or negative == "repel" or not (below := weights < 0).any():
        return record, weights
    if negative == "error":
        bad = int(np.argmax(below))
        what = f"the negative weight '{weights[bad]:g}'"
        if records.sign_column:
            what = f"a negative sign under {records.sign_column!r}"
        raise ValueError(
            f"{records.place(bad)} has {what}; leave such "
            f"edges out with {option('negative', 'drop')}, take their size with "
            f"{option('negative', 'abs')}, read them as hostile ties with "
            f"{option('negative', 'repel')}, or ignore weights with "
            + option("weight", None)
            + f". {CORRELATIONS}" * records.are_correlations
        )
    return (
        (record, np.abs(weights))
        if negative == "abs"
        else (record[~below], weights[~below])
    )


def _with_two_sides(records: Records) -> Records:
    sided = (2 * records.ends + np.arange(2, dtype=np.int32)).ravel()
    nodes, first, number = np.unique(sided, return_index=True, return_inverse=True)
    order = np.argsort(first)
    names = [
        f"{'right' if node % 2 else 'left'} {records.names[node // 2]}"
        for node in nodes[order].tolist()
    ]
    ends = np.argsort(order).astype(np.int32)[number].reshape(-1, 2)
    return replace(
        records, names=names, ends=ends, directed=False, two_sided=False, has_sides=True
    )
