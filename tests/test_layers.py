"""Layers and snapshots, from graphs, tables and files."""

import csv
import json
import pickle
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from benchmarks.common import ami, labels_of
from helpers import CLIQUES, advised_options, groups, ring
from nx_tightcomm import (
    multilayer_communities,
    read_graph,
    read_layers,
    temporal_communities,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm._layers.epochs import _best_path, _Candidate

TRUTH = np.arange(400) % 4


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def layer(seed, labels, degree, inside):
    same = labels[:, None] == labels
    chance = degree * (inside * same / same.sum(axis=1) + (1 - inside) / len(labels))
    half = np.triu(np.random.default_rng(seed).random(same.shape) < chance, 1)
    return sparse.csr_array(1.0 * (half + half.T))


def find(layers, **options):
    return multilayer_communities(layers, seed=0, **options)


def weights_of(result):
    return [own["weight"] for own in result.details["layers"]]


def test_a_dense_layer_of_noise_in_other_units_is_left_out():
    layers = [
        layer(0, TRUTH, 8, 0.5),
        layer(1, TRUTH, 8, 0.5) / 1000,
        layer(2, TRUTH, 40, 0) * 1000,
    ]
    result = find(layers)
    assert ami(TRUTH, labels_of(result)) > 0.85
    assert min(weights_of(result)[:2]) > weights_of(result)[2] == 0
    by_layer = result.summary()[0]["evidence_by_layer"]
    assert by_layer[0] > 10 * by_layer[2]
    assert pickle.loads(pickle.dumps(result)).details == result.details
    assert not find(layers, layer_weights=[0, 0, 1]).communities


def test_a_random_layer_gains_no_weight_from_a_partition_that_was_fitted_to_it():
    """Many small, sparse groups leave a partition much freedom to follow the noise."""
    groups = np.arange(1000) // 10
    layers = [
        layer(0, groups, 2, 0.95),
        layer(10, groups, 2, 0.95),
        layer(20, groups, 2, 0),
    ]
    assert weights_of(find(layers))[2] == 0


def test_a_layers_weight_is_the_log_ratio_of_its_rates():
    """With four blocks, the rate inside is 1 + 4p / (1 - p) times that between them."""
    shares = np.array([0.8, 0.4])
    result = find([layer(seed, TRUTH, 16, own) for seed, own in enumerate(shares)])
    expected = np.log1p(4 * shares / (1 - shares))
    assert weights_of(result) == pytest.approx(expected / expected.max(), abs=0.05)
    assert result.details["support"] == "clear"
    assert result.details["stability"] > 0.95


def test_layers_of_one_continuum_are_not_clear():
    G = nx.random_geometric_graph(400, 0.12, seed=0)
    halves = [nx.Graph(list(G.edges)[first::2]) for first in (0, 1)]
    result = find(halves, null_model="random")
    assert (result.details["support"], bool(result.communities)) == ("weak", True)
    assert result.details["stability"] < 0.9


def test_a_crossing_is_no_more_stable_than_its_blurred_layer():
    sharp, blurred = layer(0, TRUTH % 2, 16, 0.9), layer(1, TRUTH // 2, 10, 0.55)
    alone = tight_community_detection(blurred, seed=0).details["stability"]
    result = find([sharp, blurred])
    assert len(result.communities) == 4
    assert result.details["stability"] == pytest.approx(alone, abs=0.05)
    assert result.details["stability"] < 0.97


def test_a_layer_that_is_clear_alone_crosses_though_one_scan_shows_no_evidence():
    sharp, blurred = layer(0, TRUTH % 2, 16, 0.9), layer(1, TRUTH // 2, 10, 0.5)
    assert tight_community_detection(blurred, seed=0).details["support"] == "clear"
    result = find([sharp, blurred])
    assert len(result.communities) == 4
    assert ami(TRUTH, labels_of(result)) > 0.7


def test_layers_that_cross():
    result = find([layer(0, TRUTH % 2, 12, 0.8), layer(1, TRUTH // 2, 12, 0.8)])
    assert ami(TRUTH, labels_of(result)) > 0.95
    assert weights_of(result) == [1, 1]


def test_noise_in_layers():
    layers = [layer(seed, TRUTH, 24, 0) for seed in range(4)]
    masks = [sparse.diags_array(1.0 * ((TRUTH - block) % 4 < 2)) for block in range(4)]
    partial = [mask @ own @ mask for mask, own in zip(masks, layers, strict=True)]
    for noise in (layers, layers[:1] * 5, partial):
        assert not find(noise).communities
    assert "different nodes" in find(partial, null_model="random").details["reason"]


def test_one_layer_and_empty_ones():
    G = nx.les_miserables_graph()
    alone = tight_community_detection(G, seed=0)
    assert find([G]) == find([nx.Graph(), G]) == alone
    assert weights_of(find([nx.Graph(), G])) == [0, 1]
    assert find([nx.empty_graph(3)] * 2).background == {0, 1, 2}


def test_layers_that_share_no_node():
    with pytest.warns(UserWarning, match="named alike"):
        assert len(find([ring(), nx.relabel_nodes(ring(), str)]).communities) == 8


LAYERS = {"work": ring(), "lunch": nx.caveman_graph(3, 8)}
TABLE = pd.concat(nx.to_pandas_edgelist(G).assign(layer=name) for name, G in LAYERS.items())
TABLE = TABLE.reset_index(drop=True)


def test_every_form_of_layers():
    G = nx.from_pandas_edgelist(TABLE, edge_attr="layer", create_using=nx.MultiGraph)
    forms = [
        (LAYERS, None),
        (TABLE, None),
        (TABLE.rename(columns={"layer": "tie"}), "tie"),
        (G, "layer"),
        (igraph.Graph.from_networkx(G, vertex_attr_hashable="name"), "layer"),
    ]
    for layers, name in forms:
        result = find(layers, layer=name)
        assert groups(result) == groups(CLIQUES)
        assert [own["name"] for own in result.details["layers"]] == ["work", "lunch"]
    for summed in (G, TABLE):
        with pytest.warns(UserWarning, match="summed"):
            tight_community_detection(summed)


@pytest.mark.parametrize(
    ("layers", "options", "words"),
    [
        ([], {}, "no layers"),
        ("file.csv", {}, "read_layers reads a file"),
        (ring(), {}, "no edge has the attribute 'layer'"),
        (LAYERS, {"layer": "kind"}, "one graph or one table"),
        ([ring(), 3], {}, "layer 1: G must be"),
        (LAYERS, {"layer_weights": [1]}, "1 numbers for 2 layers"),
        (LAYERS, {"layer_weights": [0, 0]}, "not all be 0"),
        (LAYERS, {"layer_weights": {"work": 1}}, "must have the keys"),
        (TABLE.assign(layer=TABLE.index), {}, "bin them"),
    ],
)
def test_bad_layers(layers, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        find(layers, **options)


def test_faint_snapshots_are_pooled_until_they_change():
    truths = [TRUTH] * 8 + [np.arange(400) // 100] * 8
    results = temporal_communities(
        [layer(t, own, 3, 0.4) for t, own in enumerate(truths)], seed=0
    )
    assert min(ami(truths[t], labels_of(own)) for t, own in results.items()) > 0.8
    assert [results[t].details["pooled"] for t in (0, 15)] == [
        list(range(8)),
        list(range(8, 16)),
    ]
    assert results[0].communities == results[7].communities
    assert results[8].details["vanished"] == [0, 1, 2, 3]
    assert {own.details["support"] for own in results.values()} == {"clear"}
    assert 0.5 < results[0].details["stability"] < 0.9


def test_a_change_of_partition_must_pay_for_its_labels():
    def path(second_gains):
        first = _Candidate(np.full(6, 50.0), label_length=100)
        return _best_path([first, _Candidate(np.array(second_gains), 100)], 6)

    assert path([0, 60, 0, 60, 0, 60]) == [0] * 6
    assert path([0, 0, 0, 90, 90, 90]) == [0, 0, 0, 1, 1, 1]


def test_random_snapshots():
    results = temporal_communities([layer(t, TRUTH, 5, 0) for t in range(6)], seed=0)
    assert not any(own.communities for own in results.values())


def test_one_lucky_snapshot_among_many_random_ones():
    lucky = nx.gnm_random_graph(60, 120, seed=54)
    assert tight_community_detection(lucky, seed=0).communities
    series = [nx.gnm_random_graph(60, 120, seed) for seed in range(11)]
    results = temporal_communities([*series, lucky], seed=0)
    assert not any(own.communities for own in results.values())
    assert temporal_communities([*series, ring()], seed=0)[11].communities == CLIQUES


def test_ids_go_on_through_an_empty_snapshot_and_new_nodes():
    series = {"a": ring(), "b": nx.Graph(), "c": ring().subgraph(range(8, 32))}
    series["d"] = nx.relabel_nodes(ring(), str)
    results = temporal_communities(series, seed=0)
    assert list(results) == list("abcd")
    assert results["c"].communities == [set(), *CLIQUES[1:]]
    assert [own["community"] for own in results["d"].summary()] == [4, 5, 6, 7]


def rows(form, shift=0):
    number = {"work": 1, "lunch": 2}
    return "".join(
        form.format(u=u + shift, v=v + shift, name=name, l=number[name]) + "\n"
        for u, v, name in TABLE.itertuples(index=False)
    )


VERTICES = "*Vertices 32\n" + "".join(f'{node + 1} "{node}"\n' for node in range(32))
COUPLINGS = "".join(f"{node} 1 {node} 2 1\n" for node in range(24))
FILES = {
    "column.csv": TABLE.to_csv(index=False),
    "emln.csv": "layer_from,node_from,layer_to,node_to\nwork,3,lunch,3\n"
    + rows("{name},{u},{name},{v}"),
    "a.mpx": "#ACTOR ATTRIBUTES\nfloor,STRING\n#ACTORS\n3,F2\n-- a remark\n#EDGES\n"
    + rows("{u},{v},{name}"),
    "b.mpx": "#TYPE multilayer\n#EDGES\n3,work,3,lunch\n" + rows("{u},{name},{v},{name}"),
    "intra.net": VERTICES + "*Intra\n" + rows("{l} {u} {v}", 1) + "*Inter\n1 3 2 0.5\n",
    "from 0.net": "*multilayer\n" + rows("{l} {u} {l} {v} 1") + "1 3 2 3 1\n",
    "prefix.net": VERTICES + '*Edges :1 "work"\n*Edges\n' + rows("{l}: {u} {v}", 1),
    "first.edges": rows("{l} {u} {v} 1"),
    "muxviz.edges": rows("{u} {l} {v} {l} 1") + COUPLINGS,
}


def following_advice(read, path):
    try:
        return read(path)
    except ValueError as error:
        return read(path, **advised_options(str(error))[0])


def pairs(G):
    return {frozenset(map(int, edge)) for edge in G.edges}


@pytest.mark.parametrize("name", FILES)
def test_files(name):
    Path(name).write_text(FILES[name])
    layers = following_advice(read_layers, name)
    assert list(map(pairs, layers.values())) == list(map(pairs, LAYERS.values()))
    if name == "first.edges":  # nothing says that its first column holds layers
        total = following_advice(read_graph, name)
    else:
        with pytest.warns(UserWarning, match="2 layers .* are summed"):
            total = following_advice(read_graph, name)
    assert (len(total), pairs(total), total.size("weight")) == (
        32,
        pairs(ring()),
        len(TABLE),
    )


def test_sheets_and_stacks():
    matrices = [
        nx.to_numpy_array(nx.compose(nx.empty_graph(32), G)) for G in LAYERS.values()
    ]
    with pd.ExcelWriter("book.xlsx") as book:
        for name, G in LAYERS.items():
            nx.to_pandas_adjacency(G).to_excel(book, sheet_name=name)
    np.save("last.npy", np.dstack(matrices))
    np.savez("named.npz", work=matrices[0], lunch=matrices[1])
    for source in ("book.xlsx", "last.npy", "named.npz", np.array(matrices)):
        assert list(map(pairs, read_layers(source).values())) == list(
            map(pairs, LAYERS.values())
        )


def test_an_edge_counts_in_each_layer_whichever_way_it_is_listed():
    table = pd.concat(
        [
            TABLE,
            TABLE.rename(columns={"source": "target", "target": "source"}).assign(
                layer="x"
            ),
        ]
    )
    with pytest.warns(UserWarning, match="summed"):
        assert read_graph(table.reset_index(drop=True))[30][31]["weight"] == 2


def test_times_are_put_in_order():
    Path("times.csv").write_text(
        TABLE.assign(layer=TABLE.layer.map({"work": 10, "lunch": 9})).to_csv(index=False)
    )
    assert list(read_layers("times.csv")) == ["9", "10"]


@pytest.mark.filterwarnings("ignore:the .* are summed")
def test_the_sample_files(data):
    with (data / "kinds" / "EXPECTED.tsv").open() as file:
        expected = [
            row for row in csv.DictReader(file, delimiter="\t") if row["layers"] != "1"
        ]
    assert len(expected) > 10
    for row in expected:
        layers = following_advice(read_layers, data / "kinds" / row["file"]).values()
        counts = len(set().union(*layers)), sum(G.size() for G in layers), len(layers)
        assert counts == tuple(int(row[key]) for key in ("nodes", "edges", "layers"))


def test_the_command(capsys):
    TABLE.to_csv("ties.csv", index=False)
    for output in ("out.json", "out.graphml"):
        assert (
            main(["ties.csv", "--layers", "--roles", "-o", output, "--plot", "a.png"]) == 0
        )
    assert capsys.readouterr().out.split("evidence  layer")[1].split()[3] == "work"
    assert (
        json.loads(Path("out.json").read_text())["details"]["layers"][1]["name"] == "lunch"
    )
    for output in ("out.csv", "out.json"):
        flags = [
            "--snapshots",
            "layer",
            "-o",
            output,
            "--plot",
            "b.png",
            "--report",
            "r.html",
        ]
        assert main(["ties.csv", *flags]) == 0
    table = pd.read_csv("out.csv")
    assert table.groupby("snapshot").size().to_dict() == {"work": 32, "lunch": 24}
    assert (table.community == table.node // 8).all()
    assert list(json.loads(Path("out.json").read_text())["snapshots"]) == ["work", "lunch"]
    with pytest.raises(SystemExit):
        main(["ties.csv", "--layers", "-k", "3"])


def test_each_node_has_its_side(capsys):
    G = nx.davis_southern_women_graph()
    result = tight_community_detection(G, seed=0)
    assert result.to_pandas(full=True).side[["Evelyn Jefferson", "E1"]].tolist() == [
        "left",
        "right",
    ]
    assert all(
        own["left"] + own["right"] == own["size"] > own["left"] for own in result.summary()
    )
    nx.to_pandas_edgelist(G, "person", "event").to_csv("went.csv", index=False)
    assert main(["went.csv", "-o", "out.csv"]) == 0
    assert pd.read_csv("out.csv").side.value_counts().to_dict() == {"left": 18, "right": 14}
    assert read_graph("went.csv", bipartite=True).nodes["right E1"]["bipartite"] == 1


@pytest.mark.parametrize("name", ["date", "relation"])
def test_a_pair_that_is_listed_both_ways_beside_a_date_counts_once(name):
    edges = nx.to_pandas_edgelist(ring())
    mirrored = edges.set_axis(["target", "source"], axis=1)
    both = [edges.assign(**{name: "2020"}), mirrored.assign(**{name: "2021"})]
    with pytest.warns(UserWarning, match="summed"):
        assert read_graph(pd.concat(both, ignore_index=True)).size("weight") == len(edges)


def test_the_column_of_layers_is_not_the_weight():
    table = TABLE.assign(layer=TABLE.layer.map({"work": 7, "lunch": 9}))
    table = table.rename(columns={"layer": "value"})
    assert read_layers(table, layer="value")[7].size("weight") == ring().size()
    with pytest.raises(ValueError, match="holds the layers"):
        read_layers(table, layer="value", weight="value")


def test_mpx_with_hashtags_and_loops():
    Path("a.mpx").write_text(
        "#LAYERS\nA,LOOPS,DIRECTED\n#ACTORS\n#metoo\nx\n#EDGES\n#metoo,x,A\n# a "
        "remark\nx,y,A\n"
    )
    [G] = read_layers("a.mpx").values()
    assert (G.is_directed(), list(G.edges)) == (True, [("#metoo", "x"), ("x", "y")])


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ('*Vertices 3\n10 "a"\n2 "b"\n0 "c"\n*Links\n10 2\n2 0 # seen twice\n', "ab bc"),
        ('*Vertices 3\n1 "a"\n5 "b"\n9 "c"\n*Edges\n1 5 1 #1\n9 5\n', "ab bc"),
        ("*Vertices 3\n*Links\n1 2\n2 0\n", "12 20"),
        ("*Links\n7 3\n3 0\n", "73 30"),
    ],
)
def test_infomaps_ids_and_comments(text, edges):
    Path("a.net").write_text(text)
    G = read_graph("a.net")
    assert (len(G), groups(G.edges)) == (3, groups(edges.split()))
