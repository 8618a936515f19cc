"""Pajek, with its relations, and Infomap's dialect of it, with its layers.

networkx's reader merges nodes whose labels repeat.
"""

import re
from itertools import takewhile

import numpy as np

from ..records import Options, Records
from .lists import Listing, numbered_lines, whole_numbers

SIGNATURE = (
    r"(?im)^[ \t]*\*(vertices(\s+\d|[ \t]*$)|(multilayer|multiplex|intra|links)[ \t]*$)"
)
_TOKEN = re.compile(r'"([^"]*)"|(\S+)')
_RELATION = re.compile(r'\*\w+\s*:\s*(\d+)\s*(?:"([^"]*)"|(\S+))?')
_OF_LAYERS = ("*multilayer", "*multiplex", "*intra", "*inter")
_OF_INFOMAP = ("*links", "*bipartite", *_OF_LAYERS)
_NO_GRAPH = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: str, options: Options) -> Records:
    """Vertices, then edges or arcs as pairs, as lists or as a matrix."""
    file = _File(text)
    for line, content in numbered_lines(text, ("%", "#")):
        cells = [quoted or bare for quoted, bare in _TOKEN.findall(content)]
        if file.section in _NO_GRAPH and cells[0].lower() != "*network":
            file.skipped.append(line)  # a project file goes on with values for the vertices
        elif content.startswith("*"):
            file.open_section(content, cells, line)
        else:
            file.add_row(cells, line)
    return file.records(options)


class _File:
    """What has been read so far."""

    def __init__(self, text: str) -> None:
        self.section = ""
        self.skipped: list[int] = []
        self._text = text
        self._listing = Listing()
        self._labels: dict[str, str] = {}
        self._count: int | None = None
        self._first_side = 0
        self._matrix_row = 0
        self._relation = "0"
        self._name_of_relation: dict[str, str] = {}
        self._arcs: list[bool] = []
        self._layers: list[tuple[str, str]] = []

    def open_section(self, content: str, cells: list[str], line: int) -> None:
        self.section = cells[0].lower().partition(":")[0]
        self._matrix_row = 0
        self._relation = "0"
        if relation := _RELATION.match(content):
            self._relation = relation[1]
            if name := relation[2] or relation[3]:
                self._name_of_relation[relation[1]] = name
        if self.section in _NO_GRAPH:
            self.skipped.append(line)
        elif self.section == "*vertices":
            if self._listing.nodes:
                raise ValueError(
                    f"line {line} starts a second network; keep one in the file"
                )
            if cells[1:]:
                self._count = whole_numbers(cells[1:2], 1, line)[0]
                self._listing.declare(self._count, line, self._text)
            self._first_side = int(cells[2]) if cells[2:] and cells[2].isdecimal() else 0

    def add_row(self, cells: list[str], line: int) -> None:
        layers = self._relation, self._relation
        if self.section != "*vertices":  # Infomap allows a comment after a link
            cells = list(takewhile(lambda cell: not cell.startswith("#"), cells)) or cells
        if self.section == "*vertices":
            self._add_vertex(cells, line)
        elif self.section in _OF_LAYERS:
            layers = self._add_layered(cells, line)
        else:
            if re.fullmatch(r"\d+:", cells[0]) and cells[1:]:
                layers = cells[0][:-1], cells[0][:-1]
                cells = cells[1:]
            self._add_edges(cells, line)
        n_new = len(self._listing.edges) - len(self._arcs)
        is_matrix = self.section == "*matrix" and not self._first_side
        self._arcs += [is_matrix or self.section.startswith("*arcs")] * n_new
        self._layers += [layers] * n_new

    def records(self, options: Options) -> Records:
        listing = self._listing
        self._drop_spare_numbers()
        names = listing.nodes | self._labels
        if len(set(names.values()) - {""}) == len(names):
            listing.nodes = names
        has_arcs = any(self._arcs)
        # Infomap's links have a direction only if its user says so.
        directed = has_arcs or (None if self.section in _OF_INFOMAP else False)
        records = listing.records("Pajek", directed, options)
        records.both_ways = ~np.array(self._arcs, dtype=bool) if has_arcs else None
        records.skipped = self.skipped
        if set(self._layers) <= {("0", "0")} and self.section not in _OF_LAYERS:
            return records
        name_of = self._name_of_relation
        if len(set(name_of.values())) < len(name_of):
            name_of = {}
        sides = zip(*self._layers, strict=True)
        return records.with_layers(
            *([name_of.get(own, own) for own in side] for side in sides)
        )

    def _admit(self, ids: list[str]) -> None:
        """Infomap's ids need not run from 1 to the count: they may have gaps, or be 0."""
        for own in filter(str.isdecimal, ids):
            self._listing.nodes.setdefault(own.lstrip("0"), own)

    def _drop_spare_numbers(self) -> None:
        """Other ids have taken the places of the highest numbers that nothing names."""
        nodes = self._listing.nodes
        if self._count is None or len(nodes) == self._count:
            return
        named = {*self._labels, *(end for edge in self._listing.edges for end in edge[:2])}
        spare = [own for own in reversed(nodes) if own not in named]
        for own in spare[: len(nodes) - self._count]:
            del nodes[own]
        self._listing.nodes = {
            own: nodes[own] for own in sorted(nodes, key=lambda own: int(own or 0))
        }

    def _add_vertex(self, cells: list[str], line: int) -> None:
        self._admit(cells[:1])
        self._labels[self._listing.node(cells[0], line)] = cells[min(1, len(cells) - 1)]

    def _add_layered(self, cells: list[str], line: int) -> tuple[str, str]:
        """Returns the layers of the two ends."""
        if len(cells) < (3 if self.section in ("*intra", "*inter") else 4):
            raise ValueError(f"line {line} has too few cells for {self.section}")
        if self.section == "*intra":
            layers, edge = (cells[0], cells[0]), cells[1:]
        elif self.section == "*inter":
            layers, edge = (cells[0], cells[2]), [cells[1], cells[1], *cells[3:]]
        else:
            layers, edge = (cells[0], cells[2]), [cells[1], *cells[3:]]
        if self._count is None:
            self._listing.nodes |= {node.lstrip("0"): node for node in edge[:2]}
        self._admit(edge[:2])
        self._listing.add(edge, line)
        return layers

    def _add_edges(self, cells: list[str], line: int) -> None:
        listing = self._listing
        if self.section in ("*edges", "*arcs", *_OF_INFOMAP):
            if self.section in _OF_INFOMAP:
                self._admit(cells[:2])
            listing.add(cells[:2] if cells[2:3] and cells[2].isalpha() else cells, line)
        elif self.section in ("*edgeslist", "*arcslist"):
            for other in cells[1:]:
                listing.add([cells[0], other], line)
        elif self.section == "*matrix":  # of a two-mode network: one side by the other
            self._matrix_row += 1
            for column, cell in enumerate(cells, self._first_side + 1):
                if cell.strip("0."):
                    listing.add([str(self._matrix_row), str(column), cell], line)
        else:
            raise ValueError(
                f"line {line} is in no Pajek section that holds vertices or edges"
            )
