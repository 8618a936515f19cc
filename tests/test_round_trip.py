"""A graph that is written by any ordinary route is read back, or refused with a cause."""

import json
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import pytest
from scipy import io, sparse

from nx_tightcomm import read_graph

NAMINGS = {
    "words": lambda i: "abcdefghijklmnopqrstuvwxyz"[i % 26] + "ox" * (i // 26),
    "from 0": lambda i: i,
    "from 1": lambda i: i + 1,
    "ids": lambda i: 1000 + 37 * i,
}


def draw(seed, naming):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([7, 12, 40]))
    shape = nx.compose(nx.gnm_random_graph(n, 2 * n, seed=seed), nx.path_graph(n))
    G = nx.Graph()
    for u, v in rng.permutation(list(shape.edges)).tolist():
        weight = int(rng.integers(1, 9)) if seed % 2 else round(rng.uniform(0.1, 5), 2)
        G.add_edge(NAMINGS[naming](u), NAMINGS[naming](v), weight=weight)
    return G


def frames(G):
    """Tables that hold the graph with its weights."""
    E, S = nx.to_pandas_edgelist(G), nx.to_pandas_adjacency(G)
    pairs, unusual = ["source", "target"], E.rename(columns={"source": "p", "target": "q"})
    crossed = {"index": "source", "columns": "target", "values": "weight"}
    yield "edges", E
    yield "shuffled", E.sample(frac=1, random_state=0)
    yield "unusual names", unusual
    yield "unusual and shuffled", unusual.sample(frac=1, random_state=0)
    yield "no names", pd.DataFrame(list(G.edges(data="weight")))
    yield "edge ids", unusual.set_axis([f"e{i}" for i in E.index])
    yield "one end as the index", E.set_index("source")
    yield "both ends as the index", unusual.set_index(["p", "q"])
    yield "reset twice", E.reset_index().reset_index()
    yield "categorical", E.astype({"source": "category"})
    yield "nullable", E.convert_dtypes()
    yield "objects", E.astype(object)
    yield "grouped", E.groupby(pairs).agg(weight=("weight", "sum"), n=("weight", "size"))
    yield "grouped twice", E.groupby(pairs).agg({"weight": ["sum", "count"]})
    yield "pivot", E.pivot(**crossed)
    yield "pivot with zeros", E.pivot_table(**crossed, fill_value=0)
    yield "pivot of a list", E.pivot_table(**crossed | {"values": ["weight"]})
    yield "margins", E.pivot_table(**crossed, aggfunc="sum", margins=True)
    yield "crosstab", pd.crosstab(E.source, E.target, E.weight, aggfunc="sum")
    yield "square", S
    yield "square, named", S.rename_axis("node")
    yield "square, reset", S.reset_index()
    yield "square, columns sorted", S.sort_index(axis=1)
    yield "square, blanks", S.where(S > 0)
    yield "stacked", S.stack().reset_index()
    yield "melted", S.reset_index().melt("index")


def sources(G, path):
    """Each route's name, what there is to read, and the nodes' names if they are lost."""

    def file(write, suffix=""):
        write(str(path.with_suffix(suffix)))
        return path.with_suffix(suffix)

    for name, frame in frames(G):
        yield name, frame, None
        if name != "margins" or isinstance(frame.index[0], str):  # Arrow mixes no types
            yield f"{name}, pyarrow", pa.Table.from_pandas(frame), None
            yield f"{name}, Parquet", file(frame.to_parquet), None
        yield f"{name}, CSV", file(frame.to_csv), None
        if len(G) < 20:
            yield f"{name}, xlsx", file(frame.to_excel, ".xlsx"), None
    E, S = nx.to_pandas_edgelist(G), nx.to_pandas_adjacency(G)
    polars, arrow = pl.from_pandas(E), pa.table(E)
    yield "Series", E.groupby(["source", "target"]).weight.sum(), None
    yield "lazy", polars.lazy(), None
    yield "polars' pivot", polars.pivot("target", index="source"), None
    yield "polars' square", pl.from_pandas(S), None
    yield (
        "arrow's groups",
        arrow.group_by(["source", "target"]).aggregate([("weight", "sum")]),
        None,
    )
    yield "tuples", list(G.edges(data=True)), None
    yield "tuples with keys", list(nx.MultiGraph(G).edges(keys=True, data=True)), None
    graph = igraph.Graph.TupleList(
        ((str(u), str(v), w) for u, v, w in G.edges(data="weight")), weights=True
    )
    graph.vs["id"] = graph.vs["name"]
    writers = {
        "no header": lambda p: E.to_csv(p, index=False, header=False),
        "no header, an index": lambda p: E.to_csv(p, header=False),
        "German": lambda p: E.to_csv(p, sep=";", decimal=","),
        "three decimals": lambda p: E.to_csv(p, sep="\t", float_format="%.3f"),
        "square without rows": lambda p: S.to_csv(p, index=False),
        "square without columns": lambda p: S.to_csv(p, header=False),
        "square in spaces": lambda p: S.to_csv(p, sep=" "),
        "to_string": E.to_string,
        "to_html": E.to_html,
        "to_feather": E.to_feather,
        "to_pickle": E.to_pickle,
        "polars' CSV": polars.write_csv,
        "polars' JSON": polars.write_json,
        "polars' lines": polars.write_ndjson,
        "polars' Parquet": polars.write_parquet,
        "arrow's CSV": lambda p: pa.csv.write_csv(arrow, p),
        "ncol": graph.write_ncol,
        "lgl": graph.write_lgl,
        "igraph's GraphML": graph.write_graphml,
        "igraph's GML": lambda p: graph.write_gml(p, ids=list(range(len(G)))),
        "igraph's Pajek": graph.write_pajek,
        "igraph's LEDA": graph.write_leda,
        "igraph's DOT": graph.write_dot,
        "igraph's DIMACS": lambda p: graph.write_dimacs(p, 0, 1, "weight"),
    }
    for orient in ("records", "split", "index", "columns", "values", "table"):
        writers[f"JSON {orient}"] = lambda p, o=orient: E.to_json(p, orient=o)
        writers[f"square JSON {orient}"] = lambda p, o=orient: S.to_json(p, orient=o)
    for kind in (
        "edgelist",
        "weighted_edgelist",
        "multiline_adjlist",
        "graphml",
        "gexf",
        "gml",
        "pajek",
    ):
        writers[kind] = lambda p, k=kind: getattr(nx, f"write_{k}")(G, p)
    for mark in ",\t":
        writers[f"edgelist {mark!r}"] = lambda p, m=mark: nx.write_edgelist(
            G, p, delimiter=m
        )
    documents = (
        nx.node_link_data(G, edges="edges"),
        nx.adjacency_data(G),
        nx.cytoscape_data(G),
    )
    for i, document in enumerate([*documents, nx.to_dict_of_dicts(G)]):
        writers[f"document {i}"] = lambda p, d=document: path.write_text(json.dumps(d))
    for name, write in writers.items():
        yield name, file(write), None
    A = nx.to_scipy_sparse_array(G)
    from_0, from_1 = (
        {str(i + first): node for i, node in enumerate(G)} for first in (0, 1)
    )
    yield "npz", file(lambda p: sparse.save_npz(p, A), ".npz"), from_0
    yield "savetxt", file(lambda p: np.savetxt(p, A.toarray())), from_1
    yield "savemat", file(lambda p: io.savemat(p, {"A": A}), ".mat"), from_1
    unsigned = A.astype(np.uint32) if A.dtype.kind == "i" else A
    for name, matrix in (("sparse", A), ("dense", A.toarray()), ("unsigned", unsigned)):
        yield f"mmwrite {name}", file(lambda p, m=matrix: io.mmwrite(p, m), ".mtx"), from_1


# Formats that are not ours, and tables with two or three rows of names.
MAY_BE_REFUSED = ("to_html", "to_feather", "to_pickle", "savemat", "LEDA", "DOT", "DIMACS")
MAY_BE_REFUSED += ("JSON split", "JSON index", "JSON columns", "JSON table", "square JSON")
MAY_BE_REFUSED += ("multiline", "document 1", "document 3")
MAY_BE_REFUSED += tuple(
    f"{name}, {to}" for name in ("of a list",) for to in ("CSV", "xlsx")
)
MAY_BE_REFUSED += (
    "index, xlsx",
    "grouped, xlsx",
    "twice, xlsx",
    "no names, CSV",
    "no names, xlsx",
)


def edges(G, names=None):
    return {
        (frozenset(str(names[end] if names else end) for end in ends), weight)
        for *ends, weight in G.edges(data="weight")
        if weight != 0
    }


@pytest.mark.parametrize("naming", NAMINGS)
@pytest.mark.parametrize("seed", range(4))
def test_the_same_graph_or_a_refusal(seed, naming, tmp_path):
    G, wrong = draw(seed, naming), {}
    with warnings.catch_warnings(action="ignore"):
        for route, source, names in sources(G, tmp_path / "graph"):
            try:
                H = read_graph(source)
            except ValueError as error:
                if not any(name in route for name in MAY_BE_REFUSED):
                    wrong[route] = str(error)
            else:
                if (len(H), edges(H, names)) != (len(G), edges(G)):
                    wrong[route] = str(H)
    assert not wrong, "\n".join(f"{route}: {why}" for route, why in wrong.items())
