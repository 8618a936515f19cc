"""Extraction by an L0-penalised Laplacian."""

from collections.abc import Hashable, Iterable
from typing import Any

from .. import _l0lap
from .._checks.arguments import (
    Seed,
    as_generator,
    as_numbers,
    check_integer,
    check_n_jobs,
    check_number,
)
from .._compute.runtime import Runtime
from .._graph import to_sparse_graph
from .._graph.labels import to_previous
from .._result import CommunityResult
from .._result.describe import build_result, no_smaller_than
from .dispatch import dispatchable
from .options import check_null_model, check_repel, check_sizes


@dispatchable
def l0lap_communities(
    G: Any,
    *,
    previous: Any = None,
    null_model: str | None = "auto",
    alpha: float = 0.05,
    n_permutations: int = 100,
    max_tested_size: int = 20,
    etas: Iterable[float] | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    weight: Hashable | None = "weight",
    negative: str = "error",
    refine: bool = True,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> CommunityResult:
    """Extract communities of any size one by one, and leave the outliers behind.

    A community maximises the share of its weight that stays inside it, less a price
    ``eta`` for each node [1]_::

        psi(S) = W(S) / V(S) - eta |S|

    This is an eigenproblem of the graph Laplacian with an L0 penalty, which is
    solved by alternating products and thresholds.

    Parameters
    ----------
    G : graph, matrix or table
        A networkx, igraph or GraphBLAS graph, a scipy or numpy adjacency matrix, a data
        frame of edges or a labelled square one, a list of edges, or AnnData.
        A directed graph is treated as ``A + A.T``. Self-loops are ignored.
    previous : CommunityResult, list of sets, mapping, Series or str, optional
        As for :func:`tight_community_detection`.
    null_model : {"auto", "random"} or None
        As for :func:`tight_community_detection`.
    alpha : float
        The level at which communities are tested.
    n_permutations : int
        Without `refine`: the number of permuted graphs. 0 turns the test off.
    max_tested_size : int
        Without `refine`: larger sets are accepted untested.
    etas : iterable of float, optional
        The values of ``eta`` to try. One keeps at most about ``1 / eta`` nodes.
        With `refine`, they are by default a quarter and a half of each block's own.
    min_size, max_size : int, optional
        As for :func:`tight_community_detection`.
    weight : str or None
        The edge attribute that holds the weight; 1 where it is missing, or if None.
    negative : {"error", "drop", "abs", "repel"}
        As for :func:`tight_community_detection`.
    refine : bool
        If True, a core is extracted from each of the finest blocks for which the model of
        :func:`tight_community_detection` has evidence, and the communities grow from the
        cores. False is the published algorithm.
    seed : int, random state or None
        The same integer gives the same result.
    n_jobs : int, optional
        The number of workers, as joblib counts them. By default, all cores.
    progress : bool
        Whether to show a progress bar.
    backend : {"igraph", "graphblas"}, optional
        As for any networkx algorithm.

    Returns
    -------
    CommunityResult
        For each node, its ``community``, whether it is ``background``, and its
        ``score``: with `refine`, the fitted probability that it is in a community.
        The extracted sets are then in ``cores``.

    Raises
    ------
    ValueError
        If a parameter is out of range, or a weight is negative or not a finite number.

    Examples
    --------
    >>> G = nx.disjoint_union(nx.ring_of_cliques(3, 20), nx.complete_graph(4))
    >>> nx.community.l0lap_communities(G, seed=0)
    <CommunityResult: 4 communities (20, 20, 20, 4), 0 of 64 nodes in the background>

    References
    ----------
    .. [1] C. Chen, R. Xi and N. Lin. Community detection by L0-penalized graph
       Laplacian. Electronic Journal of Statistics 12, 2018.
    """
    check_number("alpha", alpha, "(0, 1)")
    check_integer("n_permutations", n_permutations, 0)
    check_integer("max_tested_size", max_tested_size, 0)
    grid = None if etas is None else as_numbers("etas", etas, "[0, inf)")
    least = check_sizes(min_size, max_size, refine)
    check_null_model(null_model, refine)
    check_repel(negative, refine)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight, negative)
    source = "l0lap", refine, (null_model, alpha, grid, least, max_size), graph.fingerprint
    earlier = to_previous(previous, G, graph, source)
    settings = _l0lap.Settings(
        alpha,
        n_permutations,
        max_tested_size,
        grid,
        refine,
        max_size,
        earlier,
        null_model,
        graph.foes,
    )
    matrix = graph.undirected()
    found = _l0lap.detect(matrix, settings, rng, Runtime(n_jobs, progress, graph.engine))
    return build_result(
        graph,
        matrix,
        no_smaller_than(least, found),
        "l0lap",
        refine,
        earlier,
        source=source,
    )
