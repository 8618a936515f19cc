"""Node-link JSON, Cytoscape's JSON, and lists of records: as an array, or as JSON Lines."""

import json
from typing import Any

from ..._checks.values import as_text
from ..records import Options, Records
from ..tables.attributes import Objects
from ..tables.frames import read_table
from ..tables.table import Table


def read_json(text: str, options: Options) -> Records:
    """Whichever of them the text holds."""
    document = _parsed(text)
    try:
        if isinstance(document, dict) and isinstance(document.get("network"), dict):
            document = _from_vosviewer(document["network"])
        if isinstance(document, dict) and ("graph" in document and "nodes" not in document):
            document = document["graph"]  # the JSON Graph Format
        if isinstance(document, dict) and "elements" in document:
            objects = _cytoscape(document["elements"], document.get("directed"))
            return objects.records(options)
        if isinstance(document, dict) and {"links", "edges"} & set(document):
            return _node_link(document).records(options)
        rows = document if isinstance(document, list) else [document]
        if rows and all(isinstance(row, list) for row in rows):
            return read_table(rows, options).with_text_names()
        if any(isinstance(row.get("data"), dict) for row in rows):
            return _cytoscape(rows, None).records(options)
        if any(row.get("type") == "relationship" for row in rows):
            return _neo4j(rows).records(options)
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        lacks = f": it lacks the key {error}" if isinstance(error, KeyError) else ""
        raise ValueError(
            f"this JSON lists no nodes and edges in a known way{lacks}; save it as "
            "node-link JSON"
        ) from None
    if not isinstance(document, list) and any(
        isinstance(v, list | dict) for v in document.values()
    ):
        raise ValueError(
            "this JSON has no links, edges or elements; save it as node-link JSON"
        )
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = [[row.get(key) for row in rows] for key in keys]
    table = Table(list(keys), columns, range(1, len(rows) + 1), "row")
    return read_table(table, options, "JSON").with_text_names()


def _parsed(text: str) -> Any:
    """One document, or a list of those on the lines."""
    line = 0
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        rows = []
        for line, content in enumerate(text.split("\n")):  # noqa: B007
            if content.strip():
                rows.append(json.loads(content))
        return rows
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {line + error.lineno} is not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise ValueError("this JSON is nested too deeply") from None


def _from_vosviewer(network: dict[str, Any]) -> dict[str, Any]:
    """VOSviewer's network as a node-link document."""
    keys = {"source_id": "source", "target_id": "target"}
    links = [
        {keys.get(key, key): value for key, value in link.items()}
        for link in network["links"]
    ]
    return {"directed": False, "nodes": network.get("items", []), "links": links}


def _add_edge(objects: Objects, edge: dict[str, Any], ids: list[str]) -> None:
    """An end is an id or, as D3 has it, a node's place in the list."""
    keys = ("source", "target") if "source" in edge else ("from", "to")
    ends = (
        end["id"] if isinstance(end, dict) else end for end in map(edge.__getitem__, keys)
    )
    tail, head = (ids[end] if ids and type(end) is int else as_text(end) for end in ends)
    own = {key: value for key, value in edge.items() if key not in keys}
    own |= own.pop("attributes", None) or own.pop("metadata", None) or {}
    objects.edges.append((tail, head, own, objects.directed))


def _node_link(document: dict[str, Any]) -> Objects:
    kind = {"directed": True, "undirected": False}.get(
        document.get("options", {}).get("type")
    )
    objects = Objects("JSON", directed=document.get("directed", kind))
    nodes = document.get("nodes", [])
    if isinstance(nodes, dict):
        nodes = [{"id": node} | own for node, own in nodes.items()]
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    ids = [
        as_text(node.get("id", node.get("key", node.get("name", i))))
        for i, node in enumerate(nodes)
    ]
    objects.nodes = {
        name: {key: value for key, value in node.items() if key != "id"}
        for name, node in zip(ids, nodes, strict=True)
    }
    if len(objects.nodes) < len(ids):
        raise ValueError("two nodes have the same id")
    by_place = not any(
        name.isdecimal() and {"id", "key"} & set(node)
        for name, node in zip(ids, nodes, strict=True)
    )
    for edge in document["links" if "links" in document else "edges"]:
        _add_edge(objects, edge, ids if by_place else [])
    return objects


def _cytoscape(elements: Any, directed: bool | None) -> Objects:
    objects = Objects("JSON", directed=directed)
    if isinstance(elements, dict):
        elements = elements.get("nodes", []) + elements.get("edges", [])
    for element in elements:
        data = dict(element["data"])
        if "source" in data and "target" in data:
            _add_edge(objects, data, [])
        else:
            node = as_text(data.pop("id"))
            objects.nodes[node] = data
            if position := element.get("position"):
                objects.looks[node] = {"position": {k: str(v) for k, v in position.items()}}
    return objects


def _neo4j(rows: list[dict[str, Any]]) -> Objects:
    objects = Objects("JSON")
    for row in rows:
        own = row.get("properties", {})
        if row["type"] == "node":
            objects.nodes[as_text(row["id"])] = own
        else:
            tail, head = (as_text(row[end]["id"]) for end in ("start", "end"))
            objects.edges.append((tail, head, own, None))
    return objects
