"""Each community has a record of its own, from which its support follows."""

from itertools import product

import networkx as nx
import numpy as np
import pytest

from benchmarks import standard
from benchmarks.datasets import as_matrix, features
from helpers import matrix_of
from nx_tightcomm import (
    assess_communities,
    ccme_communities,
    community_levels,
    l0lap_communities,
    multilayer_communities,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm._compute.engine import BUILT_IN
from nx_tightcomm._compute.partitions import Members
from nx_tightcomm._model.network import Network
from nx_tightcomm._search.geometry import needed_by_groups


def words(result):
    return [record["support"] for record in result.summary()]


def word_at(result, node):
    return words(result)[result[node]["community"]]


def cloud_with_a_clique():
    G = nx.from_scipy_sparse_array(standard.clouds(1, 80, 5, seed=1, near=6)[0])
    G.update(nx.complete_graph(range(79, 91)))
    return G


@pytest.mark.parametrize(
    "find", [tight_community_detection, l0lap_communities, ccme_communities]
)
def test_every_method_gives_each_community_its_support(find):
    result = find(nx.planted_partition_graph(3, 30, 0.5, 0.02, seed=0), seed=0)
    assert words(result) == ["clear"] * 3


def test_a_clique_is_clear_among_the_patches_of_a_cloud():
    result = tight_community_detection(cloud_with_a_clique(), seed=0)
    assert (word_at(result, 85), word_at(result, 0)) == ("clear", "weak")
    assert result.details["support"] == "weak"


def test_found_communities_are_judged_as_given_ones_are():
    G = cloud_with_a_clique()
    found = tight_community_detection(G, seed=0)
    assert words(assess_communities(G, found.communities, seed=0)) == words(found)


@pytest.mark.parametrize("seed", [0, 1])
def test_small_blocks_that_explain_their_triangles_need_no_margin(seed):
    G = nx.planted_partition_graph(3, 30, 0.3, 0.05, seed=seed)
    assert words(tight_community_detection(G, seed=0)) == ["clear"] * 3


def test_the_command_marks_the_communities_with_another_support(tmp_path, capsys):
    nx.write_edgelist(cloud_with_a_clique(), tmp_path / "edges.txt", data=False)
    main([str(tmp_path / "edges.txt"), "--seed", "0"])
    shown = capsys.readouterr().out
    assert "Support: weak." in shown
    assert (shown.count("[clear]"), shown.count("[weak]")) == (1, 0)


def test_strong_triadic_closure_is_not_clear():
    G = nx.powerlaw_cluster_graph(2000, 4, 0.9, seed=0)
    assert tight_community_detection(G, seed=0).details["support"] == "weak"


def test_a_group_needs_what_the_shape_of_its_own_component_asks():
    regular = nx.random_regular_graph(16, 400, seed=0)
    G = nx.disjoint_union_all([regular, nx.star_graph(300), nx.empty_graph(1000)])
    groups = Members.of_sets([np.arange(50), np.arange(50), np.arange(400, 450)])
    needed = needed_by_groups(
        Network(matrix_of(G), BUILT_IN), groups, overlap=np.array([0, 0.5, 0])
    )
    assert needed == pytest.approx([0.72, 0.95, 0.6])


def test_a_triangle_beside_the_communities_does_not_beat_chance():
    G = nx.disjoint_union(nx.ring_of_cliques(6, 8), nx.complete_graph(3))
    G.add_nodes_from(range(51, 100))
    result = tight_community_detection(nx.disjoint_union(G, nx.path_graph(300)), seed=0)
    assert (word_at(result, 0), word_at(result, 50)) == ("clear", "none")


def test_the_proof_of_faint_blocks_does_not_hold_for_their_halves():
    G = nx.planted_partition_graph(2, 300, 0.03, 0.011, seed=0)
    found = tight_community_detection(G, seed=0)
    assert found.details["stability"] < 0.6
    assert words(found) == words(tight_community_detection(G, 2, seed=0)) == ["clear"] * 2
    pieces = tight_community_detection(G, 6, seed=0).summary()
    assert {own["support"] for own in pieces if own["size"] < 200} == {"weak"}


def test_the_default_level_has_the_support_of_the_answer():
    G = cloud_with_a_clique()
    [default] = [own for own in community_levels(G, seed=0) if own.details["default"]]
    assert words(default) == words(tight_community_detection(G, seed=0))


def test_what_the_edges_have_shown_clear_stays_so_with_features(data):
    matrix = as_matrix(data, "citeseer")[0]
    result = tight_community_detection(
        matrix, features=features(data, "citeseer")[0], seed=0
    )
    assert result.details["support"] == "clear"


def test_the_halves_of_a_feud_are_clear():
    matrix, truth = standard.unequal_clouds([150] * 3, 2, 4.5, seed=0)
    G = nx.from_scipy_sparse_array(matrix)
    cloud = np.flatnonzero(truth == 0).tolist()
    G.add_edges_from(list(product(cloud[::2], cloud[1::2]))[::3], weight=-1)
    result = tight_community_detection(G, negative="repel", seed=0)
    assert min(own["stability"] for own in result.summary()) < 0.6
    assert words(result) == ["clear"] * 4


def test_the_pieces_of_a_whole_component_are_not_found_again():
    result = tight_community_detection(nx.caveman_graph(3, 20), 4, seed=0)
    assert words(result) == ["clear", "clear", "weak", "weak"]


def test_the_intersections_of_crossed_layers_are_clear():
    rows = nx.planted_partition_graph(3, 60, 0.25, 0.01, seed=0)
    columns = nx.planted_partition_graph(3, 60, 0.25, 0.01, seed=1)
    columns = nx.relabel_nodes(columns, {i: i % 60 * 3 + i // 60 for i in columns})
    assert words(multilayer_communities([rows, columns], seed=0)) == ["clear"] * 9
