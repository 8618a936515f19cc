"""The input contract, row by row, for every method on every backend."""

import copy
import pickle
import random
import re
from contextlib import nullcontext

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from helpers import CLIQUES, groups, ring, weighted


@pytest.fixture(params=[None, "igraph", "graphblas"])
def find(request, method):
    """On the igraph backend, a networkx graph arrives as an ``igraph.Graph``."""

    def find(G, **options):
        if request.param == "igraph" and isinstance(G, nx.Graph):
            return method(as_igraph(G), **options)
        return method(G, backend=request.param, **options)

    return find


def as_igraph(G):
    index, records = {node: i for i, node in enumerate(G)}, list(G.edges(data=True))
    g = igraph.Graph(len(G), [(index[u], index[v]) for u, v, _ in records], G.is_directed())
    g.vs["name"] = list(G)
    for key in {key for *_, attributes in records for key in attributes}:
        g.es[key] = [attributes.get(key) for *_, attributes in records]
    return g


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_graph_classes_and_their_views(find, kind):
    G = kind(ring())
    assert groups(find(G)) == groups(CLIQUES)
    assert groups(find(G.subgraph(range(24)))) == groups(CLIQUES[:3])


def test_matrices(find):
    G = nx.convert_node_labels_to_integers(weighted(), ordering="sorted")
    A = nx.to_scipy_sparse_array(G, range(60))
    expected = find(G)
    for matrix in (A, A.tocsc(), A.tocoo(), A.tolil(), sparse.csr_matrix(A), A.toarray()):
        assert find(matrix) == expected
    assert (
        find(A.toarray() > 0) == find(A.tobsr((2, 2)), weight=None) == find(G, weight=None)
    )


def test_triangular_matrix(find, name):
    upper = sparse.triu(nx.to_scipy_sparse_array(weighted(), range(60)))
    expected = find(nx.from_scipy_sparse_array(upper, create_using=nx.DiGraph))
    warns = pytest.warns(UserWarning, match="triangular")
    with warns if name == "ccme_communities" else nullcontext():
        assert find(upper) == expected


def test_input_is_neither_changed_nor_cached(find):
    G = weighted()
    before = copy.deepcopy(G)
    find(G)
    assert nx.utils.graphs_equal(G, before)
    assert not G.__networkx_cache__
    # Unsorted, with a loop and a repeated entry: all that tidying would change.
    parts = (
        np.array([1.0, 2, 3, 4]),
        np.array([1, 0, 1, 0], "i4"),
        np.array([0, 3, 4], "i4"),
    )
    A = sparse.csr_array(copy.deepcopy(parts))
    find(A)
    assert all(map(np.array_equal, parts, (A.data, A.indices, A.indptr)))


def test_nodes_of_any_type_come_back_in_order(find):
    names = [(1, "a"), "b", 2.5, frozenset({1}), object(), b"x", *range(26, 0, -1)]
    G = nx.relabel_nodes(ring(), dict(enumerate(names)))
    result = find(G)
    assert list(result) == list(G)
    assert groups(result) == groups({names[i] for i in clique} for clique in CLIQUES)


@pytest.mark.parametrize("refine", [True, False])
@pytest.mark.parametrize(
    "G", [nx.Graph(), nx.empty_graph(3), nx.path_graph(2), nx.Graph([(0, 0)])]
)
def test_next_to_nothing(find, G, refine):
    result = find(G, refine=refine)
    assert (result.communities, result.background) == ([], set(G))


def test_isolates_are_background(find):
    G = ring()
    G.add_nodes_from([40, 41])
    result = find(G)
    assert (groups(result), result.background) == (groups(CLIQUES), {40, 41})
    assert result[40]["score"] == 0


@pytest.mark.parametrize("sizes", [(5, 5), (4, 6, 9), (3,) * 20])
def test_separate_cliques(find, sizes):
    G = nx.disjoint_union_all(map(nx.complete_graph, sizes))
    assert groups(find(G)) == groups(nx.connected_components(G))


def test_small_component_beside_large_noise(find):
    G = nx.disjoint_union(nx.complete_graph(6), nx.gnm_random_graph(600, 6000, seed=0))
    assert find(G).communities == [set(range(6))]


def test_noise_has_no_communities(find):
    assert find(nx.gnm_random_graph(300, 1500, seed=0)).communities == []


def test_loops_are_ignored_and_parallel_edges_summed(find):
    G, M = weighted(), nx.MultiGraph()
    M.add_edges_from((u, v) for u, v, w in G.edges(data="weight") for _ in range(w))
    M.add_edge(0, 0, weight=1e6)
    assert dict(find(M)) == dict(find(G))


def test_direction(find, name):
    G = weighted()
    tested = {"direction": "out"} if name == "ccme_communities" else {}
    same = find(nx.DiGraph(G.edges(data=True)), **tested) == find(G)
    assert same == (name != "ccme_communities")


def test_missing_weights_are_one(find):
    G, H = weighted(), weighted()
    for *_, attributes in H.edges(data=True):
        if attributes["weight"] == 1:
            del attributes["weight"]
    assert find(H) == find(G)
    assert find(G, weight=None) == find(nx.Graph(G.edges)) != find(G)


@pytest.mark.parametrize(
    "kind", [lambda w: f"{w}.0", np.float32, np.uint8, lambda w: w == 1 or w]
)
def test_weights_of_other_types(find, kind):
    G = weighted()
    H = nx.Graph((u, v, {"weight": kind(w)}) for u, v, w in G.edges(data="weight"))
    assert dict(find(H)) == dict(find(G))


def test_weight_zero_is_an_edge_to_ccme_alone(find, name):
    G, H = weighted(), weighted()
    H.add_edges_from(sorted(nx.non_edges(G))[::20], weight=0)
    assert (find(H) == find(G)) == (name != "ccme_communities")
    nx.set_edge_attributes(H, 0, "weight")
    assert find(H).communities == []


@pytest.mark.parametrize("factor", [1e-9, 1e9, 1e300])
def test_unit_of_weight(find, factor):
    H = weighted()
    for *_, attributes in H.edges(data=True):
        attributes["weight"] *= factor
    assert find(H) == find(weighted())


@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "heavy", [1], 1j, 10**400])
def test_bad_weight_is_named(find, value, request):
    if value is np.nan and request.node.callspec.id.startswith("igraph"):
        request.applymarker(
            pytest.mark.xfail(reason="in igraph, NaN is no value", strict=True)
        )
    G = ring()
    G.edges[2, 3]["weight"] = value
    with pytest.raises(ValueError, match=re.escape(f"edge (2, 3) has weight {value!r}")):
        find(G)


def test_none_is_no_weight_in_networkx(method):
    with pytest.raises(ValueError, match=re.escape("edge (0, 1) has weight None")):
        method(nx.Graph([(0, 1, {"weight": None}), (1, 2, {"weight": 1})]))


def test_unknown_weight_name_warns_at_the_caller(find):
    with pytest.warns(UserWarning, match="'wieght'.*are: 'weight'") as caught:
        result = find(weighted(), weight="wieght")
    assert [warning.filename for warning in caught] == [__file__]
    assert result == find(weighted(), weight=None)


OUT_OF_RANGE = {
    "tight_community_detection": {"k": 0, "n_subsamples": 2.5, "subsample_fraction": 1.1},
    "ccme_communities": {"max_overlap": 0},
    "l0lap_communities": {"n_permutations": -1, "max_tested_size": True, "etas": [-1]},
}


def test_parameters_are_checked_before_the_graph_is_read(find, name):
    for key, value in (
        OUT_OF_RANGE[name] | {"alpha": np.nan, "n_jobs": 0, "seed": -1}
    ).items():
        with pytest.raises(ValueError, match=f"{key} must be"):
            find("not a graph", **{key: value})


def test_what_is_not_a_graph(find):
    with pytest.raises(TypeError, match="not a str"):
        find("edges.csv")
    with pytest.raises(ValueError, match="square"):
        find(np.ones((2, 3)))


@pytest.mark.parametrize(
    "kind", [int, np.int64, np.random.default_rng, np.random.RandomState, random.Random]
)
def test_seeds(find, kind):
    def global_state():
        return random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002

    before = global_state()
    assert find(weighted(), seed=kind(3)) == find(weighted(), seed=kind(3))
    assert global_state() == before


def test_order_and_workers_change_nothing(find, published):
    G, H = weighted(), nx.Graph()
    H.add_nodes_from(reversed(list(G)))
    H.add_edges_from(random.Random(0).sample(list(G.edges(data=True)), G.size()))
    assert dict(find(G, n_jobs=1)) == dict(find(H, n_jobs=2))
    assert dict(published(G, n_jobs=1)) == dict(published(H, n_jobs=2))


@pytest.mark.parametrize(
    "G", [nx.petersen_graph(), nx.star_graph(300), nx.complete_bipartite_graph(9, 9)]
)
def test_ties_end_with_no_communities(find, G):
    assert find(G).communities == []


def test_solver_that_is_cut_short_still_answers(find, monkeypatch):
    monkeypatch.setattr("nx_tightcomm._spectral.eigen._TOLERANCE", 0)
    G = nx.planted_partition_graph(4, 100, 0.3, 0.12, seed=0)
    assert len(find(G).communities) == 4


@pytest.mark.parametrize("module", [random, np.random])
def test_global_generators_as_seeds(find, module):
    results = []
    for _ in range(2):
        module.seed(5)
        results.append(find(weighted(), seed=module))
    assert results[0] == results[1]


def test_blemishes_of_a_matrix(find):
    A = nx.to_numpy_array(weighted(), dtype=np.float32)
    expected, rounded, looped = find(A), A.copy(), A.copy()
    rounded[np.triu_indices(60)] *= np.float32(1 + 2e-7)
    for ours, theirs in zip(find(rounded).summary(), expected.summary(), strict=True):
        for key in ("leaders", "support"):
            assert ours.pop(key) == theirs.pop(key)
        assert ours == pytest.approx(theirs, rel=1e-3)
    np.fill_diagonal(looped, np.nan)
    assert find(looped) == find(np.ma.masked_array(A + 9 * (A == 0), A == 0)) == expected
    stored = sparse.csr_array(np.ones_like(A))
    stored.data[:] = A.ravel()
    assert find(stored, weight=None) == find(A, weight=None)
