"""Tables, distances, labels and AnnData as they come out of people's other tools."""

import gzip
import json
import pickle
import unicodedata
from pathlib import Path

import anndata
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from benchmarks import standard
from benchmarks.common import ami, labels_of
from helpers import CLIQUES, advised_options, groups, ring
from nx_tightcomm import read_graph, tight_community_detection
from nx_tightcomm._cli import main
from nx_tightcomm_igraph import community_tight
from tools.routes import content

KARATE = nx.karate_club_graph()
NOISE = nx.gnm_random_graph(200, 1000, seed=0)


def find(G, **options):
    return tight_community_detection(G, seed=0, **options)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class TestTables:
    def test_scores_before_the_ends(self):
        rows = [(3 + u / 7 + v / 99, 0.9 + v / 999, u, v) for u, v in KARATE.edges]
        names = ["match_weight", "match_probability", "unique_id_l", "unique_id_r"]
        frame = pd.DataFrame(rows, columns=names)
        frame.to_csv("links.csv", index=False)
        for source in (frame, "links.csv"):
            assert content(read_graph(source)) == content(nx.Graph(KARATE.edges()))

    @pytest.mark.parametrize("row", ["{l} {u} {v} {w}", "{u} {l} {v} {l} {w}"])
    def test_advice_for_layers(self, row):
        lines = [
            row.format(l=1 + i // 40, u=u + 1, v=v + 1, w=w)
            for i, (u, v, w) in enumerate(KARATE.edges(data="weight"))
        ]
        Path("layers.edges").write_text("\n".join(lines))
        with pytest.raises(ValueError, match="name the") as refusal:
            read_graph("layers.edges")
        G = read_graph("layers.edges", **advised_options(str(refusal.value))[0])
        assert content(G) == content(nx.relabel_nodes(KARATE, lambda node: node + 1))

    def test_a_square_table_of_two_kinds_of_node(self):
        counts = np.random.default_rng(0).poisson(1, (8, 8)) + np.eye(8)
        frame = pd.DataFrame(counts, list("abcdefgh"), list("ABCDEFGH"))
        with pytest.warns(UserWarning, match="if this is a table of data"):
            assert len(read_graph(frame)) == 16
        assert list(read_graph(frame + frame.to_numpy().T)) == list("abcdefgh")

    def test_one_name_in_two_unicode_forms(self):
        other = unicodedata.normalize("NFD", "Zoë")
        frame = pd.DataFrame({"source": ["Zoë", other], "target": ["Ann", "Bo"]})
        frame.to_excel("edges.xlsx", index=False)
        frame.to_parquet("edges.parquet")
        for source in (frame, "edges.xlsx", "edges.parquet"):
            assert list(read_graph(source)) == ["Zoë", "Ann", "Bo"]
        assert other in read_graph(frame[1:])

    def test_sheets(self):
        edges = nx.to_pandas_edgelist(KARATE)
        with pd.ExcelWriter("one.xlsx") as book:
            pd.DataFrame({"Read me": ["Exported today"]}).to_excel(book, index=False)
            people = pd.DataFrame(KARATE.nodes(data="club"), columns=["id", "club"])
            people.to_excel(book, sheet_name="People", index=False)
            edges.to_excel(book, sheet_name="Ties", index=False)
        assert content(read_graph("one.xlsx")) == content(KARATE)
        with pd.ExcelWriter("two.xlsx") as book:
            edges.to_excel(book, sheet_name="Last year", index=False)
            edges[:9].to_excel(book, sheet_name="Now", index=False)
        with pytest.raises(ValueError, match="Last year, Now") as refusal:
            read_graph("two.xlsx")
        assert read_graph("two.xlsx", **advised_options(str(refusal.value))[0]).size() == 78
        assert [read_graph("two.xlsx", sheet=own).size() for own in ("now", 2)] == [9, 9]
        assert main(["two.xlsx", "--sheet", "Now"]) == 0
        with pytest.raises(ValueError, match="no sheet 'Next'; the sheets are: Last"):
            read_graph("two.xlsx", sheet="Next")

    def test_vosviewer_and_infomap(self):
        items = [{"id": i, "label": name} for i, name in enumerate("abc", 1)]
        links = [{"source_id": 1, "target_id": 3, "strength": 2}]
        Path("v.json").write_text(json.dumps({"network": {"items": items, "links": links}}))
        assert list(read_graph("v.json").edges(data="weight")) == [("a", "c", 2)]
        Path("i.net").write_text('*Vertices 3\n1 "p"\n2 "q"\n3 "x"\n*Bipartite 3\n2 3 4\n')
        assert list(read_graph("i.net").edges(data="weight")) == [("q", "x", 4)]


class TestDistances:
    PLACES = np.r_[np.arange(20), 100 + np.arange(20)].astype(float)
    TABLE = squareform(pdist(PLACES[:, None]))
    GAPS = squareform(np.random.default_rng(0).random(780) < 0.15)

    @pytest.mark.parametrize("form", ["NaN", "inf", "masked", "frame", "CSV", "inf in CSV"])
    def test_a_missing_distance_is_no_edge(self, form):
        gapped = np.where(self.GAPS, np.inf if "inf" in form else np.nan, self.TABLE)
        pd.DataFrame(gapped).to_csv("d.csv")
        masked = np.ma.array(self.TABLE * ~self.GAPS, mask=self.GAPS)
        sources = {"masked": masked, "frame": pd.DataFrame(gapped)}
        source = "d.csv" if "CSV" in form else sources.get(form, gapped)
        G = nx.relabel_nodes(read_graph(source, distances=True), int)
        assert groups(nx.connected_components(G)) == groups([range(20), range(20, 40)])
        assert not any(self.GAPS[edge] for edge in G.edges)

    @pytest.mark.parametrize("form", [np.array, np.tril, pd.DataFrame])
    def test_identical_items_are_neighbours(self, form):
        table = squareform(pdist(np.repeat([[0], [1], [3]], [40, 10, 10], axis=0)))
        G = nx.relabel_nodes(read_graph(form(table), distances=True), int)
        assert groups(find(G)) == groups([range(40), range(40, 50), range(50, 60)])

    def test_zeros_of_a_table_of_the_nearest_are_no_distances(self):
        table = self.TABLE * (self.TABLE < 4)
        G = read_graph(table, distances=True)
        assert G.size() == np.count_nonzero(table) // 2

    def test_a_stored_zero_is_a_distance(self):
        stored = sparse.coo_array(([0.0, 2.0], ([0, 1], [1, 2])), shape=(3, 3))
        assert list(read_graph(stored, distances=True).edges) == [(0, 1), (1, 2)]

    @pytest.mark.parametrize("name", ["distance", "km"])
    def test_a_table_of_pairs(self, name):
        pairs = pd.DataFrame(np.where(self.GAPS, np.nan, self.TABLE)).melt(
            ignore_index=False
        )
        pairs = pairs.reset_index().set_axis(["source", "target", name], axis=1)
        pairs.to_csv("pairs.csv", index=False)
        expected = read_graph(np.ma.array(self.TABLE, mask=self.GAPS), distances=True)
        for source in (pairs, "pairs.csv"):
            assert content(read_graph(source, distances=True)) == content(expected)


class TestKnown:
    def test_labels_that_agree_with_the_communities_only_name_them(self):
        G = nx.les_miserables_graph()
        plain = find(G)
        for known in ({"Myriel": "bishop"}, {"Myriel": "x", "Napoleon": "x", "Joly": "y"}):
            named = find(G, known=known)
            assert named.communities == plain.communities
        named = find(G, known={"Myriel": "bishop"})
        bishops = {node for node in G if named[node]["label"] == "bishop"}
        assert bishops == plain.communities[plain["Myriel"]["community"]]

    def test_a_contradicted_community_alone_is_divided(self):
        result = find(ring(), known={0: "a", 7: "b"})
        assert result[0]["community"] != result[7]["community"]
        assert groups(result) > groups(CLIQUES[1:])

    def test_two_labels_in_a_random_graph(self):
        result = find(NOISE, known={0: "a", 1: "b"})
        assert result.communities == [{0}, {1}]
        assert result.details["support"] == "none"
        assert "does not bear out" in result.details["note"]

    def test_the_result_can_be_written(self):
        G = ring()
        result = find(G, known={0: np.int64(5), 8: np.int64(6)})
        nx.set_node_attributes(G, result)
        nx.write_graphml(G, "g.graphml")
        assert json.loads(json.dumps([result, result.summary()]))[0]["1"]["label"] == 5
        assert pickle.loads(pickle.dumps(result))[31]["label"] is None
        assert result.to_pandas().label[[1, 31]].tolist() == [5, None]
        with pytest.raises(KeyError):
            result[31]["other"]

    def test_minus_one_is_the_background(self):
        G = ring()
        G.add_node(32)
        earlier = find(G)
        for known in (earlier, earlier.to_pandas().community):
            result = find(G, known=known)
            assert (result.background, result[32]["label"]) == ({32}, None)
        g = igraph.Graph.from_networkx(G)
        assert community_tight(g, known=community_tight(g, seed=0)).membership[32] == []
        assert find(G, known={0: -1, 8: 1})[1]["label"] == -1

    def test_min_size_takes_no_label_away(self):
        result = find(ring(), known={0: "a"}, min_size=9)
        assert [result[node]["label"] for node in (0, 1)] == ["a", None]


class TestPrevious:
    @pytest.mark.parametrize(
        "options", [{"k": 1}, {"k": 2}, {"known": {0: "a", 7: "b"}}, {"min_size": 9}]
    )
    def test_an_answer_of_other_options_is_only_a_start(self, options):
        assert groups(find(ring(), previous=find(ring(), **options))) - {frozenset()} == (
            groups(CLIQUES)
        )

    def test_bare_ids_of_the_same_graph_are_nearly_kept(self, method):
        """A result would be recognised, and given back."""
        G = nx.les_miserables_graph()
        first = method(G)
        second = method(G, previous=first.to_pandas().community, seed=5)
        assert np.mean(labels_of(first) == labels_of(second)) > 0.9

    def test_sets_and_strings(self):
        backwards = CLIQUES[::-1]
        ids = pd.Series({node: str(3 - node // 8) for node in range(32)}, dtype="category")
        for previous in (backwards, iter(backwards), ids):
            assert find(ring(), previous=previous).communities == backwards
        named = find(ring(), previous=ids.map("type {}".format))
        assert named.communities == backwards
        assert named.details["previous_ids"]["type 2"] == 2

    @pytest.mark.parametrize("kind", ["csv", "tsv", "json", "graphml", "gexf"])
    def test_the_command_gives_out_no_vanished_id(self, kind):
        G = nx.ring_of_cliques(5, 8)
        years = [G, G.subgraph(range(32)), G.subgraph(range(32))]
        years.append(nx.compose(years[-1], nx.complete_graph(range(50, 58))))
        for year, H in enumerate(years):
            nx.write_edgelist(nx.relabel_nodes(H, "n{:02}".format), "g.txt", data=False)
            earlier = ["--previous", f"{year - 1}.{kind}"] if year else []
            out = f"{year}.{kind}" if year < 3 else "last.csv"
            assert main(["g.txt", *earlier, "-o", out]) == 0
        assert pd.read_csv("last.csv", index_col="node").community["n50"] == 5


class TestTablesOfNodes:
    NAMES = [f"p{node}" for node in range(32)]  # noqa: RUF012
    TABLE = pd.DataFrame({"node": NAMES, "community": np.repeat([5, 2, 7, 3], 8)})

    @pytest.fixture(autouse=True)
    def edges(self, elsewhere):
        nx.write_edgelist(nx.relabel_nodes(ring(), "p{}".format), "g.txt", data=False)

    def written(self, option, column, file="nodes.csv"):
        assert main(["g.txt", option, file, "-o", "out.csv"]) == 0
        return pd.read_csv("out.csv", index_col="node")[column][self.NAMES].tolist()

    @pytest.mark.parametrize(
        "text",
        [
            TABLE.rename(columns=str.upper).assign(SCORE=0.9).to_csv(index=False),
            TABLE[["community", "node"]].to_csv(index=False),
            TABLE.to_csv(index=False, header=False),
            TABLE.to_csv(sep=";"),
            TABLE.to_csv(index=False) + "Total,136\n",
            "Exported today\n\n" + TABLE.to_csv(index=False),
            TABLE.astype({"community": float}).to_csv(index=False),
            TABLE.assign(Label=[f"Dr {name}" for name in NAMES])
            .set_axis(["Id", "modularity_class", "Label"], axis=1)
            .to_csv(index=False),
        ],
        ids=["case", "order", "no header", "index", "sums", "title", "floats", "Gephi"],
    )
    @pytest.mark.parametrize("option", ["--known", "--previous"])
    def test_layouts(self, text, option):
        Path("nodes.csv").write_text(text)
        column = "label" if option == "--known" else "community"
        assert self.written(option, column) == self.TABLE.community.tolist()

    def test_the_advice_on_columns_works(self, capsys):
        self.TABLE.set_axis(["node", "team"], axis=1).assign(floor=[1, 2] * 16).to_csv(
            "nodes.csv", index=False
        )
        assert main(["g.txt", "--known", "nodes.csv"]) == 1
        *_, option, file = capsys.readouterr().err.split()
        assert self.written(option, "label", file) == self.TABLE.community.tolist()

    @pytest.mark.filterwarnings("default")
    def test_labels_that_differ_in_case(self, capsys):
        Path("nodes.csv").write_text("node,label\np0,SALES\np1,Sales\n")
        assert main(["g.txt", "--known", "nodes.csv"]) == 0
        assert "'SALES' and 'Sales' differ only in case" in capsys.readouterr().err

    def test_amounts_of_money_are_numbers(self, capsys):
        pay = [f"${1000 * (1 + node // 8) + node}.50" for node in range(32)]
        self.TABLE[["node"]].assign(pay=pay).to_csv("nodes.csv", index=False)
        assert main(["g.txt", "--features", "nodes.csv"]) == 0
        assert "[pay]" in capsys.readouterr().out


class TestAnnData:
    @pytest.fixture
    def cells(self):
        expression, kind = standard.clouds(3, 300, 10, 0)
        space, region = standard.clouds(2, 300, 10, 1)
        obs = pd.DataFrame({"kind": kind.astype(str), "region": region}, dtype="category")
        obs.index = [f"cell {i}" for i in range(300)]
        graphs = {"connectivities": expression, "spatial": space}
        return anndata.AnnData(
            obs=obs, obsp={k: sparse.csr_matrix(m) for k, m in graphs.items()}
        )

    def test_weight_is_a_key(self, cells, method):
        found = method(cells, weight="spatial")
        assert ami(cells.obs.region.to_numpy(int), labels_of(found)) == 1
        assert method(read_graph(cells, weight="spatial")).communities == found.communities
        with pytest.raises(ValueError, match=r"obsp\['space'\]; give one of 'connect"):
            method(cells, weight="space")

    def test_columns_of_obs(self, cells):
        kind = cells.obs.kind.to_numpy(int).tolist()
        assert labels_of(find(cells, previous="kind")).tolist() == kind
        assert find(cells, known="kind").to_pandas().label.tolist() == list(map(str, kind))
        assert find(cells, features="kind").details["feature_weight"] > 0
        with pytest.raises(ValueError, match="the attributes are: 'kind', 'region'"):
            find(cells, known="type")

    def test_a_compressed_file(self, cells):
        cells.write_h5ad("cells.h5ad")
        Path("cells.h5ad.gz").write_bytes(gzip.compress(Path("cells.h5ad").read_bytes()))
        assert content(read_graph("cells.h5ad.gz")) == content(read_graph(cells))
        options = ["--weight", "spatial", "--known", "region", "-o", "out.csv"]
        assert main(["cells.h5ad.gz", *options]) == 0
        assert pd.read_csv("out.csv").label.tolist() == cells.obs.region.tolist()


@pytest.mark.filterwarnings("ignore:the table is read as a matrix")
@pytest.mark.parametrize(
    ("file", "n_nodes", "n_edges"),
    [
        ("matrix_numbered_rows.csv", 18, 48),
        ("edges_named_rows.csv", 18, 48),
        ("matrix_and_notes.csv", 18, 48),
        ("vosviewer.json", 18, 48),
        ("infomap_bipartite.net", 4, 3),
        ("record_links.csv", 656, None),
        ("nfd_once.xlsx", 24, None),
        ("notes_sheet.xlsx", 24, None),
    ],
)
def test_reported_files(data, file, n_nodes, n_edges):
    G = read_graph(data / "workflows" / file)
    assert len(G) == n_nodes
    assert n_edges in (None, G.size())
