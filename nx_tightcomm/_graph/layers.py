"""From any accepted layers to graphs, and to matrices on the same rows."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from .._checks.frames import is_frame
from .._checks.layers import check_snapshots, in_order
from .._compute.sparse import by_row, from_entries
from .._compute.types import Array, Matrix
from .convert import SparseGraph, library_of, to_sparse_graph
from .entries import Entries


def to_layers(
    layers: Any, layer: Hashable | None, weight: Hashable | None
) -> dict[Any, SparseGraph]:
    """Each layer by its name or its position. ``layer`` says how to split one graph."""
    is_stack = isinstance(layers, np.ndarray) and layers.ndim == 3
    if isinstance(layers, nx.Graph) or library_of(layers) == "igraph":
        graphs = _split(layers, "layer" if layer is None else layer)
    elif is_frame(layers) or is_stack or (layer is not None and isinstance(layers, list)):
        from .tables import layers_of_table  # which loads the reader

        graphs = layers_of_table(layers, layer, weight)
    elif layer is not None:
        raise ValueError(
            "layer is for one graph or one table of edges, and this is neither"
        )
    elif isinstance(layers, Mapping):
        graphs = dict(layers)
    elif isinstance(layers, Sequence) and not isinstance(layers, str):
        graphs = dict(enumerate(layers))
    else:
        raise TypeError(
            "the layers must be a list or a mapping of graphs, or one graph or table of "
            f"edges, not a {type(layers).__name__}; read_layers reads a file"
        )
    if not graphs:
        raise ValueError("there are no layers")
    converted = {}
    for name, G in graphs.items():
        try:
            converted[name] = to_sparse_graph(G, weight)
        except (TypeError, ValueError) as error:
            raise type(error)(f"layer {name!r}: {error}") from None
    return converted


def _split(G: Any, attribute: Hashable) -> dict[Any, Any]:
    """Each layer has the nodes with an edge in it, and those without any edge."""
    if isinstance(G, nx.Graph):
        edges = list(G.edges(data=True))
        nodes: Sequence[Hashable] = list(G)
    else:
        nodes = to_sparse_graph(G, None).nodes
        edges = [(nodes[own.source], nodes[own.target], own.attributes()) for own in G.es]
    names = [data.get(attribute) for *_, data in edges]
    if not any(name is not None for name in names):
        raise ValueError(
            f"no edge has the attribute {attribute!r}; name the one with the layers in "
            "layer=, or give a list of graphs"
        )
    kind = nx.MultiDiGraph if G.is_directed() else nx.MultiGraph
    graphs = {name: kind() for name in names}
    check_snapshots(list(graphs), len(edges))
    for name, (tail, head, data) in zip(names, edges, strict=True):
        graphs[name].add_edges_from([(tail, head, data)])
    linked = {node for edge in edges for node in edge[:2]}
    isolated = [node for node in nodes if node not in linked]
    for own in graphs.values():
        own.add_nodes_from(isolated)
    return {name: graphs[name] for name in in_order(list(graphs))}


def aligned(graphs: Sequence[SparseGraph]) -> tuple[SparseGraph, list[Matrix]]:
    """A graph of all the nodes without edges, and each layer, undirected, on its rows."""
    first = graphs[0].nodes
    nodes = first
    if any(own.nodes != first for own in graphs):
        nodes = list({node: None for own in graphs for node in own.nodes})
    no_edges = Entries(nodes, np.zeros(len(nodes) + 1, int), np.empty(0, int), None, False)
    union = to_sparse_graph(no_edges, None)
    matrices = []
    for own in graphs:
        matrix = own.undirected()
        if own.nodes != nodes:
            rows = rows_in(union, own)
            matrix = from_entries(
                by_row(matrix, rows), rows[matrix.indices], matrix.data, len(nodes)
            )
        matrices.append(matrix)
    return union, matrices


def rows_in(union: SparseGraph, graph: SparseGraph) -> Array:
    """For each row of the graph, that of its node in the union."""
    return np.array([union.row_of[node] for node in graph.names.tolist()], dtype=np.int32)
