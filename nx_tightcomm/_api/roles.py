"""What the nodes of a result do, and how its communities are linked."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from .._compute.nearest import nearest_labels
from .._compute.sparse import unweighted
from .._result import CommunityResult
from .._result.describe import graph_of, labels_in
from .._result.roles import indicator, roles
from .._result.writable import WritableRecord


def node_roles(
    G: Any, result: CommunityResult, *, weight: Hashable | None = "weight"
) -> dict[Any, dict[str, float]]:
    """Tell the hubs of each community from the bridges between communities.

    Parameters
    ----------
    G : graph
        The one that the result is of. Direction is ignored.
    result : CommunityResult
        Where communities overlap, a node counts in its most significant one.
    weight : hashable or None
        The edge attribute that holds the weights.

    Returns
    -------
    dict
        Node attributes, for ``nx.set_node_attributes``. ``participation`` is 0 if all of
        a node's weight to communities goes to one, and nears 1 if it is spread over many
        [1]_. Edges to the background do not count in it. ``within_degree`` is the z-score
        of its weight inside its community, or 0 in the background. ``share`` is the part
        of all its weight that goes to its own or its nearest community.

    References
    ----------
    .. [1] R. Guimerà and L. A. N. Amaral. Functional cartography of complex metabolic
       networks. Nature 433, 2005.

    Examples
    --------
    >>> from nx_tightcomm import node_roles
    >>> G = nx.barbell_graph(8, 0)
    >>> roles = node_roles(G, nx.community.tight_community_detection(G, seed=0))
    >>> roles[7]
    {'participation': 0.21875, 'within_degree': 0.0, 'share': 0.875}
    """
    graph = graph_of(G, result, weight)
    labels = labels_in(graph, result)
    matrix = graph.undirected()
    nearest = labels.copy()
    for node, label in (result.nearest or {}).items():
        if node in graph.row_of:
            nearest[graph.row_of[node]] = label
    if result.nearest is None:  # an early release stored it
        nearest = nearest_labels(matrix, labels)
    found = roles(matrix, labels, nearest)
    rows = np.column_stack(found)[graph.rows].tolist()
    return {
        node: dict(zip(found._fields, row, strict=True))
        for node, row in zip(graph.nodes, rows, strict=True)
    }


def community_graph(
    G: Any, result: CommunityResult, *, weight: Hashable | None = "weight"
) -> nx.Graph:
    """The graph of the communities: the quotient graph, without the background.

    Parameters
    ----------
    G, result, weight
        As for :func:`node_roles`.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        A node for each community's id, which holds its record of ``summary()``. An edge's
        ``weight`` is the sum over the edges from one community to another. The graph is
        directed if `G` is. It can be written as GraphML or GEXF, where a list such as
        ``leaders`` becomes the text ``leaders_text``. With ``negative="repel"``, the weight
        is that of the positive edges, and ``hostile`` counts the hostile pairs.

    Examples
    --------
    >>> from nx_tightcomm import community_graph
    >>> G = nx.barbell_graph(8, 0)
    >>> H = community_graph(G, nx.community.tight_community_detection(G, seed=0))
    >>> H.nodes[0]["size"], list(H.edges(data="weight"))
    (8, [(0, 1, 1.0)])
    """
    graph = graph_of(G, result, weight)
    members = indicator(labels_in(graph, result))
    between = (members.T @ graph.matrix @ members).tocoo()
    H = nx.DiGraph() if graph.directed else nx.Graph()
    for record in result.summary():
        H.add_node(record["community"])
        H._node[record["community"]] = WritableRecord(record)
    for one, other, total in zip(between.row, between.col, between.data, strict=True):
        # The matrix holds single precision, whose last digits would read as noise.
        if one != other and total > 0:
            H.add_edge(int(one), int(other), weight=float(f"{total * graph.unit:.7g}"))
    if graph.foes is not None:
        nx.set_edge_attributes(H, 0, "hostile")
        hostile = (members.T @ unweighted(graph.foes) @ members).tocoo()
        for one, other, count in zip(*hostile.coords, hostile.data, strict=True):
            if one != other and count > 0:
                H.add_edge(int(one), int(other), hostile=int(count))
                H.edges[one, other].setdefault("weight", 0.0)
    return H
