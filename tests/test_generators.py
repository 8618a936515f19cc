import networkx as nx
import numpy as np
import pytest

from nx_tightcomm import generators
from nx_tightcomm._compute.sampling import draw_pairs


def density(G, rows, columns):
    block = nx.to_scipy_sparse_array(G, weight=None)[rows][:, columns]
    return block.sum() / (len(rows) * (len(columns) - (rows == columns)))


def test_every_pair_has_its_own_chance():
    rng, tail, head = (
        np.random.default_rng(0),
        np.array([0, 0.1, 0.13, 2]),
        np.array([0.3, 0.4, 3]),
    )
    counts = np.zeros((4, 3))
    for _ in range(2000):
        np.add.at(counts, draw_pairs(tail, head, rng), 1)
    np.testing.assert_allclose(
        counts / 2000, np.minimum(np.outer(tail, head), 1), atol=0.035
    )


@pytest.mark.parametrize(("kind", "rate"), [("er", 0.4), ("ier", 0.2), ("hetd", 0.125)])
def test_general_block_model(kind, rate):
    G = generators.general_block_model(
        [200, 200], 0.3, 0.1, 100, scattered=kind, zeta=0.4, seed=0
    )
    a, b, scattered = range(200), range(200, 400), range(400, 500)
    found = [density(G, a, a), density(G, a, b), density(G, scattered, a)]
    assert found == pytest.approx([0.3, 0.1, rate], rel=0.06)
    assert [G.nodes[i]["community"] for i in (199, 200, 400)] == [0, 1, -1]
    assert nx.number_of_selfloops(G) == 0


def test_degree_correction():
    G = generators.general_block_model([600], 0.3, 0, degree_ratio=2, seed=0)
    degrees = np.array([degree for _, degree in G.degree])
    assert degrees[degrees > 180].mean() / degrees[degrees < 180].mean() == pytest.approx(
        2, rel=0.03
    )


def test_cost_follows_the_edges():
    G = generators.general_block_model([100_000] * 2, 1e-6, 1e-7, 1000, zeta=1e-6, seed=0)
    assert G.size() == pytest.approx(11_100, rel=0.05)


@pytest.mark.parametrize(("degrees", "share"), [("uniform", 0.625), ("members", 1)])
def test_added_nodes(degrees, share):
    G = nx.relabel_nodes(nx.gnm_random_graph(800, 8000, seed=0), {0: 801})
    H = generators.add_scattered_nodes(G, 200, degrees=degrees, seed=0)
    added = set(H) - set(G)
    assert (len(G), G.size(), G.nodes[1], len(added)) == (800, 8000, {}, 200)
    assert added == {node for node, flag in H.nodes(data="background") if flag}
    assert nx.utils.edges_equal(H.subgraph(G).edges, G.edges)
    assert np.mean([H.degree(node) for node in added]) == pytest.approx(
        20 * share, rel=0.08
    )


def test_outlier_block_model():
    G = generators.outlier_block_model(
        [200, 200], 0.2, 60, 200, degree_corrected=False, seed=0
    )
    a, b, outliers = range(200), range(200, 400), range(400, 600)
    assert 2 * G.size() / len(G) == pytest.approx(60, rel=0.03)
    ratios = np.array([density(G, a, b), density(G, outliers, outliers)]) / density(G, a, a)
    assert ratios == pytest.approx([0.2, 0.2], rel=0.08)


def test_configuration_model():
    G = generators.continuous_configuration_model(
        [10, 30] * 500, [100, 50] * 500, 0.5, seed=0
    )
    for weight, expected in ((None, [10, 30]), ("weight", [100, 50])):
        totals = np.reshape([total for _, total in G.degree(weight=weight)], (-1, 2))
        assert totals.mean(axis=0) == pytest.approx(expected, rel=0.06)


def test_fitted_model_keeps_direction():
    G = nx.DiGraph((f"out {u}", f"in {v}") for u in range(10) for v in range(10))
    assert set(generators.fitted_configuration_model(G, seed=0).edges) == set(G.edges)


def test_weighted_block_model():
    G = generators.weighted_block_model(
        2000, 400, n_overlapping=300, n_memberships=3, seed=0
    )
    ids = {node: set(own) for node, own in G.nodes(data="memberships")}
    assert np.bincount([len(own) for own in ids.values()]).tolist() == [400, 1700, 0, 300]
    assert 2 * G.size() / len(G) == pytest.approx(2000**0.5, rel=0.05)
    edges = [(u, v, w) for u, v, w in G.edges(data="weight") if ids[u] and ids[v]]
    together = np.array([bool(ids[u] & ids[v]) for u, v, _ in edges])
    weights = np.array([w / (G.degree(u) * G.degree(v)) ** 0.5 for u, v, w in edges])
    assert weights[together].mean() / weights[~together].mean() == pytest.approx(3, rel=0.1)
    pairs = np.mean([bool(ids[u] & ids[v]) for u in range(300) for v in range(300, 600)])
    odds = together.mean() / (1 - together.mean()) / (pairs / (1 - pairs))
    assert odds == pytest.approx(3, rel=0.12)


@pytest.mark.parametrize("seed", range(5))
def test_every_node_may_overlap(seed):
    G = generators.weighted_block_model(40, n_overlapping=40, n_memberships=4, seed=seed)
    assert {len(set(own)) for _, own in G.nodes(data="memberships")} == {4}


def test_bad_parameters():
    with pytest.raises(ValueError, match=r"p must be a number in \[0, 1\]"):
        generators.general_block_model([5], 1.5, 0)
    with pytest.raises(ValueError, match="same length"):
        generators.continuous_configuration_model([1], [1, 2], 0)
    with pytest.raises(ValueError, match="undirected"):
        generators.add_scattered_nodes(nx.DiGraph(), 1)
