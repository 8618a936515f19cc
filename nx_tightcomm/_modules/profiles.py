"""A module's profile: the first principal component of its variables."""

import numpy as np

from .._compute.sparse import blocks_of
from .._compute.types import Array
from .vectors import unit

_MAX_STEPS = 50
_TOLERANCE = 1e-4


def profile_of(members: Array, signed: bool) -> Array:
    """(r,) Of length 1, from the (m, r) members, by the power method.

    Its sign is the one that the members follow on balance.
    """
    mean = members.sum(axis=0)
    # Without signs the members may cancel, so the most central one is the start.
    start = mean if signed else members[np.argmax(_centrality(members))]
    profile = unit(start)
    for _ in range(_MAX_STEPS):
        earlier = profile
        profile = unit((members @ profile) @ members)
        if np.linalg.norm(profile - earlier) < _TOLERANCE:
            break
    return profile if profile @ mean >= 0 else -profile


def signs_of(members: Array, signed: bool) -> Array:
    """(m,) float32. -1 for each member that moves against the profile, if any may."""
    if signed:
        return np.ones(len(members), np.float32)
    return np.where(members @ profile_of(members, signed) < 0, -1, 1).astype(np.float32)


def held_out_loadings(vectors: Array, labels: Array, signed: bool) -> Array:
    """(n, k) Each variable's correlation with each profile, computed without it.

    A profile is a weighted sum of its members, so one member's term can be taken out.
    """
    modules = blocks_of(labels)
    weights = [vectors[rows] @ profile_of(vectors[rows], signed) for rows in modules]
    sums = np.array(
        [own @ vectors[rows] for own, rows in zip(weights, modules, strict=True)]
    )
    products = (vectors @ sums.T).astype(float)
    squared_lengths = np.tile(np.square(sums).sum(axis=1, dtype=float), (len(vectors), 1))
    for module, (weight, rows) in enumerate(zip(weights, modules, strict=True)):
        own_term = weight * np.square(vectors[rows]).sum(axis=1)
        squared_lengths[rows, module] -= weight * (2 * products[rows, module] - own_term)
        products[rows, module] -= own_term
    return np.clip(products / np.sqrt(np.maximum(squared_lengths, 1e-9)), -1, 1)


def _centrality(members: Array) -> Array:
    """(m,) The sum of each member's squared correlations with a sample of the members."""
    sample = members[:: 1 + len(members) // 64]
    return np.square(members @ sample.T).sum(axis=1)
