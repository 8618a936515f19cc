"""Continuous configuration model extraction."""

from collections.abc import Hashable
from typing import Any

from .. import _ccme
from .._checks.arguments import (
    Seed,
    as_generator,
    check_choice,
    check_n_jobs,
    check_number,
    warn,
)
from .._compute.runtime import Runtime
from .._graph import to_sparse_graph
from .._graph.labels import to_previous
from .._result import CommunityResult
from .._result.describe import build_result
from .dispatch import dispatchable
from .options import check_repel, check_sizes


@dispatchable
def ccme_communities(
    G: Any,
    *,
    previous: Any = None,
    direction: str = "auto",
    alpha: float = 0.05,
    max_overlap: float = 0.9,
    min_size: int | None = None,
    weight: Hashable | None = "weight",
    negative: str = "error",
    refine: bool = True,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> CommunityResult:
    """Find significant, possibly overlapping communities in a weighted graph.

    The total weight that a node sends to a set is tested against a random graph with
    the same degrees and strengths [1]_. A community is a set that consists of just the
    nodes that are significantly attached to it. Nodes attached to no such set are
    background.

    Parameters
    ----------
    G : graph, matrix or table
        A networkx, igraph or GraphBLAS graph, a scipy or numpy adjacency matrix, a data
        frame of edges or a labelled square one, a list of edges, or AnnData.
        An edge of weight 0 counts towards the degree. Self-loops are ignored.
    previous : CommunityResult, list of sets, mapping, Series or str, optional
        As for :func:`tight_community_detection`.
    direction : {"auto", "out", "in", "both"}
        The edges by which a node of a directed graph is tested. "auto" is "both" where a
        direction would do worse, and "out" without `refine`. ``details`` names it.
    alpha : float
        The false-discovery rate of the tests, and the level of the screen.
    max_overlap : float
        If this share of one community lies in another, the weaker of them is dropped.
    min_size : int, optional
        Smaller communities are dropped.
    weight : str or None
        The edge attribute that holds the weight; 1 where it is missing, or if None.
    negative : {"error", "drop", "abs"}
        Whether an edge of negative weight is refused, is left out, or counts by its size.
    refine : bool
        If True, searches start from the communities of
        :func:`tight_community_detection`, so that noise gives none, and heavy-tailed
        weights are tempered first. A node that is in several communities is tested for each
        on the edges that the others do not explain. False is the published algorithm.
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
        For each node, its most significant ``community``, whether it is
        ``background``, its ``score``, its ``p_value`` and its ``n_communities``.
        Overlaps are in the attributes ``communities`` and ``memberships``.

    Raises
    ------
    ValueError
        If a parameter is out of range, or a weight is negative or not a finite number.

    Examples
    --------
    >>> result = nx.community.ccme_communities(nx.les_miserables_graph(), seed=0)
    >>> students = result.communities[result["Enjolras"]["community"]]
    >>> "Courfeyrac" in students, "Javert" in students
    (True, False)

    References
    ----------
    .. [1] J. Palowitch, S. Bhamidi and A. B. Nobel. Significance-based community
       detection in weighted networks. Journal of Machine Learning Research 18, 2018.
    """
    check_number("alpha", alpha, "(0, 1)")
    check_choice("direction", direction, ("auto", *_ccme.DIRECTIONS))
    check_number("max_overlap", max_overlap, "(0, 1]")
    least = check_sizes(min_size)
    check_repel(negative, may_repel=False)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight, negative, direction in ("out", "in") or None)
    if graph.is_triangle and direction != "both":
        warn(
            "the matrix is triangular, so it is read as a graph whose edges all point one "
            'way; if it is undirected, give direction="both"'
        )
    source = "ccme", refine, (direction, alpha, max_overlap, least), graph.fingerprint
    earlier = to_previous(previous, G, graph, source)
    settings = _ccme.Settings(alpha, max_overlap, refine, direction, least, earlier)
    runtime = Runtime(n_jobs, progress, graph.engine)
    found = _ccme.detect(graph.matrix, graph.directed, settings, rng, runtime)
    return build_result(graph, graph.matrix, found, "ccme", refine, earlier, source=source)
