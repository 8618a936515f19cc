"""GUESS's format, which Gephi writes."""

import csv
import re

from ..records import Options, Records
from ..tables.attributes import Objects
from .lists import numbered_lines


def read_gdf(text: str, options: Options) -> Records:
    """A table of nodes after ``nodedef>``, and one of edges after ``edgedef>``."""
    objects, section, names = Objects("GDF"), "", [""]
    lines = [content for _, content in numbered_lines(text, "\0")]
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
