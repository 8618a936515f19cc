import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy
from sklearn.metrics import adjusted_mutual_info_score, normalized_mutual_info_score

from nx_tightcomm import generators, metrics

TRUTH = dict(enumerate(["x", "x", "x", "y", "y", "y", -1, None]))
FOUND = [{3, 4, 5, 6}, {0, 1}]


def test_counts_of_errors():
    assert metrics.f_score(TRUTH, FOUND) == 0.5
    assert metrics.misclustering_rate(TRUTH, FOUND) == pytest.approx(1 / 6)
    assert metrics.community_nodes_in_background(TRUTH, FOUND) == pytest.approx(1 / 6)
    assert metrics.background_in_communities(TRUTH, FOUND) == 0.5
    assert metrics.jaccard_table(TRUTH, FOUND).tolist() == [[0, 2 / 3], [0.75, 0]]


def test_background_is_never_matched_to_a_community():
    assert metrics.misclustering_rate(TRUTH, [{0, 1, 2}]) == 0.5


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (metrics.nmi, normalized_mutual_info_score),
        (metrics.ami, adjusted_mutual_info_score),
    ],
)
def test_mutual_information(ours, theirs):
    assert ours(TRUTH, FOUND) == pytest.approx(theirs(list("xxxyyybb"), list("11b0000b")))
    assert ours(TRUTH, FOUND, placed_only=True) == pytest.approx(
        theirs(list("xxyyyb"), list("110000"))
    )


def test_truth_for_some_nodes():
    assert metrics.nmi({0: "x", 1: "x", 3: "y"}, FOUND) == 1
    G = generators.add_scattered_nodes(nx.path_graph(3), 1, seed=0)
    assert metrics.f_score(G, [{0, 1}]) == pytest.approx(2 / 3)
    with pytest.raises(ValueError, match="node 9 is in the truth but not in the result"):
        metrics.nmi({9: "x"}, TRUTH)
    with pytest.raises(ValueError, match="gives no node"):
        metrics.nmi(nx.path_graph(3), FOUND)


def test_overlapping_nmi_by_its_definition():
    first, second, n = (
        [set(range(6)), set(range(4, 10))],
        [set(range(5)), {5, 6, 7}, {7, 8, 9}],
        10,
    )

    def unexplained(x, others):
        def left(y):
            cells = np.array([len(x & y), n - len(x | y), len(x - y), len(y - x)]) / n
            h = [-p * np.log(p) if p else 0 for p in cells]
            return (
                sum(h) - entropy([len(y), n - len(y)]) if h[0] + h[1] > h[2] + h[3] else own
            )

        own = entropy([len(x), n - len(x)])
        return min(map(left, others)) / own

    both_ways = np.mean([unexplained(x, second) for x in first]) + np.mean(
        [unexplained(y, first) for y in second]
    )
    assert metrics.overlapping_nmi(first, second) == pytest.approx(1 - both_ways / 2)
    assert metrics.overlapping_nmi(first, first[::-1]) == pytest.approx(1)
    assert metrics.overlapping_nmi(first, []) == 0


def test_cut_and_tightness():
    G = nx.karate_club_graph()
    side = set(range(17))
    expected = nx.normalized_cut_size(G, side, weight="weight")
    assert metrics.normalized_cut(G, [side, set(G) - side]) == pytest.approx(expected)
    inside = 2 * G.subgraph(side).size() / nx.volume(G, side)
    assert metrics.tightness(G, side, 0.01, weight=None) == pytest.approx(inside - 0.17)
    with pytest.raises(ValueError, match="node 99 is not in the graph"):
        metrics.tightness(G, {99})


@pytest.mark.parametrize("kind", [list, np.array, pd.Series])
def test_labels_in_order_are_not_sets_of_characters(kind):
    assert metrics.nmi(kind(["red", "red", "dre", "dre"]), [{0, 1}, {2, 3}]) == 1


def test_sets_as_the_truth_keep_the_shared_background():
    found = dict(enumerate([0, 0, 0, 1, 1, 1, -1, -1]))
    assert metrics.f_score([{0, 1, 2}, {3, 4, 5}], found) == 1


def test_networkx_lfr_graphs():
    G = nx.LFR_benchmark_graph(
        250, 3, 1.5, 0.1, average_degree=5, min_community=20, seed=10
    )
    sets = list({frozenset(members) for _, members in G.nodes(data="community")})
    assert metrics.nmi(G, sets) == pytest.approx(1)
