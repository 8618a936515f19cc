"""The one step that picks a table's columns: the two ends, the weight and the direction."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from ..._compute.types import Array
from ..records import (
    AUTO,
    Options,
    as_text,
    doubt,
    find_name,
    find_weight,
    option,
    simplified,
)
from .header import end_columns, is_two_sided
from .numbers import is_number, is_numeric
from .table import SAMPLE, Table

NAMES_OF_NODES = ("id", "label", "name", "node")

_FEWEST_ROWS = 10  # to tell anything from how values recur
_ROW_NUMBERS = re.compile(r"|id|index|row|no|edge|edgeid|unnamed0|level0")
_CLOCK = re.compile(r"\d{9,10}(\.\d+)?|\d{13}|\d{16}|(19|20)\d\d[01]\d[0-3]\d")
_YEAR = re.compile(r"(19|20)\d\d")
_NO_VALUE = {"", "-"}
# As Gephi writes them in its languages.
_DIRECTED = re.compile(
    r"directed|orient[ée]e?|dirigid[ao]|gerichtet|orientat[ao]|direcionad[ao]|有向的?"
)
_UNDIRECTED = re.compile(rf"(un|non?|não)[ -]?({_DIRECTED.pattern})|mutual|无向的?|無向")


@dataclass
class Roles:
    """The places of the columns that matter."""

    ends: tuple[int, int]
    weight: int | None
    guessed: bool
    """Whether nothing but its place says that the weight is one."""
    kind: int | None
    """Says of each edge whether it is directed."""
    two_sided: bool
    unused: list[str]


def choose_roles(table: Table, options: Options, weight_first: bool) -> Roles:
    """Pick the columns, or ask. ``weight_first`` is for formats that say so."""
    names, simple = table.names, list(map(simplified, table.names))
    ends = _ends(table, options)
    numeric = [c for c in range(len(names)) if c not in ends and _holds_numbers(table, c)]
    two_kinds = is_two_sided(*(names[end] for end in ends))
    guessed = options.weight == AUTO and not table.named
    if guessed:
        own = [c for c in numeric if c or not (table.n_index or ends == (1, 2))]
        weight = next(iter(own), None) if weight_first else _unnamed_weight(table, own)
    else:
        weight = find_weight(options.weight, names, table.n_index)
    if options.weight == AUTO and table.named:
        if weight is not None and (weight in ends or set(table.texts[weight]) <= _NO_VALUE):
            weight = None
        # pandas calls a column that has no name 0.
        likely = [
            c for c in numeric if names[c] == "0" or (two_kinds and simple[c] == "rating")
        ]
        weight = next(iter(likely), None) if weight is None else weight
    if weight in ends:
        raise ValueError(f"{names[weight]!r} holds nodes, so it cannot be the weight")
    if options.bipartite is None and two_kinds and _meet(table, *ends):
        both = " and ".join(repr(names[end]) for end in ends)
        if _holds_numbers(table, ends[0]):
            raise ValueError(
                f"{both} share some ids; keep the two kinds of node apart with "
                f"{option('bipartite', True)}, or say that equal ids are one node with "
                + option("bipartite", False)
            )
        doubt(f"a name under both {both} is read as one node", bipartite=True)
    kinds = (c for c, name in enumerate(simple) if name in ("type", "tipo", "typ"))
    kind = next((c for c in kinds if _states_direction(table.texts[c])), None)
    unused = [names[c] for c in numeric if names[c]]
    return Roles(ends, weight, guessed, kind, bool(options.bipartite), unused)


def directions(cells: Sequence[Any]) -> Array:
    """Whether each edge is directed. One that does not say is like the first."""
    said = {cell: _direction(cell) for cell in set(cells)}
    own = (said[cells[0]] if said[cell] is None else said[cell] for cell in cells)
    return np.fromiter(own, bool, len(cells))


def _direction(cell: Any) -> bool | None:
    word = as_text(cell).casefold()
    return False if _UNDIRECTED.fullmatch(word) else bool(_DIRECTED.fullmatch(word)) or None


def _states_direction(cells: list[str]) -> bool:
    """Among other words, "mutual" is a kind of tie."""
    own = set(cells) if cells[0].casefold() == "mutual" else cells[:1]
    return None not in map(_direction, own)


def _ends(table: Table, options: Options) -> tuple[int, int]:
    if options.columns is not None:
        tail, head = (find_name(c, table.names, table.n_index) for c in options.columns)
        return tail, head
    if table.named and (named := end_columns(table.names)):
        return named
    first = table.texts[0]
    numbered = bool(table.header and _ROW_NUMBERS.fullmatch(simplified(table.names[0])))
    numbered = numbered or (table.names[0] == "X" and table.names[1] != "Y")  # from R
    counts = (list(map(str, range(start, start + len(first)))) for start in (0, 1))
    skipped = (
        len(table.names) > 2
        and table.n_index < 2
        and (
            not any(first)
            or (numbered and len(set(first)) == len(first))
            or (
                table.n_index
                and not table.names[0]
                and _meet(table, 1, 2) > _meet(table, 0, 1)
            )
            or (
                len(first) >= _FEWEST_ROWS
                and first in counts
                and _meet(table, 1, 2) > max(_meet(table, 0, 1), 0.5)
            )
        )
    )
    ends = (1, 2) if skipped else (0, 1)
    if not options.bipartite:
        _check_ends(table, *ends)
    return ends


def _check_ends(table: Table, tail: int, head: int) -> None:
    """Ends that nothing names must look like ends: their values recur, and meet."""
    start, columns = table.place(0), range(min(len(table.names), 30))
    n_rows = len(table.texts[0])

    def choice(*ends: int) -> tuple[Any, ...]:
        return tuple(table.names[c] if table.n_index else c + 1 for c in ends)

    insist = option("columns", choice(tail, head))
    distinct = [len(set(table.texts[c])) for c in columns]
    words = [c for c in columns if any(table.texts[c]) and not _holds_numbers(table, c)]
    for end in (tail, head):
        cells = table.columns[end]
        amounts = is_numeric(cells) and np.any(cells % 1 > 0)
        if amounts or simplified(table.names[end]) == "weight":
            raise ValueError(
                f"column {end + 1} holds weights, so the edges lack an end; if it holds "
                f"nodes, say so with {insist}"
            )
    if _meet(table, tail, head) > 0.1:
        more = [c for c in words if c not in (tail, head) and _meet(table, tail, c) > 0.5]
        if len(more) > 1 and not table.named:
            raise ValueError(
                f"from {start} on, the rows look like an adjacency list; read it with "
                f"{option('format', 'adjlist')}, or name the two ends, as in {insist}"
            )
        if more and not table.named:
            doubt(
                f"column {more[0] + 1} names nodes too, and is left out", format="adjlist"
            )
        return
    # Weights and classes meet ids by accident, and have fewer values than nodes do.
    timed = _is_time(table.texts[tail]) or _rises(table.texts[tail])
    pairs = [
        (a, b)
        for a, b in combinations(columns[tail:], 2)
        if _meet(table, a, b) > 0.5
        and 2 * min(distinct[a], distinct[b]) >= min(distinct[tail], distinct[head])
        and (b in words or (a != tail and b != find_weight(AUTO, table.names)))
    ]
    if pairs and n_rows > 1:
        a, b = max(pairs, key=lambda pair: distinct[pair[0]])
        problem = f"from {start} on, columns {a + 1} and {b + 1} look more like the ends "
        problem += f"of edges than {tail + 1} and {head + 1} do"
        shifted = b in words and (b == head + 1 or (a > head and tail not in words))
        dated = _is_time(table.texts[tail]) and a == head
        if shifted or dated or (timed and not table.named and len(columns) > 3):
            raise ValueError(
                f"{problem}; name the two ends, as in {option('columns', choice(a, b))}"
                + f" with {option('weight', None)}" * (timed and not table.named)
            )
        doubt(f"{problem}, but are not read as such", columns=choice(a, b))
    elif _FEWEST_ROWS <= n_rows == distinct[tail] < SAMPLE and not _meet(table, tail, head):
        problem = f"this looks like a table of nodes, not of edges: column {tail + 1} "
        problem += f"repeats no value, and shares none with column {head + 1}"
        of_nodes = all(simplified(name) in NAMES_OF_NODES for name in table.names[:2])
        if of_nodes and (not tail or simplified(table.names[tail]) == "label"):
            raise ValueError(f"{problem}. Give the file of edges, or insist with {insist}")
        doubt(f"{problem}; they are read as the two ends", columns=choice(tail, head))


def _unnamed_weight(table: Table, numeric: list[int]) -> int | None:
    times = [c for c in numeric if _is_time(table.texts[c])]
    others = [c for c in numeric if c not in times]
    unsure = any(len(table.lines) < _FEWEST_ROWS or table.texts[c][0] == "0" for c in times)
    if len(others) > 1 or unsure:
        choice = (
            f"{option('weight', str(others[0] + 1 - table.n_index))} or " if others else ""
        )
        raise ValueError(
            f"{table.place(0)} has numbers that may be weights or times, and no header; "
            f"choose {choice}{option('weight', None)}"
        )
    if times:
        doubt(
            f"column {times[0] + 1} is read as times, and left out",
            weight=times[0] + 1 - table.n_index,
        )
    elif others:
        cells = table.texts[others[0]]
        if _rises(cells) or all(map(_YEAR.fullmatch, cells)):
            doubt(
                f"column {others[0] + 1} is read as weights, and may be times", weight=None
            )
    return next(iter(others), None)


def _meet(table: Table, first: int, second: int) -> float:
    """The share of the more varied column's values that are in the other too."""
    ours, theirs = (set(table.texts[column]) - _NO_VALUE for column in (first, second))
    return len(ours & theirs) / max(len(ours), len(theirs), 1)


def _holds_numbers(table: Table, column: int) -> bool:
    cells = [cell for cell in table.texts[column] if cell][:1000]
    return 2 * sum(map(is_number, cells)) >= len(cells) > 0


def _is_time(cells: list[str]) -> bool:
    """Dates and Unix times, or a clock that starts at 0 and runs faster than the rows."""
    started = cells[0] == "0" and _rises(cells) and int(cells[-1]) > 100 * len(cells)
    return started or all(map(_CLOCK.fullmatch, cells))


def _rises(cells: list[str]) -> bool:
    if len(set(cells)) < _FEWEST_ROWS or not all(map(str.isdecimal, cells)):
        return False
    return all(a <= b for a, b in pairwise(map(int, cells)))
