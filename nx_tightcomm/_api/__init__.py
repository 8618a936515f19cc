"""The public functions. Each checks, converts, calls a method and wraps its answer."""

from .assess import assess_communities
from .ccme import ccme_communities
from .estimate import estimate_n_communities
from .l0lap import l0lap_communities
from .layers import multilayer_communities, temporal_communities
from .modules import assess_modules, correlation_modules
from .roles import community_graph, node_roles
from .tcd import community_levels, tight_community_detection

__all__ = [
    "assess_communities",
    "assess_modules",
    "ccme_communities",
    "community_graph",
    "community_levels",
    "correlation_modules",
    "estimate_n_communities",
    "l0lap_communities",
    "multilayer_communities",
    "node_roles",
    "temporal_communities",
    "tight_community_detection",
]
