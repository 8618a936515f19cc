"""Registration with networkx, which loads this module while it is being imported.

Only the standard library may be used here, and little of it: every user of networkx
pays for this import.
"""

import sys
import warnings
from importlib import import_module
from types import ModuleType
from typing import Any

FUNCTIONS = ("tight_community_detection", "ccme_communities", "l0lap_communities")
OF_NETWORKX = ("louvain_communities", "leiden_communities", "modularity")
"""The functions of networkx itself that the igraph backend answers."""
_OFFERED = (*FUNCTIONS, "community_levels")
_IN_HELP = """
Added by nx-tightcomm, which can leave a node in no community:

tight_community_detection(G, k=None, ...)
    The communities that survive subsampling.
ccme_communities(G, ...)
    Overlapping communities, whose members each pass a test.
l0lap_communities(G, ...)
    The finest communities that have evidence, and their cores.
community_levels(G, ...)
    The communities at every scale.

Backends
--------
igraph : Runs the first three on igraph graphs.

graphblas : Runs them on GraphBLAS graphs and matrices.
"""
_COMMUNITY = "networkx.algorithms.community"


def attach() -> dict[str, Any]:
    """Arrange for ``nx.community`` to offer our functions (an entry point)."""
    if not _extend_if_loaded():
        sys.meta_path = [_Watcher(), *sys.meta_path]
    return {"short_summary": "Adds community detection with background nodes."}


def igraph_info() -> dict[str, Any]:
    """Describe the igraph backend to networkx (an entry point)."""
    return {
        "backend_name": "igraph",
        "project": "nx-tightcomm",
        "package": "nx_tightcomm_igraph",
        "short_summary": "Louvain, Leiden and modularity in igraph; igraph input.",
        "functions": {name: {} for name in (*FUNCTIONS, *OF_NETWORKX)},
    }


class _Watcher:
    """An import finder that finds nothing, and waits for ``nx.community`` to load."""

    def find_spec(self, *args: Any, **kwargs: Any) -> None:
        try:
            finished = _extend_if_loaded()
        except Exception as error:  # a fault of ours must not break an import
            finished = True
            message = f"nx-tightcomm could not extend nx.community: {error!r}"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        if finished:
            # A new list, since importlib is iterating over the present one.
            sys.meta_path = [finder for finder in sys.meta_path if finder is not self]


def _extend_if_loaded() -> bool:
    # A module is bound to its parent only once it has finished loading.
    parent, _, name = _COMMUNITY.rpartition(".")
    module = getattr(sys.modules.get(parent), "__dict__", {}).get(name)
    if module is not None:
        _extend(module)
    return module is not None


def _extend(module: ModuleType) -> None:
    """Give the module lazy attributes, behind any hooks that it has already."""
    namespace = vars(module)
    earlier_getattr = namespace.get("__getattr__")
    earlier_dir = namespace.get("__dir__", namespace.keys)

    def lazy_getattr(name: str) -> Any:
        if name in _OFFERED:
            return getattr(import_module("nx_tightcomm"), name)
        if earlier_getattr is not None:
            return earlier_getattr(name)
        raise AttributeError(f"module {_COMMUNITY!r} has no attribute {name!r}")

    namespace["__getattr__"] = lazy_getattr
    namespace["__dir__"] = lambda: sorted({*earlier_dir(), *_OFFERED})
    module.__doc__ = (module.__doc__ or "") + _IN_HELP
    registered = sys.modules["networkx.utils.backends"]._registered_algorithms
    for name in FUNCTIONS:
        registered.setdefault(name, _NotYetLoaded(name, registered))


class _NotYetLoaded:
    """Holds a function's place in networkx's registry, which ``nx.config`` checks."""

    def __init__(self, name: str, registered: dict[str, Any]) -> None:
        self.name = name
        self._registered = registered

    def __getattr__(self, attribute: str) -> Any:
        import_module("nx_tightcomm")  # which registers the function itself
        return getattr(self._registered[self.name], attribute)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return getattr(import_module("nx_tightcomm"), self.name)(*args, **kwargs)
