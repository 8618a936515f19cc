"""Graphs with hostile ties."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from benchmarks.common import ami, labels_of
from helpers import CLIQUES, groups, ring
from nx_tightcomm import (
    assess_communities,
    ccme_communities,
    community_graph,
    community_levels,
    drawing,
    l0lap_communities,
    multilayer_communities,
    node_roles,
    read_graph,
    temporal_communities,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm._compute.contraction import contracted


def factions(seed, k=4, friends=6, foes=12, flipped=0.15, n=400):
    rng = np.random.default_rng(seed)
    truth = np.arange(n) % k
    same = truth[:, None] == truth
    is_edge = rng.random((n, n)) < np.where(same, friends * k / n, foes / (n - n / k))
    signs = np.where(same != (rng.random((n, n)) < flipped), 1.0, -1.0)
    half = np.triu(is_edge * signs, 1)
    return sparse.csr_array(half + half.T), truth


def find(G, *k, negative="repel"):
    return tight_community_detection(G, *k, negative=negative, seed=0)


@pytest.mark.parametrize(
    "setting",
    [
        {},
        {"k": 2},
        {"friends": 1, "foes": 30, "flipped": 0.02},
        {"friends": 0, "foes": 30, "flipped": 0},
    ],
)
@pytest.mark.parametrize("method", [tight_community_detection, l0lap_communities])
def test_foes_tell_what_friends_alone_do_not(method, setting):
    matrix, truth = factions(0, **setting)
    repelled, dropped = (
        ami(truth, labels_of(method(matrix, negative=own, seed=0)))
        for own in ("repel", "drop")
    )
    assert repelled > max(dropped + 0.03, 0.85)


def test_a_given_number_of_factions():
    matrix, truth = factions(1, friends=1, foes=30, flipped=0.02)
    assert ami(truth, labels_of(find(matrix, 4))) > 0.9
    assert [len(find(matrix, k).communities) for k in (1, 2)] == [1, 2]


def test_the_support_of_factions():
    """Factions that only foes show are clear, and those asked of noise are not."""
    hostile = find(factions(0, friends=0, foes=30, flipped=0)[0])
    assert hostile.details["support"] == "clear"
    assert min(own["evidence"] for own in hostile.summary()) > 100
    noise = factions(0, flipped=0.5, friends=4)[0]
    assert find(noise, 3).details["support"] == "none"


def test_factions_on_a_ring_are_not_clear():
    """Near nodes are friends and far ones foes, so any arcs would do."""
    angle = np.random.default_rng(0).uniform(0, 2 * np.pi, 300)
    closeness = np.cos(angle[:, None] - angle) - np.eye(300)
    is_known = np.triu(np.random.default_rng(1).random((300, 300)) < 0.3, 1)
    signs = is_known * ((closeness > 0.9) * 1.0 - (closeness < -0.5))
    result = tight_community_detection(
        sparse.csr_array(signs + signs.T), negative="repel", null_model="random", seed=0
    )
    assert (bool(result.communities), result.details["support"]) == (True, "weak")


def test_foes_speak_for_a_group_from_outside_and_against_it_from_inside():
    def evidence(foes):
        G = ring()
        G.remove_edges_from([(0, 2), (3, 4), (5, 6), (2, 7)])
        G.add_edges_from(foes, weight=-1)
        result = assess_communities(G, CLIQUES, negative="repel", seed=0)
        return result.summary()[0]["evidence"]

    elsewhere = [(10 + i, 18 + i) for i in range(6)] + [(18 + i, 26 + i) for i in range(6)]
    inside = evidence([(0, 2), (3, 4), (5, 6), (2, 7), *elsewhere])
    outside = evidence([(2 + i, 26 + j) for i in range(6) for j in (0, 1)] + elsewhere)
    assert inside + 1 < evidence(elsewhere) < outside - 1


def test_a_node_that_its_foes_have_moved_is_no_surer_than_the_fit():
    result = find(factions(0)[0])
    assert min(result.stability.values()) < 0.9
    assert all(
        result.stability[node] ** 3 <= result.confidence[node] + 1e-6 for node in result
    )


def test_random_signs_have_no_factions():
    assert not any(
        find(factions(seed, flipped=0.5, friends=4)[0]).communities for seed in range(5)
    )


def test_thresholded_correlations_of_noise_have_no_factions():
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(300, 10))) - np.eye(300)
    assert not find(sparse.csr_array(matrix * (np.abs(matrix) > 0.6))).communities


def hostile_ring():
    G = ring()
    G.add_edges_from(((node, (node + 11) % 32) for node in range(32)), weight=-2)
    return G


def test_every_function_takes_signs(tmp_path):
    G = hostile_ring()
    result = find(G)
    assert groups(result) == groups(find(G, negative="drop")) == groups(CLIQUES)
    assert groups(community_levels(G, negative="repel", seed=0)[0]) == groups(CLIQUES)
    with_foes, without = (
        assess_communities(G, CLIQUES, negative=own, seed=0).summary()[0]
        for own in ("repel", "drop")
    )
    assert with_foes["evidence"] > without["evidence"] + 1
    assert node_roles(G, result)[4]["share"] == 1
    assert drawing.draw_communities(G, result).collections
    drawing.write_report(G, result, tmp_path / "report.html")
    assert "32 hostile pairs" in (tmp_path / "report.html").read_text("utf-8")
    assert find(G, negative="abs") == find(abs(nx.to_scipy_sparse_array(G)))


def test_the_default_names_the_choices():
    with pytest.raises(ValueError, match=r'"repel" .* "drop" .* "abs"'):
        tight_community_detection(hostile_ring())


@pytest.mark.parametrize(
    ("method", "refine"),
    [
        (ccme_communities, True),
        (tight_community_detection, False),
        (l0lap_communities, False),
    ],
)
def test_only_the_model_lets_foes_repel(method, refine):
    with pytest.raises(ValueError, match="use TCD"):
        method(hostile_ring(), negative="repel", refine=refine)


def test_weights_that_cancel_are_contracted_once():
    star = np.zeros((6, 6), np.float32)
    star[0, 1:] = star[1:, 0] = 1, -1, 1, -1, 2
    blocks = contracted(
        sparse.csr_array(star), np.array([0, 1, 1, 1, 1, 1], dtype=np.int32)
    )
    assert (blocks.nnz, blocks[0, 1]) == (2, 2)


EDGES = nx.to_pandas_edgelist(hostile_ring()).fillna(1)
SIGNS = np.sign(EDGES.weight).astype(int)


@pytest.mark.parametrize(
    "columns",
    [
        {"weight": EDGES.weight},
        {"Sign": SIGNS},
        {"rating": EDGES.weight, "time": EDGES.index},
        {"weight": EDGES.weight.abs(), "sign": SIGNS},
    ],
    ids=lambda columns: ", ".join(columns),
)
def test_a_column_of_signs_is_read(columns, tmp_path, capsys):
    table = EDGES[["source", "target"]].assign(**columns)
    table.to_csv(path := tmp_path / "edges.csv", index=False)
    nx.write_graphml(nx.from_pandas_edgelist(table, edge_attr=True), tmp_path / "g.graphml")
    for source in (table, path, tmp_path / "g.graphml"):
        with pytest.raises(ValueError, match="negative='repel'"):
            read_graph(source)
        G = read_graph(source, negative="repel")
        assert sum(weight < 0 for *_, weight in G.edges(data="weight")) == 32
    assert groups(find(table)) == groups(CLIQUES)
    assert main([str(path), "--negative", "repel"]) == 0
    assert "4 communities" in capsys.readouterr().out


def test_signs_that_are_not_read_get_a_warning():
    table = EDGES.rename(columns={"weight": "mood"})
    with pytest.warns(UserWarning, match="'mood' has negative values.*weight='mood'"):
        read_graph(table)
    G = nx.from_pandas_edgelist(EDGES.assign(sign=SIGNS), edge_attr="sign")
    with pytest.warns(UserWarning, match="'sign' is not read"):
        find(G)


def test_a_hostile_edge_and_its_mirror_image_count_once():
    table = pd.DataFrame([("a", "b", -2), ("b", "a", -2)], columns=EDGES.columns)
    assert list(read_graph(table, negative="repel").edges(data="weight")) == [
        ("a", "b", -2)
    ]


@pytest.mark.parametrize("words", [("+", "-"), ("pos", "neg")])
def test_signs_under_another_name_are_read_only_on_request(words):
    table = EDGES.assign(weight=2, strand=np.where(EDGES.weight > 0, *words))
    with pytest.warns(UserWarning, match="'strand' may hold signs.*negative='repel'"):
        assert read_graph(table).size("weight") == 2 * len(table)
    assert read_graph(table, negative="drop").size() == len(table) - 32


@pytest.mark.parametrize(
    "words", [("activation", "inhibition"), ("+", "\u2013"), ("1", "-1")]
)
def test_a_named_column_of_signs_with_one_cell_that_is_none(words):
    signs = np.where(EDGES.weight > 0, *words).astype(object)
    signs[np.argmax(EDGES.weight > 0)] = "NA"
    with pytest.warns(UserWarning, match="row 1 has 'NA' under 'sign'"):
        G = read_graph(EDGES.assign(weight=2, sign=signs), negative="repel")
    assert sum(weight < 0 for *_, weight in G.edges(data="weight")) == 32


def test_a_named_column_of_unknown_words_gets_a_warning():
    with pytest.warns(UserWarning, match="'bad' is no known sign"):
        read_graph(EDGES.assign(weight=2, sign=np.where(EDGES.weight > 0, "good", "bad")))


def test_hostile_ties_are_counted_and_shown():
    G = ring()
    G.add_edges_from([(2, 18), (3, 19), (4, 12), (5, 6)], weight=-1)
    result = find(G)
    counts = [(own["hostile_inside"], own["hostile_outside"]) for own in result.summary()]
    assert counts == [(1, 3), (0, 1), (0, 2), (0, 0)]
    H = community_graph(G, result)
    assert (H[0][2], H[0][1]) == ({"weight": 0, "hostile": 2}, {"weight": 1, "hostile": 1})
    ax = drawing.draw_communities(G, result)
    assert len(ax.collections[1].get_segments()) == 4
    assert ax.get_legend().texts[-1].get_text() == "hostile ties (4)"


def test_layers_and_snapshots_take_signs(tmp_path):
    matrix, truth = factions(0)
    layers = [matrix.maximum(0), matrix.minimum(0)]
    result = multilayer_communities(layers, negative="repel", seed=0)
    assert ami(truth, labels_of(result)) > 0.8
    assert community_graph(layers, result)[0][1]["hostile"] > 100
    series = temporal_communities([matrix, matrix], negative="repel", seed=0)
    assert min(ami(truth, labels_of(own)) for own in series.values()) > 0.8
    EDGES.assign(year=2020).to_csv(path := tmp_path / "edges.csv", index=False)
    for flag in ("--layers", "--snapshots"):
        assert main([str(path), flag, "--negative", "repel"]) == 0
