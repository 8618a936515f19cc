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
from contextlib import contextmanager
from typing import Any

from .._api import (
    assess_communities,
    ccme_communities,
    community_levels,
    l0lap_communities,
    tight_community_detection,
)
from .._checks.extras import require
from .._compute.trace import logger, step
from .._graph.entries import Entries
from .._graph.features import NamedColumns
from .._graph.tables import from_edges
from .._io.formats.containers import STANDARD_STREAM
from .._io.reader import read_edges
from .._io.records import Options, Records
from .._result import CommunityResult
from .arguments import PROGRAM, check_destinations, parse, say
from .features import features_of
from .labels import groups_of, known_of, previous_of
from .layers import run_on_layers
from .modules import run_on_table
from .output import write
from .summary import level_table, what_was_found, what_was_read

_METHODS: dict[str, Any] = {
    "tcd": tight_community_detection,
    "ccme": ccme_communities,
    "l0lap": l0lap_communities,
}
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
            warnings.simplefilter("default", UserWarning)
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
    """Show the steps on standard error, only while the command runs."""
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
        layer=args.layers or args.snapshots,
        every=args.every,
        are_times=bool(args.snapshots),
    )
    if options.layer:
        lines = run_on_layers(args, options)
    else:
        lines = run_on_table(args, options) if args.correlate else _of_graph(args, options)
    print(
        "\n".join(lines),
        file=sys.stderr if args.output == STANDARD_STREAM else sys.stdout,
        flush=True,
    )


def _of_graph(args: argparse.Namespace, options: Options) -> list[str]:
    """Find and write the communities. Returns the lines to print."""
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
    return lines + write(args, edges, graph, result, levels)


def _find(
    args: argparse.Namespace,
    records: Records,
    graph: Entries,
    features: NamedColumns | None,
) -> tuple[CommunityResult, list[CommunityResult]]:
    if args.assess:
        groups = groups_of(args.assess, records, args.encoding)
        assessed = assess_communities(
            graph,
            groups,
            independent=args.independent,
            negative=args.negative,
            seed=args.seed,
        )
        assessed._call = args.command
        return assessed, []
    given = {
        "k": args.k,
        "quick": args.quick or None,
        "min_size": args.min_size,
        "max_size": args.max_size,
        "features": features,
        "direction": args.direction,
        "known": args.known and known_of(args.known, records, args.encoding),
        "previous": args.previous and previous_of(args.previous, records, args.encoding),
    }
    options = {name: value for name, value in given.items() if value is not None}
    options |= {
        "negative": args.negative,
        "seed": args.seed,
        "progress": sys.stderr.isatty(),
    }
    if args.null_model != "auto":
        options["null_model"] = None if args.null_model == "none" else args.null_model
    levels = community_levels(graph, **options) if args.levels else []
    result = next((level for level in levels if level.details["default"]), None)
    if result is None:
        result = _METHODS[args.method](graph, refine=not args.no_refine, **options)
    for own in (result, *levels):
        own._call = args.command
    return result, levels
