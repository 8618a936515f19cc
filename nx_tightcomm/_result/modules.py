"""From the modules of a table, in row numbers, to a result."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .._compute.types import BACKGROUND, Array, Modules
from .._graph import to_sparse_graph
from .._graph.data import Data
from .._graph.entries import Entries
from .describe import build_result
from .result import CommunityResult
from .roles import N_LEADERS

_PAIRS_NAMED = 3


def build_modules(
    data: Data, places: Array, found: Modules, details: dict[str, Any]
) -> CommunityResult:
    """``places`` says where in the table each of the variables that were searched stands.

    The others are constant, and so are background.
    """
    upper = sparse.triu(found.graph, format="coo")
    links = (
        places[upper.row].astype(np.int32),
        places[upper.col].astype(np.int32),
        upper.data,
    )
    graph = to_sparse_graph(
        Entries.from_edges(data.names, *links, directed=False), "weight"
    )
    rows = graph.rows[places]

    def in_graph_order(values: Any, of_constants: float) -> Array:
        placed = np.full(len(data.names), of_constants, dtype=values.dtype)
        placed[rows] = values
        return placed

    own = found.detection
    detection = replace(
        own,
        communities=[rows[members] for members in own.communities],
        score=in_graph_order(own.score, 0),
        confidence=in_graph_order(own.confidence, 1),
        stability=in_graph_order(own.stability, 1),
        nearest=None if own.nearest is None else in_graph_order(own.nearest, BACKGROUND),
        details=details | own.details | {"note": _note(own.details)},
    )
    result = build_result(graph, graph.matrix, detection, "modules", refine=True)
    result._arrays = {
        **result._arrays,
        "hub": np.zeros(len(data.names), dtype=bool),
        "loading": in_graph_order(found.loadings, 0)[graph.rows],
    }
    for record, members in zip(result._records, own.communities, strict=True):
        strongest = np.argsort(-np.abs(found.loadings[members]), kind="stable")[:N_LEADERS]
        record["leaders"] = [data.names[place] for place in places[members[strongest]]]
    result._profiles = found.profiles
    result._samples = data.samples
    result._links = links
    return result


def _note(details: dict[str, Any]) -> str | None:
    sentences = []
    if details["common_factor"]:
        sentences.append(
            "Nearly all variables follow one common factor, such as a market or a batch. "
            "It was removed, and the loadings and profiles are those of the residuals."
        )
    if pairs := details["mirrored"]:
        named = "; ".join(f"{one} and {other}" for one, other in pairs[:_PAIRS_NAMED])
        sentences.append(
            f"Some modules mirror each other ({named}). If variables that move against "
            "each other belong together, use signed=False (--unsigned)."
        )
    return " ".join(sentences) or None
