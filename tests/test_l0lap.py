import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import literal
from benchmarks.datasets import labelled
from benchmarks.l0lap import simulation
from helpers import groups, matrix_of, weighted
from nx_tightcomm import l0lap_communities, metrics
from nx_tightcomm._compute.products import NativeProduct
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._l0lap.extraction import contrast, first_community
from nx_tightcomm._l0lap.iteration import Laplacian
from nx_tightcomm._l0lap.permutation import log_tail
from nx_tightcomm._l0lap.threshold import threshold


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
    laplacian = Laplacian.of(matrix_of(nx.barbell_graph(3, 0)), NativeProduct)
    assert contrast(laplacian, [np.arange(3), np.arange(6)]) == pytest.approx([0.9, 0.5])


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


def test_football2006(data):
    G = labelled(data, "football2006")
    result = l0lap_communities(G, seed=0)
    assert metrics.nmi(G, result) >= 0.94
    assert metrics.f_score(G, result) >= 0.9
