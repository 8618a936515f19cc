"""Roles, leaders and the graph of the communities, against literal versions."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

from nx_tightcomm import (
    ccme_communities,
    community_graph,
    node_roles,
    tight_community_detection,
)

NOVEL = nx.les_miserables_graph()
NOVEL.add_node("alone")
METHODS = pytest.mark.parametrize("method", [tight_community_detection, ccme_communities])


def sent(node, result):
    weights = Counter()
    for other, edge in NOVEL[node].items():
        weights[result[other]["community"]] += edge["weight"]
    return weights


@METHODS
def test_roles(method):
    result = method(NOVEL, seed=0)
    roles = node_roles(NOVEL, result)
    assert list(roles) == list(NOVEL)
    for node, own in result.items():
        weights = sent(node, result)
        label = own["community"]
        to_members = [weight for other, weight in weights.items() if other >= 0]
        expected = {"participation": 0, "within_degree": 0, "share": 0}
        if to_members:
            expected["participation"] = 1 - sum(
                (w / sum(to_members)) ** 2 for w in to_members
            )
            expected["share"] = weights[result.nearest.get(node, label)] / weights.total()
        inner = [sent(v, result)[label] for v in NOVEL if result[v]["community"] == label]
        if label >= 0 and np.std(inner) > 0:
            expected["within_degree"] = (weights[label] - np.mean(inner)) / np.std(inner)
        assert roles[node] == pytest.approx(expected, abs=1e-5)


@METHODS
def test_leaders_have_the_most_weight_inside(method):
    result = method(NOVEL, seed=0)
    for record in result.summary():
        inside = NOVEL.subgraph(result.communities[record["community"]])
        strength = dict(inside.degree(weight="weight"))
        largest = sorted(strength.values(), reverse=True)[:3]
        assert [strength[node] for node in record["leaders"]] == largest


@METHODS
def test_community_graph(method):
    result = method(NOVEL, seed=0)
    H = community_graph(NOVEL, result)
    assert [H.nodes[label] for label in H] == result.summary()
    expected = Counter()
    for u, v, weight in NOVEL.edges(data="weight"):
        ends = frozenset((result[u]["community"], result[v]["community"]))
        if len(ends) == 2 and -1 not in ends:
            expected[ends] += weight
    assert {frozenset(e): w for *e, w in H.edges(data="weight")} == pytest.approx(expected)


def test_a_graph_without_communities():
    G = nx.path_graph(4)
    result = tight_community_detection(G, seed=0)
    assert len(community_graph(G, result)) == 0
    assert node_roles(G, result)[1] == {"participation": 0, "within_degree": 0, "share": 0}


@pytest.mark.parametrize("function", [node_roles, community_graph])
def test_the_result_must_be_of_the_graph(function):
    result = tight_community_detection(NOVEL, seed=0)
    with pytest.raises(ValueError, match="of another graph"):
        function(nx.path_graph(3), result)
    with pytest.raises(TypeError, match="assess_communities"):
        function(NOVEL, result.communities)
