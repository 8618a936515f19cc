"""What a table's columns look like, judged by their first cells."""

import re
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise

from ..records import AUTO, find_weight
from .numbers import is_date, is_number
from .table import Table

FEWEST_ROWS = 10
"""To tell anything from how values recur."""
NO_VALUE = {"", "-"}

_CLOCK = re.compile(r"\d{9,10}(\.\d+)?|\d{13}|\d{16}|(19|20)\d\d[01]\d[0-3]\d")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*([eE][-+]?\d+)?")
_MOST_LOOPS = 0.1  # of a list of edges; two columns of counts are equal more often


def overlap(table: Table, first: int, second: int) -> float:
    """The share of the more varied column's values that are in the other too."""
    ours = set(table.texts[first]) - NO_VALUE
    theirs = set(table.texts[second]) - NO_VALUE
    return len(ours & theirs) / max(len(ours), len(theirs), 1)


def look_like_ends(table: Table, first: int, second: int) -> bool:
    """Whether two columns name the same things, but seldom the same one in a row."""
    if holds_fractions(table, first) or holds_fractions(table, second):
        return False
    if table.named and find_weight(AUTO, table.names) in (first, second):
        return False
    pairs = list(zip(table.texts[first], table.texts[second], strict=True))
    n_loops = sum(tail == head for tail, head in pairs)
    return overlap(table, first, second) > 0.2 and n_loops <= _MOST_LOOPS * len(pairs)


def most_alike(table: Table, columns: Sequence[int]) -> tuple[int, int]:
    """The two columns that share the most values, and most of their values."""

    def likeness(pair: tuple[int, int]) -> float:
        return overlap(table, *pair) ** 2 * min(len(set(table.texts[c])) for c in pair)

    return max(combinations(columns, 2), key=likeness)


def is_forest(table: Table, child: int, parent: int) -> bool:
    """Whether each row gives a node its parent, so that all descend from one root.

    Row numbers beside a sorted list of edges do so too, but they start with a loop.
    """
    parent_of = dict(zip(table.texts[child], table.texts[parent], strict=True))
    parents = set(parent_of.values()) - NO_VALUE
    n_roots = len(parents - parent_of.keys())
    if len(parent_of) < len(table.texts[child]) or n_roots > 1 or len(parents) <= n_roots:
        return False
    try:
        TopologicalSorter({node: [own] for node, own in parent_of.items()}).prepare()
    except CycleError:
        return False
    return True


def holds_numbers(table: Table, column: int) -> bool:
    """Whether most cells that hold anything are numbers."""
    cells = _filled(table, column)
    return 2 * sum(map(is_number, cells)) >= len(cells) > 0


def holds_fractions(table: Table, column: int) -> bool:
    """Whether most of them are numbers, and not whole ones."""
    cells = _filled(table, column)
    return 2 * sum(bool(_FRACTION.fullmatch(cell)) for cell in cells) > len(cells)


def holds_dates(table: Table, column: int) -> bool:
    """Whether all of them are dates, perhaps with a time of day."""
    cells = _filled(table, column)
    return bool(cells) and all(map(is_date, cells))


def is_time(cells: list[str]) -> bool:
    """Dates and Unix times, or a clock that starts at 0 and runs faster than the rows."""
    is_clock = cells[0] == "0" and rises(cells) and int(cells[-1]) > 100 * len(cells)
    return is_clock or all(map(_CLOCK.fullmatch, cells))


def rises(cells: list[str]) -> bool:
    """Whether these are many different whole numbers, in order."""
    if len(set(cells)) < FEWEST_ROWS or not all(map(str.isdecimal, cells)):
        return False
    return all(a <= b for a, b in pairwise(map(int, cells)))


def _filled(table: Table, column: int) -> list[str]:
    return [cell for cell in table.texts[column][:1000] if cell]
