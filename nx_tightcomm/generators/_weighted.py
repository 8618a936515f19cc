"""The weighted graphs of Palowitch et al. (2018)."""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from scipy.optimize import brentq

from .._ccme.null_model import Margins, NullModel, edge_means
from .._checks.arguments import Seed, as_generator, check_integer, check_number
from .._compute.sampling import draw_edges, draw_pairs
from .._compute.sparse import incidence, no_labels
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._graph import to_sparse_graph
from ._blocks import labelled_graph

# The settings of Appendix F.1.3. Its text gives degrees the exponent -2 and sizes -1, as
# the authors' own graphs have them; its table of symbols has the two the other way round.
_MAX_OVER_MEAN_DEGREE = 3
_STRENGTH_EXPONENT = 1.5
_SMALLEST_SHARE, _LARGEST_SHARE = 0.2, 0.3


def continuous_configuration_model(
    degrees: Sequence[float] | Array,
    strengths: Sequence[float] | Array,
    kappa: float,
    *,
    seed: Seed = None,
) -> nx.Graph:
    """Draw a weighted graph without communities (Palowitch et al., section 2.1).

    Parameters
    ----------
    degrees, strengths : sequences of float
        The expected degree and the expected sum of weights of each node.
    kappa : float
        The variance of a weight relative to its squared mean. Weights are
        gamma-distributed.
    seed : int, random state or None

    Examples
    --------
    >>> from nx_tightcomm.generators import continuous_configuration_model
    >>> G = continuous_configuration_model([8] * 300, [20] * 300, 0.5, seed=0)
    >>> nx.community.ccme_communities(G, seed=0).communities
    []
    """
    check_number("kappa", kappa, "[0, inf)")
    degree, strength = np.asarray(degrees, float), np.asarray(strengths, float)
    if degree.ndim != 1 or degree.shape != strength.shape:
        raise ValueError("degrees and strengths must be sequences of the same length")
    for name, values in {"degrees": degree, "strengths": strength}.items():
        if not np.all((values >= 0) & (values < np.inf)):
            raise ValueError(f"{name} must be finite numbers of at least 0")
    rng = as_generator(seed)
    edges = np.stack(draw_edges(degree / np.sqrt(degree.sum() or 1), rng))
    weights = _weights(edges, degree, strength, kappa, rng)
    return labelled_graph(no_labels(len(degree)), edges, weights)


def fitted_configuration_model(
    G: Any, *, weight: Hashable | None = "weight", seed: Seed = None
) -> nx.Graph:
    """Draw a graph with the nodes of `G` and, in expectation, its degrees and strengths.

    This is the null model that :func:`~nx_tightcomm.ccme_communities` tests against,
    with κ estimated from `G`. The graph is directed if `G` is.

    Examples
    --------
    >>> from nx_tightcomm.generators import fitted_configuration_model
    >>> G = nx.les_miserables_graph()
    >>> list(fitted_configuration_model(G, seed=0)) == list(G)
    True
    """
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight)
    null = NullModel.fit(graph.matrix, graph.directed)
    tails, heads = null.draw_edges(rng)
    weights = null.edge_means(tails, heads) * _noise(null.kappa, len(tails), rng)
    names = graph.names.tolist()
    H = nx.DiGraph() if graph.directed else nx.Graph()
    H.add_nodes_from(graph.nodes, community=BACKGROUND, background=True)
    H.add_weighted_edges_from(
        (names[tail], names[head], float(value * graph.unit))
        for tail, head, value in zip(tails, heads, weights, strict=True)
    )
    return H


def weighted_block_model(
    n: int = 5000,
    n_background: int = 0,
    *,
    edge_signal: float = 3.0,
    weight_signal: float = 3.0,
    weight_variance: float = 0.5,
    n_overlapping: int = 0,
    n_memberships: int = 2,
    seed: Seed = None,
) -> nx.Graph:
    """Draw a weighted block model with overlap and background (their Appendix F).

    Degrees follow a power law with mean √n, and a community holds 20 to 30 percent of
    the `n` members. Nodes have the further attribute ``memberships``, the ids of all
    their communities.

    Parameters
    ----------
    n, n_background : int
        The number of nodes in communities, and in none.
    edge_signal, weight_signal : float
        How many times more likely, and how many times heavier, an edge is between
        nodes that share a community.
    weight_variance : float
        The variance of a weight relative to its squared mean.
    n_overlapping, n_memberships : int
        So many nodes are each in so many communities (at most 4).
    seed : int, random state or None

    Examples
    --------
    >>> from nx_tightcomm.generators import weighted_block_model
    >>> G = weighted_block_model(400, 100, n_overlapping=50, seed=0)
    >>> sum(len(ids) == 2 for _, ids in G.nodes(data="memberships"))
    50
    """
    check_integer("n", n, 20)
    check_integer("n_background", n_background, 0)
    check_number("edge_signal", edge_signal, "[1, inf)")
    check_number("weight_signal", weight_signal, "(0, inf)")
    check_number("weight_variance", weight_variance, "[0, inf)")
    check_integer("n_overlapping", n_overlapping, 0, n)
    check_integer("n_memberships", n_memberships, 1, 4)
    rng = as_generator(seed)
    cover = _draw_cover(n, n_overlapping, n_memberships, rng)
    degree = _power_law_degrees(n + n_background, np.sqrt(n), rng)
    strength = degree**_STRENGTH_EXPONENT

    # Members spend on each other the share of their degree that members have of all.
    inner_degree = degree[:n] * degree[:n].sum() / degree.sum()
    inner_strength = strength[:n] * strength[:n].sum() / strength.sum()
    edges, together = _member_edges(cover, inner_degree, edge_signal, rng)
    weights = _weights(edges, inner_degree, inner_strength, weight_variance, rng)
    weights[together] *= weight_signal
    weights *= inner_strength.sum() / (2 * weights.sum())

    degree = _adjusted(degree, np.bincount(edges.ravel(), minlength=n))
    strength = _adjusted(strength, np.bincount(edges.ravel(), np.tile(weights, 2), n))
    tails, heads = draw_pairs(degree[n:] / degree.sum(), degree, rng)
    outer = np.stack([tails + n, heads])[:, heads < tails + n]
    outer_weights = _weights(outer, degree, strength, weight_variance, rng)

    memberships = np.split(cover.indices, cover.indptr[1:-1])
    labels = np.append(cover.indices[cover.indptr[:-1]], no_labels(n_background))
    G = labelled_graph(labels, np.hstack([edges, outer]), np.append(weights, outer_weights))
    for node, attributes in G.nodes(data=True):
        attributes["memberships"] = tuple(memberships[node].tolist()) if node < n else ()
    return G


def _draw_cover(n: int, n_overlapping: int, n_memberships: int, rng: Rng) -> Matrix:
    """A row of communities for each node, with sizes of density 1 / x."""
    n_places = n + n_overlapping * (n_memberships - 1)
    sizes: list[float] = []
    while sum(sizes) < n_places:
        sizes.append(n * np.exp(rng.uniform(*np.log([_SMALLEST_SHARE, _LARGEST_SHARE]))))
    free = np.diff(np.round(np.cumsum([0, *sizes]) * n_places / sum(sizes))).astype(int)
    rows = []
    # Overlapping nodes choose first, and from the communities with most room when it
    # runs short, so that each finds distinct ones.
    for waiting in range(n_overlapping, 0, -1):
        priority = rng.exponential(size=len(free)) / np.maximum(free, 1e-9)
        priority[free >= waiting + n - n_overlapping] = -1
        rows.append(np.sort(np.argsort(priority)[:n_memberships]))
        free[rows[-1]] -= 1
    rows.extend(np.repeat(np.arange(len(free)), free)[:, None])
    return incidence([rows[i] for i in rng.permutation(n)], len(sizes))


def _power_law_degrees(n: int, mean: float, rng: Rng) -> Array:
    """Draws from the density 1 / x², which is uniform in 1 / x."""
    high = _MAX_OVER_MEAN_DEGREE * mean
    ratio = brentq(lambda r: high * np.log(r) / (r - 1) - mean, 1.001, 1000)
    return high / rng.uniform(1, ratio, n)


def _member_edges(
    cover: Matrix, degree: Array, signal: float, rng: Rng
) -> tuple[Array, Array]:
    """The edges among members, and which join nodes that share a community."""
    kinds, kind = np.unique(cover.toarray(), axis=0, return_inverse=True)
    share = np.bincount(kind.ravel(), degree) / degree.sum()
    mean_signal = 1 + (signal - 1) * share @ (kinds @ kinds.T > 0) @ share
    edges = np.stack(draw_edges(degree * np.sqrt(signal / mean_signal / degree.sum()), rng))
    together = cover[edges[0]].multiply(cover[edges[1]]).sum(axis=1) > 0
    pair_chance = degree[edges[0]] * degree[edges[1]] / mean_signal / degree.sum()
    drawn_at = np.minimum(pair_chance * signal, 1)
    keep = together | (rng.random(len(together)) * drawn_at < pair_chance)
    return edges[:, keep], together[keep]


def _adjusted(target: Array, observed: Array) -> Array:
    """The parameters for background edges, given what members have already (eq. 64)."""
    n = len(observed)
    members, background = target[:n].sum(), target[n:].sum()
    half = (background + observed.sum()) / 2
    total = half + np.sqrt(half**2 + members * background)
    return np.append(observed + target[:n] * background / total, target[n:])


def _weights(edges: Array, degree: Array, strength: Array, kappa: float, rng: Rng) -> Array:
    margins = Margins(degree.astype(float), strength)
    means = edge_means(margins, margins, edges[0], edges[1])
    return means * _noise(kappa, len(means), rng)


def _noise(kappa: float, size: int, rng: Rng) -> Array:
    """Factors with mean 1 and variance kappa."""
    return rng.gamma(1 / kappa, kappa, size) if kappa > 0 else np.ones(size)
