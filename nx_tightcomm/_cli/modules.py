"""--correlate: the modules of a table of data."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._api import assess_modules, correlation_modules
from .._compute.trace import step
from .._compute.types import Array
from .._graph.data import Data, as_data_matrix, numbered_apart
from .._graph.samples import NamedRows, to_columns
from .._io.data_table import read_data_table
from .._io.node_table import read_node_table
from .._io.records import Options, Records
from .._io.tables.block import are_numbers
from .._io.tables.numbers import MISSING, Weights
from .._result import CommunityResult
from .labels import groups_of
from .output import edges_of, write
from .summary import trait_table, what_was_found


def run_on_table(args: argparse.Namespace, options: Options) -> list[str]:
    """Find or assess the modules, and write them. Returns the lines to print."""
    data, what = _read_data(args, options)
    traits = None if args.traits is None else _of_samples(args.traits, data, args.encoding)
    if traits and (taken := [own for own in args.covariates or () if own in traits]):
        known = to_columns("--traits", traits, data.samples, data.table.n_samples)
        data = replace(data, text=data.text | {name: known[name] for name in taken})
    result = _modules_of(args, data)
    result._call = args.command
    if traits is not None:
        from ..enrichment import associate  # slow to import

        result.details["traits"] = associate(result, traits)
    edges = edges_of(result)
    found = [*what_was_found(edges, result), *trait_table(result)]
    return [what, *found, *write(args, edges, data, result, [])]


def _read_data(args: argparse.Namespace, options: Options) -> tuple[Data, str]:
    """The variables, and a line that says how many there are."""
    in_rows = args.correlate == "rows"
    with step("reading"):
        table = read_data_table(
            args.file, options, in_rows, args.select, args.covariates or ()
        )
    n_samples, n = table.values.shape
    names = numbered_apart(table.variables)
    data = Data(as_data_matrix(table.values), names, table.samples, table.of_samples)
    others = "columns" if in_rows else "rows"
    n -= len(set(args.covariates or ()) & set(names))
    what = f"{n_samples:,} samples ({others}) of {n:,} variables ({args.correlate})"
    if args.samples:
        what = f"the correlations of {n:,} variables in {args.samples:,} samples"
    return data, f"Read {args.file} ({table.format}): {what}"


def _modules_of(args: argparse.Namespace, data: Data) -> CommunityResult:
    options: dict[str, Any] = {
        "correlation": "spearman" if args.spearman else "pearson",
        "signed": not args.unsigned,
        "covariates": args.covariates,
        "counts": "auto" if args.counts is None else args.counts,
        "seed": args.seed,
        "progress": sys.stderr.isatty(),
    }
    if args.assess:
        groups = groups_of(args.assess, _named(data.names), args.encoding)
        for name in args.covariates or ():
            groups.pop(name, None)
        return assess_modules(data, groups, **options)
    return correlation_modules(
        data,
        n_samples=args.samples,
        common_factor="auto" if args.common_factor is None else args.common_factor,
        min_size=args.min_size,
        max_size=args.max_size,
        **options,
    )


def _named(names: list[str]) -> Records:
    """Nodes without edges, to which a table of nodes can be joined."""
    return Records("table", names, np.empty((0, 2), np.int32), str)


def _of_samples(path: Path, data: Data, encoding: str | None) -> NamedRows:
    """The columns of a file with a row for each sample."""
    if data.samples is None:
        raise ValueError(
            f"{path} is matched to the samples by name, and the table's samples have none; "
            "put their names in its first column"
        )
    try:
        table = read_node_table(path, _named(data.samples), encoding)
    except ValueError as error:
        reason = str(error).replace("a node of the graph", "a sample of the table")
        raise ValueError(f"{path}: {reason}") from None

    def typed(name: str, cells: list[str]) -> Array:
        values = np.array([None if own in MISSING else own for own in cells], dtype=object)
        if not are_numbers(cells):
            return values
        numbers = Weights(None, table.usual_mark).numbers(cells, lambda row: f"{path}")
        for row in np.flatnonzero(np.isnan(numbers) & values.astype(bool))[:1]:
            raise ValueError(
                f"{path}: {name!r} holds numbers, and also {cells[row]!r}; mend it, or "
                "leave the cell empty"
            )
        return numbers

    columns = NamedRows(
        {name: typed(name, own) for name, own in table.columns.items() if name}
    )
    columns.rows = table.nodes
    return columns
