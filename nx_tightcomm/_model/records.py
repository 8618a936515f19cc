"""The records that belief propagation reads and writes.

They are numpy's structured types, so a kernel and numpy name the same fields.
"""

from typing import NamedTuple

import numpy as np

from .._compute.compile import record_type
from .._compute.types import Array

WIDTH = 3
"""The most blocks that a message names."""
NEGLIGIBLE = 1e-4
"""A probability that changes no decision."""

MESSAGE = record_type(
    [
        # The sender's likeliest blocks. Those from `n_named` on are stale.
        ("block", np.uint32, WIDTH),
        # The probability of each, beyond an even spread over all blocks by their volume.
        ("excess", np.float32, WIDTH),
        # The probability of the background.
        ("background", np.float32),
        ("n_named", np.uint32),
    ]
)
"""A distribution over a node's labels: a message, or in the same form a node's belief."""

POSTERIOR = record_type(
    [
        # The probability of being in no block.
        ("background", np.float32),
        # The log likelihood ratio of the node's edges, for the background over the blocks.
        ("log_ratio", np.float32),
        # The node's part of the Bethe evidence.
        ("evidence", np.float32),
        # The expected number of its edges that lead to members.
        ("member_edges", np.float32),
        # For each block that its belief names, and at UNNAMED for all that no neighbour
        # names: the probability of the block,
        ("probability", np.float32, WIDTH + 1),
        # the node's expected inner edges if it is in that block,
        ("inner_edges", np.float32, WIDTH + 1),
        # and their variance, which comes from doubt about the neighbours' labels.
        ("inner_variance", np.float32, WIDTH + 1),
    ]
)
"""What a sweep finds out about a node."""
UNNAMED = WIDTH

BLOCK = record_type(
    [
        ("mixing", np.float64),  # u(r)
        ("inner_rate", np.float64),  # ω(r, r)
        ("volume_share", np.float64),  # s(r)
        ("prior", np.float64),  # π(r), among the members
        ("log_prior", np.float64),
        ("log_relative_mixing", np.float64),  # over that of a typical block
        ("field", np.float64),  # h(r) = Σ_t (ω(r, t) - 1) s(t), as a sweep begins
        ("inner_fraction", np.float64),  # the expected share of its edges that are inner
    ]
)
"""The parameters of a block."""

BLOCK_SUMS = record_type(
    [
        ("n_members", np.float64),
        ("volume", np.float64),
        ("inner_ends", np.float64),
        ("member_ends", np.float64),  # the edge ends whose other end is any member
        ("squared_degrees", np.float64),
    ]
)
"""The expected counts of a block, from which its parameters are estimated as in EM."""


class TypicalBlock(NamedTuple):
    """Stands for the blocks that no neighbour names: their means under the prior."""

    mixing: float
    inner_rate: float
    """The mean of ω(r, r) s(r)."""
    field: float
    inner_fraction: float


class WeightLaws(NamedTuple):
    """(c,) each, float64. For each class of weight, f inside a block and between two."""

    inner: Array
    border: Array


class Sums(NamedTuple):
    """The expected counts of a sweep, or of a part of one."""

    blocks: Array
    """(k,) BLOCK_SUMS"""
    unnamed: Array
    """(1,) BLOCK_SUMS, of the blocks that no neighbour names."""
    inner_by_class: Array
    """(c,) float64. The inner edge ends in each class of weight."""
    member_by_class: Array
    """(c,) float64. The same for the edges between any two members."""

    @classmethod
    def zeros(cls, n_blocks: int, n_classes: int) -> "Sums":
        """Sums of 0, before anything is counted."""
        return cls(
            blocks=np.zeros(n_blocks, BLOCK_SUMS),
            unnamed=np.zeros(1, BLOCK_SUMS),
            inner_by_class=np.zeros(n_classes),
            member_by_class=np.zeros(n_classes),
        )

    def add(self, other: "Sums") -> None:
        """Add the other sums to these, in place."""
        for ours, theirs in zip(self, other, strict=True):
            ours.view(np.float64)[:] += theirs.view(np.float64)


class NodePriors(NamedTuple):
    """What is known of each node adds to its log prior of a block. Unused arrays are empty.

    With d-dimensional features, node i gets ``points[i] @ slopes[r] - log_norm[i]``.
    """

    has_features: bool = False
    points: Array = np.empty((0, 0), dtype=np.float32)
    """(n, d + 1) float32. The last column is 1."""
    slopes: Array = np.empty((0, 0), dtype=np.float32)
    """(k, d + 1) float32."""
    log_norm: Array = np.empty(0)
    """(n,) float64. Makes a node's priors add up to 1."""
    favoured: Array = np.empty((0, 0), dtype=np.uint32)
    """(n, at most WIDTH) uint32. The blocks that its features make likeliest."""
    feature_weight: float = 1.0
    """How many times features count beside the edges; at least 1."""
    has_anchors: bool = False
    anchor: Array = np.empty(0, dtype=np.int32)
    """(n,) int32. A block, or the background."""
    bonus: Array = np.empty(0)
    """(n,) float64. The nats by which the anchor is favoured."""
