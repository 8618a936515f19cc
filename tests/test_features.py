import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

from benchmarks.common import ami, labels_of
from benchmarks.datasets import as_matrix, features
from nx_tightcomm import community_levels, tight_community_detection
from nx_tightcomm_igraph import community_tight

TRUTH = np.arange(600) // 200
RNG = np.random.default_rng(0)
NUMBERS = RNG.normal(size=(600, 3)) + 2.5 * np.eye(3)[TRUTH]
WORDS = RNG.poisson(0.02 + 0.2 * (np.arange(90) // 30 == TRUTH[:, None]))
TOWNS = np.array(["Oslo", "Rome", "Lima"])[np.where(RNG.random(600) < 0.9, TRUTH, 0)]


@pytest.fixture
def G():
    """Edges that say little about three blocks."""
    G = nx.empty_graph(600)
    G.update(nx.planted_partition_graph(3, 200, 0.022, 0.004, seed=0))
    return G


def score(G, **options):
    return ami(TRUTH, labels_of(tight_community_detection(G, seed=0, **options)))


@pytest.mark.parametrize(
    "known",
    [
        NUMBERS,
        NUMBERS * [1e-9, 1, 1e12] + [0, 1e3, 0],
        np.where(RNG.random(NUMBERS.shape) < 0.1, np.nan, NUMBERS),
        NUMBERS > 1.2,
        sparse.csr_array(WORDS),
        pd.DataFrame({"town": TOWNS})[::-1],
        pl.DataFrame({"town": TOWNS, "size": NUMBERS[:, 0]}),
    ],
    ids=["numbers", "scales", "missing", "booleans", "counts", "by index", "polars"],
)
def test_features_of_any_kind_help(G, known):
    assert score(G, features=known) > score(G) + 0.08


def test_attributes_by_name_on_every_route(G):
    nx.set_node_attributes(G, dict(enumerate(TOWNS.tolist())), "town")
    result = tight_community_detection(G, features="town", seed=0)
    assert {record["features"][0] for record in result.summary()} == {
        f"town={town}" for town in TOWNS
    }
    assert result.details["feature_weight"] > 0
    g = igraph.Graph.from_networkx(G)
    for graph, backend in ((g, None), (G, "igraph"), (G, "graphblas")):
        found = tight_community_detection(graph, features=["town"], seed=0, backend=backend)
        assert found.communities == result.communities
    assert list(map(set, community_tight(g, features="town", seed=0))) == result.communities
    assert dict(result) in map(dict, community_levels(G, features="town", seed=0))


def test_a_node_without_edges_is_placed_by_its_features(G):
    G.add_nodes_from([600, 601])
    known = np.vstack([NUMBERS, [0, 3, 0], [np.nan] * 3])
    result = tight_community_detection(G, features=known, seed=0)
    assert len(result.communities[result[600]["community"]] & set(range(200, 400))) > 180
    assert [result[600]["background"], result[601]["background"]] == [False, True]


@pytest.mark.parametrize("known", [NUMBERS, sparse.csr_array(WORDS)])
def test_features_that_say_nothing_change_nothing(G, known):
    shuffled = known[np.random.default_rng(1).permutation(600)]
    result = tight_community_detection(G, features=shuffled, seed=0)
    assert result.communities == tight_community_detection(G, seed=0).communities
    assert result.details["feature_weight"] == 0
    noise = nx.gnm_random_graph(600, 3000, seed=0)
    assert not tight_community_detection(noise, features=known, seed=0).communities


def test_sparse_features_stay_sparse(G, monkeypatch):
    for kind in (sparse.csr_array, sparse.csc_array, sparse.coo_array):
        dense = kind.toarray

        def guarded(self, *arguments, dense=dense, **options):
            assert 90 not in self.shape
            return dense(self, *arguments, **options)

        monkeypatch.setattr(kind, "toarray", guarded)
    assert score(G, features=sparse.csr_array(WORDS)) > 0.7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"features": NUMBERS[1:]}, "599 rows for 600 nodes"),
        (
            {"features": "age"},
            "no node has the attribute 'age'; the attributes are: 'block'",
        ),
        ({"features": NUMBERS * [1, np.inf, 1]}, "feature 1 of node 0 is infinite"),
        ({"features": NUMBERS, "refine": False}, "takes no features"),
        ({"features": pd.DataFrame({"x": [1]}, ["a"])}, "names no node of the graph"),
    ],
)
def test_errors_name_the_cause(G, options, message):
    with pytest.raises(ValueError, match=message):
        tight_community_detection(G, **options)


def test_words_of_cora(data):
    (matrix, truth), words = as_matrix(data, "cora"), features(data, "cora")[0]
    result = tight_community_detection(matrix, 7, features=words, seed=0)
    assert ami(truth, labels_of(result)) > 0.48


def test_many_topics_are_not_lumped(data):
    (matrix, truth), words = as_matrix(data, "wiki"), features(data, "wiki")[0]
    plain, both = (
        ami(truth, labels_of(tight_community_detection(matrix, features=own, seed=0)))
        for own in (None, words)
    )
    assert both > plain + 0.05
