"""Reading the adjacency lists out of networkx graphs and matrices."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import chain, repeat
from operator import methodcaller
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._checks.arguments import warn
from .._checks.data_tables import TWO_READINGS, are_correlations
from .entries import (
    DEFAULT_WEIGHT,
    Entries,
    sides_of,
    warn_of_named_weight,
    warn_of_unknown_weight,
)


def from_networkx(G: nx.Graph, weight: Hashable | None) -> Entries:
    """Read any networkx graph class or view, without a Python loop over edges."""
    nodes = list(G)
    adjacency = dict(G.adjacency())
    # The adjacency of a view filters on every pass, so it is copied.
    rows = [
        row if type(row) is dict else dict(row.items())
        for row in map(adjacency.__getitem__, nodes)
    ]
    indptr = np.cumsum([0, *map(len, rows)])
    neighbours: Iterator[Any] = chain.from_iterable(rows)
    if not all(type(node) is int and node == row for row, node in enumerate(nodes)):
        position = dict(zip(nodes, range(len(nodes)), strict=True))
        neighbours = map(position.__getitem__, neighbours)
    indices = np.fromiter(neighbours, np.int32, indptr[-1])

    attributes = list(chain.from_iterable(map(dict.values, rows)))
    if G.is_multigraph():
        repeats = np.fromiter(map(len, attributes), np.int64, len(attributes))
        indices = np.repeat(indices, repeats)
        indptr = np.concatenate([[0], np.cumsum(repeats)])[indptr]
        attributes = list(chain.from_iterable(map(methodcaller("values"), attributes)))

    weights = None
    if weight is not None and any(weight in data for data in filter(None, attributes)):
        try:
            weights = list(map(dict.get, attributes, repeat(weight), repeat(1)))
        except TypeError:  # a graph class with a mapping of its own
            weights = [data.get(weight, 1) for data in attributes]
    elif attributes:
        warn_of_unknown_weight(weight, lambda: chain.from_iterable(attributes))
    if attributes and weight == DEFAULT_WEIGHT:
        _warn_of_unread(attributes, weights)
    entries = Entries(nodes, indptr, indices, weights, G.is_directed())
    if nodes and "bipartite" in G.nodes[nodes[0]]:
        entries.is_right = sides_of([side for _, side in G.nodes(data="bipartite")])
    return entries


def _warn_of_unread(edges: list[Mapping[Any, Any]], weights: list[Any] | None) -> None:
    """The edges' signs and layers are not passed over in silence."""
    if "sign" in edges[0]:
        foes = (
            i
            for i, own in enumerate(edges)
            if str(own.get("sign")).startswith(("-", "neg"))
        )
        if (foe := next(foes, None)) is not None and not (
            weights and str(weights[foe]).startswith("-")
        ):
            warn(
                "the edges' attribute 'sign' is not read; to let foes repel, "
                'give weight="sign" and negative="repel", or put the signs into the weights'
            )
    if "layer" in edges[0] and any(own.get("layer") != edges[0]["layer"] for own in edges):
        warn(
            "the edges have the attribute 'layer', and the layers are summed; "
            'nx_tightcomm.multilayer_communities(G, layer="layer") weighs them'
        )


def from_matrix(matrix: Any, weight: Hashable | None) -> Entries:
    """Read a scipy sparse or numpy square matrix."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        advice = f"; if this is a table of data, {TWO_READINGS}" * (matrix.ndim == 2)
        raise ValueError(f"an adjacency matrix must be square, not {matrix.shape}{advice}")
    n = matrix.shape[0]
    warn_of_named_weight(weight)
    if sparse.issparse(matrix):
        # These formats pad with zeros, which are not edges of weight 0. Nor is any
        # zero an edge where weights do not count.
        padded = matrix.format in ("bsr", "dia") or weight is None
        rows = sparse.csr_array(matrix, copy=padded)
        if padded:
            rows.eliminate_zeros()
        indptr, indices, values = rows.indptr, rows.indices, rows.data
    else:
        dense = np.asarray(np.ma.filled(matrix, 0))
        tails, indices = np.nonzero(dense != 0)
        indptr, values = np.searchsorted(tails, np.arange(n + 1)), dense[tails, indices]
    weights = None if weight is None else values
    return Entries(range(n), indptr, indices, weights, None, are_correlations(matrix))
