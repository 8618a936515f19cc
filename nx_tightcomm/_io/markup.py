"""The formats that networkx parses: GraphML, GEXF, GML and its own edge lists."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

import networkx as nx

from .numbers import is_number, parse_weights
from .records import Options, Records, find_weight

GML_START = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
_SERIAL = re.compile(r"n?\d+(\.0)?")
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_GEXF_NAMESPACE = re.compile(r"https?:/+(www\.)?gexf\.net/1\.\d(draft)?")
_BOOKKEEPING = ("id", "key", "networkx_key")


def read_xml(text: str, options: Options) -> Records:
    """GraphML or GEXF, whichever the root element says."""
    text = _DECLARATION.sub("", text)  # the text is decoded already
    root = _checked_root(text)
    if root == "graphml":
        return _records(
            "GraphML", lambda: nx.parse_graphml(text, force_multigraph=True), options
        )
    if root != "gexf":
        raise ValueError(f"this is XML, but its root <{root}> is neither GraphML nor GEXF")
    # Not every networkx knows every version, and they agree on nodes and edges.
    data = _GEXF_NAMESPACE.sub("http://www.gexf.net/1.2draft", text).encode()
    return _records("GEXF", lambda: nx.read_gexf(io.BytesIO(data)), options)


def read_gml(text: str, options: Options) -> Records:
    """GML, in which edges and labels may repeat."""
    text = GML_START.sub(lambda start: start[0] + " multigraph 1 ", text, count=1)
    return _records("GML", lambda: nx.parse_gml(text, label=None), options)


def read_networkx_edge_list(text: str, options: Options) -> Records:
    """Two nodes and a dictionary on each line, as ``nx.write_edgelist`` writes them."""
    lines = [line for line in text.split("\n") if not line.startswith("# ")]
    return _records(
        "edge list",
        lambda: nx.parse_edgelist(lines, comments=None, create_using=nx.MultiDiGraph),
        options,
        states_direction=False,
    )


def _checked_root(text: str) -> str:
    """The name of the root element of well-formed XML without entities of its own."""
    parser = expat.ParserCreate()
    names = []

    def note_root(name: str, attributes: Any) -> None:
        names.append(name.rpartition(":")[2])
        parser.StartElementHandler = None

    def refuse(*declaration: Any) -> None:
        raise ValueError(
            f"line {parser.CurrentLineNumber} declares an XML entity, which could expand "
            "without bound or read other files; remove the DOCTYPE"
        )

    parser.StartElementHandler, parser.EntityDeclHandler = note_root, refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ValueError(
            f"line {error.lineno} is not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    return names[0]


def _records(
    name: str,
    parse: Callable[[], nx.Graph],
    options: Options,
    states_direction: bool = True,
) -> Records:
    try:
        with warnings.catch_warnings(action="ignore"):  # of drawing hints that it skips
            G = parse()
    except Exception as error:  # these parsers meet damage with errors of every type
        cause = error if isinstance(error, nx.NetworkXError) else repr(error)
        raise ValueError(f"this is not valid {name}: {cause}") from error
    name_of = _node_names(G)
    edges = list(G.edges(data=True))
    tails, heads = ([name_of[edge[end]] for edge in edges] for end in (0, 1))
    directed = G.is_directed() if states_direction else None
    records = Records(
        name, tails, heads, lambda i: f"edge ({tails[i]}, {heads[i]})", directed
    )
    records.nodes = {
        name_of[node]: {k: v for k, v in data.items() if isinstance(v, str | int | float)}
        for node, data in G.nodes(data=True)
    }
    examples = {str(key): str(value) for *_, data in edges for key, value in data.items()}
    keys = [key for key in examples if key not in _BOOKKEEPING]
    records.unused = [key for key in keys if is_number(examples[key])]
    if (weight := find_weight(options.weight, keys)) is not None:
        cells = [str(data.get(keys[weight], "")).strip() for *_, data in edges]
        records.weights = parse_weights(cells, records.place, options.decimal)
        records.weight_name = keys[weight]
    return records


def _node_names(G: nx.Graph) -> dict[Any, str]:
    """The ids, unless they are serial numbers and every node has a name of its own."""
    if all(_SERIAL.fullmatch(str(node)) for node in G):
        for key in ("name", "label"):
            names = {node: str(value) for node, value in G.nodes(data=key, default="")}
            if len(set(names.values()) - {"", "None"}) == len(G):
                return names
    return {node: str(node) for node in G}
