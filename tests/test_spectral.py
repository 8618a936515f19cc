import networkx as nx
import numpy as np
import pytest
from sklearn.cluster import KMeans

from benchmarks import graphs
from benchmarks.tcd import simulation
from helpers import matrix_of
from nx_tightcomm import estimate_n_communities
from nx_tightcomm._compute.products import NativeProduct
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._spectral.eigen import leading
from nx_tightcomm._spectral.kmeans import fit_centres, nearest

METHODS = ["bethe_hessian", "cross_validation"]


@pytest.mark.parametrize("width", [1, 5, 40])
def test_product(width):
    matrix = matrix_of(graphs.noise(9000, 15, "heavy", "gamma", True, 0))
    dense = np.random.default_rng(0).random((9000, width))
    np.testing.assert_allclose(NativeProduct(matrix)(dense, 2), matrix @ dense, rtol=1e-4)


@pytest.mark.parametrize(
    ("G", "k", "by_magnitude"),
    [
        (nx.caveman_graph(12, 25), 12, False),
        (nx.bipartite.random_graph(150, 150, 0.3, seed=0), 2, True),
    ],
)
def test_repeated_and_negative_eigenvalues(G, k, by_magnitude):
    matrix = matrix_of(G)
    exact = sorted(np.linalg.eigvalsh(matrix.toarray()), key=abs if by_magnitude else None)
    pairs = leading(matrix, k, np.random.default_rng(0), Runtime(), by_magnitude)
    np.testing.assert_allclose(sorted(pairs.values), sorted(exact[-k:]), rtol=1e-3)


def test_kmeans_is_as_good_as_scikit_learn():
    rng = np.random.default_rng(0)
    points = (rng.normal(size=(600, 8)) + 5 * np.eye(8)[rng.integers(8, size=600)]).astype(
        "f4"
    )
    centres = fit_centres(points, 8, rng)
    inertia = np.sum((points - centres[nearest(points, centres)]) ** 2)
    assert inertia <= 1.001 * KMeans(8, n_init=10, random_state=0).fit(points).inertia_


@pytest.mark.parametrize("k", [2, 7, 20])
def test_count_is_that_of_the_dense_bethe_hessian(k):
    G = nx.planted_partition_graph(k, 600 // k, k / 40, 0.003, seed=0)
    A = nx.to_numpy_array(G)
    degree = A.sum(axis=1)
    r = np.sqrt(degree @ degree / degree.sum() - 1)
    negative = np.sum(np.linalg.eigvalsh(np.diag(r**2 - 1 + degree) - r * A) < 0)
    assert estimate_n_communities(G, seed=0) == negative == k


@pytest.mark.parametrize("method", METHODS)
def test_estimates(method):
    assert estimate_n_communities(simulation(0, m=0), method, seed=0) == 3
    assert estimate_n_communities(nx.caveman_graph(4, 15), method, seed=0) == 4
    assert (
        estimate_n_communities(nx.gnm_random_graph(400, 4000, seed=0), method, seed=0) == 1
    )
    assert estimate_n_communities(nx.path_graph(2), method, seed=0) == 1
    assert estimate_n_communities(nx.empty_graph(3), method) == 0
    with pytest.warns(UserWarning, match="capped at max_k=2"):
        assert estimate_n_communities(simulation(0), method, max_k=2, seed=0) == 2


def test_unknown_method():
    with pytest.raises(ValueError, match="method must be one of 'bethe_hessian'"):
        estimate_n_communities(nx.Graph(), "guess")
