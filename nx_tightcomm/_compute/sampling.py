"""Drawing independent edges in time proportional to their number."""

import numpy as np

from .types import Array, Rng


def draw_pairs(tail_factor: Array, head_factor: Array, rng: Rng) -> tuple[Array, Array]:
    """Each pair (i, j), with probability ``min(1, tail_factor[i] * head_factor[j])``.

    Nodes are binned by powers of two. A pair of bins is drawn at its highest
    probability and then thinned, which wastes at most three draws in four.
    """
    pairs = [np.empty((2, 0), dtype=np.int64)]
    head_bins = _bins(head_factor)
    for tails in _bins(tail_factor):
        for heads in head_bins:
            ceiling = min(tail_factor[tails].max() * head_factor[heads].max(), 1.0)
            n_pairs = len(tails) * len(heads)
            count = rng.binomial(n_pairs, ceiling)
            drawn = rng.choice(n_pairs, count, replace=False, shuffle=False)
            pair = np.stack([tails[drawn // len(heads)], heads[drawn % len(heads)]])
            chance = tail_factor[pair[0]] * head_factor[pair[1]]
            pairs.append(pair[:, rng.random(count) * ceiling < chance])
    tails, heads = np.concatenate(pairs, axis=1)
    return tails, heads


def draw_edges(factor: Array, rng: Rng) -> tuple[Array, Array]:
    """Each pair i < j, with probability ``min(1, factor[i] * factor[j])``."""
    tails, heads = draw_pairs(factor, factor, rng)
    return tails[tails < heads], heads[tails < heads]


def _bins(factor: Array) -> list[Array]:
    nodes = np.flatnonzero(factor > 0)
    exponent = np.frexp(factor[nodes])[1]
    return [nodes[exponent == value] for value in np.unique(exponent)]
