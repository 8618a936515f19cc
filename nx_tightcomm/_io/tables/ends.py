"""Which two columns of a table hold the ends of its edges."""

import re
from itertools import combinations

import numpy as np

from ..._checks.data_tables import TWO_READINGS
from ..._checks.values import is_numeric, simplified
from ..records import AUTO, Options, doubt, find_name, find_weight, option
from .header import end_columns
from .looks import (
    FEWEST_ROWS,
    holds_dates,
    holds_fractions,
    holds_numbers,
    is_forest,
    is_time,
    look_like_ends,
    most_alike,
    overlap,
    rises,
)
from .table import SAMPLE, Table

NAMES_OF_NODES = ("id", "label", "name", "node")

_ROW_NUMBERS = re.compile(r"|id|index|row|no|edge|edgeid|unnamed0|level0")
_MANY_MEASUREMENTS = 4  # beside the two columns that would be the ends
_MAX_COLUMNS = 30  # that are compared with each other


def choose_ends(table: Table, options: Options, layers: tuple[int, ...]) -> tuple[int, int]:
    """The columns of the ends: as given, by their usual names, or the first that fit."""
    if options.columns is not None:
        tail, head = (find_name(c, table.names, table.n_index) for c in options.columns)
        return tail, head
    if table.named and (named := end_columns(table.names)):
        return named
    if options.layer is not None and min(layers) < 2 < len(table.names):
        advice = _advice_for_ends(table, *_first_two_beside(table, layers))
        raise ValueError(f"name the two ends, as in {advice}")
    tail, head = (1, 2) if _starts_with_row_names(table) else (0, 1)
    if tail == 1 and table.names[0] and not table.n_index and is_forest(table, 0, 1):
        raise ValueError(
            f"from {table.place(0)} on, column 1 may number the edges, or name children "
            f"whose parents are in column 2; say {_advice_for_ends(table, 0, 1)} for "
            f"child and parent, or else {_advice_for_ends(table, 1, 2)}"
        )
    are_amounts = holds_fractions(table, tail) or holds_fractions(table, head)
    if table.named and are_amounts and overlap(table, tail, head) <= 0.1:
        tail, head = _likeliest_ends(table) or (tail, head)
    if options.format != "edgelist":
        _check_for_table_of_data(table, tail, head)
    if not options.bipartite:
        if not table.named and options.weight == AUTO:
            _check_for_layers(table, tail, head)
        _check_ends(table, tail, head)
    return tail, head


def _first_two_beside(table: Table, layers: tuple[int, ...]) -> list[int]:
    columns = [c for c, name in enumerate(table.names) if name and c not in layers]
    return [*columns, 0, 1][:2]


def _likeliest_ends(table: Table) -> tuple[int, int] | None:
    """Of the pairs of columns that look like ends, the one with the most values."""
    columns = range(min(len(table.names), _MAX_COLUMNS))
    pairs = [pair for pair in combinations(columns, 2) if look_like_ends(table, *pair)]
    return max(pairs, key=lambda pair: _n_values(table, *pair), default=None)


def advised_weight(table: Table, tail: int, head: int) -> int | None:
    """The column of a table without a header that would be the weight beside these ends.

    Whatever follows the first end, such as its layer, follows the second end too.
    """
    column = head + (head - tail)
    if column < len(table.names) and holds_numbers(table, column):
        return None if is_time(table.texts[column]) else column
    return None


def _advice_for_ends(table: Table, tail: int, head: int) -> str:
    """The options that read these columns as the ends."""
    advice = option("columns", _as_given(table, tail, head))
    others = set(range(len(table.names))) - {tail, head}
    if table.named or not any(holds_numbers(table, c) for c in others):
        return advice
    weight = advised_weight(table, tail, head)
    number = None if weight is None else weight + 1 - table.n_index
    return f"{advice} with {option('weight', number)}"


def _as_given(table: Table, *columns: int) -> tuple[str | int, ...]:
    """Columns as the caller would name them."""
    return tuple(table.names[c] if table.n_index else c + 1 for c in columns)


def _starts_with_row_names(table: Table) -> bool:
    """Whether the first column numbers, names or dates the edges, and is no end."""
    if len(table.names) < 3 or table.n_index > 1:
        return False
    first = table.texts[0]
    name = table.names[0]
    all_differ = len(set(first)) == len(first)
    is_named_so = bool(table.header and _ROW_NUMBERS.fullmatch(simplified(name)))
    is_from_r = name == "X" and table.names[1] != "Y"
    if not any(first) or (all_differ and (is_named_so or is_from_r)):
        return True
    if overlap(table, 1, 2) <= overlap(table, 0, 1):
        return False
    if table.header and not name:  # an index that repeats
        return True
    counts = [list(map(str, range(start, start + len(first)))) for start in (0, 1)]
    if len(first) >= FEWEST_ROWS and first in counts and overlap(table, 1, 2) > 0.5:
        return True
    is_foreign = overlap(table, 0, 1) == 0 and look_like_ends(table, 1, 2)
    if not (is_foreign and table.named):
        return False
    if table.n_index or holds_dates(table, 0):
        return True
    if all_differ and len(first) >= FEWEST_ROWS:
        doubt(f"{name!r} is read as the names of the edges", columns=(1, 2))
        return True
    return False


def _check_for_table_of_data(table: Table, tail: int, head: int) -> None:
    """Among many columns of numbers, the ends must stand out from the others."""
    columns = range(min(len(table.names), _MAX_COLUMNS))
    others = [c for c in columns if c not in (tail, head) and holds_numbers(table, c)]
    if len(others) >= _MANY_MEASUREMENTS and not _stand_out(table, tail, head, others):
        raise ValueError(
            f"this looks like a table of data with {len(table.names):,} columns, and not "
            f"like a list of edges; {TWO_READINGS}. If it does list edges, name their "
            f"ends, as in {option('columns', _as_given(table, tail, head))}"
        )


def _stand_out(table: Table, tail: int, head: int, others: list[int]) -> bool:
    """Whether two columns name nodes, and are no measurements like the others.

    Ends of one kind meet each other far more than they meet the others. Ends of two kinds
    recur, and are words, or else whole numbers that vary more than any counts beside them.
    """
    usual_overlap = np.median([overlap(table, head, c) for c in others])
    if look_like_ends(table, tail, head) and overlap(table, tail, head) > 2 * usual_overlap:
        return True
    n_counts = [_n_values(table, c) for c in others if not holds_fractions(table, c)]
    usual = np.median(n_counts) if 2 * len(n_counts) > len(others) else 0

    def could_be_an_end(column: int) -> bool:
        n_values = _n_values(table, column)
        is_varied = n_values > 3 * usual or not holds_numbers(table, column)
        recurs = n_values < len(table.texts[column])
        return is_varied and recurs and not holds_fractions(table, column)

    return len(others) < _MAX_COLUMNS - 2 and all(map(could_be_an_end, (tail, head)))


def _check_for_layers(table: Table, tail: int, head: int) -> None:
    """Among many columns of bare numbers, one of the first two may hold a few layers."""
    columns = range(tail, min(len(table.names), _MAX_COLUMNS))
    n_numeric = sum(
        holds_numbers(table, c) and not is_time(table.texts[c]) for c in columns
    )
    whole = [c for c in columns if not holds_fractions(table, c)]
    if n_numeric < 4 or len(whole) < 2:
        return
    # The rows that couple a node to itself in another layer are loops.
    likeliest = most_alike(table, whole)
    if overlap(table, *likeliest) > 0.2 and _n_values(table, *likeliest) > 2 * _n_values(
        table, tail, head
    ):
        raise ValueError(
            f"{table.place(0)} has several numbers and no header, and the first two hardly "
            f"are the ends; name the columns, as in {_advice_for_ends(table, *likeliest)}"
        )


def _n_values(table: Table, *columns: int) -> int:
    """The number of different values in the least varied of the columns."""
    return min(len(set(table.texts[column])) for column in columns)


def _check_ends(table: Table, tail: int, head: int) -> None:
    """Ends that nothing names must look like ends: their values recur, and meet."""
    insist = option("columns", _as_given(table, tail, head))
    for end in (tail, head):
        cells = table.columns[end]
        are_amounts = is_numeric(cells) and np.any(cells % 1 > 0)
        if are_amounts or simplified(table.names[end]) == "weight":
            raise ValueError(
                f"column {end + 1} holds weights, so the edges lack an end; if it holds "
                f"nodes, say so with {insist}"
            )
    columns = range(min(len(table.names), _MAX_COLUMNS))
    words = [c for c in columns if any(table.texts[c]) and not holds_numbers(table, c)]
    if overlap(table, tail, head) > 0.1:
        more = [c for c in words if c not in (tail, head) and overlap(table, tail, c) > 0.5]
        if len(more) > 1 and not table.named:
            raise ValueError(
                f"from {table.place(0)} on, the rows look like an adjacency list; read it "
                f"with {option('format', 'adjlist')}, or name the two ends, as in {insist}"
            )
        if more and not table.named:
            doubt(
                f"column {more[0] + 1} names nodes too, and is left out", format="adjlist"
            )
    elif rivals := _rival_ends(table, tail, head, words):
        _object_to_ends(table, (tail, head), rivals, words)
    else:
        _check_for_table_of_nodes(table, tail, head)


def _rival_ends(
    table: Table, tail: int, head: int, words: list[int]
) -> tuple[int, int] | None:
    """Two columns that meet, where the ends do not.

    Weights and classes meet ids by accident, and have fewer values than nodes do.
    """
    columns = range(min(len(table.names), _MAX_COLUMNS))
    n_values = [len(set(table.texts[c])) for c in columns]
    pairs = [
        (a, b)
        for a, b in combinations(columns[tail:], 2)
        if overlap(table, a, b) > 0.5
        and 2 * min(n_values[a], n_values[b]) >= min(n_values[tail], n_values[head])
        and (b in words or (a != tail and b != find_weight(AUTO, table.names)))
    ]
    if len(table.lines) < 2:
        return None
    return max(pairs, key=lambda pair: n_values[pair[0]], default=None)


def _object_to_ends(
    table: Table, ends: tuple[int, int], rivals: tuple[int, int], words: list[int]
) -> None:
    """Refuse the ends if the rivals are much likelier, and else warn."""
    tail, head = ends
    first, second = rivals
    problem = (
        f"from {table.place(0)} on, columns {first + 1} and {second + 1} look more like "
        f"the ends of edges than {tail + 1} and {head + 1} do"
    )
    is_shifted = second in words and (
        second == head + 1 or (first > head and tail not in words)
    )
    is_dated = is_time(table.texts[tail]) and first == head
    is_timed = is_time(table.texts[tail]) or rises(table.texts[tail])
    if is_shifted or is_dated or (is_timed and not table.named and len(table.names) > 3):
        raise ValueError(
            f"{problem}; name the two ends, as in {_advice_for_ends(table, *rivals)}"
        )
    doubt(f"{problem}, but are not read as such", columns=_as_given(table, *rivals))


def _check_for_table_of_nodes(table: Table, tail: int, head: int) -> None:
    cells = table.texts[tail]
    all_differ = FEWEST_ROWS <= len(cells) == len(set(cells)) < SAMPLE
    if not all_differ or overlap(table, tail, head):
        return
    ends = _as_given(table, tail, head)
    problem = (
        f"this looks like a table of nodes, not of edges: column {tail + 1} repeats no "
        f"value, and shares none with column {head + 1}"
    )
    of_nodes = all(simplified(name) in NAMES_OF_NODES for name in table.names[:2])
    if of_nodes and (tail == 0 or simplified(table.names[tail]) == "label"):
        raise ValueError(
            f"{problem}. Give the file of edges, or insist with {option('columns', ends)}"
        )
    doubt(f"{problem}; they are read as the two ends", columns=ends)
