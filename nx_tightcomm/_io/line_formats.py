"""Line formats with a grammar: SIF, Pajek and Matrix Market.

networkx's Pajek reader merges nodes whose labels repeat, and neither it nor scipy's
Matrix Market reader can bound a declared size or name the line of every fault.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from .numbers import parse_weights
from .records import Options, Records, declared_nodes, find_weight

_TOKEN = re.compile(r'"([^"]*)"|(\S+)')


@dataclass
class _Listing:
    """Records as they are gathered."""

    nodes: dict[str, str] = field(default_factory=dict)
    """The name for each number."""
    edges: list[tuple[str, str, str, int]] = field(default_factory=list)
    """Tail, head, weight and line."""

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
        tails = [self.nodes[edge[0]] for edge in self.edges]
        heads = [self.nodes[edge[1]] for edge in self.edges]
        records = Records(
            name, tails, heads, lambda i: f"line {self.edges[i][3]}", directed
        )
        records.nodes = {node: {} for node in self.nodes.values()}
        cells = [edge[2] for edge in self.edges]
        if find_weight(options.weight, ["weight"] * any(cells)) is not None:
            records.weights = parse_weights(cells, records.place, options.decimal)
            records.weight_name = "weight"
        return records


def read_sif(text: str, options: Options) -> Records:
    """Lines of a node, a relation and any number of other nodes."""
    listing, delimiter = _Listing(), "\t" if "\t" in text else None
    for line, content in _lines(text, "# "):
        cells = list(filter(None, map(str.strip, content.split(delimiter))))
        if len(cells) == 2:
            raise ValueError(f"line {line} has a node and a relation, but no second node")
        listing.nodes.update((node, node) for node in cells[:1] + cells[2:])
        listing.edges += [(cells[0], other, "", line) for other in cells[2:]]
    return listing.records("SIF", False, options)


def read_pajek(text: str, options: Options) -> Records:
    """Vertices, then edges or arcs as pairs, as lists or as a matrix."""
    listing, section, mirrored, row = _Listing(), "", [], 0
    labels: dict[str, str] = {}
    directed = False
    for line, content in _lines(text, "%"):
        cells = [quoted or bare for quoted, bare in _TOKEN.findall(content)]
        before = len(listing.edges)
        if content.startswith("*"):
            section, row = cells[0].lower(), 0
            if section == "*vertices":
                if listing.nodes:
                    raise ValueError(f"line {line} starts a second list of vertices")
                numbers = declared_nodes(_counts(cells[1:2], 1, line)[0], f"line {line}")
                listing.nodes = {number: number for number in numbers}
        elif section == "*vertices":
            labels[listing.node(cells[0], line)] = cells[min(1, len(cells) - 1)]
        elif section in ("*edges", "*arcs"):
            listing.add(cells[:2] if cells[2:3] and cells[2].isalpha() else cells, line)
        elif section in ("*edgeslist", "*arcslist"):
            for other in cells[1:]:
                listing.add([cells[0], other], line)
        elif section == "*matrix":
            row += 1
            for column, cell in enumerate(cells, 1):
                if cell.strip("0."):
                    listing.add([str(row), str(column), cell], line)
        else:
            raise ValueError(
                f"line {line} is in no Pajek section that holds vertices or edges"
            )
        if section.startswith("*edges"):
            mirrored += [(h, t, w, at) for t, h, w, at in listing.edges[before:] if h != t]
        else:
            directed |= len(listing.edges) > before
    listing.edges += mirrored * directed  # among arcs, an edge runs both ways
    names = listing.nodes | labels
    if len(set(names.values()) - {""}) == len(names):
        listing.nodes = names
    return listing.records("Pajek", directed, options)


def read_matrix_market(text: str, options: Options) -> Records:
    """A square matrix, sparse or dense. Its nodes are numbered from 1."""
    banner = text.lstrip().partition("\n")[0].lower().split()
    if not (
        len(banner) == 5
        and banner[2] in ("coordinate", "array")
        and banner[3] in ("real", "double", "integer", "pattern")
        and banner[4] in ("general", "symmetric")
    ):
        raise ValueError(
            "line 1 must declare a real, integer or pattern matrix, general or symmetric"
        )
    sparse, symmetric = banner[2] == "coordinate", banner[4] == "symmetric"
    lines = _lines(text, "%")
    line, content = next(lines, (1, ""))
    n, n_columns, *listed = _counts(content.split(), 2 + sparse, line)
    if n != n_columns:
        raise ValueError(
            f"line {line} declares {n} rows and {n_columns} columns; it must be square"
        )
    entries = list(lines)
    expected = listed[0] if sparse else n * (n + 1) // 2 if symmetric else n * n
    if len(entries) != expected:
        raise ValueError(
            f"line {line} declares {expected} entries, but {len(entries)} follow"
        )
    numbers = declared_nodes(n, f"line {line}")
    listing = _Listing({number: number for number in numbers})
    if sparse:
        for line, content in entries:
            listing.add(content.split(), line)
    else:
        places = (p for p in product(range(n), repeat=2) if p[1] >= p[0] or not symmetric)
        for (column, row), (line, content) in zip(places, entries, strict=True):
            if content.lower().partition("e")[0].strip("0.+-"):
                listing.add([numbers[row], numbers[column], content], line)
    cells = {edge[:3] for edge in listing.edges}
    directed = not symmetric and any((h, t, w) not in cells for t, h, w in cells)
    return listing.records("Matrix Market", directed, options)


def _lines(text: str, comment: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith(comment):
            yield number, line


def _counts(cells: list[str], how_many: int, line: int) -> list[int]:
    if len(cells) != how_many or not all(map(str.isdecimal, cells)):
        raise ValueError(f"line {line} must give the size of the graph in whole numbers")
    return list(map(int, cells))
