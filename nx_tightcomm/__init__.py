"""Community detection for networkx that can leave a node in no community."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from ._api import (
    assess_communities,
    assess_modules,
    ccme_communities,
    community_graph,
    community_levels,
    correlation_modules,
    estimate_n_communities,
    l0lap_communities,
    multilayer_communities,
    node_roles,
    temporal_communities,
    tight_community_detection,
)
from ._result import CommunityResult
from ._result import UnnamedNode as _UnnamedNode  # noqa: F401 (pickles name it)
from ._result.series import CommunitySeries
from ._version import __version__ as __version__

if _TYPE_CHECKING:
    from ._io.reader import read_graph, read_layers

__all__ = [
    "CommunityResult",
    "CommunitySeries",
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
    "read_graph",
    "read_layers",
    "temporal_communities",
    "tight_community_detection",
]

_MODULES = ("cluster", "drawing", "enrichment", "generators", "metrics", "tl")


def __getattr__(name: str) -> _Any:
    # These take longer to import than a small graph takes to cluster.
    if name in ("read_graph", "read_layers"):
        return getattr(_import_module(f"{__name__}._io.reader"), name)
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _import_module(f"{__name__}.{name}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_MODULES})
