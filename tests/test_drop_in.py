"""What a user of Louvain, igraph or pandas expects to find."""

import csv
import pydoc

import igraph
import networkx as nx
import pytest

import nx_tightcomm
from helpers import NAMES, groups, python
from nx_tightcomm._cli import main
from nx_tightcomm_igraph import community_tight

NOVEL = nx.les_miserables_graph()


def test_the_full_table_has_the_columns_of_the_command(tmp_path):
    nx.write_weighted_edgelist(NOVEL, tmp_path / "novel.csv", delimiter=",")
    assert main([str(tmp_path / "novel.csv"), "-o", str(tmp_path / "out.csv")]) == 0
    with (tmp_path / "out.csv").open() as file:
        rows = {row.pop("node"): row for row in csv.DictReader(file)}
    result = nx.community.tight_community_detection(NOVEL, seed=0)
    assert result.to_pandas(full=True).astype(str).to_dict("index") == rows
    assert list(result.to_pandas()) == ["community", "background", "score"]


@pytest.mark.parametrize("complete", [False, True])
def test_a_cover_becomes_a_clustering(complete):
    cover = community_tight(igraph.Graph.from_networkx(NOVEL), "weight", seed=0)
    clustering = cover.as_clustering(complete=complete)
    assert isinstance(cover, igraph.VertexCover)
    assert isinstance(clustering, igraph.VertexClustering)
    assert groups(clustering) == groups(cover.result.partition(complete=complete))


def test_help_names_the_functions_and_their_backends():
    assert nx.community.community_levels is nx_tightcomm.community_levels
    text = pydoc.render_doc(nx.community)
    for name in NAMES:
        assert name in text
        assert "Backends\n--------\nigraph : " in getattr(nx.community, name).__doc__


def test_our_name_in_the_backend_priority_does_no_harm():
    code = """
import networkx as nx
nx.config.backend_priority = ["tightcomm"]
G = nx.ring_of_cliques(4, 8)
print(len(nx.community.louvain_communities(G, seed=0)))
print(len(nx.community.tight_community_detection(G, seed=0).communities))
"""
    assert python(code).split() == ["4", "4"]
