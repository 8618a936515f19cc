"""Pajek. networkx's reader merges nodes whose labels repeat."""

import re

import numpy as np

from ..records import Options, Records
from .lists import Listing, numbered_lines, whole_numbers

_TOKEN = re.compile(r'"([^"]*)"|(\S+)')
_OF_INFOMAP = ("*links", "*bipartite")
_NO_GRAPH = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: str, options: Options) -> Records:
    """Vertices, then edges or arcs as pairs, as lists or as a matrix."""
    listing, section, row, first_side = Listing(), "", 0, 0
    labels: dict[str, str] = {}
    arcs: list[bool] = []
    skipped, counted = [], [""]
    for line, content in numbered_lines(text, ("%", "#")):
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
                if counted := cells[1:2]:
                    listing.declare(whole_numbers(counted, 1, line)[0], line, text)
                first_side = int(cells[2]) if cells[2:] and cells[2].isdecimal() else 0
            elif section in _NO_GRAPH:
                skipped.append(line)
        elif section == "*vertices":
            if not counted and cells[0].isdecimal():
                listing.nodes[cells[0].lstrip("0")] = cells[0]
            labels[listing.node(cells[0], line)] = cells[min(1, len(cells) - 1)]
        elif section in ("*edges", "*arcs", *_OF_INFOMAP):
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
        "Pajek", any(arcs) or (None if section in _OF_INFOMAP else False), options
    )
    records.both_ways, records.skipped = (
        ~np.array(arcs, dtype=bool) if any(arcs) else None,
        skipped,
    )
    return records
