"""Measures of how good a set of communities is.

Wherever a function takes ``truth`` or ``found``, it accepts any of:

- a :class:`~nx_tightcomm.CommunityResult`;
- a graph from :mod:`~nx_tightcomm.generators`, or any graph whose nodes have the
  attributes ``community``, ``memberships`` or ``background``;
- a table of such attributes, as the command writes it;
- a mapping or Series from node to label, or a list of the labels of nodes 0, 1, ...,
  where -1 and None mean background;
- a list of sets of nodes. Nodes in none of the sets are background.

A graph or a mapping may give the truth for some nodes only; the others are left out of
the measure. Measures are shares from 0 to 1, except that AMI can be negative, and the
normalised cut and tightness are no shares.
"""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import entr
from sklearn.metrics import adjusted_mutual_info_score, normalized_mutual_info_score

from .._checks.arguments import check_number
from .._compute.sets import inner_sums
from .._compute.sparse import incidence, strengths
from .._compute.types import BACKGROUND, Array
from .._graph import to_sparse_graph
from ._covers import Cover, aligned

__all__ = [
    "ami",
    "background_in_communities",
    "community_nodes_in_background",
    "f_score",
    "jaccard_table",
    "misclustering_rate",
    "nmi",
    "normalized_cut",
    "overlapping_nmi",
    "tightness",
]


def f_score(truth: Any, found: Any) -> float:
    """The F-score of the nodes called background; 1 if neither side has any.

    Examples
    --------
    >>> from nx_tightcomm import metrics
    >>> metrics.f_score({"a": 0, "b": 0, "c": -1}, {"a": 0, "b": -1, "c": -1})
    0.666...
    """
    true, called = (
        cover.labels == BACKGROUND for cover in aligned(truth, found, need_background=True)
    )
    total = true.sum() + called.sum()
    return float(2 * (true & called).sum() / total) if total else 1.0


def misclustering_rate(truth: Any, found: Any) -> float:
    """The share of true members outside their community, under the best matching.

    A member that is called background always counts as an error.
    """
    true, called = (cover.labels for cover in aligned(truth, found, need_labels=True))
    placed = (true != BACKGROUND) & (called != BACKGROUND)
    table = np.zeros((true.max(initial=0) + 1, called.max(initial=0) + 1))
    np.add.at(table, (true[placed], called[placed]), 1)
    matched = table[linear_sum_assignment(table, maximize=True)].sum()
    n_members = np.count_nonzero(true != BACKGROUND)
    return float(1 - matched / n_members) if n_members else 0.0


def nmi(truth: Any, found: Any, *, placed_only: bool = False) -> float:
    """Normalised mutual information, with the background as one more class.

    With `placed_only`, only the nodes that `found` puts in a community count, which
    rewards placing few. It is 0 if no node counts.
    """
    return _compare(normalized_mutual_info_score, truth, found, placed_only)


def ami(truth: Any, found: Any, *, placed_only: bool = False) -> float:
    """As :func:`nmi`, but adjusted so that random labels score about 0."""
    return _compare(adjusted_mutual_info_score, truth, found, placed_only)


def overlapping_nmi(truth: Any, found: Any, *, placed_only: bool = False) -> float:
    """The NMI of two covers, as Lancichinetti, Fortunato and Kertész define it.

    The CCME paper reports it with `placed_only`: on the nodes that `found` places.
    """
    true, called = aligned(truth, found, need_labels=True)
    nodes = np.flatnonzero((called.labels != BACKGROUND) | (not placed_only))
    first, second = (cover.members[:, nodes].astype(float) for cover in (true, called))
    first, second = (sets[sets.sum(axis=1) > 0] for sets in (first, second))
    if not first.shape[0] or not second.shape[0]:
        return float(len(nodes) > 0 and first.shape[0] == second.shape[0])
    both = (first @ second.T).toarray()
    sizes, other_sizes = first.sum(axis=1), second.sum(axis=1)
    forward = _unexplained(both, sizes, other_sizes, len(nodes))
    backward = _unexplained(both.T, other_sizes, sizes, len(nodes))
    return 1 - (forward + backward) / 2


def community_nodes_in_background(truth: Any, found: Any) -> float:
    """The share of true members that are called background (%C.I.B. / 100)."""
    true, called = (cover.labels == BACKGROUND for cover in aligned(truth, found))
    return float(np.sum(called & ~true) / max(np.sum(~true), 1))


def background_in_communities(truth: Any, found: Any) -> float:
    """The share of the true background that is placed (%B.I.C. / 100)."""
    true, called = (
        cover.labels == BACKGROUND for cover in aligned(truth, found, need_background=True)
    )
    return float(np.sum(true & ~called) / max(np.sum(true), 1))


def jaccard_table(truth: Any, found: Any) -> Array:
    """The Jaccard index of each true community (a row) with each found one (a column).

    Examples
    --------
    >>> from nx_tightcomm import metrics
    >>> metrics.jaccard_table([{1, 2, 3}, {4, 5}], [{1, 2, 3, 4}]).tolist()
    [[0.75], [0.2]]
    """
    covers = aligned(truth, found, need_labels=True)
    first, second = (cover.members.astype(float) for cover in covers)
    both = (first @ second.T).toarray()
    either = first.sum(axis=1)[:, None] + second.sum(axis=1) - both
    return both / np.maximum(either, 1)


def normalized_cut(G: Any, found: Any, *, weight: Hashable | None = "weight") -> float:
    """The sum, over communities, of the share of their weight that leaves them.

    Edges to the background leave a community too. Pass the subgraph of the placed
    nodes to ignore them.
    """
    inner, volume = _inner_and_volume(G, Cover.of(found).sets, weight)
    return float(np.sum(1 - inner[volume > 0] / volume[volume > 0]))


def tightness(
    G: Any, nodes: Iterable[Any], eta: float = 0.0, *, weight: Hashable | None = "weight"
) -> float:
    """L0Lap's criterion ψ: the share of a set's weight inside it, less `eta` a node.

    Examples
    --------
    >>> from nx_tightcomm import metrics
    >>> round(metrics.tightness(nx.barbell_graph(3, 0), {0, 1, 2}, eta=0.1), 3)
    0.557
    """
    check_number("eta", eta, "[0, inf)")
    members = set(nodes)
    [inner], [volume] = _inner_and_volume(G, [members], weight)
    return float((inner / volume if volume else 0.0) - eta * len(members))


def _compare(score: Any, truth: Any, found: Any, placed_only: bool) -> float:
    true, called = (cover.labels for cover in aligned(truth, found, need_labels=True))
    counted = (called != BACKGROUND) | (not placed_only)
    return float(score(true[counted], called[counted])) if counted.any() else 0.0


def _unexplained(both: Array, sizes: Array, other_sizes: Array, n: int) -> float:
    """The mean share of a set's entropy that its best match leaves."""
    only_first, only_second = sizes[:, None] - both, other_sizes - both
    neither = n - both - only_first - only_second
    agreeing = entr(both / n) + entr(neither / n)
    differing = entr(only_first / n) + entr(only_second / n)
    own, other = (entr(s / n) + entr(1 - s / n) for s in (sizes, other_sizes))
    # A set's complement predicts it too, but is no match.
    left = np.where(agreeing > differing, agreeing + differing - other, own[:, None])
    share = left.min(axis=1) / np.where(own > 0, own, 1)
    # A set of all nodes has no entropy: only the same set explains it.
    return float(np.mean(np.where(own > 0, share, not np.any(other_sizes == n))))


def _inner_and_volume(
    G: Any, sets: list[set[Any]], weight: Hashable | None
) -> tuple[Array, Array]:
    graph = to_sparse_graph(G, weight)
    matrix = graph.undirected()
    members = incidence([graph.rows_of(nodes) for nodes in sets], len(graph.nodes))
    return inner_sums(matrix, members)[1], members @ strengths(matrix)
