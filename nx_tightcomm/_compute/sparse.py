"""Small operations on sparse matrices, and on labels.

Labels are (n,) int32: a block from 0 for each node, or ``BACKGROUND``, which is -1.
Adding 1 to them makes the background a first block, which ``np.bincount`` can count.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from .compile import kernel
from .types import BACKGROUND, Array, Matrix


def arrays(matrix: Matrix) -> tuple[Array, Array, Array]:
    """The CSR arrays for a kernel, which indexes faster with unsigned integers."""
    return matrix.indptr.view(np.uint32), matrix.indices.view(np.uint32), matrix.data


def with_values(matrix: Matrix, values: Array) -> Matrix:
    """The same edges with other weights."""
    data = values.astype(np.float32, copy=False)
    return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def unweighted(matrix: Matrix) -> Matrix:
    """The same edges, each with weight 1."""
    are_ones = matrix.data.min(initial=1) == 1 and matrix.data.max(initial=1) == 1
    if are_ones and matrix.dtype == np.float32:
        return matrix
    return with_values(matrix, np.ones(matrix.nnz, dtype=np.float32))


def from_entries(rows: Array, columns: Array, values: Array, n: int) -> Matrix:
    """A matrix of these entries, repeated ones summed."""
    index = (rows.astype(np.int32), columns.astype(np.int32))
    return coo_array((values.astype(np.float32), index), shape=(n, n)).tocsr()


def grouped(tails: Array, heads: Array, n: int) -> tuple[Array, Array, Array]:
    """Where each tail's edges start, and their places in the list and their heads."""
    # With each edge in a column of its own, scipy's conversion is a counting sort.
    edge = np.arange(len(tails), dtype=np.int32 if len(tails) < 2**31 else np.int64)
    rows = coo_array((heads, (tails, edge)), shape=(n, len(edge))).tocsr()
    return rows.indptr, rows.indices, rows.data


def keep_entries(matrix: Matrix, keep: Array) -> Matrix:
    """The matrix with only the marked entries."""
    kept = np.flatnonzero(keep)
    indptr = np.searchsorted(kept, matrix.indptr).astype(np.int32)
    return csr_array((matrix.data[kept], matrix.indices[kept], indptr), matrix.shape)


def degrees(matrix: Matrix) -> Array:
    """The number of entries in each row."""
    return np.diff(matrix.indptr)


def strengths(matrix: Matrix) -> Array:
    """(n,) The sum of each row, in double precision."""
    return row_sums(matrix, matrix.data)


def row_sums(matrix: Matrix, values: Array) -> Array:
    """(n,) The same for other values, one for each entry."""
    return sums_of_rows(matrix.indptr.view(np.uint32), values)


def sums_of_rows(indptr: Array, values: Array) -> Array:
    """(n,) The same for rows that start at the (n + 1,) uint32 ``indptr``."""
    total = np.empty(len(indptr) - 1)
    _sum_rows(indptr, values.astype(np.float32, copy=False), total)
    return total


@kernel
def _sum_rows(indptr: Array, values: Array, total: Array) -> None:
    """``np.add.reduceat`` would first copy the entries to double precision."""
    for row in range(len(total)):
        own = 0.0
        for entry in range(indptr[row], indptr[row + 1]):
            own += values[entry]
        total[row] = own


def by_row(matrix: Matrix, node_values: Array) -> Array:
    """For each entry, the value of the node whose row it is in."""
    return np.repeat(node_values, degrees(matrix))


def is_weighted(matrix: Matrix) -> bool:
    """Whether any two weights differ."""
    return matrix.nnz > 0 and bool(matrix.data.min() < matrix.data.max())


def subgraph(matrix: Matrix, nodes: Array) -> Matrix:
    """The graph among the given nodes, which are sorted."""
    [graph] = subgraphs(matrix, [nodes])
    return graph


def subgraphs(matrix: Matrix, sets: list[Array]) -> list[Matrix]:
    """The same for many sets, each at the cost of its own edges."""
    number = no_labels(matrix.shape[0])
    graphs = []
    for nodes in sets:
        n = len(nodes)
        if n == matrix.shape[0]:
            graphs.append(matrix)
            continue
        indptr, indices, data = induced_rows(*arrays(matrix), nodes, number)
        rows = data, indices.view(np.int32), indptr.view(np.int32)
        graphs.append(csr_array(rows, shape=(n, n)))
    return graphs


def induced_rows(
    indptr: Array, indices: Array, data: Array, nodes: Array, number: Array
) -> tuple[Array, Array, Array]:
    """The same from CSR arrays to CSR arrays, faster than scipy's indexing.

    ``number`` is (n,) int32 room. It is all background, before and after.
    """
    nodes = nodes.astype(np.int32)
    room = int((indptr[1:].take(nodes) - indptr.take(nodes)).sum()) + 1
    new_indptr = np.zeros(len(nodes) + 1, np.uint32)
    new_indices = np.empty(room, np.uint32)
    new_data = np.empty(room, data.dtype)
    end = _renumber(
        (indptr, indices, data), nodes, number, (new_indptr, new_indices, new_data)
    )
    return new_indptr, new_indices[:end], new_data[:end]


@kernel
def _renumber(
    old: tuple[Array, Array, Array],
    nodes: Array,
    number: Array,
    new: tuple[Array, Array, Array],
) -> int:
    """Copy the entries whose ends are both among the nodes. Returns how many."""
    indptr, indices, data = old
    new_indptr, new_indices, new_data = new
    for row in range(len(nodes)):
        number[nodes[row]] = row
    end = 0
    for row in range(len(nodes)):
        for entry in range(indptr[nodes[row]], indptr[nodes[row] + 1]):
            other = number[indices[entry]]
            new_indices[end] = max(other, 0)
            new_data[end] = data[entry]
            end += other != BACKGROUND  # in a random subset, a branch would be mispredicted
        new_indptr[row + 1] = end
    for row in range(len(nodes)):
        number[nodes[row]] = BACKGROUND
    return end


def component_labels(matrix: Matrix) -> Array:
    """The connected component of each node of an undirected graph."""
    # The strong search is the one that does not transpose the matrix first.
    return connected_components(matrix, connection="strong")[1]


def largest_component(matrix: Matrix) -> Matrix:
    """The graph among the nodes of the component that has the most."""
    component = component_labels(matrix)
    return subgraph(matrix, np.flatnonzero(component == np.bincount(component).argmax()))


def no_labels(n: int) -> Array:
    """Labels that put all of n nodes in the background."""
    labels = np.empty(n, dtype=np.int32)
    labels.fill(BACKGROUND)  # for few nodes, this is several times as fast as np.full
    return labels


def compact(labels: Array) -> Array:
    """Number the blocks that have members from 0, in their present order."""
    used = np.bincount(labels + 1, minlength=1)[1:] > 0
    return relabel(labels, np.cumsum(used) - 1)


def relabel(labels: Array, new_label: Array) -> Array:
    """Give each block its new label; the background stays as it is."""
    return per_node(new_label.astype(np.int32), labels, background=BACKGROUND)


def per_node(of_blocks: Array, labels: Array, background: Any) -> Array:
    """(n,) For each node, the value of its block in the (k,) values, or ``background``."""
    values = np.empty(len(of_blocks) + 1, dtype=of_blocks.dtype)
    values[0] = background
    values[1:] = of_blocks
    return values[labels + 1]


def keep_blocks(labels: Array, keep: Array) -> Array:
    """Move the blocks that are not marked to the background."""
    return relabel(labels, np.where(keep, np.cumsum(keep) - 1, BACKGROUND))


def count_blocks(labels: Array) -> int:
    """The number of blocks in compact labels."""
    if labels.size == 0:
        return 0
    return max(labels.item(labels.argmax()) + 1, 0)  # for few nodes, max() is much slower


def block_sums(labels: Array, node_values: Array | None = None) -> Array:
    """The sum of the values in each block; without values, the size of each."""
    return np.bincount(labels + 1, node_values, minlength=1)[1:]


def blocks_of(labels: Array) -> list[Array]:
    """The sorted members of each block."""
    # Short integers get a radix sort.
    keys = labels.astype(np.min_scalar_type(-1 - labels.max(initial=0)))
    order = np.argsort(keys, kind="stable")
    bounds = np.cumsum(np.bincount(labels + 1, minlength=1)).tolist()
    return [order[start:stop] for start, stop in pairwise(bounds)]


def labels_of(blocks: list[Array], n: int) -> Array:
    """The labels of n nodes; where blocks overlap, the later one counts."""
    labels = no_labels(n)
    for label, members in enumerate(blocks):
        labels[members] = label
    return labels


def union(*sets: Array) -> Array:
    """The sorted nodes of all the sets. ``np.union1d`` is many times slower."""
    nodes = np.sort(np.concatenate(sets))
    return nodes[np.diff(nodes, prepend=-1) > 0]


def incidence(sets: list[Array], n: int) -> Matrix:
    """One row for each set, with a 1 for each member."""
    indptr = np.cumsum([0, *map(len, sets)]).astype(np.int32)
    members = np.concatenate([indptr[:0], *sets]).astype(np.int32)
    ones = np.ones(len(members), dtype=np.float32)
    return csr_array((ones, members, indptr), shape=(len(sets), n))
