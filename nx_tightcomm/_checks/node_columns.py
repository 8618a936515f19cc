"""Which column of a table names the nodes, and which holds their groups.

Files and data frames both come here, as columns of cells by name.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from .arguments import warn
from .values import is_missing, simplified, some_of

NAMES_OF_THE_KEY = ("node", "id", "name", "nodeid", "vertex")
NAMES_OF_GROUPS = ("community", "cluster", "modularityclass", "group", "class", "module")
_LIKE_A_KEY = re.compile(
    r"(?i:(.*[\W_])?(id|node|name|vertex)|(user|item|gene)(id|name)?)|.*I[Dd]"
)
_REMARKS = re.compile(r"(note|remark|comment|description)s?")
_NEARLY_ALL = 0.9
_FEW_ROWS = 4
"""In so few rows, any column of small numbers could name nodes."""


def key_column(
    names: Sequence[str], nodes_by_column: Sequence[Sequence[Any]]
) -> int | None:
    """The place of the column that names the nodes; None if no column names any.

    ``nodes_by_column`` has, for each cell, the node that it would name, or None. Numbered
    rows and numbered groups name nodes by accident, so a column's name counts first. If
    two columns fit and would join the rows differently, that is an error.
    """
    n_named = [len(set(nodes) - {None}) for nodes in nodes_by_column]
    if not any(n_named):
        return None
    n_cells = [sum(node is not None for node in nodes) for nodes in nodes_by_column]
    places = sorted(range(len(names)), key=lambda c: -n_named[c])
    for c in places:
        if simplified(names[c]) in NAMES_OF_THE_KEY and 2 * n_named[c] >= len(
            nodes_by_column[c]
        ):
            return c
    best = places[0]
    fitting = [
        c
        for c in places
        if n_named[c] >= _NEARLY_ALL * n_named[best]
        or (
            2 * n_named[c] >= n_named[best]
            and n_named[c] == n_cells[c]
            and is_like_a_key(names[c])
        )
    ]
    fitting = [c for c in fitting if is_like_a_key(names[c])] or fitting
    key = fitting[0]
    for rival in fitting[1:]:
        pairs = zip(nodes_by_column[key], nodes_by_column[rival], strict=True)
        differ = any(
            ours != theirs and None not in (ours, theirs) for ours, theirs in pairs
        )
        if differ and n_named[rival] == n_cells[rival] > _FEW_ROWS:
            first, second = (
                repr(names[c]) if names[c] else "the index" for c in (key, rival)
            )
            raise ValueError(
                f"both {first} and {second} could name the nodes; give the name 'node' to "
                "the column that does"
            )
    return key


def is_like_a_key(name: str) -> bool:
    """Whether a column is called like one of ids, as user_id is."""
    return _LIKE_A_KEY.fullmatch(name) is not None


def group_column(
    columns: Mapping[str, Sequence[Any]], usual: Collection[str], advice: str
) -> str:
    """The name of the only column that is likely to hold groups.

    A column in which every value differs, such as Gephi's Label, holds none. ``advice``
    says how to choose a column, and has a place for its name.
    """
    names = [name for name in columns if name]
    if not names:
        raise ValueError("it has no column of groups beside the nodes")
    if len(names) == 1:
        return names[0]
    repeating = [name for name in names if _repeats(columns[name])]
    for usual_name in usual:
        for name in repeating or names:
            if simplified(name) == usual_name:
                return name
    candidates = [
        name for name in names if not _REMARKS.fullmatch(simplified(name))
    ] or names
    candidates = [name for name in candidates if _has_groups(columns[name])] or candidates
    if len(candidates) > 1:
        raise ValueError(
            f"the groups may be in any of the columns {', '.join(candidates)}; say which, "
            f"as in {advice.format(candidates[0])}"
        )
    others = [name for name in names if name != candidates[0]]
    warn(
        f"the groups are taken from the column {candidates[0]!r}, and not from "
        f"{some_of(others)}; choose another as in {advice.format(others[0])}"
    )
    return candidates[0]


def _repeats(cells: Sequence[Any]) -> bool:
    return len(set(cells)) < len(cells)


def _has_groups(cells: Sequence[Any]) -> bool:
    return _repeats([cell for cell in cells if not is_missing(cell)])
