"""Graphs from tables. This loads the reader, so it is imported only when needed."""

from collections.abc import Hashable
from typing import Any

from .._io.build import DirectionError, Edges, simple_edges
from .._io.layers import warn_of_sum
from .._io.reader import read_edges_by_layer
from .._io.records import AUTO, Options
from .._io.tables.frames import read_table
from .entries import DEFAULT_WEIGHT, Entries


def from_table(
    table: Any, weight: Hashable | None, negative: str, directed: bool | None
) -> Entries:
    """Read a data frame or a list of edges. Two directions that differ make it directed."""
    try:
        weight = AUTO if weight == DEFAULT_WEIGHT else weight
        records = read_table(table, Options(weight, wants_signs=negative != "error"))
        warn_of_sum(records)
        try:
            return from_edges(simple_edges(records, directed, negative))
        except DirectionError:
            return from_edges(simple_edges(records, True, negative))
    except ValueError as error:
        if "(--" not in str(error):
            raise
        raise ValueError(
            f"{error}. These are options of read_graph, which takes this table too"
        ) from None


def from_edges(edges: Edges) -> Entries:
    """What the reader has read."""
    tails, heads = edges.ends.T
    entries = Entries.from_edges(
        edges.records.names, tails, heads, edges.weights, edges.directed
    )
    entries.are_correlations = edges.records.are_correlations
    entries.is_right = edges.records.is_right
    return entries


def layers_of_table(
    table: Any,
    layer: Hashable | None,
    weight: Hashable | None,
    negative: str,
    every: Any,
    are_times: bool,
) -> dict[Any, Entries]:
    """The layers in a table of edges with a column of layers, or in a stack of matrices."""
    options = Options(
        AUTO if weight == DEFAULT_WEIGHT else weight,
        layer=AUTO if layer is None else layer,
        every=every,
        are_times=are_times,
    )
    try:
        layers = read_edges_by_layer(table, options, None, negative)
    except DirectionError:
        layers = read_edges_by_layer(table, options, True, negative)
    return {name: from_edges(edges) for name, edges in layers.items()}
