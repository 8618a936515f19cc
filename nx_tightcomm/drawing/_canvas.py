"""What the pictures have in common: axes, colours, and a result beside its graph."""

from typing import Any

import numpy as np

from .._checks.extras import require
from .._compute.sparse import unweighted
from .._compute.types import Array, Matrix
from .._graph import SparseGraph, to_sparse_graph
from .._result import CommunityResult

# Okabe and Ito's colours stay distinct for colour-blind readers; shapes multiply them.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
MARKERS = "osD^v"
GREY = "#B0B0B0"


def axes(ax: Any) -> Any:
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    pyplot = require("matplotlib.pyplot", "plot")
    return pyplot.subplots(figsize=(9, 7), layout="constrained")[1]


def aligned(G: Any, result: CommunityResult) -> tuple[list[Any], Matrix, Array]:
    """The nodes, their edges and their communities, in one order."""
    graph = to_sparse_graph(G, None)
    return graph.names.tolist(), unweighted(graph.undirected()), labels_in(graph, result)


def labels_in(graph: SparseGraph, result: CommunityResult) -> Array:
    """The community of each row."""
    try:
        labels = [result[node]["community"] for node in graph.names.tolist()]
    except KeyError as error:
        raise ValueError(
            f"node {error.args[0]!r} is not in the result; is it of another graph?"
        ) from None
    return np.array(labels, dtype=np.int32)


def style_of(label: int) -> dict[str, str]:
    """The colour and the marker of a community."""
    shape, colour = divmod(label, len(COLOURS))
    return {"color": COLOURS[colour], "marker": MARKERS[shape % len(MARKERS)]}
