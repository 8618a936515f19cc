"""What a method asks of the search, and what it gets."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .._compute.sparse import block_sums, compact, relabel
from .._compute.types import BACKGROUND, Array
from .._model import constants
from .._model.fit import Fit
from .subsamples import Subsample, best_matches


@dataclass(frozen=True)
class Options:
    """The defaults are those of TCD."""

    finest: bool = False
    """The finest structure with evidence, and not the scale that survives best."""
    level: float = constants.LEVEL
    alpha: float = 0.1
    n_subsamples: int = 50
    fraction: float = 0.7
    least_stability: float = 0.0
    """A division needs so much whatever the shape of the data, and is never faint."""
    rough: bool = False
    """Whether only what is plain to see is wanted, at no precise scale."""


@dataclass
class Answer:
    """The communities of a graph, and what its subsamples made of its parts."""

    fit: Fit
    stability: Array
    """For each node, how surely another run puts it with the same nodes."""
    reason: str | None = None
    """Why there are no communities."""
    subsamples: list[tuple[Array, list[Subsample]]] = field(default_factory=list)
    feature_weight: float = 0.0
    telling: Callable[[list[Array], int], list[list[int]]] | None = None
    """Gives so many columns of the features that set each community apart."""

    @classmethod
    def empty(cls, n: int, reason: str | None = None) -> "Answer":
        """No communities."""
        return cls(Fit.empty(n), np.ones(n), reason)

    def insert(self, parts: list[tuple[Array, "Answer"]]) -> None:
        """Give some nodes, which are whole communities or background, other answers."""
        fit, evidence, k = self.fit, [self.fit.evidence], len(self.fit.evidence)
        for nodes, part in parts:
            own = part.fit
            fit.labels[nodes] = relabel(own.labels, k + np.arange(len(own.evidence)))
            fit.member[nodes], fit.certainty[nodes] = own.member, own.certainty
            self.stability[nodes] = part.stability
            self.subsamples += [(nodes[rows], drawn) for rows, drawn in part.subsamples]
            evidence.append(own.evidence)
            k += len(own.evidence)
        fit.evidence = np.concatenate(evidence)
        self.fit = fit.keeping(np.bincount(fit.labels + 1, minlength=k + 1)[1:] > 0)

    @property
    def n_subsamples(self) -> int:
        """Of the part that needed the most."""
        return max((len(drawn) for _, drawn in self.subsamples), default=0)

    def found_again(self, labels: Array) -> Array:
        """Each block's Jaccard index with its best match in a subsample, on average.

        A component that was not searched is found whole every time.
        """
        of_nodes = np.ones(len(labels))
        for nodes, drawn in self.subsamples:
            own = compact(labels[nodes])
            of_nodes[nodes] = np.append(best_matches(drawn, own), 0)[own]
        return block_sums(labels, of_nodes) / np.maximum(block_sums(labels), 1)

    def votes(self, labels: Array, shown: Array) -> Array:
        """Some nodes' labels in each subsample. One not drawn follows its block."""
        votes = np.tile(labels[shown, None], max(self.n_subsamples, 1))
        for nodes, drawn in self.subsamples:
            own, first = compact(labels[nodes]), votes.max() + 1
            rows = np.searchsorted(nodes, shown).clip(max=len(nodes) - 1)
            inside = nodes[rows] == shown
            theirs = [
                subsample.votes(own)[rows[inside]] for subsample in drawn if inside.any()
            ]
            for column, vote in zip(votes.T, theirs * len(votes.T), strict=False):
                column[inside] = np.where(vote == BACKGROUND, vote, vote + first)
        return votes
