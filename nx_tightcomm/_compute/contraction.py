"""The graph of a partition's blocks."""

import numpy as np
from scipy.sparse import csr_array

from .compile import kernel, prefetch
from .sparse import arrays, count_blocks
from .types import Array, Matrix


def contracted(matrix: Matrix, labels: Array) -> Matrix:
    """PᵀAP without its diagonal, summed in double precision. P omits the background."""
    k, n = count_blocks(labels) + 1, len(labels)
    indptr, room = np.zeros(k + 1, np.uint32), min(matrix.nnz, k * k) + 1
    indices, data = np.empty(room, np.uint32), np.empty(room, np.float32)
    scratch = (labels + 1).astype(np.uint32), np.empty((2, n + 1), np.int32), np.zeros(k)
    end = contract_rows(
        *arrays(matrix), np.zeros(n), *scratch, indptr, indices, data, np.zeros(k)
    )
    weights = csr_array(
        (data[:end], indices[:end].view(np.int32), indptr.view(np.int32)), (k, k)
    )[1:, 1:]
    weights.sort_indices()
    return weights


@kernel
def contract_rows(
    indptr: Array,
    indices: Array,
    data: Array,
    mass: Array,
    labels: Array,
    lists: Array,
    total: Array,
    new_indptr: Array,
    new_indices: Array,
    new_data: Array,
    new_mass: Array,
) -> int:
    """Sum the rows and masses of each block. ``total`` is all zeros, before and after."""
    first, following = lists[0], lists[1]
    for block in range(len(new_mass)):
        first[block] = -1
    for node in range(len(labels) - 1, -1, -1):
        following[node], first[labels[node]] = first[labels[node]], node
        new_mass[labels[node]] += mass[node]
    end = 0
    for block in range(len(new_mass)):
        node, start = first[block], end
        total[block] = 1  # as if it were listed already
        while node >= 0:
            ahead = indptr[max(following[node], 0)]
            prefetch(indices, ahead)
            prefetch(data, ahead)
            for p in range(indptr[node], indptr[node + 1]):
                other = labels[indices[p]]
                new_indices[end] = other
                end += total[other] == 0
                total[other] += data[p]
            node = following[node]
        for p in range(start, end):
            other = np.uint32(new_indices[p])
            new_data[p], total[other] = total[other], 0
        total[block], new_indptr[block + 1] = 0, end
    return end
