"""A table of edges that Dask holds: repeated edges are summed where they lie."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks.frames import columns_of
from ..records import Options, Records
from .edges import EdgeRows
from .table import SAMPLE, Table

_TOTAL = "nx-tightcomm: total"
_IS_NEGATIVE = "nx-tightcomm: is negative"


def read_distributed(frame: Any, options: Options) -> Records:
    """The first rows decide how it is read, and only the distinct edges come here."""
    if options.distances:
        raise ValueError("distances must not be summed, so call .compute() on this frame")
    frame = frame.reset_index(drop=frame.index.name is None)
    first = columns_of(frame.head(SAMPLE, npartitions=_enough_partitions(frame)))
    names, cells = list(first), list(first.values())
    head = Table(names, cells, range(1, len(cells[0]) + 1), "distinct edge")
    rows = EdgeRows(head, replace(options, attributes=False))
    weight = rows.roles.weight

    keys = [names[column] for column in (*rows.roles.ends, *sorted(rows.kept - {weight}))]
    total = 1.0 if weight is None else frame[names[weight]].astype(float).fillna(1)
    frame = frame[keys].assign(**{_TOTAL: total})
    # Negative weights stay apart, since they may be dropped or taken by their size.
    frame = frame.assign(**{_IS_NEGATIVE: frame[_TOTAL] < 0})
    grouped = frame.groupby([*keys, _IS_NEGATIVE], dropna=False, observed=True)
    sums = grouped[_TOTAL].sum(split_out=frame.npartitions).compute()
    distinct = columns_of(sums.sort_index().reset_index())

    columns = [distinct.get(name, np.full(len(sums), None)) for name in names]
    if weight is not None:
        columns[weight] = distinct[_TOTAL]
    rows.add(columns, np.arange(1, len(sums) + 1))
    records = rows.records("table").with_one_spelling()
    if weight is None and distinct[_TOTAL].max() > 1:
        counts = distinct[_TOTAL][np.concatenate(rows.lines) - 1]
        records.are_counts = records.weights is None
        records.weights = counts * (1 if records.weights is None else records.weights)
    return records


def _enough_partitions(frame: Any) -> int:
    """So many of the first partitions hold the rows that decide, or -1 for all."""
    n_rows = np.cumsum(frame.map_partitions(len).compute().to_numpy())
    return int(np.searchsorted(n_rows, SAMPLE)) + 1 if n_rows[-1] > SAMPLE else -1
