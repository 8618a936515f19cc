import networkx as nx
import numpy as np
import pytest

from benchmarks import graphs
from helpers import groups, matrix_of
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._compute.sets import inner_sums
from nx_tightcomm._compute.sparse import blocks_of, incidence
from nx_tightcomm._model import Network, refine
from nx_tightcomm._model.em import fit
from nx_tightcomm._model.significance import Evidence, Noise
from nx_tightcomm._model.triangles import Triangles

NODES = np.arange(160, dtype=np.int32)


@pytest.mark.parametrize(
    "start",
    [
        NODES // 20,
        NODES // 80,
        np.where(NODES % 4, -1, NODES // 40),
        np.full_like(NODES, -1),
    ],
    ids=["halves", "unions", "quarters", "nothing"],
)
def test_poor_starts_are_mended(start):
    G = nx.planted_partition_graph(4, 40, 0.5, 0.03, seed=0)
    result = refine(
        Network.of(matrix_of(G), Runtime()), start, 0.05, np.random.default_rng(0)
    )
    assert groups(blocks_of(result.labels)) == groups(G.graph["partition"])
    assert result.member.min() > 0.9


@pytest.mark.parametrize("weights", ["none", "lognormal", "strengths"])
def test_gain_bounds_the_tail_of_sets_that_were_not_searched_for(weights):
    rng = np.random.default_rng(0)
    noise = Noise(matrix_of(graphs.noise(300, 20, "uniform", weights, False, 0)))
    gain = noise.weigh(
        [np.sort(rng.choice(300, 40, replace=False)) for _ in range(2000)]
    ).gain
    assert 0 < np.mean(gain > 3) <= np.exp(-3) * 2  # two kinds of evidence add up


def test_weak_set_does_not_ride_with_a_strong_one():
    size, inside = np.array([4.0, 124]), np.array([20.0, 324])
    yes, no = np.ones(2, bool), np.zeros(2, bool)
    evidence = Evidence(1000, size, inside, np.array([1.2, 354]), yes, no, no)
    assert evidence.significant(0.05, disjoint=True).tolist() == [False, True]


def test_triangles_agree_with_networkx():
    G = nx.powerlaw_cluster_graph(300, 4, 0.5, seed=0)
    assert Triangles.count(matrix_of(G), 1).observed.tolist() == list(
        nx.triangles(G).values()
    )


def test_inner_sums_with_a_hub():
    G = nx.wheel_graph(400)
    sets = [np.array([0, 1, 2, 399]), np.array([5, 7]), np.arange(400)]
    links, _ = inner_sums(matrix_of(G), incidence(sets, 400))
    assert links.tolist() == [2 * G.subgraph(nodes).size() for nodes in sets]


def test_possible_triangles_are_bounded_by_the_neighbours():
    G = nx.windmill_graph(5, 4)  # its hub closes all that it can, but few of its pairs
    triangles = Triangles.count(matrix_of(G), 1)
    assert triangles.possible.tolist() == triangles.observed.tolist() == [15] + [3] * 15


def test_a_hub_whose_squared_degree_overflows_32_bits():
    G = nx.disjoint_union(nx.ring_of_cliques(4, 8), nx.star_graph(2**16))
    labels = np.full(len(G), -1, dtype=np.int32)
    labels[:32] = np.arange(32) // 8
    result = fit(Network.of(matrix_of(G), Runtime()), labels)
    assert result.labels.tolist() == labels.tolist()
