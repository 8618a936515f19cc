"""Where a run's work is done: workers, progress bar and sparse products."""

import math
import pickle
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar, cast

import joblib
from joblib.parallel import get_active_backend

from .engine import BUILT_IN, Engine
from .lazy import cached_property
from .threads import on_threads, single_threaded_blas

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

_MIN_WORK = 15_000
"""Entries that a task must read to be worth a thread."""


@dataclass(frozen=True)
class Runtime:
    """The settings that change how fast a result comes, never the result."""

    n_jobs: int | None = None
    progress: bool = False
    engine: Engine = BUILT_IN
    _on_cluster: dict[int, tuple[Any, Any]] = field(default_factory=dict, repr=False)
    """A cache of the data that Dask holds, and its future. A miss only sends it again."""

    @cached_property
    def n_threads(self) -> int:
        """How many threads of this process a single step may use."""
        wanted = self._wanted_jobs()
        if wanted == 1:
            return 1  # to count the cores takes a while
        cores = joblib.cpu_count()
        return min(wanted, cores) if wanted > 0 else max(cores + 1 + wanted, 1)

    def serial(self) -> "Runtime":
        """The runtime for use inside a task."""
        return replace(self, n_jobs=1, progress=False, _on_cluster={})

    def map(
        self,
        task: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Sequence[Item],
        label: str,
        work: float = math.inf,
    ) -> list[Result]:
        """``task(shared, item)`` for each item, on threads or joblib's active backend.

        ``work`` is about the number of matrix entries that a task reads.
        """
        if self.n_jobs == 1 and not self.progress:
            return [task(shared, item) for item in items]
        with ExitStack() as stack:
            tick = _progress_bar(stack, label, len(items)) if self.progress else lambda x: x
            backend, _ = get_active_backend(prefer="threads")
            n_jobs = self._wanted_jobs()
            if n_jobs == 1 or getattr(backend, "uses_threads", False) or _in_worker():
                return self.here(lambda item: tick(task(shared, item)), items, work)
            handle = self._distribute(shared)
            lazily = "generator" if backend.supports_return_generator else "list"
            parallel = joblib.Parallel(n_jobs, return_as=lazily)
            calls = (joblib.delayed(_run)(task, handle, item) for item in items)
            return [tick(result) for result in parallel(calls)]

    def map_nested(
        self,
        task: Callable[[Shared, Item, "Runtime"], Result],
        shared: Shared,
        items: Sequence[Item],
        label: str,
        work: float = math.inf,
    ) -> list[Result]:
        """The same for a task that takes a runtime too. A lone task has all the workers."""
        if len(items) <= 1:
            return [task(shared, item, self) for item in items]
        return self.map(partial(_nested, task, self.serial()), shared, items, label, work)

    def here(
        self, task: Callable[[Item], Result], items: Iterable[Item], work: float
    ) -> list[Result]:
        """``task(item)`` for each item, on threads of this process.

        A task with little ``work`` spends its time in Python, where threads only hinder
        each other.
        """
        return on_threads(task, list(items), self.n_threads if work >= _MIN_WORK else 1)

    def _wanted_jobs(self) -> int:
        if _in_worker():  # its cores are spoken for
            return self.n_jobs or 1
        return int(self.n_jobs or get_active_backend()[1] or -1)

    def _distribute(self, shared: Any) -> Any:
        """On Dask, a future of the shared data, which a worker fetches once.

        joblib would scatter the data instead, and scattered data dies with the worker
        that holds it. The scheduler can compute a future again.
        """
        client = getattr(get_active_backend()[0], "client", None)
        if "distributed" not in sys.modules or client is None:
            return shared
        if id(shared) not in self._on_cluster:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                future = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
            self._on_cluster[id(shared)] = shared, future  # held, to keep its id unique
        return self._on_cluster[id(shared)][1]


def _nested(
    task: Callable[[Shared, Item, Runtime], Result],
    runtime: Runtime,
    shared: Shared,
    item: Item,
) -> Result:
    return task(shared, item, runtime)


def _run(task: Callable[[Shared, Item], Result], shared: Shared, item: Item) -> Result:
    if isinstance(shared, getattr(sys.modules.get("distributed"), "Future", ())):
        shared = cast(Any, shared).result()  # with one worker left, joblib runs it
    with single_threaded_blas():  # the task may be in another process
        return task(shared, item)


def _in_worker() -> bool:
    """Whether this is a task of joblib or of Dask."""
    if get_active_backend()[0].nesting_level:
        return True
    state = getattr(sys.modules.get("distributed.worker"), "thread_state", None)
    return hasattr(state, "execution_state")


def _progress_bar(stack: ExitStack, label: str, total: int) -> Callable[[Any], Any]:
    """A function that passes a result on, and counts it."""
    from tqdm.auto import tqdm  # slow to import, and seldom wanted

    bar = stack.enter_context(tqdm(desc=label, total=total, leave=False))

    def tick(result: Any) -> Any:
        bar.update()
        return result

    return tick
