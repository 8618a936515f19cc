"""The ids of communities: by size, or those of the previous ones that they continue."""

import numpy as np
from scipy.sparse import csr_array

from .._compute.sparse import incidence
from .._compute.types import UNKNOWN, Array, Previous

_DRAWS_ON = 0.2  # of the smaller of two communities
CONTINUES = 0.5


def number(
    communities: list[Array], previous: Previous | None
) -> tuple[Array, list[list[int]]]:
    """Each community's id, and the previous ids that it draws on, the most first.

    A previous id goes to the community that shares most with it, if that is half of the
    smaller of the two. An absent id comes back to a community that is more like its last
    members than like any previous community. New ids go to the largest first.
    """
    ranking = sorted(
        range(len(communities)), key=lambda c: (-len(communities[c]), communities[c][0])
    )
    ids = np.full(len(communities), -1)
    sources: list[list[int]] = [[] for _ in communities]
    if previous is None:
        ids[ranking] = range(len(ids))
        return ids, sources
    placed = np.flatnonzero(previous.ids >= 0)
    shape = len(previous.ids), previous.n_ids
    before = csr_array((np.ones(len(placed)), (placed, previous.ids[placed])), shape)
    members = incidence(communities, shape[0])
    shared = (members @ before).tocoo()
    smaller = np.minimum(
        (members @ (previous.ids != UNKNOWN))[shared.row], before.sum(axis=0)[shared.col]
    )
    union = members.sum(axis=1)[shared.row] + before.sum(axis=0)[shared.col] - shared.data
    likeness = np.full(len(communities), CONTINUES - 1e-9)
    np.maximum.at(likeness, shared.row, shared.data / union)
    for earlier, rows in previous.absent.items():
        common = members[:, rows].sum(axis=1)
        jaccard = common / (members.sum(axis=1) + len(rows) - common)
        if len(communities) and jaccard.max() > likeness[best := jaccard.argmax()]:
            ids[best], likeness[best] = earlier, jaccard[best]
    taken = set()
    for i in np.lexsort((shared.col, smaller, -shared.data)).tolist():
        community, earlier, share = (
            shared.row[i],
            int(shared.col[i]),
            shared.data[i] / smaller[i],
        )
        if share >= _DRAWS_ON:
            sources[community].append(earlier)
        if share >= CONTINUES and ids[community] < 0 and earlier not in taken:
            ids[community] = earlier
            taken.add(earlier)
    born = [c for c in ranking if ids[c] < 0]
    ids[born] = previous.n_ids + np.arange(len(born))
    return ids, sources
