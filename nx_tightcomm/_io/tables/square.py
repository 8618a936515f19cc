"""Whether the rows and the columns of a square table are the same nodes, in order."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks.values import as_text
from ..._compute.types import Array
from ..records import doubt

_MADE_UP_PREFIXES = ("", "V", "X", "column_", "column ", "Var")


def names_by_place(
    values: Array, rows: Sequence[Any], columns: Sequence[Any], is_pivot: bool
) -> Sequence[Any] | None:
    """The nodes' names, if row i and column i of the (n, n) values are one node.

    pandas and R number the side that has no names, and R alters the names of columns.
    None means that the two sides are matched by name, and are two kinds of node if they
    share none.
    """
    row_texts = list(map(as_text, rows))
    column_texts = list(map(as_text, columns))
    if row_texts == column_texts or (is_pivot and not likeness_to_adjacency(values)[0]):
        return None
    if list(map(_as_r_has_it, row_texts)) == list(map(_as_r_has_it, column_texts)):
        return rows
    is_numbered = _is_made_up(row_texts) or _is_made_up(column_texts)
    names = columns if _is_made_up(row_texts) and not _is_counted(column_texts) else rows
    if _is_counted(row_texts) and _is_counted(column_texts):
        names = columns if row_texts[0] == "0" else rows  # pandas counts from 0
    in_place = likeness_to_adjacency(values)

    if set(row_texts) == set(column_texts):
        place = {name: i for i, name in enumerate(column_texts)}
        by_name = likeness_to_adjacency(values[:, [place[name] for name in row_texts]])
        return names if is_numbered and in_place > by_name else None
    is_symmetric, has_even_diagonal = in_place
    if not set(row_texts).isdisjoint(column_texts):
        return names if has_even_diagonal and (is_symmetric or is_numbered) else None
    if is_numbered and not (is_symmetric or has_even_diagonal):
        doubt("each row is read as the node of the column in its place", bipartite=True)
    return names if is_symmetric or is_numbered else None


def likeness_to_adjacency(values: Array) -> tuple[bool, bool]:
    """Whether the table is symmetric, and whether its diagonal holds a single value."""
    diagonal = values.diagonal()
    has_edges = np.count_nonzero(values) > np.count_nonzero(diagonal)
    is_symmetric = has_edges and np.allclose(values, values.T)
    return bool(is_symmetric), bool(has_edges and np.allclose(diagonal, diagonal[0]))


def _is_counted(names: list[str], prefix: str = "") -> bool:
    return any(
        names == [f"{prefix}{start + i}" for i in range(len(names))] for start in (0, 1)
    )


def _is_made_up(names: list[str]) -> bool:
    """Whether a program has numbered this side, for want of names."""
    return any(_is_counted(names, prefix) for prefix in _MADE_UP_PREFIXES)


def _as_r_has_it(name: str) -> str:
    """The name without what R's ``make.names`` adds or replaces."""
    return re.sub(r"\W", ".", name).removeprefix("X")
