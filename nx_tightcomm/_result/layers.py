"""From what was found in several layers to results."""

from typing import Any

import numpy as np
from scipy import sparse

from .._compute.sparse import no_labels
from .._compute.types import Array, Detection, Matrix
from .._graph import SparseGraph
from .describe import build_result
from .result import CommunityResult


def build_layered(
    union: SparseGraph, matrix: Matrix, found: Detection, names: list[Any]
) -> CommunityResult:
    """``matrix`` is the weighted sum of the layers, which the result keeps for pictures."""
    found.details["layers"] = [
        {"name": name, **own}
        for name, own in zip(names, found.details["layers"], strict=True)
    ]
    for record in found.statistics:
        gains = record.pop("evidence_by_layer")
        record["evidence_by_layer"] = dict(zip(names, gains, strict=True))
    result = build_result(union, matrix, found, "tcd", refine=True)
    upper = sparse.triu(matrix, format="coo")
    place = np.argsort(union.rows).astype(np.int32)
    result._links = place[upper.row], place[upper.col], upper.data
    return result


def of_snapshot(found: Detection, rows: Array, pooled: list[Any]) -> Detection:
    """What was found in the ``pooled`` snapshots together, for the nodes at some rows."""
    place = no_labels(len(found.score))
    place[rows] = np.arange(len(rows))
    members = [np.sort(own[own >= 0]) for own in map(place.take, found.communities)]
    kept = [label for label, own in enumerate(members) if len(own)]
    statistics = [found.statistics[label].copy() for label in kept]
    for record in statistics:
        del record["evidence_by_layer"]
    details = found.details | {"k": len(kept), "pooled": pooled}
    del details["layers"]
    assert found.confidence is not None and found.stability is not None
    return Detection(
        [members[label] for label in kept],
        found.score[rows],
        statistics,
        details,
        confidence=found.confidence[rows],
        stability=found.stability[rows],
    )
