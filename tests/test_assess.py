"""Judging given groups."""

import copy
import csv
import itertools
import pickle

import anndata
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from benchmarks import graphs, standard
from benchmarks.peers import leiden
from helpers import CLIQUES, matrix_of, ring, weighted
from nx_tightcomm import assess_communities, tight_community_detection
from nx_tightcomm._assess.permutation import random_group_moments
from nx_tightcomm._cli import main

LABELS = {node: node // 8 for node in range(32)}


def assess(G, communities, **options):
    return assess_communities(G, communities, seed=0, **options)


def column(result, key):
    return [record[key] for record in result.summary()]


@pytest.mark.parametrize(
    "given",
    [
        CLIQUES,
        LABELS,
        list(LABELS.values()),
        np.array(list(LABELS.values())),
        pd.Series(LABELS).astype(str).astype("category"),
        dict(zip("abcd", CLIQUES, strict=True)),
        dict(enumerate(CLIQUES)),
        {node: (label,) for node, label in LABELS.items()},
        igraph.VertexClustering(igraph.Graph.from_networkx(ring()), list(LABELS.values())),
        igraph.VertexCover(igraph.Graph(32), list(map(sorted, CLIQUES))),
        "clique",
        [range(start, start + 8) for start in range(0, 32, 8)],
        [pd.Index(sorted(clique)) for clique in CLIQUES],
    ],
    ids=lambda given: type(given).__name__,
)
def test_every_form_of_groups(given):
    G = ring()
    nx.set_node_attributes(G, LABELS, "clique")
    before = copy.deepcopy(G)
    result = assess(G, given)
    assert result.communities == CLIQUES
    assert column(result, "support") == ["clear"] * 4
    assert nx.utils.graphs_equal(G, before)


def test_a_result_and_a_column_of_obs():
    found = tight_community_detection(ring(), seed=0)
    assert assess(ring(), found).communities == found.communities
    cells = anndata.AnnData(
        obs=pd.DataFrame({"leiden": list("abcd" * 8)}, index=list(map(str, range(32)))),
        obsp={"connectivities": nx.to_scipy_sparse_array(ring())},
    )
    result = assess(cells, "leiden")
    assert column(result, "label") == list("abcd")
    assert column(result, "support") == ["none"] * 4


def test_groups_stay_as_they_are():
    groups = [{0, 9}, set(), CLIQUES[2], CLIQUES[2] | CLIQUES[3], {5}, set()]
    result = assess(ring(), groups)
    assert result.communities == groups
    assert column(result, "community") == [0, 2, 3, 4]
    assert result.memberships[16] == (2, 3)
    assert result.background == set(range(16)) - {0, 5, 9}
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


@pytest.mark.parametrize("independent", [False, True])
@pytest.mark.parametrize("groups", [[set(range(32))], [{node} for node in range(32)]])
def test_trivial_groups_have_no_support(groups, independent):
    result = assess(ring(), groups, independent=independent)
    assert set(column(result, "support")) == {"none"}
    assert all(0 <= value <= 1.0001 for value in result.confidence.values())


def test_nodes_that_the_graph_lacks():
    with pytest.warns(UserWarning, match="lacks 2 of the nodes"):
        result = assess(ring(), [CLIQUES[0] | {"x"}, {"y"}])
    assert result.communities == [CLIQUES[0], set()]
    with pytest.raises(ValueError, match="it has '0', and the graph has 0"):
        assess(ring(), [{"0"}])


@pytest.mark.parametrize(
    ("G", "given", "words"),
    [
        (ring(), 3, "must be a list of sets"),
        (ring(), [], "no node in any group"),
        (ring(), {0, 1, 2}, "give a list of sets"),
        (ring(), [0, 1], "a label for each node"),
        (ring(), "colour", "colour"),
        (nx.empty_graph(3), [{0, 1}], "no edges"),
    ],
)
def test_bad_input(G, given, words):
    with pytest.raises((TypeError, ValueError), match=words):
        assess(G, given)


def test_leidens_groups_in_noise_have_no_support():
    words = []
    for seed in range(10):
        matrix = nx.to_scipy_sparse_array(
            nx.gnm_random_graph(40 + 40 * seed, 90 + 90 * seed, seed)
        )
        words += column(assess(matrix, leiden(matrix, seed)), "support")
    assert words.count("none") >= 0.95 * len(words)


def test_pieces_of_clouds_are_weak_and_closest_to_their_own_cloud():
    matrix, truth = standard.clouds(4, 1200, 10, 0)
    assert column(assess(matrix, truth), "support") == ["clear"] * 4
    pieces = assess(matrix, leiden(matrix, 0, resolution=4))
    assert column(pieces, "support").count("clear") <= 0.1 * len(pieces.communities)
    cloud = [truth[min(members)] for members in pieces.communities]
    assert [cloud[other] for other in column(pieces, "closest")] == cloud
    assert "consider merging" in str(pieces)


@pytest.mark.parametrize("n", [150, 500])
def test_patches_of_a_flat_cloud_are_seldom_clear(n):
    words = []
    for seed in range(10, 16):
        matrix = standard.clouds(1, n, 2, seed)[0]
        verdicts = assess(matrix, leiden(matrix, seed))
        words += column(verdicts, "support")
        assert "too small" not in str(verdicts)
    assert words.count("clear") <= 0.1 * len(words)


def test_half_a_community_is_not_clear_though_the_rest_has_no_label():
    G = nx.planted_partition_graph(4, 60, 0.4, 0.01, seed=0)
    assert column(assess(G, [set(range(60))]), "support") == ["clear"]
    assert column(assess(G, [set(range(30))]), "support") != ["clear"]


def test_a_small_component_beside_a_large_one():
    G = nx.disjoint_union(nx.gnm_random_graph(500, 9000, seed=0), nx.complete_graph(10))
    assert column(assess(G, [set(range(500, 510))]), "support") == ["clear"]


def test_confidence_finds_moved_nodes():
    G = nx.planted_partition_graph(5, 40, 0.35, 0.03, seed=0)
    truth = np.arange(200) // 40
    labels = np.where(np.arange(200) % 20 == 0, (truth + 1) % 5, truth)
    confidence = list(assess(G, labels).confidence.values())
    assert roc_auc_score(labels == truth, confidence) > 0.99


@pytest.mark.parametrize("size", [2, 3, 5])
def test_moments_of_random_groups_agree_with_enumeration(size):
    matrix = matrix_of(weighted().subgraph(range(14, 25)))
    dense = matrix.toarray().astype(float)
    excess = dense - np.outer(dense.sum(0), dense.sum(0)) / dense.sum()
    np.fill_diagonal(excess, 0)
    sums = [
        excess[np.ix_(own, own)].sum() for own in itertools.combinations(range(11), size)
    ]
    found = np.ravel(random_group_moments(matrix, np.array([float(size)])))
    np.testing.assert_allclose(found, [np.mean(sums), np.var(sums)], rtol=1e-4)


@pytest.mark.parametrize("prefers_hubs", [False, True])
def test_p_values_hold_their_level(prefers_hubs):
    G = graphs.noise(400, 10, "heavy", "lognormal", False, 0)
    rng = np.random.default_rng(0)
    chance = np.array([1.0 + prefers_hubs * degree for _, degree in G.degree])
    groups = [rng.choice(400, 25, False, chance / chance.sum()) for _ in range(400)]
    result = assess(G, groups, independent=True)
    assert 0.02 < np.mean(np.array(column(result, "p_value")) <= 0.05) < 0.08
    assert set(column(result, "support")) == {"none"}


@pytest.mark.parametrize("left", [0.02, 0.045])
def test_only_the_dissolved_module_loses_its_support(left):
    rates = np.full((10, 10), 0.02)
    np.fill_diagonal(rates, 0.3)
    rates[3] = rates[:, 3] = left
    G = nx.stochastic_block_model([30] * 10, rates.tolist(), seed=0)
    result = assess(G, "block", independent=True)
    assert [own["label"] for own in result.summary() if own["support"] == "none"] == [3]
    assert assess(G, "block", independent=True, n_jobs=1).summary() == result.summary()


def test_the_command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(ring(), "edges.txt", data=False)
    rows = [f"{node},c{label}" for node, label in LABELS.items()] + ["0,odd", "20,odd"]
    (tmp_path / "groups.csv").write_text("\n".join(["node,cluster", *rows]))
    command = "edges.txt --assess groups.csv --independent --roles -o out.csv"
    assert main(command.split()) == 0
    printed = capsys.readouterr().out
    assert "Trust these: c0, c1, c2, c3." in printed
    assert "Chance could give these: odd." in printed
    with (tmp_path / "out.csv").open() as file:
        first = next(csv.DictReader(file))
    assert (first["label"], first["support"], first["share"]) == ("c0", "clear", "0.875")
    for extension in ("json", "graphml", "gexf"):
        assert main(["edges.txt", "--assess", "groups.csv", "-o", f"o.{extension}"]) == 0
    assert main(["edges.txt", "--assess", "groups.csv", "-o", "groups.csv"]) == 1
    with pytest.raises(SystemExit):
        main(["edges.txt", "--assess", "groups.csv", "-k", "2"])
    assert "takes no -k" in capsys.readouterr().err


def test_a_group_is_clear_without_the_leaves_that_hang_on_it():
    G = nx.planted_partition_graph(4, 30, 0.5, 0.01, seed=0)
    G.add_edges_from((120 + leaf, leaf % 120) for leaf in range(180))
    blocks = [range(start, start + 30) for start in range(0, 120, 30)]
    records = assess_communities(G, blocks, seed=0).summary()
    assert [own["support"] for own in records] == ["clear"] * 4


def test_a_stable_group_without_evidence_is_weak():
    G = nx.ring_of_cliques(10, 3)
    triangles = [range(first, first + 3) for first in range(0, 30, 3)]
    records = assess_communities(G, triangles, seed=0).summary()
    assert max(own["evidence"] for own in records) < 3
    assert max(own["stability"] for own in records) > 0.85
    assert {own["support"] for own in records} == {"weak"}


def test_a_piece_of_another_community_is_no_part():
    G = nx.planted_partition_graph(3, 30, 0.4, 0.03, seed=0)
    result = assess_communities(G, [range(40), range(25, 90)], seed=0)
    assert [own["parts"] for own in result.summary()] == [1, 2]
