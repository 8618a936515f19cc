"""The files and attributes that --known, --assess and --previous name."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .._checks.arguments import warn
from .._checks.node_columns import NAMES_OF_GROUPS, group_column
from .._checks.values import as_text, simplified
from .._graph.groups import GroupsByNode
from .._graph.labels import EarlierIds, minus_one_is_a_label
from .._io.node_table import NodeTable, read_node_table
from .._io.records import Records, find_name
from .._io.tables.numbers import MISSING, is_number
from .._io.writer import unguarded
from .features import features_of

_WHOLE_NUMBER = re.compile(r"'?(-?\d+)([.,]0*)?")
_MAY_BE_NAMES = ("NA", "None")
"""Marks for a missing value that are also labels, such as that of North America."""


def known_of(argument: str, records: Records, encoding: str | None) -> dict[str, str]:
    """Each known node's label, from a node attribute or a table of nodes."""
    usual = ("communitylabel", "label", *NAMES_OF_GROUPS)
    table, cells = _labels("--known", argument, usual, records, encoding)
    with _naming(argument):
        return {node: own for node, own in _by_node(table.nodes, cells).items() if own}


def groups_of(
    argument: str, records: Records, encoding: str | None
) -> dict[str, list[str]]:
    """Each node's groups, from the same sources. A table may list a node in several."""
    table, cells = _labels(
        "--assess", argument, (*NAMES_OF_GROUPS, "label"), records, encoding
    )
    labels = list(map(_as_whole_number, cells))
    no_labels = {""} if minus_one_is_a_label(set(labels) - {""}) else {"", "-1"}
    groups = GroupsByNode({node: [] for node in records.names})
    for node, label in zip(table.nodes, labels, strict=True):
        if label not in no_labels:
            groups.setdefault(node, []).append(label)
    return groups


def previous_of(argument: str, records: Records, encoding: str | None) -> EarlierIds:
    """The ids in an output file of any release, or the groups in a table of nodes."""
    table, cells = _labels("--previous", argument, NAMES_OF_GROUPS, records, encoding)
    with _naming(argument):
        earlier = EarlierIds.of_names(
            _by_node(table.nodes, list(map(_as_whole_number, cells)))
        )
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


def _labels(
    flag: str, argument: str, usual: Sequence[str], records: Records, encoding: str | None
) -> tuple[NodeTable, list[str]]:
    """The table that an argument names, and each row's label, which may be empty."""
    path, column = file_and_column(argument)
    is_attribute = any(argument in own for own in records.node_data.values())
    if flag != "--previous" and (is_attribute or not path.exists()):
        values = features_of([argument], records, encoding)[0][argument]
        table = NodeTable(
            records.names, "node", {argument: list(map(as_text, values))}, "."
        )
        name = argument
    else:
        with _naming(path):
            table = read_node_table(path, records, encoding)
            names = [name for name in table.columns if name]
            if column is None:
                name = group_column(table.columns, usual, f"{flag} {path}:{{}}")
            else:
                name = names[find_name(column, names)]
    labels = _without_missing(list(map(unguarded, table.columns[name])))
    _warn_of_case(set(labels))
    return table, labels


def _without_missing(cells: list[str]) -> list[str]:
    """NA and None are labels among other words, unless they fill most of the column."""
    missing = set(MISSING)
    has_words = not all(map(is_number, set(cells) - MISSING))
    for mark in _MAY_BE_NAMES:
        if not (has_words and (count := cells.count(mark))):
            continue
        if 2 * count > len(cells):
            warn(
                f"{mark!r} is read as no label, in {count:,} rows; if it is one, rename it"
            )
        else:
            warn(f"{mark!r} is read as a label; if it stands for none, empty those cells")
            missing.remove(mark)
    return ["" if cell in missing else cell for cell in cells]


@contextmanager
def _naming(source: Path | str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{source}: {str(error).removeprefix(f'{source}: ')}") from None


def _by_node(nodes: list[str], labels: list[str]) -> dict[str, str]:
    """Each node's one label; empty where it has none."""
    groups: dict[str, str] = {}
    for node, label in zip(nodes, labels, strict=True):
        if label and groups.get(node, label) not in ("", label):
            raise ValueError(
                f"it gives {node!r} two labels, {groups[node]!r} and {label!r}"
            )
        groups[node] = label or groups.get(node, "")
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
