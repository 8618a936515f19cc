"""How much members' inner edges vary: more than a binomial count in most graphs, or less.

The messages take the count to be binomial. Here each of a node's labels is weighed again
by a law of the learnt dispersion (Efron 1986), averaged over what its neighbours may be.
"""

import math
from typing import NamedTuple

import numpy as np

from .._compute.compile import kernel
from .._compute.types import Array
from . import constants
from .messages import BEST, LINKS, NEGLIGIBLE, OUTSIDE, OWN, VARIANCE, WIDTH

_STEPS = 3
_SAMPLE = 500  # nodes, to fit one number


class Weighed(NamedTuple):
    """What the dispersion makes of each node."""

    against: Array
    """What the log odds of the background gain."""
    block: Array
    if_member: Array
    """The likeliest block, and its probability unless the node is background."""


class Dispersion:
    """The variance of a member's inner edges, over that of a binomial count."""

    def __init__(self, density: float) -> None:
        self._value = 1.0
        self._unlinked = 1 - density  # any count varies less in a dense graph

    def learn(self, found: Array, beliefs: Array, kept: Array) -> Weighed:
        """Update it from a sweep. ``kept`` is the inner share of each block's edges."""
        n, prior, most = len(beliefs), constants.PRIOR_ENDS, constants.DISPERSION
        weighed = Weighed(np.empty(n), np.empty(n, dtype=np.int32), np.empty(n))
        for step in [1 + n // _SAMPLE] * _STEPS + [1]:
            scatter, binomial = _weigh(found, beliefs, kept, self._value, step, *weighed)
            ratio = (scatter + prior) / (binomial + prior) / self._unlinked
            self._value = min(max(ratio, 1 / most), most)
        return weighed


@kernel
def _weigh(
    found: Array,
    beliefs: Array,
    kept: Array,
    dispersion: float,
    step: int,
    against: Array,
    block: Array,
    if_member: Array,
) -> tuple[float, float]:
    """Fill in every so many nodes, and sum their squared and their binomial deviations."""
    scatter = binomial = 0.0
    for node in range(0, len(beliefs), step):
        links, member = found[LINKS, node], 1.0 - found[OUTSIDE, node]
        further = member  # the blocks beyond the named ones, which are like the last
        for j in range(WIDTH + 1):
            further -= found[BEST + j, node]
        before = after = 1e-300
        best = squares = variances = 0.0
        place = 0
        for j in range(WIDTH + 1):
            chance = found[BEST + j, node]
            if chance <= NEGLIGIBLE * found[BEST, node]:
                continue
            share = kept[np.uint32(beliefs[node, j]) if j < WIDTH else len(kept) - 1]
            own, usual = max(found[OWN + j, node], 1e-9), links * share
            variance, doubt = usual * (1 - share), found[VARIANCE + j, node]
            # A count of a few edges has no room to vary more.
            ratio = min(dispersion, (dispersion * variance + 0.5) / (variance + 0.5))
            narrowing, deviance = 1 / ratio - 1, 0.0
            sure = 1 / (1 + narrowing * min(doubt / (variance + 1e-9), 1.0))
            if own < links and usual < links:
                deviance = own * math.log(own / usual)
                deviance += (links - own) * math.log((links - own) / (links - usual))
            exponent = min(max(-deviance * narrowing * sure, -200.0), 200.0)
            weight = math.sqrt(sure / ratio) * math.exp(exponent)
            if j < WIDTH and chance * weight > best:
                best, place = chance * weight, j
            alike = chance + max(further, 0.0) * (j == WIDTH - 1)
            before, after = before + alike, after + alike * weight
            weight *= alike / (variance + 0.5)
            squares += weight * (((own - usual) * sure) ** 2 + doubt * sure)
            variances += weight * variance
        block[node] = beliefs[node, place]
        against[node], if_member[node] = math.log(before / after), best / after
        scatter += member * squares / after
        binomial += member * variances / after
    return scatter, binomial
