"""Pictures of matrices in the order of the communities."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .._api.tables import prepare
from .._compute.runtime import Runtime
from .._compute.types import BACKGROUND, Array, Matrix
from .._graph.data import to_data
from .._result import CommunityResult
from ._canvas import GREY, aligned, axes, graph_drawn, style_of

_PIXELS = 400
_SMALLEST_LABELLED = 0.025  # of the nodes; the labels of smaller blocks would collide


def draw_adjacency(G: Any, result: CommunityResult, ax: Any = None) -> Any:
    """Draw the adjacency matrix in order of community, with the background last.

    In a large graph a pixel stands for many pairs, and shows the share that is linked.
    For a result of :func:`~nx_tightcomm.correlation_modules`, ``G`` is the table, and the
    picture shows its correlations, without any depth and covariates.
    """
    ax = axes(ax)
    if result.loadings is not None:
        _draw_correlations(ax, G, result)
        return ax
    _, matrix, labels = aligned(graph_drawn(G, result), result)
    order = _by_community(labels)
    pixels = _pixels(order)
    density = (pixels @ matrix @ pixels.T).toarray()
    # A few very dense pixels would wash out all the others.
    darkest = np.quantile(density[density > 0], 0.99) if matrix.nnz else 1
    _draw_matrix(ax, density, labels[order], "share of pairs linked", vmax=darkest)
    return ax


def _draw_correlations(ax: Any, table: Any, result: CommunityResult) -> None:
    """Within a module, the variables are in order of their loadings."""
    details = result.details
    n_samples = details["n_samples"] if result._profiles is None else None
    removed = details.get("removed", [])
    with warnings.catch_warnings(action="ignore"):  # the method has given them already
        data = to_data(table, n_samples)
        place = {name: place for place, name in enumerate(data.names)}
        n_covariates = len(place.keys() - result.keys())
        if not place.keys() >= result.keys() or n_covariates > len(removed):
            raise ValueError("the result is not of this table: their variables differ")
        covariates = () if result._covariates is None else result._covariates.T
        data = data.of_variables(np.array([place[name] for name in result]))
        data = replace(data, covariates=dict(enumerate(covariates)))
        counts = details.get("counts", False)
        prepared = prepare(data, n_samples, details["correlation"], True, counts, Runtime())
    labels = np.array([values["community"] for values in result.values()])
    loadings = np.array(list((result.loadings or {}).values()))
    order = np.lexsort((-loadings * (labels != BACKGROUND), labels, labels == BACKGROUND))
    means = _pixels(order)[:, prepared.places] @ prepared.source.variables.values
    correlations = means @ means.T
    colours = {"cmap": "RdBu_r", "vmin": -1, "vmax": 1}
    _draw_matrix(ax, correlations, labels[order], "correlation", **colours)
    ax.set_xlabel("variables, in order of module")


def _pixels(order: Array) -> Matrix:
    """(pixels, n) Each row takes the mean over a stretch of the nodes in that order."""
    n = len(order)
    n_pixels = max(min(n, _PIXELS), 1)
    pixel = np.arange(n) * n_pixels // max(n, 1)
    return csr_array((1 / np.bincount(pixel)[pixel], (pixel, order)), shape=(n_pixels, n))


def draw_co_membership(result: CommunityResult, ax: Any = None) -> Any:
    """Draw how often TCD's reruns on subsamples put two nodes together (its figure 2).

    Tight communities are solid blocks, and the background is a blur. Of a large graph,
    a random sample of the nodes is shown.
    """
    if result._votes is None:
        raise ValueError("only a result of tight_community_detection has co-memberships")
    ax = axes(ax)
    nodes, votes = result._votes
    labels = np.array([result[node]["community"] for node in nodes], dtype=int)
    order = _by_community(labels)
    together = np.zeros((len(nodes), len(nodes)))
    for vote in votes[order].T:
        together += (vote[:, None] == vote) & (vote != BACKGROUND)
    _draw_matrix(ax, together / votes.shape[1], labels[order], "co-membership", vmax=1)
    if len(nodes) < len(result):
        ax.set_title(
            f"a sample of {len(nodes):,} of {len(result):,} nodes", fontsize="medium"
        )
    return ax


def _by_community(labels: Array) -> Array:
    return np.lexsort((labels, labels == BACKGROUND))


def _draw_matrix(ax: Any, values: Array, labels: Array, meaning: str, **scale: Any) -> None:
    """Draw a matrix of nodes with these labels, and a coloured bar beside each block."""
    n = max(len(labels), 1)
    image = ax.imshow(values, extent=(0, n, n, 0), **{"cmap": "Blues", "vmin": 0, **scale})
    ax.figure.colorbar(image, ax=ax, label=meaning, shrink=0.7)
    starts = np.flatnonzero(np.diff(labels, prepend=BACKGROUND - 1))
    stops, blocks = np.append(starts, n)[1:], labels[starts]
    colours = [
        GREY if label == BACKGROUND else style_of(label)["color"] for label in blocks
    ]
    bar = {"colors": colours, "linewidth": 5, "clip_on": False}
    ax.vlines(np.full(len(starts), -0.012 * n), starts, stops, **bar)
    ax.hlines(np.full(len(starts), 1.012 * n), starts, stops, **bar)
    shown = (stops - starts >= _SMALLEST_LABELLED * n) | (blocks == BACKGROUND)
    middles = (starts + stops)[shown] / 2
    names = ["background" if label == BACKGROUND else str(label) for label in blocks[shown]]
    ax.set(xlim=(0, n), ylim=(n, 0), xticks=[], xlabel="nodes, in order of community")
    ax.xaxis.labelpad = 14
    ax.set_yticks(middles, names)
    ax.tick_params(length=0, pad=12)
