"""The number of communities."""

from collections.abc import Hashable
from typing import Any

from .._checks.arguments import (
    Seed,
    as_generator,
    check_choice,
    check_integer,
    warn,
)
from .._compute.runtime import Runtime
from .._compute.threads import single_threaded_blas
from .._graph import to_sparse_graph
from .._model.weights import tempered
from .._spectral.bethe_hessian import MAX_K, examine_components
from .._spectral.cross_validation import cross_validated_k


def estimate_n_communities(
    G: Any,
    method: str = "bethe_hessian",
    *,
    max_k: int = MAX_K,
    weight: Hashable | None = "weight",
    seed: Seed = None,
) -> int:
    """Estimate the number of communities: 1 for noise, and 0 without edges.

    Parameters
    ----------
    G : graph, matrix or table
        As for :func:`tight_community_detection`.
    method : {"bethe_hessian", "cross_validation"}
        The first counts the negative eigenvalues of the Bethe Hessian in each
        component with a cycle. It is fast, and tends to count too many where degrees
        vary widely. The second is the network cross-validation of Chen and Lei (2018).
    max_k : int
        The search goes no further in a component, and warns if it gets there.
    weight : str or None
        The edge attribute that holds the weight.
    seed : int, random state or None

    Examples
    --------
    >>> from nx_tightcomm import estimate_n_communities
    >>> estimate_n_communities(nx.karate_club_graph(), seed=0)
    2
    """
    check_choice("method", method, ("bethe_hessian", "cross_validation"))
    check_integer("max_k", max_k, 1)
    rng = as_generator(seed)
    counts = tempered(to_sparse_graph(G, weight).undirected())
    if counts.nnz == 0:
        return 0
    with single_threaded_blas():
        if method == "bethe_hessian":
            parts = list(examine_components(counts, max_k, rng, Runtime()))
            k, capped = sum(part.k for part in parts), any(part.capped for part in parts)
        else:
            k = cross_validated_k(counts, max_k + 1, rng, Runtime())
            k, capped = min(k, max_k), k > max_k
    if capped:
        warn(f"the estimate is capped at max_k={max_k}; there may be more communities")
    return max(k, 1)
