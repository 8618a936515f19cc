"""A guess that drops data is said aloud, and two readings that fit are an error."""

import json
import os
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import anndata
import graphblas
import graphblas_algorithms
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from helpers import CLIQUES, advised_options, groups, matrix_of, python, ring, weighted
from nx_tightcomm import (
    assess_communities,
    community_graph,
    read_graph,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm._guided.spreading import spread_labels
from nx_tightcomm_graphblas import _algebra
from nx_tightcomm_igraph import community_tight
from tools.routes import content

SHUFFLED = np.random.default_rng(0).permutation(32)


def find(G, **options):
    return tight_community_detection(G, seed=0, **options)


@pytest.fixture(autouse=True)
def edges(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(ring(), "g.txt", data=False)


def labels_written(*flags):
    assert main(["g.txt", *flags, "-o", "out.json"]) == 0
    nodes = json.loads(Path("out.json").read_text())["nodes"]
    return [nodes[str(node)]["label"] for node in range(32)]


@pytest.mark.parametrize("flag", ["--known", "--assess"])
class TestTablesOfNodes:
    def test_row_numbers_give_way_to_a_column_of_ids(self, flag):
        pd.DataFrame({"user_id": SHUFFLED, "team": SHUFFLED // 8}).to_csv("nodes.csv")
        assert labels_written(flag, "nodes.csv") == [str(node // 8) for node in range(32)]

    def test_two_columns_that_could_name_the_nodes(self, flag, capsys):
        pd.DataFrame({"seat": SHUFFLED, "team": SHUFFLED // 8}).to_csv("nodes.csv")
        assert main(["g.txt", flag, "nodes.csv"]) == 1
        assert "both the index and 'seat' could name" in capsys.readouterr().err

    @pytest.mark.parametrize(
        "names",
        [["NA", "EU", "AS", "None"], ["-1", "-1", "1", "1"], ["-2", "-1", "0", "1"]],
    )
    def test_labels_that_look_like_none(self, flag, names):
        labels = np.repeat(names, 8).tolist()
        pd.DataFrame({"node": range(32), "region": labels}).to_csv("nodes.csv", index=False)
        assert labels_written(flag, "nodes.csv") == labels

    def test_a_column_that_is_mostly_na(self, flag, capsys):
        labels = ["a"] * 4 + ["NA"] * 4 + ["b"] * 4 + ["NA"] * 20
        pd.DataFrame({"node": range(32), "kind": labels}).to_csv("nodes.csv", index=False)
        assert set(labels_written(flag, "nodes.csv")) == {"a", "b", None}
        assert "'NA' is read as no label, in 24 rows" in capsys.readouterr().err

    @pytest.mark.parametrize("name", ["remarks", "seen"])
    def test_remarks_beside_the_labels(self, flag, name, capsys):
        labels = np.repeat(list("abcd"), 8).tolist()
        remarks = ["moved in May", "left"] + [""] * 30
        table = pd.DataFrame({"node": range(32), "team": labels, name: remarks})
        table.to_csv("nodes.csv", index=False)
        assert labels_written(flag, "nodes.csv") == labels
        assert f"nodes.csv:{name}" in capsys.readouterr().err

    @pytest.mark.parametrize("kind", ["csv", "json", "graphml", "gexf"])
    def test_the_commands_own_output(self, flag, kind):
        assert main(["g.txt", "-o", f"first.{kind}"]) == 0
        labels = pd.Series(labels_written(flag, f"first.{kind}"))
        assert groups(labels.groupby(labels).groups.values()) == groups(CLIQUES)


def test_a_frame_of_nodes_is_joined_as_its_file_is():
    frame = pd.DataFrame({"user_id": SHUFFLED, "team": SHUFFLED // 8})
    assert assess_communities(ring(), frame, seed=0).communities == CLIQUES
    assert [own["label"] for own in find(ring(), known=frame).values()] == sorted(
        SHUFFLED // 8
    )
    assert find(ring(), features=frame).details["feature_weight"] > 0


def test_an_igraph_clustering_of_a_graph_whose_nodes_were_not_in_order():
    H = nx.empty_graph(SHUFFLED.tolist())
    H.add_edges_from(ring().edges)
    g = igraph.Graph.from_networkx(H)
    clustering = g.community_multilevel()
    by_index = list(map(set, clustering))
    assert assess_communities(g, clustering, seed=0).communities == by_index
    assert assess_communities(g.copy(), clustering, seed=0).communities == by_index
    assert find(g, previous=clustering).communities == by_index
    by_name = [set(SHUFFLED[list(own)]) for own in clustering]
    assert find(H, previous=clustering).communities == by_name


def test_more_groups_than_nodes():
    many = {number: sorted(CLIQUES[number % 3])[number % 2 :] for number in range(40)}
    result = assess_communities(ring(), many, seed=0)
    assert result.communities == list(map(set, many.values()))
    with pytest.raises(ValueError, match="each group's members, or each node's groups"):
        assess_communities(ring(), {node: list(ring()[node]) for node in range(32)})


def test_any_object_with_communities_and_a_list_of_labels():
    backwards = CLIQUES[::-1]
    theirs = SimpleNamespace(communities=list(map(list, backwards)))
    assert assess_communities(ring(), theirs, seed=0).communities == backwards
    labels = [3 - node // 8 for node in range(32)]
    for previous in (theirs, labels, np.array(labels)):
        assert find(ring(), previous=previous).communities == backwards


@pytest.mark.parametrize("names", ["n{}", "{}"])
@pytest.mark.parametrize("margin", ["row", "column", "both"])
def test_totals_of_a_matrix(margin, names):
    G = nx.relabel_nodes(ring(), names.format)
    table = nx.to_pandas_adjacency(G, dtype=int)
    if margin != "column":
        table.loc["Total"] = table.sum()
    if margin != "row":
        table["Total"] = table.sum(axis=1)
    table.to_csv("matrix.csv")
    for source in (table, "matrix.csv"):
        found = read_graph(source)
        assert (set(found), found.is_directed()) == (set(G), False)
        assert nx.utils.edges_equal(found.edges, G.edges)


TREE = [(child, (child - 1) // 2) for child in range(1, 40)]


def test_a_table_of_parents():
    rows = [f"{child},{parent},{child % 14}" for child, parent in TREE]
    Path("staff.csv").write_text("\n".join(["id,parent,dept", "0,,1", *rows]))
    assert content(read_graph("staff.csv")) == content(nx.Graph(TREE))


@pytest.mark.parametrize("header", [[], ["id,mentor,dept"]])
def test_a_table_that_may_be_one_of_parents(header):
    rows = [f"{child},{parent},{1 + 7 * child % 19}" for child, parent in TREE]
    Path("staff.csv").write_text("\n".join(header + rows))
    with pytest.raises(ValueError, match="name children") as refusal:
        read_graph("staff.csv")
    found = read_graph("staff.csv", **advised_options(str(refusal.value))[0])
    assert content(nx.Graph(found.edges())) == content(nx.Graph(TREE))


PLACES = np.r_[np.arange(15), 100 + np.arange(15)].astype(float)
DISTANCES = squareform(pdist(PLACES[:, None]))


def test_distances_beside_counts():
    pairs = [(u, v, DISTANCES[u, v], 1 + u * v % 7) for u in range(30) for v in range(u)]
    table = pd.DataFrame(pairs, columns=["from", "to", "km", "count"])
    found = read_graph(table, distances=True)
    assert groups(nx.connected_components(found)) == groups([range(15), range(15, 30)])
    with pytest.raises(ValueError, match="weight='way'"):
        read_graph(table.rename(columns={"km": "way"}), distances=True)


def test_rounding_on_the_diagonal_of_distances():
    found = read_graph(DISTANCES - 1e-16 * np.eye(30), distances=True)
    assert content(found) == content(read_graph(DISTANCES, distances=True))


@pytest.mark.parametrize("empty", [nx.Graph(), nx.empty_graph(32)])
def test_ids_come_back_after_an_empty_graph(empty, method):
    result = method(ring(), previous=CLIQUES[::-1])
    for G in (empty, empty, ring()):
        result = method(G, previous=result)
    assert result.communities == CLIQUES[::-1]


def test_a_complete_partition_beyond_the_cap():
    G = ring()
    G.add_edges_from((32, node) for node in range(0, 32, 4))
    with pytest.warns(UserWarning, match="a set has 9 nodes, and max_size was 8"):
        find(G, max_size=8).partition(complete=True)


def test_large_ids_take_little_memory():
    previous = {node: 9_100_000 + node // 8 for node in range(32)}
    find(ring(), previous=CLIQUES)
    tracemalloc.start()
    result = find(ring(), previous=previous)
    assert result.partition() == CLIQUES
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400e6
    assert {node: own["community"] for node, own in result.items()} == previous


def test_igraph_keeps_its_weights():
    g = igraph.Graph.from_networkx(weighted())
    clustering = community_tight(g, "weight", seed=0).as_clustering()
    assert clustering.modularity == g.modularity(clustering.membership, "weight")
    g.es[0]["weight"] = 1
    expected = find(g)
    g.es[0]["weight"] = float("nan")
    assert find(g) == expected


@pytest.mark.parametrize(
    "convert", [graphblas_algorithms.Graph.from_networkx, nx.to_numpy_array]
)
def test_a_matrix_has_no_attributes(convert):
    with pytest.warns(UserWarning, match="no edge has the attribute 'typo'"):
        find(convert(ring()), weight="typo")


def test_graphblas_keeps_to_one_thread(monkeypatch):
    limits = []
    context = graphblas.ss.Context
    monkeypatch.setattr(
        _algebra._gb.ss,
        "Context",
        lambda nthreads: limits.append(nthreads) or context(nthreads=nthreads),
    )
    find(weighted(), backend="graphblas", n_jobs=1)
    assert set(limits) == {1}


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf])
def test_the_graph_of_communities_can_be_written(write):
    G = nx.DiGraph(ring().edges)
    H = community_graph(G, find(G, known={0: "a"}))
    write(H, "communities.xml")
    found = read_graph("communities.xml", format="graphml")
    assert found.is_directed()
    assert found.size() == nx.quotient_graph(G, CLIQUES).size()
    leaders = ", ".join(map(str, H.nodes[0]["leaders"]))
    assert leaders in dict(found.nodes(data="leaders_text")).values()
    assert H.nodes[1]["label"] is None


@pytest.mark.filterwarnings("ignore")
def test_anndata_that_is_read_lazily():
    pytest.importorskip("xarray")
    pytest.importorskip("anndata", minversion="0.12")
    obs = pd.DataFrame({"kind": np.repeat(list("abcd"), 8)}, list(map(str, range(32))))
    cells = anndata.AnnData(
        obs=obs, obsp={"connectivities": nx.to_scipy_sparse_array(ring())}
    )
    cells.write_h5ad("cells.h5ad")
    lazy = anndata.experimental.read_lazy("cells.h5ad")
    assert find(lazy, known="kind") == find(cells, known="kind")
    assert content(read_graph(lazy)) == content(read_graph(cells))


@pytest.mark.parametrize("n_classes", [3, 30])
def test_spreading_agrees_with_the_dense_iteration(n_classes):
    G = nx.relaxed_caveman_graph(30, 8, 0.2, seed=0)
    known = np.where(np.arange(240) % 8, -1, np.arange(240) // 8 % n_classes).astype(
        np.int32
    )
    matrix = matrix_of(G)
    scale = 1 / np.sqrt(matrix.sum(axis=1))
    dense = given = known[:, None] == np.arange(n_classes)
    for _ in range(30):
        dense = 0.9 * scale[:, None] * (matrix @ (scale[:, None] * dense)) + given
    assert np.mean(spread_labels(matrix, known, 1) == dense.argmax(axis=1)) > 0.98


def test_the_priority_of_a_backend_can_be_set_before_the_first_use():
    code = """
import sys, networkx as nx
nx.config.backend_priority.tight_community_detection = ["graphblas"]
assert "nx_tightcomm" not in sys.modules
nx.community.tight_community_detection(nx.complete_graph(3))
print("nx_tightcomm_graphblas" in sys.modules)
"""
    assert python(code) == "True"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_while_another_thread_is_in_a_call():
    code = """
import os, signal, threading, warnings
import networkx as nx
from nx_tightcomm import tight_community_detection as find
from nx_tightcomm._model import network

G = nx.ring_of_cliques(4, 8)
find(G)
count, is_inside, may_go_on = network.count_triangles, threading.Event(), threading.Event()
def waiting(*arguments):
    network.count_triangles = count
    is_inside.set()
    may_go_on.wait()
    return count(*arguments)
network.count_triangles = waiting
threading.Thread(target=find, args=[G]).start()
is_inside.wait()
warnings.simplefilter("ignore", DeprecationWarning)
if not os.fork():
    signal.alarm(60)
    os._exit(len(find(G).communities))
may_go_on.set()
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert python(code) == "4"
