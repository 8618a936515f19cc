"""Levels, sizes, and the parameters of the reruns."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from benchmarks import standard
from helpers import groups, ring
from nx_tightcomm import (
    community_levels,
    l0lap_communities,
    metrics,
    tight_community_detection,
)


@pytest.fixture(scope="module")
def G():
    """Four groups of four blocks."""
    rates = 0.25 * np.eye(16) + 0.045 * np.kron(np.eye(4), np.ones((4, 4))) + 0.005
    return nx.stochastic_block_model([40] * 16, rates.tolist(), seed=0)


def place_of(size, levels):
    truth = {node: node // size for node in range(640)}
    [place] = [i for i, level in enumerate(levels) if metrics.ami(truth, level) > 0.95]
    return place


def test_both_planted_levels_are_there(G):
    levels = community_levels(G, seed=0)
    fine, coarse = place_of(40, levels), place_of(160, levels)
    assert 0 < fine < coarse
    assert [level.details["significant"] for level in levels] == [
        place >= fine for place in range(len(levels))
    ]
    assert levels[0].details["stability"] < 0.6 < levels[fine].details["stability"]
    assert np.median(list(map(len, levels[0].communities))) < 10


@pytest.mark.parametrize(
    "graph", [nx.les_miserables_graph(), nx.karate_club_graph(), ring()]
)
def test_levels_nest_around_the_default(graph):
    levels = community_levels(graph, seed=3)
    [default] = [level for level in levels if level.details["default"]]
    assert dict(default) == dict(tight_community_detection(graph, seed=3))
    for level, above in pairwise(levels):
        assert len(level.communities) > len(above.communities)
        for record, members in zip(level.summary(), level.communities, strict=True):
            assert members <= above.communities[record["parent"]]
    assert {record["parent"] for record in levels[-1].summary()} == {None}


def test_noise_has_no_levels():
    assert community_levels(nx.gnm_random_graph(300, 1500, seed=0), seed=0) == []


@pytest.mark.parametrize("seed", range(4))
def test_l0lap_takes_the_finest_level_with_evidence(G, seed):
    assert len(l0lap_communities(G, seed=seed).communities) == 16


def test_hubs_stay_in_their_small_groups():
    """In each large community, ten cliques of five whose first members are hubs."""
    G = nx.caveman_graph(60, 5)
    G.update(nx.planted_partition_graph(6, 50, 0.04, 0.001, seed=0).edges)
    G.add_edges_from((u, v) for u in G if u % 5 == 0 for v in range(u // 50 * 50, u, 15))
    cliques = [set(range(first, first + 5)) for first in range(0, 300, 5)]
    finest = community_levels(G, seed=0)[0].communities
    assert sum(clique in finest for clique in cliques) >= 50


def test_min_size(method):
    G = nx.disjoint_union_all(map(nx.complete_graph, (9, 6, 4)))
    result = method(G, min_size=6)
    assert (list(map(len, result.communities)), result.background) == (
        [9, 6],
        {15, 16, 17, 18},
    )
    assert result.confidence is None or result.confidence[15] < 0.5


@pytest.mark.parametrize("find", [tight_community_detection, l0lap_communities])
def test_max_size(find, G):
    whole, parts = find(G, seed=0), find(G, max_size=30, seed=0)
    assert max(map(len, parts.communities)) <= 30 < min(map(len, whole.communities))
    assert all(any(p <= w for w in whole.communities) for p in parts.communities)
    with pytest.warns(UserWarning, match="no parts, and stay larger than max_size=5"):
        assert groups(find(ring(), max_size=5, seed=0)) == groups(find(ring(), seed=0))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_size": 0}, "min_size must be"),
        ({"min_size": 5, "max_size": 4}, "max_size must be"),
        ({"max_size": 9, "k": 2}, "cannot go with k"),
        ({"max_size": 9, "refine": False}, "cannot go with refine=False"),
    ],
)
def test_sizes_that_cannot_be(options, message):
    with pytest.raises(ValueError, match=message):
        tight_community_detection(ring(), **options)


def test_reruns_stop_when_the_choice_is_settled():
    def reruns(G, **options):
        return tight_community_detection(G, seed=0, **options).details["n_subsamples"]

    assert reruns(ring()) < reruns(nx.les_miserables_graph()) <= 50
    assert reruns(nx.les_miserables_graph(), n_subsamples=3) == 3


def test_a_small_cloud_is_not_clear_with_however_few_subsamples():
    def times_cut(**options):
        shapes = [(n, d, seed) for n, d in ((200, 10), (60, 5)) for seed in range(20)]
        clouds = (standard.clouds(1, *shape, near=8)[0] for shape in shapes)
        found = (tight_community_detection(cloud, seed=0, **options) for cloud in clouds)
        return sum(result.details["support"] == "clear" for result in found)

    assert times_cut() == times_cut(n_subsamples=1) == 0


def test_smaller_subsamples_are_a_harder_test():
    G = nx.relaxed_caveman_graph(10, 8, 0.4, seed=0)
    few, most = (
        tight_community_detection(G, subsample_fraction=f, seed=0) for f in (0.3, 0.9)
    )
    assert few.details["stability"] < 0.8 < 0.9 < most.details["stability"]


def test_a_larger_alpha_divides_further():
    G = nx.disjoint_union_all([nx.planted_partition_graph(3, 30, 0.5, 0.14, seed=0)] * 40)
    G.add_edges_from((90 * i, 90 * i + 90) for i in range(39))
    strict, loose = (tight_community_detection(G, alpha=a, seed=0) for a in (1e-3, 0.4))
    assert len(strict.communities) < len(loose.communities) == 120


@pytest.mark.parametrize("method", [tight_community_detection, l0lap_communities])
def test_pieces_are_as_large_as_max_size_allows(method):
    G = nx.planted_partition_graph(4, 60, 0.3, 0.01, seed=0)
    result = method(G, max_size=50, seed=0)
    assert 8 <= len(result.communities) <= 9
    assert max(map(len, result.communities)) <= 50
    assert all(len({node // 60 for node in own}) == 1 for own in result.communities)
