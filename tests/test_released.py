"""Programs written for a release keep working, and what it stored opens.

The files in released/1 were written by ad8048d, those in released/2 by c46d591, those in
released/3 by 8ea1aa0, those in released/4 by 8adbdc6, and those in released/5 by 5e5f210.
"""

import csv
import importlib
import inspect
import json
import pickle
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from nx_tightcomm import (
    CommunitySeries,
    assess_modules,
    drawing,
    metrics,
    node_roles,
    read_graph,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm._cli.arguments import parse
from nx_tightcomm.enrichment import associate
from planted_tables import planted

RELEASES = [Path(__file__).parent / "released" / own for own in "12345"]
FOLDER, SECOND, THIRD, FOURTH, FIFTH = RELEASES
KINDS = ["csv", "tsv", "json", "graphml", "gexf"]
SIGNATURES = [(folder / "signatures.txt").read_text().splitlines() for folder in RELEASES]
CLIQUES = [{str(node) for node in range(start, start + 8)} for start in range(0, 80, 8)]
COVER = [CLIQUES[0] | {"both"}, CLIQUES[1] | {"both"}, *CLIQUES[2:]]


@pytest.mark.parametrize("line", sorted(set().union(*SIGNATURES)))
def test_signatures(line):
    place, _, parameters = line.partition("(")
    module, name = place.split(":")
    then = inspect.signature(eval(f"lambda {parameters[:-1]}: 0")).parameters
    now = inspect.signature(getattr(importlib.import_module(module), name)).parameters
    for position, old in enumerate(then.values()):
        assert now[old.name].kind == old.kind
        assert old.default in (old.empty, now[old.name].default)
        assert old.kind != old.POSITIONAL_OR_KEYWORD or list(now)[position] == old.name
    assert all(
        now[name].default is not inspect.Parameter.empty for name in now - then.keys()
    )


@pytest.mark.parametrize(
    ("flags", "name", "value"),
    [
        ("--method l0lap", "method", "l0lap"),
        ("--m ccme", "method", "ccme"),
        ("-k 3", "k", 3),
        ("--seed 4", "seed", 4),
        ("--no-refine", "no_refine", True),
        ("-o a.csv", "output", Path("a.csv")),
        ("--output a.csv", "output", Path("a.csv")),
        ("--plot a.png", "plot", Path("a.png")),
        ("--weight w", "weight", "w"),
        ("--directed", "directed", True),
        ("--no-directed", "directed", False),
        ("--columns a b", "columns", ["a", "b"]),
        ("--header", "header", True),
        ("--no-header", "header", False),
        ("--delimiter tab", "delimiter", "tab"),
        ("--decimal ,", "decimal", ","),
        ("--encoding cp1251", "encoding", "cp1251"),
        ("--min-size 4", "min_size", 4),
        ("--max-size 9", "max_size", 9),
        ("--levels", "levels", True),
        ("--features a b", "features", ["a", "b"]),
        ("--report a.html", "report", Path("a.html")),
        ("--format pajek", "format", "pajek"),
        ("--bipartite", "bipartite", True),
        ("--negative abs", "negative", "abs"),
        ("--previous a.csv", "previous", "a.csv"),
        ("--known party", "known", "party"),
        ("--method ccme --direction in", "direction", "in"),
        ("--distances", "distances", True),
        ("--correlate rows", "correlate", "rows"),
        ("--cor rows", "correlate", "rows"),
        ("--correlate rows --samples 9", "samples", 9),
        ("--correlate rows --unsigned", "unsigned", True),
        ("--correlate rows --spearman", "spearman", True),
        ("--se 4", "seed", 4),
        ("--pr a.csv", "previous", "a.csv"),
        ("--e cp1251", "encoding", "cp1251"),
        ("--s 4", "seed", 4),
        ("--p a.png", "plot", Path("a.png")),
        ("--dir", "directed", True),
        ("--di", "directed", True),
    ],
)
def test_flags(flags, name, value):
    assert getattr(parse(["in.csv", *flags.split()]), name) == value


@pytest.mark.parametrize("name", ["ccme_communities", "l0lap_communities"])
def test_published_algorithms_give_what_they_gave(name, method):
    then = json.loads((FOLDER / "published.json").read_text())[name]
    now = method(nx.les_miserables_graph(), refine=False).communities
    assert list(map(sorted, now)) == then


def test_the_published_tcd_keeps_the_nodes_that_it_kept():
    """It kept only the k largest tight components, where the paper keeps them all."""
    then = json.loads((FOLDER / "published.json").read_text())["tight_community_detection"]
    now = tight_community_detection(nx.les_miserables_graph(), refine=False, seed=0)
    assert len(now.communities) == len(then)
    assert set().union(*then) < set().union(*now.communities)


def test_pickled_results(tmp_path):
    G = read_graph(FOLDER / "out.graphml")
    tcd, ccme, l0lap = pickle.loads((FOLDER / "results.pickle").read_bytes())
    assert (ccme.communities, ccme.memberships["both"]) == (COVER, (0, 1))
    for result in (tcd, ccme, l0lap):
        assert (result.confidence, result.background - {"both"}) == (None, {"a", "=b"})
        assert result.to_pandas().shape[0] == len(G) == 83
        assert sum(map(len, result.partition())) == 83
        assert result.summary()[2]["density"] == 1
        assert "10 communities" in result._repr_html_()
        drawing.write_report(G, result, tmp_path / "report.html")
    assert drawing.draw_co_membership(tcd).images[0].get_array().shape == (83, 83)


def test_pickled_results_of_the_second_release(tmp_path):
    G = read_graph(FOLDER / "out.graphml")
    tcd, ccme, l0lap = pickle.loads((SECOND / "results.pickle").read_bytes())
    [level] = levels = pickle.loads((SECOND / "levels.pickle").read_bytes())
    assert (ccme.communities, ccme.confidence) == (COVER, None)
    assert (level.details["default"], level.summary()[0]["parent"]) == (True, None)
    for result in (tcd, l0lap, level):
        assert result.communities == CLIQUES
        assert result.confidence["0"] > 0.99
        assert result.summary()[0]["evidence"] > 10
        assert (result.stability, result.nearest, result.hubs, result.cores) == (None,) * 4
        with pytest.raises(ValueError, match="stored without `nearest`"):
            result.partition(complete=True)
        assert tight_community_detection(G, previous=result, seed=0).communities == CLIQUES
    for stored in (tcd, ccme, l0lap, levels):
        drawing.write_report(G, stored, tmp_path / "report.html")
    assert drawing.draw_levels(levels).collections or drawing.draw_levels(levels).patches


def test_pickled_results_of_the_third_release(tmp_path):
    G = read_graph(FOLDER / "out.graphml")
    tcd, ccme, l0lap, known = pickle.loads((THIRD / "results.pickle").read_bytes())
    levels = pickle.loads((THIRD / "levels.pickle").read_bytes())
    assert (tcd.communities, ccme.communities, l0lap.cores) == (CLIQUES, COVER, CLIQUES)
    assert (tcd.hubs, tcd.nearest["both"] in (0, 1)) == ({"both"}, True)
    assert tcd.stability["0"] > 0.9
    assert [known[node]["label"] for node in ("1", "79")] == ["first", None]
    assert known.to_pandas().label["1"] == "first"
    assert tight_community_detection(G, previous=tcd, seed=0).communities == CLIQUES
    for stored in (tcd, ccme, l0lap, known):
        assert "communities" in stored._repr_html_()
        drawing.write_report(G, stored, tmp_path / "report.html")
    drawing.write_report(G, levels, tmp_path / "report.html")


def test_pickled_results_of_the_fourth_release(tmp_path):
    G = read_graph(FOLDER / "out.graphml")
    stored = tcd, ccme, l0lap, known, assessed = pickle.loads(
        (FOURTH / "results.pickle").read_bytes()
    )
    levels = pickle.loads((FOURTH / "levels.pickle").read_bytes())
    assert (tcd.communities, ccme.communities, l0lap.cores) == (CLIQUES, COVER, CLIQUES)
    assert (tcd.details["support"], tcd.hubs, tcd.loadings) == ("clear", {"both"}, None)
    assert set(tcd.summary()[2]["leaders"]) < CLIQUES[2]
    assert (known["1"]["label"], known["79"]["label"]) == ("first", None)
    assert "10 have clear support" in str(assessed)
    assert node_roles(G, tcd)["both"]["participation"] == pytest.approx(0.5)
    assert tight_community_detection(G, previous=tcd, seed=0).communities == CLIQUES
    for result in stored:
        assert len(result.to_pandas(full=True)) == sum(
            map(len, result.partition(complete=True))
        )
        drawing.write_report(G, result, tmp_path / "report.html")
    drawing.write_report(G, levels, tmp_path / "report.html")


def test_pickled_results_of_the_fifth_release(tmp_path):
    G = read_graph(FOLDER / "out.graphml")
    stored = tcd, ccme, signed, layered = pickle.loads(
        (FIFTH / "results.pickle").read_bytes()
    )
    assert (tcd.communities, ccme.communities) == (CLIQUES, COVER)
    assert signed.communities == layered.communities == CLIQUES
    assert [own["weight"] for own in layered.details["layers"]] == [1, 1]
    for result in stored:
        assert "10 communities" in result._repr_html_()
        drawing.write_report(G, result, tmp_path / "report.html")
    model = pickle.loads((FIFTH / "estimator.pickle").read_bytes())
    assert model.get_params()["quick"] is False

    snapshots = pickle.loads((FIFTH / "snapshots.pickle").read_bytes())
    assert [own.communities for own in snapshots.values()] == [CLIQUES] * 2
    assert CommunitySeries(snapshots).events() == []
    assert drawing.draw_snapshots(snapshots).patches
    drawing.write_report({2025: G, 2026: G}, snapshots, tmp_path / "report.html")


def test_pickled_modules_of_the_fifth_release(tmp_path):
    modules = pickle.loads((FIFTH / "modules.pickle").read_bytes())
    assert [len(own & set(range(60))) for own in modules.communities] == [30, 20, 10]
    assert (modules.profiles.shape, modules.all_loadings) == ((120, 3), None)
    assert modules.loadings[0] > 0.6
    assert "3 communities" in repr(modules)
    best, *_ = associate(modules, modules.profiles[:, 1])
    assert (best["community"], best["effect"]) == (1, pytest.approx(1))
    assert assess_modules(planted(), modules, seed=0).details["support"] == "clear"
    assert len(modules.to_networkx()) == len(modules.to_pandas(full=True)) == 120
    drawing.write_report(planted(), modules, tmp_path / "report.html")


@pytest.mark.parametrize(
    ("stored", "given", "flags"),
    [
        ("modules", "table", ["--correlate", "columns"]),
        ("layers", "edges", ["--layers", "year"]),
        ("snapshots", "edges", ["--snapshots", "year"]),
    ],
)
def test_the_fifth_releases_columns_come_first(stored, given, flags, tmp_path):
    assert main([str(FIFTH / f"{given}.csv"), *flags, "-o", str(tmp_path / "now.csv")]) == 0
    then, now = pd.read_csv(FIFTH / f"{stored}.csv"), pd.read_csv(tmp_path / "now.csv")
    assert list(now)[: then.shape[1]] == list(then)
    assert now.node.tolist() == then.node.tolist()
    assert (now.community == then.community).mean() > 0.9


def opened(path):
    if path.suffix == ".json":
        return json.loads(path.read_text(encoding="utf-8"))["nodes"]
    if path.suffix in (".csv", ".tsv"):
        with path.open(encoding="utf-8") as file:
            rows = csv.DictReader(file, dialect="excel" + "-tab" * (path.suffix == ".tsv"))
            return {row["node"]: row for row in rows}
    return dict(read_graph(path).nodes(data=True))


@pytest.fixture
def graph_file(tmp_path):
    nx.write_graphml(
        nx.Graph(read_graph(FOLDER / "out.graphml").edges), tmp_path / "g.graphml"
    )
    return str(tmp_path / "g.graphml")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "stored",
    [
        "1/out",
        "2/out",
        "2/levels",
        "3/out",
        "3/levels",
        "3/known",
        "4/out",
        "4/levels",
        "4/known",
        "4/assess",
        "5/out",
        "5/levels",
        "5/layers",
    ],
)
def test_previous_reads_each_file(stored, kind, tmp_path):
    G = read_graph(FOLDER / "out.graphml")
    # A new run would number this one first.
    edges = [*G.edges, *(("new", node) for node in CLIQUES[9])]
    nx.write_edgelist(nx.Graph(edges), tmp_path / "g.txt", data=False)
    then, now = FOLDER.parent / f"{stored}.{kind}", tmp_path / "now.json"
    assert main([str(tmp_path / "g.txt"), "--previous", str(then), "-o", str(now)]) == 0
    assert [opened(now)[node]["community"] for node in ("0", "79", "new")] == [0, 9, 9]


@pytest.mark.parametrize("kind", KINDS)
def test_levels_are_written_alike(kind, graph_file, tmp_path):
    assert main([graph_file, "--levels", "-o", str(tmp_path / f"out.{kind}")]) == 0
    old, new = opened(SECOND / f"levels.{kind}"), opened(tmp_path / f"out.{kind}")
    assert old["0"].keys() <= new["0"].keys()
    for node, values in old.items():
        assert new[node]["level_0"] == values["level_0"]
    assert float(new["0"]["confidence"]) == pytest.approx(
        float(old["0"]["confidence"]), 0.01
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("folder", RELEASES, ids=list("12345"))
def test_files_open_and_are_written_alike(folder, kind, graph_file, tmp_path):
    then, now = folder / f"out.{kind}", tmp_path / f"out.{kind}"
    assert main([graph_file, "--method", "ccme", "-o", str(now)]) == 0
    old, new = opened(then), opened(now)
    assert old.keys() == new.keys()
    columns = [[key for key in own["both"] if key != "label"] for own in (old, new)]
    assert columns[1][: len(columns[0])] == columns[0]  # GEXF's own label is read last
    assert new["both"].get("label") == old["both"].get("label")
    assert new["both"]["memberships"] == old["both"]["memberships"]
    assert metrics.overlapping_nmi(COVER, old) == pytest.approx(1)


@pytest.mark.parametrize("folder", RELEASES, ids=list("12345"))
def test_table_as_pandas_reads_it(folder):
    table = pd.read_csv(folder / "out.csv", dtype={"node": str})
    assert metrics.overlapping_nmi(COVER, table) == pytest.approx(1)
