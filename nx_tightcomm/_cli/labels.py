"""The files and attributes that --known and --previous name."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._checks.arguments import warn
from .._checks.values import as_text
from .._graph.labels import EarlierIds
from .._io.node_table import NodeTable, read_node_table
from .._io.reader import read_edges
from .._io.records import Options, Records, find_name, simplified
from .._io.tables.numbers import MISSING
from .._io.writer import unguarded
from .features import features_of

_NAMES_OF_GROUPS = ("community", "cluster", "modularityclass", "group", "class", "module")
_WHOLE_NUMBER = re.compile(r"'?(-?\d+)([.,]0*)?")


def known_of(argument: str, records: Records, encoding: str | None) -> dict[str, str]:
    """Each known node's label, from a node attribute or a table of nodes."""
    path, column = file_and_column(argument)
    if not path.exists() or any(argument in own for own in records.node_data.values()):
        values = features_of([argument], records, encoding)[0][argument]
        return dict(zip(records.names, map(as_text, values), strict=True))
    with _naming(path):
        table = read_node_table(path, records, encoding)
        cells = _column(table, column, ("label", *_NAMES_OF_GROUPS), f"--known {path}")
        labels = _by_node(table.nodes, list(map(unguarded, cells)))
    labels = {node: label for node, label in labels.items() if label}
    _warn_of_case(set(labels.values()))
    return labels


def groups_of(
    argument: str, records: Records, encoding: str | None
) -> dict[str, list[str]]:
    """Each node's groups, from the same sources. A table may list a node in several."""
    path, column = file_and_column(argument)
    if not path.exists() or any(argument in own for own in records.node_data.values()):
        labels = known_of(argument, records, encoding)
        nodes, cells = list(labels), list(labels.values())
    else:
        with _naming(path):
            table = read_node_table(path, records, encoding)
            cells = _column(table, column, (*_NAMES_OF_GROUPS, "label"), f"--assess {path}")
        nodes = table.nodes
    groups: dict[str, list[str]] = {node: [] for node in records.names}
    for node, cell in zip(nodes, cells, strict=True):
        label = _as_whole_number(unguarded(cell))
        if label and label not in MISSING and label != "-1":
            groups.setdefault(node, []).append(label)
    _warn_of_case({label for labels in groups.values() for label in labels})
    return groups


def previous_of(argument: str, records: Records, encoding: str | None) -> EarlierIds:
    """The ids in an output file of any release, or the groups in a table of nodes."""
    path, column = file_and_column(argument)
    if path.suffix.lower() in (".graphml", ".gexf"):
        data = read_edges(path, Options(weight=None), None, "error").records.node_data
        table = _as_table(data)
    with _naming(path):
        if path.suffix.lower() == ".json":
            table = _as_table(_nodes_in_json(path))
        elif path.suffix.lower() not in (".graphml", ".gexf"):
            table = read_node_table(path, records, encoding)
        cells = _column(table, column, _NAMES_OF_GROUPS, f"--previous {path}")
        groups = _by_node(table.nodes, list(map(_as_whole_number, cells)))
    earlier = EarlierIds.of_names(groups)
    for name, cells in table.columns.items():
        if simplified(name) == "nextid" and _as_whole_number(cells[0]).isdecimal():
            earlier.n_ids = max(earlier.n_ids, int(_as_whole_number(cells[0])))
    return earlier


def file_and_column(argument: str) -> tuple[Path, str | None]:
    """FILE, or FILE:COLUMN."""
    file, _, column = argument.rpartition(":")
    if not Path(argument).exists() and file and Path(file).is_file():
        return Path(file), column
    return Path(argument), None


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _nodes_in_json(path: Path) -> dict[str, dict[str, object]]:
    """With the number of ids as a column, since the list of communities has them all."""
    try:
        document = json.loads(path.read_text(encoding="utf-8-sig"))
        next_id = {"next_id": len(document.get("communities", ()))}
        return {node: own | next_id for node, own in document["nodes"].items()}
    except (KeyError, TypeError, AttributeError, ValueError):
        raise ValueError("this is no JSON that the command has written") from None


def _as_table(data: dict[str, dict[str, object]]) -> NodeTable:
    keys = dict.fromkeys(key for own in data.values() for key in own)
    columns = {key: [as_text(own.get(key)) for own in data.values()] for key in keys}
    return NodeTable(list(data), "node", columns, ".")


def _column(
    table: NodeTable, wanted: str | None, usual: tuple[str, ...], command: str
) -> list[str]:
    """The cells of the column of groups: the one asked for, or the only likely one.

    A column in which every value differs, such as Gephi's Label, names no groups.
    """
    names = [name for name in table.columns if name]
    if wanted is not None:
        return table.columns[names[find_name(wanted, names)]]
    if not names:
        raise ValueError("it has no column of groups beside the nodes")
    if len(names) == 1:
        return table.columns[names[0]]
    repeating = [name for name in names if _repeats(table.columns[name])]
    candidates = repeating or names
    for usual_name in usual:
        for name in candidates:
            if simplified(name) == usual_name:
                return table.columns[name]
    if len(repeating) == 1 and len(set(table.columns[repeating[0]])) > 1:
        return table.columns[repeating[0]]
    raise ValueError(
        f"the groups may be in any of the columns {', '.join(candidates)}; say which, as "
        f"in {command}:{candidates[0]}"
    )


def _repeats(cells: list[str]) -> bool:
    return len(set(cells)) < len(cells)


def _by_node(nodes: list[str], cells: list[str]) -> dict[str, str]:
    """Each node's group; empty where it is missing."""
    groups: dict[str, str] = {}
    for node, cell in zip(nodes, cells, strict=True):
        group = "" if cell in MISSING else cell
        if group and groups.get(node, group) not in ("", group):
            raise ValueError(
                f"it gives {node!r} two labels, {groups[node]!r} and {group!r}"
            )
        groups[node] = group or groups.get(node, "")
    return groups


def _as_whole_number(cell: str) -> str:
    """5.0 as 5. A spreadsheet or pandas may have made decimals of the ids."""
    match = _WHOLE_NUMBER.fullmatch(cell.replace("\u2212", "-"))
    return match[1] if match else cell


def _warn_of_case(labels: set[str]) -> None:
    seen: dict[str, str] = {}
    for label in sorted(labels):
        other = seen.setdefault(label.casefold(), label)
        if other != label:
            warn(
                f"the labels {other!r} and {label!r} differ only in case, and are kept "
                "apart; if they are one group, spell them alike"
            )
