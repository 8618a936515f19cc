"""The typed table that frames are, and that text becomes once it is cut into cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._checks.values import as_text
from ..._compute.lazy import cached_property

SAMPLE = 20_000
"""The rows that decide how a table is read."""
TOTAL = re.compile(r"(?i)((grand|sub)[ -]?)?(totals?|totale|summe|sum|gesamt|all):?")


@dataclass
class Table:
    """Columns of any type."""

    header: list[Any] | None
    columns: list[Any]
    lines: Sequence[int]
    unit: str = "line"
    n_index: int = 0
    """So many of the first columns are a frame's index."""
    crossed: tuple[str, str] | None = None
    """Of a pivot table: what its rows are, and what its columns are."""
    usual_mark: str = "."
    orders: dict[Any, list[Any]] = field(default_factory=dict)
    """The categories of the columns that have ordered ones, by their names."""

    def place(self, row: int) -> str:
        """Where a row stands, for messages."""
        return f"{self.unit} {self.lines[row]}"

    @cached_property
    def names(self) -> list[str]:
        """The header as text."""
        numbered = [f"column {c + 1}" for c in range(len(self.columns))]
        return list(map(as_text, self.header or numbered))

    @cached_property
    def named(self) -> bool:
        """Whether the names tell anything."""
        return not all(re.fullmatch(r"(column[_ ]|f)?\d*", name) for name in self.names)

    @cached_property
    def texts(self) -> list[list[str]]:
        """The first rows, column by column."""
        return [list(map(as_text, listed(column[:SAMPLE]))) for column in self.columns]


def listed(column: Any) -> Sequence[Any]:
    """The cells as Python's own objects."""
    return column.tolist() if isinstance(column, np.ndarray) else column
