"""The public functions. Each checks, converts, calls a method and wraps its answer."""

from collections.abc import Hashable, Iterable
from typing import Any

from . import _ccme, _l0lap, _tcd
from ._checks.arguments import (
    Seed,
    as_generator,
    as_numbers,
    check_choice,
    check_integer,
    check_n_jobs,
    check_number,
    warn,
)
from ._compute.collection import collection_paused
from ._compute.runtime import Runtime
from ._compute.threads import single_threaded_blas
from ._describe import build_result, link_levels, no_smaller_than
from ._dispatch import dispatchable, entry_point
from ._graph import to_sparse_graph
from ._graph.features import to_features
from ._graph.labels import to_known, to_previous
from ._model.weights import tempered
from ._result import CommunityResult
from ._spectral.bethe_hessian import MAX_K, examine_components
from ._spectral.cross_validation import cross_validated_k


@dispatchable
def tight_community_detection(
    G: Any,
    k: int | None = None,
    *,
    previous: Any = None,
    known: Any = None,
    features: Any = None,
    null_model: str | None = "auto",
    alpha: float = 0.1,
    n_subsamples: int = 50,
    subsample_fraction: float = 0.7,
    degree_corrected: bool = True,
    min_size: int | None = None,
    max_size: int | None = None,
    weight: Hashable | None = "weight",
    refine: bool = True,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> CommunityResult:
    r"""Find the communities that survive subsampling, and the nodes that are in none.

    The graph is divided at every resolution, and so are random subsets of its nodes [1]_.
    They say at which scale the structure is real, and co-membership in many runs at that
    scale says who is in it. That division is the start of a fit, by belief propagation,
    of degree-corrected blocks and a background class. A community
    passes if its log evidence over a random graph with the same degrees,

    .. math:: \log \sum_z P(z) \frac{P(A \mid z)}{P(A)},

    is more than any search of noise would reach. Nodes whose edges follow no block are
    background.

    Parameters
    ----------
    G : graph, matrix or table
        A networkx, igraph or GraphBLAS graph, a scipy or numpy adjacency matrix, a data
        frame of edges or a labelled square one, a list of edges, or AnnData.
        A directed graph is treated as :math:`A + A^T`. Self-loops are ignored.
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
    alpha : float
        A community is divided further if the subsamples disagree with its parts by less
        than this. Without `refine`, the share of the
        subsamples that may disagree with what is called tight.
    n_subsamples : int
        The most subsamples; fewer are drawn once the choice is settled. Without `refine`,
        their number.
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
        ``details["support"]`` is "clear" if the communities beat random graphs and
        geometry would not give them, "weak" if they only beat random graphs, and else
        "none".

    Raises
    ------
    ValueError
        If a parameter is out of range, or a weight is negative or not a finite number.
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
    least = _check_sizes(min_size, max_size, refine, k)
    _check_null_model(null_model, refine)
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
    graph = to_sparse_graph(G, weight)
    if k is not None and graph.nodes:
        check_integer("k", k, 1, len(graph.nodes))
        k = int(k)
    source = None
    if k is None and known is None and features is None:
        options = null_model, alpha, n_subsamples, subsample_fraction, least, max_size
        source = "tcd", refine, options, graph.fingerprint
    earlier = to_previous(previous, G, graph, source)
    classes = None if known is None else to_known(known, G, graph)
    settings = _tcd.Settings(
        k,
        alpha,
        int(n_subsamples),
        subsample_fraction,
        degree_corrected,
        refine,
        max_size,
        None if features is None else to_features(features, G, graph),
        earlier,
        classes[0] if classes else None,
        null_model,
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
    refine: bool = True,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> CommunityResult:
    r"""Find significant, possibly overlapping communities in a weighted graph.

    The weight that a node :math:`u` sends to a set :math:`B`,

    .. math:: S(u, B) = \sum_{v \in B} W_{uv},

    is tested against a random graph with the same degrees and strengths [1]_. A
    community is a set that consists of just the nodes that are significantly attached
    to it. Nodes attached to no such set are background.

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
    least = _check_sizes(min_size)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight)
    if graph.is_triangle and direction != "both":
        warn(
            "the matrix is triangular, so it is read as a graph whose edges all point one "
            'way; if it is undirected, give direction="both"'
        )
    source = "ccme", refine, (direction, alpha, max_overlap, least), graph.fingerprint
    earlier = to_previous(previous, G, graph, source)
    settings = _ccme.Settings(alpha, max_overlap, refine, direction, least, earlier)
    run = Runtime(n_jobs, progress, graph.engine)
    found = _ccme.detect(graph.matrix, graph.directed, settings, rng, run)
    return build_result(graph, graph.matrix, found, "ccme", refine, earlier, source=source)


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
    refine: bool = True,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> CommunityResult:
    r"""Extract communities of any size one by one, and leave the outliers behind.

    A community maximises the share of its weight that stays inside it, less a price
    :math:`\eta` for each node [1]_:

    .. math:: \psi(S) = \frac{W(S)}{V(S)} - \eta |S|.

    This is an eigenproblem of the graph Laplacian with an :math:`L_0` penalty, which is
    solved by alternating products and thresholds.

    Parameters
    ----------
    G : graph, matrix or table
        A networkx, igraph or GraphBLAS graph, a scipy or numpy adjacency matrix, a data
        frame of edges or a labelled square one, a list of edges, or AnnData.
        A directed graph is treated as :math:`A + A^T`. Self-loops are ignored.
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
        The values of :math:`\eta` to try. One keeps at most about :math:`1 / \eta` nodes.
        With `refine`, they are by default a quarter and a half of each block's own.
    min_size, max_size : int, optional
        As for :func:`tight_community_detection`.
    weight : str or None
        The edge attribute that holds the weight; 1 where it is missing, or if None.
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
    least = _check_sizes(min_size, max_size, refine)
    _check_null_model(null_model, refine)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight)
    source = "l0lap", refine, (null_model, alpha, grid, least, max_size), graph.fingerprint
    earlier = to_previous(previous, G, graph, source)
    settings = _l0lap.Settings(
        alpha, n_permutations, max_tested_size, grid, refine, max_size, earlier, null_model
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


@entry_point
def community_levels(
    G: Any,
    *,
    features: Any = None,
    null_model: str | None = "auto",
    min_size: int | None = None,
    weight: Hashable | None = "weight",
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> list[CommunityResult]:
    """Find the communities at every scale, from a few nodes each to the coarsest split.

    Parameters
    ----------
    G, features, null_model, min_size, weight, seed, n_jobs, progress
        As for :func:`tight_community_detection`.

    Returns
    -------
    list of CommunityResult
        The finest level first; none, if the graph is noise. Each community lies in one of
        the next level, which is its ``parent`` in ``summary()``. In ``details``, a level
        has its ``stability``, whether it is ``significant``, and whether it is the
        ``default``: what :func:`tight_community_detection` returns with the same seed.

    Examples
    --------
    >>> from nx_tightcomm import community_levels
    >>> levels = community_levels(nx.ring_of_cliques(4, 5), seed=0)
    >>> [(len(level.communities), level.details["default"]) for level in levels]
    [(4, True), (2, False)]
    """
    least = _check_sizes(min_size)
    _check_null_model(null_model)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight)
    matrix = graph.undirected()
    known = None if features is None else to_features(features, G, graph)
    settings = _tcd.Settings(features=known, null_model=null_model)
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


def _check_null_model(null_model: str | None, refine: bool = True) -> None:
    check_choice("null_model", null_model, ("auto", "random", None))
    if null_model != "auto" and not refine:
        raise ValueError(
            "the published algorithm takes no null_model; leave refine=False out"
        )


def _check_sizes(
    min_size: int | None, max_size: int | None = None, refine: bool = True, k: Any = None
) -> int:
    """The fewest members of a community."""
    least = 1 if min_size is None else min_size
    check_integer("min_size", least, 1)
    if max_size is not None:
        check_integer("max_size", max_size, least)
        if k is not None or not refine:
            other = "k" if refine else "refine=False"
            raise ValueError(
                f"max_size picks from the levels, so it cannot go with {other}"
            )
    return least
