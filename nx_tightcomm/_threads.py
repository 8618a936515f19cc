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

    helpers = [
        _pool(os.getpid()).submit(work) for _ in range(min(n_threads, n_chunks) - 1)
    ]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [results[chunk] for chunk in range(n_chunks)]


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(_MAX_CHUNKS, thread_name_prefix="nx-tightcomm")


class _BlasLimit:
    """The limit is one for the process, so overlapping calls share it."""

    def __init__(self) -> None:
        self._users = 0
        self._limit = ExitStack()
        self._new_lock()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._new_lock)

    def _new_lock(self) -> None:
        self._lock = threading.Lock()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._users == 0:
                self._limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._limit.close()


_libraries = cache(ThreadpoolController)  # finding them takes longer than a small run
single_threaded_blas = _BlasLimit()
