"""Results out: one type for every method."""

import heapq
import html
from itertools import compress
from typing import Any

import numpy as np

from ._checks.extras import require
from ._compute.collection import collection_paused
from ._compute.sets import inner_sums
from ._compute.sparse import incidence, labels_of, relabel, strengths
from ._compute.types import BACKGROUND, Array, Detection, Matrix
from ._graph import SparseGraph

_SIZES_SHOWN, _MEMBERS_SHOWN = 8, 5
NOTHING_FOUND = (
    "No group of nodes holds together better than chance, or the shape of the data alone, "
    "would make it. Random graphs, trees and the neighbour graph of a single cloud of "
    "points give this answer. So can groups that are too faint or too small to prove."
)


class CommunityResult(dict[Any, dict[str, Any]]):
    """The communities of a graph, as a dictionary of node attributes.

    Every node is a key, in the graph's order, so the result can be handed to
    ``nx.set_node_attributes``. Each value holds:

    ``community``
        An id from 0, largest community first, or -1 for the background. Where
        several communities hold the node, the most significant one.
    ``background``
        Whether the node is in no community.
    ``score``
        From 0 to 1: the evidence that the node is in a community.
    ``p_value``, ``n_communities``
        From :func:`ccme_communities` only.

    Attributes
    ----------
    communities : list of sets
        The members of each community, indexed by id.
    background : set
        The nodes in no community.
    confidence : dict or None
        For each node, the probability that its label, a community or the background, is
        right. None if the run fitted no probabilities.
    details : dict
        The method's name, and what the run chose or found.

    Examples
    --------
    >>> G = nx.ring_of_cliques(4, 5)
    >>> G.add_node("alone")
    >>> result = nx.community.tight_community_detection(G, seed=0)
    >>> result
    <CommunityResult: 4 communities (5, 5, 5, 5), 1 of 21 nodes in the background>
    >>> result["alone"]
    {'community': -1, 'background': True, 'score': 0.0}
    """

    communities: list[set[Any]]
    background: set[Any]
    details: dict[str, Any]
    confidence: dict[Any, float] | None = None
    _records: list[dict[str, Any]]
    _votes: tuple[list[Any], Array] | None = None
    _call: str | None = None
    _memberships: dict[Any, tuple[int, ...]] | None = None

    @property
    def memberships(self) -> dict[Any, tuple[int, ...]]:
        """The ids of each node's communities, in rising order."""
        if self._memberships is None:
            self._memberships = dict.fromkeys(self, ())
            for label, members in enumerate(self.communities):
                for node in members:
                    self._memberships[node] += (label,)
        return self._memberships

    def partition(self) -> list[set[Any]]:
        """Disjoint sets that cover the graph, as ``nx.community.modularity`` takes.

        A node is in its most significant community. Background nodes come last, each
        in a set of its own.
        """
        parts: list[set[Any]] = [set() for _ in self.communities]
        for node, values in self.items():
            if values["background"]:
                parts.append({node})
            else:
                parts[values["community"]].add(node)
        return [part for part in parts if part]

    def summary(self) -> list[dict[str, Any]]:
        """One record for each community.

        It holds ``community``, ``size``, ``density`` (the share of pairs that are
        linked), ``conductance`` (by weight) and the method's own statistics. With
        ``refine=True`` those include the ``evidence``, in nats.
        """
        return [dict(record) for record in self._records]

    def to_pandas(self) -> Any:
        """A ``pandas.DataFrame`` with one row for each node."""
        pandas = require("pandas", "pandas")
        index = pandas.Index(list(self), name="node", tupleize_cols=False)
        columns = None if self else ["community", "background", "score"]
        return pandas.DataFrame(list(self.values()), index=index, columns=columns)

    def _repr_html_(self) -> str:
        """A notebook shows this: the largest communities, and their surest members."""
        sureness = self.confidence or {node: v["score"] for node, v in self.items()}
        records = self._records[:_SIZES_SHOWN]
        keys = [
            k
            for k in ("community", "size", "evidence", "stability", "z")
            if records and k in records[0]
        ]
        rows = [[*keys, "members"]] * bool(records)
        for record, members in zip(records, self.communities, strict=False):
            surest = heapq.nsmallest(
                _MEMBERS_SHOWN, members, key=lambda n: (-sureness[n], str(n))
            )
            names = ", ".join([*map(str, surest), *["..."] * (len(members) > len(surest))])
            figures = (record[key] for key in keys)
            rows.append(
                [*(f"{x:,.2f}" if isinstance(x, float) else str(x) for x in figures), names]
            )
        table = "".join(
            "<tr>"
            + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            + "</tr>"
            for row, tag in zip(rows, ["th", *["td"] * len(records)], strict=False)
        )
        heading = html.escape(
            repr(self).removeprefix("<CommunityResult: ").removesuffix(">")
        )
        return f"<p>{heading}</p><table>{table}</table>"

    def __repr__(self) -> str:
        count = len(self.communities)
        sizes = [str(len(members)) for members in self.communities[:_SIZES_SHOWN]]
        listed = ", ".join(sizes + ["..."] * (count > _SIZES_SHOWN))
        found = f"{count} {'community' if count == 1 else 'communities'} ({listed})"
        return (
            f"<CommunityResult: {found if count else 'no communities'}, "
            f"{len(self.background)} of {len(self)} nodes in the background>"
        )


CommunityResult.__module__ = "nx_tightcomm"  # so that pickles name no private module


@collection_paused()
def build_result(
    graph: SparseGraph, matrix: Matrix, found: Detection, method: str, refine: bool
) -> CommunityResult:
    """Name the nodes of what a method found in ``matrix``, and number the communities."""
    n = len(graph.nodes)
    ranking = sorted(
        range(len(found.communities)),
        key=lambda c: (-len(found.communities[c]), found.communities[c][0]),
    )
    communities = [found.communities[c] for c in ranking]
    if found.primary is None:
        labels = labels_of(communities, n)
    else:
        labels = relabel(found.primary, np.argsort(ranking))

    own = labels[graph.rows]
    ids = np.arange(-1, len(communities)).astype(object)[own + 1]
    columns = ids.tolist(), (own == BACKGROUND).tolist(), found.score[graph.rows].tolist()
    values = [
        {"community": label, "background": outside, "score": score}
        for label, outside, score in zip(*columns, strict=True)
    ]
    for key, column in found.node_values.items():
        for record, value in zip(values, column[graph.rows].tolist(), strict=True):
            record[key] = value

    names = graph.names
    nodes = names[graph.rows].tolist()  # the same objects as in the sets, not equal ones
    result = CommunityResult(zip(nodes, values, strict=True))
    result.communities = [set(names[rows].tolist()) for rows in communities]
    result.background = set(names[labels == BACKGROUND].tolist())
    result.details = {"method": method, "refine": bool(refine), **found.details}
    result._records = [
        record | found.statistics[c]
        for record, c in zip(_describe(matrix, communities), ranking, strict=True)
    ]
    if found.confidence is not None:
        confidence = found.confidence[graph.rows].tolist()
        result.confidence = dict(zip(nodes, confidence, strict=True))
    if found.votes is not None:
        result._votes = names[found.votes[0]].tolist(), found.votes[1]
    return result


def no_smaller_than(least: int, found: Detection) -> Detection:
    """Move the communities with fewer members to the background."""
    keep = [len(members) >= least for members in found.communities]
    for members, kept in zip(found.communities, keep, strict=True):
        if not kept:
            if found.confidence is not None:
                found.confidence[members] = 1 - found.score[members]
            found.score[members] = 0
    found.communities = list(compress(found.communities, keep))
    found.statistics = list(compress(found.statistics, keep))
    return found


def link_levels(levels: list[CommunityResult]) -> None:
    """Give each community the id of the one in the next level that holds it."""
    for level, above in zip(levels, [*levels[1:], None], strict=False):
        for record, members in zip(level._records, level.communities, strict=True):
            node = next(iter(members))
            record["parent"] = None if above is None else above[node]["community"]


def _describe(matrix: Matrix, communities: list[Array]) -> list[dict[str, Any]]:
    members = incidence(communities, matrix.shape[0])
    links, inner = inner_sums(matrix, members)
    strength = strengths(matrix)
    volume = members @ strength
    smaller_side = np.minimum(volume, strength.sum() - volume)
    cut = np.maximum(volume - inner, 0)
    conductance = np.minimum(cut / np.maximum(smaller_side, np.finfo(float).eps), 1)
    return [
        {
            "community": label,
            "size": size,
            "density": float(links[label]) / max(size * (size - 1), 1),
            "conductance": round(float(conductance[label]), 12),
        }
        for label, size in enumerate(map(len, communities))
    ]
