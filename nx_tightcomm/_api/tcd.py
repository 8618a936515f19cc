"""Tight community detection, and its levels."""

from collections.abc import Hashable
from typing import Any

from .. import _tcd
from .._checks.arguments import (
    Seed,
    as_generator,
    check_choice,
    check_integer,
    check_n_jobs,
    check_number,
)
from .._compute.collection import collection_paused
from .._compute.runtime import Runtime
from .._graph import to_sparse_graph
from .._graph.features import to_features
from .._graph.labels import to_known, to_previous
from .._result import CommunityResult
from .._result.describe import build_result, link_levels, no_smaller_than
from .dispatch import dispatchable, entry_point
from .options import check_null_model, check_quick, check_repel, check_sizes


@dispatchable
def tight_community_detection(
    G: Any,
    k: int | None = None,
    *,
    previous: Any = None,
    known: Any = None,
    features: Any = None,
    null_model: str | None = "auto",
    quick: bool = False,
    alpha: float = 0.1,
    n_subsamples: int = 50,
    subsample_fraction: float = 0.7,
    degree_corrected: bool = True,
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
    """Find the communities that survive subsampling, and the nodes that are in none.

    The graph is divided at every resolution, and so are random subsets of its nodes [1]_.
    They say at which scale the structure is real, and co-membership in many runs at that
    scale says who is in it. That division is the start of a fit, by belief propagation,
    of degree-corrected blocks and a background class. A community passes if its log
    evidence over a random graph with the same degrees is more than any search of noise
    would reach. Nodes whose edges follow no block are background.

    Parameters
    ----------
    G : graph, matrix or table
        A networkx, igraph or GraphBLAS graph, a scipy or numpy adjacency matrix, a data
        frame of edges or a labelled square one, a list of edges, or AnnData.
        A directed graph is treated as ``A + A.T``. Self-loops are ignored.
    k : int, optional
        The number of communities. By default it is estimated, and only significant
        communities are returned: none, if the graph is noise.
    previous : CommunityResult, list of sets, mapping, Series or str, optional
        An earlier answer, the id of each node in one, or the node attribute that holds
        those; the graph may have changed. The
        search starts from it, communities that live on keep their ids, and new ones get
        unused ids. Without `refine`, it only sets the ids.
    known : mapping, Series or str, optional
        Labels for some nodes, or the node attribute that holds them. Those nodes keep them,
        and name their communities. A community is redrawn only if they contradict it, or
        if it is too unstable to stand alone. Not with `k` or `max_size`.
    features : names, data frame or matrix, optional
        What is known about the nodes: names of node attributes, a data frame indexed by
        node, or a dense or sparse matrix in the graph's order of nodes. Numbers on any
        scale, counts, categories and booleans will do, and values may be missing.
    null_model : {"auto", "random"} or None
        What communities must beat. "random" is random graphs with the same degrees, which
        lets a trajectory or a road map be cut. "auto" is those, and one cloud of points if
        the graph has 100 nodes and a mean degree of 5. None is nothing, so the best
        division always comes back. Only "auto" goes with ``refine=False``.
    quick : bool
        Whether to run every step with its smallest budget: one scan, a subsample or two,
        and one fit. The background, the test and the support remain. Two seeds agree less,
        and one cloud of points is divided, with the support "weak".
    alpha : float
        A community is divided further if the subsamples disagree with its parts by less
        than this. Without `refine`, the share of the
        subsamples that may disagree with what is called tight.
    n_subsamples : int
        The most subsamples; fewer are drawn once the choice is settled. Below 50 it also
        caps the runs, which saves time and lowers the agreement between seeds. Without
        `refine`, their number.
    subsample_fraction : float
        The share of the nodes in each subsample.
    degree_corrected : bool
        Without `refine`: whether the spectral step allows for very different degrees.
    min_size : int, optional
        Smaller communities become background.
    max_size : int, optional
        Larger communities are replaced by their parts from finer levels, with a warning
        if one has none. Not with `k`, or without `refine`.
    weight : str or None
        The edge attribute that holds the weight; 1 where it is missing, or if None.
        For AnnData, another name than the default is a key of ``obsp``.
    negative : {"error", "drop", "abs", "repel"}
        What an edge of negative weight means. With "repel" it speaks against sharing a
        community; with "drop" it is left out; with "abs" its size counts.
    refine : bool
        False is the published algorithm: spectral clusters of the subsamples, and the
        sets of nodes that stay together in them.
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
        ``score``: the fitted probability that it is in a community or, without
        `refine`, its mean co-membership with the nearest tight community. With `refine`,
        ``stability`` says how surely another run gives each node the same company.
        In ``summary()``, a community's ``support`` is "clear" if it beats random graphs
        and geometry would not give it, "weak" if it only beats random graphs, and else
        "none". ``details["support"]`` is that of most members.

    Raises
    ------
    ValueError
        If a parameter is out of range, or a weight is not a finite number, or is
        negative while `negative` is "error".
    MemoryError
        Without `refine`, if `k` or `n_subsamples` is too large for the machine.

    Examples
    --------
    >>> G = nx.barbell_graph(6, 0)
    >>> G.add_node("alone")
    >>> result = nx.community.tight_community_detection(G, seed=0)
    >>> [sorted(members) for members in result.communities]
    [[0, 1, 2, 3, 4, 5], [6, 7, 8, 9, 10, 11]]
    >>> result.background
    {'alone'}

    References
    ----------
    .. [1] J. Deng, X. Yang, J. Yu, J. S. Liu, Z. Shen, D. Huang and H. Cheng.
       Network Tight Community Detection. ICML 2024, PMLR 235.
    """
    if k is not None:
        check_integer("k", k, 1)
    check_number("alpha", alpha, "(0, 1)")
    check_integer("n_subsamples", n_subsamples, 1)
    check_number("subsample_fraction", subsample_fraction, "(0, 1]")
    least = check_sizes(min_size, max_size, refine, k)
    check_null_model(null_model, refine)
    check_quick(quick, refine)
    check_repel(negative, refine)
    for name, value in (("features", features), ("known", known)):
        if value is not None and not refine:
            raise ValueError(
                f"the published algorithm takes no {name}; leave refine=False out"
            )
    if known is not None and (k, max_size) != (None, None):
        raise ValueError(
            "known labels set the communities, so they go with neither k nor max_size"
        )
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight, negative)
    if k is not None and graph.nodes:
        check_integer("k", k, 1, len(graph.nodes))
        k = int(k)
    source = None
    if k is None and known is None and features is None and graph.foes is None:
        options = null_model, alpha, n_subsamples, subsample_fraction, least, max_size
        source = "quick" if quick else "tcd", refine, options, graph.fingerprint
    earlier = to_previous(previous, G, graph, source)
    classes = None if known is None else to_known(known, G, graph)
    settings = _tcd.Settings(
        k=k,
        alpha=alpha,
        n_subsamples=int(n_subsamples),
        fraction=subsample_fraction,
        degree_corrected=degree_corrected,
        refine=refine,
        max_size=max_size,
        features=None if features is None else to_features(features, G, graph),
        previous=earlier,
        known=classes[0] if classes else None,
        null_model=null_model,
        foes=graph.foes,
        quick=bool(quick),
    )
    matrix = graph.undirected()
    found = _tcd.detect(matrix, settings, rng, Runtime(n_jobs, progress, graph.engine))
    return build_result(
        graph,
        matrix,
        no_smaller_than(least, found),
        "tcd",
        refine,
        earlier,
        classes,
        source,
    )


@entry_point
def community_levels(
    G: Any,
    *,
    features: Any = None,
    null_model: str | None = "auto",
    quick: bool = False,
    min_size: int | None = None,
    max_size: int | None = None,
    complete: bool = False,
    weight: Hashable | None = "weight",
    negative: str = "error",
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> list[CommunityResult]:
    """Find the communities at every scale, from a few nodes each to the coarsest split.

    Parameters
    ----------
    G, features, null_model, quick, min_size, weight, negative, seed, n_jobs, progress
        As for :func:`tight_community_detection`.
    max_size : int, optional
        No community of the finest level is larger. If need be, one more level is added, and
        the pieces that are cut only for this cap have the ``support`` "none".
    complete : bool
        Whether every node that has an edge is placed at every level. A node of the
        background then joins its nearest community, and keeps its low ``score``. Even noise
        is divided, with the support "none".

    Returns
    -------
    list of CommunityResult
        The finest level first; none, if the graph is noise. Each community lies in one of
        the next level, which is its ``parent`` in ``summary()``. In ``details``, a level
        has its ``stability`` and ``support``, whether it is ``significant``, and whether it
        is the ``default``: what :func:`tight_community_detection` returns with that seed.

    Examples
    --------
    >>> from nx_tightcomm import community_levels
    >>> levels = community_levels(nx.ring_of_cliques(4, 5), seed=0)
    >>> [(len(level.communities), level.details["default"]) for level in levels]
    [(4, True), (2, False)]
    """
    least = check_sizes(min_size, max_size)
    check_choice("complete", complete, (False, True))
    if complete and least > 1:
        raise ValueError("complete places every node, so it cannot go with min_size")
    check_null_model(null_model)
    check_quick(quick)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight, negative)
    matrix = graph.undirected()
    known = None if features is None else to_features(features, G, graph)
    settings = _tcd.Settings(
        features=known,
        null_model=null_model,
        foes=graph.foes,
        quick=bool(quick),
        max_size=max_size,
        complete=bool(complete),
    )
    found = _tcd.detect_levels(
        matrix, settings, rng, Runtime(n_jobs, progress, graph.engine)
    )
    found = [no_smaller_than(least, level) for level in found]
    with collection_paused():
        levels = [
            build_result(graph, matrix, f, "tcd", True) for f in found if f.communities
        ]
    link_levels(levels)
    return levels
