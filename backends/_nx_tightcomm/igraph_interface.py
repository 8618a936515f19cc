"""What networkx loads as the backend ``igraph``.

With ``igraph`` in ``nx.config.backend_priority``, networkx asks this module for every
function that it dispatches, so nothing is imported until one of ours is asked for.
"""

from importlib import import_module
from typing import Any

from . import FUNCTIONS


def __getattr__(name: str) -> Any:
    if name not in FUNCTIONS:
        raise AttributeError(f"the igraph backend does not implement {name!r}")
    return import_module("nx_tightcomm._api.dispatch").implementation(name, "igraph")


def convert_from_nx(graph: Any, **options: Any) -> Any:
    """Pass the graph on: a copy in igraph would only be turned into a matrix too."""
    return graph


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    """Pass the result on: it is the same for every backend."""
    return result
