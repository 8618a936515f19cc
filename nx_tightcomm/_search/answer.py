"""What a method asks of the search, and what it gets."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .._compute.sparse import block_sums, compact, relabel
from .._compute.types import BACKGROUND, Array
from .._model import constants
from .._model.fit import Fit
from .constants import FINEST_STABILITY, NEARLY, PLAIN_EVIDENCE
from .subsamples import Subsample, best_matches

CLEAR = "clear"
"""The support of a division that beats random graphs, and that geometry would not give."""
WEAK = "weak"
"""That of one which beats random graphs, but may be lines through a continuum."""
NONE = "none"
"""That of one which a random graph could show too, and of an empty answer."""


@dataclass(frozen=True)
class Options:
    """The defaults are those of TCD."""

    finest: bool = False
    """The finest structure with evidence, and not the scale that survives best."""
    level: float = constants.LEVEL
    alpha: float = 0.1
    n_subsamples: int = 50
    fraction: float = 0.7
    within_community: bool = False
    """Whether the graph is a community, of which only plain parts are wanted."""
    rough: bool = False
    """Whether only what is plain to see is wanted, at no precise scale."""
    null_model: str | None = "auto"
    """What communities must beat: "random" graphs, with "auto" a cloud too, or nothing."""

    @property
    def min_stability(self) -> float:
        """What a partition needs, whatever the shape of the data."""
        if not self.within_community:
            return 0.0
        return FINEST_STABILITY if self.finest else 1 - self.alpha

    @property
    def screening_evidence(self) -> float:
        """Nats for each node, beyond the level, that a quick look at a group must show."""
        return PLAIN_EVIDENCE if self.within_community and not self.finest else -NEARLY


@dataclass
class Answer:
    """The communities of a graph, and what its subsamples made of its parts."""

    fit: Fit
    stability: Array
    """For each node, how surely another run puts it with the same nodes."""
    reason: str | None = None
    """Why there are no communities."""
    support: str = NONE
    is_tested: bool = True
    """Whether each community has passed a test, and not only the division as a whole."""
    subsamples: list[tuple[Array, list[Subsample]]] = field(default_factory=list)
    classes: Array | None = None
    """(k,) With known labels: each community's class, or -1."""
    feature_weight: float = 0.0
    telling: Callable[[list[Array], int], list[list[int]]] | None = None
    """Gives so many columns of the features that set each community apart."""

    @classmethod
    def empty(cls, n: int, reason: str | None = None) -> "Answer":
        """No communities."""
        return cls(Fit.empty(n), np.ones(n), reason)

    def include(self, parts: list[tuple[Array, "Answer"]]) -> None:
        """Add the answers of components. Those with the most members set the support."""
        answers = [self, *(part for _, part in parts)]
        members = dict.fromkeys((NONE, WEAK, CLEAR), 0)
        for own in answers:
            members[own.support] += int(np.sum(own.fit.labels != BACKGROUND))
        self.support = max(members, key=members.__getitem__)
        self.is_tested = all(own.is_tested for own in answers)
        self.insert(parts)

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
