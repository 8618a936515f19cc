"""Judging communities that were found elsewhere."""

from collections.abc import Hashable
from typing import Any

from .. import _assess
from .._checks.arguments import Seed, as_generator, check_choice, check_n_jobs
from .._compute.runtime import Runtime
from .._graph import to_sparse_graph
from .._graph.groups import to_groups
from .._result import CommunityResult
from .._result.describe import build_assessment
from .dispatch import entry_point


@entry_point
def assess_communities(
    G: Any,
    communities: Any,
    *,
    independent: bool = False,
    weight: Hashable | None = "weight",
    negative: str = "error",
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> CommunityResult:
    """Say which of some given groups the edges bear out. The groups are never changed.

    Parameters
    ----------
    G : graph
        As for :func:`tight_community_detection`. Direction is ignored.
    communities : list of sets, mapping, Series, result, igraph clustering or str
        The groups. A mapping gives each node's label, or each group's members. A string
        names a node attribute, or a column of AnnData's ``obs``. Groups may overlap and
        miss nodes. The label -1 is no group.
    independent : bool
        Whether the groups were made without these edges: from metadata, say, or in another
        condition. They then get p-values. Never set it for clusters of this very graph,
        since a search finds groups with tiny p-values in any noise.
    weight, negative, seed, n_jobs, progress
        As for :func:`tight_community_detection`.

    Returns
    -------
    CommunityResult
        Ids follow the order of a list, or the sorted labels. ``summary()`` has each
        group's ``label``, ``evidence``, ``stability`` and ``support``, and as ``closest``
        the id of the group that it is least distinct from. ``parts`` counts the clear
        communities into which it falls, and is 1 if it is one. With `independent` it also
        has ``p_value`` and ``q_value``. ``confidence`` is the model's probability of each
        node's given group. ``print(result)`` shows the verdicts.

    Examples
    --------
    >>> from nx_tightcomm import assess_communities
    >>> G = nx.ring_of_cliques(4, 8)
    >>> groups = [set(range(8)), set(range(8, 16)), {16, 17, 24, 25}]
    >>> [group["support"] for group in assess_communities(G, groups, seed=0).summary()]
    ['clear', 'clear', 'none']
    """
    check_choice("independent", independent, (False, True))
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graph = to_sparse_graph(G, weight, negative)
    groups = to_groups(communities, G, graph)
    matrix = graph.undirected()
    if not matrix.nnz:
        raise ValueError(
            "the graph has no edges of positive weight, so nothing can speak for any group"
        )
    present = [rows for rows in groups.rows if len(rows)]
    runtime = Runtime(n_jobs, progress, graph.engine)
    found = _assess.assess(matrix, graph.foes, present, bool(independent), rng, runtime)
    return build_assessment(graph, matrix, found, groups)
