"""What networkx loads as the backend ``igraph``.

With ``igraph`` in ``nx.config.backend_priority``, networkx asks this module for every
function that it dispatches, so nothing is imported until one of ours is asked for.
"""

from functools import partial
from importlib import import_module
from importlib.util import find_spec
from inspect import signature
from typing import Any

from . import FUNCTIONS, OF_NETWORKX

_DEFAULT_THRESHOLD = 1e-7


def __getattr__(name: str) -> Any:
    if name in FUNCTIONS:
        return import_module("nx_tightcomm._api.dispatch").implementation(name, "igraph")
    if name in OF_NETWORKX:
        return partial(_call, name)
    raise AttributeError(f"the igraph backend does not implement {name!r}")


def _call(name: str, /, *args: Any, **kwargs: Any) -> Any:
    return getattr(import_module("nx_tightcomm_igraph._of_networkx"), name)(*args, **kwargs)


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or why igraph cannot answer this call."""
    if name not in OF_NETWORKX:
        return True
    if find_spec("igraph") is None:
        return 'igraph is not installed: pip install "nx-tightcomm[igraph]"'
    function = getattr(import_module("networkx").community, name)
    given = signature(function).bind(*args, **kwargs).arguments
    if given.get("resolution", 1) < 0:
        return "igraph takes no negative resolution"
    if name == "modularity":
        has_edges = next(iter(given["G"].edges), None) is not None
        return has_edges or "a graph without edges has no modularity"
    if given["G"].is_directed():
        return "igraph's Louvain and Leiden take undirected graphs"
    if given.get("max_level") is not None:
        return "igraph cannot stop at a level"
    if given.get("threshold", _DEFAULT_THRESHOLD) != _DEFAULT_THRESHOLD:
        return "igraph has no threshold"
    if given.get("metric", "cpm") not in ("cpm", "modularity"):
        return "igraph optimises modularity or CPM"
    return True


def convert_from_nx(graph: Any, **options: Any) -> Any:
    """Pass the graph on. Each function reads it afresh, so that no copy goes stale."""
    return graph


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    """Pass the result on: it is the same for every backend."""
    return result
