"""A table with a row for each edge."""

from collections import defaultdict
from itertools import compress
from typing import Any

import numpy as np

from ..._checks.memory import check_memory
from ..._checks.values import as_text, is_numeric, simplified
from ..._compute.types import Array
from ..records import NODE_BYTES, Numbering, Options, Records, doubt
from .cells import advice_on_delimiter
from .columns import choose_roles, directions
from .header import PARENT
from .numbers import Weights, is_number
from .signs import apply_signs
from .table import TOTAL, Table, listed


class EdgeRows:
    """The records of a table, gathered piece by piece. The first decides how."""

    def __init__(self, head: Table, options: Options, weight_first: bool = False) -> None:
        if len(head.columns) < 2 or not len(head.lines):
            raise ValueError("the table lists no edges; it needs a column for each end")
        self.head, self.roles = head, choose_roles(head, options, weight_first)
        self.numbering, self.weights = (
            Numbering(),
            Weights(options.decimal, head.usual_mark, options.distances),
        )
        self.ends: list[Array] = []
        self.lines: list[Array] = []
        self.values: list[Array] = []
        self.others: dict[int, list[Any]] = defaultdict(list)
        self.skipped: list[int] = []
        wanted = range(len(head.columns)) if options.attributes else ()
        read = (self.roles.kind, self.roles.signs, *self.roles.layers)
        self.kept = {*wanted, *(c for c in read if c is not None)} - set(self.roles.ends)
        self._wants_attributes = options.attributes
        if set(self.roles.layers) & set(self.roles.ends):
            raise ValueError("one column cannot hold both the layers and an end")

    def add(self, columns: list[Any], lines: Array) -> None:
        """Add rows, apart from those that are known to be no edges."""
        ends = self._ends(columns)
        try:
            empty = {name for end in ends for name in set(end) if not as_text(name)}
        except TypeError as error:
            raise ValueError(f"a cell that should name a node cannot: {error}") from None
        if empty:
            whole = np.array([all(map(as_text, pair)) for pair in zip(*ends, strict=True)])
            for row in np.flatnonzero(~whole).tolist():
                self._skip([as_text(column[row]) for column in columns], int(lines[row]))
            columns = [list(compress(listed(column), whole)) for column in columns]
            ends, lines = self._ends(columns), lines[whole]
        self.ends.append(self.numbering.of_edges(*ends))
        self.lines.append(lines)
        if self.roles.weight is not None:
            self.values.append(self.parsed(columns[self.roles.weight], lines))
        for column in self.kept:
            self.others[column] += listed(columns[column])

    def parsed(self, cells: Any, lines: Array) -> Array:
        """The weights in these cells."""
        name = self.head.names[self.roles.weight or 0]
        return self.weights.parse(cells, lambda i: f"{self.head.unit} {lines[i]}", name)

    def records(self, format: str) -> Records:
        """All that was added."""
        roles, names, unit = self.roles, self.head.names, self.head.unit
        nodes, lines = self.numbering.names, np.concatenate(self.lines)
        check_memory(NODE_BYTES * len(nodes), f"a graph of {len(nodes):,} nodes")
        ends = np.concatenate(self.ends)
        records = Records(format, nodes, ends, lambda i: f"{unit} {lines[i]}")
        records.unused, records.two_sided = roles.unused, roles.two_sided
        records.skipped = sorted(self.skipped)
        if roles.weight is not None:
            records.weights = np.concatenate(self.values)
            records.weight_name = names[roles.weight]
            if roles.guessed and unit == "row":
                records.drop_keys()
        if roles.kind is not None:
            directed = directions(self.others.pop(roles.kind))
            records.directed, records.both_ways = bool(directed.any()), ~directed
        if roles.signs is not None:
            apply_signs(records, self.others[roles.signs], names[roles.signs])
        if self._wants_attributes:
            records.edge_data = {
                names[c]: v for c, v in sorted(self.others.items()) if names[c]
            }
        if len(roles.layers) == 1:
            records.layer_column = names[roles.layers[0]]
            records.layer_order = self.head.orders.get(records.layer_column)
        if roles.layers:
            return records.with_layers(*(self.others[c] for c in roles.layers))
        return records

    def _ends(self, columns: list[Any]) -> list[Any]:
        """A number at one end and its spelling at the other are one node."""
        own = [columns[end] for end in self.roles.ends]
        ends = list(map(listed, own))
        if is_numeric(own[0]) != is_numeric(own[1]) and not self.roles.two_sided:
            words = int(is_numeric(own[0]))
            number = {as_text(name): name for name in set(ends[1 - words])}
            if any(isinstance(name, str) and name in number for name in ends[words]):
                doubt("a number and the same digits as text are one node", bipartite=True)
                ends[words] = [number.get(name, name) for name in ends[words]]
        return ends

    def _skip(self, cells: list[str], line: int) -> None:
        """A row without two ends may be a sum or, as in Neo4j or at a root, a node."""
        is_sum = any(map(TOTAL.fullmatch, cells)) and any(map(is_number, cells))
        is_node = "labels" in map(simplified, self.head.names)
        child, parent = self.roles.ends
        is_root = bool(
            cells[child] and PARENT.fullmatch(simplified(self.head.names[parent]))
        )
        if not (
            is_sum
            or is_root
            or (is_node and not any(cells[end] for end in self.roles.ends))
        ):
            advice = advice_on_delimiter(cells) if self.head.unit == "line" else ""
            raise ValueError(
                f"{self.head.unit} {line} does not name two nodes; mend it{advice}"
            )
        self.skipped.append(line)
