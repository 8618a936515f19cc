"""The model's parts, against enumeration and dense, literal versions."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logit

import literal
from benchmarks import graphs
from helpers import CLIQUES, groups, matrix_of, weighted
from nx_tightcomm._compute.engine import BUILT_IN
from nx_tightcomm._compute.partitions import Members
from nx_tightcomm._compute.sets import inner_sums
from nx_tightcomm._compute.sparse import blocks_of, by_row, compact, incidence
from nx_tightcomm._model import messages, propagation, records
from nx_tightcomm._model.acceptance import Grounds, accept_blocks
from nx_tightcomm._model.choice import fit_or_start
from nx_tightcomm._model.evidence import Division
from nx_tightcomm._model.network import Network
from nx_tightcomm._model.rates import block_parameters
from nx_tightcomm._model.sets import measure_sets
from nx_tightcomm._model.significance import significant


def network_of(G):
    return Network(matrix_of(G), BUILT_IN)


def fit(G, start):
    network = network_of(G)
    return accept_blocks(network, fit_or_start(network, start, 1), Grounds(level=0.05))


class Blocks:
    """A model with fixed rates."""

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

    def swept(self, start, n_sweeps, n_ends=2**32 - 1, field=0.0):
        """What the kernel finds, from messages that name these blocks of each node.

        The null model has ``n_ends`` edge ends. By default its term is silenced.
        """
        network = self.network
        k = len(self.share)
        n, width = start.shape
        blocks = np.zeros(k, records.BLOCK)
        blocks["mixing"] = self.stray
        blocks["inner_rate"] = self.inside
        blocks["volume_share"] = self.share
        blocks["prior"] = self.share
        blocks["log_prior"] = np.log(self.share)
        blocks["field"] = field
        typical = records.TypicalBlock(self.stray, 0.0, 0.0, 0.0)
        laws = records.WeightLaws(*self.laws.T.copy())
        parameters = messages.Parameters(blocks, typical, laws, logit(self.outside))

        beliefs = np.zeros(n, records.MESSAGE)
        beliefs["block"][:, :width] = start
        beliefs["excess"][:, :width] = 0.9 / width
        beliefs["n_named"] = width
        posterior = np.zeros(n, records.POSTERIOR)
        state = messages.State(beliefs[network.later_ends()], beliefs, posterior)

        beliefs["excess"] = 0  # so that the sweeps' shifts add up to the volume shares
        indptr = np.append(network.matrix.indptr, n_ends).astype(np.uint32)
        entries = messages.Adjacency(indptr, network.edge, self.kind)
        work = messages.Work.of(parameters, np.zeros(k))
        for _ in range(n_sweeps):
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


def tree_model(seed, n=7, k=2):
    rng = np.random.default_rng(seed)
    G = nx.random_labeled_tree(n, seed=seed)
    share = rng.dirichlet([2] * k)
    return Blocks(G, share, 0.7, rng.uniform(0.05, 0.6, n), np.ones((1, 2)))


@pytest.mark.parametrize("seed", range(4))
def test_the_field_of_the_null_model_is_exact_on_trees(seed):
    model = tree_model(seed)
    field = np.array([0.4, -0.2])
    edges, prior, factors = model.literally()
    prior[:, :2] *= np.exp(-np.outer(model.network.degree, field))
    exact, _ = literal.exact_beliefs(edges, prior, factors)
    labels, found = model.swept(np.tile(range(2), (7, 1)), 14, field=field)
    np.testing.assert_allclose(
        found["probability"][:, 0], exact[range(7), labels], atol=1e-3
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_term_of_the_null_model_agrees_with_enumeration(seed):
    """Each pair has the factor exp(-d d' (ω - 1) / 2m), which the kernel averages."""
    model = tree_model(seed)
    model.share = np.array([0.85, 0.15])  # a prior that the rates do not balance
    model.inside = np.array([3.0, 2.0])
    edges, prior, factors = model.literally()
    degree = model.network.degree
    n_ends = 120
    pairs = list(combinations(range(7), 2))
    by_chance = [
        np.exp(-degree[u] * degree[v] * (factors[0] - 1) / n_ends) for u, v in pairs
    ]
    exact, _ = literal.exact_beliefs(edges + pairs, prior, factors + by_chance)
    without, _ = literal.exact_beliefs(edges, prior, factors)
    _, found = model.swept(np.tile(range(2), (7, 1)), 30, n_ends)
    effect = np.abs(exact[:, 2] - without[:, 2]).mean()
    assert np.abs(found["background"] - exact[:, 2]).mean() < effect / 2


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


@pytest.mark.parametrize("seed", range(3))
def test_the_evidence_agrees_with_its_formula(seed):
    G = nx.planted_partition_graph(3, 15, 0.5, 0.1, seed=seed)
    found = Division.of(network_of(G), np.arange(45, dtype=np.int32) // 15)
    expected = [literal.block_evidence(G, members) for members in G.graph["partition"]]
    np.testing.assert_allclose(found.of_blocks, expected)
    assert found.of_regions() == pytest.approx(sum(expected) + np.log(6))


def test_sets_that_overlap_are_measured_as_blocks_are():
    network = network_of(weighted())
    sets = [np.arange(20), np.arange(10, 35), np.arange(0, 60, 7)]
    found = measure_sets(network, Members.of_sets(sets))
    for members, evidence in zip(sets, found.evidence, strict=True):
        labels = np.where(np.isin(np.arange(60), members), 0, 1).astype(np.int32)
        assert evidence == pytest.approx(Division.of(network, labels).of_blocks[0])


@pytest.mark.parametrize(("nats", "passes"), [(2.2, False), (2.4, True)])
def test_two_blocks_need_the_log_of_one_over_twice_the_level(nats, passes):
    evidence, size = np.array([nats, 50]), np.array([4.0, 96])
    assert significant(evidence, size, 0.05, np.ones(2, bool))[0] == passes


def test_a_block_pays_for_the_labels_of_the_background():
    """Leaving out 390 of 400 nodes costs 9.9 nats."""
    background = 390 * np.log(390 / 400)
    size, eligible = np.array([10.0, 390]), np.ones(1, bool)
    assert not significant(np.array([12.0, background]), size, 0.05, eligible)[0]
    assert significant(np.array([13.5, background]), size, 0.05, eligible)[0]


def test_the_rates_keep_the_degrees():
    G = nx.random_partition_graph([60, 30, 15], 0.5, 0.05, seed=0)
    labels = np.repeat(np.arange(3, dtype=np.int32), [60, 30, 15])
    network = network_of(G)
    sums = propagation._initial_sums(network, labels)
    sums.blocks["squared_degrees"] = 0
    blocks = block_parameters(sums, network.matrix.nnz).blocks
    rates = np.outer(blocks["mixing"], blocks["mixing"])
    np.fill_diagonal(rates, blocks["inner_rate"])
    np.testing.assert_allclose(rates @ blocks["volume_share"], 1, rtol=1e-6)


def test_a_block_in_two_pieces_is_two_communities():
    start = np.arange(32, dtype=np.int32) // 8
    start[start == 2] = 0  # the first and the third clique share no edge
    assert groups(
        blocks_of(fit(nx.ring_of_cliques(4, 8), compact(start)).labels)
    ) == groups(CLIQUES)
