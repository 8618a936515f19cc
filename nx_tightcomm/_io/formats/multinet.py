"""multinet's .mpx: sections of layers, actors, vertices and edges."""

import csv
import re

import numpy as np

from ..records import Options, Records, find_weight, replace_weight
from .lists import Listing, numbered_lines

SIGNATURE = (
    r"(?m)^#(TYPE( multi\w+)?|LAYERS|ACTORS|(ACTOR|VERTEX|NODE|EDGE) ATTRIBUTES)[ \t]*$"
)
_HEADING = re.compile(
    r"(?i)#\s*(TYPE|VERSION|LAYERS|ACTORS|VERTICES|NODES|EDGES|\w+ ATTRIBUTES)[\s,#]*"
)
"""Any other line that starts with # names an actor, or is a remark."""
_KINDS_OF_LAYER = ("DIRECTED", "UNDIRECTED", "LOOPS", "NO LOOPS")


def read_mpx(text: str, options: Options) -> Records:
    """An edge is actor, actor, layer; in a multilayer file, actor, layer, actor, layer."""
    sections = _sections(text)
    is_multilayer = any(
        cells[0].lower() == "multilayer" for _, cells in sections.get("TYPE", [])
    )
    width = 4 if is_multilayer else 3
    listing = Listing()
    for name in ("ACTORS", "VERTICES", "NODES"):
        for line, cells in sections.get(name, []):
            listing.add_named(cells[0], [], line)

    layers: list[tuple[str, str]] = []
    attributes = [cells for _, cells in sections.get("EDGE ATTRIBUTES", [])]
    weight_name = _weight(attributes, options)
    for line, cells in sections.get("EDGES", []):
        if len(cells) < width:
            raise ValueError(f"line {line} does not name two actors and their layer")
        head = cells[2] if is_multilayer else cells[1]
        layers.append((cells[1], cells[3]) if is_multilayer else (cells[2], cells[2]))
        # A layer's own attributes come before those of all layers.
        names = [own[1] for own in attributes if len(own) == 3 and own[0] == layers[-1][0]]
        names += [own[0] for own in attributes if len(own) == 2]
        weight = dict(zip(names, cells[width:], strict=False)).get(weight_name, "")
        listing.add_named(cells[0], [head], line, "" if weight == "NA" else weight)

    records = listing.records("multinet", False, replace_weight(options))
    is_directed = {
        cells[0]: "DIRECTED" in map(str.upper, cells[1:])
        for _, cells in sections.get("LAYERS", [])
        if cells[1:] and (cells[1].upper() in _KINDS_OF_LAYER or cells[0] == cells[1])
    }
    both_ways = np.array([not is_directed.get(own) for own, _ in layers], dtype=bool)
    if not both_ways.all():
        records.directed, records.both_ways = True, both_ways
    return records.with_layers((own for own, _ in layers), (own for _, own in layers))


def _sections(text: str) -> dict[str, list[tuple[int, list[str]]]]:
    """The rows of each section, with their lines. Rows before any heading are edges."""
    sections: dict[str, list[tuple[int, list[str]]]] = {}
    section = "EDGES"
    for line, content in numbered_lines(text, "--"):
        if content.upper().startswith("#TYPE "):
            sections["TYPE"] = [(line, content.split()[1:])]
        elif heading := _HEADING.fullmatch(content):
            section = heading[1].upper()
        elif not content.upper().startswith(("# ", "#VERSION ")):
            cells = [cell.strip() for cell in next(csv.reader([content]))]
            sections.setdefault(section, []).append((line, cells))
    return sections


def _weight(attributes: list[list[str]], options: Options) -> str:
    """The name of the attribute that holds the weights; empty if there is none."""
    names = [own[-2] for own in attributes if len(own) > 1]
    place = find_weight(options.weight, names)
    return "" if place is None else names[place]
