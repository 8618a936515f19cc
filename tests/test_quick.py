"""The quick mode, and the search of many regions at once."""

import re

import networkx as nx
import numpy as np
import pytest
from sklearn.datasets import make_blobs

from benchmarks import graphs
from helpers import groups, matrix_of, weighted
from nx_tightcomm import community_levels, generators, tight_community_detection
from nx_tightcomm._cli import main
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._search import regions
from nx_tightcomm._search.regions import Batch, Regions
from nx_tightcomm.cluster import TightCommunities


def quick(G, **options):
    return tight_community_detection(G, quick=True, seed=0, **options)


def test_it_chooses_the_scale():
    """Modularity would join these cliques in pairs."""
    result = quick(nx.ring_of_cliques(60, 5))
    assert groups(result) == groups(range(i, i + 5) for i in range(0, 300, 5))
    assert result.details["support"] == "clear"


def test_it_leaves_out_the_background():
    blocks = nx.planted_partition_graph(4, 40, 0.5, 0.01, seed=0)
    G = generators.add_scattered_nodes(blocks, 40, degrees="members", seed=0)
    result = quick(G)
    assert len(result.communities) == 4
    assert result.background <= set(G) - set(blocks)
    assert len(result.background) >= 35


def test_it_finds_nothing_in_a_random_graph_and_doubts_a_continuum():
    assert not quick(nx.gnm_random_graph(300, 1500, seed=0)).communities
    assert quick(nx.random_geometric_graph(400, 0.12, seed=0)).details["support"] != "clear"


def test_it_draws_fewer_subsamples():
    G = nx.les_miserables_graph()
    usual = tight_community_detection(G, seed=0).details["n_subsamples"]
    assert 0 < quick(G).details["n_subsamples"] <= usual / 2


def test_it_makes_one_run_in_place_of_the_consensus(caplog):
    with caplog.at_level("DEBUG", "nx_tightcomm"):
        quick(nx.les_miserables_graph())
    assert re.findall(r"(\d+) runs around", caplog.text) == ["1"]


def test_it_gives_one_answer_for_any_threads_and_backend():
    G = nx.planted_partition_graph(20, 100, 0.1, 0.005, seed=0)
    assert quick(G, n_jobs=1) == quick(G, n_jobs=2) == quick(G, backend="igraph")


def test_the_other_entrances_take_it(tmp_path, capsys):
    G = weighted()
    [level] = [
        own for own in community_levels(G, quick=True, seed=0) if own.details["default"]
    ]
    assert level.details["n_subsamples"] == quick(G).details["n_subsamples"]
    points, _ = make_blobs(200, n_features=5, random_state=0)
    models = [
        TightCommunities(quick=own, random_state=0).fit(points) for own in (True, False)
    ]
    assert models[0].labels_.max() == 2
    nx.write_edgelist(G, tmp_path / "g.txt", data=False)
    assert main([str(tmp_path / "g.txt"), "--quick"]) == 0
    assert "3 communities" in capsys.readouterr().out


def test_the_published_algorithm_has_no_quick_mode():
    with pytest.raises(ValueError, match="quick"):
        quick(weighted(), refine=False)


def test_each_region_has_its_own_null_model():
    """A region's evidence is that of its graph alone, however large the others are."""
    halves = nx.ring_of_cliques(2, 10)
    G = nx.disjoint_union_all([halves, nx.complete_graph(60), halves])
    G.add_edges_from([(0, 20), (21, 80)])
    labels = np.repeat(np.arange(3, dtype=np.int32), [20, 60, 20])
    together = Regions(matrix_of(G), Batch(np.arange(100), labels), 0.7, 0, Runtime(1))
    alone = Regions(
        matrix_of(halves), Batch(np.arange(20), labels[:20]), 0.7, 0, Runtime(1)
    )
    first, clique, last = together.evidence.max(axis=0)
    assert first == pytest.approx(last) == pytest.approx(alone.evidence.max())
    assert clique < 0 < first
    assert together.modularity[-5:, 0] == pytest.approx(alone.modularity[-5:, 0])


def test_many_components_are_divided_together():
    pair = nx.ring_of_cliques(2, 10)
    G = nx.disjoint_union_all([pair] * 30 + [nx.complete_graph(20)] * 30)
    for is_quick in (True, False):
        result = tight_community_detection(G, quick=is_quick, seed=0)
        assert sorted(map(len, result.communities)) == [10] * 60 + [20] * 30


def test_a_small_component_is_divided_as_it_would_be_alone():
    women = nx.convert_node_labels_to_integers(nx.davis_southern_women_graph())
    G = nx.disjoint_union(women, nx.ring_of_cliques(20, 8))
    found = tight_community_detection(G, seed=0).communities
    assert sum(own <= set(women) for own in found) == 2


def test_batches_hold_whole_regions_and_give_the_answer_of_one(monkeypatch):
    G = nx.ring_of_cliques(120, 6)
    G.add_edges_from((6 * i + 1, 6 * i + 7) for i in range(0, 120, 2))
    labels = np.arange(720, dtype=np.int32) // 12
    labels[:12] = -1
    monkeypatch.setattr(regions, "_BATCH_ENTRIES", 500)
    batches = regions.batches_of(matrix_of(G), labels)
    assert len(batches) == 7
    assert np.concatenate([own.nodes for own in batches]).tolist() == list(range(12, 720))
    assert all(len(own.nodes) % 12 == 0 for own in batches)

    loose = nx.disjoint_union_all([nx.ring_of_cliques(2, 10)] * 20 + [G])
    found = [tight_community_detection(loose, seed=0, n_jobs=own) for own in (1, 2)]
    assert found[0] == found[1]
    assert sorted(map(len, found[0].communities)) == [6] * 120 + [10] * 40


def test_few_of_thousands_of_random_components_are_searched_alone(caplog):
    with caplog.at_level("DEBUG", "nx_tightcomm"):
        tight_community_detection(graphs.small_components(3000)[0], seed=0)
    assert " components, 0 were divided" in caplog.text
    assert caplog.text.count("a graph of") <= 1
