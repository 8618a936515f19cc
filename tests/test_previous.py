"""Starting from what is known: earlier communities, a few labels, distances and AnnData."""

import copy
import pickle

import anndata
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from benchmarks import standard
from benchmarks.common import ami, labels_of
from benchmarks.datasets import as_matrix
from benchmarks.known import CHANGES, blocks, thinned
from helpers import groups, ring, weighted
from nx_tightcomm import drawing, enrichment, read_graph, tight_community_detection
from nx_tightcomm._cli import main
from nx_tightcomm_igraph import community_tight


@pytest.mark.parametrize(
    "G",
    [weighted(), nx.les_miserables_graph(), nx.powerlaw_cluster_graph(600, 2, 0.6, seed=0)],
)
def test_the_same_graph_gives_the_same_answer(method, G):
    first = method(G)
    before = copy.deepcopy(first)
    assert method(G, previous=first, seed=5).communities == first.communities
    assert first == before


def test_a_small_change_moves_few_nodes(data):
    matrix = as_matrix(data, "cora")[0]
    first = tight_community_detection(matrix, seed=0)
    second = tight_community_detection(thinned(matrix, 0), previous=first, seed=1)
    assert np.mean(labels_of(first) != labels_of(second)) <= 0.03


def test_a_new_search_that_merely_differs_changes_nothing(data):
    matrix = as_matrix(data, "openflights")[0]
    for seed in (0, 1):
        first = tight_community_detection(matrix, seed=seed)
        second = tight_community_detection(
            thinned(matrix, seed), previous=first, seed=seed + 7
        )
        assert np.mean(labels_of(first) != labels_of(second)) <= 0.01


def test_a_part_that_adds_little_to_a_large_community_is_followed():
    rates = [[0.3, 0.01, 0.01], [0.01, 0.3, 0.05], [0.01, 0.05, 0.9]]
    G = nx.stochastic_block_model([200, 200, 25], rates, seed=0)
    assert len(tight_community_detection(G, seed=0).communities) == 3
    earlier = [set(range(200)), set(range(200, 425))]
    result = tight_community_detection(G, previous=earlier, seed=0)
    assert result.communities[2:] == [set(range(400, 425))]


@pytest.mark.xfail(
    strict=True,
    reason="The scan joins a group of such low degree to a block, and the fit makes it "
    "background, which is not searched again.",
)
def test_a_small_group_that_leaves_a_large_community_is_followed():
    G = nx.random_partition_graph([200, 200, 12], 0.5, 0.01, seed=0)
    earlier = [set(range(200)), set(range(200, 412))]
    result = tight_community_detection(G, previous=earlier, seed=0)
    assert result.communities[2:] == [set(range(400, 412))]


SOURCES = {"split": [0], "merge": [0, 1], "birth": [], "death": None}


@pytest.mark.parametrize("change", CHANGES)
def test_a_real_change_is_followed(method, change):
    before, after = CHANGES[change]
    result = method(blocks(after, 1), previous=dict(enumerate(before.tolist())))
    assert (
        ami(after, labels_of(result))
        > ami(after, labels_of(method(blocks(after, 1)))) - 0.03
    )
    records = {record["community"]: record for record in result.summary()}
    assert all(np.mean(labels_of(result)[before == i] == i) > 0.9 for i in range(2, 8))
    if change in ("split", "birth"):
        assert records[8]["previous"] == SOURCES[change]
    else:
        [gone] = result.details["vanished"]
        assert (result.communities[gone], gone in records) == (set(), False)
        assert change == "death" or sorted(records[1 - gone]["previous"]) == SOURCES[change]


def test_a_graph_that_has_become_noise(method):
    result = method(nx.gnm_random_graph(60, 300, seed=0), previous=method(weighted()))
    assert (result.communities, result.summary()) == ([set()] * 3, [])
    assert "no communities" in repr(result)
    assert result.details["reason"]


def test_nodes_come_and_go_and_ids_are_not_used_again(method, tmp_path):
    G = nx.ring_of_cliques(6, 8)
    first = method(G)
    G.remove_nodes_from(range(40, 48))
    second = method(G, previous=first)
    G.update(nx.complete_graph(range(100, 109)))
    G.add_edges_from((99, node) for node in range(7))
    third = pickle.loads(pickle.dumps(method(G, previous=second)))
    assert [third[node]["community"] for node in (99, 8, 39, 100)] == [0, 1, 4, 6]
    assert "6 communities" in third._repr_html_()
    drawing.write_report(G, third, tmp_path / "report.html")
    assert drawing.draw_communities(G, third).collections
    assert enrichment.enrich(third, {"new": range(100, 109)})[0]["community"] == 6


def test_the_published_algorithms_only_keep_the_ids(published):
    first = published(weighted())
    shifted = {
        node: values["community"] + 3
        for node, values in first.items()
        if not values["background"]
    }
    assert (
        published(weighted(), previous=pd.Series(shifted)).communities[3:]
        == first.communities
    )


def test_igraph():
    g = igraph.Graph.from_networkx(ring())
    cover = community_tight(g, previous=[3 - node // 8 for node in range(32)], seed=0)
    assert list(community_tight(g, previous=cover, seed=1)) == list(cover)
    assert cover[0] == list(range(24, 32))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"previous": [0, 1]}, TypeError, "previous must be an earlier result"),
        ({"previous": {0: "a"}}, ValueError, "the id 'a'"),
        ({"previous": {0: 1.5}}, ValueError, "the id 1.5"),
        ({"previous": {"0": 1}}, ValueError, "it has '0', and the graph has 0"),
        ({"known": {"0": "a"}}, ValueError, "it has '0', and the graph has 0"),
        ({"known": "party"}, ValueError, "no node has the attribute 'party'"),
        ({"known": {0: None}}, ValueError, "gives no node a label"),
        ({"known": {0: ["a"]}}, TypeError, "a node has one"),
        ({"known": {0: "a"}, "k": 2}, ValueError, "neither k nor"),
        ({"known": {0: "a"}, "refine": False}, ValueError, "takes no known"),
    ],
)
def test_bad_labels(options, error, message):
    with pytest.raises(error, match=message):
        tight_community_detection(ring(), **options)


def test_known_labels_name_communities_and_leave_the_rest():
    truth = np.where(np.arange(440) < 400, np.arange(440) // 100, -1)
    known = {node: "aab"[node // 100] for node in range(0, 300, 15)}
    result = tight_community_detection(blocks(truth, 0), known=known, seed=0)
    assert ami(truth, labels_of(result)) > 0.95
    assert sorted(str(record["label"]) for record in result.summary()) == [
        "None",
        "a",
        "a",
        "b",
    ]
    assert [result[node]["label"] for node in (1, 101, 201, 301, 439)] == [
        "a",
        "a",
        "b",
        None,
        None,
    ]
    assert "label" not in tight_community_detection(ring(), seed=0)[0]


@pytest.mark.parametrize("G", [ring(), nx.path_graph(9), nx.empty_graph(9)])
def test_a_known_node_keeps_its_label(G):
    known = {0: "x", 1: 0, 2: "x", 8: ("y", 1)}
    with pytest.warns(UserWarning, match="labels for 2 nodes that are not in the graph"):
        result = tight_community_detection(G, known=known | {98: "x", 99: "z"}, seed=0)
    assert {node: result[node]["label"] for node in known} == known


POINTS = np.random.default_rng(0).normal(size=(60, 4)) + 8 * np.eye(4)[np.arange(60) // 20]
POINTS[1] = POINTS[0]
DISTANCES = squareform(pdist(POINTS))


def test_distances(tmp_path):
    table = pd.DataFrame(DISTANCES)
    table.to_csv(tmp_path / "d.csv")
    pairs = [(u, v, DISTANCES[u, v]) for u in range(60) for v in range(u)]
    for source in (DISTANCES, np.tril(DISTANCES), table, pairs, tmp_path / "d.csv"):
        G = nx.relabel_nodes(read_graph(source, distances=True), int)
        assert groups(tight_community_detection(G, seed=0)) == groups(
            np.arange(60).reshape(3, 20)
        )
    assert read_graph(DISTANCES, distances=True).has_edge(0, 1)
    with pytest.raises(ValueError, match="needs distances"):
        read_graph(list(ring().edges), distances=True)


def test_distances_that_are_read_as_similarities_get_a_hint(method):
    with pytest.warns(UserWarning, match="distances=True"):
        assert "distances=True" in method(DISTANCES).details["reason"]


@pytest.fixture
def cells():
    cells = anndata.AnnData(sparse.csr_matrix((300, 5), dtype=np.float32))
    cells.obs_names = [f"cell {i}" for i in range(300)]
    cells.obsp["connectivities"] = sparse.csr_matrix(
        standard.clouds(3, 300, 10, 0, True)[0]
    )
    return cells


def test_anndata(method, cells):
    before = cells.obsp["connectivities"].copy()
    result = method(cells)
    assert (list(result), len(result.communities)) == (list(cells.obs_names), 3)
    assert method(read_graph(cells)).communities == result.communities
    assert (cells.obsp["connectivities"] != before).nnz == cells.obs.shape[1] == 0
    del cells.obsp["connectivities"]
    with pytest.raises(ValueError, match=r"scanpy\.pp\.neighbors"):
        method(cells)


def test_a_file_is_read_without_its_expression_matrix(cells, tmp_path, capsys):
    import h5py

    cells.write_h5ad(path := tmp_path / "cells.h5ad")
    with h5py.File(path, "r+") as file:
        del file["X/data"]
    assert main([str(path)]) == 0
    assert "3 communities" in capsys.readouterr().out
    assert nx.utils.edges_equal(read_graph(path).edges, read_graph(cells).edges)


@pytest.mark.parametrize("kind", ["csv", "tsv", "json", "graphml", "gexf"])
def test_the_command_reads_its_own_output(kind, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    G = nx.relabel_nodes(ring(), lambda node: f"={node}")
    nx.write_edgelist(G, "a.txt")
    G.update(nx.complete_graph([f"n{i}" for i in range(12)]))
    nx.write_edgelist(G, "b.txt")
    (tmp_path / "known.csv").write_text("node,kind\n=0,first\nn0,last\n")
    assert main(["a.txt", "-o", f"a.{kind}"]) == 0
    assert (
        main(["b.txt", "--previous", f"a.{kind}", "--known", "known.csv", "-o", "b.csv"])
        == 0
    )
    assert "[last, new]" in capsys.readouterr().out
    table = pd.read_csv("b.csv", index_col="node")
    assert table.community[["'=0", "'=31", "n5"]].tolist() == [0, 3, 4]
    assert table.label[["'=1", "n5"]].tolist() == ["first", "last"]
