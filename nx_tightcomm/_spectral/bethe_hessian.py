"""The number of communities, from the Bethe Hessian (Saade, Krzakala and Zdeborová).

H = (r² - 1) I + D - r A has one negative eigenvalue for each community. Equally many
eigenvalues of A, scaled on both sides by (D + (r² - 1) I)^(-1/2), lie above 1 / r.
That form is used here, because its vectors are also a good embedding.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    blocks_of,
    component_labels,
    degrees,
    strengths,
    subgraph,
    with_values,
)
from .._compute.types import Array, Matrix, Rng
from .eigen import above
from .embedding import scaled

MAX_K = 64
"""Spectral clustering costs n k², and beyond this other methods do better."""

_SMALLEST_DIVISIBLE = 6  # two triangles
_COMPONENTS_EXAMINED = 100


@dataclass
class Component:
    """A connected component that may hold communities."""

    nodes: Array
    k: int = 1
    capped: bool = False


def bethe_operator(counts: Matrix) -> tuple[Matrix, float]:
    """The scaled matrix, and the threshold that noise stays below."""
    # Squares, since a heavy edge adds more to the noise than to the signal.
    degree = strengths(with_values(counts, np.square(counts.data)))
    degree *= counts.data.sum(dtype=float) / degree.sum()
    # A hub counts for no more than a random graph could give it.
    bounded = np.minimum(degree, max(np.sqrt(degree.sum()), 3 * degree.mean()))
    branching = max(bounded @ bounded / bounded.sum() - 1, 1)
    return scaled(counts, degree + branching - 1), branching**-0.5


def examine_components(
    counts: Matrix, most: int, rng: Rng, runtime: Runtime
) -> Iterator[Component]:
    """The components with a cycle, each with its number of communities up to ``most``.

    Only the largest are examined. The others count as one community each.
    """
    labels = component_labels(counts)
    size, volume = block_sums(labels), block_sums(labels, degrees(counts))
    cyclic = np.flatnonzero(volume >= 2 * size)
    members = blocks_of(labels)
    for rank, label in enumerate(cyclic[np.argsort(-size[cyclic], kind="stable")]):
        nodes = members[label]
        if rank >= _COMPONENTS_EXAMINED or len(nodes) < _SMALLEST_DIVISIBLE:
            yield Component(nodes)
            continue
        k = len(
            above(*bethe_operator(subgraph(counts, nodes)), most + 1, rng, runtime).values
        )
        yield Component(nodes, min(max(k, 1), most), k > most)
