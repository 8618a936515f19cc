"""The one place that gives the verdict: clear, weak or none, and whether it is reported."""

from typing import NamedTuple

import numpy as np

from .._compute.types import Array
from .._model.constants import RECOVERED
from . import constants

CLEAR = "clear"
"""The support of communities that beat chance, and that geometry would not give."""
WEAK = "weak"
"""The support of communities that beat chance, but may be patches of a continuum."""
NONE = "none"
"""The support of communities that chance could give, and of an empty answer."""
NO_STABILITY = -np.inf
"""What is needed where no geometry could give the evidence, or there is no border."""
MORE_THAN_ANY = np.inf
"""What is needed where stability can show nothing, so that the support is weak at best."""


class Measurements(NamedTuple):
    """What speaks for a division of a graph, or for one group."""

    beats_chance: bool
    """Whether it has passed a test against random graphs."""
    stability: Array | float = 0.0
    """How well subsamples find it again. Of several partitions, the best one counts."""
    needed: Array | float = 1.0
    """The stability that the shape of the data alone could give to each."""


class Verdict(NamedTuple):
    """What the user is told."""

    support: str
    is_emptied: bool
    """Whether the null model forbids reporting the communities."""


def verdict(measured: Measurements, null_model: str | None = None) -> Verdict:
    """A thin margin over the needed stability makes an answer weak, but never empty."""
    if not measured.beats_chance:
        return Verdict(NONE, is_emptied=null_model is not None)
    ample = np.minimum(
        measured.needed + constants.THIN_MARGIN, constants.MAX_NEEDED_STABILITY
    )
    if np.any(measured.stability >= np.maximum(ample, measured.needed)):
        return Verdict(CLEAR, is_emptied=False)
    return Verdict(WEAK, is_emptied=null_model == "auto" and not beats_geometry(measured))


def beats_geometry(measured: Measurements) -> bool:
    """Whether it is more stable than it needs to be, by any margin."""
    return bool(np.any(measured.stability > measured.needed))


def by_evidence_alone(beats_chance: bool, is_proven: bool) -> Measurements:
    """Those of communities that no subsample has measured."""
    return Measurements(beats_chance, needed=NO_STABILITY if is_proven else MORE_THAN_ANY)


def needed_by_groups(overlap: Array | float = 0.0) -> Array | float:
    """The stability that single groups need, if it is measured by the Jaccard index.

    A patch of a cloud of points is often found again by luck. The overlap of neighbours
    across its border gives it away. To add half of that is a fit to experience.
    """
    needed = RECOVERED - constants.THIN_MARGIN + overlap / 2
    return np.minimum(needed, constants.MAX_NEEDED_STABILITY)


def prevailing(supports: Array, sizes: Array) -> str:
    """The support that most members have, in groups with (k,) supports and sizes."""
    return max((NONE, WEAK, CLEAR), key=lambda word: sizes[supports == word].sum())
