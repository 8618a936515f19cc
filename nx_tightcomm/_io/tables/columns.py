"""The one step that picks a table's columns: the two ends, the weight and the direction."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from ..._compute.types import Array
from ..records import AUTO, Options, find_name, find_weight, option, simplified
from .header import end_columns, is_two_sided
from .numbers import is_number

SAMPLE = 20_000
"""The rows that the choice is made on."""

_FEWEST_ROWS = 10  # to tell anything from how values recur
_ROW_NUMBERS = re.compile(r"|id|index|row|no|edge|edgeid|unnamed0|x")
_TIME = re.compile(r"\d{9,10}(\.\d+)?|\d{13}|\d{16}|(19|20)\d\d([01]\d[0-3]\d)?")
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
    kind: int | None
    """Says of each edge whether it is directed."""
    two_sided: bool
    unused: list[str]


@dataclass
class Sample:
    """The first rows of a table, as text."""

    names: list[str]
    named: bool
    """Whether the names are the table's own, and tell something."""
    columns: list[Sequence[str]]
    start: str
    """Where the first row stands."""

    def roles(self, options: Options, weight_first: bool = False) -> Roles:
        """Pick the columns, or ask. ``weight_first`` is for formats that say so."""
        ends = self._ends(options)
        numeric = [
            c for c in range(len(self.names)) if c not in ends and self._is_numeric(c)
        ]
        if self.named or options.weight != AUTO:
            weight = find_weight(options.weight, self.names)
        elif weight_first:
            weight = next(iter(numeric), None)
        else:
            weight = self._unnamed_weight([c for c in numeric if not self._counts_rows(c)])
        two_kinds = self.named and is_two_sided(*(self.names[end] for end in ends))
        if options.weight == AUTO and self.named:
            if weight is not None and (
                weight in ends or set(self.columns[weight]) <= _NO_VALUE
            ):
                weight = None
            if (
                weight is None
                and two_kinds
                and "rating" in (simple := self._simple_names())
            ):
                weight = simple.index("rating")
        if weight in ends:
            raise ValueError(
                f"{self.names[weight]!r} holds nodes, so it cannot be the weight"
            )
        if options.bipartite is None and two_kinds and self._meet(*ends):
            raise ValueError(
                f"{' and '.join(repr(self.names[end]) for end in ends)} share some ids; "
                "keep "
                f"the two kinds of node apart with {option('bipartite', True)}, or say "
                f"that equal ids are one node with {option('bipartite', False)}"
            )
        unused = [self.names[column] for column in numeric]
        return Roles(ends, weight, self._kind(), bool(options.bipartite), unused)

    def _ends(self, options: Options) -> tuple[int, int]:
        if options.columns is not None:
            tail, head = (find_name(column, self.names) for column in options.columns)
            return tail, head
        if self.named and (named := end_columns(self.names)):
            return named
        width, first = len(self.names), self.columns[0]
        numbered = self.named and _ROW_NUMBERS.fullmatch(simplified(self.names[0]))
        counted = (
            width > 2
            and self._counts_rows(0)
            and self._meet(1, 2) > max(self._meet(0, 1), 0.5)
        )
        skipped = width > 2 and (
            counted or not any(first) or bool(numbered and len(set(first)) == len(first))
        )
        ends = (1, 2) if skipped else (0, 1)
        if width > 1 and not options.bipartite:
            self._check_ends(*ends)
        return ends

    def _check_ends(self, tail: int, head: int) -> None:
        """Ends that nothing names must look like ends: their values recur, and meet."""
        n_rows, columns = len(self.columns[0]), range(min(len(self.names), 30))
        others = [c for c in columns if c not in (tail, head) and any(self.columns[c])]
        if self._meet(tail, head) > 0.1:
            texts = [
                c for c in others if not self._is_numeric(c) and self._meet(tail, c) > 0.5
            ]
            if len(texts) > 1 or (texts and not self.named):
                raise ValueError(
                    f"from {self.start} on, the rows look like an adjacency list; read it "
                    f"with {option('format', 'adjlist')}, or name the two ends, as in "
                    + option("columns", (tail + 1, head + 1))
                )
            return
        # Weights and classes meet ids by accident, and have fewer values than nodes do.
        varied = min(len(set(self.columns[end])) for end in (tail, head)) / 2
        pairs = [
            pair
            for pair in combinations(columns, 2)
            if self._meet(*pair) > 0.5
            and not self._is_like_weight(*pair, tail, head)
            and min(len(set(self.columns[c])) for c in pair) >= varied
        ]
        if pairs:
            better = max(pairs, key=lambda pair: len(set(self.columns[pair[0]])))
            times = not self.named and any(
                self._is_time(c) for c in columns if c not in better
            )
            raise ValueError(
                f"from {self.start} on, columns {better[0] + 1} and {better[1] + 1} look "
                "more "
                f"like the ends of edges than {tail + 1} and {head + 1} do; name the two "
                f"ends, as in {option('columns', (better[0] + 1, better[1] + 1))}"
                + f" with {option('weight', None)}"
                * times
            )
        if self.named and simplified(self.names[head]) == "weight":
            raise ValueError(
                f"column {head + 1} holds weights, so the edges lack an end; if it holds "
                f"nodes, say so with {option('columns', (tail + 1, head + 1))}"
            )
        once = any(len(set(self.columns[end])) == n_rows for end in (tail, head))
        if once and _FEWEST_ROWS <= n_rows < SAMPLE and not self._meet(tail, head):
            raise ValueError(
                f"this looks like a table of nodes, not of edges: columns {tail + 1} and "
                f"{head + 1} share no value, and one of them repeats none. Give the file "
                f"of edges, or insist with {option('columns', (tail + 1, head + 1))}"
            )

    def _is_like_weight(self, first: int, second: int, tail: int, head: int) -> bool:
        """Whether a later column meets an end only as small counts meet small ids."""
        recurring = all(
            2 * len(set(self.columns[c])) <= len(self.columns[c]) for c in (tail, head)
        )
        later = first in (tail, head) and second > head and self._is_numeric(second)
        return later and (
            first == tail
            or (recurring and not self._is_time(tail) and self._meet(first, second) < 0.7)
        )

    def _meet(self, first: int, second: int) -> float:
        """The share of the more varied column's values that are in the other too."""
        ours, theirs = (set(self.columns[column]) - _NO_VALUE for column in (first, second))
        return len(ours & theirs) / max(len(ours), len(theirs), 1)

    def _is_numeric(self, column: int) -> bool:
        cells = [cell for cell in self.columns[column] if cell][:1000]
        return 2 * sum(map(is_number, cells)) >= len(cells) > 0

    def _counts_rows(self, column: int) -> bool:
        cells = self.columns[column]
        counts = (list(map(str, range(start, start + len(cells)))) for start in (0, 1))
        return column == 0 and len(cells) >= _FEWEST_ROWS and list(cells) in counts

    def _is_time(self, column: int) -> bool:
        """Dates and Unix times, or whole numbers that rise through the file."""
        cells = self.columns[column]
        if all(map(_TIME.fullmatch, cells)):
            return True
        if len(set(cells)) < _FEWEST_ROWS or not all(map(str.isdecimal, cells)):
            return False
        return all(a <= b for a, b in pairwise(map(int, cells)))

    def _unnamed_weight(self, numeric: list[int]) -> int | None:
        if len(numeric) > 1 or any(map(self._is_time, numeric)):
            choices = [
                f"{option('weight', str(c + 1))} or "
                for c in numeric
                if not self._is_time(c)
            ]
            other = f"; if column {numeric[0] + 1} is no time, name it as the weight"
            raise ValueError(
                f"{self.start} has numbers that may be weights or times, and no header; "
                "choose "
                f"{''.join(choices[:1])}{option('weight', None)}{other * (not choices)}"
            )
        return next(iter(numeric), None)

    def _simple_names(self) -> list[str]:
        return list(map(simplified, self.names))

    def _kind(self) -> int | None:
        for column, name in enumerate(self._simple_names()):
            if (
                name in ("type", "tipo", "typ")
                and directions(self.columns[column][:1]) is not None
            ):
                return column
        return None


def directions(cells: Sequence[str]) -> Array | None:
    """Whether each edge is directed, if that is what the first of the cells says."""
    kinds = {cell: str(cell).casefold() for cell in set(cells)}
    if not (_DIRECTED.fullmatch(kinds[cells[0]]) or _UNDIRECTED.fullmatch(kinds[cells[0]])):
        return None
    directed = {cell: not _UNDIRECTED.fullmatch(kind) for cell, kind in kinds.items()}
    return np.fromiter((directed[cell or cells[0]] for cell in cells), bool, len(cells))
