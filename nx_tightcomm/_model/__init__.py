"""The likelihood refinement that the methods share: labels in, better labels out."""

import numpy as np

from .._compute.sparse import blocks_of, count_blocks, keep_blocks, no_labels
from .._compute.types import BACKGROUND, Array, Rng
from .em import Fit, fit
from .merge import Blocks
from .network import Network
from .split import split

__all__ = ["Fit", "Network", "refine", "refine_to_k"]

_MAX_ROUNDS = 6


def refine(network: Network, labels: Array, alpha: float, rng: Rng) -> Fit:
    """Fit, split, merge and screen the blocks, until all are significant communities."""
    for round_ in range(_MAX_ROUNDS):
        result = fit(network, labels)
        # Only once: a later split would mostly undo merges.
        parts = result.labels if round_ else split(network, result.labels, rng)
        screened = _consolidate(network, parts, alpha)
        if round_ and not count_blocks(screened):
            break  # the labels of the last round passed, and the fit has not improved them
        labels = screened
        if not count_blocks(labels) or (
            count_blocks(labels) == count_blocks(result.labels)
            and (round_ or _same_blocks(labels, result.labels))
        ):
            break
    # The probabilities are brought in line with what the screen decided.
    if_left_out = np.where(result.member > 0.5, 0.0, result.member)
    return Fit(labels, np.where(labels == BACKGROUND, if_left_out, result.member.clip(0.5)))


def refine_to_k(network: Network, labels: Array, k: int, alpha: float, rng: Rng) -> Fit:
    """The better of two fits with k blocks, whether or not those are significant.

    One starts from the labels, and one from the communities that ``refine`` makes of
    them. If both lose blocks, the labels themselves may be the best there is.
    """
    direct = fit(network, labels)
    significant = refine(network, direct.labels, alpha, rng).labels
    found = Blocks(network, significant).merge_down_to(k)
    order, _ = network.noise.weigh(blocks_of(found)).joint_surplus()
    regrouped = fit(network, keep_blocks(found, np.argsort(order) < k))

    def quality(result: Fit) -> tuple[int, float]:
        _, surplus = network.noise.weigh(blocks_of(result.labels)).joint_surplus()
        return len(surplus), surplus[-1] if len(surplus) else 0.0

    best = max(direct, regrouped, key=quality)
    if count_blocks(best.labels) > count_blocks(labels) / 2:
        return best
    return Fit(labels, np.where(labels == BACKGROUND, 0.0, 0.5))


def _same_blocks(labels: Array, other: Array) -> bool:
    renamed = no_labels(count_blocks(labels) + 1)
    renamed[labels] = other
    return (
        count_blocks(labels) == count_blocks(other)
        and renamed[BACKGROUND] == BACKGROUND
        and np.array_equal(renamed[labels], other)
    )


def _consolidate(network: Network, labels: Array, alpha: float) -> Array:
    # Blocks of background go first, or they would join up the communities they touch.
    evidence = network.noise.weigh(blocks_of(labels))
    plausible = evidence.is_distinct | evidence.is_clique | evidence.is_evident
    labels = Blocks(network, keep_blocks(labels, plausible)).merge_parts()
    evidence = network.noise.weigh(blocks_of(labels))
    return keep_blocks(labels, evidence.significant(alpha, disjoint=True))
