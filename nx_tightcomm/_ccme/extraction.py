"""Running the search from all start sets."""

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import blocks_of
from .._compute.types import Array, Rng
from .guarded import guarded_search
from .node_tests import NodeTests
from .search import Stable, published_search
from .starts import published_starts
from .update import Model, Update

_TASKS = 8


def extract_published(model: Model, rng: Rng) -> list[Stable]:
    """Steps 1 and 2 of the paper: search around each node that is not covered by then."""
    update = Update(model)
    sets: dict[bytes, Stable] = {}
    covered = np.zeros(model.matrix.shape[0], dtype=bool)
    for centre, start in published_starts(model, rng):
        if not covered[centre] and (found := published_search(update, start)):
            sets.setdefault(found.members.tobytes(), found)
            covered[found.members] = True
    return list(sets.values())


def extract_from(model: Model, labels: Array, runtime: Runtime) -> list[Stable | None]:
    """The stable, connected set that each block leads to, if any."""
    blocks = blocks_of(labels)
    n_tasks = min(_TASKS, len(blocks))
    batches = [blocks[task::n_tasks] for task in range(n_tasks)]
    work = model.matrix.nnz / max(len(blocks), 1) * _TASKS
    found: list[Stable | None] = [None] * len(blocks)
    for task, batch in enumerate(
        runtime.map(_search_from, model, batches, "searches", work)
    ):
        found[task::n_tasks] = batch
    return found


def _search_from(model: Model, starts: list[Array]) -> list[Stable | None]:
    tests = NodeTests(model)
    return [guarded_search(tests, start) for start in starts]
