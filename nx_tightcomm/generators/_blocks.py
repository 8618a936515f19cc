"""What the block models have in common."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from .._checks.arguments import check_integer
from .._compute.sampling import draw_edges
from .._compute.sparse import blocks_of
from .._compute.types import BACKGROUND, Array, Rng


def planted_labels(sizes: Sequence[int], n_background: int) -> Array:
    """Labels for consecutive communities, followed by the background."""
    for size in sizes:
        check_integer("each of sizes", size, 1)
    labels = np.append(np.arange(len(sizes)), BACKGROUND)
    return np.repeat(labels, [*sizes, n_background])


def block_edges(
    labels: Array, factor: Array, inside: float, between: float, rng: Rng
) -> Array:
    """Edges, as two rows, at ``factor[i] * factor[j]`` times ``inside`` or ``between``."""
    tails, heads = draw_edges(factor * np.sqrt(between), rng)
    crossing = (labels[tails] != labels[heads]) | (labels[tails] == BACKGROUND)
    edges = [np.stack([tails[crossing], heads[crossing]])]
    for members in blocks_of(labels):
        edges.append(members[np.stack(draw_edges(factor[members] * inside**0.5, rng))])
    return np.concatenate(edges, axis=1)


def labelled_graph(labels: Array, edges: Array, weights: Array | None = None) -> nx.Graph:
    """A graph on the nodes 0 to n - 1 that carries its truth."""
    G = nx.Graph()
    G.add_nodes_from(
        (node, {"community": label, "background": label == BACKGROUND})
        for node, label in enumerate(labels.tolist())
    )
    if weights is None:
        G.add_edges_from(zip(*edges.tolist(), strict=True))
    else:
        G.add_weighted_edges_from(zip(*edges.tolist(), weights.tolist(), strict=True))
    return G
