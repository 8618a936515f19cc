"""Inputs that once came out wrong, each with the right answer."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.neighbors import kneighbors_graph

from helpers import groups, ring, weighted
from nx_tightcomm import (
    assess_communities,
    ccme_communities,
    community_levels,
    correlation_modules,
    multilayer_communities,
    temporal_communities,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from planted_tables import planted


def test_cliques_beside_one_cloud_of_points():
    points = np.random.default_rng(0).normal(size=(400, 3))
    cloud = nx.from_scipy_sparse_array(kneighbors_graph(points, 10))
    G = nx.disjoint_union(cloud, nx.caveman_graph(3, 8))
    expected = groups(range(i, i + 8) for i in (400, 408, 416))
    assert groups(tight_community_detection(G, seed=0)) == expected


def test_two_blocks_that_are_given_as_one_group(tmp_path, capsys):
    G = nx.planted_partition_graph(3, 30, 0.4, 0.03, seed=0)
    result = assess_communities(G, {"both": range(60), "one": range(60, 90)}, seed=0)
    assert [own["parts"] for own in result.summary()] == [2, 1]
    assert "Trust these: one." in str(result)
    nx.set_node_attributes(G, {node: "ab"[node // 60] for node in G}, "team")
    G.graph.clear()
    nx.write_graphml(G, tmp_path / "g.graphml")
    page = tmp_path / "r.html"
    assert main([str(tmp_path / "g.graphml"), "--assess", "team", f"--report={page}"]) == 0
    advice = "consider dividing them: a (into 2)"
    assert advice in " ".join(capsys.readouterr().out.split())
    assert advice in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("direction", ["auto", "out", "in"])
def test_ccme_has_no_community_without_an_inner_edge(direction):
    chances = 0.3 * np.eye(4, k=1)
    G = nx.stochastic_block_model([50] * 4, chances, directed=True, seed=0)
    result = ccme_communities(G, direction=direction, seed=0)
    assert all(G.subgraph(own).size() for own in result.communities)


def test_ccme_takes_the_direction_of_a_table():
    G = nx.DiGraph(nx.planted_partition_graph(3, 20, 0.4, 0.04, 0, directed=True).edges)
    expected = ccme_communities(G, direction="out", seed=0)
    assert dict(expected) != dict(ccme_communities(G, direction="both", seed=0))
    for edges in (list(G.edges), pd.DataFrame(G.edges, columns=["source", "target"])):
        assert dict(ccme_communities(edges, direction="out", seed=0)) == dict(expected)


def test_a_block_whose_halves_are_foes():
    G = nx.planted_partition_graph(3, 40, 0.3, 0.01, seed=0)
    rng = np.random.default_rng(0)
    strangers = [
        pair for pair in product(range(20), range(20, 40)) if not G.has_edge(*pair)
    ]
    friendly = [pair for pair in product(range(20), range(20, 40)) if G.has_edge(*pair)]
    G.remove_edges_from(rng.permutation(friendly)[50:].tolist())
    G.add_edges_from(rng.permutation(strangers)[:250].tolist(), weight=-1)
    result = tight_community_detection(G, negative="repel", seed=0)
    assert groups([range(20), range(20, 40)]) <= groups(result)


def test_only_negative_edges():
    G = nx.complete_multipartite_graph(8, 8, 8)
    nx.set_edge_attributes(G, -1, "weight")
    factions = groups(range(i, i + 8) for i in (0, 8, 16))
    levels = community_levels(G, negative="repel", seed=0)
    assert factions in map(groups, levels)
    with pytest.warns(UserWarning, match="stay larger than max_size"):
        capped = tight_community_detection(G, negative="repel", max_size=5, seed=0)
    assert groups(capped) == factions


def test_signs_that_all_cancel():
    edges = nx.gnm_random_graph(40, 120, seed=0).edges
    G = nx.MultiGraph((u, v, {"weight": sign}) for u, v in edges for sign in (1, -1))
    assert not tight_community_detection(G, negative="repel", seed=0).communities


def test_layers_that_disagree_are_named():
    def blocks(seed, inside):
        G = nx.planted_partition_graph(8, 12, inside, 0.01, seed=seed)
        order = np.random.default_rng(seed).permutation(96).tolist()
        return nx.relabel_nodes(G, dict(enumerate(order)))

    layers = {"a": blocks(0, 0.95), "b": blocks(1, 0.5), "c": blocks(2, 0.5)}
    weights = {"a": 1, "b": 0, "c": 0}
    result = multilayer_communities(layers, layer_weights=weights, seed=0)
    first, *others = (own["agreement"] for own in result.details["layers"])
    assert first > 0.9 and max(others) < 0.1
    assert "Most layers divide the nodes in other ways: 'b', 'c'" in result.details["note"]
    assert multilayer_communities([ring(), ring()], seed=0).details["note"] is None


def test_igraphs_louvain_repeats_in_any_thread_and_leaves_random_alone():
    G = nx.gnm_random_graph(300, 1200, seed=0)

    def run(_=None):
        return groups(nx.community.louvain_communities(G, seed=1, backend="igraph"))

    state = random.getstate()
    first = run()
    igraph.set_random_number_generator(None)
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(run, range(4))) == [first] * 4
    assert random.getstate() == state


def test_all_details_have_one_core(method, published):
    G = weighted()
    results = [
        method(G),
        published(G),
        method(nx.empty_graph(3)),
        assess_communities(G, [range(20)], seed=0),
        community_levels(G, seed=0)[0],
        multilayer_communities([G, G], seed=0),
        temporal_communities([G, G], seed=0)[1],
        correlation_modules(planted(), seed=0),
    ]
    core = {"method", "refine", "k", "support", "stability", "reason", "note"}
    for result in results:
        assert core <= result.details.keys()
        assert not result.details["refine"] or result.details["k"] == len(result.summary())
