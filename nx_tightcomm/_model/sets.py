"""The counts and the border of sets of nodes, each against the rest of the graph."""

from typing import NamedTuple

import numpy as np

from .._compute.compile import kernel
from .._compute.partitions import Members
from .._compute.sparse import arrays
from .._compute.types import Array
from .borders import shared_neighbours, two_sidedness
from .evidence import BLOCK_COUNTS, Division
from .network import Network


class SetMeasures(NamedTuple):
    """(k,) each. The sets may overlap, and none changes the figures of another."""

    size: Array
    evidence: Array
    """In nats, after paying to describe who is in the set."""
    assortativity: Array
    """The share of its edges that stay inside it beyond chance."""
    overlap: Array
    """The share of neighbours that the ends of its border's edges have in common."""


class _Room(NamedTuple):
    """(n,) each. Between two sets, both are all zeros."""

    is_member: Array
    n_across: Array
    """Each node's edges across the border of the set."""


def measure_sets(network: Network, sets: Members) -> SetMeasures:
    """At the cost of the members' edges."""
    n = network.matrix.shape[0]
    size = np.diff(sets.bounds)
    k = len(size)
    indptr, indices, _ = arrays(network.matrix)
    room = _Room(np.zeros(n, np.bool_), np.zeros(n, np.int32))
    counts = np.zeros(k, BLOCK_COUNTS)
    _count(indptr, indices, network.weight_class, sets, room, counts)

    # Each set is one region, with the rest of the graph as its second block.
    rest = np.zeros(k, BLOCK_COUNTS)
    rest["inner_ends"] = network.matrix.nnz - counts["inner_ends"] - counts["border_ends"]
    division = Division(
        region=np.tile(np.arange(k, dtype=np.int32), 2),
        size=np.append(size, n - size),
        counts=np.concatenate([counts, rest], dtype=BLOCK_COUNTS),
    )
    assortativity = division.assortativity[:k]
    branching = network.branching * (1 - assortativity**2)
    shared = np.zeros(k)
    triangles = network.triangles.on_edge
    _add_shared(indptr, indices, network.edge, triangles, branching, sets, room, shared)
    overlap = np.maximum(shared / (counts["border_ends"] + 0.5), 0)
    return SetMeasures(size, division.of_blocks[:k], assortativity, overlap)


@kernel
def _count(
    indptr: Array,
    indices: Array,
    weight_class: Array,
    sets: Members,
    room: _Room,
    counts: Array,
) -> None:
    for own in range(len(counts)):
        members = sets.nodes[sets.bounds[own] : sets.bounds[own + 1]]
        for node in members:
            room.is_member[node] = True
        for node in members:
            for entry in range(indptr[node], indptr[node + 1]):
                if room.is_member[indices[entry]]:
                    counts[own].inner_ends += 1
                    counts[own].inner_classes += weight_class[entry]
                else:
                    counts[own].border_ends += 1
                    counts[own].border_classes += weight_class[entry]
        for node in members:
            room.is_member[node] = False


@kernel
def _add_shared(
    indptr: Array,
    indices: Array,
    edge: Array,
    triangles: Array,
    branching: Array,
    sets: Members,
    room: _Room,
    shared: Array,
) -> None:
    """Add to the (k,) ``shared`` neighbours of each set, as ``Borders`` defines them."""
    for own in range(len(shared)):
        members = sets.nodes[sets.bounds[own] : sets.bounds[own + 1]]
        for node in members:
            room.is_member[node] = True
        for node in members:
            for other in indices[indptr[node] : indptr[node + 1]]:
                if not room.is_member[other]:
                    room.n_across[node] += 1
                    room.n_across[other] += 1
        for node in members:
            ours = float(indptr[node + 1] - indptr[node]) - 1
            for entry in range(indptr[node], indptr[node + 1]):
                other = indices[entry]
                if room.is_member[other]:
                    continue
                theirs = float(indptr[other + 1] - indptr[other]) - 1
                expected = min(ours * theirs * branching[own], ours, theirs)
                share = shared_neighbours(triangles[edge[entry]], expected, ours, theirs)
                shared[own] += share * two_sidedness(
                    room.n_across[node], room.n_across[other]
                )
        for node in members:
            room.is_member[node] = False
            room.n_across[node] = 0
            for other in indices[indptr[node] : indptr[node + 1]]:
                room.n_across[other] = 0
