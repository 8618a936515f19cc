"""A graph with its ladder and its reruns: all that the starts are made from."""

from collections.abc import Callable
from typing import Any

from .._compute.runtime import Runtime
from .._compute.types import Array, Matrix, Rng
from .ladder import descend, masses, resolutions
from .network import Network
from .options import Options
from .stability import Reruns
from .weights import tempered


class Survey:
    """Of an undirected graph without isolates."""

    rungs: list[Array]
    network: Network

    def __init__(self, matrix: Matrix, options: Options, rng: Rng, run: Runtime) -> None:
        self.counts, self.resolutions = tempered(matrix), resolutions(matrix)
        first, second = rng.spawn(2)
        steps: list[Callable[[], Any]] = [
            lambda: descend(self.counts, masses(self.counts), self.resolutions, first),
            lambda: Network.of(matrix, second, run.engine),
        ]
        self.rungs, self.network = run.here(lambda step: step(), steps, matrix.nnz)
        self.reruns = Reruns(self.counts, self.resolutions, options, rng)
