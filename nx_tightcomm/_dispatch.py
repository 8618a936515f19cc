"""Making a function dispatchable, and steering its calls to our two backends."""

import inspect
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any, TypeVar, cast

import networkx as nx
from networkx.utils.backends import _registered_algorithms

from ._checks.extras import require
from ._compute.products import NativeProduct
from ._compute.threads import single_threaded_blas
from ._graph import Routed, library_of

Function = TypeVar("Function", bound=Callable[..., Any])

_LIBRARIES = {"igraph": "igraph", "graphblas": "graphblas_algorithms"}


def dispatchable(function: Function) -> Function:
    """Register a function ``f(G, ..., weight, backend)`` as a networkx algorithm."""
    name = function.__name__

    @wraps(function)
    def run(*args: Any, **kwargs: Any) -> Any:
        with single_threaded_blas():
            return function(*args, **kwargs)

    # `backend` is declared for editors to see, but it is networkx's to add and to read.
    signature = inspect.signature(function)
    parameters = [p for p in signature.parameters.values() if p.name != "backend"]
    vars(run)["__signature__"] = signature.replace(parameters=parameters)
    for defaults in ("__defaults__", "__kwdefaults__"):
        setattr(run, defaults, getattr(function, defaults))
    _registered_algorithms.pop(name, None)  # left by an earlier import, on a reload
    dispatch = nx._dispatchable(run, edge_attrs="weight")

    @wraps(dispatch)
    def route(G: Any, *args: Any, backend: str | None = None, **kwargs: Any) -> Any:
        backend = backend or library_of(G)
        priority = nx.config.backend_priority
        candidates = [backend] if backend else priority.get(name, priority.algos)
        ours = [candidate for candidate in candidates if candidate in _LIBRARIES]
        for candidate in ours:
            require(_LIBRARIES[candidate], candidate)
            if candidate == "graphblas":
                import_module("nx_tightcomm_graphblas._backend").register(name)
        if ours or library_of(G):
            # networkx would convert the graph and cache the copy, which goes stale
            # when a weight is edited. It does neither for a type it does not know.
            G = Routed(G, NativeProduct)
        return dispatch(G, *args, backend=backend, **kwargs)

    vars(route)["__signature__"] = signature
    route.__doc__ = function.__doc__
    route.__module__ = "nx_tightcomm"
    return cast(Function, route)


def implementation(name: str, backend: str) -> Callable[..., Any]:
    """The function as a backend offers it: the same code, with the backend's products."""
    engine = import_module(f"nx_tightcomm_{backend}._backend").ENGINE

    def call(G: Any, *args: Any, **kwargs: Any) -> Any:
        graph = G.graph if isinstance(G, Routed) else G
        function = _registered_algorithms[name].orig_func
        return function(Routed(graph, engine), *args, **kwargs)

    return call
