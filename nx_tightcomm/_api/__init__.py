"""The public functions. Each checks, converts, calls a method and wraps its answer."""

from .ccme import ccme_communities
from .estimate import estimate_n_communities
from .l0lap import l0lap_communities
from .tcd import community_levels, tight_community_detection

__all__ = [
    "ccme_communities",
    "community_levels",
    "estimate_n_communities",
    "l0lap_communities",
    "tight_community_detection",
]
