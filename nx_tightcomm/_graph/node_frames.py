"""A data frame with a row for each node."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._checks.frames import columns_of, row_names
from .._checks.node_columns import NAMES_OF_GROUPS, group_column, is_like_a_key, key_column
from .._checks.values import is_numeric
from .._compute.types import Array
from .convert import SparseGraph


def nodes_and_columns(
    frame: Any, graph: SparseGraph
) -> tuple[list[Any] | None, dict[Any, Array]]:
    """The node of each row, or None if nothing names any; and the other columns.

    An index names the nodes, unless it only counts the rows and a column names them.
    """
    columns = columns_of(frame)
    index = row_names(frame)
    if index is not None and index != list(range(len(index))):
        return index, columns
    candidates: dict[Any, list[Any]] = {} if index is None else {"": index}
    for name, cells in columns.items():
        may_be_key = is_like_a_key(str(name)) or cells.dtype.kind in "iuU"
        if may_be_key or not is_numeric(cells):
            names = [
                cell if isinstance(cell, Hashable) else None for cell in cells.tolist()
            ]
            if len(set(names)) == len(names):
                candidates[name] = names
    matched = [
        [own if own in graph.row_of else None for own in cells]
        for cells in candidates.values()
    ]
    place = key_column(list(map(str, candidates)), matched)
    if place is None or (key := list(candidates)[place]) == "":
        return index, columns
    if 2 * matched[place].count(None) > len(matched[place]):
        return index, columns
    return candidates[key], {name: cells for name, cells in columns.items() if name != key}


def labels_in_frame(name: str, frame: Any, graph: SparseGraph) -> dict[Any, Any]:
    """Each node's label. ``name`` is that of the argument."""
    nodes, columns = nodes_and_columns(frame, graph)
    if nodes is None:
        raise ValueError(f"no column of {name} names the nodes of the graph")
    if len(set(nodes)) < len(nodes):
        raise ValueError(f"the index of {name} names a node more than once")
    cells = {str(key): np.asarray(own).tolist() for key, own in columns.items()}
    usual = ("label", *NAMES_OF_GROUPS) if name == "known" else (*NAMES_OF_GROUPS, "label")
    column = group_column(cells, usual, f"{name}=frame[{{!r}}]")
    return dict(zip(nodes, cells[column], strict=True))
