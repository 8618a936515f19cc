"""What the pictures have in common: axes, colours, and a result beside its graph."""

from typing import Any

from .._checks.extras import require
from .._compute.sparse import unweighted
from .._compute.types import Array, Matrix
from .._graph import SparseGraph
from .._result import CommunityResult
from .._result.describe import graph_of, labels_in

# Okabe and Ito's colours without their pale yellow, and four of Tol's. Colour-blind readers
# can tell most of them apart, and shapes multiply them.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#332288",
    "#999933",
    "#882255",
    "#6B4F2A",
)
MARKERS = "osD^v"
GREY = "#B0B0B0"
HOSTILE = "#C81E1E"


def axes(ax: Any) -> Any:
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    pyplot = require("matplotlib.pyplot", "plot")
    return pyplot.subplots(figsize=(9, 7), layout="constrained")[1]


def graph_drawn(G: Any, result: CommunityResult) -> SparseGraph:
    """Weights are not drawn, but only they tell a friend from a foe."""
    return graph_of(G, result, None if result._negative == "error" else result._weight)


def aligned(graph: SparseGraph, result: CommunityResult) -> tuple[list[Any], Matrix, Array]:
    """The nodes, their edges and their communities, in one order."""
    return graph.names.tolist(), unweighted(graph.undirected()), labels_in(graph, result)


def style_of(label: int) -> dict[str, str]:
    """The colour and the marker of a community."""
    shape, colour = divmod(label, len(COLOURS))
    return {"color": COLOURS[colour], "marker": MARKERS[shape % len(MARKERS)]}
