import csv
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from helpers import ring
from nx_tightcomm import __version__
from nx_tightcomm._cli import main

NAMES = {0: "=1+1", 1: "@home", 2: "-5", 3: "Zoë"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    G = nx.disjoint_union(ring(), nx.caveman_graph(6, 8))
    G.add_edges_from(("both", node) for node in range(8, 24))
    rows = "".join(f"{u},{v},1\n" for u, v in nx.relabel_nodes(G, NAMES).edges)
    Path("in.csv").write_text("from,to,calls\n" + rows, encoding="utf-8")


@pytest.mark.parametrize(
    "options", ["", "--method ccme", "--method l0lap", "-k 10 --no-refine --seed 3"]
)
def test_summary(capsys, options):
    assert main(["in.csv", "--weight", "calls", *options.split()]) == 0
    out, err = capsys.readouterr()
    assert "81 nodes, 300 undirected edges, weight column: calls" in out
    assert "10 communities" in out
    assert err == ""


def test_says_what_it_left_unused(capsys):
    main(["in.csv", "--directed"])
    assert (
        "300 directed edges, weight column: none (--weight can choose: calls)"
        in capsys.readouterr().out
    )


@pytest.mark.parametrize(
    ("name", "dialect"), [("out.csv", "excel"), ("out.TSV", "excel-tab")]
)
def test_tables_keep_overlap_and_run_no_formula(name, dialect):
    main(["in.csv", "--method", "ccme", "-o", name])
    with Path(name).open(encoding="utf-8") as file:
        rows = {row["node"]: row for row in csv.DictReader(file, dialect=dialect)}
    assert list(rows)[:4] == ["'=1+1", "'@home", "-5", "Zoë"]
    assert rows["both"]["memberships"] == "0 1"


def test_json():
    main(["in.csv", "--method", "ccme", "-o", "out.json"])
    document = json.loads(Path("out.json").read_text(encoding="utf-8"))
    assert document["nodes"]["both"]["memberships"] == [0, 1]
    assert (len(document["communities"]), document["summary"][0]["size"]) == (10, 9)


@pytest.mark.parametrize("read", [nx.read_graphml, nx.read_gexf])
def test_graph_files(read):
    name = read.__name__.replace("read_", "out.")
    main(["in.csv", "--method", "ccme", "-o", name])
    G = read(name)
    assert (G.size(), G.nodes["both"]["memberships"], G.nodes["=1+1"]["background"]) == (
        300,
        "0 1",
        False,
    )


def test_picture():
    main(["in.csv", "--plot", "out.png"])
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv", "missing.csv: No such file"),
        ("in.csv -o in.csv", "is the input file"),
        ("in.csv -o link.csv", "is the input file"),
        ("in.csv -o out.xlsx", "must end in one of .csv"),
        ("in.csv -o nowhere/out.csv", "nowhere is not a folder"),
        ("in.csv -k 999", "k must be an integer from 1 to 81"),
        ("in.csv --weight size", "no column 'size'"),
        ("in.csv -k 2 --method ccme", "-k is for --method tcd"),
        ("in.csv --method best", "invalid choice"),
    ],
)
def test_errors_are_one_line(capsys, arguments, message):
    Path("link.csv").symlink_to("in.csv")
    before = Path("in.csv").read_bytes()
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(arguments.split()))
    out, err = capsys.readouterr()
    assert (bool(stop.value.code), out, err.count("\n")) == (True, "", 1)
    assert message in err
    assert Path("in.csv").read_bytes() == before


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_output_is_whole_or_absent(monkeypatch, failure):
    def fail(*arguments, **options):
        raise failure

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    Path("out.csv").write_text("earlier")
    assert main(["in.csv", "-o", "out.csv", "--plot", "out.png"]) != 0
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "out.csv"]
    assert Path("out.csv").read_text() == "earlier"


def test_both_entry_points():
    for command in (
        [Path(sys.executable).with_name("nx-tightcomm")],
        [sys.executable, "-m", "nx_tightcomm"],
    ):
        done = subprocess.run([*command, "--version"], capture_output=True, text=True)
        assert done.stdout == f"nx-tightcomm {__version__}\n"
