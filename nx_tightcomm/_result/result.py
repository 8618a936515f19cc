"""One type of result for every method."""

import heapq
import html
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import networkx as nx
import numpy as np

from .._checks.arguments import warn
from .._checks.extras import require
from .._compute.lazy import cached_property
from .._compute.types import BACKGROUND, Array
from .columns import columns_of
from .verdicts import advice, count_of_verdicts, printed_verdicts

_SIZES_SHOWN, _MEMBERS_SHOWN = 8, 5
SUPPORT_IN_WORDS = {
    "clear": (
        "The groups hold together better than chance would make them, and they are no "
        "mere lines through a continuum."
    ),
    "weak": (
        "The groups hold together better than chance would make them, but their borders "
        "may be lines through a continuum."
    ),
    "none": "A random graph could show such groups too, so do not take them as a finding.",
}


class UnnamedNode(dict[str, Any]):
    """A node's attributes without the key "label", since GraphML cannot hold a None."""

    def __missing__(self, key: str) -> None:
        if key != "label":
            raise KeyError(key)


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
    ``label``
        With `known` only: the name of the node's community. Without one it reads as None,
        though the key is absent.

    Attributes
    ----------
    communities : list of sets
        The members of each community, indexed by id. An id of `previous` that has
        vanished has an empty set.
    background : set
        The nodes in no community.
    cores : list of sets, or None
        From L0Lap: the extracted set within each community.
    details : dict
        The method's name, and what the run chose or found. ``details["support"]`` is
        "clear", "weak" or "none"; it is None with ``refine=False``. Without communities,
        ``details["reason"]`` says which test failed, and what to try.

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
    cores: list[set[Any]] | None = None
    _nodes: Sequence[Any] = ()
    _arrays: Mapping[str, Array] = {}
    """For each of those nodes, what the attributes below are made of at their first use."""
    _records: list[dict[str, Any]]
    _votes: tuple[list[Any], Array] | None = None
    _source: tuple[Any, ...] | None = None
    """The method, its options and the graph's fingerprint, if those decide the answer."""
    _weight: Any = None
    _negative: str = "error"
    _call: str | None = None
    _max_size: int | None = None
    _last_ids: dict[Any, int] | None = None
    """Of an answer without communities: each node's id in the last one that had any."""
    _memberships: dict[Any, tuple[int, ...]] | None = None
    _profiles: Array | None = None
    _samples: list[Any] | None = None
    """The names of the profiles' rows."""
    _all_loadings: Array | None = None
    _covariates: Array | None = None
    """(samples, columns) What was regressed out of a table, for its picture."""
    _links: tuple[Array, Array, Array] | None = None
    """Where the method has made the graph: the two ends of each edge, and its weight."""

    @cached_property
    def confidence(self) -> dict[Any, float] | None:
        """For each node, the model's probability of its label; None if it fitted none."""
        return self._by_node("confidence")

    @cached_property
    def stability(self) -> dict[Any, float] | None:
        """From TCD: for each node, how surely another run puts it with the same nodes."""
        return self._by_node("stability")

    @cached_property
    def nearest(self) -> dict[Any, int] | None:
        """For each background node, the closest community; -1 if no path leads to one."""
        ids = self._by_node("nearest")
        return ids and {node: own for node, own in ids.items() if node in self.background}

    @cached_property
    def hubs(self) -> set[Any] | None:
        """The background nodes that have many edges, spread over several communities."""
        marked = self._arrays.get("hub")
        return (
            None
            if marked is None
            else {self._nodes[i] for i in np.flatnonzero(marked).tolist()}
        )

    @cached_property
    def loadings(self) -> dict[Any, float] | None:
        """From a table: each variable's correlation with its module's profile.

        A variable of the background has that with its nearest module's, or else 0.
        """
        return self._by_node("loading")

    @property
    def profiles(self) -> Any:
        """From a table: each module's first principal component, as (samples, modules).

        A column has the mean 0 and the variance 1. It is a ``pandas.DataFrame`` if the
        table had named rows, and None if only the correlations were given.
        """
        if self._profiles is None or self._samples is None:
            return copy(self._profiles)
        return require("pandas", "pandas").DataFrame(
            self._profiles, self._samples, copy=True
        )

    @property
    def all_loadings(self) -> Any:
        """From a table: the correlation of every variable with every module's profile.

        It is WGCNA's kME matrix, with a row for each variable and a column for each module.
        It is a ``pandas.DataFrame`` if the variables had names.
        """
        if self._all_loadings is None:
            return None
        loadings = self._all_loadings.astype(float)
        if list(self) == list(range(len(self))):
            return loadings
        pandas = require("pandas", "pandas")
        return pandas.DataFrame(loadings, pandas.Index(list(self), tupleize_cols=False))

    def _by_node(self, key: str) -> dict[Any, Any] | None:
        values = self._arrays.get(key)
        return (
            None if values is None else dict(zip(self._nodes, values.tolist(), strict=True))
        )

    @property
    def memberships(self) -> dict[Any, tuple[int, ...]]:
        """The ids of each node's communities, in rising order."""
        if self._memberships is None:
            self._memberships = dict.fromkeys(self, ())
            for label, members in enumerate(self.communities):
                for node in members:
                    self._memberships[node] += (label,)
        return self._memberships

    def partition(self, *, complete: bool = False) -> list[set[Any]]:
        """Disjoint sets that cover the graph, as ``nx.community.modularity`` takes.

        A node is in its most significant community. Background nodes come last, each
        in a set of its own. With `complete`, they join their nearest community instead,
        if a path leads to one. If a set then exceeds `max_size`, there is a warning.
        """
        if complete and self.nearest is None:
            raise ValueError(
                "this result was stored without `nearest`; run the method again"
            )
        nearest = (self.nearest or {}) if complete else {}
        parts: dict[int, set[Any]] = {}
        alone = []
        for node, values in self.items():
            label = nearest.get(node, values["community"])
            if label == BACKGROUND:
                alone.append({node})
            else:
                parts.setdefault(label, set()).add(node)
        grown = {label for label in nearest.values() if label != BACKGROUND}
        largest = max((len(parts[label]) for label in grown), default=0)
        if self._max_size is not None and largest > self._max_size:
            warn(
                f"with the background, a set has {largest:,} nodes, and max_size was "
                f"{self._max_size:,}; community_levels(G, max_size=..., complete=True) "
                "places every node within the cap"
            )
        return [parts[label] for label in sorted(parts)] + alone

    def summary(self) -> list[dict[str, Any]]:
        """One record for each community.

        It holds ``community``, ``size``, ``density`` (the share of pairs that are
        linked), ``conductance`` (by weight), ``leaders`` (the three members with the most
        weight to the others) and the method's own statistics. With ``refine=True`` those
        include the ``evidence``, in nats, and the ``support``. With ``negative="repel"``,
        ``hostile_inside`` and ``hostile_outside`` count its negative edges.
        """
        return [{key: copy(own) for key, own in record.items()} for record in self._records]

    def to_pandas(self, full: bool = False) -> Any:
        """A ``pandas.DataFrame`` with one row for each node, and its attributes as columns.

        With `full`, it also has every column that the command writes, such as
        ``confidence``, ``stability``, ``nearest`` and ``hub``.
        """
        pandas = require("pandas", "pandas")
        index = pandas.Index(list(self), name="node", tupleize_cols=False)
        columns = None if self else ["community", "background", "score"]
        frame = pandas.DataFrame(list(self.values()), index=index, columns=columns)
        if "label" in frame:
            labels = [values["label"] for values in self.values()]
            frame["label"] = pandas.Series(labels, index=index, dtype=object)
        if full:
            for name, values in columns_of(self).items():
                if name not in frame:
                    frame[name] = values
        return frame

    def to_networkx(self) -> nx.Graph:
        """The graph that was searched, where the method has made it from a table or layers.

        That of a table links each variable to its most correlated ones, with the
        correlation as the ``weight``. The nodes have the columns that the command writes
        as attributes, so ``nx.write_graphml`` gives a file for Cytoscape or Gephi.
        """
        if self._links is None:
            raise ValueError(
                "this result is of a graph that you gave, and holds no copy of it; use "
                "nx.set_node_attributes(G, result)"
            )
        nodes = list(self)
        columns = columns_of(self)
        G = nx.Graph()
        for node, values in zip(nodes, zip(*columns.values(), strict=True), strict=True):
            G.add_node(node)
            G.nodes[node].update(
                (key, own)
                for key, own in zip(columns, values, strict=True)
                if own is not None
            )
        for tail, head, weight in zip(*(own.tolist() for own in self._links), strict=True):
            G.add_edge(nodes[tail], nodes[head], weight=weight)
        return G

    def _repr_html_(self) -> str:
        """A notebook shows this: the largest communities, and their surest members."""
        sureness = self.confidence or {node: v["score"] for node, v in self.items()}
        records = self._records[:_SIZES_SHOWN]
        keys = [
            k
            for k in ("community", "label", "size", "evidence", "stability", "z", "support")
            if records and k in records[0]
        ]
        rows = [[*keys, "members"]] * bool(records)
        for record in records:
            members = self.communities[record["community"]]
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
        return (
            f"<p>{heading}</p><p>{html.escape(self._verdict())}</p><table>{table}</table>"
        )

    def _verdict(self) -> str:
        """The support in words, or why there are no communities. Old results lack both."""
        note = self.details.get("note") or ""
        if not self._records:
            return f"{self.details.get('reason') or ''} {note}".strip()
        if self.details["method"] == "assess":
            verdicts = [count_of_verdicts(self._records), *advice(self._records), note]
            return " ".join(verdicts).strip()
        support = self.details.get("support")
        verdict = f"Support: {support}. {SUPPORT_IN_WORDS[support]}" if support else ""
        return f"{verdict} {note}".strip()

    def __str__(self) -> str:
        if getattr(self, "details", {}).get("method") == "assess":
            return printed_verdicts(self._records, self.details.get("note"))
        return repr(self)

    def __repr__(self) -> str:
        count = sum(map(bool, self.communities))
        sizes = [str(len(own)) for own in self.communities if own][:_SIZES_SHOWN]
        listed = ", ".join(sizes + ["..."] * (count > _SIZES_SHOWN))
        found = f"{count} {'community' if count == 1 else 'communities'} ({listed})"
        removed = ", ".join(getattr(self, "details", {}).get("removed", ()))
        return (
            f"<CommunityResult: {found if count else 'no communities'}, "
            f"{len(self.background)} of {len(self)} nodes in the background"
            f"{removed and f'; removed: {removed}'}>"
        )


# So that pickles name no module that may move.
CommunityResult.__module__ = "nx_tightcomm"
UnnamedNode.__module__ = "nx_tightcomm"
UnnamedNode.__qualname__ = "_UnnamedNode"
