"""What every source is read into."""

import shlex
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from operator import eq
from typing import Any

import numpy as np

from .._checks.arguments import warn
from .._checks.memory import check_memory
from .._checks.values import as_text, simplified
from .._compute.types import Array

AUTO = "auto"
_WEIGHT_NAMES = "weight weights edgeweight combinedscore score confidence strength value"
_WEIGHT_NAMES += " weightsum weightmean count"
_DISTANCE_NAMES = "distance distances dist dissimilarity length cost"
_DISTANCE_NAMES += " km kilometres kilometers distancekm miles metres meters"
_DISTANCE_NAMES += " weight weights edgeweight value"
NODE_BYTES = 700  # for its name and its result
_FREE_NODES = 1_000_000  # a file may declare so many more than it has characters


@dataclass(frozen=True)
class Options:
    """The caller's word on how to read a source; see ``read_graph``."""

    weight: Hashable | None = AUTO
    columns: Sequence[str | int] | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    bipartite: bool | None = None
    format: str | None = None
    encoding: str | None = None
    distances: bool = False
    attributes: bool = False
    """Whether the further columns of a table are wanted."""
    node_attributes: bool = False
    """Whether the columns of an h5ad file's ``obs`` are wanted."""
    sheet: str | int | None = None
    layer: Any = None
    """The column of the layers, or ``AUTO``, if the layers are wanted apart."""
    every: Any = None
    are_times: bool = False
    """Whether the layers are wanted as snapshots."""
    wants_signs: bool = False
    """Whether the caller has said what a negative edge means."""

    @property
    def may_be_matrix(self) -> bool:
        """Whether the caller has left it open that a table is an adjacency matrix."""
        return self.format != "edgelist" and self.columns is None and self.layer is None


@dataclass
class Records:
    """Edges as the source lists them, between numbered nodes."""

    format: str
    names: list[Any]
    ends: Array
    """A row for each record."""
    place: Callable[[int], str]
    """Where a record stands, for error messages."""
    directed: bool | None = None
    both_ways: Array | None = None
    """The records without a direction, in a file that mixes the two kinds."""
    two_sided: bool = False
    """Whether tails and heads are different nodes even if their names are the same."""
    weights: Array | None = None
    weight_name: str | None = None
    unused: list[str] = field(default_factory=list)
    """Other numeric columns, which the user may have meant as weights."""
    edge_data: dict[str, Sequence[Any]] = field(default_factory=dict)
    node_data: dict[Any, dict[str, Any]] = field(default_factory=dict)
    nested: dict[Any, dict[str, Any]] = field(default_factory=dict)
    """The node attributes that are lists or objects."""
    ids: dict[Any, str] = field(default_factory=dict)
    """The file's own id, of a node that goes by its label."""
    looks: dict[Any, dict[str, dict[str, str]]] = field(default_factory=dict)
    """GEXF's positions, colours and sizes."""
    skipped: list[int] = field(default_factory=list)
    """The lines that hold something, but no edge."""
    encoding: str | None = None
    are_correlations: bool = False
    """Whether they come from a matrix that could be one of correlations."""
    are_counts: bool = False
    """Whether the weights only say how often each record stands in the source."""
    has_sides: bool = False
    """Whether the source or the caller has said that there are two kinds of node."""
    layers: Array | None = None
    """int32. Each record's layer, or -1 if it joins two layers."""
    layer_names: list[Any] = field(default_factory=list)
    layer_column: str = ""
    """In a table with one such column, its name."""
    layer_order: list[Any] | None = None
    """Its ordered categories, if it has any."""
    sign_column: str | None = None

    @property
    def is_right(self) -> Array | None:
        """For each node, whether it is a head; None unless no tail is ever a head."""
        is_tail, is_head = (
            np.bincount(end, minlength=len(self.names)) > 0 for end in self.ends.T
        )
        return is_head if len(self.ends) > 1 and not np.any(is_tail & is_head) else None

    def only(self, kept: Array) -> "Records":
        """A copy with only the records at these places."""

        def taken(values: Array | None) -> Array | None:
            return None if values is None else values[kept]

        return replace(
            self,
            ends=self.ends[kept],
            place=lambda i: self.place(int(kept[i])),
            both_ways=taken(self.both_ways),
            weights=taken(self.weights),
            layers=taken(self.layers),
            edge_data={key: [own[i] for i in kept] for key, own in self.edge_data.items()},
        )

    def with_layers(
        self, of_tails: Iterable[Hashable], of_heads: Iterable[Hashable] | None = None
    ) -> "Records":
        """Give each record the layer of its ends. A node's link to its own copy goes."""
        numbering = Numbering()
        self.layers = numbering.of(of_tails)
        if of_heads is not None:
            self.layers[self.layers != numbering.of(of_heads)] = -1
        self.layer_names = numbering.names
        is_coupling = (self.layers < 0) & (self.ends[:, 0] == self.ends[:, 1])
        return self.only(np.flatnonzero(~is_coupling)) if is_coupling.any() else self

    def drop_keys(self) -> None:
        """Numbers that count each pair's edges from 0 are a multigraph's keys."""
        if self.weights is None or not len(self.weights) or self.weights[0]:
            return
        seen: dict[tuple[int, ...], count[int]] = defaultdict(count)
        keys = (next(seen[tuple(pair)]) for pair in self.ends.tolist())
        if all(map(eq, keys, self.weights)):
            self.weights = self.weight_name = None

    def with_text_names(self) -> "Records":
        """A copy whose nodes are named by text, as a file's nodes are."""
        return self._renamed(composed(as_text(name)) for name in self.names)

    def with_one_spelling(self) -> "Records":
        """A name that stands in two Unicode forms is one node, spelt as it came first."""
        first: dict[str, str] = {}
        return self._renamed(
            first.setdefault(composed(name), name) if isinstance(name, str) else name
            for name in self.names
        )

    def _renamed(self, names: Iterable[Hashable]) -> "Records":
        numbering = Numbering()
        self.ends = numbering.of(names)[self.ends]
        self.names = numbering.names
        return self


class Numbering:
    """Numbers for the nodes, in the order in which they first appear."""

    def __init__(self, declared: Iterable[Hashable] = ()) -> None:
        self._number: dict[Hashable, int] = defaultdict(count().__next__)
        self.of(declared)

    @property
    def names(self) -> list[Any]:
        """The name for each number."""
        return list(self._number)

    def of(self, names: Iterable[Hashable]) -> Array:
        """The numbers of these nodes."""
        return np.fromiter(map(self._number.__getitem__, names), np.int32)

    def of_edges(self, tails: Iterable[Hashable], heads: Iterable[Hashable]) -> Array:
        """A row of two numbers for each edge."""
        return self.of(chain.from_iterable(zip(tails, heads, strict=True))).reshape(-1, 2)


def option(name: str, example: Any) -> str:
    """An option as a caller of ``read_graph`` and a user of the command would write it."""
    if isinstance(example, bool):
        return f"{name}={example} (--{'' if example else 'no-'}{name})"
    values = example if isinstance(example, tuple) else (example,)
    words = shlex.join(map(str, values))
    return f"{name}={example!r} (--{name} {'none' if example is None else words})"


def doubt(reading: str, **overruling: Any) -> None:
    """Warn of a reading that is only the likelier one."""
    [(name, value)] = overruling.items()
    warn(f"{reading}; {option(name, value)} settles it")


def composed(name: str) -> str:
    """An accent may be a character of its own or part of its letter, in one name."""
    return unicodedata.normalize("NFC", name)


def replace_weight(options: Options) -> Options:
    """The options for a matrix that ``weight`` has chosen, and whose entries count."""
    return options if options.weight is None else replace(options, weight=AUTO)


def find_name(wanted: Hashable, names: Sequence[str], n_index: int = 0) -> int:
    """The index of a column given by its name, or by its number from 1 after any index."""
    for key in (str, simplified):
        if (name := key(str(wanted))) and name in (known := list(map(key, names))):
            return known.index(name)
    if str(wanted).isdecimal() and 1 <= int(str(wanted)) <= len(names) - n_index:
        return int(str(wanted)) - 1 + n_index
    raise ValueError(
        f"there is no column {wanted!r}; the columns are: {', '.join(names) or 'none'}"
    )


def find_weight(
    wanted: Hashable | None,
    names: Sequence[str],
    n_index: int = 0,
    distances: bool = False,
) -> int | None:
    """The index of the weights: as the caller says, or by a usual name."""
    if wanted != AUTO:
        return None if wanted is None else find_name(wanted, names, n_index)
    known = [simplified(name.partition(":")[0]) for name in names]  # Neo4j adds a type
    usual = _DISTANCE_NAMES if distances else _WEIGHT_NAMES
    return next((known.index(name) for name in usual.split() if name in known), None)


def check_declared(n_nodes: int, place: str, size: int) -> None:
    """Refuse more nodes than a file of this size has any use for, or than could fit."""
    if n_nodes > (limit := _FREE_NODES + size):
        raise ValueError(
            f"{place} declares {n_nodes:,} nodes; the limit for so small a file is "
            f"{limit:,}"
        )
    check_memory(NODE_BYTES * n_nodes, f"a graph of {n_nodes:,} nodes")
