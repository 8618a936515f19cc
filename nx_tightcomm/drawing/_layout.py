"""Positions for drawing: a disc for each community, and the background around them."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from .._compute.sparse import blocks_of, degrees, incidence, subgraph
from .._compute.types import BACKGROUND, Array, Matrix

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_GAP = 1.25  # between discs, relative to their radii
_LANE = 0.6  # and on each side of any disc, as room for hubs and names
_PLACED_HUBS = 1000
_COLOURED_DISCS = 3000
_PACKED_DISCS, _SITES_PER_DISC, _FEWEST_SITES = 600, 20, 4000
_SPRUNG_SIZE, _SPRUNG_DISCS = 300, 100  # springs cost the square of a disc's size


class Layout(NamedTuple):
    """Places are complex numbers. A node takes an area of about 3."""

    position: Array
    """(n,) Of each node."""
    centres: Array
    """(k,) Of each community's disc."""
    radii: Array
    """(k,)"""


def community_layout(matrix: Matrix, labels: Array, hubs: Array) -> Layout:
    """The rows ``hubs`` of the background lie between the communities that they join."""
    blocks = blocks_of(labels)
    position = np.zeros(len(labels), dtype=complex)
    radii = np.sqrt([len(members) for members in blocks]) + 0.3
    members = incidence(blocks, len(labels))
    centres = disc_centres(radii, members @ matrix @ members.T)
    for label, nodes in enumerate(blocks):
        if 2 < len(nodes) <= _SPRUNG_SIZE and label < _SPRUNG_DISCS:
            position[nodes] = centres[label] + _sprung(subgraph(matrix, nodes))
        else:
            position[nodes] = centres[label] + _sunflower(len(nodes))

    inner = np.max(np.abs(centres) + radii * _GAP, initial=0)
    hubs = hubs[np.argsort(-degrees(matrix)[hubs], kind="stable")][:_PLACED_HUBS]
    n_to_members = (matrix @ (labels != BACKGROUND))[hubs]
    middle = (matrix @ position)[hubs] / np.maximum(n_to_members, 1)
    position[hubs] = _between_discs(middle, centres, radii, inner)

    # The rest of the background fills a ring, each node towards its neighbours.
    outside = np.setdiff1d(np.flatnonzero(labels == BACKGROUND), hubs)
    ring = _sunflower(len(outside), inner)
    wanted = np.angle((matrix @ position)[outside])
    position[outside[np.argsort(wanted, kind="stable")]] = ring[np.argsort(np.angle(ring))]
    return Layout(position, centres, radii)


def _between_discs(wanted: Array, centres: Array, radii: Array, reach: float) -> Array:
    """For each wanted place in turn, the nearest one that no disc or earlier one covers."""
    places = wanted.copy()
    if not len(wanted):
        return places
    sites = (
        _sunflower(_FEWEST_SITES) * (reach + np.sqrt(len(wanted))) / np.sqrt(_FEWEST_SITES)
    )
    is_free = np.ones(len(sites), dtype=bool)
    for centre, radius in zip(centres, radii, strict=True):
        is_free &= np.abs(sites - centre) > radius + 0.7
    for hub, place in enumerate(wanted):
        places[hub] = sites[np.where(is_free, np.abs(sites - place), np.inf).argmin()]
        is_free &= np.abs(sites - places[hub]) > 1.7
    return places


def disc_colours(centres: Array, radii: Array, n_colours: int) -> Array:
    """(k,) Each disc takes the colour whose nearest disc so far is the farthest from it."""
    colours = np.arange(len(radii)) % n_colours
    for disc in range(n_colours, min(len(radii), _COLOURED_DISCS)):
        gap = np.abs(centres[:disc] - centres[disc]) - radii[:disc]
        nearest = np.full(n_colours, np.inf)
        np.minimum.at(nearest, colours[:disc], gap)
        colours[disc] = nearest.argmax()
    return colours


def disc_centres(radii: Array, links: Matrix) -> Array:
    """Places for discs: the largest by their neighbours, the others in rings around them.

    In a ring, each lies in the direction of the discs that it is linked to.
    """
    order = np.argsort(-radii, kind="stable")
    radii, first = radii[order] * _GAP + _LANE, slice(_PACKED_DISCS)
    links, centres = links.tocsr()[order][:, order], np.zeros(len(radii), dtype=complex)
    centres[first] = _pack(radii[first], links[first][:, first])
    done, edge = _PACKED_DISCS, np.max(np.abs(centres[first]) + radii[first], initial=0)
    while done < len(radii):
        radius = radii[done]
        count = min(int(np.pi * (edge + radius) / radius), len(radii) - done)
        wanted = np.angle(links[done : done + count] @ centres)
        ring = (edge + radius) * np.exp(
            1j * np.linspace(-np.pi, np.pi, count, endpoint=False)
        )
        centres[done + np.argsort(wanted, kind="stable")] = ring
        done, edge = done + count, edge + 1.8 * radius
    return centres[np.argsort(order)]


def _sunflower(n: int, hole: float = 0.0) -> Array:
    """Evenly spread points in a disc or ring."""
    steps = np.arange(n)
    return np.sqrt(hole**2 + steps + 0.5) * np.exp(1j * _GOLDEN_ANGLE * steps)


def _sprung(matrix: Matrix) -> Array:
    """The directions that springs give, with distances evened out to fill the disc."""
    G = nx.from_scipy_sparse_array(matrix)
    points = np.array(list(nx.spring_layout(G, weight=None, seed=0).values())) @ [1, 1j]
    rank = np.argsort(np.argsort(np.abs(points)))
    return np.sqrt(rank + 0.5) * np.exp(1j * np.angle(points))


def _pack(radii: Array, links: Matrix) -> Array:
    """Put each disc on the free site nearest to the discs that it is linked to."""
    n_sites = max(_SITES_PER_DISC * len(radii), _FEWEST_SITES)
    sites = _sunflower(n_sites) * 2.5 * np.sqrt(np.sum(radii**2) / n_sites)
    clearance = np.full(n_sites, np.inf)
    centres = np.zeros(len(radii), dtype=complex)
    for disc, radius in enumerate(radii):
        row = slice(links.indptr[disc], links.indptr[disc + 1])
        others = links.indices[row]
        weights = links.data[row] * (others < disc)
        # Half of the pull is to the middle, which keeps the whole compact.
        target = centres[others] @ weights / (2 * weights.sum() or 1)
        distance = np.where(clearance >= radius, np.abs(sites - target), np.inf)
        centres[disc] = sites[
            np.argmin(distance) if distance.min() < np.inf else clearance.argmax()
        ]
        clearance = np.minimum(clearance, np.abs(sites - centres[disc]) - radius)
    return centres - np.average(centres, weights=radii**2) if len(radii) else centres
