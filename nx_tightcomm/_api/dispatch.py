"""Making a function dispatchable, and steering its calls to our two backends."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from importlib import import_module
from importlib.util import find_spec
from numbers import Real
from typing import Any, TypeVar, cast

import networkx as nx
from networkx.utils.backends import _registered_algorithms

from .._checks.arguments import as_seed, check_n_jobs
from .._checks.extras import require
from .._compute.engine import BUILT_IN
from .._compute.runtime import Runtime
from .._compute.threads import single_threaded_blas
from .._compute.trace import step
from .._graph import Routed, library_of
from .._result import CommunityResult

Function = TypeVar("Function", bound=Callable[..., Any])

_LIBRARIES = {"igraph": "igraph", "graphblas": "graphblas_algorithms"}
_LONGEST_SHOWN = 60
_BACKENDS = """
Backends
--------
igraph : Runs the methods of nx-tightcomm on igraph graphs.

graphblas : Runs them on GraphBLAS graphs and matrices, with its sparse products.
"""


def entry_point(function: Function) -> Function:
    """Keep BLAS to one thread, and note on the results the call that repeats them."""
    signature = inspect.signature(function)
    module = "nx.community" if "backend" in signature.parameters else "nx_tightcomm"
    first = next(iter(signature.parameters))

    @wraps(function)
    def run(*args: Any, **kwargs: Any) -> Any:
        given = signature.bind(*args, **kwargs).arguments
        given["seed"] = as_seed(given.get("seed"))
        with single_threaded_blas(), step(function.__name__):
            found = function(**given)
        words = [
            f"{name}={value!r}" if _is_short(value) else f"{name}={name}"
            for name, value in given.items()
            if name not in (first, "n_jobs", "progress")
            and value is not signature.parameters[name].default
        ]
        for result in _results_in(found):
            result._weight = given.get("weight", "weight")
            result._negative = given.get("negative", "error")
            result._max_size = given.get("max_size")
            result._call = f"{module}.{function.__name__}({', '.join([first, *words])})"
        return found

    return cast(Function, run)


def _results_in(found: Any) -> Iterable[Any]:
    """One result, a list of levels, or a dictionary of snapshots."""
    if isinstance(found, CommunityResult):
        return [found]
    return found if isinstance(found, list) else found.values()


def _is_short(value: Any) -> bool:
    plain = isinstance(value, str | Real | list | tuple | None)
    return plain and len(repr(value)) < _LONGEST_SHOWN


def dispatchable(function: Function) -> Function:
    """Register a function ``f(G, ..., weight, backend)`` as a networkx algorithm."""
    name, run = function.__name__, entry_point(function)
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
        library, priority = library_of(G), nx.config.backend_priority
        backend, owner = backend or library, getattr(G, "__networkx_backend__", "networkx")
        foreign = not library and owner != "networkx"
        for candidate in [backend] if backend else priority.get(name, priority.algos):
            if candidate == "networkx":
                break
            if candidate == "tightcomm":  # the name of our entry point, and no other code
                continue
            if candidate not in _LIBRARIES:
                foreign = True
            elif not foreign and (backend or find_spec(_LIBRARIES[candidate])):
                # Not through networkx, which would convert the graph and cache a copy that
                # goes stale, and may know another package by this backend's name.
                require(_LIBRARIES[candidate], candidate)
                return implementation(name, candidate)(G, *args, **kwargs)
        if not foreign:
            return run(G, *args, **kwargs)
        graph = Routed(G, BUILT_IN) if library else G
        return dispatch(graph, *args, backend=backend, **kwargs)

    vars(route)["__signature__"] = signature
    route.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n{_BACKENDS}"
    route.__module__ = "nx_tightcomm"
    return cast(Function, route)


def implementation(name: str, backend: str) -> Callable[..., Any]:
    """The function as a backend offers it: the same code, with the backend's products."""
    engine_with = import_module(f"nx_tightcomm_{backend}._backend").engine

    def call(G: Any, *args: Any, **kwargs: Any) -> Any:
        graph = G.graph if isinstance(G, Routed) else G
        function = _registered_algorithms[name].orig_func
        check_n_jobs(kwargs.get("n_jobs"))
        engine = engine_with(Runtime(kwargs.get("n_jobs")).n_threads)
        return function(Routed(graph, engine), *args, **kwargs)

    return call
