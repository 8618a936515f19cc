import csv
import io
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import igraph
import networkx as nx
import pytest

from helpers import ring
from nx_tightcomm import __version__, metrics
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


def table(name):
    with Path(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_standard_streams(monkeypatch, capsys):
    monkeypatch.setattr(
        "sys.stdin", io.TextIOWrapper(io.BytesIO(Path("in.csv").read_bytes()))
    )
    assert main(["-", "-o", "-"]) == 0
    out, err = capsys.readouterr()
    assert (len(out.splitlines()), out.split(",")[:2]) == (82, ["node", "community"])
    assert "10 communities" in err


def test_levels_sizes_and_report(capsys):
    nx.write_weighted_edgelist(nx.les_miserables_graph(), "novel.txt")
    assert main(["novel.txt", "--levels", "-o", "out.csv", "--report", "out.html"]) == 0
    [default] = [line for line in capsys.readouterr().out.splitlines() if "default" in line]
    rows, column = table("out.csv"), f"level_{default.split()[0]}"
    assert [row[column] for row in rows] == [row["community"] for row in rows]
    assert "nx-tightcomm novel.txt --levels" in Path("out.html").read_text(encoding="utf-8")
    main(["novel.txt", "--min-size", "7", "--max-size", "14", "-o", "out.csv"])
    sizes = Counter(
        row["community"] for row in table("out.csv") if row["community"] != "-1"
    )
    assert 7 <= min(sizes.values()) <= max(sizes.values()) <= 14


def test_nothing_found_and_lines_skipped(capsys):
    Path("tree.csv").write_text("# made today\nsource,target\na,b\nb,c\n")
    main(["tree.csv"])
    out = " ".join(capsys.readouterr().out.split())
    assert "Skipped 1 line that is no edge, such as comments and titles: 1" in out
    assert all(words in out for words in ("better than chance", "--null-model none"))


def test_features_from_the_graph_or_a_table(capsys):
    G = nx.planted_partition_graph(3, 50, 0.2, 0.02, seed=0)
    G.graph.clear()
    nx.set_node_attributes(G, {node: "xyz"[node // 50] for node in G}, "town")
    nx.write_graphml(G, "g.graphml")
    Path("nodes.csv").write_text(
        "id,town\n" + "".join(f"{v},{'xyz'[v // 50]}\n" for v in range(5, 150))
    )
    for source, matched in (("town", 150), ("nodes.csv", 145)):
        assert main(["g.graphml", "--features", source]) == 0
        out = capsys.readouterr().out
        assert f"matched for {matched} of 150 nodes" in out
        assert "[town=z" in out
    Path("nodes.csv").write_text("id,age\nunit,years\n0,20\n1,31\n2,about 9\n")
    assert main(["g.graphml", "--features", "nodes.csv"]) == 1
    assert "'age' has 'about 9' among its numbers" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_output_keeps_the_users_data(kind, capsys):
    G = nx.barbell_graph(6, 0)
    G.nodes[0].update(score=77.5, mass=1, viz={"position": {"x": 1.0, "y": 2.0, "z": 0.0}})
    G.nodes[1].update(mass=1.5)
    G.edges[0, 1].update(weight=3.0, year=2020)
    nx.write_gexf(G, "in.gexf")
    assert main(["in.gexf", "-o", f"out.{kind}"]) == 0
    assert "'score' is kept as 'score_original'" in capsys.readouterr().out
    H = getattr(nx, f"read_{kind}")(f"out.{kind}")
    assert (H.nodes["0"]["score_original"], H.nodes["1"]["mass"]) == (77.5, 1.5)
    assert (H.edges["0", "1"]["year"], H.size("weight")) == (2020, 33)
    if kind == "gexf":
        assert H.nodes["0"]["viz"]["position"]["y"] == 2
    else:
        assert sum(igraph.Graph.Read_GraphML("out.graphml").es["weight"]) == 33


def test_no_formula_after_a_semicolon():
    Path("in.csv").write_text("source,target\na;=1+1,b\n")
    main(["in.csv", "-o", "out.csv"])
    assert table("out.csv")[0]["node"] == "a;'=1+1"


def test_metrics_read_the_output():
    nx.write_edgelist(nx.caveman_graph(13, 4), "caves.txt", data=False)
    main(["caves.txt", "-o", "out.csv"])
    truth = {str(node): node // 4 for node in range(52)}
    assert metrics.overlapping_nmi(truth, table("out.csv")) == pytest.approx(1)


def test_guarded_names_stay_distinct(tmp_path):
    names = ["=1+1", "'=1+1", "''=1+1", "a;=b", "a;'=b"]
    nx.write_edgelist(nx.complete_graph(names), tmp_path / "g.tsv", "#", "\t", False)
    assert (
        main([str(tmp_path / "g.tsv"), "--no-header", "-o", str(tmp_path / "o.csv")]) == 0
    )
    rows = (tmp_path / "o.csv").read_text().splitlines()[1:]
    assert len({row.partition(",")[0] for row in rows}) == len(names)


@pytest.mark.parametrize("top", ["", "Who,,What,\n"])
def test_a_small_table_of_nodes_with_dates(top, tmp_path, capsys):
    G = nx.ring_of_cliques(3, 6)
    nx.write_edgelist(G, tmp_path / "g.txt", data=False)
    rows = "".join(f"{i},{'xyz'[i // 6]},{20 + i // 6},{10 + i}.03.2020\n" for i in G)
    (tmp_path / "n.csv").write_text(f"{top}name,town,age,joined\n{rows}")
    assert main([str(tmp_path / "g.txt"), "--features", str(tmp_path / "n.csv")]) == 0
    printed = capsys.readouterr().out
    assert "Features: 3, matched for 18" in printed
    assert "not used" not in printed
