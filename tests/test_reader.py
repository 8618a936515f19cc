import contextlib
import gzip
import io
import random
import re

import networkx as nx
import pytest

from nx_tightcomm import read_graph

CLEAN = "source,target,weight\nZoë,NA,1.5\nNA,007,2\n007,Zoë,1200.25\n"
EDGES = {("NA", "Zoë", 1.5), ("007", "NA", 2), ("007", "Zoë", 1200.25)}
ROWS = CLEAN.partition("\n")[2]


@pytest.fixture
def read(tmp_path):
    def read(content, name="edges.txt", **options):
        (tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_graph(tmp_path / name, **options)

    return read


def edges(G):
    order = tuple if G.is_directed() else sorted
    return {(*order((u, v)), w) for u, v, w in G.edges(data="weight")}


def written(write):
    G = nx.Graph()
    G.add_weighted_edges_from(sorted(EDGES))
    write(G, file := io.BytesIO())
    return file.getvalue()


SAVED = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "padded": CLEAN.replace(",", " , "),
    "semicolons": "sep=;\n"
    + CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "spaces and commas": ROWS.replace(",", " ").replace(".", ","),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).replace("1200", "1,200"),
    "upper case": "SOURCE,Target,WEIGHT\n" + ROWS,
    "other names": "Quelle,Ziel,Weight\n" + ROWS,
    "no header": ROWS,
    "title": "Edges of 2026, all,,\n\n" + CLEAN,
    "title alone": "My edges\n" + ROWS,
    "title with spaces": "Edges from here to there\n" + CLEAN.replace(",", " "),
    "title over STRING": "Report\n#node1,node2,combined_score\n" + ROWS,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "comments": "# made today\n#source,target,weight\n" + ROWS + "#Zoë,NA,9\n",
    "extra columns": (
        "id,weight,target,note,source\n1,1.5,NA,,Zoë\n2,2,007,x,NA\n3,1200.25,Zoë,y,007\n"
    ),
    "both ways": CLEAN + "NA,Zoë,1.5\n",
    "header twice": CLEAN.replace("NA,007", "source,target,weight\nNA,007"),
    "decomposed accent": CLEAN.replace("ë", "e\u0308", 1),
    **{
        w.__name__: written(w)
        for w in (
            nx.write_graphml,
            nx.write_gexf,
            nx.write_gml,
            nx.write_pajek,
            nx.write_edgelist,
        )
    },
}


@pytest.mark.parametrize("how", SAVED)
def test_saved_in_any_way_it_is_the_same_graph(read, how):
    G = read(SAVED[how])
    assert (type(G), len(G), edges(G)) == (nx.Graph, 3, EDGES)


MTX = "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.5\n2 3 2\n"
PAJEK = '*Vertices 3\n1 "a b"\n2 c\n*Arcs\n1 2 3\n*Edges\n2 3\n'
SIF = "a pp b c\nd\n"


@pytest.mark.parametrize(
    ("content", "directed", "expected"),
    [
        ("a b\nb a\nb c\nb c\n", False, {("a", "b", None), ("b", "c", 2)}),
        ("a b 2\nb c\n", False, {("a", "b", 2), ("b", "c", 1)}),
        ("# Directed graph\n1 2\n2 1\n", True, {("1", "2", None), ("2", "1", None)}),
        ("% asym\n1 2 3 1200000000\n", True, {("1", "2", 3)}),
        ("% bip\n1 1\n", False, {("left 1", "right 1", None)}),
        ("Source,Target,Type\nb,a,Directed\n", True, {("b", "a", None)}),
        ("#x,#y\n#y,z\n", False, {("#x", "#y", None), ("#y", "z", None)}),
        (
            "node1,node2\nnode2,node3\n",
            False,
            {("node1", "node2", None), ("node2", "node3", None)},
        ),
        (",who,whom\n0,a,b\n1,b,c\n", False, {("a", "b", None), ("b", "c", None)}),
        ("from,to,year\na,b,1999\n", False, {("a", "b", None)}),
        (MTX, True, {("1", "2", 1.5), ("2", "3", 2)}),
        (
            "%%MatrixMarket matrix array real general\n2 2\n0\n3\n3\n0\n",
            False,
            {("1", "2", 3)},
        ),
        (PAJEK, True, {("a b", "c", 3), ("c", "3", 1), ("3", "c", 1)}),
        ('*Vertices 2\n1 "x"\n2 "x"\n*Edgeslist\n1 2\n', False, {("1", "2", None)}),
        ("*Vertices 2\n*Matrix\n0 2\n0 0\n", True, {("1", "2", 2)}),
        (
            "graph [ node [ id 1 ] node [ id 2 ] "
            + "edge [ source 1 target 2 ] " * 2
            + "]",
            False,
            {("1", "2", 2)},
        ),
    ],
)
def test_conventions(read, content, directed, expected):
    G = read(content)
    assert (G.is_directed(), edges(G)) == (directed, expected)


def test_sif(read):
    G = read(gzip.compress(SIF.encode()), "net.SIF.gz")
    assert (list(G), list(G.edges)) == (list("abcd"), [("a", "b"), ("a", "c")])


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        (
            "who,whom\nann,bo\n",
            "line 1 .*--header",
            {"header": True},
            {("ann", "bo", None)},
        ),
        ("a,b,1\nb,a,2\n", "line 2 .*--directed", {"directed": False}, {("a", "b", 3)}),
        ("a\tb\t1,200\n", "line 1 .*--decimal", {"decimal": "."}, {("a", "b", 1200)}),
        ("a;b;1.200\n", "line 1 .*--decimal", {"decimal": ","}, {("a", "b", 1200)}),
        ("a,b,1,2\n", "line 1 .*--weight 3", {"weight": 4}, {("a", "b", 2)}),
        ("a b 1200000000\n", "line 1 .*--weight", {"weight": None}, {("a", "b", None)}),
        (
            "u,v,weight\n\na,b,-1\n",
            "line 3 .*'-1'.*--weight none",
            {"weight": None},
            {("a", "b", None)},
        ),
        ("a pp b\nb pp a\n", "line 1 .*--columns", {"columns": (1, 3)}, {("a", "b", None)}),
        ("a:b\n", "line 1 .*--delimiter", {"delimiter": ":"}, {("a", "b", None)}),
        (
            "Иван,b\n".encode("cp1251"),
            "line 1 .*--encoding",
            {"encoding": "cp1251"},
            {("b", "Иван", None)},
        ),
    ],
)
def test_the_message_names_the_option_that_settles_it(
    read, content, message, options, expected
):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert edges(read(content, **options)) == expected


ENTITY = (
    '<?xml version="1.0"?>\n<!DOCTYPE graphml [<!ENTITY x {}>]>\n<graphml>&x;</graphml>'
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("source,target\n", "no edges"),
        ("New York Rome\nRome Oslo\nOslo Rome\n", r"line 1 \(New, York, Rome\)"),
        (CLEAN + "Total\n", "line 5 does not name two nodes"),
        ('{"links": [{"source": "a", "target": null}]}', "edge number 1 does not name two"),
        (
            '<graphml><graph><edge source="a" target="b"/><edge source="" target="b"/>'
            "</graph></graphml>",
            "edge number 2 does not name two",
        ),
        (CLEAN + "Smith, J,NA,1\n", "line 5 has 4 cells"),
        (CLEAN + '"NA,007,1\n', "line 5 has a quote"),
        (CLEAN + "a,b,n/a\n", "line 5 has the weight 'n/a'"),
        (b"\xff," + CLEAN.encode(), "line 1 is neither UTF-8"),
        (b"PK\x03\x04", "spreadsheet"),
        (SAVED["gzip"][:-9], "gzip data is damaged"),
        (
            gzip.compress(b"a b\n" + b"c" * 2**21, mtime=0),
            "line 2 is longer than the limit",
        ),
        (ENTITY.format('"more"'), "line 2 declares an XML entity"),
        (
            ENTITY.format('SYSTEM "other.txt"').encode("utf-16"),
            "line 2 declares an XML entity",
        ),
        ("<graphml>\n<graph>", "line 2 is not valid XML"),
        ("*Vertices 99999999999\n", "line 1 declares .* the limit"),
        (PAJEK + "2 9\n", "line 8 has '9', not a node from 1 to 3"),
        (MTX.replace("3 3 2", "3 3 5"), "line 2 declares 5 entries, but 2 follow"),
        (MTX.replace("3 3 2", "3 4 2"), "square"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_broken_files(read, content, message):
    with pytest.raises(ValueError, match=f"edges.txt: .*{message}"):
        read(content)


def test_limit_is_on_the_unpacked_size(read, monkeypatch):
    monkeypatch.setattr("nx_tightcomm._io.formats.containers.MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="larger, unpacked"):
        read(gzip.compress(b"a b\n" * 1000))


def test_unknown_weight_lists_the_columns(read):
    with pytest.raises(
        ValueError, match="no column 'size'; the columns are: source, target, weight"
    ):
        read(CLEAN, weight="size")


DAMAGED = {
    key: SAVED[key]
    for key in SAVED
    if "write" in key or key in ("gzip", "quoted", "spaces", "utf-16", "comments")
}
DAMAGED |= {"x.mtx": MTX, "x.net": PAJEK, "x.sif": SIF}


@pytest.mark.filterwarnings("ignore:.*settles it")
@pytest.mark.parametrize("kind", DAMAGED)
def test_damage_gives_a_graph_or_a_clear_error(read, kind):
    content, rng, refused = DAMAGED[kind], random.Random(kind), 0
    for _ in range(300):
        data = bytearray(content.encode() if isinstance(content, str) else content)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            inserted = rng.choice(
                [
                    b"",
                    rng.randbytes(1),
                    bytes([rng.choice(b'\n\t ,;"#%*<>[]-.0e')]),
                    data[:9],
                ]
            )
            data[at : at + rng.choice([0, 1, 1, 8])] = inserted
        refused += 1
        with contextlib.suppress(ValueError):
            assert all(
                weight >= 0
                for *_, weight in read(data, kind).edges(data="weight", default=1)
            )
            refused -= 1
    assert refused > 0


def test_real_files_have_their_counts(data):
    rows = [
        line.split("|")[1:6]
        for line in (data / "formats/SOURCES.md").read_text().splitlines()
    ]
    files = [
        [cell.strip() for cell in row] for row in rows if row and row[1].strip().isdigit()
    ]
    assert len(files) >= 11
    for name, *counts, directed in files:
        G = read_graph(data / "formats" / name)
        assert [len(G), G.graph["records"], G.size()] == list(map(int, counts)), name
        assert G.is_directed() == (directed == "yes"), name
