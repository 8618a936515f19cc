"""The command ``nx-tightcomm``: from a graph file to a table and a picture."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NoReturn

import networkx as nx

from . import __version__, drawing
from ._api import ccme_communities, l0lap_communities, tight_community_detection
from ._checks.extras import require
from ._io.reader import read_graph
from ._io.records import AUTO
from ._io.writer import EXTENSIONS, whole_or_nothing, write_result
from ._result import CommunityResult

_PROGRAM = "nx-tightcomm"
_METHODS: dict[str, Any] = {
    "tcd": tight_community_detection,
    "ccme": ccme_communities,
    "l0lap": l0lap_communities,
}
_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_COMMUNITIES_SHOWN, _MEMBERS_SHOWN = 12, 4
_LARGEST_DRAWN = 5000  # beyond this many nodes, the ordered matrix shows more
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _parser()
    args = parser.parse_args(arguments)
    if args.k is not None and args.method != "tcd":
        parser.error(f"-k is for --method tcd; {args.method} finds the number itself")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _say("warning", message)
            _run(args)
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except (ValueError, ImportError, MemoryError) as error:
        _say("error", str(error) or "out of memory")
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return _INTERRUPTED
    return 0


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say("error", f"{message} (see --help)")
        self.exit(2)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog=_PROGRAM,
        description="Find the communities of a graph, and the nodes that are in none.",
    )
    add, yes_or_no = parser.add_argument, argparse.BooleanOptionalAction
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="an edge list, SIF, GraphML, GML, GEXF, Pajek or Matrix Market file",
    )
    add("--method", choices=_METHODS, default="tcd", help="default: tcd")
    add("-k", type=int, help="the number of communities, for tcd (default: estimated)")
    add("--seed", type=int, default=0, help="default: 0")
    add("--no-refine", action="store_true", help="run the algorithm as published")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help=f"write the result ({', '.join(EXTENSIONS)})",
    )
    add(
        "--plot",
        type=Path,
        metavar="PICTURE",
        help=f"draw the result ({', '.join(_PICTURES)})",
    )
    add("--version", action="version", version=f"{_PROGRAM} {__version__}")
    add = parser.add_argument_group("reading the file (detected by default)").add_argument
    add(
        "--weight",
        default=AUTO,
        metavar="COLUMN",
        help="the weights, by name or number, or 'none'",
    )
    add("--directed", action=yes_or_no, help="whether edges have a direction")
    add(
        "--columns", nargs=2, metavar=("FROM", "TO"), help="the two ends, by name or number"
    )
    add("--header", action=yes_or_no, help="whether the first row names the columns")
    add("--delimiter", help="one character, 'tab' or 'space'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
    add("--encoding", help="such as cp1251")
    return parser


def _run(args: argparse.Namespace) -> None:
    _check_destination(args.output, EXTENSIONS, args.file)
    _check_destination(args.plot, _PICTURES, args.file)
    figures = require("matplotlib.figure", "plot") if args.plot else None
    G = read_graph(
        args.file,
        weight=None if args.weight.lower() == "none" else args.weight,
        directed=args.directed,
        columns=args.columns,
        header=args.header,
        delimiter=args.delimiter,
        decimal=args.decimal,
        encoding=args.encoding,
    )
    result = _METHODS[args.method](
        G,
        **({} if args.k is None else {"k": args.k}),
        refine=not args.no_refine,
        seed=args.seed,
        progress=sys.stderr.isatty(),
    )
    with ExitStack() as drafts:
        if args.output:
            write_result(G, result, drafts.enter_context(whole_or_nothing(args.output)))
        if figures:
            figure = figures.Figure(figsize=(9, 7), layout="constrained")
            large = len(G) > _LARGEST_DRAWN
            draw = drawing.draw_adjacency if large else drawing.draw_communities
            draw(G, result, ax=figure.subplots())
            figure.savefig(drafts.enter_context(whole_or_nothing(args.plot)), dpi=150)
    written = [f"Wrote {path}" for path in (args.output, args.plot) if path]
    lines = [_what_was_read(args.file, G), *_summary(G, result), *written]
    print("\n".join(lines), flush=True)


def _check_destination(path: Path | None, extensions: Sequence[str], source: Path) -> None:
    """Refuse before any work what could not, or must not, be written after it."""
    if path is None:
        return
    if path.exists() and source.exists() and path.samefile(source):
        raise ValueError(f"{path} is the input file; choose another name")
    if path.suffix.lower() not in extensions:
        raise ValueError(f"{path} must end in one of {', '.join(extensions)}")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} exists, and is not an ordinary file")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise ValueError(f"{path.parent} is not a folder that can be written to")


def _what_was_read(path: Path, G: nx.Graph) -> str:
    facts, n_edges = G.graph, G.number_of_edges()
    kind = "directed" if G.is_directed() else "undirected"
    records = f" from {facts['records']:,} records" if facts["records"] != n_edges else ""
    weights = facts.get("weight_column", "none")
    if "numeric_columns" in facts:
        weights += f" (--weight can choose: {facts['numeric_columns']})"
    return (
        f"Read {path} ({facts['format']}, {facts['encoding']}): {len(G):,} nodes, "
        f"{n_edges:,} {kind} edges{records}, weight column: {weights}"
    )


def _summary(G: nx.Graph, result: CommunityResult) -> Iterator[str]:
    count, outside = len(result.communities), len(result.background)
    found = f"{count:,} {'community' if count == 1 else 'communities'}"
    yield f"{result.details['method']}: {found}, {outside:,} nodes in the background"

    def best_connected(nodes: set[str]) -> str:
        names = sorted(nodes, key=lambda node: (-G.degree(node), node))[:_MEMBERS_SHOWN]
        shown = [name if name.isprintable() else repr(name) for name in names]
        return ", ".join(shown + ["..."] * (len(nodes) > len(names)))

    yield f"{'community':>10} {'size':>8}  best-connected nodes"
    for label, members in enumerate(result.communities[:_COMMUNITIES_SHOWN]):
        yield f"{label:>10} {len(members):>8,}  {best_connected(members)}"
    if count > _COMMUNITIES_SHOWN:
        yield f"{'...':>10} {'':>8}  {count - _COMMUNITIES_SHOWN:,} more; -o writes all"
    if result.background:
        yield f"background {outside:>8,}  {best_connected(result.background)}"


def _say(kind: str, message: object) -> None:
    print(f"{_PROGRAM}: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)
