"""How hot loops are compiled."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, config
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from .cold_start import interpret_while_cold

Function = TypeVar("Function", bound=Callable[..., Any])

# Without fastmath, a kernel rounds as plain Python does, and alike on every processor.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def _digest_of_the_sources() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


_SOURCES = _digest_of_the_sources()


def kernel(function: Function) -> Function:
    """Compile when that pays, without the GIL, and cache on disk where that is possible.

    A kernel checks no bounds, and makes no arrays.
    """
    return interpret_while_cold(_compiled(function, _OPTIONS))


def allocating_kernel(function: Function) -> Function:
    """The same for one that makes arrays, and so must count references to them."""
    return interpret_while_cold(long_kernel(function))


def long_kernel(function: Function) -> Function:
    """An allocating kernel that is never interpreted, since one call may do much work."""
    return _compiled(function, _OPTIONS | {"_nrt": True})


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    if vars(config)["DISABLE_JIT"]:
        return function
    compiled: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # numba finds no folder that it may write to
        compiled.enable_caching()
        # numba would check only the kernel's own file. A kernel also holds the constants
        # and the kernels that it takes from other files. numba compares the version before
        # it unpickles the rest, which may name classes that an upgrade has removed.
        try:
            compiled._cache._cache_file._version += f"+{_SOURCES}"
        except AttributeError:  # a later numba; its cache could go stale, so there is none
            return cast(Function, numba.njit(**options)(function))
    return cast(Function, compiled)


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
    """Do nothing, in kernels that run as plain Python, as under a coverage tool."""


prefetch: Any = _no_prefetch if vars(config)["DISABLE_JIT"] else _prefetch


if hasattr(os, "register_at_fork"):  # a child must not inherit the lock while it is held
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock._lock._at_fork_reinit,
    )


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
