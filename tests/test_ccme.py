import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.stats import binom

import literal
from benchmarks import graphs
from benchmarks.ccme import followers
from benchmarks.common import ami, cover_nmi, labels_of
from benchmarks.datasets import as_matrix, complexes, labelled, reference
from helpers import CLIQUES, groups, matrix_of, ring, weighted
from nx_tightcomm import ccme_communities, generators, metrics
from nx_tightcomm._ccme.node_tests import NodeTests
from nx_tightcomm._ccme.overlap import residual_p_values
from nx_tightcomm._ccme.prune import prune
from nx_tightcomm._ccme.search import stable_set
from nx_tightcomm._ccme.set_statistic import set_moments
from nx_tightcomm._ccme.starts import published_starts
from nx_tightcomm._ccme.update import Model, Update
from nx_tightcomm._compute.engine import BUILT_IN
from nx_tightcomm._compute.sparse import incidence


def both(G):
    G = nx.convert_node_labels_to_integers(G, ordering="sorted")
    G.remove_edges_from(list(nx.selfloop_edges(G)))
    matrix = matrix_of(G)
    oracle = literal.Ccme(
        nx.to_numpy_array(G, range(len(G)), weight=None), matrix.toarray().astype(float)
    )
    return Model.of(matrix, G.is_directed(), 0.05, BUILT_IN), oracle


@given(st.integers(0, 99), st.booleans(), st.sets(st.integers(0, 29), min_size=2))
def test_moments_and_update_agree_with_a_pairwise_loop(seed, directed, B):
    model, oracle = both(graphs.noise(30, 14, "heavy", "gamma", directed, seed))
    members = np.array(sorted(B), dtype=np.int32)
    assert model.null.kappa == pytest.approx(oracle.kappa)
    found = model.null.moments(np.arange(30, dtype=np.int32), members)
    np.testing.assert_allclose(
        np.transpose(found), [oracle.moments(u, B) for u in range(30)], atol=1e-9
    )
    found = np.ravel(set_moments(model.null, incidence([members], 30)))
    np.testing.assert_allclose(found, oracle.set_moments(members, directed), atol=1e-9)
    assert set(Update(model)(members)) == oracle.update(B)
    assert set(NodeTests(model)(members)) == oracle.update(B)


def test_moments_agree_with_draws_from_the_null():
    G = nx.convert_node_labels_to_integers(nx.les_miserables_graph(), ordering="sorted")
    model, _ = both(G)
    hub, members = max(G, key=G.degree), np.arange(40, dtype=np.int32)
    draws = [generators.fitted_configuration_model(G, seed=seed) for seed in range(800)]
    unit = max(weight for *_, weight in G.edges(data="weight"))
    to_set = [sum(H[hub][v]["weight"] for v in H[hub] if v < 40) / unit for H in draws]
    inside = [2 * H.subgraph(range(40)).size("weight") / unit for H in draws]
    for sample, (mean, variance) in (
        (to_set, model.null.moments(np.array([hub], "i4"), members)),
        (inside, set_moments(model.null, incidence([members], len(G)))),
    ):
        assert np.mean(sample) == pytest.approx(mean[0], rel=0.05)
        assert np.var(sample) == pytest.approx(variance[0], rel=0.25)


@pytest.mark.parametrize("refine", [True, False])
@pytest.mark.parametrize("G", [weighted(), nx.les_miserables_graph(), ring()])
def test_members_are_what_the_published_update_returns(G, refine):
    G = nx.convert_node_labels_to_integers(G, ordering="sorted")
    result, (_, oracle) = ccme_communities(G, refine=refine, seed=0), both(G)
    assert len(result.communities) >= 2
    for label, members in enumerate(result.communities):
        path = [members]
        while (following := oracle.update(path[-1])) not in path:
            path.append(following)
        assert set().union(*path[path.index(following) :]) == members
        for node in members:
            if result[node]["community"] == label:
                assert result[node]["p_value"] == pytest.approx(
                    oracle.p_value(node, members), rel=1e-4
                )


def test_careful_update_holds_where_the_published_one_swallows_neighbours():
    G = nx.ring_of_cliques(100, 5)
    result, update = (
        ccme_communities(G, seed=0),
        NodeTests(Model.of(matrix_of(G), False, 0.05, BUILT_IN)),
    )
    assert [record["careful"] for record in result.summary()] == [True] * 100
    for members in result.communities:
        rows = np.array(sorted(members), dtype=np.int32)
        assert set(update(rows, careful=True)) == members < set(update(rows))


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ({"01": "12", "12": "12"}, [1, 2]),
        ({"01": ""}, None),
        ({"01": "23", "23": "01"}, None),
        ({"01": "12", "12": "01", "012": "01"}, [0, 1, 2]),
        ({"01": "12", "12": "01", "012": "45", "45": "45"}, [4, 5]),
    ],
    ids=["stable", "dies", "disjoint cycle", "union", "restart"],
)
def test_cycle_rule(steps, expected):
    def update(members):
        return np.array(list(steps["".join(map(str, members))]), dtype=np.int32)

    found = stable_set(update, np.array([0, 1]))
    assert (found if found is None else found.tolist()) == expected


@given(
    st.lists(st.sets(st.integers(0, 7), min_size=1), max_size=8),
    st.sampled_from([0.5, 0.9, 1]),
)
def test_pruning_agrees_with_the_paper(sets, tolerance):
    z = np.random.default_rng(0).random(len(sets))
    kept = prune(incidence([np.array(sorted(s)) for s in sets], 8), z, tolerance)
    assert np.flatnonzero(kept).tolist() == literal.ccme_prune(sets, z, tolerance)


def test_start_sets_hold_only_heavier_edges():
    model, oracle = both(weighted())
    starts = published_starts(model, np.random.default_rng(0))
    assert len(starts) > 10
    for centre, members in starts:
        assert centre in members
        assert all(
            oracle.W[centre, v] > oracle.f[centre, v] for v in set(members) - {centre}
        )


def test_few_start_sets_of_noise_pass_the_filter():
    G = generators.continuous_configuration_model([30] * 500, [60] * 500, 0.25, seed=0)
    model = Model.of(matrix_of(G), False, 0.05, BUILT_IN)
    assert len(published_starts(model, np.random.default_rng(0))) < 25


def test_published_works_without_weights():
    result = ccme_communities(ring(), refine=False, seed=0)
    assert (groups(result), result.details["kappa"]) == (groups(CLIQUES), 0)


def test_overlap():
    G = nx.disjoint_union(ring(), nx.empty_graph(1))
    G.add_edges_from((32, node) for node in range(16))
    G = nx.disjoint_union(G, nx.caveman_graph(6, 8))
    result = ccme_communities(G, seed=0)
    assert (result.memberships[32], result[32]["n_communities"]) == ((0, 1), 2)
    assert result.summary()[0]["z"] > 5 > 1e6 * result.summary()[0]["p_value"]


def test_a_node_in_two_cliques_of_a_small_component():
    G = nx.caveman_graph(10, 8)
    G.add_edges_from((80, node) for node in range(16))
    assert ccme_communities(G, seed=0).memberships[80] == (0, 1)


def test_a_node_is_tested_by_its_outgoing_edges():
    G = nx.DiGraph(ring())
    G.add_edges_from((32, node) for node in range(8))
    G.add_edges_from((node, 33) for node in range(8))
    result = ccme_communities(G, seed=0)
    assert (result.communities[0], result.background) == ({*range(8), 32}, {33})


@pytest.mark.parametrize("case", ["overlap-background", "weight-signal-only", "no-signal"])
def test_reference_cases(data, case):
    G, facts = reference(data, case)
    result = ccme_communities(G, seed=0)
    assert len(result.communities) == len(facts["planted"])
    ours, authors = (
        metrics.jaccard_table(facts["planted"], found).max(axis=1, initial=0).sum()
        for found in (result, facts["authors_result"])
    )
    assert ours >= authors


def test_published_is_like_the_authors_program(data):
    G, facts = reference(data, "weight-signal-only")
    result = ccme_communities(G, refine=False, seed=0)
    assert len(result.communities) == pytest.approx(len(facts["authors_result"]), rel=0.25)


def test_football(data):
    G = labelled(data, "football")
    assert metrics.jaccard_table(G, ccme_communities(G, seed=0)).max(axis=1).mean() >= 0.79


def test_a_node_in_four_communities():
    G = nx.planted_partition_graph(20, 30, 0.4, 0.003, seed=0)
    G.add_edges_from((600, 30 * block + i) for block in range(4) for i in range(4))
    result = ccme_communities(G, seed=0)
    assert set(result.memberships[600]) == {
        result[30 * block + 9]["community"] for block in range(4)
    }
    assert result[600]["p_value"] < 0.001
    assert sum(len(ids) > 1 for ids in result.memberships.values()) <= 0.02 * len(G)


def test_the_residual_test_is_binomial():
    G = nx.caveman_graph(10, 8)
    G.add_edges_from((80, node) for node in (0, 1, 2, 3, 8, 9, 10, 16))
    members = sparse.csr_array(incidence([np.r_[0:8, 80], np.r_[8:16, 80]], 81).T)
    p_values, _ = residual_p_values(Model.of(matrix_of(G), False, 0.05, BUILT_IN), members)
    chance = (56 + 3) / (2 * G.size() - 8 - (56 + 4))
    assert p_values[-1] == pytest.approx(binom.sf(2, 4, chance), rel=1e-4)


def test_planted_overlap(data):
    name = "overlap_mu1_on1000_om3"
    found = ccme_communities(as_matrix(data, name)[0], seed=0).communities
    assert cover_nmi(complexes(data, name), found, 2000) > 0.9


def test_acyclic_graph():
    G = nx.planted_partition_graph(4, 20, 0.5, 0.02, seed=0)
    result = ccme_communities(nx.DiGraph(list(G.edges)), seed=0)
    assert (groups(result), result.details["direction"]) == (
        groups(G.graph["partition"]),
        "both",
    )


@pytest.mark.parametrize("direction", ["out", "in"])
def test_direction_helps_where_only_one_end_chooses(direction):
    G, truth = followers(0)
    G = G if direction == "out" else G.reverse()
    result, ignored = (ccme_communities(G, direction=d, seed=0) for d in ("auto", "both"))
    assert result.details["direction"] == direction
    assert ami(truth, labels_of(result)) > ami(truth, labels_of(ignored)) + 0.05


def test_directions_of_the_published_algorithm():
    G = nx.DiGraph(ring())
    G.add_edges_from((node, 32) for node in range(8))
    for direction, placed in (("auto", False), ("in", True), ("both", True)):
        result = ccme_communities(G, direction=direction, refine=False, seed=0)
        assert result[32]["background"] != placed
    with pytest.raises(ValueError, match="direction must be one of"):
        ccme_communities(G, direction="up")


def test_where_few_pass_it_says_so_and_places_the_rest():
    G = nx.planted_partition_graph(3, 40, 0.13, 0.01, seed=0)
    result = ccme_communities(G, seed=0)
    assert "3 communities with 120 members" in result.details["note"]
    assert metrics.ami(G.graph["partition"], result.partition(complete=True)) > 0.8
