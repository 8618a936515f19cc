"""--layers and --snapshots."""

import argparse
import sys
from collections.abc import Iterator
from typing import Any

from .._api import multilayer_communities, temporal_communities
from .._compute.trace import step
from .._graph.tables import from_edges
from .._io.reader import read_edges_by_layer
from .._io.records import Options
from .._result import CommunityResult
from .output import edges_of, write, write_snapshots
from .summary import printable, what_was_found

_ROWS_SHOWN = 60


def run_on_layers(args: argparse.Namespace, options: Options) -> list[str]:
    """Find and write the communities. Returns the lines to print."""
    with step("reading"):
        layers = read_edges_by_layer(args.file, options, args.directed, args.negative)
    graphs = {str(name): from_edges(edges) for name, edges in layers.items()}
    records = next(iter(layers.values())).records
    n_nodes = len({node for graph in graphs.values() for node in graph.nodes})
    n_edges = [len(edges.ends) for edges in layers.values()]
    what = "snapshots" if args.snapshots else "layers"
    lines = [
        f"Read {args.file} ({records.format}): {n_nodes:,} nodes, {sum(n_edges):,} edges "
        f"in {len(layers):,} {what}, weight column: {records.weight_name or 'none'}"
    ]
    settings: dict[str, Any] = {
        "null_model": None if args.null_model == "none" else args.null_model,
        "negative": args.negative,
        "quick": args.quick,
        "min_size": args.min_size,
        "seed": args.seed,
        "progress": sys.stderr.isatty(),
    }
    if args.snapshots:
        results = temporal_communities(graphs, **settings)
        for own in results.values():
            own._call = args.command
        return [*lines, *_snapshot_table(results), *write_snapshots(args, graphs, results)]
    result = multilayer_communities(graphs, **settings)
    result._call = args.command
    edges = edges_of(result)
    lines += [*what_was_found(edges, result), *_layer_table(result, n_edges)]
    return lines + write(args, edges, graphs, result, [])


def _layer_table(result: CommunityResult, n_edges: list[int]) -> Iterator[str]:
    yield f"{'edges':>10} {'weight':>8} {'evidence':>10}  layer"
    for own, count in zip(result.details["layers"], n_edges, strict=True):
        figures = f"{count:>10,} {own['weight']:>8.2f} {own['evidence']:>10,.1f}"
        share = own["agreement"]
        remark = "" if share is None else f" (agreement {share:.2f})"
        yield f"{figures}  {printable(own['name'])}{remark}"


def _snapshot_table(results: dict[str, CommunityResult]) -> Iterator[str]:
    yield f"{'communities':>11} {'background':>11} {'support':>8}  snapshot"
    for name, result in list(results.items())[:_ROWS_SHOWN]:
        first, *others = map(printable, result.details["pooled"])
        note = f" (pooled: {first} to {others[-1]})" if others else ""
        yield (
            f"{len(result.summary()):>11,} {len(result.background):>11,} "
            f"{result.details['support']:>8}  {printable(name)}{note}"
        )
    if len(results) > _ROWS_SHOWN:
        yield f"{'...':>11} {len(results) - _ROWS_SHOWN:,} more; -o writes all"
