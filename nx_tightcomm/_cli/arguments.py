"""The command's options, and the checks that come before any work."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .._checks.arguments import NEGATIVE
from .._io.formats.containers import STANDARD_STREAM
from .._io.reader import FORMATS
from .._io.records import AUTO
from .._io.writer import EXTENSIONS
from .labels import file_and_column
from .precompile import compile_everything

PROGRAM = "nx-tightcomm"
# The options that each later release has added.
_ADDED = (
    ("min_size", "max_size", "bipartite", "negative"),
    ("previous", "known", "direction", "distances"),
    ("null_model", "sheet", "verbose", "compile", "assess", "independent", "roles"),
    ("correlate", "samples", "spearman", "unsigned", "layers", "snapshots"),
    ("covariates", "counts", "common_factor", "select", "traits", "profiles", "every"),
    ("quick",),
)
_OF_THE_SEARCH = (
    "method",
    "k",
    "null_model",
    "min_size",
    "max_size",
    "levels",
    "features",
    "previous",
    "known",
    "no_refine",
    "quick",
)
_OF_GRAPHS = (
    *(name for name in _OF_THE_SEARCH if name not in ("min_size", "max_size")),
    *("weight", "directed", "columns", "format", "bipartite", "negative"),
    "distances",
)
_OF_TABLES = (
    *("spearman", "unsigned", "covariates", "counts", "common_factor", "select"),
    *("traits", "profiles"),
)
_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """The options, if they go together."""
    parser = _parser()
    args = parser.parse_args(arguments)
    if args.k is not None and args.method != "tcd":
        parser.error(f"-k is for --method tcd; {args.method} finds the number itself")
    for name in ("levels", "features", "known", "quick"):
        if getattr(args, name) and (args.method != "tcd" or args.no_refine):
            parser.error(f"--{name} is for --method tcd, without --no-refine")
    if args.levels and args.k is not None:
        parser.error("--levels gives every scale, so it takes no -k")
    if args.max_size is not None and args.method == "ccme":
        parser.error("--max-size is for --method tcd and l0lap")
    if args.levels and (args.previous or args.known):
        parser.error("--levels takes neither --previous nor --known")
    if args.null_model != "auto" and (args.method == "ccme" or args.no_refine):
        parser.error("--null-model is for --method tcd and l0lap, without --no-refine")
    if args.direction and args.method != "ccme":
        parser.error("--direction is for --method ccme; the others ignore direction")
    if args.independent and not args.assess:
        parser.error("--independent says where the groups of --assess come from")
    if args.roles and not args.output:
        parser.error("--roles adds columns to the table, so it needs -o")
    if args.assess:
        _refuse(parser, args, _OF_THE_SEARCH, "--assess judges the groups as they are")
    if args.layers or args.snapshots:
        _check_layers(parser, args)
    elif args.every:
        parser.error("--every bins the times of --snapshots or --layers")
    if args.negative == "repel" and (args.method == "ccme" or args.no_refine):
        parser.error(
            "--negative repel is for TCD (--method tcd) and l0lap, without --no-refine"
        )
    if args.samples is not None:
        args.correlate = "columns"
    if args.correlate:
        _refuse(parser, args, _OF_GRAPHS, "--correlate reads a table of data")
    else:
        _refuse(parser, args, _OF_TABLES, "without --correlate the file is read as a graph")
    if args.samples is not None:
        of_samples = "covariates", "counts", "traits", "profiles", "assess", "select"
        _refuse(parser, args, of_samples, "--samples reads a correlation matrix")
    if args.assess:
        _refuse(parser, args, ["common_factor"], "--assess compares with random sets")
    return args


def _check_layers(parser: argparse.ArgumentParser, args: argparse.Namespace) -> None:
    flag = "--layers" if args.layers else "--snapshots"
    others = [
        name for name in _OF_THE_SEARCH if name not in ("null_model", "min_size", "quick")
    ]
    _refuse(
        parser,
        args,
        [*others, "assess", "correlate", "samples"],
        f"{flag} runs TCD with its defaults",
    )
    if args.snapshots:
        _refuse(parser, args, ["layers", "roles"], "--snapshots gives an answer for each")
        if args.output and args.output.suffix.lower() in (".graphml", ".gexf"):
            parser.error(
                "--snapshots writes a row for each node and snapshot, as CSV, TSV or JSON"
            )


def _refuse(
    parser: argparse.ArgumentParser,
    args: argparse.Namespace,
    names: Sequence[str],
    reason: str,
) -> None:
    """Stop if any of the named options was given."""
    for name in names:
        if getattr(args, name) != parser.get_default(name):
            flag = "-k" if name == "k" else f"--{name.replace('_', '-')}"
            parser.error(f"{reason}, so it takes no {flag}")


def check_destinations(args: argparse.Namespace) -> None:
    """Refuse what could not, or must not, be written after the work."""
    sources = [
        args.file,
        *map(Path, args.features or ()),
        *filter(None, [args.traits]),
        *(file_and_column(own)[0] for own in (args.known, args.assess) if own),
    ]
    if args.output != STANDARD_STREAM:
        _check_destination(args.output, EXTENSIONS, sources)
    _check_destination(args.plot, _PICTURES, sources)
    _check_destination(args.report, (".html", ".htm"), sources)
    _check_destination(args.profiles, (".csv", ".tsv"), sources)
    if args.profiles and args.output and args.profiles.resolve() == args.output.resolve():
        raise ValueError("--profiles and -o name the same file")


def say(kind: str, message: object) -> None:
    """One line on standard error."""
    print(f"{PROGRAM}: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def _get_option_tuples(self, option_string: str) -> list[Any]:
        """A new option does not make the abbreviation of an older one ambiguous."""
        matches = super()._get_option_tuples(option_string)
        for added in reversed(_ADDED):
            matches = [match for match in matches if match[0].dest not in added] or matches
        return matches

    def error(self, message: str) -> NoReturn:
        say("error", f"{message} (see --help)")
        self.exit(2)


class _Compile(argparse.Action):
    """Like --version, it needs no file."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        compile_everything()
        print("Compiled: later calls start at once.")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog=PROGRAM,
        description="Find the communities of a graph, and the nodes that are in none.",
    )
    add, yes_or_no = parser.add_argument, argparse.BooleanOptionalAction
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="edges, a matrix, a graph file or a table of data; - for standard input",
    )
    add("--method", choices=("tcd", "ccme", "l0lap"), default="tcd", help="default: tcd")
    add("-k", type=int, help="the number of communities, for tcd (default: estimated)")
    add(
        "--null-model",
        choices=("auto", "random", "none"),
        default="auto",
        help="what communities must beat: random graphs, with auto (the default) a cloud "
        "of points too, or nothing",
    )
    add("--quick", action="store_true", help="trade agreement between seeds for time")
    add("--min-size", type=int, metavar="N", help="smaller communities become background")
    add("--max-size", type=int, metavar="N", help="larger communities are divided")
    add(
        "--levels",
        action="store_true",
        help="list every scale, and write a column for each",
    )
    add(
        "--features",
        nargs="+",
        metavar="NAME",
        help="node attributes of the graph's file, or a file with a table of nodes",
    )
    add(
        "--previous",
        metavar="FILE[:COLUMN]",
        help="an earlier output, or a table of nodes and groups, whose ids go on",
    )
    add(
        "--known",
        metavar="NAME",
        help="a node attribute, or FILE[:COLUMN], with some nodes' labels",
    )
    add(
        "--assess",
        metavar="NAME",
        help="judge the groups that a node attribute, or FILE[:COLUMN], holds",
    )
    add(
        "--independent",
        action="store_true",
        help="those groups were not made from these edges, so give p-values",
    )
    add("--roles", action="store_true", help="add each node's role to the table")
    add(
        "--direction",
        choices=("auto", "out", "in", "both"),
        help="the edges that ccme tests",
    )
    add("--seed", type=int, default=0, help="default: 0")
    add("--no-refine", action="store_true", help="run the algorithm as published")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help=f"write the result ({', '.join(EXTENSIONS)}); - for CSV on standard output",
    )
    add(
        "--plot",
        type=Path,
        metavar="PICTURE",
        help=f"draw the result ({', '.join(_PICTURES)})",
    )
    add(
        "--report",
        type=Path,
        metavar="FILE.html",
        help="write a page to explore the result in",
    )
    add("-v", "--verbose", action="store_true", help="show each step and its verdict")
    add("--compile", action=_Compile, nargs=0, help="compile for this machine, and exit")
    add("--version", action="version", version=f"{PROGRAM} {__version__}")
    add = parser.add_argument_group("layers and time").add_argument
    add(
        "--layers",
        nargs="?",
        const=AUTO,
        metavar="COLUMN",
        help="find the communities that the layers share, and weigh the layers",
    )
    add(
        "--snapshots",
        nargs="?",
        const=AUTO,
        metavar="COLUMN",
        help="follow the communities from one snapshot to the next",
    )
    add("--every", metavar="WIDTH", help="bin the times, as in 3600, 2h, 1D, 1W or 3M")

    add = parser.add_argument_group("modules in a table of data").add_argument
    add(
        "--correlate",
        choices=("columns", "rows"),
        help="where the variables are; those that correlate form modules",
    )
    add(
        "--samples",
        type=int,
        metavar="N",
        help="the file is a correlation matrix, computed from so many samples",
    )
    add("--spearman", action="store_true", help="correlate ranks, for skewed values")
    add("--unsigned", action="store_true", help="opposite variables share a module")
    add(
        "--covariates",
        nargs="+",
        metavar="NAME",
        help="regress these out: they are in the table, or in the file of --traits",
    )
    add("--counts", action=yes_or_no, help="whether to remove the samples' depths")
    add(
        "--common-factor",
        action=yes_or_no,
        help="whether to remove a factor that nearly all variables follow",
    )
    add(
        "--select",
        metavar="PATTERN",
        help="the columns of measurements, as in 'LFQ *', or by a regular expression",
    )
    add(
        "--traits",
        type=Path,
        metavar="FILE",
        help="test the modules against the columns of a table with a row for each sample",
    )
    add(
        "--profiles",
        type=Path,
        metavar="FILE",
        help="write each module's profile (.csv, .tsv), with a row for each sample",
    )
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
    add("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--sheet", metavar="NAME", help="of a workbook, by name or number")
    add("--bipartite", action=yes_or_no, help="whether the ends are two kinds of node")
    add(
        "--negative", choices=NEGATIVE, default="error", help="what becomes of such weights"
    )
    add("--distances", action="store_true", help="smaller values mean closer")
    add("--header", action=yes_or_no, help="whether the first row names the columns")
    add("--delimiter", help="one character, 'tab' or 'space'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
    add("--encoding", help="such as cp1251")
    return parser


def _check_destination(
    path: Path | None, extensions: Sequence[str], sources: list[Path]
) -> None:
    if path is None:
        return
    if path.exists() and any(s.exists() and path.samefile(s) for s in sources):
        raise ValueError(f"{path} is the input file; choose another name")
    if path.suffix.lower() not in extensions:
        raise ValueError(f"{path} must end in one of {', '.join(extensions)}")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} exists, and is not an ordinary file")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise ValueError(f"{path.parent} is not a folder that can be written to")
