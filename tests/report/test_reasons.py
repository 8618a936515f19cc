"""The reason that the report gives for a node of the background."""

import networkx as nx
import pytest
from selenium.webdriver.support.ui import Select

from nx_tightcomm import community_levels, tight_community_detection

pytestmark = pytest.mark.xdist_group("browser")


def test_too_few_edges_and_divided_ones(show, look_up):
    G = nx.ring_of_cliques(8, 8)
    G.add_edges_from([("leaf", 3), ("torn", 2), ("torn", 12), ("torn", 20)])
    G.add_edges_from((f"other {i}", 5 + 8 * i) for i in range(7))
    result = tight_community_detection(G, seed=0)
    find = show(G, result)
    look_up("leaf")
    expected = f"1 to #{result[3]['community']}, where a typical member has 7."
    assert f"too few edges to rule out chance: {expected}" in find("#reason").text
    look_up("torn")
    assert "divided among 3 communities" in find("#reason").text


def test_a_node_that_is_left_over_at_a_finer_level(show, look_up):
    G = nx.les_miserables_graph()
    levels = community_levels(G, seed=0)
    [default] = [own for own in levels if own.details["default"]]
    node = min(levels[0].background - default.background)
    find = show(G, levels)
    Select(find("#level")).select_by_index(0)
    look_up(node)
    expected = f"At the default level it is in #{default[node]['community']}"
    assert f"It is left over at this level. {expected}" in find("#reason").text
    assert "support is clear" not in find("#sure").text
