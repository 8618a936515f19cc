import random

import graphblas as gb
import graphblas_algorithms as ga
import igraph
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import nx_tightcomm_igraph
from helpers import CLIQUES, groups, python, ring, weighted
from nx_tightcomm._compute.engine import BUILT_IN
from nx_tightcomm._compute.sparse import arrays, compact, from_entries, incidence
from nx_tightcomm_graphblas._backend import engine as graphblas_engine

BACKENDS = ["igraph", "graphblas"]
ADAPTERS = {
    "tight_community_detection": nx_tightcomm_igraph.community_tight,
    "ccme_communities": nx_tightcomm_igraph.community_ccme,
    "l0lap_communities": nx_tightcomm_igraph.community_l0lap,
}


def named():
    return nx.relabel_nodes(weighted(), lambda node: f"node {node}")


def to_igraph(G):
    return igraph.Graph.from_networkx(G, vertex_attr_hashable="name")


def mxm_calls(call):
    with gb.Recorder() as recorder:
        call()
    return sum("_mxm(" in line for line in recorder)


def test_every_route_gives_the_same_communities(method):
    G = named()
    expected = method(G).communities
    assert len(expected) == 3
    for graph in (G, to_igraph(G), ga.Graph.from_networkx(G, weight="weight")):
        for backend in (None, "networkx", *BACKENDS):
            assert method(graph, backend=backend).communities == expected


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_igraph_follows_the_contract(method, kind):
    G = kind(named().edges(data=True))
    G.add_edges_from([("node 0", "node 0"), ("node 0", "node 1"), ("node 1", "node 0")])
    assert method(to_igraph(G)) == method(G)


def test_igraph_keys_and_errors(method):
    g = igraph.Graph(33, list(ring().edges))
    assert list(method(g)) == list(range(33))
    assert method(igraph.Graph()) == {}
    g.es["size"] = [-2] + [1] * (g.ecount() - 1)
    with pytest.raises(ValueError, match=r"edge \(0, 1\) has weight -2"):
        method(g, weight="size")
    with pytest.warns(UserWarning, match="are: 'size'"):
        method(g, weight="szie")
    g.vs["name"] = ["twin", "twin", *map(str, range(31))]
    with pytest.raises(ValueError, match="2 vertices are named 'twin'"):
        method(g)


def test_igraph_adapter(name, method):
    adapter, G = ADAPTERS[name], named()
    G.add_node("alone")
    g = to_igraph(G)
    cover = adapter(g, weights="weight", seed=0)
    assert [set(g.vs[cluster]["name"]) for cluster in cover] == method(G).communities
    assert cover.membership[-1] == []
    assert list(adapter(g, weights=g.es["weight"], seed=0)) == list(cover)
    assert len(adapter(igraph.Graph(3))) == 0
    figure, ax = plt.subplots()
    igraph.plot(cover, target=ax, mark_groups=True)
    figure.canvas.draw()
    plt.close(figure)
    with pytest.raises(ValueError, match="there are 2 weights for"):
        adapter(g, weights=[1, 2])


def test_graphblas_matrices(method):
    A = gb.io.from_networkx(ring(), nodelist=range(32))
    iso = A.apply(gb.unary.one).new()
    assert iso.ss.is_iso
    for matrix in (A, A.T, iso):
        assert groups(method(matrix)) == groups(CLIQUES)
    assert iso.isequal(A)
    D = nx.DiGraph(named().edges(data=True))
    assert groups(method(ga.DiGraph.from_networkx(D, weight="weight"))) == groups(method(D))
    with pytest.raises(ValueError, match="square"):
        method(gb.Matrix(float, 2, 3))


def test_products_run_in_suitesparse(method, published):
    for find in (method, published):
        assert mxm_calls(lambda f=find: f(weighted(), n_jobs=1)) == 0
        assert mxm_calls(lambda f=find: f(weighted(), n_jobs=1, backend="graphblas")) > 0


def test_priority(method):
    with nx.config(backend_priority=["graphblas", "igraph"]):
        assert mxm_calls(lambda: method(ring(), n_jobs=1)) > 0
    with nx.config(backend_priority=["igraph", "graphblas"]):
        assert mxm_calls(lambda: method(ring(), n_jobs=1)) == 0
    with nx.config(backend_priority=["igraph"]):
        assert groups(method(ring())) == groups(CLIQUES)
        assert nx.number_connected_components(ring()) == 1


@pytest.mark.parametrize("backend", BACKENDS)
def test_no_stale_conversion(method, backend):
    G = ring()
    assert groups(method(G, backend=backend)) == groups(CLIQUES)
    for node in range(1, 8):
        G.edges[0, node]["weight"] = 0
    G.edges[0, 25]["weight"] = 0
    assert method(G, backend=backend).background == {0}
    assert groups(method(G, weight=None, backend=backend)) == groups(CLIQUES)
    assert groups(method(G.subgraph(range(8, 32)), backend=backend)) == groups(CLIQUES[1:])


def test_graphblas_algorithms_keep_working(method):
    method(ring(), backend="graphblas")
    assert dict(nx.triangles(ga.Graph.from_networkx(ring()))) == nx.triangles(ring())


def test_igraph_adapter_warns_and_follows_random(name):
    g = to_igraph(named())
    with pytest.warns(UserWarning, match="no edge has the attribute 'size'"):
        ADAPTERS[name](g, weights="size")
    noise, answers = igraph.Graph(list(nx.gnm_random_graph(60, 200, seed=0).edges)), []
    for seed in (1, 1, 2):
        random.seed(seed)
        answers.append(list(ADAPTERS["tight_community_detection"](noise, k=5)))
    assert answers[0] == answers[1] != answers[2]


def test_another_package_may_own_the_name_igraph(method, monkeypatch):
    monkeypatch.setitem(nx.utils.backends._loaded_backends, "igraph", object())
    assert method(to_igraph(named())) == method(named())


def test_priority_skips_a_missing_library():
    code = """
import sys
sys.modules["igraph"] = None
import networkx as nx
for priority in ["networkx", "igraph"], ["igraph"]:
    nx.config.backend_priority = priority
    print(len(nx.community.ccme_communities(nx.caveman_graph(3, 6)).communities))
"""
    assert python(code).split() == ["3", "3"]


@pytest.mark.parametrize("seed", range(5))
def test_each_operation_has_the_result_of_its_twin(seed):
    rng = np.random.default_rng(seed)
    half = sparse.triu(
        sparse.random_array((60, 60), density=0.1 * seed, random_state=rng), 1
    )
    half = from_entries(half.row, half.col, half.data, 60)
    matrix, labels = half + half.T, compact(rng.integers(-1, 7, 60))
    sets = incidence([np.flatnonzero(rng.random(60) < p) for p in (0, 0.2, 0.6)], 60)
    A, P, S = (
        matrix.toarray().astype(float),
        labels[:, None] == np.arange(7),
        sets.toarray(),
    )
    linked, sampled = 1.0 * (A > 0), []
    for engine in (BUILT_IN, graphblas_engine(2)):
        between = P.T @ A @ P * (1 - np.eye(7))
        assert (engine.contracted(matrix, labels).toarray() == between.astype("f4")).all()
        inside = [np.diag(S @ own @ S.T) for own in (linked, A)]
        np.testing.assert_allclose(engine.inner_sums(matrix, sets), inside, rtol=1e-12)
        closed = (linked @ linked)[half.nonzero()]
        assert engine.triangles(*arrays(half)[:2], 1).tolist() == closed.tolist()
        sampled.append(engine.triangles(*arrays(half)[:2], 3).tolist())
    assert sampled[0] == sampled[1]
