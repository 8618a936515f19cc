"""GraphML and GEXF with all that the source had, and one type for each attribute.

networkx's writers declare an attribute once for each type that it has, and take names
such as ``type`` and ``id`` for their own.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias
from xml.sax.saxutils import escape, quoteattr

from ..build import Edges

Columns: TypeAlias = dict[str, Sequence[Any]]

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}")
_DECIMAL = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?")


class _Attribute:
    """A column with the narrowest type that holds all its values."""

    def __init__(self, name: str, values: Sequence[Any]) -> None:
        kinds = {type(value) for value in values if value is not None}
        self.name, self.kind = name, "string"
        if kinds == {bool}:
            self.kind = "boolean"
        elif kinds == {int} and all(abs(value or 0) < 2**63 for value in values):
            self.kind = "long"
        elif kinds and kinds <= {int, float}:
            self.kind = "double"
        self.texts = [None if value is None else self._text(value) for value in values]

    def _text(self, value: Any) -> str:
        if self.kind == "boolean" or isinstance(value, list | dict):
            return json.dumps(value, ensure_ascii=False, default=str)
        return _checked(str(value))


def graphml(edges: Edges, of_nodes: Columns, of_edges: Columns) -> Iterator[str]:
    """The text of the file, piece by piece."""
    edge_ids = _edge_ids(of_edges)
    groups = {"node": _attributes(of_nodes), "edge": _attributes(of_edges)}
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, attributes in groups.items():
        for i, a in enumerate(attributes):
            name = quoteattr(_checked(a.name))
            yield (
                f'<key id="{owner[0]}{i}" for="{owner}" attr.name={name} '
                f'attr.type="{a.kind}"/>\n'
            )

    def data(owner: str, row: int) -> str:
        return "".join(
            f'<data key="{owner[0]}{i}">{escape(text, {chr(13): "&#13;"})}</data>'
            for i, a in enumerate(groups[owner])
            if (text := a.texts[row]) is not None
        )

    yield f'<graph edgedefault="{_direction(edges)}">\n'
    ids = _node_ids(edges)
    for row, node in enumerate(ids):
        yield f"<node id={node}>{data('node', row)}</node>\n"
    for row, (tail, head) in enumerate(edges.ends.tolist()):
        own = f" id={edge_ids[row]}" if edge_ids else ""
        yield (
            f"<edge{own} source={ids[tail]} target={ids[head]}>{data('edge', row)}</edge>\n"
        )
    yield "</graph>\n</graphml>\n"


def gexf(edges: Edges, of_nodes: Columns, of_edges: Columns) -> Iterator[str]:
    """The text of the file, piece by piece, in the version that every reader knows."""
    names, edge_ids = edges.records.names, _edge_ids(of_edges)
    labels = of_nodes.pop("label", [None] * len(names))
    native = {key: of_edges.pop(key) for key in ("label", "weight") if key in of_edges}
    groups = {"node": _attributes(of_nodes), "edge": _attributes(of_edges)}
    space = "http://www.gexf.net/1.2draft"
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield f'<gexf xmlns="{space}" xmlns:viz="{space}/viz" version="1.2">\n'
    yield f'<graph defaultedgetype="{_direction(edges)}" mode="static">\n'
    for owner, attributes in groups.items():
        yield f'<attributes class="{owner}" mode="static">\n'
        for i, a in enumerate(attributes):
            title = quoteattr(_checked(a.name))
            yield f'<attribute id="{owner[0]}{i}" title={title} type="{a.kind}"/>\n'
        yield "</attributes>\n"

    def values(owner: str, row: int) -> str:
        listed = "".join(
            f'<attvalue for="{owner[0]}{i}" value={quoteattr(text)}/>'
            for i, a in enumerate(groups[owner])
            if (text := a.texts[row]) is not None
        )
        return listed and f"<attvalues>{listed}</attvalues>"

    yield "<nodes>\n"
    ids = _node_ids(edges)
    needed = {"position": {"z": "0.0"}}
    for row, (node, name) in enumerate(zip(ids, names, strict=True)):
        looks = "".join(
            f"<viz:{part}{_xml_attributes(needed.get(part, {}) | own)}/>"
            for part, own in edges.records.looks.get(name, {}).items()
        )
        label = _xml_attributes({"label": name if labels[row] is None else labels[row]})
        yield f"<node id={node}{label}>{values('node', row)}{looks}</node>\n"
    yield "</nodes>\n<edges>\n"
    for row, (tail, head) in enumerate(edges.ends.tolist()):
        own = _xml_attributes({key: column[row] for key, column in native.items()})
        edge = edge_ids[row] if edge_ids else f'"{row}"'
        yield (
            f"<edge id={edge} source={ids[tail]} "
            f"target={ids[head]}{own}>{values('edge', row)}</edge>\n"
        )
    yield "</edges>\n</graph>\n</gexf>\n"


def typed(cells: Sequence[Any]) -> Sequence[Any]:
    """A table's text as numbers, if nothing is lost by that."""
    if not all(isinstance(cell, str) for cell in cells):
        return cells
    for pattern, kind in ((_WHOLE, int), (_DECIMAL, float)):
        if all(map(pattern.fullmatch, filter(None, cells))):
            return [kind(cell) if cell else None for cell in cells]
    return [cell or None for cell in cells]


def _attributes(columns: Columns) -> list[_Attribute]:
    return [_Attribute(name, values) for name, values in columns.items()]


def _node_ids(edges: Edges) -> list[str]:
    records = edges.records
    return [quoteattr(_checked(records.ids.get(name, name))) for name in records.names]


def _edge_ids(of_edges: Columns) -> list[str] | None:
    """Take the ids out of the columns, if every edge has its own."""
    ids = of_edges.get("id", ())
    if not ids or None in ids or len(set(map(str, ids))) < len(ids):
        return None
    return [quoteattr(_checked(str(edge))) for edge in of_edges.pop("id")]


def _direction(edges: Edges) -> str:
    return "directed" if edges.directed else "undirected"


def _xml_attributes(values: Mapping[str, Any]) -> str:
    known = ((key, value) for key, value in values.items() if value is not None)
    return "".join(
        f" {key}={quoteattr(_checked(str(value)))}"
        for key, value in known
        if key.isidentifier()
    )


def _checked(text: str) -> str:
    if _NOT_XML.search(text):
        raise ValueError(f"XML cannot hold the text {text!r}; write CSV or JSON instead")
    return text
