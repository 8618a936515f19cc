"""While a kernel is not in numba's cache, small work is interpreted and not compiled."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .interpret import arrays_in, interpreted

_SECONDS_FOR_ONE = 2.5
"""A kernel is compiled once it has been interpreted for so long, about its compile time."""
_SECONDS_FOR_ALL = 8.0
"""After so long in all, every kernel is compiled."""
_LARGEST = 20_000
"""A call with a larger array is compiled at once, since it could not be broken off."""


class _Account:
    """What this process has spent on interpreting."""

    def __init__(self) -> None:
        self.seconds: dict[Any, float] = {}
        self.is_closed = False
        self.has_told = False


_account = _Account()


def always_compile() -> None:
    """Interpret nothing more in this process."""
    _account.is_closed = True


def interpret_while_cold(kernel: Any) -> Any:
    """numba asks ``_compile_for_args`` what to call, if no loaded version fits a call."""
    if not _can_be_patched(kernel):
        return kernel
    compiled_for = kernel._compile_for_args

    def compiled(*arguments: Any) -> Any:
        if not _is_cached(kernel):
            _tell_of_compiling()
        return compiled_for(*arguments)

    def interpret(*arguments: Any) -> Any:
        arrays = [own for own in arrays_in(arguments) if own.flags.writeable]
        before = [own.copy() for own in arrays]
        start = time.thread_time()
        try:
            with np.errstate(all="ignore"):
                return interpreted(kernel)(*arguments)
        except IndexError:
            raise  # the compiled kernel would check no bounds, and so do harm
        except Exception:
            # Python refuses some things that the compiled kernel does, such as a division
            # by 0 or reading an unaligned array. The compiled kernel has the last word.
            for own, old in zip(arrays, before, strict=True):
                if own.tobytes() != old.tobytes():
                    own[...] = old
            return compiled(*arguments)(*arguments)
        finally:
            seconds = time.thread_time() - start
            _account.seconds[kernel] = _account.seconds.get(kernel, 0) + seconds

    def choose(*arguments: Any) -> Callable[..., Any]:
        return (
            interpret
            if _is_quicker_to_interpret(kernel, arguments)
            else compiled(*arguments)
        )

    kernel._compile_for_args = choose
    return kernel


def _can_be_patched(kernel: Any) -> bool:
    """Not if the compiler is switched off, or a later numba lacks these private names."""
    names = "py_func", "_compile_for_args", "_cache"
    return all(hasattr(kernel, name) for name in names)


def _is_quicker_to_interpret(kernel: Any, arguments: tuple[Any, ...]) -> bool:
    spent = _account.seconds.copy()  # another thread may add to it
    return (
        not _account.is_closed
        and spent.get(kernel, 0) < _SECONDS_FOR_ONE
        and sum(spent.values()) < _SECONDS_FOR_ALL
        and all(own.size <= _LARGEST for own in arrays_in(arguments))
        and (kernel in spent or not _is_cached(kernel))
    )


def _is_cached(kernel: Any) -> bool:
    index = getattr(kernel._cache, "_cache_file", None)
    if index is None:
        return False
    return not hasattr(index, "_load_index") or bool(index._load_index())


def _tell_of_compiling() -> None:
    """Once, and only where a person reads it: in a terminal, or in a Jupyter kernel."""
    if _account.has_told or sys.stderr is None:
        return
    if type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty():
        _account.has_told = True
        notice = "nx-tightcomm: compiling for this machine, which is done once"
        print(notice, file=sys.stderr, flush=True)
