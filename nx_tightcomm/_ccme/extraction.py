"""Running the search from all start sets."""

from collections.abc import Callable

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import with_values
from .._compute.types import Array, Matrix, Rng
from .._model import Network
from .search import Stable, guarded_search, published_search
from .starts import neighbourhood_starts, published_starts, spectral_starts
from .update import Model, Update

_TASKS = 8
_HEAVY_SIZE = 500
_PATIENCE = 5


class _Collection:
    """The distinct stable sets so far, and the nodes that they cover."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.sets: dict[bytes, Stable] = {}
        self.covered = np.zeros(model.matrix.shape[0], dtype=bool)

    def add(self, found: Stable | None) -> None:
        if found is not None:
            self.sets.setdefault(found.members.tobytes(), found)
            self.covered[found.members] = True

    def search_around(
        self,
        starts: list[tuple[int, Array]],
        search: Callable[[Update, Array], Stable | None],
        patience: float = np.inf,
    ) -> None:
        """Search from each node's start set, unless the node is covered by then.

        It gives up when so many searches in a row have led back to covered ground.
        """
        update, repeats = Update(self._model), 0
        for centre, start in starts:
            if not self.covered[centre] and (found := search(update, start)):
                repeats = repeats + 1 if self.is_covered(found.members) else 0
                self.add(found)
                if repeats >= patience:
                    break

    def is_covered(self, nodes: Array) -> bool:
        return 2 * int(self.covered[nodes].sum()) >= len(nodes)


def extract_published(model: Model, rng: Rng) -> list[Stable]:
    """Steps 1 and 2 of the paper."""
    collection = _Collection(model)
    collection.search_around(published_starts(model, rng), published_search)
    return list(collection.sets.values())


def extract_refined(model: Model, network: Network, rng: Rng, run: Runtime) -> list[Stable]:
    """Search from spectral blocks first, then around the nodes that are left."""
    collection = _Collection(model)
    for blocks in spectral_starts(network, model.alpha, rng, run):
        fresh = [block for block in blocks if not collection.is_covered(block)]
        light = sum(map(len, fresh)) < _HEAVY_SIZE * len(fresh)
        batches = [fresh[task::_TASKS] for task in range(min(_TASKS, len(fresh)))]
        for batch in run.map(_search_from, model, batches, "searches", light):
            for found in batch:
                collection.add(found)
    collection.search_around(
        neighbourhood_starts(model, ~collection.covered), guarded_search, _PATIENCE
    )
    return list(collection.sets.values())


def as_network(model: Model, run: Runtime) -> Network:
    """The graph without direction, its edges of weight 0 lighter than all others."""
    matrix: Matrix = model.matrix
    if not matrix.data.all():
        lightest = matrix.data[matrix.data > 0].min()
        matrix = with_values(matrix, np.maximum(matrix.data, lightest / 2))
    return Network.of(matrix + matrix.T if model.null.directed else matrix, run)


def _search_from(model: Model, starts: list[Array]) -> list[Stable | None]:
    update = Update(model)
    return [guarded_search(update, start) for start in starts]
