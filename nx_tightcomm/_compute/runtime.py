"""Where a run's work is done: workers, progress bar and sparse products."""

import pickle
import sys
import warnings
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import joblib
from joblib.parallel import get_active_backend

from .products import Engine, NativeProduct
from .threads import single_threaded_blas

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Runtime:
    """The settings that change how fast a result comes, never the result."""

    n_jobs: int | None = None
    progress: bool = False
    engine: Engine = NativeProduct
    _on_cluster: dict[int, tuple[Any, Any]] = field(default_factory=dict, repr=False)

    @property
    def n_threads(self) -> int:
        """How many threads of this process a single step may use."""
        wanted, cores = self._wanted_jobs(), joblib.cpu_count()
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
        light: bool = False,
    ) -> list[Result]:
        """``task(shared, item)`` for each item, on threads or joblib's active backend.

        ``light`` tasks spend their time in Python, where threads only hinder each
        other, so they get more than one worker only if the caller has asked for that.
        """
        handle = self._distribute(shared)
        n_jobs = self._wanted_jobs(1 if light else -1)
        parallel = joblib.Parallel(n_jobs, prefer="threads", return_as="generator")
        results: Generator[Result, None, None] = parallel(
            joblib.delayed(_run)(task, handle, item) for item in items
        )
        if not self.progress:
            return list(results)
        from tqdm.auto import tqdm  # slow to import, and seldom wanted

        return list(tqdm(results, desc=label, total=len(items), leave=False))

    def _wanted_jobs(self, default: int = -1) -> int:
        return int(self.n_jobs or get_active_backend()[1] or default)

    def _distribute(self, shared: Any) -> Any:
        """On Dask, a future of the shared data, which a worker fetches once.

        joblib would scatter the data instead, and scattered data dies with the worker
        that holds it. The scheduler can compute a future again.
        """
        client = getattr(get_active_backend()[0], "client", None)
        if "distributed" not in sys.modules or client is None or self.n_jobs == 1:
            return shared
        if id(shared) not in self._on_cluster:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                future = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
            self._on_cluster[id(shared)] = shared, future  # held, to keep its id unique
        return self._on_cluster[id(shared)][1]


def _run(task: Callable[[Shared, Item], Result], shared: Shared, item: Item) -> Result:
    with single_threaded_blas():  # the task may be in another process
        return task(shared, item)
