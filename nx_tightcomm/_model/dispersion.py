"""How much members' inner edges vary: more than a binomial count in most graphs, or less.

The messages take the count to be binomial. Here each of a node's labels is weighed again
by the double binomial law (Efron 1986). With the dispersion φ, that multiplies a binomial
likelihood by exp(-(1/φ - 1) D) / √φ, where D is half the count's deviance.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._compute.compile import inlined, kernel
from .._compute.types import Array
from . import constants
from .messages import State
from .rates import BlockParameters
from .records import NEGLIGIBLE, UNNAMED, WIDTH

_STEPS = 3
"""Of EM on a sample, after each sweep."""
_SAMPLE = 500
"""Nodes, to fit one number."""
_MAX_EXPONENT = 200.0


class Weighed(NamedTuple):
    """What the dispersion makes of each of the n nodes."""

    background_gain: Array
    """(n,) float64. What the log odds of the background gain."""
    block: Array
    """(n,) int32. The likeliest block."""
    given_member: Array
    """(n,) float64. Its probability, given that the node is a member."""


class Dispersion:
    """The variance of a member's inner edges, over that of a binomial count."""

    def __init__(self, density: float) -> None:
        self._value = 1.0
        self._unlinked_share = 1 - density  # any count varies less in a dense graph

    def learn(self, state: State, parameters: BlockParameters) -> Weighed:
        """Update it from a sweep, and weigh all nodes by it."""
        n = len(state.beliefs)
        weighed = Weighed(np.empty(n), np.empty(n, dtype=np.int32), np.empty(n))
        sample_stride = 1 + n // _SAMPLE
        for stride in [sample_stride] * _STEPS + [1]:
            observed, binomial = _weigh(state, parameters, self._value, stride, weighed)
            ratio = (observed + constants.PRIOR_ENDS) / (binomial + constants.PRIOR_ENDS)
            ratio /= self._unlinked_share
            most = float(constants.MAX_DISPERSION)  # an int would compile another kernel
            self._value = min(max(ratio, 1 / most), most)
        return weighed


@kernel
def _weigh(
    state: State, parameters: BlockParameters, dispersion: float, stride: int, out: Weighed
) -> tuple[float, float]:
    """Fill in every ``stride``-th node.

    Returns the sums of their squared deviations and of their binomial variances, each in
    units of that variance, and averaged over the node's labels.
    """
    observed = 0.0
    binomial = 0.0
    for node in range(0, len(state.beliefs), stride):
        belief = state.beliefs[node]
        posterior = state.posterior[node]
        member = 1.0 - posterior.background
        # Blocks that were named but are not among the likeliest count with the last.
        further = member
        for slot in range(WIDTH + 1):
            further -= posterior.probability[slot]
        total_before = 1e-300
        total_after = 1e-300
        best_weight = 0.0
        best_slot = 0
        squares = 0.0
        variances = 0.0
        for slot in range(WIDTH + 1):
            probability = posterior.probability[slot]
            if probability <= NEGLIGIBLE * posterior.probability[0]:
                continue
            if slot == UNNAMED:
                fraction = parameters.typical.inner_fraction
            else:
                fraction = parameters.blocks[belief.block[slot]].inner_fraction
            factor, square, variance = _factor(posterior, slot, fraction, dispersion)
            if slot != UNNAMED and probability * factor > best_weight:
                best_weight = probability * factor
                best_slot = slot
            if slot == WIDTH - 1:
                probability += max(further, 0.0)
            total_before += probability
            total_after += probability * factor
            weight = factor * (probability / (variance + 0.5))
            squares += weight * square
            variances += weight * variance
        out.block[node] = belief.block[best_slot]
        out.background_gain[node] = math.log(total_before / total_after)
        out.given_member[node] = best_weight / total_after
        observed += member * squares / total_after
        binomial += member * variances / total_after
    return observed, binomial


@inlined
def _factor(
    posterior: Any, slot: int, inner_fraction: float, dispersion: float
) -> tuple[float, float, float]:
    """For one label: the law's factor, the expected squared deviation, and the variance.

    The count is itself uncertain, since the neighbours' labels are. Averaging the factor
    over a normal count shrinks its exponent by ``trust``, and scales it by √trust.
    """
    n_edges = posterior.member_edges
    inner = max(posterior.inner_edges[slot], 1e-9)
    expected = n_edges * inner_fraction
    variance = expected * (1 - inner_fraction)
    uncertainty = posterior.inner_variance[slot]
    # A count of a few edges has no room to vary more.
    ratio = min(dispersion, (dispersion * variance + 0.5) / (variance + 0.5))
    narrowing = 1 / ratio - 1
    trust = 1 / (1 + narrowing * min(uncertainty / (variance + 1e-9), 1.0))
    deviance = 0.0
    if inner < n_edges and expected < n_edges:
        deviance = inner * math.log(inner / expected)
        deviance += (n_edges - inner) * math.log((n_edges - inner) / (n_edges - expected))
    exponent = min(max(-deviance * narrowing * trust, -_MAX_EXPONENT), _MAX_EXPONENT)
    factor = math.sqrt(trust / ratio) * math.exp(exponent)
    square = ((inner - expected) * trust) ** 2 + uncertainty * trust
    return factor, square, variance
