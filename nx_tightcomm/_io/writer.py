"""Writing a result as a table, as JSON or with its graph."""

import csv
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import networkx as nx

from .._result import CommunityResult

EXTENSIONS = (".csv", ".tsv", ".json", ".graphml", ".gexf")

_FORMULA = re.compile(r"(?![-+]?\d+(\.\d+)?$)(\s*[=+\-@]|[\t\r])")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@contextmanager
def whole_or_nothing(path: Path) -> Iterator[Path]:
    """A draft to write to, which takes the place of ``path`` if all goes well."""
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}{path.suffix.lower()}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_result(G: nx.Graph, result: CommunityResult, path: Path) -> None:
    """Write in the format of the path's extension, one of ``EXTENSIONS``."""
    if path.suffix == ".json":
        _write_json(result, path)
        return
    rows = {
        node: values | {"memberships": " ".join(map(str, result.memberships[node]))}
        for node, values in result.items()
    }
    if path.suffix in (".csv", ".tsv"):
        _write_table(rows, path)
    else:
        _write_graph(G, rows, path)


def _write_table(rows: dict[str, dict[str, Any]], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, "excel" if path.suffix == ".csv" else "excel-tab")
        writer.writerow(["node", *next(iter(rows.values()), ())])
        for node, values in rows.items():
            # A spreadsheet takes what follows an apostrophe as text.
            writer.writerow(
                [f"'{node}" if _FORMULA.match(node) else node, *values.values()]
            )


def _write_json(result: CommunityResult, path: Path) -> None:
    document = {
        "details": result.details,
        "summary": result.summary(),
        "communities": [sorted(members) for members in result.communities],
        "background": sorted(result.background),
        "nodes": {
            node: values | {"memberships": result.memberships[node]}
            for node, values in result.items()
        },
    }
    path.write_text(json.dumps(document, ensure_ascii=False) + "\n", encoding="utf-8")


def _write_graph(G: nx.Graph, rows: dict[str, dict[str, Any]], path: Path) -> None:
    for node in filter(_NOT_XML.search, rows):
        raise ValueError(
            f"XML cannot hold the node name {node!r}; write CSV or JSON instead"
        )
    H = type(G)()
    H.add_nodes_from((node, G.nodes[node] | values) for node, values in rows.items())
    H.add_edges_from(G.edges(data=True))
    (nx.write_gexf if path.suffix == ".gexf" else nx.write_graphml)(H, path)
