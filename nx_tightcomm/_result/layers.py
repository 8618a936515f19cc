"""From what was found in several layers to results."""

from typing import Any

import numpy as np
from scipy import sparse

from .._checks.values import some_of
from .._compute.sparse import no_labels
from .._compute.types import Array, Detection, Matrix
from .._graph import SparseGraph
from .describe import build_result
from .result import CommunityResult

_LITTLE_AGREEMENT = 1 / 3
"""Where two layers cross, the intersections have about half of each one's evidence."""


def build_layered(
    union: SparseGraph,
    matrix: Matrix,
    found: Detection,
    names: list[Any],
    agreements: list[float | None],
) -> CommunityResult:
    """``matrix`` is the weighted sum of the layers, which the result keeps for pictures."""
    found.details["layers"] = [
        {"name": name, **own, "agreement": share}
        for name, own, share in zip(names, found.details["layers"], agreements, strict=True)
    ]
    judged = {
        name: own for name, own in zip(names, agreements, strict=True) if own is not None
    }
    others = [name for name, own in judged.items() if own < _LITTLE_AGREEMENT]
    if found.communities and 2 * len(others) > len(judged):
        found.details["note"] = (
            f"Most layers divide the nodes in other ways: {some_of(others)}. These "
            "communities are those of the remaining ones, so look at each layer by itself."
        )
    for record in found.statistics:
        gains = record.pop("evidence_by_layer")
        record["evidence_by_layer"] = dict(zip(names, gains, strict=True))
    result = build_result(union, matrix, found, "tcd", refine=True)
    upper = sparse.triu(matrix, format="coo")
    if union.foes is not None:  # a pair may be friends in one layer, and foes in another
        hostile = sparse.triu(-union.foes, format="coo")
        entries = np.hstack([upper.coords, hostile.coords])
        upper = sparse.coo_array(
            (np.append(upper.data, hostile.data), tuple(entries)), matrix.shape
        )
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
