"""A graph as a library hands it over, and the checks on its weights."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._checks.arguments import warn
from .._checks.data_tables import CORRELATIONS
from .._compute.sparse import grouped
from .._compute.types import Array

DEFAULT_WEIGHT = "weight"
_NEGATIVE = (
    "weights must be finite numbers of at least 0, unless tight_community_detection or "
    'read_graph is told what a negative one means: negative="repel" for a hostile tie, '
    '"drop" to leave it out, or "abs" to take its size'
)


@dataclass
class Entries:
    """Adjacency lists in CSR form, which may hold loops and parallel edges."""

    nodes: Sequence[Hashable]
    indptr: Array
    indices: Array
    weights: Sequence[Any] | Array | None
    """As the user wrote them; None if all are 1."""
    directed: bool | None
    """False: each edge is listed at both ends. None: directed unless symmetric."""
    are_correlations: bool = False
    """Whether they come from a matrix that could be one of correlations."""
    is_right: Array | None = None
    """In a bipartite graph that says so: each node's side."""

    @classmethod
    def from_edges(
        cls,
        nodes: Sequence[Hashable],
        tails: Array,
        heads: Array,
        weights: Sequence[Any] | Array | None,
        directed: bool,
    ) -> "Entries":
        """Group a list of edges, in which an undirected one stands once, by node."""
        values = None
        if weights is not None:
            values = _checked(
                weights,
                lambda i: (nodes[tails[i]], nodes[heads[i]]),
                lambda: tails == heads,
                is_signed=True,
            )
        if not directed:
            tails, heads = np.append(tails, heads), np.append(heads, tails)
        indptr, places, indices = grouped(tails, heads, len(nodes))
        if values is not None:
            values = values.take(places, mode="wrap")
        return cls(nodes, indptr, indices, values, directed)

    def numeric_weights(self, is_signed: bool) -> Array | None:
        """The weights as floats, or an error that names the first bad edge."""
        if self.weights is None:
            return None
        try:
            return _checked(self.weights, self._edge, self._loops, is_signed)
        except ValueError as error:
            if not self.are_correlations:
                raise
            raise ValueError(f"{error}. {CORRELATIONS}") from None

    def only(self, is_kept: Array, weights: Array) -> "Entries":
        """The marked entries, with other weights."""
        kept = np.flatnonzero(is_kept)
        indptr = np.searchsorted(kept, self.indptr)
        return replace(
            self, indptr=indptr, indices=self.indices[kept], weights=weights[kept]
        )

    def _loops(self) -> Array:
        return self.indices == np.repeat(np.arange(len(self.nodes)), np.diff(self.indptr))

    def _edge(self, entry: int) -> tuple[Hashable, Hashable]:
        row = int(np.searchsorted(self.indptr, entry, side="right")) - 1
        return self.nodes[row], self.nodes[self.indices[entry]]


def sides_of(values: list[Any]) -> Array | None:
    """Whether each node is on the right, if the values are all 0 or 1, and both occur."""
    are_sides = all(isinstance(own, int | np.integer | np.bool_) for own in values) and set(
        values
    ) == {0, 1}
    return np.array(values, dtype=bool) if are_sides else None


def warn_of_unknown_weight(weight: Any, present: Callable[[], Iterable[Any]]) -> None:
    """Say that no edge has the attribute, unless it is merely the default name."""
    if weight not in (None, DEFAULT_WEIGHT):
        names = ", ".join(sorted(map(repr, set(present())))) or "none"
        warn(
            f"no edge has the attribute {weight!r}, so every edge counts 1; "
            f"the edge attributes are: {names}"
        )


def warn_of_named_weight(weight: Any) -> None:
    """Say that a matrix has no attributes to choose from."""
    if weight not in (None, DEFAULT_WEIGHT):
        warn(
            f"no edge has the attribute {weight!r}, since a matrix has none; its stored "
            "values are the weights, unless weight=None"
        )


def _checked(
    weights: Sequence[Any] | Array,
    edge_at: Callable[[int], Any],
    loops: Callable[[], Array],
    is_signed: bool,
) -> Array:
    values = _as_floats(weights)
    least = -np.finfo(float).max if is_signed else 0
    if len(values) and not (values.min() >= least and values.max() < np.inf):
        values = np.where(loops(), 0, values)  # they are ignored, whatever they weigh
        if (valid := (values >= least) & (values < np.inf)).all():
            return values
        bad = int(np.argmin(valid))
        value = weights[bad]
        raise ValueError(
            f"edge {edge_at(bad)!r} has weight "
            f"{value.item() if isinstance(value, np.generic) else value!r}; "
            + (_NEGATIVE if -np.inf < values[bad] < 0 else "weights must be finite numbers")
        )
    return values


def _as_floats(weights: Sequence[Any] | Array) -> Array:
    """Floats, with NaN for whatever is not a real number."""
    if isinstance(weights, np.ndarray) and weights.dtype.kind in "biuf":
        return weights
    if not any(issubclass(kind, np.complexfloating) for kind in set(map(type, weights))):
        try:
            return np.fromiter(weights, float, len(weights))
        except (TypeError, ValueError, OverflowError):
            pass
    return np.fromiter(map(_float_or_nan, weights), float, len(weights))


def _float_or_nan(value: Any) -> float:
    try:
        return np.nan if isinstance(value, np.complexfloating) else float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
