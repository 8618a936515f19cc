"""Matrix Market. scipy's reader bounds no declared size, and names no faulty line."""

import re
from itertools import product

from ..records import Options, Records, option
from .lists import Listing, numbered_lines, whole_numbers


def read_matrix_market(text: str, options: Options) -> Records:
    """A square matrix, sparse or dense. Its nodes are numbered from 1."""
    banner = text.lstrip().partition("\n")[0].lower().split()
    if not (
        len(banner) == 5
        and banner[2] in ("coordinate", "array")
        and banner[3] in ("real", "double", "integer", "unsigned-integer", "pattern")
        and banner[4] in ("general", "symmetric")
    ):
        raise ValueError(
            "line 1 must declare a real, integer or pattern matrix, general or symmetric"
        )
    sparse, symmetric = banner[2] == "coordinate", banner[4] == "symmetric"
    lines = numbered_lines(text, "%")
    entries = list(lines)
    remark = re.search(r"^%\s*(\d+\s+\d+\s+\d+)\s*$", text[:10_000], re.MULTILINE)
    if sparse and remark and remark[1].split()[2] == str(len(entries)):
        line, content = 2, remark[1]  # as the Network Repository has the size
    else:
        line, content = entries.pop(0) if entries else (1, "")
    n, n_columns, *listed = whole_numbers(content.split(), 2 + sparse, line)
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
    listing = Listing()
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
