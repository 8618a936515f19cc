"""What holds for any graph."""

import copy

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from nx_tightcomm import tight_community_detection


@st.composite
def graphs(draw):
    """A few cliques and stray edges, of any class, with loops and weights of 0."""
    G = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))()
    for size in draw(st.lists(st.integers(1, 8), max_size=4)):
        G.update(nx.complete_graph(range(len(G), len(G) + size)))
    node = st.integers(0, len(G) + 3)
    weight = st.sampled_from([0, 1, 2, 0.3, 1e-30, 1e4])
    G.add_weighted_edges_from(draw(st.lists(st.tuples(node, node, weight), max_size=25)))
    return G


@pytest.fixture(params=[True, False], ids=["refined", "published"])
def find(request, method, published):
    return method if request.param else published


@given(G=graphs())
def test_views_of_the_result_agree(find, G):
    before = copy.deepcopy(G)
    result = find(G)
    assert nx.utils.graphs_equal(G, before)
    assert list(result) == list(result.memberships) == list(G)
    assert nx.community.is_partition(G, result.partition())
    sizes = [len(members) for members in result.communities]
    assert sizes == sorted(sizes, reverse=True) == [r["size"] for r in result.summary()]
    for node, values in result.items():
        ids = tuple(i for i, members in enumerate(result.communities) if node in members)
        assert result.memberships[node] == ids
        assert values["community"] in (ids or (-1,))
        assert values["background"] == (node in result.background) == (not ids)
        assert values.get("n_communities", len(ids)) == len(ids)
        assert 0 <= values["score"] <= 1


@given(G=graphs(), factor=st.sampled_from([1e-9, 3, 1e9]))
def test_names_and_units_change_nothing(find, G, factor):
    H = nx.relabel_nodes(G, "node {:03}".format)
    for *_, attributes in H.edges(data=True):
        attributes["weight"] = factor * attributes.get("weight", 1)
    assert list(find(H).values()) == list(find(G).values())


@given(G=graphs(), k=st.integers(1, 30), refine=st.booleans(), corrected=st.booleans())
def test_no_more_communities_than_asked_for(G, k, refine, corrected):
    k = max(min(k, len(G)), 1)
    result = tight_community_detection(
        G, k, refine=refine, degree_corrected=corrected, n_subsamples=10, seed=0
    )
    assert len(result.communities) <= k


@given(G=graphs(), modulus=st.integers(2, 4))
def test_an_edge_that_a_view_shows_at_one_end_counts(find, G, modulus):
    G = nx.Graph(G)
    view = nx.subgraph_view(G, filter_edge=lambda u, v: u < v or (u + v) % modulus)
    assert find(view) == find(G)


@given(G=graphs())
def test_of_two_weights_in_a_view_the_larger_counts(find, G):
    G = nx.Graph(G)
    D = G.to_directed()
    nx.set_edge_attributes(D, {(u, v): 0 for u, v in D.edges if u > v}, "weight")
    assert find(D.to_undirected(as_view=True)) == find(G)


@pytest.mark.filterwarnings("ignore:the matrix is triangular")
@given(
    G=graphs().filter(len),
    kind=st.sampled_from([np.int32, np.int64]),
    seed=st.integers(0, 9),
)
def test_unsorted_and_repeated_indices(find, G, kind, seed):
    A = nx.to_scipy_sparse_array(G, dtype=float)
    rows = np.repeat(np.arange(len(G)), 2 * np.diff(A.indptr))
    order = np.lexsort((np.random.default_rng(seed).random(len(rows)), rows))
    B = sparse.csr_array(A.shape)
    B.data, B.indptr = np.repeat(A.data / 2, 2)[order], 2 * A.indptr.astype(kind)
    B.indices = np.repeat(A.indices, 2)[order].astype(kind)
    before = B.indices.copy()
    assert find(B) == find(A)
    assert np.array_equal(B.indices, before)


@pytest.mark.parametrize("index", [-1, 3])
def test_indices_out_of_range(index):
    A = sparse.csr_array(np.ones((3, 3)))
    A.indices[1] = index
    with pytest.raises(ValueError, match="indices are out of range"):
        tight_community_detection(A)
