"""From any accepted layers to graphs, and to matrices on the same rows."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import repeat
from operator import add
from typing import Any

import networkx as nx
import numpy as np

from .._checks.arguments import NEGATIVE, check_choice
from .._checks.frames import is_dask_frame, is_frame
from .._checks.layers import arranged
from .._compute.sparse import by_row, from_entries, with_values
from .._compute.types import Array, Matrix
from .convert import SparseGraph, library_of, to_sparse_graph
from .entries import Entries


def to_layers(
    layers: Any,
    layer: Hashable | None,
    weight: Hashable | None,
    negative: str,
    every: Any = None,
    are_times: bool = False,
) -> dict[Any, SparseGraph]:
    """Each layer by its name or position. ``layer`` and ``every`` split one graph."""
    check_choice("negative", negative, NEGATIVE)
    is_stack = isinstance(layers, np.ndarray) and layers.ndim == 3
    is_table = is_frame(layers) or is_dask_frame(layers) or is_stack
    if isinstance(layers, nx.Graph) or library_of(layers) == "igraph":
        graphs = _split(layers, "layer" if layer is None else layer, every, are_times)
    elif is_table or (layer is not None and isinstance(layers, list)):
        from .tables import layers_of_table  # which loads the reader

        graphs = layers_of_table(layers, layer, weight, negative, every, are_times)
    elif layer is not None or every is not None:
        raise ValueError(
            f"{'every' if layer is None else 'layer'} is for one graph or one table of "
            "edges, and this is neither"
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
            converted[name] = to_sparse_graph(G, weight, negative)
        except (TypeError, ValueError) as error:
            raise type(error)(f"layer {name!r}: {error}") from None
    return converted


def _split(G: Any, attribute: Hashable, every: Any, are_times: bool) -> dict[Any, Any]:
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
    distinct = list(dict.fromkeys(names))
    layers, places = arranged(distinct, len(edges), every, are_times)
    place_of = dict(zip(distinct, places, strict=True))
    graphs = {name: kind() for name in layers}
    for name, (tail, head, data) in zip(names, edges, strict=True):
        graphs[layers[place_of[name]]].add_edges_from([(tail, head, data)])
    linked = {node for edge in edges for node in edge[:2]}
    isolated = [node for node in nodes if node not in linked]
    for own in graphs.values():
        own.add_nodes_from(isolated)
    return graphs


def aligned(graphs: Sequence[SparseGraph]) -> tuple[SparseGraph, list[Matrix]]:
    """A graph of all the nodes without edges, and each layer, undirected, on its rows."""
    first = graphs[0].nodes
    nodes = first
    if any(own.nodes != first for own in graphs):
        nodes = list({node: None for own in graphs for node in own.nodes})
    no_edges = Entries(nodes, np.zeros(len(nodes) + 1, int), np.empty(0, int), None, False)
    union = to_sparse_graph(no_edges, None)
    return union, [_on_rows_of(union, own, own.undirected()) for own in graphs]


def summed_foes(
    union: SparseGraph, graphs: Iterable[SparseGraph], weights: Array | None
) -> Matrix | None:
    """The negative edges of all layers, each with a mean of 1 or of its given weight."""
    terms = [
        _on_rows_of(union, own, own.foes) * np.float32(weight / own.foes.data.mean())
        for own, weight in zip(
            graphs, repeat(1) if weights is None else weights, strict=False
        )
        if own.foes is not None and weight > 0
    ]
    if not terms:
        return None
    total = reduce(add, terms)
    return with_values(total, total.data / total.data.max())


def _on_rows_of(union: SparseGraph, graph: SparseGraph, matrix: Matrix) -> Matrix:
    if graph.nodes == union.nodes:
        return matrix
    rows = rows_in(union, graph)
    return from_entries(
        by_row(matrix, rows), rows[matrix.indices], matrix.data, len(union.nodes)
    )


def rows_in(union: SparseGraph, graph: SparseGraph) -> Array:
    """For each row of the graph, that of its node in the union."""
    return np.array([union.row_of[node] for node in graph.names.tolist()], dtype=np.int32)
