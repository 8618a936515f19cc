"""Running a kernel as plain Python, which is quicker than compiling it if work is small.

The kernel sees views that hand out Python's own numbers. They are several times as fast as
numpy's scalars, and they compute in double precision as the compiled kernel does.
"""

import ctypes
from collections.abc import Callable, Iterator
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

from .types import Array


def interpreted(kernel: Any) -> Callable[..., Any]:
    """The kernel's Python function, which calls those of the kernels that it names."""
    function = _twin(kernel)
    if kernel.targetoptions.get("forceinline"):
        return function
    return lambda *arguments: function(*map(_viewed, arguments))


def arrays_in(value: Any) -> Iterator[Array]:
    """Those among a kernel's arguments, which may be nested in tuples."""
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from arrays_in(item)


@cache
def _twin(kernel: Any) -> Callable[..., Any]:
    function = kernel.py_func
    names = function.__globals__.copy()
    for name in function.__code__.co_names:
        if name == "prefetch":
            names[name] = lambda array, position: None
        elif hasattr(names.get(name), "py_func"):
            names[name] = interpreted(names[name])
    return FunctionType(function.__code__, names)


def _viewed(value: Any) -> Any:
    """The same memory. Arrays with several axes stay as they are."""
    if isinstance(value, tuple):
        items = map(_viewed, value)
        return value._make(items) if hasattr(value, "_make") else tuple(items)
    if isinstance(value, np.generic):
        return value.item()
    if not (isinstance(value, np.ndarray) and value.ndim == 1):
        return value
    if value.dtype.names is None:
        return value.data
    return list((_structure(value.dtype) * len(value)).from_buffer(value.data))


@cache
def _structure(record: np.dtype[Any]) -> Any:
    """The C structure that is laid out as a record is."""
    fields = [
        (name, np.ctypeslib.as_ctypes_type(record[name])) for name in record.names or ()
    ]
    return type("Record", (ctypes.Structure,), {"_fields_": fields})
