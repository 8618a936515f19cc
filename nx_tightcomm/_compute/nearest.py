"""Spreading labels to the nodes that have none."""

import numpy as np

from .compile import kernel
from .sparse import arrays, count_blocks
from .types import Array, Matrix


def nearest_labels(matrix: Matrix, labels: Array) -> Array:
    """A node takes the label with the most weight among its neighbours that are one step
    nearer to a labelled node. Without a path to one, it keeps -1.
    """
    nearest, steps = labels.astype(np.int32), np.where(labels < 0, -1, 0).astype(np.int32)
    _spread(
        *arrays(matrix),
        nearest,
        steps,
        np.empty_like(steps),
        np.zeros(count_blocks(labels)),
    )
    return nearest


@kernel
def _spread(
    indptr: Array,
    indices: Array,
    data: Array,
    labels: Array,
    steps: Array,
    queue: Array,
    total: Array,
) -> None:
    tail = 0
    for node in range(len(labels)):
        for p in range(indptr[node], indptr[node + 1] * (labels[node] < 0)):
            if labels[indices[p]] >= 0:
                queue[tail], steps[node], tail = node, 1, tail + 1
                break
    head = 0
    while head < tail:
        node, head, best = queue[head], head + 1, -1
        for p in range(indptr[node], indptr[node + 1]):
            other = indices[p]
            if steps[other] < 0:
                queue[tail], steps[other], tail = other, steps[node] + 1, tail + 1
            elif steps[other] < steps[node]:
                total[labels[other]] += data[p]
                if best < 0 or total[labels[other]] > total[best]:
                    best = labels[other]
        for p in range(indptr[node], indptr[node + 1]):
            total[max(labels[indices[p]], 0)] = 0
        labels[node] = best
