"""Answers that a network scientist expects of every method."""

import networkx as nx
import numpy as np
import pytest

from benchmarks import graphs
from helpers import groups
from nx_tightcomm import l0lap_communities, metrics, tight_community_detection


@pytest.mark.parametrize(
    ("count", "size"), [(3, 5), (10, 3), (8, 4), (60, 3), (200, 5), (30, 20)]
)
def test_every_clique_of_a_ring(method, count, size):
    cliques = np.arange(count * size).reshape(count, size).tolist()
    assert groups(method(nx.ring_of_cliques(count, size))) == groups(cliques)


@pytest.mark.parametrize("tail", ["uniform", "heavy"])
@pytest.mark.parametrize("weights", ["none", "gamma", "lognormal", "strengths"])
def test_noise_of_every_kind(method, tail, weights):
    for degree, directed in ((4, False), (12, True), (50, False)):
        G = graphs.noise(300, degree, tail, weights, directed, seed=degree)
        assert method(G).communities == []


@pytest.mark.parametrize(
    "G",
    [
        nx.path_graph(200),
        nx.balanced_tree(3, 5),
        nx.barabasi_albert_graph(500, 3, seed=0),
        nx.random_regular_graph(3, 300, seed=0),
        nx.gnp_random_graph(100, 0.9, seed=0),
    ],
)
def test_graphs_without_groups(method, G):
    assert method(G).communities == []


def test_complete_graph_is_read_by_its_weights(method):
    rng = np.random.default_rng(0)
    noise = np.triu(rng.gamma(4, size=(60, 60)), 1)
    together = np.equal.outer(*[np.arange(60) // 20] * 2)
    assert method(noise + noise.T).communities == []
    found = method((noise + noise.T) * (1 + 3 * together))
    assert groups(found) == groups(np.arange(60).reshape(3, 20).tolist())


def test_cliques_hidden_in_heavy_tailed_noise(method):
    G = graphs.noise(2000, 6, "heavy", "none", False, seed=1)
    cliques = [range(10), range(10, 20)]
    for clique in cliques:
        G.update(nx.complete_graph(clique))
    table = metrics.jaccard_table(cliques, method(G))
    assert table.shape == (2, 2)
    assert table.max(axis=1).min() >= 0.8


def test_large_graph_with_background_for_any_number_of_threads(method):
    matrix, truth = graphs.planted(20_000, 5)
    result = method(matrix, n_jobs=2)
    assert len(result.communities) == 5
    assert metrics.nmi(truth, result) > 0.9
    assert method(matrix, n_jobs=1) == result


@pytest.mark.parametrize("find", [tight_community_detection, l0lap_communities])
class TestPartitioningMethods:
    @pytest.mark.parametrize("weight", ["weight", None])
    def test_karate(self, find, weight):
        result = find(nx.karate_club_graph(), weight=weight, seed=0)
        assert -1 != result[0]["community"] != result[33]["community"] != -1
        assert len(result.background) <= 3

    @pytest.mark.parametrize("size", [3, 300])
    def test_a_clique_is_one_community(self, find, size):
        assert find(nx.complete_graph(size), seed=0).communities == [set(range(size))]

    def test_clique_with_a_tail(self, find):
        largest = find(nx.lollipop_graph(10, 10), seed=0).communities[0]
        assert set(range(10)) <= largest <= set(range(11))

    def test_dense_communities(self, find):
        G = nx.planted_partition_graph(2, 100, 0.9, 0.6, seed=1)
        assert groups(find(G, seed=0)) == groups(G.graph["partition"])

    def test_sparse_background_is_not_absorbed(self, find):
        G = nx.fast_gnp_random_graph(1000, 0.004, seed=0)
        G.update(nx.planted_partition_graph(2, 300, 0.03, 0, seed=1).edges)
        truth = {node: node // 300 if node < 600 else -1 for node in G}
        assert metrics.f_score(truth, find(G, seed=0)) > 0.9
