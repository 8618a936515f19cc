"""Graphs from tables. This loads the reader, so it is imported only when needed."""

from collections.abc import Hashable
from typing import Any

from .._io.build import DirectionError, Edges, simple_edges
from .._io.records import AUTO, Options
from .._io.tables.frames import read_table
from .entries import DEFAULT_WEIGHT, Entries


def from_table(table: Any, weight: Hashable | None) -> Entries:
    """Read a data frame or a list of edges. It is directed if the two directions differ."""
    try:
        records = read_table(table, Options(AUTO if weight == DEFAULT_WEIGHT else weight))
        try:
            return from_edges(simple_edges(records, None, "error"))
        except DirectionError:
            return from_edges(simple_edges(records, True, "error"))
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
    return entries
