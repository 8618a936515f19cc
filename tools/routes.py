"""Seeded graphs, written by every ordinary route: each kind of index, header and ids.

The round-trip test and the comparison with the releases both draw from here.
"""

import csv
import itertools
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
from scipy import io, sparse

_LETTERS = "abcdefghijklmnopqrstuvwxyz"
NAMINGS: dict[str, Callable[[int], Any]] = {
    "words": lambda i: _LETTERS[i % 26] + "ox" * (i // 26),
    "codes": lambda i: f"n{i}",
    "from 0": lambda i: i,
    "from 1": lambda i: i + 1,
    "ids": lambda i: 1000 + 37 * i,
}
_MAX_NODES_IN_WORKBOOKS = 20  # they are slow to write

Content = tuple[int, set[tuple[frozenset[str], float]]]


@dataclass
class Case:
    """Something to read, and the graph that it holds."""

    route: str
    source: Any
    """A path, or an object in memory."""
    truth: nx.Graph


def content(G: nx.Graph) -> Content:
    """The number of nodes, and the weighted edges without their direction."""
    edges = G.edges(data="weight", default=1)
    return len(G), {(frozenset(map(str, ends)), w) for *ends, w in edges if w != 0}


def draw(seed: int, naming: str) -> nx.Graph:
    """A connected graph with whole or decimal weights, its nodes in random order."""
    rng = np.random.default_rng(seed)
    n = int(rng.choice([7, 12, 40]))
    shape = nx.compose(nx.gnm_random_graph(n, 2 * n, seed=seed), nx.path_graph(n))
    G = nx.Graph()
    for u, v in rng.permutation(list(shape.edges)).tolist():
        weight = int(rng.integers(1, 9)) if seed % 2 else round(rng.uniform(0.1, 5), 2)
        G.add_edge(NAMINGS[naming](u), NAMINGS[naming](v), weight=weight)
    return G


def cases(G: nx.Graph, folder: Path) -> Iterator[Case]:
    """The graph by every route. Each file is new, and lies in the folder."""
    numbers = itertools.count()

    def file(write: Callable[[str], Any], suffix: str = "") -> Path:
        path = folder / f"{next(numbers)}{suffix}"
        write(str(path))
        return path

    for table in itertools.chain(_reshaped_tables(G), _other_graphs(G)):
        yield from _saved(table, file)
    for table in itertools.chain(_edge_tables(G), _square_tables(G)):
        yield from _saved(table, file)
        yield from _saved_as_text(table, file)
    yield from _objects(G)
    for route, write in _writers(G).items():
        yield Case(route, file(write), G)
    yield from _bare_matrices(G, file)


def _unweighted(G: nx.Graph) -> nx.Graph:
    return nx.Graph(G.edges())


def _renamed(G: nx.Graph, names: Any) -> nx.Graph:
    return nx.relabel_nodes(G, dict(zip(G, names, strict=True)))


def _edge_tables(G: nx.Graph) -> Iterator[Case]:
    """Each kind of header with each kind of index."""
    edges = nx.to_pandas_edgelist(G)
    m = len(edges)
    unusual = edges.set_axis(["caller", "callee", "weight"], axis=1)
    headers = {
        "usual names": (edges, G),
        "unusual names": (unusual, G),
        "no weights": (unusual[["caller", "callee"]], _unweighted(G)),
        "other numbers": (unusual.rename(columns={"weight": "minutes"}), _unweighted(G)),
        "a column of text": (unusual.assign(kind=np.resize(["call", "text"], m)), G),
        "strands": (edges.assign(strand=np.resize(["+", "-", "+"], m)), G),
        "outcomes": (edges.assign(outcome=np.resize(["pos", "neg"], m)), G),
    }
    days = pd.date_range("2024-01-01", periods=m)
    indexes = {
        "counted rows": pd.RangeIndex(m),
        "rows from 1": pd.RangeIndex(1, m + 1),
        "shuffled rows": pd.Index(np.random.default_rng(0).permutation(m)),
        "filtered rows": pd.Index(3 * np.arange(m) + 2),
        "named rows": pd.Index([f"e{i}" for i in range(m)]),
        "named rows with a title": pd.Index([f"call {i}" for i in range(m)], name="call"),
        "dates": days,
        "dates with a title": days.rename("when"),
        "repeated dates": days[np.arange(m) // 3].rename("date"),
    }
    for header, (frame, truth) in headers.items():
        for index, rows in indexes.items():
            yield Case(f"edges, {header}, {index}", frame.set_axis(rows), truth)
    # A further column may differ between an edge and its mirror image.
    mirrored = edges.rename(columns={"source": "target", "target": "source"})
    for name, (there, back) in {
        "date": ("2020-01", "2020-02"),
        "relation": ("parent", "child"),
    }.items():
        both = [edges.assign(**{name: there}), mirrored.assign(**{name: back})]
        yield Case(f"edges both ways, with a {name}", pd.concat(both, ignore_index=True), G)


def _square_tables(G: nx.Graph) -> Iterator[Case]:
    """Each way to label the rows and the columns, with and without direction."""
    n = len(G)
    undirected = nx.to_pandas_adjacency(G)
    # Each edge points one way, so the graph is the same once direction is ignored.
    upper = np.triu(np.random.default_rng(0).random((n, n)) < 0.5, 1)
    directed = undirected * (upper | np.tril(~upper.T, -1))
    of_r = [f"V{i + 1}" for i in range(n)]
    for kind, square in (("square", undirected), ("directed square", directed)):
        yield Case(f"{kind}, names on both sides", square, G)
        numbered = {
            "counted rows": square.reset_index(drop=True),
            "rows from 1": square.set_axis(range(1, n + 1)),
            "counted columns": square.set_axis(range(n), axis=1),
        }
        for side, frame in numbered.items():
            # If the numbers are the nodes' own, only symmetry tells places from names.
            if kind == "square" or set(frame.index) != set(frame.columns):
                yield Case(f"{kind}, {side}", frame, G)
        yield Case(f"{kind}, R's columns", square.set_axis(of_r, axis=1), G)
        bare = square.set_axis(range(1, n + 1)).set_axis(of_r, axis=1)
        yield Case(f"{kind}, R's rows and columns", bare, _renamed(G, of_r))
        yield Case(f"{kind}, R's syntactic names", square.add_prefix("X"), G)
        yield Case(f"{kind}, a column of notes", square.assign(Note="seen"), G)
    yield Case("square, whole numbers", (undirected > 0).astype(int), _unweighted(G))


def _other_graphs(G: nx.Graph) -> Iterator[Case]:
    """Graphs in which a true end never repeats, or rows and columns are truly two kinds."""
    tree = nx.bfs_tree(G, next(iter(G)))
    rows = [(child, parent, G[parent][child]["weight"]) for parent, child in tree.edges]
    frame = pd.DataFrame(rows, columns=["child", "parent", "weight"])
    truth = nx.from_pandas_edgelist(frame, "child", "parent", "weight")
    yield Case("tree", frame, truth)
    yield Case("tree, the child as the index", frame.set_index("child"), truth)

    visits = nx.to_pandas_edgelist(G)
    visits["source"] = "bee " + visits["source"].astype(str)
    visits["target"] = "herb " + visits["target"].astype(str)
    truth = nx.from_pandas_edgelist(visits, edge_attr="weight")
    crossed = visits.pivot_table("weight", "source", "target", fill_value=0)
    yield Case("two kinds", visits.set_axis(["bee", "herb", "weight"], axis=1), truth)
    yield Case("two kinds, crossed", crossed, truth)
    yield Case("two kinds, bare", crossed.rename_axis(index=None, columns=None), truth)


def _reshaped_tables(G: nx.Graph) -> Iterator[Case]:
    """What pandas makes of the edges and of the square table."""
    edges = nx.to_pandas_edgelist(G)
    square = nx.to_pandas_adjacency(G)
    unusual = edges.rename(columns={"source": "p", "target": "q"})
    grouped = edges.groupby(["source", "target"])
    crossed = {"index": "source", "columns": "target", "values": "weight"}
    frames = {
        "shuffled": edges.sample(frac=1, random_state=0),
        "unusual and shuffled": unusual.sample(frac=1, random_state=0),
        "no names": pd.DataFrame(list(G.edges(data="weight"))),
        "one end as the index": edges.set_index("source"),
        "one unusual end as the index": unusual.set_index("p"),
        "both ends as the index": unusual.set_index(["p", "q"]),
        "reset twice": edges.reset_index().reset_index(),
        "categorical": edges.astype({"source": "category"}),
        "nullable": edges.convert_dtypes(),
        "objects": edges.astype(object),
        "grouped": grouped.agg(weight=("weight", "sum"), n=("weight", "size")),
        "grouped twice": grouped.agg({"weight": ["sum", "count"]}),
        "pivot": edges.pivot(**crossed),
        "pivot with zeros": edges.pivot_table(**crossed, fill_value=0),
        "pivot of a list": edges.pivot_table(**crossed | {"values": ["weight"]}),
        "margins": edges.pivot_table(**crossed, aggfunc="sum", margins=True),
        "crosstab": pd.crosstab(edges.source, edges.target, edges.weight, aggfunc="sum"),
        "square, named": square.rename_axis("node"),
        "square, reset": square.reset_index(),
        "square, columns sorted": square.sort_index(axis=1),
        "square, blanks": square.where(square > 0),
        "stacked": square.stack().reset_index(),
        "melted": square.reset_index().melt("index"),
    }
    return (Case(route, frame, G) for route, frame in frames.items())


def _saved(table: Case, file: Callable[..., Path]) -> Iterator[Case]:
    """A frame as it is, and in the forms that keep its index."""
    frame = table.source
    sources = {"frame": frame, "CSV": file(frame.to_csv)}
    mixes_types = any(
        "mixed" in labels.inferred_type and labels.nlevels == 1
        for labels in (frame.index, frame.columns)
    )
    if not mixes_types:  # which Arrow refuses
        sources["pyarrow"] = pa.Table.from_pandas(frame)
        sources["Parquet"] = file(frame.to_parquet)
    if len(table.truth) < _MAX_NODES_IN_WORKBOOKS:
        sources["xlsx"] = file(frame.to_excel, ".xlsx")
    for form, source in sources.items():
        yield Case(f"{table.route}, {form}", source, table.truth)


def _saved_as_text(table: Case, file: Callable[..., Path]) -> Iterator[Case]:
    """As R writes a frame, with tabs, and with the index as an ordinary column."""
    write = table.source.to_csv
    quoted = csv.QUOTE_NONNUMERIC
    writers = {
        "TSV": partial(write, sep="\t"),
        "write.csv": partial(write, quoting=quoted),
        "write.table": partial(write, sep=" ", quoting=quoted, index_label=False),
        "index reset": partial(table.source.reset_index().to_csv, index=False),
    }
    for form, writer in writers.items():
        yield Case(f"{table.route}, {form}", file(writer), table.truth)


def _objects(G: nx.Graph) -> Iterator[Case]:
    edges = nx.to_pandas_edgelist(G)
    polars = pl.from_pandas(edges)
    arrow_groups = pa.table(edges).group_by(["source", "target"])
    sources = {
        "Series": edges.groupby(["source", "target"]).weight.sum(),
        "lazy": polars.lazy(),
        "polars' pivot": polars.pivot("target", index="source"),
        "polars' square": pl.from_pandas(nx.to_pandas_adjacency(G)),
        "arrow's groups": arrow_groups.aggregate([("weight", "sum")]),
        "tuples": list(G.edges(data=True)),
        "tuples with keys": list(nx.MultiGraph(G).edges(keys=True, data=True)),
    }
    return (Case(route, source, G) for route, source in sources.items())


def _writers(G: nx.Graph) -> dict[str, Callable[[str], Any]]:
    """What pandas, polars, Arrow, igraph and networkx can write."""
    edges = nx.to_pandas_edgelist(G)
    square = nx.to_pandas_adjacency(G)
    polars = pl.from_pandas(edges)
    named = ((str(u), str(v), w) for u, v, w in G.edges(data="weight"))
    graph = igraph.Graph.TupleList(named, weights=True)
    graph.vs["id"] = graph.vs["name"]
    writers = {
        "no index": partial(edges.to_csv, index=False),
        "no header": partial(edges.to_csv, index=False, header=False),
        "no header, an index": partial(edges.to_csv, header=False),
        "German": partial(edges.to_csv, sep=";", decimal=","),
        "three decimals": partial(edges.to_csv, sep="\t", float_format="%.3f"),
        "square without rows": partial(square.to_csv, index=False),
        "square without columns": partial(square.to_csv, header=False),
        "square in spaces": partial(square.to_csv, sep=" "),
        "to_string": edges.to_string,
        "to_html": edges.to_html,
        "to_feather": edges.to_feather,
        "to_pickle": edges.to_pickle,
        "polars' CSV": polars.write_csv,
        "polars' JSON": polars.write_json,
        "polars' lines": polars.write_ndjson,
        "polars' Parquet": polars.write_parquet,
        "arrow's CSV": partial(pa.csv.write_csv, pa.table(edges)),
        "ncol": graph.write_ncol,
        "lgl": graph.write_lgl,
        "igraph's GraphML": graph.write_graphml,
        "igraph's GML": partial(graph.write_gml, ids=list(range(len(G)))),
        "igraph's Pajek": graph.write_pajek,
        "igraph's LEDA": graph.write_leda,
        "igraph's DOT": graph.write_dot,
        "igraph's DIMACS": lambda path: graph.write_dimacs(path, 0, 1, "weight"),
    }
    for orient in ("records", "split", "index", "columns", "values", "table"):
        writers[f"JSON {orient}"] = partial(edges.to_json, orient=orient)
        writers[f"square JSON {orient}"] = partial(square.to_json, orient=orient)
    kinds = "edgelist weighted_edgelist multiline_adjlist graphml gexf gml pajek"
    for kind in kinds.split():
        writers[kind] = partial(getattr(nx, f"write_{kind}"), G)
    for mark in ",\t":
        writers[f"edgelist {mark!r}"] = partial(nx.write_edgelist, G, delimiter=mark)
    documents = {
        "node-link data": nx.node_link_data(G, edges="edges"),
        "adjacency data": nx.adjacency_data(G),
        "Cytoscape's data": nx.cytoscape_data(G),
        "dict of dicts": nx.to_dict_of_dicts(G),
    }
    for route, document in documents.items():
        writers[route] = partial(_write_json, document)
    return writers


def _write_json(document: Any, path: str) -> None:
    Path(path).write_text(json.dumps(document), encoding="utf-8")


def _bare_matrices(G: nx.Graph, file: Callable[..., Path]) -> Iterator[Case]:
    """These lose the nodes' names."""
    matrix = nx.to_scipy_sparse_array(G)
    from_0 = _renamed(G, range(len(G)))
    from_1 = _renamed(G, range(1, len(G) + 1))
    yield Case("npz", file(partial(sparse.save_npz, matrix=matrix), ".npz"), from_0)
    yield Case("savetxt", file(partial(np.savetxt, X=matrix.toarray())), from_1)
    yield Case("savemat", file(partial(io.savemat, mdict={"A": matrix}), ".mat"), from_1)
    unsigned = matrix.astype(np.uint32) if matrix.dtype.kind == "i" else matrix
    forms = {"sparse": matrix, "dense": matrix.toarray(), "unsigned": unsigned}
    for form, own in forms.items():
        yield Case(f"mmwrite {form}", file(partial(io.mmwrite, a=own), ".mtx"), from_1)
