"""The command ``nx-tightcomm``: from a graph file to a table, a picture and a report."""

import argparse
import io
import logging
import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from .. import drawing
from .._api import (
    assess_communities,
    ccme_communities,
    community_levels,
    l0lap_communities,
    node_roles,
    tight_community_detection,
)
from .._checks.extras import require
from .._compute.trace import logger, step
from .._graph.entries import Entries
from .._graph.features import NamedColumns
from .._graph.tables import from_edges
from .._io.build import Edges
from .._io.formats.containers import STANDARD_STREAM
from .._io.reader import read_edges
from .._io.records import Options, Records
from .._io.writer import whole_or_nothing, write_result, write_table
from .._result import CommunityResult
from .._result.columns import columns_of
from .arguments import PROGRAM, check_destinations, parse, say
from .features import features_of
from .labels import groups_of, known_of, previous_of
from .summary import level_table, what_was_found, what_was_read

_METHODS: dict[str, Any] = {
    "tcd": tight_community_detection,
    "ccme": ccme_communities,
    "l0lap": l0lap_communities,
}
_LARGEST_DRAWN = 5000  # beyond this many nodes, the ordered matrix shows more
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = parse(arguments)
    # The report shows this and is passed on, so it names files and no folders.
    words = sys.argv[1:] if arguments is None else arguments
    args.command = shlex.join([PROGRAM, *map(_without_folder, words)])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), _steps_shown(args.verbose):
            warnings.showwarning = lambda message, *_: say("warning", message)
            _run(args)
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except (ValueError, ImportError, MemoryError) as error:
        say("error", str(error) or "out of memory")
        return 1
    except KeyboardInterrupt:
        say("error", "interrupted")
        return _INTERRUPTED
    return 0


@contextmanager
def _steps_shown(is_verbose: bool) -> Iterator[None]:
    """On standard error, and only while the command runs."""
    handler = logging.StreamHandler(sys.stderr)
    level = logger.level
    if is_verbose:
        logger.addHandler(handler)
        logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _without_folder(word: str) -> str:
    return re.sub(r"^(--[\w-]+=|-o)?.*[/\\](?=..)", r"\1", word)


def _run(args: argparse.Namespace) -> None:
    check_destinations(args)
    if args.plot:
        require("matplotlib.figure", "plot")
    options = Options(
        None if args.weight.lower() == "none" else args.weight,
        args.columns,
        args.header,
        args.delimiter,
        args.decimal,
        args.bipartite,
        args.format,
        args.encoding,
        args.distances,
        attributes=bool(args.output)
        and args.output.suffix.lower() in (".graphml", ".gexf"),
        node_attributes=bool(args.features or args.known or args.assess),
        sheet=args.sheet,
    )
    with step("reading"):
        edges = read_edges(args.file, options, args.directed, args.negative)
    lines, graph = list(what_was_read(args.file, edges)), from_edges(edges)
    features = None
    if args.features:
        features, matched = features_of(args.features, edges.records, args.encoding)
        lines.append(
            f"Features: {len(features):,}, matched for {matched:,} of {len(graph.nodes):,} "
            "nodes"
        )
    result, levels = _find(args, edges.records, graph, features)
    if features is not None and result.communities and not result.details["feature_weight"]:
        lines.append(
            "The features were not used: too little shows that neighbours share them"
        )
    lines += [*what_was_found(edges, result), *level_table(levels)]
    lines += _write(args, edges, graph, result, levels)
    print(
        "\n".join(lines),
        file=sys.stderr if args.output == STANDARD_STREAM else sys.stdout,
        flush=True,
    )


def _find(
    args: argparse.Namespace,
    records: Records,
    graph: Entries,
    features: NamedColumns | None,
) -> tuple[CommunityResult, list[CommunityResult]]:
    if args.assess:
        groups = groups_of(args.assess, records, args.encoding)
        assessed = assess_communities(
            graph, groups, independent=args.independent, seed=args.seed
        )
        assessed._call = args.command
        return assessed, []
    given = {
        "k": args.k,
        "min_size": args.min_size,
        "max_size": args.max_size,
        "features": features,
        "direction": args.direction,
        "known": args.known and known_of(args.known, records, args.encoding),
        "previous": args.previous and previous_of(args.previous, records, args.encoding),
    }
    options = {name: value for name, value in given.items() if value is not None}
    options |= {"seed": args.seed, "progress": sys.stderr.isatty()}
    if args.null_model != "auto":
        options["null_model"] = None if args.null_model == "none" else args.null_model
    levels = community_levels(graph, **options) if args.levels else []
    result = next((level for level in levels if level.details["default"]), None)
    if result is None:
        result = _METHODS[args.method](graph, refine=not args.no_refine, **options)
    for own in (result, *levels):
        own._call = args.command
    return result, levels


def _write(
    args: argparse.Namespace,
    edges: Edges,
    graph: Entries,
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
            large = len(result) > _LARGEST_DRAWN
            draw = drawing.draw_adjacency if large else drawing.draw_communities
            draw(graph, result, ax=figure.subplots())
            figure.savefig(draft(args.plot), dpi=150)
        if args.report:
            is_piped = args.file == STANDARD_STREAM
            title = None if is_piped else f"Communities in {args.file.name}"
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
