"""The graphs with scattered nodes of Deng et al. (2024)."""

from collections.abc import Sequence
from itertools import count, islice

import networkx as nx
import numpy as np

from .._checks.arguments import (
    Seed,
    as_generator,
    check_choice,
    check_integer,
    check_number,
)
from .._compute.sampling import draw_pairs
from .._compute.types import BACKGROUND, Array, Rng
from ._blocks import block_edges, labelled_graph, planted_labels

_LOWEST_HETD_LIMIT = 0.1  # Appendix C.1


def general_block_model(
    sizes: Sequence[int],
    p: float,
    q: float,
    n_scattered: int = 0,
    *,
    scattered: str = "ier",
    zeta: float = 0.2,
    degree_ratio: float = 1.0,
    seed: Seed = None,
) -> nx.Graph:
    """Draw a stochastic block model with scattered nodes (Deng et al., section 2).

    Parameters
    ----------
    sizes : sequence of int
        The sizes of the communities, whose nodes come first.
    p, q : float
        The edge probability inside and between communities.
    n_scattered : int
        The number of scattered nodes.
    scattered : {"ier", "er", "hetd"}
        How a scattered node links to any other node: with a probability drawn from
        U(0, `zeta`) for each pair; with probability `zeta`; or as for ``"ier"``, with
        upper limits that run evenly from 0.1 to `zeta` over the scattered nodes.
    zeta : float
        See `scattered`.
    degree_ratio : float
        Degree correction: a random half of the members has this many times the
        expected degree of the other half.
    seed : int, random state or None

    Examples
    --------
    >>> from nx_tightcomm.generators import general_block_model
    >>> G = general_block_model([30, 30], 0.5, 0.05, 10, seed=0)
    >>> G.nodes[0], G.nodes[69]
    ({'community': 0, 'background': False}, {'community': -1, 'background': True})
    """
    for name, probability in {"p": p, "q": q, "zeta": zeta}.items():
        check_number(name, probability, "[0, 1]")
    check_integer("n_scattered", n_scattered, 0)
    check_choice("scattered", scattered, ("ier", "er", "hetd"))
    check_number("degree_ratio", degree_ratio, "[1, inf)")
    rng = as_generator(seed)
    labels = planted_labels(sizes, n_scattered)
    n_members = len(labels) - n_scattered
    factor = rng.choice([1, degree_ratio], n_members) * 2 / (1 + degree_ratio)
    # A probability that is drawn anew for each pair acts exactly as its mean does.
    rate = {
        "er": np.full(n_scattered, zeta),
        "ier": np.full(n_scattered, zeta / 2),
        "hetd": np.linspace(_LOWEST_HETD_LIMIT, zeta, n_scattered) / 2,
    }[scattered]
    edges = [
        block_edges(labels[:n_members], factor, p, q, rng),
        _scattered_edges(rate, np.ones(len(labels)), rng),
    ]
    return labelled_graph(labels, np.concatenate(edges, axis=1))


def add_scattered_nodes(
    G: nx.Graph, n_scattered: int, *, degrees: str = "uniform", seed: Seed = None
) -> nx.Graph:
    """Return a copy of an undirected graph, with scattered nodes added.

    The new nodes are named by unused integers, and their edges have no attributes. The
    old nodes keep their attributes, and gain ``background=False`` if they had none.

    Parameters
    ----------
    G : networkx graph
    n_scattered : int
        The number of nodes to add.
    degrees : {"uniform", "members"}
        ``"uniform"`` links a new node to any other at half the density of `G` (Deng
        et al., section 6.1). ``"members"`` gives each the expected degree of a random
        old node, and links it to others in proportion to their degrees.
    seed : int, random state or None

    Examples
    --------
    >>> from nx_tightcomm.generators import add_scattered_nodes
    >>> G = add_scattered_nodes(nx.karate_club_graph(), 2, seed=0)
    >>> [node for node, added in G.nodes(data="background") if added]
    [34, 35]
    """
    check_integer("n_scattered", n_scattered, 0)
    check_choice("degrees", degrees, ("uniform", "members"))
    if G.is_directed():
        raise ValueError("G must be undirected; see G.to_undirected()")
    rng = as_generator(seed)
    if degrees == "uniform" or not G.number_of_edges():
        rate = np.full(n_scattered, nx.density(G) / 2)
        attraction = np.ones(len(G) + n_scattered)
    else:
        old = np.array([degree for _, degree in G.degree()], dtype=float)
        attraction = np.append(old, rng.choice(old, n_scattered))
        rate = attraction[len(G) :] / attraction.sum()

    added = list(islice((i for i in count(len(G)) if i not in G), n_scattered))
    nodes = [*G, *added]
    H = G.copy()
    for _, attributes in H.nodes(data=True):
        attributes.setdefault("background", False)
    H.add_nodes_from(added, community=BACKGROUND, background=True)
    edges = _scattered_edges(rate, attraction, rng).T.tolist()
    H.add_edges_from((nodes[tail], nodes[head]) for tail, head in edges)
    return H


def _scattered_edges(rate: Array, attraction: Array, rng: Rng) -> Array:
    """Edges from each of the last nodes to earlier ones, at rate times attraction."""
    tails, heads = draw_pairs(rate, attraction, rng)
    tails += len(attraction) - len(rate)
    return np.stack([tails, heads])[:, heads < tails]
