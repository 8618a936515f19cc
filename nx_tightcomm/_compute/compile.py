"""How hot loops are compiled."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, config, event
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered into vector instructions; infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and cache on disk where that is possible.

    A kernel checks no bounds, and makes no arrays.
    """
    return _compiled(function, _OPTIONS)


def allocating_kernel(function: Function) -> Function:
    """The same for one that makes arrays, and so must count references to them."""
    return _compiled(function, _OPTIONS | {"_nrt": True})


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # numba found no folder that it may write to
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """A part of a kernel, which costs no call."""
    options: Any = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, **options)(function))


def record_type(fields: list[tuple[Any, ...]]) -> np.dtype[Any]:
    """A structured type whose fields are attributes, in a kernel and in plain Python."""
    return np.dtype((np.record, np.dtype(fields, align=True)))


@intrinsic
def _prefetch(typing_context: Any, array: Any, position: Any) -> Any:
    """Ask the processor to load ``array.flat[position]``, without waiting for it.

    Following edges is a chain of cache misses, and this lets them overlap. It is only
    a hint, so a position beyond the end is harmless.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        start = context.make_array(array)(context, builder, args[0]).data
        offset = context.cast(builder, args[1], position, numba.intp)
        address = builder.bitcast(builder.gep(start, [offset]), cgutils.voidptr_t)
        flag = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, flag(0), flag(3), flag(1)])  # read, keep, data

    return numba.void(array, position), generate


def _no_prefetch(array: Any, position: int) -> None:
    """For kernels that run as plain Python, as under a coverage tool."""


prefetch: Any = _no_prefetch if vars(config)["DISABLE_JIT"] else _prefetch


def _is_watched() -> bool:
    """Whether a person reads standard error: in a terminal, or in a Jupyter kernel."""
    if sys.stderr is None:
        return False
    is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return is_notebook or sys.stderr.isatty()


class _Notice(event.Listener):
    """Tells a terminal or a notebook, once, why the first call ever is slow."""

    has_told = False

    def on_start(self, compiling: Any) -> None:
        module = str(compiling.data["dispatcher"].py_func.__module__)
        if module.startswith("nx_tightcomm") and not self.has_told and _is_watched():
            self.has_told = True
            notice = "nx-tightcomm: compiling for this machine, which is done once"
            print(notice, file=sys.stderr, flush=True)

    def on_end(self, compiling: Any) -> None:
        """Nothing more to say."""


event.register("numba:compile", _Notice())


@kernel
def bisect(values: Any, low: int, high: int, wanted: float) -> int:
    """The first place in a sorted range whose value is not below ``wanted``."""
    while low < high:
        middle = (low + high) // 2
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low
