import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

import literal
from benchmarks.datasets import labelled
from benchmarks.tcd import simulation
from helpers import matrix_of, ring
from nx_tightcomm import generators, metrics, tight_community_detection
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._spectral.eigen import leading
from nx_tightcomm._tcd.components import tight_components
from nx_tightcomm._tcd.subsample import Subsampling, singular_vectors


def co_membership(votes):
    return np.mean(votes[:, None] == votes, axis=2)


@pytest.fixture(scope="module")
def G():
    return generators.general_block_model([70] * 3, 0.5, 0.1, 30, zeta=0.3, seed=0)


@pytest.mark.parametrize("corrected", [True, False])
def test_agrees_with_the_dense_algorithm(G, corrected):
    C = literal.tcd_co_membership(
        nx.to_numpy_array(G), 3, 50, 0.7, corrected, np.random.default_rng(0)
    )
    options = {"degree_corrected": corrected, "seed": 0}
    result = tight_community_detection(G, 3, refine=False, **options)
    assert len(set(G) - literal.tcd_tight_nodes(C, 0.1) ^ result.background) <= 4
    assert metrics.misclustering_rate(G, result) == 0
    ours, theirs = co_membership(result._votes[1])[210:, :210], C[210:, :210]
    assert np.abs(ours - theirs).mean() < 0.08
    assert np.mean(ours * (1 - ours)) == pytest.approx(
        np.mean(theirs * (1 - theirs)), rel=0.2
    )


def test_warm_start_converges_to_the_svd_of_the_rows(G):
    rng, run, matrix = np.random.default_rng(0), Runtime(), matrix_of(G)
    pairs = leading(matrix, 3, rng, run, by_magnitude=True)
    drawn = rng.random(len(G)) < 0.7
    shared = Subsampling(run.engine.product(matrix), pairs, None, None, False)
    exact = np.linalg.svd(matrix.toarray()[drawn])[2][:3]
    cosines = np.linalg.svd(exact @ singular_vectors(shared, drawn.astype("f4")))[1]
    assert cosines.min() > 0.9999


@given(
    arrays("u1", (25, 10), elements=st.integers(0, 1)), st.sampled_from([0.1, 0.3, 0.55])
)
def test_components_are_tight_and_cannot_grow(votes, alpha):
    labels, close = (
        tight_components(votes, alpha),
        co_membership(votes) > 1 - alpha + 1e-9,
    )
    for label in range(labels.max() + 1):
        assert close[np.ix_(labels == label, labels == label)].all()
    if labels.max() >= 0 and np.all(labels >= 0):
        assert not close[np.ix_(labels > 0, labels == 0)].all(axis=1).any()


@pytest.mark.parametrize(
    "point",
    [
        {},
        {"zeta": 0.35},
        {"zeta": 0.9},
        {"m": 200, "scattered": "hetd", "zeta": 0.9},
        {"degree_ratio": 2},
        {"m": 0},
    ],
)
def test_simulations(point):
    G = simulation(0, **point)
    result = tight_community_detection(G, seed=0)
    assert metrics.f_score(G, result) >= 0.97
    assert metrics.misclustering_rate(G, result) <= 0.01


@pytest.mark.parametrize(("graph", "k"), [("football", 12), ("polblogs", 2)])
def test_real_graphs_with_scattered_nodes(data, graph, k):
    G = labelled(data, graph)
    G = generators.add_scattered_nodes(G, len(G) // 4, seed=0)
    result = tight_community_detection(G, k, seed=0)
    assert metrics.f_score(G, result) >= 0.88
    assert metrics.misclustering_rate(G, result) <= 0.12


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_a_given_k_is_kept(k):
    assert len(tight_community_detection(ring(), k, seed=0).communities) == k
    noise = nx.gnm_random_graph(100, 500, seed=0)
    assert len(tight_community_detection(noise, k, seed=0).communities) == k


def test_published_keeps_components_apart():
    G = nx.disjoint_union(nx.complete_graph(4), ring())
    result = tight_community_detection(G, refine=False, seed=0)
    assert (result.details["k"], result.communities[-1]) == (5, {0, 1, 2, 3})


def test_impossible_requests():
    with pytest.raises(ValueError, match="k must be an integer from 1 to 32, not 33"):
        tight_community_detection(ring(), 33)
    with pytest.raises(MemoryError, match=r"k=1000000 .* about 40,000 GB"):
        tight_community_detection(sparse.csr_array((10**6, 10**6)), 10**6, refine=False)


def test_only_the_published_algorithm_has_a_cap():
    G = nx.ring_of_cliques(70, 10)
    assert len(tight_community_detection(G, seed=0).communities) == 70
    with pytest.warns(UserWarning, match="capped"):
        tight_community_detection(G, n_subsamples=5, refine=False, seed=0)


def test_every_tight_component_of_two_nodes_is_kept():
    rows = np.random.default_rng(0).integers(3, size=(30, 50), dtype=np.uint8)
    twins = rows[:20].copy()
    twins[:, ::13] += 1  # in four places, of the 50
    labels = tight_components(np.vstack([rows, twins]), alpha=0.1)
    assert labels[:20].tolist() == labels[30:].tolist()
    assert (sorted(labels[:20]), set(labels[20:30])) == (list(range(20)), {-1})
