"""The model's parts, against enumeration and dense, literal versions."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logit

import literal
from benchmarks import graphs
from helpers import groups, matrix_of
from nx_tightcomm._compute.engine import BUILT_IN
from nx_tightcomm._compute.sets import inner_sums
from nx_tightcomm._compute.sparse import blocks_of, by_row, incidence
from nx_tightcomm._model import messages, records
from nx_tightcomm._model.acceptance import Grounds, accept_blocks
from nx_tightcomm._model.choice import fit_or_start
from nx_tightcomm._model.evidence import Division
from nx_tightcomm._model.network import Network
from nx_tightcomm._model.significance import significant


def network_of(G):
    return Network(matrix_of(G), BUILT_IN)


def fit(G, start):
    network = network_of(G)
    return accept_blocks(network, fit_or_start(network, start, 1), Grounds(level=0.05))


class Blocks:
    """A model with fixed rates, and without the term for the pairs that are not linked."""

    def __init__(self, G, share, loyalty, outside, laws):
        self.network, self.share, self.outside = network_of(G), share, outside
        self.laws, self.stray = laws, np.sqrt(1 - loyalty)
        self.inside = loyalty / share + 1 - loyalty
        self.kind = (self.network.edge % len(laws)).astype(np.uint8)

    def literally(self):
        """The edges, each node's prior, and each edge's factor. The background is last."""
        matrix, k = self.network.matrix, len(self.share)
        rows = by_row(matrix, np.arange(matrix.shape[0]))
        upper, factors = rows < matrix.indices, []
        for heavy, light in self.laws[self.kind[upper]]:
            factors.append(np.ones((k + 1, k + 1)))
            factors[-1][:k, :k] = light * self.stray**2
            factors[-1][range(k), range(k)] = heavy * self.inside
        prior = np.column_stack([np.outer(1 - self.outside, self.share), self.outside])
        return list(zip(rows[upper], matrix.indices[upper], strict=True)), prior, factors

    def swept(self, start, n_sweeps):
        """What the kernel finds, from messages that name these blocks of each node."""
        network = self.network
        k = len(self.share)
        n, width = start.shape
        blocks = np.zeros(k, records.BLOCK)
        blocks["mixing"] = self.stray
        blocks["inner_rate"] = self.inside
        blocks["volume_share"] = self.share
        blocks["prior"] = self.share
        blocks["log_prior"] = np.log(self.share)
        typical = records.TypicalBlock(self.stray, 0.0, 0.0, 0.0)
        laws = records.WeightLaws(*self.laws.T.copy())
        parameters = messages.Parameters(blocks, typical, laws, logit(self.outside))

        beliefs = np.zeros(n, records.MESSAGE)
        beliefs["block"][:, :width] = start
        beliefs["excess"][:, :width] = 0.9 / width
        beliefs["n_named"] = width
        posterior = np.zeros(n, records.POSTERIOR)
        state = messages.State(beliefs[network.later_ends()], beliefs, posterior)

        # One more node, with nearly all the edge ends, silences the unlinked pairs.
        indptr = np.append(network.matrix.indptr, 2**32 - 1).astype(np.uint32)
        entries = messages.Adjacency(indptr, network.edge, self.kind)
        for _ in range(n_sweeps):
            work = messages.Work.of(parameters, np.zeros(k))
            messages.update_nodes(
                network.by_colour, entries, parameters, records.NodePriors(), state, work
            )
        return beliefs["block"][:, 0].astype(int), posterior


@given(st.integers(2, 7), st.sampled_from([2, 3]), st.integers(0, 999))
def test_propagation_is_exact_on_trees(n, k, seed):
    rng = np.random.default_rng(seed)
    share, outside = rng.dirichlet([5] * k), rng.uniform(0.05, 0.6, n)
    laws = rng.uniform(0.3, 2, (2, 2))
    model = Blocks(
        nx.random_labeled_tree(n, seed=seed), share, rng.uniform(0.2, 0.9), outside, laws
    )
    exact, log_sum = literal.exact_beliefs(*model.literally())
    labels, found = model.swept(np.tile(range(k), (n, 1)), 2 * n)
    np.testing.assert_allclose(found["background"], exact[:, k], atol=1e-3)
    np.testing.assert_allclose(
        found["probability"][:, 0], exact[:, :k].max(axis=1), atol=1e-3
    )
    np.testing.assert_allclose(
        found["probability"][:, 0], exact[range(n), labels], atol=1e-3
    )
    prior = found["background"] @ logit(outside) + np.log1p(-outside).sum()
    assert found["evidence"].sum() + prior == pytest.approx(log_sum, abs=1e-2)


@pytest.mark.parametrize(("k", "error"), [(3, 1e-3), (8, 0.02)])
def test_sparse_messages_agree_with_dense_ones(k, error):
    G = nx.planted_partition_graph(k, 20, 0.35, 0.15 / k, seed=1)
    n, truth = len(G), np.arange(len(G)) // 20
    model = Blocks(G, np.full(k, 1 / k), 0.55, np.full(n, 0.1), np.ones((1, 2)))
    dense = literal.propagated_beliefs(*model.literally(), np.eye(k + 1)[truth], 15)
    labels, found = model.swept(truth[:, None], 15)
    assert dense[:, :k].max(axis=1).min() < 0.7
    assert np.abs(found["probability"][:, 0] - dense[range(n), labels]).mean() < error
    assert np.abs(found["background"] - dense[:, k]).mean() < error


NODES = np.arange(160, dtype=np.int32)


@pytest.mark.parametrize(
    "start",
    [
        np.where(NODES % 4, -1, NODES // 40),
        np.where(NODES % 3, NODES // 40, NODES % 4),
        np.where(NODES % 5, NODES // 40, 4 + NODES % 3),
    ],
    ids=["a quarter placed", "a third at random", "spare blocks"],
)
def test_poor_starts_are_mended(start):
    G = nx.planted_partition_graph(4, 40, 0.5, 0.03, seed=0)
    found = fit(G, start.astype(np.int32))
    assert groups(blocks_of(found.labels)) == groups(G.graph["partition"])
    assert found.membership.min() > 0.9


@pytest.mark.parametrize("weights", ["none", "lognormal", "strengths"])
@pytest.mark.parametrize("gain", [1, 2, 3])
def test_gain_bounds_the_tail_of_sets_that_were_not_searched_for(weights, gain):
    rng = np.random.default_rng(0)
    network = network_of(graphs.noise(300, 20, "uniform", weights, False, 0))
    draws = ((rng.permutation(300) >= 40).astype(np.int32) for _ in range(1000))
    gains = np.array([Division.of(network, labels).gains["total"][0] for labels in draws])
    assert 0 < np.mean(gains > gain) <= np.exp(-gain)


def test_weak_block_does_not_ride_with_a_strong_one():
    evidence, size = np.array([1.2, 900, 0]), np.array([4.0, 124, 872])
    assert significant(evidence, size, 0.05, np.ones(2, bool)).tolist() == [False, True]


def test_triangles_agree_with_networkx():
    G = nx.powerlaw_cluster_graph(300, 4, 0.5, seed=0)
    assert network_of(G).triangles.observed.tolist() == list(nx.triangles(G).values())


def test_possible_triangles_are_bounded_by_the_neighbours():
    G = nx.windmill_graph(5, 4)  # its hub closes all that it can, but few of its pairs
    triangles = network_of(G).triangles
    assert triangles.possible.tolist() == triangles.observed.tolist() == [15] + [3] * 15


def test_inner_sums_with_a_hub():
    G = nx.wheel_graph(400)
    sets = [np.array([0, 1, 2, 399]), np.array([5, 7]), np.arange(400)]
    links, _ = inner_sums(matrix_of(G), incidence(sets, 400))
    assert links.tolist() == [2 * G.subgraph(nodes).size() for nodes in sets]


def test_a_hub_whose_squared_degree_overflows_32_bits():
    G = nx.disjoint_union(nx.ring_of_cliques(4, 8), nx.star_graph(2**16))
    labels = np.full(len(G), -1, dtype=np.int32)
    labels[:32] = np.arange(32) // 8
    assert fit(G, labels).labels.tolist() == labels.tolist()
