"""The files that the command writes."""

import argparse
import io
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .. import drawing
from .._api import node_roles
from .._checks.extras import require
from .._io.build import Edges
from .._io.formats.containers import STANDARD_STREAM
from .._io.writer import whole_or_nothing, write_result, write_table
from .._result import CommunityResult
from .._result.columns import columns_of

_LARGEST_DRAWN = 5000  # beyond this many nodes, the ordered matrix shows more


def write(
    args: argparse.Namespace,
    edges: Edges,
    graph: Any,
    result: CommunityResult,
    levels: list[CommunityResult],
) -> list[str]:
    """Write all the files or none, and say what was done."""
    renamed, piped = {}, args.output == STANDARD_STREAM
    columns: dict[str, Any] = columns_of(result, levels) if args.output else {}
    if args.roles:
        for roles in node_roles(graph, result).values():
            for name, value in roles.items():
                columns.setdefault(name, []).append(value)
    with ExitStack() as drafts:

        def draft(path: Path) -> Path:
            return drafts.enter_context(whole_or_nothing(path))

        if args.output and not piped:
            renamed = write_result(edges, result, levels, columns, draft(args.output))
        if args.plot:
            figure = require("matplotlib.figure", "plot").Figure(
                (9, 7), layout="constrained"
            )
            as_matrix = args.correlate or len(result) > _LARGEST_DRAWN
            draw = drawing.draw_adjacency if as_matrix else drawing.draw_communities
            draw(graph, result, ax=figure.subplots())
            figure.savefig(draft(args.plot), dpi=150)
        if args.report:
            is_piped = args.file == STANDARD_STREAM
            found = "Modules" if args.correlate else "Communities"
            title = None if is_piped else f"{found} in {args.file.name}"
            drawing.write_report(graph, levels or result, draft(args.report), title=title)
    if piped:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        write_table(result, columns, sys.stdout)
        sys.stdout.flush()
    files = [
        path
        for path in (args.output, args.plot, args.report)
        if path not in (None, STANDARD_STREAM)
    ]
    return [
        *(f"Your attribute {old!r} is kept as {new!r}" for old, new in renamed.items()),
        *(f"Wrote {path}" for path in files),
    ]
