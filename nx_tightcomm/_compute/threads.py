"""Threads within one step, and keeping BLAS from adding threads of its own."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import pairwise
from typing import TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")

# Below this many rows, starting a thread costs more than it saves.
_MIN_CHUNK = 8192
_MAX_CHUNKS = 16


def over_rows(
    task: Callable[[int, int], T], n_rows: int, n_threads: int, least: int = _MIN_CHUNK
) -> list[T]:
    """Run ``task(start, stop)`` on chunks of at ``least`` so many rows.

    The chunks depend on ``n_rows`` alone, so results do not depend on ``n_threads``.
    joblib is not used here because it polls for results every 10 ms.
    """
    n_chunks = min(max(n_rows // least, 1), _MAX_CHUNKS)
    bounds = [n_rows * chunk // n_chunks for chunk in range(n_chunks + 1)]
    if min(n_threads, n_chunks) == 1:
        return [task(start, stop) for start, stop in pairwise(bounds)]
    results: dict[int, T] = {}
    waiting = iter(range(n_chunks))

    def work() -> None:
        try:
            for chunk in waiting:
                results[chunk] = task(bounds[chunk], bounds[chunk + 1])
        finally:
            deque(waiting, maxlen=0)  # after an error or Ctrl-C, the others stop too

    helpers = [_pool(os.getpid()).submit(work) for _ in range(min(n_threads, n_chunks) - 1)]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [results[chunk] for chunk in range(n_chunks)]


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(_MAX_CHUNKS, thread_name_prefix="nx-tightcomm")


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit is one for the process, and only the thread that set it may lift it."""
    with ExitStack() as stack:
        if _blas_owner.acquire(blocking=False):
            stack.callback(_blas_owner.release)
            stack.enter_context(_libraries().limit(limits=1, user_api="blas"))
        yield


_blas_owner = threading.Lock()
_libraries = cache(ThreadpoolController)  # finding them takes longer than a small run
