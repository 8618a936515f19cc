import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import literal
from benchmarks import standard
from benchmarks.datasets import labelled
from benchmarks.l0lap import simulation
from helpers import groups, matrix_of, weighted
from nx_tightcomm import l0lap_communities, metrics
from nx_tightcomm._compute.engine import BUILT_IN
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._compute.sparse import blocks_of, strengths
from nx_tightcomm._l0lap.cores import extract_cores
from nx_tightcomm._l0lap.extraction import contrast, first_community
from nx_tightcomm._l0lap.iteration import Iteration, Laplacian
from nx_tightcomm._l0lap.permutation import log_tail
from nx_tightcomm._l0lap.threshold import threshold
from nx_tightcomm._louvain.scan import within_blocks
from nx_tightcomm._spectral.embedding import scaled


@given(st.lists(st.floats(0.01, 2) | st.just(0.5), min_size=1, max_size=9), st.floats(0, 1))
def test_threshold_beats_every_support(z, penalty):
    z = np.array(z)
    kept, values = threshold(z, penalty)
    assert z[kept] @ values - penalty * len(kept) == pytest.approx(
        literal.l0_best_value(z, penalty)
    )


def test_threshold_on_many_ties():
    z = np.random.default_rng(0).integers(1, 5, 3000) / 100
    kept, _ = threshold(z, 3e-4)
    assert sorted(kept) == np.flatnonzero(literal.l0_threshold(z, 3e-4)).tolist()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("eta", [0, 0.01, 0.02, 0.05, 0.1])
def test_iteration_agrees_with_the_dense_one(seed, eta):
    matrix = matrix_of(weighted(seed))
    found = first_community(matrix, [eta], Runtime()).members
    assert set(found) == literal.l0_community(matrix.toarray().astype(float), eta)


def test_contrast():
    matrix = matrix_of(nx.barbell_graph(3, 0))
    assert contrast(matrix, [np.arange(3), np.arange(6)]) == pytest.approx([0.9, 0.5])


@pytest.mark.parametrize(
    ("size", "n_edges", "density"), [(5, 7, 0.3), (20, 0, 0.1), (60, 150, 0.02)]
)
def test_log_tail(size, n_edges, density):
    expected = binom.logsf(n_edges - 1, size * (size - 1) // 2, density)
    assert log_tail(size, n_edges, density) == pytest.approx(expected, abs=1e-9)


def test_log_tail_does_not_underflow():
    assert log_tail(20, 190, 1e-3) == pytest.approx(190 * np.log(1e-3))


def test_permutation_test_removes_the_scraps():
    G = simulation(0, beta=0.02)
    untested = l0lap_communities(G, refine=False, n_permutations=0, seed=0)
    tested = l0lap_communities(G, refine=False, n_permutations=20, seed=0)
    assert groups(tested) < groups(untested)
    assert len(tested.communities) == 16
    assert metrics.nmi(G, tested) >= 0.97
    assert [r["p_value"] for r in tested.summary()] == [None] * 11 + [0] * 5


def test_published_separates_cliques():
    G = nx.caveman_graph(3, 5)
    assert groups(l0lap_communities(G, refine=False, seed=0)) == groups(
        nx.connected_components(G)
    )


@pytest.mark.parametrize("refine", [True, False])
def test_given_etas_are_the_ones_used(refine):
    result = l0lap_communities(
        weighted(), etas=np.array([0.01]), refine=refine, n_permutations=0, seed=0
    )
    assert set(result.details["eta"]) - {0.0} == {0.01}


@pytest.mark.parametrize(("beta", "least"), [(0.02, 0.99), (0.1, 0.95), (0.2, 0.75)])
def test_simulations(beta, least):
    G = simulation(0, beta)
    assert metrics.nmi(G, l0lap_communities(G, seed=0)) >= least


def test_clouds_that_touch_are_not_cut_into_patches():
    matrix, _ = standard.unequal_clouds([200, 200, 200], 3, 5, seed=0)
    sizes = [len(own) for own in l0lap_communities(matrix, seed=0).communities]
    assert sizes == pytest.approx([200, 200, 200], abs=15)


def test_football2006(data):
    G = labelled(data, "football2006")
    result = l0lap_communities(G, seed=0)
    assert metrics.nmi(G, result) >= 0.94
    assert metrics.f_score(G, result) >= 0.9


@pytest.mark.parametrize(
    ("G", "etas", "count"),
    [(nx.ring_of_cliques(4, 8), [0, 0.01, 0.02], 4), (nx.star_graph(20), [0.5], 0)],
)
def test_any_etas_will_do(G, etas, count):
    assert len(l0lap_communities(G, etas=etas, seed=0).communities) == count


def test_cores_are_pure_and_hold_most_members():
    G = simulation(0)
    result, truth = (
        l0lap_communities(G, seed=0),
        np.array([c for _, c in G.nodes(data="community")]),
    )
    cores = [truth[list(core)] for core in result.cores]
    assert all(
        set() < core <= own
        for core, own in zip(result.cores, result.communities, strict=True)
    )
    assert (
        0.75 * np.sum(truth >= 0) < sum(map(len, cores)) < len(G) - len(result.background)
    )
    assert sum(np.bincount(core + 1)[1:].max() for core in cores) > 0.97 * sum(
        map(len, cores)
    )
    assert len(result.details["eta"]) == len(cores)
    assert l0lap_communities(weighted(), refine=False, n_permutations=0).cores is None


@pytest.mark.parametrize("eta", [0.02, 0.04, 0.06])
def test_all_blocks_at_once_agree_with_one_at_a_time(eta):
    matrix, labels = matrix_of(weighted()), np.arange(60, dtype=np.int32) // 20
    cores = extract_cores(matrix, labels, [eta], BUILT_IN)[1]
    inner = scaled(within_blocks(matrix, labels), strengths(matrix))
    iteration = Iteration(Laplacian(strengths(matrix), inner, BUILT_IN.product(inner)))
    for label, nodes in enumerate(blocks_of(labels)):
        alone = iteration.two_stages(iteration._laplacian.membership(nodes), eta, 5)
        assert np.flatnonzero(cores == label).tolist() == alone.tolist()
