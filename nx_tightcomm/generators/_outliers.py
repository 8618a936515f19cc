"""The block model with outliers of Chen et al."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from .._checks.arguments import Seed, as_generator, check_integer, check_number
from ._blocks import block_edges, labelled_graph, planted_labels

_LOWEST_FACTOR = 0.5  # degree factors are drawn from U(0.5, 1), as in section 4.1


def outlier_block_model(
    sizes: Sequence[int],
    out_in_ratio: float,
    mean_degree: float,
    n_outliers: int = 0,
    *,
    degree_corrected: bool = True,
    seed: Seed = None,
) -> nx.Graph:
    """Draw the block model of the L0Lap paper (section 4).

    Parameters
    ----------
    sizes : sequence of int
        The sizes of the communities, whose nodes come first.
    out_in_ratio : float
        The edge probability between communities over that inside one (β).
    mean_degree : float
        The expected mean degree (Λ). Probabilities above 1 count as 1.
    n_outliers : int
        The number of nodes that link to all others as two communities do.
    degree_corrected : bool
        Whether each node's edge probabilities have a factor drawn from U(0.5, 1).
    seed : int, random state or None

    Examples
    --------
    >>> from nx_tightcomm.generators import outlier_block_model
    >>> sizes = [100] * 5 + [50] * 6 + [20] * 5
    >>> G = outlier_block_model(sizes, 0.1, 50, n_outliers=100, seed=0)
    >>> len(G), round(2 * G.size() / len(G), -1)
    (1000, 50.0)
    """
    check_number("out_in_ratio", out_in_ratio, "(0, inf)")
    check_number("mean_degree", mean_degree, "[0, inf)")
    check_integer("n_outliers", n_outliers, 0)
    rng = as_generator(seed)
    labels = planted_labels(sizes, n_outliers)
    n = len(labels)
    check_integer("the number of nodes", n, 2)
    lowest = _LOWEST_FACTOR if degree_corrected else 1.0
    factor = rng.uniform(lowest, 1, n) / ((lowest + 1) / 2)
    share_inside = np.sum((np.asarray(sizes) / n) ** 2)
    between = mean_degree / (n - 1) / (share_inside / out_in_ratio + 1 - share_inside)
    edges = block_edges(labels, factor, between / out_in_ratio, between, rng)
    return labelled_graph(labels, edges)
