"""The one place that says clear, weak or none. Each community's record alone decides."""

from typing import NamedTuple

import numpy as np

from .._compute.types import Array

CLEAR = "clear"
"""The support of a community that beats chance, and that geometry would not give."""
WEAK = "weak"
"""The support of a community that beats chance, but may be a patch of a continuum."""
NONE = "none"
"""The support of a community that chance could give, and of an empty answer."""


class Records(NamedTuple):
    """(k,) each, for k groups. A caller with a test of its own replaces what it knows."""

    size: Array
    evidence: Array
    """In nats, against the rest of the graph."""
    assortativity: Array
    """The share of its edges that stay inside it beyond chance."""
    beats_chance: Array
    """Whether it has passed a test against random graphs."""
    stability: Array
    """Its best Jaccard index in a subsample, on average."""
    needed: Array
    """The stability that no patch of a continuum would reach in its place.

    It is 0 if geometry is ruled out, and infinite if no stability could rule it out.
    """

    @property
    def support(self) -> Array:
        """(k,) The word for each group."""
        words = np.array([NONE, WEAK, CLEAR], dtype=object)
        return words[np.where(self.beats_chance, 1 + (self.stability >= self.needed), 0)]

    @property
    def prevailing(self) -> str:
        """The word for all groups together."""
        return prevailing(self.support, self.size)


def prevailing(supports: Array, sizes: Array) -> str:
    """The support that most members have, in groups with (k,) supports and sizes."""
    return max((NONE, WEAK, CLEAR), key=lambda word: sizes[supports == word].sum())
