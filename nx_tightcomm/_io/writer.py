"""Writing a result as a table, as JSON or with its graph."""

import csv
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from .._result.columns import columns_of, columns_through_time
from .build import Edges
from .formats.graph_writer import Columns, gexf, graphml, typed

EXTENSIONS = (".csv", ".tsv", ".json", ".graphml", ".gexf")
_DIALECTS = {".csv": "excel", ".tsv": "excel-tab"}

# Where the separator is a semicolon, a spreadsheet starts a cell after one, quoted or not.
# A name that looks guarded already gets a further apostrophe, so that no two become alike.
_FORMULA = re.compile(
    r"""^(?![-+]?\d+(\.\d+)?$)(?='*(\s*[=+\-@]|[\t\r]))|(?<=[;\r\n])(?='*[\s"]*[=+\-@])"""
)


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


def write_result(
    edges: Edges, result: Any, levels: Sequence[Any], columns: Columns, path: Path
) -> dict[str, str]:
    """Write in the format of the path's extension, one of ``EXTENSIONS``.

    Returns the new names of the user's attributes that had to make way for ours.
    """
    with path.open("w", encoding="utf-8", newline="") as file:
        if path.suffix == ".json":
            _dump(_document(result, levels, columns), file)
        elif path.suffix in _DIALECTS:
            write_table(result, columns, file, _DIALECTS[path.suffix])
        else:
            of_nodes, of_edges, renamed = _graph_columns(edges, dict(columns))
            file.writelines(
                (gexf if path.suffix == ".gexf" else graphml)(edges, of_nodes, of_edges)
            )
            return renamed
    return {}


def write_series(results: Mapping[str, Any], path: Path) -> None:
    """A result for each snapshot, as JSON or as one table."""
    with path.open("w", encoding="utf-8", newline="") as file:
        if path.suffix == ".json":
            documents = {
                name: _document(own, (), columns_of(own)) for name, own in results.items()
            }
            _dump({"snapshots": documents}, file)
        else:
            write_table(*columns_through_time(results), file, _DIALECTS[path.suffix])


def write_profiles(result: Any, path: Path) -> None:
    """A row for each sample, and a column for each module."""
    profiles = result._profiles
    samples = result._samples or [str(row + 1) for row in range(len(profiles))]
    ids = [record["community"] for record in result.summary()]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, _DIALECTS[path.suffix])
        writer.writerow(["sample", *(f"module_{own}" for own in ids)])
        for sample, row in zip(samples, profiles[:, ids].tolist(), strict=True):
            writer.writerow([guarded(sample), *(f"{value:.7g}" for value in row)])


def write_table(nodes: Any, columns: Columns, file: TextIO, dialect: str = "excel") -> None:
    """A row for each node. A spreadsheet takes what follows an apostrophe as text."""
    writer = csv.writer(file, dialect)
    for key in columns.keys() & {"label", "snapshot"}:
        columns = columns | {key: [guarded(str(own or "")) for own in columns[key]]}
    writer.writerow(["node", *columns])
    names = map(guarded, nodes)
    writer.writerows(zip(names, *columns.values(), strict=True))


def guarded(name: str) -> str:
    """A name as it stands in a table."""
    return _FORMULA.sub("'", name)


def unguarded(cell: str) -> str:
    """A name as it was before it stood in a table."""
    return cell[1:] if cell.startswith("'") and guarded(cell[1:]) == cell else cell


def _document(result: Any, levels: Sequence[Any], columns: Columns) -> dict[str, Any]:
    columns = columns | {"memberships": list(result.memberships.values())}
    rows = zip(result, zip(*columns.values(), strict=True), strict=True)
    document = {
        "details": result.details,
        "summary": result.summary(),
        "communities": [sorted(members) or () for members in result.communities],
        "background": sorted(result.background),
        "nodes": {node: dict(zip(columns, row, strict=True)) for node, row in rows},
    }
    if levels:
        document["levels"] = [
            {"details": own.details, "summary": own.summary()} for own in levels
        ]
    return document


def _dump(document: dict[str, Any], file: TextIO) -> None:
    file.write(json.dumps(document, ensure_ascii=False) + "\n")


def _graph_columns(edges: Edges, ours: Columns) -> tuple[Columns, Columns, dict[str, str]]:
    """The attributes of the nodes and of the edges, and the names that were changed."""
    records, renamed = edges.records, {}

    def beside(theirs: Columns, ours: Columns) -> Columns:
        for key in [key for key in theirs if key in ours]:
            renamed[key] = f"{key}_original"
            while renamed[key] in theirs:
                renamed[key] += "_"
            theirs[renamed[key]] = theirs.pop(key)
        return theirs | ours

    data = [
        records.node_data.get(name, {}) | records.nested.get(name, {})
        for name in records.names
    ]
    keys = dict.fromkeys(key for own in data for key in own)
    of_nodes: Columns = {key: [own.get(key) for own in data] for key in keys}
    first = edges.record.tolist()
    is_table = records.format in ("edge list", "xlsx", "GDF")
    of_edges: Columns = {
        key: (typed if is_table else list)([column[i] for i in first])
        for key, column in records.edge_data.items()
        if not key == records.weight_name == "weight"
    }
    weights: Columns = {}
    if edges.weights is not None or "weight" in of_edges:
        weights["weight"] = (
            [1.0] * len(first) if edges.weights is None else edges.weights.tolist()
        )
    if "label" in ours:  # these formats keep that name for what a node is called
        ours["community_label"] = ours.pop("label")
    return beside(of_nodes, ours), beside(of_edges, weights), renamed
