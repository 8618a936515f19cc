"""Threads within one step, and keeping BLAS from adding threads of its own."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
Item = TypeVar("Item")

# Below this many rows, starting a thread costs more than it saves.
_MIN_CHUNK = 8192
_MAX_CHUNKS = 16


def over_rows(
    task: Callable[[int, int], T], n_rows: int, n_threads: int, least: int = _MIN_CHUNK
) -> list[T]:
    """Run ``task(start, stop)`` on chunks of at ``least`` so many rows.

    The chunks depend on ``n_rows`` alone, so results do not depend on ``n_threads``.
    """
    n_chunks = min(max(n_rows // least, 1), _MAX_CHUNKS)
    bounds = [n_rows * chunk // n_chunks for chunk in range(n_chunks + 1)]
    return on_threads(lambda chunk: task(*chunk), list(pairwise(bounds)), n_threads)


def on_threads(task: Callable[[Item], T], items: list[Item], n_threads: int) -> list[T]:
    """Run ``task(item)`` for each item. joblib would poll for results every 10 ms."""
    n_helpers = min(n_threads, len(items)) - 1
    if n_helpers < 1:
        return [task(item) for item in items]
    results: dict[int, T] = {}
    waiting = iter(range(len(items)))

    def work() -> None:
        try:
            for index in waiting:
                results[index] = task(items[index])
        finally:
            deque(waiting, maxlen=0)  # after an error or Ctrl-C, the others stop too

    helpers = [_pool(os.getpid()).submit(work) for _ in range(n_helpers)]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [results[index] for index in range(len(items))]


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(_MAX_CHUNKS, thread_name_prefix="nx-tightcomm")


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit is one for the process, and is lifted when its last user is done."""
    with _blas_lock:
        first = _blas_users[0] if _blas_users else None
        _blas_users.append(first or _libraries().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _blas_lock:
            limit = _blas_users.pop()
            if not _blas_users:
                limit.restore_original_limits()


_blas_lock = threading.Lock()
_blas_users: list[Any] = []  # the limit, once for each
_libraries = cache(ThreadpoolController)  # finding them takes longer than a small run

if hasattr(os, "register_at_fork"):  # a child must not inherit the lock while it is held
    os.register_at_fork(
        before=_blas_lock.acquire,
        after_in_parent=_blas_lock.release,
        after_in_child=_blas_lock.release,
    )
