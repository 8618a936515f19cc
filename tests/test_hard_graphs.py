"""Graphs on which a threshold, or a search that looks at the whole graph, goes wrong."""

import networkx as nx
import numpy as np
import pytest
from sklearn.datasets import make_blobs

from benchmarks import standard
from benchmarks.common import ami, labels_of
from benchmarks.datasets import as_matrix, labelled
from helpers import groups
from nx_tightcomm import (
    ccme_communities,
    generators,
    l0lap_communities,
    metrics,
    read_graph,
    tight_community_detection,
)

PARTITIONING = pytest.mark.parametrize(
    "find", [tight_community_detection, l0lap_communities]
)
PLANTED = nx.planted_partition_graph(4, 100, 0.12, 0.012, seed=0)


def test_copies_are_divided_as_one_is(method):
    assert len(method(nx.disjoint_union_all([PLANTED] * 10)).communities) == 40


@PARTITIONING
def test_a_region_is_divided_however_large_the_rest_is(find):
    G = nx.disjoint_union_all([PLANTED] * 30)
    G.add_edges_from((400 * i, 400 * i + 400) for i in range(29))
    assert len(find(G, seed=0).communities) == 120


@PARTITIONING
@pytest.mark.parametrize(
    "rest", [nx.caveman_graph(3, 2), nx.gnm_random_graph(600, 3000, seed=0)]
)
def test_other_components_have_no_say(find, rest):
    club = nx.karate_club_graph()
    beside = find(nx.disjoint_union(club, rest), seed=0)
    assert groups(beside) == groups(find(club, seed=0))
    assert len(beside.communities) >= 2


def test_two_separate_random_graphs_are_two_communities():
    G = nx.disjoint_union(*(nx.gnm_random_graph(n, 5 * n, seed=0) for n in (200, 300)))
    assert groups(tight_community_detection(G, seed=0)) == groups(
        nx.connected_components(G)
    )


@PARTITIONING
def test_dense_blocks(find):
    G = generators.general_block_model([180] * 3, 0.3, 0.12, 60, seed=0)
    assert metrics.ami(G, find(G, seed=0)) > 0.95


@PARTITIONING
def test_faint_dense_blocks_stay_apart(find):
    assert (
        len(find(nx.planted_partition_graph(4, 100, 0.3, 0.16, seed=1), seed=0).communities)
        == 4
    )


@PARTITIONING
def test_a_block_that_is_nearly_the_whole_graph_is_not_cut(find):
    G = generators.general_block_model([100, 900], 0.2, 0.01, seed=0)
    assert find(G, seed=0).communities == [set(range(100, 1000)), set(range(100))]


@PARTITIONING
def test_table_of_correlations(find):
    X, truth = make_blobs(600, n_features=20, centers=4, cluster_std=4, random_state=0)
    with pytest.warns(UserWarning, match="correlation_modules"):
        assert ami(truth, labels_of(find(abs(np.corrcoef(X)), seed=0))) > 0.85


@pytest.mark.parametrize(("k", "degree", "least"), [(2, 5, 0.18), (4, 10, 0.33)])
def test_blocks_near_the_limit_of_detection(k, degree, least):
    for seed in (0, 2, 11):
        matrix, truth = standard.equal_blocks(k, degree, 1.5, seed)
        found = tight_community_detection(matrix, seed=seed)
        assert len(found.communities) == k
        assert ami(truth, labels_of(found)) > least


@pytest.mark.parametrize(("regular", "error"), [(False, 0.03), (True, 0.11)])
def test_confidence_is_near_the_share_that_is_right(regular, error):
    """Where members have just their share of inner edges, a binomial law is too modest."""
    matrix, truth = standard.equal_blocks(10, 16, 2, 0)
    if regular:
        degree = 3 + 6 * (np.arange(5000) % 2)
        inner = (nx.configuration_model(degree[:100] // 3 * 2, seed=s) for s in range(50))
        G = nx.Graph(nx.disjoint_union_all(inner))
        G.update(nx.configuration_model(degree, seed=0).edges())
        matrix, truth = nx.to_scipy_sparse_array(G, range(5000)), np.arange(5000) // 100
    found = tight_community_detection(matrix, seed=0)
    labels, confidence = labels_of(found), np.array(list(found.confidence.values()))
    meant = [np.bincount(truth[list(members)]).argmax() for members in found.communities]
    unsure = (labels >= 0) & (confidence < 0.9)
    right = np.take(meant, labels[unsure]) == truth[unsure]
    assert len(right) > 300
    assert right.mean() == pytest.approx(confidence[unsure].mean(), abs=error)


def test_small_noise():
    graphs = (nx.gnm_random_graph(30, 50, seed=seed) for seed in range(60))
    assert sum(bool(tight_community_detection(G, seed=0).communities) for G in graphs) <= 3


@pytest.mark.parametrize("seed", range(4))
def test_messages_that_freeze_in_noise_are_no_evidence(seed):
    for G in (
        nx.gnm_random_graph(5000, 12_500, seed=seed),
        nx.random_regular_graph(8, 5000, seed),
    ):
        assert not tight_community_detection(G, seed=seed).communities


@pytest.mark.parametrize("n_edges", [500, 1000, 1500])
def test_very_sparse_noise(method, n_edges):
    for seed in range(4):
        assert not method(nx.gnm_random_graph(1000, n_edges, seed=seed)).communities


@pytest.mark.parametrize("weight", [1.001, 0.999, 1.2])
def test_a_small_change_of_one_weight(method, weight):
    G = nx.complete_graph(10)
    G.edges[0, 1]["weight"] = weight
    assert method(G).communities == method(nx.complete_graph(10)).communities


def test_communities_are_connected(method):
    G = nx.powerlaw_cluster_graph(1500, 2, 0.6, seed=0)
    G = nx.disjoint_union(G, nx.relaxed_caveman_graph(30, 8, 0.25, seed=0))
    communities = method(G).communities
    assert len(communities) >= 20
    assert all(nx.is_connected(G.subgraph(members)) for members in communities)


@pytest.mark.parametrize(
    ("k", "degree", "least"), [(2, 5, 0.4), (4, 10, 0.5), (10, 16, 0.7)]
)
def test_faint_blocks_and_their_confidence(k, degree, least):
    matrix, truth = standard.equal_blocks(k, degree, 2, 0)
    result = tight_community_detection(matrix, seed=0)
    assert ami(truth, labels_of(result)) > least
    right = sum(np.bincount(truth[list(members)]).max() for members in result.communities)
    expected = sum(result.confidence[node] for node in result.keys() - result.background)
    assert expected == pytest.approx(right, rel=0.05)
    assert min(record["evidence"] for record in result.summary()) > 0


@pytest.mark.parametrize("weighted", [False, True])
def test_geometry_is_no_structure(method, weighted):
    assert len(method(standard.clouds(1, 1000, 20, 0, weighted)[0]).communities) <= 1
    assert not method(standard.correlated_noise(300, 20, 0.05, 0, weighted)[0]).communities
    matrix, truth = standard.clouds(4, 1200, 5, 0, weighted)
    assert ami(truth, labels_of(method(matrix))) > 0.95


def test_a_given_k_is_spent_on_the_bulk(data):
    result = tight_community_detection(as_matrix(data, "citeseer")[0], 6, seed=0)
    assert len(result.communities) == 6
    assert len(result.background) < 0.45 * len(result)


def test_countries_of_the_internet(data):
    matrix, truth = as_matrix(data, "internet")
    assert ami(truth, labels_of(tight_community_detection(matrix, seed=0))) > 0.45


def test_heavy_tailed_weights_do_not_blind_ccme(data):
    G = labelled(data, "highschool2011")
    assert len(ccme_communities(G, seed=0).background) < 0.2 * len(G)


@pytest.mark.parametrize(
    ("file", "sizes"),
    [
        ("knn_three_separate_blobs.txt", [100] * 3),
        ("similarity_complete_graph.csv", [30] * 3),
    ],
)
@PARTITIONING
def test_graphs_made_from_points(data, find, file, sizes):
    result = find(read_graph(data / "cases" / file), seed=0)
    assert list(map(len, result.communities)) == sizes


def drawn(rates, rng):
    half = np.triu(rng.poisson(rates), 1)
    return half + half.T


@pytest.mark.parametrize("seed", range(3))
def test_hubs_between_two_kinds_of_node_hold_faint_blocks(seed):
    rng, truth = np.random.default_rng(seed), np.arange(1540) % 5
    venue = np.arange(1540) < 40
    rates = np.outer(venue, ~venue) * np.where(truth[:, None] == truth, 0.2, 0.025)
    matrix = drawn(rates, rng) > 0
    assert ami(truth, labels_of(tight_community_detection(matrix, seed=0))) > 0.35


@pytest.mark.parametrize("seed", range(3))
def test_sparse_blocks_with_triangles_of_their_own(seed):
    G = nx.disjoint_union_all(
        nx.powerlaw_cluster_graph(50, 2, 0.7, 10 * seed + i) for i in range(10)
    )
    G.add_edges_from(np.random.default_rng(seed).integers(500, size=(300, 2)).tolist())
    found = labels_of(tight_community_detection(G, seed=0))
    assert ami(np.arange(500) // 50, found) > 0.8


@pytest.mark.parametrize("seed", range(3))
def test_dense_counts_in_blocks_of_unlike_size(seed):
    matrix, truth = standard.dense_counts(np.random.default_rng(seed))
    assert ami(truth, labels_of(tight_community_detection(matrix, seed=0))) > 0.8


@pytest.mark.parametrize(("n", "samples"), [(100, 100), (250, 100)])
def test_few_triangles_on_the_borders_prove_nothing_in_a_small_graph(n, samples):
    noise = (standard.correlated_noise(n, samples, 5 / n, s, s % 2 == 0) for s in range(60))
    found = [tight_community_detection(G, seed=0).communities for G, _ in noise]
    assert sum(map(bool, found)) <= 3
