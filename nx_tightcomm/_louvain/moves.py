"""Louvain's method (Blondel et al. 2008) at one resolution after another, as kernels.

It maximises Σ_{pairs in a block} (weight(i, j) - resolution · mass(i) mass(j)), which is
modularity. Labels are uint32 here, and have no background.
"""

from typing import NamedTuple

import numpy as np

from .._compute.compile import allocating_kernel, inlined, kernel, prefetch
from .._compute.contraction import Graph, contract
from .._compute.types import Array, Rng

_MAX_VISITS = 3
"""Of a node in one round of moves, on average; noise would take dozens."""
_FIRMNESS = 2
"""A node is held if its block outbids all its other edges so many times over."""
_MIN_FUSED_SHARE = 1 / 3
"""Of the edge ends. With fewer, fusing the nodes that are held saves too little."""
_MAX_STRETCHES = 8192
"""The nodes are shuffled in at most so many stretches, which lie together in memory."""
_PRIME = 2**31 - 1
_MULTIPLIER = 48271
"""With that prime, Lehmer's generator."""


class Workspace(NamedTuple):
    """Room for graphs of up to n nodes. It serves one thread."""

    random_state: Array
    """(1,) int64"""
    weight_to: Array
    """(n,) float32. From a node to each block; all zeros between two nodes."""
    block_mass: Array
    """(n,) float64"""
    queue: Array
    """(n + 1,) uint32. A ring of the nodes that wait for a visit."""
    listed: Array
    """(n + 1,) uint32. A list of blocks."""
    is_waiting: Array
    """(n,) bool"""
    is_held: Array
    """(n,) bool. As of the node's last visit."""
    is_fused: Array
    """(n,) bool. Whether the node stands for several that were held."""

    @classmethod
    def of(cls, n: int, rng: Rng) -> "Workspace":
        """A workspace for n nodes, with a random state from the generator."""
        return cls(
            random_state=np.array([rng.integers(1, _PRIME)]),
            weight_to=np.zeros(n, np.float32),
            block_mass=np.empty(n),
            queue=np.empty(n + 1, np.uint32),
            listed=np.empty(n + 1, np.uint32),
            is_waiting=np.zeros(n, np.bool_),
            is_held=np.zeros(n, np.bool_),
            is_fused=np.zeros(n, np.bool_),
        )


class Plan(NamedTuple):
    """What a scan is to do."""

    resolutions: Array
    """(r,) float64, falling."""
    start: Array
    """(n,) uint32, compact. It is overwritten."""
    n_start_blocks: int
    has_start: bool
    """False if that merely has each node alone."""
    is_nested: bool
    """Whether blocks may only merge. Else single nodes may move at each resolution too."""


@allocating_kernel
def fill_scan(
    graph: Graph, plan: Plan, work: Workspace, partitions: Array, row_at: Array
) -> int:
    """Find a partition at each resolution, each from the one before.

    The distinct ones go into the first rows of the (r, n) ``partitions``, and their number
    is returned. ``row_at`` is (r,), for the row of each resolution.

    Nodes that their block holds firmly are fused, so the graph shrinks as the scan goes on.
    """
    fused_node = _each_alone(len(graph.mass))  # for each original node, its node in `graph`
    labels = plan.start
    blocks = graph
    if plan.has_start:
        blocks = contract(graph, labels, work.weight_to[: plan.n_start_blocks])
    n_rows = 0
    for step in range(len(plan.resolutions)):
        resolution = plan.resolutions[step]
        has_merged = False
        while len(blocks.indices) > 0:
            merged = _each_alone(len(blocks.mass))
            n_blocks = move_nodes(blocks, resolution, merged, work)
            if n_blocks == len(merged):
                break
            has_merged = True
            _follow(labels, merged, labels)
            blocks = contract(blocks, merged, work.weight_to[:n_blocks])
        if has_merged or step == 0:
            if not plan.is_nested and (has_merged or plan.has_start):
                blocks = graph  # which frees their memory
                n_blocks = move_nodes(graph, resolution, labels, work)
                if step + 1 < len(plan.resolutions):
                    core = np.empty(len(labels), np.uint32)
                    n_cores = _fuse_held_nodes(graph.indptr, labels, core, work)
                    if n_cores > 0:
                        graph = contract(graph, core, work.weight_to[:n_cores])
                        labels = labels[:n_cores]
                        _follow(fused_node, core, fused_node)
                    blocks = contract(graph, labels, work.weight_to[:n_blocks])
            _follow(fused_node, labels, partitions[n_rows])
            n_rows += 1
        row_at[step] = n_rows - 1
    return n_rows


@allocating_kernel
def _each_alone(n: int) -> Array:
    labels = np.empty(n, np.uint32)
    for node in range(n):
        labels[node] = node
    return labels


@inlined
def _follow(first: Array, second: Array, out: Array) -> None:
    """out = second[first]"""
    for node in range(len(first)):
        out[node] = second[first[node]]


@kernel
def move_nodes(graph: Graph, resolution: float, labels: Array, work: Workspace) -> int:
    """Move nodes to the neighbouring block that suits them best, in random order.

    A node is visited again when a neighbour has moved away from it (Traag et al. 2019).
    The (n,) labels, each below n, change in place and end compact. Returns their number.
    """
    n = len(labels)
    _shuffle(n, work)
    for node in range(n):
        work.block_mass[node] = 0
        work.is_waiting[node] = True
    for node in range(n):
        work.block_mass[labels[node]] += graph.mass[node]
    head = 0
    tail = 0
    n_waiting = n
    for _ in range(_MAX_VISITS * n):
        if n_waiting == 0:
            break
        node = work.queue[head]
        prefetch(graph.indptr, work.queue[min(head + 8, n - 1)])
        ahead = graph.indptr[work.queue[min(head + 4, n - 1)]]
        prefetch(graph.indices, ahead)
        prefetch(graph.weights, ahead)
        head = head + 1 if head + 1 < n else 0
        n_waiting -= 1
        work.is_waiting[node] = False

        own = labels[node]
        work.block_mass[own] -= graph.mass[node]
        best = _best_block(graph, node, resolution, labels, work)
        work.block_mass[best] += graph.mass[node]
        if best == own:
            continue
        labels[node] = best
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            other = graph.indices[entry]
            if not work.is_waiting[other] and labels[other] != best:
                work.is_held[other] = False
                work.is_waiting[other] = True
                work.queue[tail] = other
                tail = tail + 1 if tail + 1 < n else 0
                n_waiting += 1
    return _renumber(labels, work.listed)


@inlined
def _best_block(
    graph: Graph, node: int, resolution: float, labels: Array, work: Workspace
) -> int:
    """Joining block r gains (weight to r) - resolution · mass(node) mass(r). Ties stay."""
    entries = range(graph.indptr[node], graph.indptr[node + 1])
    best = labels[node]
    strength = 0.0
    to_own = 0.0
    for entry in entries:
        strength += graph.weights[entry]
        # A branch here would often be mispredicted.
        to_own += graph.weights[entry] * (labels[graph.indices[entry]] == best)
    price = resolution * graph.mass[node]
    best_gain = to_own - price * work.block_mass[best]
    to_others = strength - to_own
    work.is_held[node] = best_gain > _FIRMNESS * to_others
    if best_gain >= to_others:  # no block could outbid its own
        return best

    # Three plain loops are faster than one that also lists the distinct blocks.
    for entry in entries:
        work.weight_to[labels[graph.indices[entry]]] += graph.weights[entry]
    best_gain += 1e-6 * (to_own + price * graph.mass[node])
    for entry in entries:
        block = labels[graph.indices[entry]]
        gain = work.weight_to[block] - price * work.block_mass[block]
        best = block if gain > best_gain else best
        best_gain = max(gain, best_gain)
    for entry in entries:
        work.weight_to[labels[graph.indices[entry]]] = 0
    return best


@inlined
def _shuffle(n: int, work: Workspace) -> None:
    """Queue all nodes, by Fisher and Yates's shuffle of short stretches of them."""
    length = 1 + n // _MAX_STRETCHES
    n_stretches = (n + length - 1) // length
    starts = work.listed
    for stretch in range(n_stretches):
        work.random_state[0] = work.random_state[0] * _MULTIPLIER % _PRIME
        other = work.random_state[0] * (stretch + 1) // _PRIME
        starts[stretch] = starts[other]
        starts[other] = stretch * length
    end = 0
    for stretch in range(n_stretches):
        for node in range(starts[stretch], min(starts[stretch] + length, n)):
            work.queue[end] = node
            end += 1


@inlined
def _renumber(labels: Array, new_label: Array) -> int:
    """Number the blocks as they first appear, and count them."""
    n = len(labels)
    unseen = n
    for block in range(n):
        new_label[block] = unseen
    n_blocks = 0
    for node in range(n):
        if new_label[labels[node]] == unseen:
            new_label[labels[node]] = n_blocks
            n_blocks += 1
        labels[node] = new_label[labels[node]]
    return n_blocks


@kernel
def _fuse_held_nodes(indptr: Array, labels: Array, core: Array, work: Workspace) -> int:
    """Make one node, a core, of those that each block holds; any other is a core alone.

    Fills in each node's (n,) ``core``, and moves the cores' labels to the front of
    ``labels``. Returns their number, or changes neither and returns 0 if too few are held.
    """
    n = len(labels)
    core_of_block = work.listed
    no_core = n
    held_ends = 0
    for node in range(n):
        core_of_block[node] = no_core
        work.is_held[node] |= work.is_fused[node]
        if work.is_held[node]:
            held_ends += int(indptr[node + 1] - indptr[node])
    if held_ends <= _MIN_FUSED_SHARE * indptr[n]:
        return 0
    n_cores = 0
    for node in range(n):
        block = labels[node]
        is_held = work.is_held[node]
        if is_held and core_of_block[block] != no_core:
            core[node] = core_of_block[block]
            continue
        if is_held:
            core_of_block[block] = n_cores
        core[node] = n_cores
        labels[n_cores] = block
        work.is_fused[n_cores] = is_held
        n_cores += 1
    return n_cores
