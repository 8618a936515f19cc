"""The scikit-learn clusterer beside HDBSCAN, and networkx's functions through igraph.

All get the same standardised points, or their first 30 principal components. HDBSCAN is
run at its defaults, and with the ``min_cluster_size`` and ``min_samples`` that suit the
labels best. Leiden gets the graph of neighbours that our clusterer makes.
"""

import time
from collections.abc import Iterator
from functools import partial
from itertools import product

import networkx as nx
import numpy as np
from scipy import sparse
from sklearn import datasets
from sklearn.cluster import HDBSCAN
from sklearn.decomposition import PCA
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import scale

from nx_tightcomm.cluster import TightCommunities

from .common import FIRST_SEED, Plan, ami, table
from .datasets import as_matrix, features
from .peers import leiden

SMALLEST_CLUSTERS = (5, 10, 15, 25, 50)
MIN_SAMPLES = (None, 1, 2, 5, 10)
BUNDLED = {
    "iris": datasets.load_iris,
    "wine": datasets.load_wine,
    "wdbc": datasets.load_breast_cancer,
    "digits": datasets.load_digits,
}


def run(plan: Plan) -> None:
    """Print the tables."""
    table(
        "Points: AMI",
        ["points", "ours", "Leiden", "HDBSCAN", "HDBSCAN, tuned"],
        _points(plan),
    )
    if plan.data:
        table(
            "networkx's time over that through igraph",
            ["graph", "`louvain_communities`", "`modularity`"],
            _speed_ups(plan),
        )


def _scores(X: np.ndarray, truth: np.ndarray, seed: int) -> list[float]:
    theirs = [
        ami(truth, HDBSCAN(size, min_samples, copy=True).fit_predict(X))
        for size, min_samples in product(SMALLEST_CLUSTERS, MIN_SAMPLES)
    ]
    model = TightCommunities(random_state=seed, n_jobs=1).fit(X)
    neighbours = sparse.csr_array(kneighbors_graph(X, model.n_neighbors))
    by_leiden = leiden(neighbours + neighbours.T, seed)
    return [ami(truth, model.labels_), ami(truth, by_leiden), theirs[0], max(theirs)]


def _blobs_in_noise(n_features: int, seed: int) -> list[float]:
    """Four blobs of 200 points, and 200 points that are uniform in their box."""
    X, truth = datasets.make_blobs(800, n_features, centers=4, random_state=seed)
    noise = np.random.default_rng(seed).uniform(
        X.min(axis=0), X.max(axis=0), (200, n_features)
    )
    return _scores(np.vstack([X, noise]), np.append(truth, [-1] * 200), seed)


def _points(plan: Plan) -> Iterator[list[str]]:
    sets = {name: load(return_X_y=True) for name, load in BUNDLED.items()}
    sets = {name: (scale(X), truth) for name, (X, truth) in sets.items()}
    for name in ("pbmc", "cell_lines") if plan.data else ():
        X, truth = features(plan.data, name)
        sets[name] = X.toarray(), truth
    for name, (X, truth) in sets.items():
        reduced = PCA(30, random_state=0).fit_transform(X) if X.shape[1] > 30 else X
        yield [name, *(f"{x:.2f}" for x in _scores(reduced, truth, FIRST_SEED))]
    for n_features in (2, 10):
        scores = plan.mean(partial(_blobs_in_noise, n_features), 6)
        yield [
            f"blobs in uniform noise, {n_features} dimensions",
            *(f"{x:.2f}" for x in scores),
        ]


def _speed_ups(plan: Plan) -> Iterator[list[str]]:
    nx.community.louvain_communities(nx.path_graph(3), backend="igraph")  # imports it
    for name in ("cora", "internet", "amazon_photo"):
        G = nx.from_scipy_sparse_array(as_matrix(plan.data, name)[0])
        louvain = partial(nx.community.louvain_communities, G, seed=FIRST_SEED)
        row = [name]
        for call in (
            louvain,
            partial(nx.community.modularity, G, louvain(backend="igraph")),
        ):
            seconds = []
            for backend in ("networkx", "igraph"):
                start = time.perf_counter()
                call(backend=backend)
                seconds.append(time.perf_counter() - start)
            row.append(f"{seconds[0] / seconds[1]:.1f}")
        yield row
