"""Clear, weak or none: of an answer, of its pieces and levels, and of given groups."""

import networkx as nx
import numpy as np
import pytest

from benchmarks.datasets import as_matrix, complexes
from helpers import matrix_of
from nx_tightcomm import (
    assess_communities,
    ccme_communities,
    community_levels,
    generators,
    l0lap_communities,
    tight_community_detection,
)
from nx_tightcomm._compute.engine import BUILT_IN
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._louvain.scan import masses, resolutions_of
from nx_tightcomm._model.network import Network
from nx_tightcomm._search.co_membership import consensus
from nx_tightcomm._search.geometry import needed_stability
from nx_tightcomm._search.options import Options
from nx_tightcomm._search.subsamples import Problem, draw_subsample
from nx_tightcomm._search.verdict import Records


def test_a_record_alone_gives_its_support():
    cases = [
        (False, 1.0, 0.2, "none"),
        (True, 0.6, 0.7, "weak"),
        (True, 0.7, 0.7, "clear"),
        (True, 0.1, 0, "clear"),
        (True, 1.0, np.inf, "weak"),
    ]
    beats_chance, stability, needed, support = map(np.array, zip(*cases, strict=True))
    size = np.array([10, 6, 4, 4, 5])
    records = Records(size, 0 * size, 0 * size, beats_chance, stability, needed)
    assert records.support.tolist() == support.tolist()
    assert records.prevailing == "weak"


@pytest.mark.parametrize(
    ("beats_chance", "beats_geometry", "emptied_by"),
    [(False, True, {"auto", "random"}), (True, False, {"auto"}), (True, True, set())],
)
def test_what_each_null_model_empties(beats_chance, beats_geometry, emptied_by):
    for null_model in ("auto", "random", None):
        is_allowed = Options(null_model).allows(beats_geometry, beats_chance)
        assert is_allowed == (null_model not in emptied_by)


def correlations_of_noise(seed):
    matrix = np.abs(np.corrcoef(np.random.default_rng(seed).normal(size=(400, 9))))
    return matrix - np.eye(400)


@pytest.mark.parametrize(
    "draw",
    [
        lambda seed: nx.powerlaw_cluster_graph(500, 3, 0.5, seed=seed),
        lambda seed: nx.random_geometric_graph(500, 0.07, seed=seed),
        correlations_of_noise,
    ],
    ids=["triadic closure", "geometric", "correlations"],
)
def test_noise_with_a_shape_is_not_clear(draw):
    results = [tight_community_detection(draw(seed), seed=seed) for seed in range(5)]
    assert any(result.communities for result in results)
    assert "clear" not in [result.details["support"] for result in results]


def test_blocks_among_independent_edges_are_clear_at_any_margin():
    for inside in (0.1, 0.12, 0.14, 0.16):
        G = nx.planted_partition_graph(4, 100, inside, 0.025, seed=0)
        assert tight_community_detection(G, seed=0).details["support"] == "clear"


def test_the_needed_stability_of_a_regular_graph():
    network = Network(matrix_of(nx.random_regular_graph(16, 400, seed=0)), BUILT_IN)
    needed = needed_stability(network, overlap=np.array([0, 0.2, 0.9]))
    assert needed == pytest.approx([0.52, 0.72, 0.95])


def problem_of(G):
    counts = matrix_of(G)
    return Problem(counts, masses(counts), resolutions_of(counts), 0.7, seed=0)


def test_subsamples_differ_and_hold_their_share_of_the_nodes():
    problem = problem_of(nx.complete_graph(50))
    first, second = (draw_subsample(problem, number).nodes.tolist() for number in (0, 1))
    assert (len(first), len(second), first == second) == (35, 35, False)


@pytest.mark.parametrize(("n_apart", "n_blocks"), [(1, 1), (4, 2)])
def test_the_consensus_follows_most_runs(n_apart, n_blocks):
    halves = np.arange(20, dtype=np.int32) // 10
    runs = [halves] * n_apart + [0 * halves] * (5 - n_apart)
    problem = problem_of(nx.complete_graph(20))
    labels = consensus(problem, runs, 0.5, np.random.default_rng(0), Runtime(1))
    assert labels.tolist() == (halves * (n_blocks - 1)).tolist()


def test_a_community_that_every_subsample_cuts_off_is_still_measured():
    G = nx.planted_partition_graph(2, 150, 0.3, 0.01, seed=0)
    nx.add_path(G, [0, *range(300, 320)])
    G.update(nx.complete_graph(range(319, 327)))
    result = tight_community_detection(G, seed=0)
    assert result.summary()[result[326]["community"]]["stability"] > 0.5
    assert assess_communities(G, [range(319, 327)], seed=0).summary()[0]["stability"] > 0.7


def test_no_stability_is_zero_in_a_network_of_proteins(data):
    result = tight_community_detection(as_matrix(data, "yeast_krogan")[0], seed=0)
    assert min(record["stability"] for record in result.summary()) > 0


@pytest.mark.parametrize(
    ("group", "support"),
    [(range(50, 150), "weak"), (range(100), "clear"), (range(0, 1000, 50), "none")],
    ids=["halves of two blocks", "a block", "scattered nodes"],
)
def test_a_group_is_judged_alike_alone_and_beside_others(group, support):
    G = nx.planted_partition_graph(10, 100, 0.1, 0.01, seed=0)
    others = [set(block) - set(group) for block in G.graph["partition"]]
    alone, beside = (
        assess_communities(G, groups, independent=True, seed=0).summary()[0]
        for groups in ([group], [group, *others])
    )
    assert alone["stability"] == pytest.approx(beside["stability"])
    assert (alone["stability"] > 0.5) == (support == "clear")
    assert alone["support"] == beside["support"] == support


def test_strangers_do_not_count_against_a_group():
    G = generators.general_block_model([60] * 3, 0.4, 0.03, 120, zeta=0.1, seed=0)
    groups = [range(start, start + 60) for start in (0, 60, 120)] + [range(200, 220)]
    *blocks, strangers = assess_communities(G, groups, seed=0).summary()
    assert [own["support"] for own in blocks] == ["clear"] * 3
    assert strangers["stability"] < 0.5


@pytest.mark.parametrize("find", [tight_community_detection, l0lap_communities])
def test_pieces_that_are_cut_only_for_the_cap_have_no_support(find):
    G = nx.planted_partition_graph(4, 30, 0.5, 0.01, seed=0)
    assert find(G, seed=0).details["support"] == "clear"
    assert find(G, max_size=15, seed=0).details["support"] == "none"


def test_a_community_within_the_cap_keeps_its_support():
    G = nx.random_partition_graph([40, 14], 0.7, 0.01, seed=0)
    result = tight_community_detection(G, max_size=15, seed=0)
    support = {record["community"]: record["support"] for record in result.summary()}
    assert [support[result[node]["community"]] for node in (0, 50)] == ["none", "clear"]


def test_each_level_has_its_own_support():
    rates = 0.25 * np.eye(16) + 0.045 * np.kron(np.eye(4), np.ones((4, 4))) + 0.005
    levels = community_levels(
        nx.stochastic_block_model([40] * 16, rates.tolist(), seed=0), seed=0
    )
    for level in levels:
        if not level.details["significant"]:
            assert level.details["support"] != "clear"
        elif len(level.communities) in (4, 16):
            assert level.details["support"] == "clear"
    assert levels[0].details["support"] == "none"


def test_levels_finer_than_the_evidence_are_not_clear(data):
    levels = community_levels(as_matrix(data, "cora")[0], seed=0)
    finer = [own.details["support"] for own in levels if not own.details["significant"]]
    assert finer
    assert "clear" not in finer


def test_one_label_names_the_finest_community_that_holds_its_nodes():
    G = nx.planted_partition_graph(3, 100, 0.15, 0.005, seed=0)
    G.update(nx.complete_graph(12))

    def named(*nodes):
        result = tight_community_detection(G, known=dict.fromkeys(nodes, "a"), seed=0)
        return {node for node, own in result.items() if own["label"]}

    assert set(range(12)) <= named(0, 1, 2) <= set(range(100))
    assert len(named(0, 1, 2)) < 25
    assert named(100, 101, 102) == set(range(100, 200))


def test_three_members_name_about_their_protein_complex(data):
    matrix = as_matrix(data, "yeast_biogrid")[0]
    members = next(own for own in complexes(data, "yeast_biogrid") if 15 < len(own) < 40)
    known = dict.fromkeys(sorted(members)[:3], "complex")
    result = tight_community_detection(matrix, known=known, seed=0)
    named = {node for node, own in result.items() if own["label"]}
    assert len(named & members) > len(named | members) / 3


def test_a_sample_of_labels_reaches_leaves_and_small_communities():
    G = nx.ring_of_cliques(40, 6)
    G.add_edges_from((node, 240 + node) for node in range(240))
    truth = np.arange(480) % 240 // 120
    known = {node: truth[node] for node in range(0, 240, 12)}
    result = tight_community_detection(G, known=known, seed=0)
    labels = np.array([result[node]["label"] for node in range(480)])
    assert np.mean(labels == truth) > 0.94


def test_a_graph_with_two_sides_is_not_called_random():
    reason = ccme_communities(nx.complete_bipartite_graph(20, 20), seed=0).details["reason"]
    assert "random graph" not in reason
    assert "two sides" in reason


def test_a_given_k_is_no_clearer_than_the_search():
    G = nx.grid_2d_graph(8, 8)
    found = tight_community_detection(G, seed=0)
    given = tight_community_detection(G, len(found.communities), seed=0)
    assert (found.details["support"], given.details["support"]) == ("weak", "weak")
