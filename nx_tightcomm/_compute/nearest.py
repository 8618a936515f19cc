"""Spreading labels to the nodes that have none."""

import numpy as np

from .compile import kernel
from .sparse import arrays, count_blocks
from .types import BACKGROUND, Array, Matrix

_UNREACHED = -1


def nearest_labels(matrix: Matrix, labels: Array) -> Array:
    """(n,) int32. The labels, spread outwards by a breadth-first search.

    A node takes the label with the most weight among its neighbours that are one step
    nearer to a labelled node. Without a path to one, it stays in the background.
    """
    nearest = labels.astype(np.int32)
    steps = np.where(labels < 0, _UNREACHED, 0).astype(np.int32)
    queue = np.empty_like(steps)
    _spread(*arrays(matrix), nearest, steps, queue, np.zeros(count_blocks(labels)))
    return nearest


@kernel
def _spread(
    indptr: Array,
    indices: Array,
    data: Array,
    labels: Array,
    steps: Array,
    queue: Array,
    weight_to: Array,
) -> None:
    """The graph is symmetric. ``weight_to`` is (k,) zeros, before and after each node."""
    tail = 0
    for node in range(len(labels)):
        if steps[node] != _UNREACHED:
            continue
        for entry in range(indptr[node], indptr[node + 1]):
            if steps[indices[entry]] == 0:
                steps[node] = 1
                queue[tail] = node
                tail += 1
                break
    head = 0
    while head < tail:
        node = queue[head]
        head += 1
        best = BACKGROUND
        for entry in range(indptr[node], indptr[node + 1]):
            other = indices[entry]
            if steps[other] == _UNREACHED:
                steps[other] = steps[node] + 1
                queue[tail] = other
                tail += 1
            elif steps[other] < steps[node]:
                weight_to[labels[other]] += data[entry]
                if best == BACKGROUND or weight_to[labels[other]] > weight_to[best]:
                    best = labels[other]
        for entry in range(indptr[node], indptr[node + 1]):
            if labels[indices[entry]] >= 0:
                weight_to[labels[indices[entry]]] = 0
        labels[node] = best
