"""The files that the command writes."""

import argparse
import io
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .. import drawing
from .._api import node_roles
from .._checks.extras import require
from .._io.build import Edges
from .._io.formats.containers import STANDARD_STREAM
from .._io.records import Records
from .._io.writer import (
    whole_or_nothing,
    write_profiles,
    write_result,
    write_series,
    write_table,
)
from .._result import CommunityResult
from .._result.columns import columns_of, columns_through_time

_LARGEST_DRAWN = 5000  # beyond this many nodes, the ordered matrix shows more


def write(
    args: argparse.Namespace,
    edges: Edges,
    graph: Any,
    result: CommunityResult,
    levels: list[CommunityResult],
) -> list[str]:
    """Write all the files or none, and say what was done."""
    columns: dict[str, Any] = columns_of(result, levels) if args.output else {}
    if args.roles:
        for roles in node_roles(graph, result).values():
            for name, value in roles.items():
                columns.setdefault(name, []).append(value)
    renamed = {}

    def save(path: Path) -> None:
        renamed.update(write_result(edges, result, levels, columns, path))

    as_matrix = args.correlate or len(result) > _LARGEST_DRAWN
    draw = drawing.draw_adjacency if as_matrix else drawing.draw_communities
    done = _write_all(args, save, partial(draw, graph, result), graph, levels or result)
    if args.output == STANDARD_STREAM:
        _pipe(list(result), columns)
    return [
        *(f"Your attribute {old!r} is kept as {new!r}" for old, new in renamed.items()),
        *done,
    ]


def write_snapshots(
    args: argparse.Namespace, graphs: dict[str, Any], results: dict[str, CommunityResult]
) -> list[str]:
    """The same through time."""
    save = partial(write_series, results)
    done = _write_all(args, save, partial(drawing.draw_snapshots, results), graphs, results)
    if args.output == STANDARD_STREAM:
        _pipe(*columns_through_time(results))
    return done


def _write_all(
    args: argparse.Namespace,
    save: Callable[[Path], None],
    draw: Callable[[Any], Any],
    graph: Any,
    reported: Any,
) -> list[str]:
    """``save`` takes the path of the result, and ``draw`` the axes of the picture."""
    files = [
        own
        for own in (args.output, args.profiles, args.plot, args.report)
        if own not in (None, STANDARD_STREAM)
    ]
    with ExitStack() as stack:
        draft = {path: stack.enter_context(whole_or_nothing(path)) for path in files}
        if args.output in draft:
            save(draft[args.output])
        if args.profiles:
            write_profiles(reported, draft[args.profiles])
        if args.plot:
            figure = require("matplotlib.figure", "plot").Figure(
                (9, 7), layout="constrained"
            )
            draw(figure.subplots())
            figure.savefig(draft[args.plot], dpi=150)
        if args.report:
            found = "Modules" if args.correlate else "Communities"
            title = None if args.file == STANDARD_STREAM else f"{found} in {args.file.name}"
            drawing.write_report(graph, reported, draft[args.report], title=title)
    return [f"Wrote {path}" for path in files]


def _pipe(nodes: list[Any], columns: dict[str, Any]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    write_table(nodes, columns, sys.stdout)
    sys.stdout.flush()


def edges_of(result: CommunityResult) -> Edges:
    """The graph that the method has made from a table or from layers."""
    assert result._links is not None
    tails, heads, weights = result._links
    ends = np.column_stack([tails, heads])
    records = Records("table", list(result), ends, str)
    return Edges(records, ends, weights.astype(float), np.arange(len(ends)), directed=False)
