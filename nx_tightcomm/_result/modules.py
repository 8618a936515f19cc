"""From the modules of a table, in row numbers, to a result."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .._checks.arguments import warn
from .._checks.values import is_numeric, some_of
from .._compute.types import BACKGROUND, Array, Modules
from .._graph import to_sparse_graph
from .._graph.data import Data
from .._graph.entries import Entries
from .._graph.groups import Groups
from .describe import build_assessment, build_result
from .result import CommunityResult
from .roles import N_LEADERS

_PAIRS_NAMED = 3
COMMON_FACTOR = (
    "A factor that nearly all variables follow, such as a market or a batch, was removed. "
    "If it is what you study, such as a disease, use common_factor=False "
    "(--no-common-factor)."
)
_DEPTH = (
    "The values were taken for counts, and the samples' depths were removed. If they are "
    "none, use counts=False (--no-counts)."
)
_DEPENDENCE = {
    "serial": (
        "The samples are not independent: each resembles the one before it, as in a time "
        "series. Unrelated variables then correlate, so no module is called clear. Use the "
        "differences or returns, or thin the series."
    ),
    "overlapping": (
        "The samples are not independent: they repeat each other, as overlapping metacells "
        "or replicates do. Unrelated variables then correlate, so no module is called "
        "clear. Use samples that do not overlap, average the replicates, or give the "
        "subjects as covariates."
    ),
}


def build_modules(
    data: Data,
    places: Array,
    found: Modules,
    details: dict[str, Any],
    groups: Groups | None = None,
) -> CommunityResult:
    """``places`` says where in the table each of the variables that were searched stands.

    The others are constant, and so are background. Any ``groups`` were given, not found.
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

    def in_graph_order(values: Any, of_constants: float) -> Any:
        if values is None:
            return None
        placed = np.full(len(data.names), of_constants, dtype=values.dtype)
        placed[rows] = values
        return placed

    own = found.detection
    detection = replace(
        own,
        communities=[rows[members] for members in own.communities],
        score=in_graph_order(own.score, 0),
        primary=in_graph_order(own.primary, BACKGROUND),
        confidence=in_graph_order(own.confidence, 1),
        stability=in_graph_order(own.stability, 1),
        nearest=in_graph_order(own.nearest, BACKGROUND),
        details=_explained(data, details | own.details, are_given=groups is not None),
    )
    if groups is None:
        result = build_result(graph, graph.matrix, detection, "modules", refine=True)
    else:
        result = build_assessment(graph, graph.matrix, detection, groups)

    ids = [record["community"] for record in result._records]
    loading = np.zeros(len(data.names))
    if own.nearest is not None:
        loading[places] = found.loadings[np.arange(len(places)), own.nearest]
    result._arrays = {
        **result._arrays,
        "hub": np.zeros_like(loading, bool),
        "loading": loading,
    }
    for record, members, loadings in zip(
        result._records, own.communities, found.loadings.T, strict=True
    ):
        strongest = np.argsort(-np.abs(loadings[members]), kind="stable")[:N_LEADERS]
        record["leaders"] = [data.names[place] for place in places[members[strongest]]]
    # A given group that has no variable in this table has a column of NaN.
    k = len(result.communities)
    result._all_loadings = np.full((len(data.names), k), np.nan, np.float32)
    result._all_loadings[:, ids] = 0
    result._all_loadings[np.ix_(places, ids)] = found.loadings
    if found.profiles is not None:
        result._profiles = np.full((len(found.profiles), k), np.nan)
        result._profiles[:, ids] = found.profiles
    result._samples = data.samples
    result._links = links
    return result


def _explained(data: Data, details: dict[str, Any], are_given: bool) -> dict[str, Any]:
    """The details, with what was ``removed``, the samples by name, and the ``note``."""
    names = {
        name: name if isinstance(name, str) else f"covariate {name}"
        for name in data.covariates
    }
    removed = ["depth"] * details["counts"] + list(names.values())
    removed += ["a common factor"] * details["common_factor"]
    noisy, outlying = (
        [data.samples[row] if data.samples else row for row in details.pop(key)]
        for key in ("noisy_samples", "outlying_samples")
    )
    removed += [f"the sample {name}" for name in noisy]

    cautions = [_DEPENDENCE[kind]] if (kind := details["dependent_samples"]) else []
    if noisy:
        cautions.append(
            f"Samples that are several times as noisy as the rest were left out: "
            f"{some_of(noisy)}. Their profiles are 0."
        )
    if dominant := [name for name in outlying if name not in noisy]:
        cautions.append(
            f"The sample {some_of(dominant)} carries most of the profiles' variance, so "
            "the modules may describe it alone. Leave it out if it has failed."
        )
    for caution in cautions:
        warn(caution)

    sentences = [_DEPTH] * details["counts"] + [COMMON_FACTOR] * details["common_factor"]
    if data.covariates:
        listed = ", ".join(
            f"{names[name]} ({_kind_of(cells)})" for name, cells in data.covariates.items()
        )
        sentences.append(f"These covariates were removed: {listed}.")
    if removed and details["k"]:
        sentences.append("The loadings and profiles are those of the residuals.")
    sentences += cautions
    if (pairs := details["mirrored"]) and not are_given:
        named = "; ".join(f"{one} and {other}" for one, other in pairs[:_PAIRS_NAMED])
        sentences.append(
            f"Some modules mirror each other ({named}). If variables that move against "
            "each other belong together, use signed=False (--unsigned)."
        )
    note = " ".join(sentences) or None
    return details | {"removed": removed, "outlying_samples": outlying, "note": note}


def _kind_of(cells: Array) -> str:
    return (
        "as a number" if is_numeric(cells) else f"{len(set(cells.tolist())):,} categories"
    )
