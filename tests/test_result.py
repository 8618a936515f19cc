import io
import pickle

import networkx as nx
import pytest

from helpers import ring, weighted
from nx_tightcomm import CommunityResult


@pytest.fixture
def G():
    G = nx.disjoint_union(nx.complete_graph(6), ring())
    G.add_node(38)
    return G


def test_values_are_plain_and_can_be_saved(method, name, G):
    result = method(G)
    extra = {"p_value": float, "n_communities": int} if "ccme" in name else {}
    kinds = {"community": int, "background": bool, "score": float} | extra
    assert all(
        {k: type(v) for k, v in values.items()} == kinds for values in result.values()
    )
    nx.set_node_attributes(G, result)
    for write in (nx.write_graphml, nx.write_gexf, nx.write_gml):
        write(G, file := io.BytesIO())
        assert b"background" in file.getvalue()


def test_ids_partition_and_repr(method, G):
    result = method(G)
    assert [result[node]["community"] for node in (6, 14, 0, 38)] == [0, 1, 4, -1]
    assert (result.memberships[0], result.memberships[38]) == ((4,), ())
    assert result.partition() == [*result.communities, {38}]
    assert repr(result) == (
        "<CommunityResult: 5 communities (8, 8, 8, 8, 6), 1 of 39 nodes in the background>"
    )


def test_summary_agrees_with_networkx(method):
    G = weighted()
    result = method(G)
    assert len(result.communities) == 3
    for record, members in zip(result.summary(), result.communities, strict=True):
        assert record["size"] == len(members)
        assert record["density"] == pytest.approx(nx.density(G.subgraph(members)))
        assert record["conductance"] == pytest.approx(
            nx.conductance(G, members, weight="weight")
        )


def test_pickle(method, G):
    result = method(G)
    stored = pickle.dumps(result)
    loaded = pickle.loads(stored)
    assert b"nx_tightcomm._" not in stored
    assert isinstance(loaded, CommunityResult)
    assert (loaded, loaded.summary(), loaded.details) == (
        result,
        result.summary(),
        result.details,
    )
    assert loaded.memberships == result.memberships


def test_to_pandas_keeps_tuples_as_nodes(method):
    G = nx.relabel_nodes(ring(), lambda node: divmod(node, 8))
    frame = method(G).to_pandas()
    assert (frame.index.nlevels, list(frame.index)) == (1, list(G))
    assert frame["community"].tolist() == [clique for clique, _ in G]
