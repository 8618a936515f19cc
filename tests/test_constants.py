"""Each of the model's constants earns its place: without it, a right answer is lost."""

import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from benchmarks import standard, tcd
from benchmarks.common import ami, labels_of
from nx_tightcomm import community_levels, generators, metrics, tight_community_detection
from nx_tightcomm._model import constants


def find(G):
    return tight_community_detection(G, seed=0)


def count(G):
    return len(find(G).communities)


def a_ring_that_chance_could_leave_is_no_community():
    noise = nx.gnm_random_graph(100, 300, seed=0)
    return not count(nx.disjoint_union(nx.cycle_graph(5), noise))


def no_level_has_a_pair():
    finest = community_levels(nx.les_miserables_graph(), seed=0)[0]
    return len(finest.communities[-1]) > 2


def noise_beside_a_clique_is_background():
    noise = nx.gnm_random_graph(600, 6000, seed=0)
    return count(nx.disjoint_union(nx.complete_graph(6), noise)) == 1


def a_sparse_background_is_no_community():
    G = generators.general_block_model([100] * 3, 0.3, 0.12, 200, zeta=0.05, seed=0)
    return count(G) == 3


def a_few_wrong_features_do_not_overrule_the_edges():
    G, truth = nx.planted_partition_graph(3, 40, 0.3, 0.03, seed=2), np.arange(120) // 40
    rng = np.random.default_rng(2)
    said = np.where(rng.random(120) < 0.9, truth, rng.integers(3, size=120))
    found = tight_community_detection(G, features=np.eye(3)[said], seed=0)
    return ami(truth, labels_of(found)) > 0.95


def scattered_nodes_are_found():
    G = tcd.simulation(0, zeta=0.9)
    return metrics.f_score(G, find(G)) > 0.97


def lukewarm_members_are_kept():
    rng, truth = np.random.default_rng(0), np.arange(400) % 2
    loyalty = rng.uniform(0.2, 1, 400) * (2 * truth - 1)
    linked = rng.random((400, 400)) < 0.15 * (1 + np.outer(loyalty, loyalty))
    return ami(truth, labels_of(find(nx.from_numpy_array(np.triu(linked, 1))))) > 0.77


def strangers_are_told_by_their_triangles():
    G = nx.relaxed_caveman_graph(30, 8, 0.3, seed=0)
    nx.set_node_attributes(G, {node: node // 8 for node in G}, "community")
    G = generators.add_scattered_nodes(G, 40, degrees="members", seed=0)
    return metrics.ami(G, find(G)) > 0.92


def rounding_in_the_weights_is_no_community():
    edges = nx.gnm_random_graph(200, 3000, seed=0).edges
    return not count([(u, v, 1 + 1e-4 * (max(u, v) < 100)) for u, v in edges])


def many_faint_blocks_stay_apart():
    return count(standard.equal_blocks(20, 30, 2, 0)[0]) == 20


def two_faint_blocks_are_found():
    return count(standard.equal_blocks(2, 5, 1.5, 0)[0]) == 2


def one_cloud_is_not_cut():
    return count(standard.clouds(1, 1000, 20, 0)[0]) <= 1


def separate_clouds_are_not_cut():
    return count(standard.clouds(3, 900, 5, 0)[0]) == 3


def groups_are_not_divided_for_little():
    rates = 0.25 * np.eye(16) + 0.12 * np.kron(np.eye(4), np.ones((4, 4))) + 0.005
    return count(nx.stochastic_block_model([40] * 16, rates.tolist(), seed=0)) == 4


SWITCHED_OFF = {
    "LEVEL": (1e9, a_ring_that_chance_could_leave_is_no_community),
    "SMALLEST": (1, no_level_has_a_pair),
    "MOST": (1, noise_beside_a_clique_is_background),
    "DISTINCT": (0, a_sparse_background_is_no_community),
    "PRIOR_ENDS": (1e-6, a_few_wrong_features_do_not_overrule_the_edges),
    "DOUBT": (1e-9, scattered_nodes_are_found),
    "DISPERSION": (1, lukewarm_members_are_kept),
    "TRIANGLE_SHAPE": (1e-9, strangers_are_told_by_their_triangles),
    "LEAST_SPREAD": (1e-12, rounding_in_the_weights_is_no_community),
    "FINE_START": (1, many_faint_blocks_stay_apart),
    "FEW": (1, two_faint_blocks_are_found),
    "UNLIKELY": (1e9, one_cloud_is_not_cut),
    "GEOMETRY": (0, separate_clouds_are_not_cut),
    "SURVIVAL": (0, one_cloud_is_not_cut),
    "WORTH": (0, groups_are_not_divided_for_little),
}
CONSTANTS = {name: value for name, value in vars(constants).items() if name.isupper()}


@pytest.mark.parametrize("name", CONSTANTS)
def test_it_is_needed(name, monkeypatch):
    off, is_right = SWITCHED_OFF[name]
    assert is_right()
    monkeypatch.setattr(constants, name, off)
    assert not is_right()


def test_the_manual_lists_them():
    page = (Path(__file__).parents[1] / "docs/model.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `([A-Z_]+)` \| ([\d.]+) \|", page, re.MULTILINE)
    assert {name: float(value) for name, value in listed} == CONSTANTS
