"""Programs written for release ad8048d keep working, and what it stored opens.

The files in released/ were written by that release.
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

from nx_tightcomm import drawing, metrics, read_graph
from nx_tightcomm._cli import main
from nx_tightcomm._cli.arguments import parse

FOLDER = Path(__file__).parent / "released"
CLIQUES = [{str(node) for node in range(start, start + 8)} for start in range(0, 80, 8)]
COVER = [CLIQUES[0] | {"both"}, CLIQUES[1] | {"both"}, *CLIQUES[2:]]


@pytest.mark.parametrize("line", (FOLDER / "signatures.txt").read_text().splitlines())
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
    ],
)
def test_flags(flags, name, value):
    assert getattr(parse(["in.csv", *flags.split()]), name) == value


def test_published_algorithms_give_what_they_gave(name, method):
    then = json.loads((FOLDER / "published.json").read_text())[name]
    assert (
        list(map(sorted, method(nx.les_miserables_graph(), refine=False).communities))
        == then
    )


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


def opened(path):
    if path.suffix == ".json":
        return json.loads(path.read_text(encoding="utf-8"))["nodes"]
    if path.suffix in (".csv", ".tsv"):
        with path.open(encoding="utf-8") as file:
            rows = csv.DictReader(file, dialect="excel" + "-tab" * (path.suffix == ".tsv"))
            return {row["node"]: row for row in rows}
    return dict(read_graph(path).nodes(data=True))


@pytest.mark.parametrize("kind", ["csv", "tsv", "json", "graphml", "gexf"])
def test_files_open_and_are_written_alike(kind, tmp_path):
    then, now = FOLDER / f"out.{kind}", tmp_path / f"out.{kind}"
    nx.write_graphml(
        nx.Graph(read_graph(FOLDER / "out.graphml").edges), tmp_path / "g.graphml"
    )
    assert main([str(tmp_path / "g.graphml"), "--method", "ccme", "-o", str(now)]) == 0
    old, new = opened(then), opened(now)
    assert old.keys() == new.keys()
    columns = [[key for key in own["both"] if key != "label"] for own in (old, new)]
    assert columns[1][: len(columns[0])] == columns[0]  # GEXF's own label is read last
    assert new["both"].get("label") == old["both"].get("label")
    assert new["both"]["memberships"] == old["both"]["memberships"]
    assert metrics.overlapping_nmi(COVER, old) == pytest.approx(1)


def test_table_as_pandas_reads_it():
    table = pd.read_csv(FOLDER / "out.csv", dtype={"node": str})
    assert metrics.overlapping_nmi(COVER, table) == pytest.approx(1)
