"""A graph with its ladder and its reruns: all that the starts are made from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._compute.products import Engine
from .._compute.runtime import Runtime
from .._compute.types import Array, Matrix, Rng
from .ladder import descend, masses, resolutions
from .network import Network
from .options import Options
from .stability import Reruns, Subsampling, rerun_of
from .weights import contrasted


@dataclass
class _Task(Subsampling):
    matrix: Matrix | None = None


class Survey:
    """Of an undirected graph without isolates."""

    def __init__(self, matrix: Matrix, options: Options, rng: Rng, run: Runtime) -> None:
        self.counts = contrasted(matrix)
        self.resolutions = resolutions(self.counts)
        seed = int(rng.integers(2**63))
        task = _Task(self.counts, self.resolutions, options.fraction, seed, matrix=matrix)
        self.reruns = Reruns(task, options.n_subsamples)
        # The whole graph's ladder takes as long as all the rest.
        steps: list[Callable[[_Task], Any]] = [
            _ladder,
            partial(_network, engine=run.engine),
        ]
        steps += [partial(rerun_of, number=number) for number in self.reruns.due()]
        done = run.map(_do, task, steps, "subsamples", matrix.nnz)
        self.rungs: list[Array] = done[0]
        self.network: Network = done[1]
        self.reruns.runs += done[2:]


def _do(task: _Task, step: Callable[[_Task], Any]) -> Any:
    return step(task)


def _ladder(task: _Task) -> list[Array]:
    rng = np.random.default_rng(task.seed + 1)
    return descend(task.counts, masses(task.counts), task.resolutions, rng)


def _network(task: _Task, engine: Engine) -> Network:
    return Network.of(task.matrix, np.random.default_rng(task.seed + 2), engine)
