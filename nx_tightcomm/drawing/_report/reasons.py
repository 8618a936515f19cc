"""Why each node of the background is there. ``reasons.js`` has the words."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..._compute.sparse import blocks_of, degrees, strengths, unweighted
from ..._compute.types import BACKGROUND, Array, Matrix
from ..._graph import SparseGraph
from ..._result import CommunityResult
from ..._result.roles import indicator
from .packing import packed

_MOST = 2 / 3
"""A node is divided if no community has more of the weight that it sends to members."""


def reasons(graph: SparseGraph, result: CommunityResult, labels: Array) -> dict[str, Any]:
    """For the b background nodes of the (n,) labels, in the order of their rows."""
    matrix = graph.undirected()
    rows = np.flatnonzero(labels == BACKGROUND)
    members = indicator(labels)  # (n, k)
    sent = csr_array(matrix[rows] @ members)  # (b, k)
    toward = _heaviest_column(sent)
    to_members = np.ravel(sent.sum(axis=1))
    n_toward = _in_column(unweighted(matrix)[rows] @ members, toward)
    n_hostile = np.zeros(len(rows))
    if graph.foes is not None:
        n_hostile = _in_column(unweighted(graph.foes)[rows] @ members, toward)

    n_inner = _in_column(unweighted(matrix) @ members, np.maximum(labels, 0))
    typical = np.zeros(members.shape[1])
    for label, own in enumerate(blocks_of(labels)):
        typical[label] = np.median(n_inner[own]) if len(own) else 0

    # A node has a score of exactly 0 if the group that it was fitted to has been dropped.
    was_fitted = np.array([result[node]["score"] == 0 for node in graph.names[rows]], bool)
    holds = {
        "alone": degrees(matrix)[rows] == 0,
        "hub": np.isin(rows, graph.rows_of(result.hubs or ())),
        "outside": 2 * to_members < strengths(matrix)[rows],
        "capped": was_fitted & (result._max_size is not None),
        "hostile": n_hostile > 0,
        "divided": _in_column(sent, toward) <= _MOST * to_members,
        "few": n_toward < typical[toward],
        "doubtful": np.ones(len(rows), dtype=bool),
    }
    return {
        "names": list(holds),
        "first": packed(np.argmax(list(holds.values()), axis=0)),
        "toward": packed(toward),
        "edgesToward": packed(n_toward),
        "hostileToward": packed(n_hostile),
        "reached": packed(degrees(sent)),
        "typical": packed(np.ceil(typical)),
    }


def _heaviest_column(matrix: Matrix) -> Array:
    """For each row; 0 in an empty one."""
    if not matrix.nnz:
        return np.zeros(matrix.shape[0], dtype=int)
    return np.ravel(matrix.argmax(axis=1))


def _in_column(matrix: Matrix, columns: Array) -> Array:
    """For each row, its entry in its own column."""
    entries = matrix.tocoo()
    is_taken = entries.col == columns[entries.row]
    return np.bincount(entries.row[is_taken], entries.data[is_taken], matrix.shape[0])
