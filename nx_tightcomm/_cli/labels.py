"""The files and attributes that --features, --known and --previous name."""

import json
from pathlib import Path
from typing import Any

from .._graph.features import NamedColumns
from .._io.node_table import node_rows, read_node_table
from .._io.reader import read_edges
from .._io.records import Options, Records, as_text, simplified
from .._io.tables.numbers import MISSING
from .._io.writer import guarded


def features_of(
    names: list[str], records: Records, encoding: str | None
) -> tuple[NamedColumns, int]:
    """The columns, and the number of nodes that have a value in any."""
    data = [records.node_data.get(n, {}) | records.nested.get(n, {}) for n in records.names]
    known = dict.fromkeys(key for own in data for key in own)
    if len(names) == 1 and names[0] not in known and Path(names[0]).exists():
        columns, matched = read_node_table(Path(names[0]), records, encoding)
        return NamedColumns(columns), matched
    names = [
        part for name in names for part in ([name] if name in known else name.split(","))
    ]
    for name in names:
        if name not in known:
            raise ValueError(
                f"{name!r} is neither a file nor an attribute of the nodes; "
                f"the attributes are: {', '.join(known) or 'none'}"
            )
    columns = {name: [own.get(name) for own in data] for name in names}
    return NamedColumns(columns), sum(any(name in own for name in names) for own in data)


def known_of(name: str, records: Records, encoding: str | None) -> dict[str, str]:
    """From a node attribute, or a table of nodes and their labels."""
    if not Path(name).exists() or any(name in own for own in records.node_data.values()):
        values = features_of([name], records, encoding)[0][name]
        return dict(zip(records.names, map(as_text, values), strict=True))
    header, rows, _ = node_rows(Path(name), encoding)
    simple = list(map(simplified, header))
    if len(header) != 2 and "label" not in simple[1:]:
        raise ValueError(
            f"{name} needs two columns, nodes and labels, or one that is called label"
        )
    column = 1 if len(header) == 2 else simple.index("label", 1)
    rows = [header] * (header[0] in records.names) + rows
    labels = {row[0]: row[column] for row in rows if row[column] not in MISSING}
    if clash := [
        row[0] for row in rows if row[column] not in (*MISSING, labels.get(row[0]))
    ]:
        raise ValueError(f"{name} gives {clash[0]!r} two labels")
    return labels


def previous_of(path: Path, records: Records) -> dict[str, Any]:
    """The ids in an output file of this release, or of an earlier one."""
    suffix, spellings = path.suffix.lower(), {}
    try:
        if suffix in (".graphml", ".gexf"):
            nodes = read_edges(path, Options(weight=None), None, "error").records.node_data
        elif suffix == ".json":
            nodes = json.loads(path.read_text(encoding="utf-8-sig"))["nodes"]
        else:
            header, rows, _ = node_rows(path, None)
            nodes = {
                row[header.index("node")]: dict(zip(header, row, strict=True))
                for row in rows
            }
            spellings = {guarded(name): name for name in records.names}
        return {
            spellings.get(node, node): int(own["community"]) for node, own in nodes.items()
        }
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise ValueError(
            f"{path} is no output of this command, with a community for each node: {error}"
        ) from None
