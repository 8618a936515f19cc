"""What a method gets from the search."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._compute.partitions import Members
from .._compute.sparse import block_sums, compact, per_node, relabel
from .._compute.types import BACKGROUND, Array
from .._model.fit import Fit
from .constants import MEASURING_DRAWS
from .subsamples import Subsample, best_jaccard, mean_best_match


class Searched(NamedTuple):
    """A part of a graph that was searched by itself."""

    nodes: Array
    """Sorted. The subsamples number them from 0."""
    subsamples: list[Subsample]
    is_taken: Array
    """Marks the nodes whose answer has come from this search."""


class Part(NamedTuple):
    """Some nodes of a graph, and the answer for the graph among them."""

    nodes: Array
    answer: "Answer"


@dataclass
class Answer:
    """The k communities of a graph of n nodes, and what speaks for them."""

    fit: Fit
    node_stability: Array
    """(n,) The Jaccard index of each node's community with its block in a run."""
    has_passed: Array
    """(n,) Mark the nodes of the components whose answer beats random graphs."""
    is_beyond_geometry: Array
    """(n,) Mark the nodes whose communities no geometry could give, however unstable."""
    reason: str | None = None
    """Why there are no communities."""
    is_tested: bool = True
    """Whether each community has passed a test, and not only the division as a whole."""
    searched: list[Searched] = field(default_factory=list)
    """Where two overlap, the later one is the part of a community, and counts."""
    classes: Array | None = None
    """(k,) With known labels: each community's class, or -1."""
    feature_weight: float = 0.0
    telling_features: Callable[[list[Array], int], list[list[int]]] | None = None
    """Gives so many columns of the features that set each of some sets of nodes apart."""

    @classmethod
    def of(
        cls, fit: Fit, has_passed: bool = False, is_beyond_geometry: bool = False
    ) -> "Answer":
        """A fit that no runs have been compared with. Its confidence stands for those."""
        n = len(fit.labels)
        return cls(
            fit, fit.confidence, np.full(n, has_passed), np.full(n, is_beyond_geometry)
        )

    @classmethod
    def empty(cls, n: int) -> "Answer":
        """No communities."""
        return cls.of(Fit.empty(n))

    def insert(self, parts: list[Part]) -> None:
        """Give some nodes, which are whole communities or background, other answers."""
        fit = self.fit
        evidence = [fit.evidence]
        k = fit.n_communities
        for nodes, answer in parts:
            own = answer.fit
            fit.labels[nodes] = relabel(own.labels, k + np.arange(own.n_communities))
            fit.membership[nodes] = own.membership
            fit.certainty[nodes] = own.certainty
            self.node_stability[nodes] = answer.node_stability
            self.has_passed[nodes] = answer.has_passed
            self.is_beyond_geometry[nodes] = answer.is_beyond_geometry
            self.is_tested &= answer.is_tested
            self.searched += [
                part._replace(nodes=nodes[part.nodes]) for part in answer.searched
            ]
            evidence.append(own.evidence)
            k += own.n_communities
        fit.evidence = np.concatenate(evidence)
        self.fit = fit.keeping(fit.sizes > 0)

    @property
    def n_subsamples(self) -> int:
        """The number of subsamples, of the part that needed the most."""
        return max((len(part.subsamples) for part in self.searched), default=0)

    def found_again(self, labels: Array) -> Array:
        """For each block of (n,) labels, its best Jaccard index in a subsample, on average.

        A component that was not searched is found whole every time. A block that no
        subsample has drawn is measured by the runs, which hold every node.
        """
        of_nodes = per_node(best_jaccard(labels, self.fit.labels), labels, background=0)
        for nodes, subsamples, is_taken in self.searched:
            own = compact(labels[nodes])
            best = mean_best_match(
                subsamples[:MEASURING_DRAWS], Members.of(own), is_stranger=own == BACKGROUND
            )
            of_nodes[nodes[is_taken]] = per_node(best, own[is_taken], background=0)
        of_nodes = np.where(np.isnan(of_nodes), self.node_stability, of_nodes)
        return block_sums(labels, of_nodes) / np.maximum(block_sums(labels), 1)

    def votes(self, labels: Array, shown: Array) -> Array:
        """(shown, subsamples) The labels that some sorted nodes have in each subsample.

        Where a part has fewer subsamples than others, they repeat.
        """
        n_columns = max(self.n_subsamples, 1)
        votes = np.tile(labels[shown, None], n_columns)
        for nodes, subsamples, is_taken in self.searched:
            rows = np.minimum(np.searchsorted(nodes, shown), len(nodes) - 1)
            is_inside = (nodes[rows] == shown) & is_taken[rows]
            if not is_inside.any():
                continue
            own = compact(labels[nodes])
            theirs = np.column_stack([s.votes(own)[rows[is_inside]] for s in subsamples])
            theirs[theirs != BACKGROUND] += votes.max() + 1
            votes[is_inside] = theirs[:, np.arange(n_columns) % len(subsamples)]
        return votes
