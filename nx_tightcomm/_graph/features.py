"""From what is known about the nodes to one sparse matrix with named columns."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._checks.annotated import in_memory, is_annotated
from .._checks.frames import categorical_columns, is_frame
from .._checks.values import as_text, is_missing, is_numeric
from .._compute.types import Array, Features, Matrix
from .convert import Routed, SparseGraph, library_of
from .node_frames import nodes_and_columns

_Columns = tuple[Any, list[Any]]


class NamedColumns(dict[str, Any]):
    """Columns in the order of the graph's nodes, as the command has them."""


def to_features(features: Any, G: Any, graph: SparseGraph) -> Features:
    """One row for each row of the graph's matrix. NaN stands for a missing number."""
    n = len(graph.nodes)
    features = features.to_frame() if hasattr(features, "to_frame") else features
    if sparse.issparse(features) or is_numeric(features):
        matrix, names = _of_matrix(features)
    else:
        if isinstance(features, NamedColumns):
            columns: dict[Any, Any] = features
        elif is_frame(features):
            columns = _of_frame(features, graph)
        elif names_attributes(features):
            columns = attribute_columns(features, G)
        elif not isinstance(features, list | tuple | np.ndarray):
            raise TypeError(
                "features must be names of node attributes, a data frame or a matrix, "
                f"not a {type(features).__name__}"
            )
        else:
            columns = dict(
                enumerate(np.array(features, dtype=object).reshape(len(features), -1).T)
            )
        if not columns:
            raise ValueError("features has no columns")
        blocks = [_encoded(name, values) for name, values in columns.items()]
        matrix = sparse.hstack([block for block, _ in blocks], format="csr")
        names = [name for _, own in blocks for name in own]
    if matrix.shape[0] != n:
        raise ValueError(f"features has {matrix.shape[0]:,} rows for {n:,} nodes")
    if len(infinite := np.flatnonzero(np.isinf(matrix.data))):
        row = np.searchsorted(matrix.indptr, infinite[0], side="right") - 1
        name = names[matrix.indices[infinite[0]]]
        raise ValueError(f"feature {name!r} of node {graph.nodes[row]!r} is infinite")
    return Features(sparse.csr_array(matrix)[np.argsort(graph.rows)], names)


def names_attributes(features: Any) -> bool:
    """Whether this is the name of a node attribute, or a list of such names."""
    if isinstance(features, list | tuple | set):
        return not any(isinstance(row, list | np.ndarray) for row in features)
    return isinstance(features, str | int)


def _of_matrix(features: Any) -> _Columns:
    if features.ndim not in (1, 2):
        raise ValueError(
            f"features must have a row for each node, not shape {features.shape}"
        )
    if np.ma.isMaskedArray(features):
        features = np.ma.filled(features.astype(float), np.nan)
    columns = features.reshape(-1, 1) if features.ndim == 1 else features
    matrix: Matrix = sparse.csr_array(columns, dtype=float, copy=True)
    matrix.sum_duplicates()
    return matrix, list(range(matrix.shape[1]))


def _of_frame(frame: Any, graph: SparseGraph) -> dict[Any, Array]:
    """Joined by its nodes or, where it has only row numbers, in the graph's order."""
    nodes = graph.nodes
    index, columns = nodes_and_columns(frame, graph)
    for name in categorical_columns(frame) & columns.keys():
        columns[name] = np.array(list(map(as_text, columns[name])), dtype=object)
    row = {name: i for i, name in enumerate(index or ())}
    if index is not None and len(row) < len(index):
        raise ValueError("the index of features names a node more than once")
    rows = np.array([row.get(node, -1) for node in nodes], dtype=int)
    if index is None or (index == list(range(len(index))) and (rows < 0).any()):
        return columns
    if len(rows) and (rows < 0).all():
        raise ValueError(
            "the index of features names no node of the graph: it starts with "
            f"{index[:3]}, and the nodes with {list(nodes[:3])}"
        )
    return {
        name: np.where(rows >= 0, values.astype(object)[rows], np.nan)
        for name, values in columns.items()
    }


def attribute_columns(names: Any, G: Any) -> dict[Any, list[Any]]:
    """The values of node attributes, or of AnnData's ``obs``, in the order of the nodes."""
    G = G.graph if isinstance(G, Routed) else G
    names = (
        list(names)
        if isinstance(names, Iterable) and not isinstance(names, str)
        else [names]
    )
    if isinstance(G, nx.Graph):
        known = {name for _, attributes in G.nodes(data=True) for name in attributes}
    elif is_annotated(G):
        known = set(G.obs.columns)
    else:
        known = set(G.vs.attributes()) if library_of(G) == "igraph" else set()
    for name in names:
        if not isinstance(name, Hashable) or name not in known:
            listed = ", ".join(sorted(map(repr, known))) or "none"
            raise ValueError(
                f"no node has the attribute {name!r}; the attributes are: {listed}"
            )
    if isinstance(G, nx.Graph):
        return {name: [value for _, value in G.nodes(data=name)] for name in names}
    if is_annotated(G):
        return {name: _obs_column(in_memory(G.obs)[name]) for name in names}
    return {name: G.vs[name] for name in names}


def _obs_column(column: Any) -> list[Any]:
    """Categories come as text, so that numbered ones are not taken for amounts."""
    is_categorical = column.dtype.name == "category"
    return list(map(as_text, column)) if is_categorical else column.tolist()


def _encoded(name: Any, values: Any) -> _Columns:
    """Numbers as they are; a column for each place of a vector, and for each category."""
    if is_numeric(values):
        return sparse.csr_array(values.astype(float)[:, None]), [name]
    parts: dict[Any, int] = {}
    entries, missing = [], []
    for row, value in enumerate(values):
        if is_missing(value):
            missing.append(row)
        for part, number in _parts(value):
            entries.append((row, parts.setdefault(part, len(parts)), number))
    numeric = [column for (kind, _), column in parts.items() if kind != "="]
    entries += [(row, column, np.nan) for row in missing for column in numeric]
    rows, columns, numbers = np.array(entries, dtype=float).reshape(-1, 3).T
    places = rows.astype(int), columns.astype(int)
    matrix = sparse.csr_array((numbers, places), shape=(len(values), len(parts)))
    forms = {"": "{}", "[]": "{}[{}]", "=": "{}={}"}
    return matrix, [
        forms[kind].format(name, part) if kind else name for kind, part in parts
    ]


def _parts(value: Any) -> list[tuple[tuple[str, Any], float]]:
    if is_missing(value):
        return []
    if isinstance(value, Real | np.bool_):
        return [(("", None), float(value))]
    if isinstance(value, Mapping):  # words and their counts
        return [(("=", key), float(count)) for key, count in value.items()]
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [(("=", value), 1.0)]
    items = sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)
    if not isinstance(value, set | frozenset) and all(isinstance(x, Real) for x in items):
        return [(("[]", place), float(x)) for place, x in enumerate(items)]
    return [(("=", item), 1.0) for item in items]
