"""Small and very sparse graphs get an answer, which says how well it is supported."""

import itertools
import logging
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import standard
from benchmarks.common import agreement, ami, labels_of, reordered_run
from benchmarks.datasets import as_matrix
from helpers import groups, matrix_of, ring
from nx_tightcomm import (
    ccme_communities,
    community_levels,
    l0lap_communities,
    metrics,
    read_graph,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm._compute.engine import BUILT_IN
from nx_tightcomm._compute.rewiring import rewirings
from nx_tightcomm._compute.sparse import largest_component
from nx_tightcomm._louvain.scan import modularity
from nx_tightcomm._model.choice import fit_or_start
from nx_tightcomm._model.network import Network
from nx_tightcomm._search.rewirings import beats_rewirings

WITH_NULL_MODEL = pytest.mark.parametrize(
    "find", [tight_community_detection, l0lap_communities]
)
CLOUD = standard.clouds(1, 400, 5, 0)[0]
NOISE = nx.gnm_random_graph(60, 200, seed=0)


def wheels_with_leaves(seed, n_groups=12):
    """A knowledge graph: each group is a hub, a few cycles and many leaves."""
    rng = np.random.default_rng(seed)
    G = nx.Graph()
    for first in range(0, 30 * n_groups, 30):
        G.update(nx.relabel_nodes(nx.barabasi_albert_graph(30, 1, rng), first.__add__))
        G.add_edges_from((first + rng.integers(12, size=(8, 2))).tolist())
    G.add_edges_from(rng.integers(len(G), size=(5 * n_groups, 2)).tolist())
    G.remove_edges_from(nx.selfloop_edges(G))
    return nx.to_scipy_sparse_array(G, sorted(G)), np.arange(len(G)) // 30


@given(st.integers(6, 30), st.floats(1, 3), st.integers(0, 999))
def test_a_rewiring_keeps_degrees_weights_and_connection(n, edges_per_node, seed):
    G = nx.gnm_random_graph(n, round(n * edges_per_node), seed=seed)
    nx.set_edge_attributes(G, {edge: 1 + i for i, edge in enumerate(G.edges)}, "weight")
    matrix = largest_component(matrix_of(G))
    before = matrix.copy()
    for rewired in itertools.islice(rewirings(matrix, np.random.default_rng(seed)), 3):
        dense = rewired.toarray()
        assert (dense == dense.T).all()
        assert not dense.diagonal().any()
        assert np.count_nonzero(dense, axis=1).tolist() == np.diff(matrix.indptr).tolist()
        assert sorted(rewired.data) == sorted(matrix.data)
        assert nx.is_connected(nx.from_numpy_array(dense))
    assert (matrix != before).nnz == 0


def test_rewirings_are_uniform():
    """Five labelled nodes lie on a cycle in 12 ways."""
    drawn = rewirings(matrix_of(nx.cycle_graph(5)), np.random.default_rng(0))
    seen = pd.Series(own.toarray().tobytes() for own in itertools.islice(drawn, 2400))
    assert seen.value_counts().tolist() == pytest.approx([200] * 12, abs=50)


def test_modularity_agrees_with_networkx():
    G = nx.karate_club_graph()
    labels = np.arange(34, dtype=np.int32) // 9
    parts = [set(np.flatnonzero(labels == label)) for label in range(4)]
    expected = nx.community.modularity(G, parts)
    assert modularity(matrix_of(G), labels) == pytest.approx(expected)


def test_a_piece_of_a_sparse_random_graph_does_not_beat_its_rewirings():
    graphs = (nx.gnm_random_graph(150, 120, seed=seed) for seed in range(100))
    assert sum(beats_rewirings(largest_component(matrix_of(G)), 0.05) for G in graphs) <= 3


@pytest.mark.parametrize("n", [12, 20, 40])
def test_tiny_random_graphs(n):
    graphs = (nx.gnm_random_graph(n, 3 * n // 2 + seed, seed=seed) for seed in range(40))
    assert sum(bool(tight_community_detection(G, seed=0).communities) for G in graphs) <= 2


def test_the_florentine_families_could_be_random():
    result = tight_community_detection(nx.florentine_families_graph(), seed=0)
    assert (result.communities, result.details["support"]) == ([], "none")


@WITH_NULL_MODEL
@pytest.mark.parametrize("seed", range(2))
def test_groups_with_scarce_evidence_are_found(find, seed):
    matrix, truth = wheels_with_leaves(seed)
    result = find(matrix, seed=0)
    assert sum(record["evidence"] for record in result.summary()) < 0.4 * len(truth)
    assert ami(truth, labels_of(result)) > 0.7


@WITH_NULL_MODEL
def test_groups_without_evidence_are_found_by_rewiring(find, caplog):
    matrix, truth = wheels_with_leaves(1)
    caplog.set_level(logging.DEBUG, "nx_tightcomm")
    assert ami(truth, labels_of(find(matrix, seed=0))) > 0.7
    assert "rewirings: it is not random" in caplog.text


def test_hubs_and_leaves_give_nearly_one_answer():
    matrix, truth = wheels_with_leaves(0)
    runs = [reordered_run(tight_community_detection, matrix, s)[0] for s in range(4)]
    assert agreement(runs, truth >= 0) > 0.8


@WITH_NULL_MODEL
@pytest.mark.parametrize(("name", "least"), [("sawmill", 0.99), ("risk_map", 0.85)])
def test_small_real_networks(data, find, name, least):
    matrix, truth = as_matrix(data, name)
    result = find(matrix, seed=0)
    assert ami(truth, labels_of(result)) > least
    assert result.details["support"] == "weak"


def test_a_string_export(data, tmp_path):
    path = data / "formats" / "string_interactions.tsv"
    G = read_graph(path).to_undirected()
    assert (
        nx.community.modularity(G, tight_community_detection(G, seed=0).partition()) > 0.1
    )
    halves = tight_community_detection(G, 2, seed=0)
    assert nx.community.modularity(G, halves.partition()) > 0.1
    assert main([str(path), "--levels", "-o", str(tmp_path / "levels.csv")]) == 0
    assert "level_0" in pd.read_csv(tmp_path / "levels.csv")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("k", [2, 3])
def test_a_given_k_is_modular_even_without_evidence(k, seed):
    G = nx.gnm_random_graph(28, 120, seed=seed)
    result = tight_community_detection(G, k, seed=0)
    assert len(result.communities) == k
    assert nx.community.modularity(G, result.partition()) > 0.08
    assert result.details["support"] == "none"


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_that_fades_leaves_its_start(seed):
    network = Network(matrix_of(nx.gnm_random_graph(30, 120, seed=seed)), BUILT_IN)
    start = np.arange(30, dtype=np.int32) // 15
    assert fit_or_start(network, start, 1).blocks.tolist() == start.tolist()


def test_the_block_model_of_the_networkx_manual():
    rates = [[0.25, 0.05, 0.02], [0.05, 0.35, 0.07], [0.02, 0.07, 0.40]]
    G = nx.stochastic_block_model([75, 75, 300], rates, seed=0)
    blocks = G.graph["partition"]
    assert groups(tight_community_detection(G, seed=0)) == groups(blocks)
    assert groups(l0lap_communities(G, seed=0)) == groups(blocks)
    # The large block is most of the graph, so its nodes are not attached beyond chance.
    assert metrics.jaccard_table(blocks[:2], ccme_communities(G, seed=0)).max(1).min() > 0.9


def test_plain_parts_are_divided_beside_much_larger_groups():
    rates = np.full((4, 4), 0.01) + np.diag([0.3, 0.3, 0.7, 0.7])
    rates[2, 3] = rates[3, 2] = 0.08
    G = nx.stochastic_block_model([400, 400, 15, 15], rates.tolist(), seed=0)
    assert groups(tight_community_detection(G, seed=0)) == groups(G.graph["partition"])


@pytest.mark.parametrize(
    ("giant", "n_triangles"),
    [(nx.Graph(CLOUD), 0), (nx.gnm_random_graph(400, 2000, seed=0), 9)],
    ids=["a cloud, which sheds triangles by chance", "a random graph, which does not"],
)
def test_an_undivided_giant_is_no_community_beside_fragments(giant, n_triangles):
    G = nx.disjoint_union_all([giant, *[nx.path_graph(2)] * 100, *[nx.cycle_graph(3)] * 9])
    sizes = list(map(len, tight_community_detection(G, seed=0).communities))
    assert sizes == [3] * n_triangles


@WITH_NULL_MODEL
@pytest.mark.parametrize(
    ("G", "supports"),
    [
        (ring(), ["clear", "clear", "clear"]),
        (CLOUD, [None, "weak", "weak"]),
        (standard.clouds(1, 60, 2, 0, near=5)[0], ["weak", "weak", "weak"]),
        (NOISE, [None, None, "none"]),
        (nx.balanced_tree(2, 5), [None, None, "none"]),
        (nx.path_graph(4), [None, None, "none"]),
    ],
    ids=["cliques", "cloud", "small cloud", "noise", "tree", "path"],
)
def test_null_models(find, G, supports):
    """None stands for an empty answer."""
    for null_model, support in zip(("auto", "random", None), supports, strict=True):
        result = find(G, null_model=null_model, seed=0)
        assert bool(result.communities) == (support is not None)
        assert result.details["support"] == (support or "none")
        assert support or "null_model=None" in result.details["reason"]


def test_support_is_measured_for_given_groups():
    def support(G, *k, **options):
        return tight_community_detection(G, *k, seed=0, **options).details["support"]

    assert [support(ring(), 4), support(CLOUD, 4), support(NOISE, 4)] == [
        "clear",
        "weak",
        "none",
    ]
    assert support(ring(), known={0: "a", 8: "b"}) == "clear"
    assert support(ring(), known={node: node % 4 for node in range(32)}) == "none"
    assert support(ring(), min_size=9) == "none"


def test_the_published_algorithms_have_no_support(published):
    assert published(ring()).details["support"] is None


@WITH_NULL_MODEL
def test_bad_null_models(find):
    with pytest.raises(
        ValueError, match="null_model must be one of 'auto', 'random', None"
    ):
        find(ring(), null_model="none")
    with pytest.raises(ValueError, match="takes no null_model"):
        find(ring(), null_model=None, refine=False)


def test_levels_of_noise_on_request():
    assert community_levels(NOISE, seed=0) == []
    levels = community_levels(NOISE, null_model=None, seed=0)
    assert {level.details["support"] for level in levels} == {"none"}


@pytest.mark.parametrize("name", ["tcd", "l0lap", "ccme"])
def test_the_advice_of_an_empty_answer_works(name, tmp_path, capsys):
    nx.write_edgelist(NOISE, path := tmp_path / "noise.txt", data=False)
    main([str(path), "--method", name])
    advice = " ".join(capsys.readouterr().out.split())
    flags = re.search(r"(--.*) gives the best division regardless", advice)[1].split()
    assert main([str(path), "--method", name, *flags]) == 0
    assert "Support: none. A random graph could show" in capsys.readouterr().out


def test_a_notebook_shows_the_support_or_the_reason():
    assert "Support: clear" in tight_community_detection(ring(), seed=0)._repr_html_()
    assert "null_model=None" in tight_community_detection(NOISE, seed=0)._repr_html_()


def test_ccme_returns_no_single_nodes():
    result = ccme_communities(nx.karate_club_graph(), seed=0)
    assert result.communities == []
    assert "2 communities with 34 members" in result.details["reason"]


@pytest.mark.parametrize("seed", [1, 3, 70, 72, 97, 109, *range(1000, 1006)])
def test_a_clique_in_sparse_noise_is_not_taken_for_the_background(seed):
    G = nx.gnm_random_graph(400, 600, seed=seed)
    G.update(nx.complete_graph(10))
    assert tight_community_detection(G, seed=seed).communities == [set(range(10))]


@pytest.mark.parametrize("weight", ["weight", None])
@pytest.mark.parametrize("seed", range(4))
def test_scarce_evidence_chooses_a_scale_that_subsamples_bear_out(weight, seed):
    club = nx.karate_club_graph()
    assert len(tight_community_detection(club, weight=weight, seed=seed).communities) == 2
