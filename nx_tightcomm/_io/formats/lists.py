"""SIF, adjacency lists and LGL, and what all formats of one record a line share."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..records import Numbering, Options, Records, check_declared, find_weight
from ..tables.cells import cut
from ..tables.numbers import Weights


@dataclass
class Listing:
    """Records as they are gathered."""

    nodes: dict[str, str] = field(default_factory=dict)
    """The name for each number."""
    edges: list[tuple[str, str, str, int]] = field(default_factory=list)
    """Tail, head, weight and line."""

    def declare(self, count: int, line: int, text: str) -> None:
        check_declared(count, f"line {line}", len(text))
        self.nodes = {number: number for number in map(str, range(1, count + 1))}

    def add_named(self, tail: str, heads: list[str], line: int, weight: str = "") -> None:
        self.nodes.update((node, node) for node in (tail, *heads))
        self.edges += [(tail, head, weight, line) for head in heads]

    def node(self, token: str, line: int) -> str:
        number = token.lstrip("0")
        if number not in self.nodes:
            raise ValueError(
                f"line {line} has {token!r}, not a node from 1 to {len(self.nodes)}"
            )
        return number

    def add(self, cells: list[str], line: int) -> None:
        if len(cells) < 2:
            raise ValueError(f"line {line} does not name two nodes")
        weight = cells[2] if len(cells) > 2 else ""
        self.edges.append(
            (self.node(cells[0], line), self.node(cells[1], line), weight, line)
        )

    def records(self, name: str, directed: bool | None, options: Options) -> Records:
        numbering = Numbering(self.nodes)
        ends = numbering.of_edges(*([edge[end] for edge in self.edges] for end in (0, 1)))
        names = list(self.nodes.values())
        records = Records(name, names, ends, lambda i: f"line {self.edges[i][3]}", directed)
        cells = [edge[2] for edge in self.edges]
        if find_weight(options.weight, ["weight"] * any(cells)) is not None:
            records.weights = Weights(options.decimal, distances=options.distances).parse(
                cells, records.place
            )
            records.weight_name = "weight"
        return records


def read_sif(text: str, options: Options) -> Records:
    """Lines of a node, a relation and any number of other nodes."""
    listing, delimiter = Listing(), "\t" if "\t" in text else None
    for line, content in numbered_lines(text, "# "):
        cells = list(filter(None, map(str.strip, content.split(delimiter))))
        if len(cells) == 2:
            raise ValueError(f"line {line} has a node and a relation, but no second node")
        listing.add_named(cells[0], cells[2:], line)
    return listing.records("SIF", False, options)


def read_adjacency_list(text: str, options: Options) -> Records:
    """Lines of a node and its neighbours."""
    listing, table = Listing(), cut(text, options.delimiter)
    # networkx starts with the name of the program, after a # without a space.
    if text.startswith("#") and "\n# GMT" in text[:1000] and table.lines[:1] == [1]:
        table.skip([0])
    for line, row in zip(table.lines, table.rows, strict=True):
        if len(row) > 1 and row[1].startswith("{"):
            raise ValueError(f"line {line} is of a multiline adjacency list")
        listing.add_named(row[0], list(filter(None, row[1:])), line)
    records = listing.records("adjacency list", None, options)
    records.skipped = sorted(table.skipped)
    return records


def read_lgl(text: str, options: Options) -> Records:
    """A line "# node", then one for each of its neighbours, perhaps with a weight."""
    listing, tail = Listing(), None
    for line, content in numbered_lines(text, "\0"):
        cells = content.split()
        if cells[0] == "#" and len(cells) == 2:
            listing.add_named(tail := cells[1], [], line)
        elif tail is None or len(cells) > 2:
            raise ValueError(
                f"line {line} is not LGL: a node after #, or a neighbour and a weight"
            )
        else:
            listing.add_named(tail, cells[:1], line, "".join(cells[1:]))
    return listing.records("LGL", False, options)


def numbered_lines(text: str, comment: str | tuple[str, ...]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith(comment):
            yield number, line


def whole_numbers(cells: list[str], how_many: int, line: int) -> list[int]:
    if len(cells) != how_many or not all(map(str.isdecimal, cells)):
        raise ValueError(f"line {line} must give the size of the graph in whole numbers")
    return list(map(int, cells))
