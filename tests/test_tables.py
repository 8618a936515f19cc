"""Files and frames that could be misread, and the advice that a refusal gives."""

import bz2
import csv
import io
import json
import lzma
import re
import sys
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from helpers import advised_options, python
from nx_tightcomm import read_graph

G = nx.relabel_nodes(nx.barbell_graph(5, 0), dict(enumerate("abcdefghij")))
nx.set_edge_attributes(G, {edge: 1.5 + i % 4 for i, edge in enumerate(G.edges)}, "weight")
EDGES, SQUARE = nx.to_pandas_edgelist(G), nx.to_pandas_adjacency(G)
TIMES = 1_700_000_000 + 20 * np.arange(len(EDGES))


def edges(graph):
    return {(*sorted((u, v)), w) for u, v, w in graph.edges(data="weight")}


def zipped(text):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("edges.csv", text)
    return content.getvalue()


def saved(write):
    write(content := io.BytesIO())
    return content.getvalue()


def as_r(frame):
    text = frame.to_csv(sep=" ", quoting=csv.QUOTE_NONNUMERIC)
    return text.removeprefix('"" ')


CYTOSCAPE = nx.cytoscape_data(G)
LAYOUTS = {
    "pandas' index": EDGES.to_csv(),
    "a header of 0, 1, 2": EDGES.set_axis(range(3), axis=1).to_csv(index=False),
    "a time first": EDGES.assign(time=TIMES)[["time", *EDGES]].to_csv(index=False),
    "R's row names": as_r(EDGES.set_axis([str(i + 1) for i in EDGES.index])),
    "pandas' matrix": SQUARE.to_csv(),
    "R's matrix": as_r(SQUARE),
    "Gephi's matrix": SQUARE.to_csv(sep=";"),
    "a matrix without row names": SQUARE.to_csv(index=False),
    "a matrix with its names last": SQUARE.assign(name=SQUARE.index).to_csv(index=False),
    "a matrix with closing separators": SQUARE.to_csv().replace("\n", ",\n"),
    "node-link JSON": json.dumps(nx.node_link_data(G, edges="links")),
    "Cytoscape's JSON": json.dumps(CYTOSCAPE),
    "JSON Lines": EDGES.to_json(orient="records", lines=True),
    "xlsx": saved(lambda file: EDGES.to_excel(file, index=False)),
    "a matrix in xlsx": saved(SQUARE.to_excel),
    "Parquet": saved(EDGES.to_parquet),
    "zip": zipped(EDGES.to_csv(index=False)),
    "bz2": bz2.compress(EDGES.to_csv(index=False).encode()),
    "xz": lzma.compress(EDGES.to_csv(index=False).encode()),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "graph").write_bytes(data)
        return read_graph(tmp_path / "graph", **options)

    return read


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_is_the_same_graph(read, layout):
    assert edges(read(LAYOUTS[layout])) == edges(G)


@pytest.mark.parametrize(
    "table",
    [EDGES, SQUARE, pl.from_pandas(EDGES), pa.table(EDGES), list(G.edges(data="weight"))],
    ids=["pandas", "square", "polars", "pyarrow", "tuples"],
)
def test_frames(method, table):
    assert edges(read_graph(table)) == edges(G)
    assert dict(method(table)) == dict(method(G))


def test_matrices_without_names(read):
    A = SQUARE.to_numpy()
    for write in (
        lambda f: np.savetxt(f, A),
        lambda f: sparse.save_npz(f, sparse.csr_array(A)),
    ):
        assert np.array_equal(nx.to_numpy_array(read(saved(write))), A)


def test_three_numbered_edges_are_no_matrix(read):
    assert edges(read("1 2 5\n2 3 1\n3 1 2\n")) == {
        ("1", "2", 5),
        ("2", "3", 1),
        ("1", "3", 2),
    }


GRAPHML = """<graphml><key id="w" for="edge" attr.name="weight" attr.type="double">
<default>4</default></key><graph edgedefault="undirected"><node id="a"/><node id="b">
<graph><node id="c"/><edge source="b" target="c"/></graph></node>
<edge source="a" target="b"><data key="w">2</data></edge></graph></graphml>"""


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (GRAPHML, {("a", "b", 2), ("b", "c", 4)}),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 1e-05 ] ]",
            {("1", "2", 1e-5)},
        ),
        ("source,target\n#ai,b\n%c,b\n", {("#ai", "b", None), ("%c", "b", None)}),
        ("*Vertices 3 1\n1 a\n2 x\n3 y\n*Matrix\n0 2\n", {("a", "y", 2)}),
    ],
    ids=["default and nested graph", "exponent", "names like comments", "two modes"],
)
def test_no_value_is_lost(read, content, expected):
    assert edges(read(content)) == expected


def advice(message):
    """The options that an error offers first."""
    return (advised_options(message.rpartition("; ")[2]) or advised_options(message))[0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("source,target,weight\na,b,2\nb,c,-1\n", {("a", "b", 2)}),
        (
            "user,item\n1,1\n1,2\n",
            {("left 1", "right 1", None), ("left 1", "right 2", None)},
        ),
        ("from\tto\tcount\na\tb\t1.851\nb\tc\t617\n", {("a", "b", 1851), ("b", "c", 617)}),
    ],
    ids=["negative", "two kinds", "thousands"],
)
def test_following_the_advice(read, content, expected):
    with pytest.raises(ValueError, match="--") as refusal:
        read(content)
    assert edges(read(content, **advice(str(refusal.value)))) == expected


def test_sizes_of_negative_weights(read):
    assert edges(read("a b -2\n", negative="abs")) == {("a", "b", 2)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("source,target,weight\na,b,1 5\n", "'1 5', which is not a finite number"),
        (",a,b,c\n", "lists no edges"),
        ("source,weight\na,1.5\nb,2\na,2\n", "the edges lack an end"),
        ("graph G {\n a -- b\n}", "DOT; convert it"),
        ("Id,Label,Age\n" + "".join(f"{i},n{i},30\n" for i in range(12)), "table of nodes"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_layouts_from_bug_reports(data):
    with (data / "cases/EXPECTED.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert len(cases) > 50
    for case in cases:
        path = data / "cases" / case["file"]
        if case["nodes"] == "-" or path.suffix == ".dot":
            with pytest.raises(ValueError, match=r"table of nodes|DOT"):
                read_graph(path)
            continue
        options = {"directed": False} if "--no-directed" in case["right"] else {}
        try:
            graph = read_graph(path, **options)
        except ValueError as refusal:
            graph = read_graph(path, **advice(str(refusal).replace("; or,", "; ")))
        dropped = "dropped" in case["right"]
        assert (len(graph), graph.size() + dropped) == (
            int(case["nodes"]),
            int(case["edges"]),
        )
        for u, v, weight in re.findall(
            r"([\w@]+(?: Hall)?)-([\w@]+(?: Hall)?)=([\d.]+)", case["right"]
        ):
            assert graph.edges[u, v]["weight"] == float(weight), path


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(
    "content",
    [
        lambda: (
            b"%%MatrixMarket matrix coordinate pattern general\n9999999 9999999 1\n1 2\n"
        ),
        lambda: zipped(b"a b\n" * 10**8),
    ],
    ids=["declared nodes", "archive"],
)
def test_what_cannot_fit_is_refused(content, tmp_path):
    code = """
import resource, sys
from nx_tightcomm import read_graph
resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
try:
    read_graph(sys.argv[1])
except (MemoryError, ValueError) as error:
    print(error)
"""
    (tmp_path / "graph").write_bytes(content())
    assert re.search("needs about .* GB|the limit", python(code, tmp_path / "graph"))


def test_rows_and_columns_without_a_common_name_are_two_kinds(read):
    table = pd.DataFrame([[1, 0], [2.5, 3]], index=["ann", "bo"], columns=["tea", "ale"])
    expected = {("ann", "tea", 1), ("bo", "tea", 2.5), ("ale", "bo", 3)}
    assert edges(read_graph(table)) == edges(read(table.to_csv())) == expected
    assert len(read_graph(SQUARE, bipartite=True)) == 2 * len(G)


def test_a_tall_table_is_read_to_its_end(read):
    table = pd.DataFrame(np.tile(np.eye(5), (4100, 1)), columns=list("vwxyz"))
    assert read(table.rename("r{}".format).to_csv()).size() == len(table)


def test_keys_of_a_multigraph_are_no_weights():
    listed = list(nx.MultiGraph([(1, 2), (1, 2), (2, 3)]).edges)
    for source in (listed, pd.DataFrame(listed)):
        assert edges(read_graph(source)) == {(1, 2, 2), (2, 3, None)}


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_null_weight_is_an_empty_cell(frame):
    table = frame({"from": ["a", "b"], "to": ["b", "c"], "weight": [2.5, None]})
    assert edges(read_graph(table)) == {("a", "b", 2.5), ("b", "c", 1)}


def test_a_number_and_its_digits_are_one_node():
    with pytest.warns(UserWarning, match="bipartite=True"):
        assert list(read_graph(pd.DataFrame({"from": [1, 2], "to": ["2", "3"]}))) == [
            1,
            2,
            "3",
        ]


def test_formulas_without_values(read):
    def book(**columns):
        return saved(lambda file: EDGES.assign(**columns).to_excel(file, index=False))

    assert edges(read(book(note="=1+1"))) == edges(G)
    with pytest.raises(ValueError, match="cell C2 has a formula without a stored value"):
        read(book(weight="=1+1"))


def test_graphology_with_integer_keys(read):
    document = {"nodes": [{"key": 7}, {"key": 0}], "options": {"type": "directed"}}
    document["edges"] = [{"source": 7, "target": 0, "attributes": {"weight": 2}}]
    graph = read(json.dumps(document))
    assert (graph.is_directed(), list(graph.edges(data="weight"))) == (
        True,
        [("7", "0", 2)],
    )


@pytest.mark.parametrize(
    ("comment", "directed"),
    [
        ("# Directed", True),
        ("% directed, weighted", True),
        ("#directed: true", True),
        ("# directed=false", False),
        ("# Undirected", False),
        ("# Directed by Varda", False),
    ],
)
def test_direction_in_a_comment(read, comment, directed):
    assert read(f"{comment}\na b\nb c\n").is_directed() == directed


PATH = [(f"n{i}", f"n{i + 1}") for i in range(12)]


def listing(header, pairs, cells):
    return header + "".join(
        f"{u},{v},{x}\n" for (u, v), x in zip(pairs, cells, strict=True)
    )


@pytest.mark.parametrize(
    ("header", "pairs", "cells", "option"),
    [
        ("", PATH, range(1, 13), "weight=None"),
        ("", PATH, range(2011, 1999, -1), "weight=None"),
        ("from,to,weight\n", PATH, [100] + [2.335] * 11, "decimal=','"),
        ("p,q,weight\n", [(f"p{i}", f"b{i % 2}") for i in range(12)], [2] * 12, "columns="),
        ("", [(i, i + 1) for i in range(12)], [2] * 12, "header=True"),
    ],
    ids=["sorted", "like years", "three decimals", "preys", "like a header"],
)
def test_the_likelier_reading_comes_with_one_warning(read, header, pairs, cells, option):
    with pytest.warns(UserWarning, match=option) as caught:
        graph = read(listing(header, pairs, cells))
    assert len(caught) == 1
    assert [graph.edges[str(u), str(v)]["weight"] for u, v in pairs] == list(cells)


def test_unix_times_are_left_out(read):
    with pytest.warns(UserWarning, match="weight=3"):
        assert not nx.is_weighted(read(listing("", PATH, TIMES[:12])))


@pytest.mark.parametrize(
    "content",
    [
        EDGES.assign(type=["mutual", *["friend"] * 20]).to_csv(index=False),
        EDGES.to_csv(index=False) + "Total,,62.5\n",
        "A report" + "," * 10 + "\n" + "," * 10 + "\n" + SQUARE.to_csv(),
    ],
    ids=["mutual ties", "a row of sums", "a title over a matrix"],
)
def test_what_is_no_edge_changes_nothing(read, content):
    graph = read(content)
    assert (graph.is_directed(), edges(graph)) == (False, edges(G))


def test_a_bad_cell_of_a_matrix_is_named(read):
    with pytest.raises(ValueError, match="line 2, under 'a', has the weight '#DIV/0!'"):
        read(SQUARE.to_csv().replace("0.0", "#DIV/0!", 1))


def test_loose_files(read, tmp_path):
    (tmp_path / "links.net").write_text("# links\n1 2\n2 3\n")
    assert read_graph(tmp_path / "links.net").size() == 2
    assert edges(read('*Vertices\n1 "a"\n2 "b"\n*Edges\n1 2\n')) == {("a", "b", None)}
    assert read("1\t2\tx\n2\t3\tx\ty\n3\t1\tx\n", columns=(1, 2)).size() == 3
