"""The same answer for every seed, no cliffs, and nothing in noise."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from benchmarks import standard
from benchmarks.common import ami, labels_of, reordered_run
from benchmarks.datasets import as_matrix
from helpers import groups, ring
from nx_tightcomm import generators, metrics, tight_community_detection
from nx_tightcomm._compute.partitions import commonest
from nx_tightcomm._louvain.scan import Scan
from nx_tightcomm._search.subsamples import Subsample


def find(G, *k, **options):
    return tight_community_detection(G, *k, seed=0, **options)


@pytest.mark.parametrize("seed", range(3))
def test_agreement_is_the_adjusted_rand_index(seed):
    rng = np.random.default_rng(seed)
    labels, nodes = (
        rng.integers(4, size=90, dtype=np.int32),
        np.arange(10, 70, dtype=np.int32),
    )
    theirs = np.where(rng.random(60) < 0.7, labels[nodes], 4).astype(np.int32)
    expected = adjusted_rand_score(labels[nodes], theirs)
    subsample = Subsample(nodes, Scan(theirs[None], np.array([0])), n_labels=5)
    whole = Scan(labels[None], np.array([0]))
    twice = np.array([0, 0])  # the second comparison reuses the first one's room
    assert subsample.agreements(whole, twice) == pytest.approx([expected, expected])


@pytest.mark.parametrize("seed", range(3))
def test_commonest_label_of_each_block(seed):
    labels, other = np.random.default_rng(seed).integers(-1, 5, (2, 60), dtype=np.int32)
    other[labels == 2] = -1
    for block, found in enumerate(commonest(labels, other)):
        counts = Counter(other[(labels == block) & (other >= 0)].tolist())
        if counts:
            assert counts[found] == max(counts.values())
        else:
            assert found == -1


@pytest.mark.parametrize(
    ("name", "least"), [("wiki", 0.8), ("brain_structural", 0.8), ("dolphins", 0.95)]
)
def test_seeds_agree(data, name, least):
    runs = [
        reordered_run(tight_community_detection, as_matrix(data, name)[0], s)[0]
        for s in range(3)
    ]
    assert min(labels.max() for labels in runs) > 0
    assert (
        np.mean([adjusted_rand_score(*pair) for pair in itertools.combinations(runs, 2)])
        > least
    )


def test_authors_and_venues(data):
    matrix, truth = as_matrix(data, "dblp_author_venue")
    assert ami(truth, labels_of(find(matrix))) > 0.7


@pytest.mark.parametrize("k", [None, 3])
@pytest.mark.parametrize(("dimensions", "gap"), [(2, 12), (10, 12), (50, 12), (10, 7)])
def test_one_large_type_beside_rare_ones(k, dimensions, gap):
    matrix, truth = standard.unequal_clouds([900, 60, 40], dimensions, gap, 0)
    result = find(matrix, k)
    assert len(result.communities) == 3
    assert ami(truth, labels_of(result)) > 0.95


@pytest.mark.parametrize(
    ("rare", "links", "sizes"),
    [
        (nx.complete_graph(17), 0, [17]),
        (nx.complete_graph(20), 1, [20]),
        (nx.barbell_graph(6, 0), 0, [6, 6]),
    ],
    ids=["one neighbourhood", "cut off in subsamples", "divided"],
)
def test_a_cloud_beside_a_very_rare_type(rare, links, sizes):
    G = nx.disjoint_union(nx.Graph(standard.clouds(1, 900, 10, 1)[0]), rare)
    G.add_edges_from([(0, 900)] * links)
    for seed in range(4):
        found = tight_community_detection(G, seed=seed).communities
        assert list(map(len, found)) == [900, *sizes]


@pytest.mark.parametrize(("n_hubs", "reach"), [(3, 0.9), (12, 0.5), (24, 0.2)])
def test_hubs_that_hold_half_of_the_edges_hide_no_blocks(n_hubs, reach):
    G = nx.planted_partition_graph(3, 200, 0.027, 0.0015, seed=0)
    hubs, nodes = np.nonzero(np.random.default_rng(0).random((n_hubs, 600)) < reach)
    G.add_edges_from(zip((600 + hubs).tolist(), nodes.tolist(), strict=True))
    result = find(G)
    assert ami(np.arange(600) // 200, labels_of(result)[:600]) > 0.85
    assert result.hubs >= set(range(600, 600 + n_hubs))


def test_a_tiny_graph_with_triangles_across_its_borders():
    matrix, truth = standard.cliques_and_a_club()
    assert ami(truth, labels_of(find(matrix))) > 0.9


def test_touching_clouds_in_the_plane():
    assert len(find(standard.unequal_clouds([200] * 3, 2, 4, 0)[0]).communities) == 3


@pytest.mark.parametrize("k", [13, 24, 40])
def test_too_large_a_k_gives_parts_of_true_groups(k):
    parts = find(nx.planted_partition_graph(12, 20, 0.6, 0.01, seed=0), k).communities
    assert len(parts) == k
    assert all(len({node // 20 for node in part}) == 1 and len(part) > 2 for part in parts)


NOISE = {
    "few samples": lambda seed: standard.correlated_noise(250, 8, 0.02, seed),
    "few neighbours": lambda seed: standard.clouds(1, 300, 10, seed, near=5),
    "small cloud": lambda seed: standard.clouds(1, 100, 10, seed, near=8),
    "projection": lambda seed: standard.projected_noise(300, 300, 4, seed),
    "complete": lambda seed: standard.complete_noise(40, "normal", seed),
}


@pytest.mark.parametrize("kind", NOISE)
def test_noise_with_a_shape(kind):
    assert sum(bool(find(NOISE[kind](seed)[0]).communities) for seed in range(20)) <= 1


@pytest.mark.parametrize(
    ("G", "cause"),
    [
        (nx.path_graph(9), "no cycle"),
        (nx.gnm_random_graph(300, 1500, seed=0), "better than chance .* nats"),
        (standard.clouds(1, 500, 5, 0)[0], r"stability of 0\.\d\d, and needs"),
    ],
)
def test_an_empty_answer_names_its_cause(method, G, cause):
    with pytest.raises(ValueError, match=cause):
        raise ValueError(method(G).details["reason"])
    assert method(ring()).details["reason"] is None


def test_an_answer_that_min_size_empties_says_so(method):
    assert "min_size" in method(ring(), min_size=9).details["reason"]


def test_hubs_are_told_from_stray_nodes(method):
    G = nx.ring_of_cliques(8, 8)
    G.add_edges_from((64, node) for node in range(0, 64, 4))
    G.add_node(65)
    result = method(G)
    assert (result.hubs, result.background) == ({64}, {64, 65})
    assert (result.nearest[64] >= 0, result.nearest[65]) == (True, -1)
    assert sorted(map(len, result.partition(complete=True))) == [1, *[8] * 7, 9]


def test_valjean_is_no_stray_leaf():
    G = nx.les_miserables_graph()
    result = find(G)
    assert "Valjean" in result.hubs
    assert min(degree for _, degree in G.degree(result.hubs)) > 5
    assert len(result.partition(complete=True)) == len(result.communities)


def test_stability_says_which_nodes_another_run_keeps_together():
    G = nx.powerlaw_cluster_graph(1500, 2, 0.8, seed=0)

    def by_thirds(first, second):
        placed = sorted(
            set(G) - first.background - second.background, key=first.stability.get
        )
        sets = [
            [own.communities[own[v]["community"]] for own in (first, second)]
            for v in placed
        ]
        return [
            *map(np.mean, np.array_split([len(a & b) / len(a | b) for a, b in sets], 3))
        ]

    runs = [tight_community_detection(G, seed=seed) for seed in range(6)]
    low, _, high = np.mean([by_thirds(*pair) for pair in itertools.pairwise(runs)], axis=0)
    assert 1 - low > 3 * (1 - high)
    assert find(ring(), refine=False).stability is None


@pytest.mark.parametrize("seed", range(3))
def test_nodes_that_the_runs_pass_around_are_background(seed):
    G = nx.fast_gnp_random_graph(1000, 0.002, seed=seed)
    G.update(nx.planted_partition_graph(2, 300, 0.03, 0, seed=seed + 1).edges)
    assert len(find(G).background - set(range(600))) > 350


def test_noise_beside_a_clique_is_background():
    noise = nx.gnm_random_graph(600, 6000, seed=0)
    assert groups(find(nx.disjoint_union(nx.complete_graph(6), noise))) == groups(
        [range(6)]
    )


def test_a_sparse_background_is_no_community():
    G = generators.general_block_model([100] * 3, 0.3, 0.12, 200, zeta=0.05, seed=0)
    assert len(find(G).communities) == 3


def test_strangers_are_told_by_their_triangles():
    G = nx.relaxed_caveman_graph(30, 8, 0.3, seed=0)
    nx.set_node_attributes(G, {node: node // 8 for node in G}, "community")
    G = generators.add_scattered_nodes(G, 40, degrees="members", seed=0)
    assert metrics.ami(G, find(G)) > 0.92


def test_rounding_in_the_weights_is_no_community():
    edges = nx.gnm_random_graph(200, 3000, seed=0).edges
    assert not find([(u, v, 1 + 1e-4 * (max(u, v) < 100)) for u, v in edges]).communities


def test_many_faint_blocks_stay_apart():
    assert len(find(standard.equal_blocks(20, 30, 2, 0)[0]).communities) == 20


@pytest.mark.parametrize("seed", [1000, 1003])
def test_a_few_spare_triangles_do_not_outweigh_faint_blocks(seed):
    G = generators.weighted_block_model(
        2000, n_background=1000, n_overlapping=500, seed=seed
    )
    assert len(tight_community_detection(G, seed=seed).communities) == 6


def test_a_small_graph_gives_nearly_one_answer():
    G = nx.les_miserables_graph()
    first, *others = (tight_community_detection(G, seed=seed) for seed in range(8))
    assert min(metrics.ami(first, other) for other in others) > 0.85
