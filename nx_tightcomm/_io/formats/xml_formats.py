"""GraphML, GEXF and XGMML.

networkx's readers lose defaults and nested graphs, and refuse mixed directions.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..records import Options, Records
from ..tables.attributes import Objects

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long", "short", "byte"), int),
    **dict.fromkeys(("float", "double", "real"), float),
    "boolean": lambda text: text.strip().lower() in ("true", "1"),
}
_LOOKS = ("position", "color", "size", "shape")


def read_xml(text: str, options: Options) -> Records:
    """Whichever format the root element says."""
    root = _parsed(_DECLARATION.sub("", text))  # the text is decoded already
    readers = {"graphml": _graphml, "gexf": _gexf, "graph": _xgmml}
    if root.tag not in readers:
        raise ValueError(
            f"this is XML, but its root <{root.tag}> is not GraphML, GEXF or XGMML"
        )
    try:
        return readers[root.tag](root).records(options)
    except KeyError as error:
        raise ValueError(
            f"an element lacks {error}, or refers to it though it is not declared"
        ) from None


def _parsed(text: str) -> Element:
    """The tree without namespaces, of well-formed XML without entities of its own."""
    parser, builder = expat.ParserCreate(), TreeBuilder()

    def refuse(*declaration: Any) -> None:
        raise ValueError(
            f"line {parser.CurrentLineNumber} declares an XML entity, which could expand "
            "without bound or read other files; remove the DOCTYPE"
        )

    parser.StartElementHandler = lambda tag, own: builder.start(tag.rpartition(":")[2], own)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ValueError(
            f"line {error.lineno} is not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    return builder.close()


def _only_graph(root: Element) -> Element:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise ValueError(
            f"the file holds {len(graphs)} graphs; save one graph in each file"
        )
    return graphs[0]


def _typed(text: str, kind: str | None) -> Any:
    try:
        return _TYPES.get(kind or "", str)(text)
    except ValueError:  # networkx declares the type of the first value that it writes
        return _typed(text, "double") if _TYPES.get(kind or "") is int else text


class _Keys:
    """The attributes that a file declares for nodes, or for edges."""

    def __init__(self, declared: Iterator[tuple[Element, str, str | None]]) -> None:
        self._known, self.defaults = {}, {}
        for key, name, kind in declared:
            self._known[key.attrib["id"]] = name, kind
            if (default := key.findtext("default")) is not None:
                self.defaults[name] = _typed(default, kind)

    def values(self, given: Iterator[tuple[str, str]]) -> dict[str, Any]:
        """The attributes of an element, from its keys and texts."""
        own = dict(self.defaults)
        for key, text in given:
            name, kind = self._known.get(key, (key, None))
            own[name] = _typed(text, kind)
        return own


def _graphml(root: Element) -> Objects:
    top, objects = _only_graph(root), Objects("GraphML")
    if top.find(".//hyperedge") is not None:
        raise ValueError("the file has hyperedges; list them as edges between pairs")
    keys = {
        kind: _Keys(
            (key, key.get("attr.name") or key.attrib["id"], key.get("attr.type"))
            for key in root.iterfind("key")
            if key.get("for", "all") in (kind, "all")
        )
        for kind in ("node", "edge")
    }

    def attributes(element: Element) -> dict[str, Any]:
        data = element.findall("data")
        own = keys[element.tag].values(
            (d.attrib["key"], d.text or "") for d in data if not len(d)
        )
        for drawn in filter(len, data):  # by yEd
            geometry = drawn.find(".//Geometry")
            own |= {} if geometry is None else {axis: geometry.get(axis) for axis in "xy"}
            if label := drawn.findtext(f".//{element.tag.title()}Label"):
                own["label"] = label
        return own

    objects.directed = top.get("edgedefault") == "directed"
    objects.nodes = {node.attrib["id"]: attributes(node) for node in top.iter("node")}
    for graph in top.iter("graph"):
        usual = graph.get("edgedefault", top.get("edgedefault")) == "directed"
        for edge in graph.iterfind("edge"):
            directed = edge.get("directed", str(usual)).lower() in ("true", "1")
            own = attributes(edge) | ({"id": edge.get("id")} if "id" in edge.attrib else {})
            objects.edges.append(
                (edge.attrib["source"], edge.attrib["target"], own, directed)
            )
    return objects


def _gexf(root: Element) -> Objects:
    graph, objects = _only_graph(root), Objects("GEXF")
    keys = {
        kind: _Keys(
            (key, key.get("title") or key.attrib["id"], key.get("type"))
            for key in graph.iterfind(f"attributes[@class='{kind}']/attribute")
        )
        for kind in ("node", "edge")
    }

    def attributes(element: Element, *native: str) -> dict[str, Any]:
        given = element.iterfind("attvalues/attvalue")
        own = keys[element.tag].values(
            (v.get("for") or v.attrib["id"], v.attrib["value"]) for v in given
        )
        return own | {key: element.get(key) for key in native if key in element.attrib}

    for node in graph.iter("node"):
        objects.nodes[node.attrib["id"]] = attributes(node, "label", "pid", "start", "end")
        if looks := {part.tag: part.attrib for part in node if part.tag in _LOOKS}:
            objects.looks[node.attrib["id"]] = looks
    usual = graph.get("defaultedgetype", "undirected")
    objects.directed = usual == "directed"
    for edge in graph.iter("edge"):
        if len(edge.findall("attvalues/attvalue[@for='weight']")) > 1:
            raise ValueError("the weights change over time; export the graph of one period")
        own = attributes(edge, "id", "label", "kind", "start", "end")
        own |= (
            {"weight": _typed(edge.attrib["weight"], "double")}
            if "weight" in edge.attrib
            else {}
        )
        directed = edge.get("type", usual) == "directed"
        objects.edges.append((edge.attrib["source"], edge.attrib["target"], own, directed))
    return objects


def _xgmml(root: Element) -> Objects:
    def attributes(element: Element) -> dict[str, Any]:
        own = {
            key: element.get(key) for key in ("label", "weight") if key in element.attrib
        }
        values = element.iterfind("att[@value][@name]")
        return own | {
            v.attrib["name"]: _typed(v.attrib["value"], v.get("type")) for v in values
        }

    objects = Objects("XGMML", directed=root.get("directed") in ("1", "true"))
    objects.nodes = {
        node.attrib["id"]: attributes(node) for node in root.iterfind(".//node[@id]")
    }
    for edge in root.iterfind(".//edge[@source]"):
        ends = edge.attrib["source"], edge.attrib["target"]
        objects.edges.append((*ends, attributes(edge), objects.directed))
    return objects
