"""Line formats with a grammar: SIF, adjacency lists, LGL, GDF, Pajek and Matrix Market.

networkx's Pajek reader merges nodes whose labels repeat, and neither it nor scipy's
Matrix Market reader can bound a declared size or name the line of every fault.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from .attributes import Objects
from .cells import cut
from .numbers import Weights
from .records import Numbering, Options, Records, check_declared, find_weight, option

_TOKEN = re.compile(r'"([^"]*)"|(\S+)')
_NO_GRAPH = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


@dataclass
class _Listing:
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
            records.weights = Weights(options.decimal).parse(cells, records.place)
            records.weight_name = "weight"
        return records


def read_sif(text: str, options: Options) -> Records:
    """Lines of a node, a relation and any number of other nodes."""
    listing, delimiter = _Listing(), "\t" if "\t" in text else None
    for line, content in _lines(text, "# "):
        cells = list(filter(None, map(str.strip, content.split(delimiter))))
        if len(cells) == 2:
            raise ValueError(f"line {line} has a node and a relation, but no second node")
        listing.add_named(cells[0], cells[2:], line)
    return listing.records("SIF", False, options)


def read_adjacency_list(text: str, options: Options) -> Records:
    """Lines of a node and its neighbours."""
    listing, table = _Listing(), cut(text, options.delimiter)
    # networkx starts with the name of the program, after a # without a space.
    table.skip(
        [0]
        * (
            bool(table.rows)
            and "\n# GMT" in text[:1000]
            and text.startswith("#")
            and table.lines[0] == 1
        )
    )
    for line, row in zip(table.lines, table.rows, strict=True):
        listing.add_named(row[0], list(filter(None, row[1:])), line)
    records = listing.records("adjacency list", None, options)
    records.skipped = sorted(table.skipped)
    return records


def read_lgl(text: str, options: Options) -> Records:
    """A line "# node", then one for each of its neighbours, perhaps with a weight."""
    listing, tail = _Listing(), None
    for line, content in _lines(text, "\0"):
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


def read_gdf(text: str, options: Options) -> Records:
    """A table of nodes after ``nodedef>``, and one of edges after ``edgedef>``."""
    objects, section, names = Objects("GDF"), "", [""]
    lines = [content for _, content in _lines(text, "\0")]
    for line in lines:
        quote = "'" if re.search(r"(^|,)'", line) else '"'
        if line.lower().startswith(("nodedef>", "edgedef>")):
            section, names = (
                line[:4].lower(),
                [c.split()[0] for c in line[8:].split(",") if c.strip()],
            )
            continue
        cells = [cell.strip() for cell in next(csv.reader([line], quotechar=quote))]
        if not 1 + (section == "edge") <= len(cells) <= len(names):
            raise ValueError(f"the GDF row {line!r} does not fit its header")
        own = dict(zip(names, cells, strict=False))
        if section == "edge":
            directed = own.pop("directed", "").lower() == "true"
            objects.edges.append((own.pop(names[0]), own.pop(names[1]), own, directed))
        else:
            objects.nodes[own.pop(names[0])] = own
    return objects.records(options)


def read_pajek(text: str, options: Options) -> Records:
    """Vertices, then edges or arcs as pairs, as lists or as a matrix."""
    listing, section, row, first_side = _Listing(), "", 0, 0
    labels: dict[str, str] = {}
    arcs: list[bool] = []
    skipped = []
    for line, content in _lines(text, ("%", "#")):
        cells = [quoted or bare for quoted, bare in _TOKEN.findall(content)]
        if section in _NO_GRAPH and cells[0].lower() != "*network":
            skipped.append(line)  # a project file goes on with values for the vertices
        elif content.startswith("*"):
            section, row = cells[0].lower(), 0
            if section == "*vertices":
                if listing.nodes:
                    raise ValueError(
                        f"line {line} starts a second network; keep one in the file"
                    )
                listing.declare(_counts(cells[1:2], 1, line)[0], line, text)
                first_side = int(cells[2]) if cells[2:] and cells[2].isdecimal() else 0
            elif section in _NO_GRAPH:
                skipped.append(line)
        elif section == "*vertices":
            labels[listing.node(cells[0], line)] = cells[min(1, len(cells) - 1)]
        elif section in ("*edges", "*arcs", "*links"):
            listing.add(cells[:2] if cells[2:3] and cells[2].isalpha() else cells, line)
        elif section in ("*edgeslist", "*arcslist"):
            for other in cells[1:]:
                listing.add([cells[0], other], line)
        elif section == "*matrix":  # of a two-mode network: one side by the other
            row += 1
            for column, cell in enumerate(cells, first_side + 1):
                if cell.strip("0."):
                    listing.add([str(row), str(column), cell], line)
        else:
            raise ValueError(
                f"line {line} is in no Pajek section that holds vertices or edges"
            )
        is_arc = section.startswith("*arcs") or (section == "*matrix" and not first_side)
        arcs += [is_arc] * (len(listing.edges) - len(arcs))
    names = listing.nodes | labels
    if len(set(names.values()) - {""}) == len(names):
        listing.nodes = names
    # Infomap's links have a direction only if its user says so.
    records = listing.records(
        "Pajek", any(arcs) or (None if section == "*links" else False), options
    )
    records.both_ways, records.skipped = (
        ~np.array(arcs, dtype=bool) if any(arcs) else None,
        skipped,
    )
    return records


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
    entries = list(lines)
    remark = re.search(r"^%\s*(\d+\s+\d+\s+\d+)\s*$", text[:10_000], re.MULTILINE)
    if sparse and remark and remark[1].split()[2] == str(len(entries)):
        line, content = 2, remark[1]  # as the Network Repository has the size
    else:
        line, content = entries.pop(0) if entries else (1, "")
    n, n_columns, *listed = _counts(content.split(), 2 + sparse, line)
    if n != n_columns and not (options.bipartite and sparse):
        raise ValueError(
            f"line {line} declares {n} rows and {n_columns} columns; it must be square, "
            f"unless they are two kinds of node: {option('bipartite', True)}"
        )
    expected = listed[0] if sparse else n * (n + 1) // 2 if symmetric else n * n
    if len(entries) != expected:
        raise ValueError(
            f"line {line} declares {expected} entries, but {len(entries)} follow"
        )
    listing = _Listing()
    listing.declare(max(n, n_columns), line, text)
    if sparse:
        for line, content in entries:
            listing.add(content.split(), line)
    else:
        places = (p for p in product(range(n), repeat=2) if p[1] >= p[0] or not symmetric)
        for (column, row), (line, content) in zip(places, entries, strict=True):
            if content.lower().partition("e")[0].strip("0.+-"):
                listing.add([str(row + 1), str(column + 1), content], line)
    cells = {edge[:3] for edge in listing.edges}
    directed = not symmetric and any((h, t, w) not in cells for t, h, w in cells)
    records = listing.records("Matrix Market", directed, options)
    records.two_sided = bool(options.bipartite)
    return records


def _lines(text: str, comment: str | tuple[str, ...]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith(comment):
            yield number, line


def _counts(cells: list[str], how_many: int, line: int) -> list[int]:
    if len(cells) != how_many or not all(map(str.isdecimal, cells)):
        raise ValueError(f"line {line} must give the size of the graph in whole numbers")
    return list(map(int, cells))
