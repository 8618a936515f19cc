"""--correlate: the modules of a table of data."""

import argparse
import sys

from .._api import correlation_modules
from .._compute.trace import step
from .._graph.data import Data
from .._io.data_table import read_data_table
from .._io.records import Options
from .._result import CommunityResult


def read_data(args: argparse.Namespace, options: Options) -> tuple[Data, str]:
    """The variables, and a line that says how many there are."""
    with step("reading"):
        table = read_data_table(args.file, options)
    if args.correlate == "rows" and not args.samples:
        names = table.rows or [str(row + 1) for row in range(len(table.values))]
        data = Data(table.values, names)
    else:
        data = Data(table.values.T, table.columns, table.rows if args.samples else None)
    n_variables, n_samples = data.values.shape
    others = "columns" if args.correlate == "rows" else "rows"
    what = (
        f"{n_samples:,} samples ({others}) of {n_variables:,} variables ({args.correlate})"
    )
    if args.samples:
        what = f"the correlations of {n_variables:,} variables in {args.samples:,} samples"
    return data, f"Read {args.file} ({table.format}): {what}"


def modules_of(args: argparse.Namespace, data: Data) -> CommunityResult:
    """The modules of the table, found with the command's options."""
    return correlation_modules(
        data,
        correlation="spearman" if args.spearman else "pearson",
        signed=not args.unsigned,
        n_samples=args.samples,
        min_size=args.min_size,
        seed=args.seed,
        progress=sys.stderr.isatty(),
    )
