"""Communities, and how sure the model is of them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from .._compute.sparse import keep_blocks, no_labels
from .._compute.types import BACKGROUND, Array
from .evidence import block_evidence
from .network import Network


@dataclass
class Fit:
    """k communities among n nodes. It is false if there are none."""

    labels: Array
    """(n,) int32. Each node's community, or the background."""
    membership: Array
    """(n,) The probability that it is in some community."""
    certainty: Array
    """(n,) For a member, the probability that it is in its own."""
    evidence: Array
    """(k,) Of each community, in nats."""
    blocks: Array
    """(n,) int32. The labels before any test, numbered as in the start."""

    @classmethod
    def empty(cls, n: int) -> "Fit":
        """No communities."""
        return cls(no_labels(n), np.zeros(n), np.zeros(n), np.empty(0), no_labels(n))

    @classmethod
    def certain(cls, labels: Array, evidence: Array) -> "Fit":
        """Labels that are beyond doubt, such as whole components."""
        is_member = (labels != BACKGROUND).astype(float)
        return cls(labels, is_member, is_member.copy(), evidence, labels)

    @classmethod
    def unfitted(cls, network: Network, labels: Array) -> "Fit":
        """Labels that the model does not bear out, at even odds."""
        even = np.where(labels == BACKGROUND, 0, 0.5)
        return cls(labels, even, even, block_evidence(network, labels), labels)

    def __bool__(self) -> bool:
        return self.n_communities > 0

    @property
    def n_communities(self) -> int:
        """k"""
        return len(self.evidence)

    @property
    def total(self) -> float:
        """The evidence for all the communities."""
        return total_evidence(self.evidence)

    @property
    def confidence(self) -> Array:
        """(n,) The probability of each node's label: a community, or the background."""
        return np.where(self.labels == BACKGROUND, 1 - self.membership, self.certainty)

    @property
    def sizes(self) -> Array:
        """(k,) The number of members, which may have fallen to 0."""
        return np.bincount(
            self.labels[self.labels != BACKGROUND], minlength=len(self.evidence)
        )

    def keeping(self, is_kept: Array) -> "Fit":
        """The fit with only the (k,) marked communities."""
        labels = keep_blocks(self.labels, is_kept)
        is_lost = (labels == BACKGROUND) & (self.labels != BACKGROUND)
        membership = np.where(is_lost, 0, self.membership)
        return replace(
            self, labels=labels, membership=membership, evidence=self.evidence[is_kept]
        )

    def of_nodes(self, nodes: Array) -> "Fit":
        """The fit for only these nodes, which include all members."""
        return Fit(
            self.labels[nodes],
            self.membership[nodes],
            self.certainty[nodes],
            self.evidence,
            self.blocks[nodes],
        )


def total_evidence(of_blocks: Array) -> float:
    """The evidence for k blocks together, which may come in any of k! orders."""
    return float(of_blocks.sum() + gammaln(len(of_blocks) + 1))


def on_its_side(membership: Array, labels: Array) -> Array:
    """The probability of membership: at least 1/2 for a member, and at most for others."""
    return np.where(
        labels == BACKGROUND, np.minimum(membership, 0.5), np.maximum(membership, 0.5)
    )
