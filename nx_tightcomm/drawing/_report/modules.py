"""What the page shows of the modules of a table."""

from typing import Any

import numpy as np

from ..._graph import SparseGraph
from ..._result import CommunityResult
from ..._result.traits import trait_records
from .packing import packed, rounded

_CLOSEST = 3
"""Each variable has its loadings on so many modules."""
_COMPARED = 100
"""The table of correlations has the profiles of so many modules, the largest first."""


def modules_content(
    graph: SparseGraph, result: CommunityResult, traits: Any
) -> dict[str, Any]:
    """Variables are rows of the graph's matrix, and modules are places in the summary."""
    assert result.loadings is not None
    ids = [record["community"] for record in result._records]
    correlations = []
    if result._profiles is not None and len(ids) > 1:
        correlations = np.corrcoef(result._profiles[:, ids[:_COMPARED]].T).tolist()
    tests = result.details.get("traits", [])
    if traits is not None:
        tests = trait_records(result, traits)
    return {
        "loadings": [round(result.loadings[node], 3) for node in graph.names.tolist()],
        "closest": _closest(graph, result, ids),
        "correlations": [list(map(rounded, row)) for row in correlations],
        "traits": _of_traits(tests, ids),
    }


def _closest(graph: SparseGraph, result: CommunityResult, ids: list[int]) -> list[Any]:
    """Each variable's strongest loadings: their modules, and hundredths from -1."""
    if result._all_loadings is None:  # it was stored by a release without them
        return []
    loadings = result._all_loadings[np.argsort(graph.rows)][:, ids]  # (n, k)
    strongest = np.argsort(-np.abs(loadings), axis=1, kind="stable")[:, :_CLOSEST]
    values = np.round(100 * (1 + np.take_along_axis(loadings, strongest, axis=1)))
    return [list(map(packed, pair)) for pair in zip(strongest.T, values.T, strict=True)]


def _of_traits(tests: list[dict[str, Any]], ids: list[int]) -> list[dict[str, Any]]:
    """From a test for each trait and module, in any order."""
    test_of = {(own["trait"], own["community"]): own for own in tests}
    names = dict.fromkeys(own["trait"] for own in tests)
    return [_of_trait([test_of[name, module] for module in ids]) for name in names]


def _of_trait(tests: list[dict[str, Any]]) -> dict[str, Any]:
    """From one trait's test for each module."""
    return {
        "name": str(tests[0]["trait"]),
        "effect": [rounded(own["effect"]) for own in tests],
        "q": [rounded(own["q_value"]) for own in tests],
        "highest": [
            None if own["highest"] is None else str(own["highest"]) for own in tests
        ],
    }
