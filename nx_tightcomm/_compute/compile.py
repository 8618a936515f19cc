"""How hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered into vector instructions; infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
}


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and cache on disk where that is possible."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # numba found no folder that it may write to
        return cast(Function, numba.njit(**_OPTIONS)(function))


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


prefetch = cast(Callable[[Any, int], None], _prefetch)  # as kernels call it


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
