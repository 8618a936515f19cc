"""What every format is read into, and the graph that is made of it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

AUTO = "auto"
WEIGHT_NAMES = (
    "weight",
    "weights",
    "edgeweight",
    "combinedscore",
    "score",
    "confidence",
    "strength",
    "value",
    "count",
)
MAX_DECLARED_NODES = 10_000_000


@dataclass(frozen=True)
class Options:
    """The caller's word on how to read a file; see ``read_graph``."""

    weight: str | int | None
    columns: Sequence[str | int] | None
    header: bool | None
    delimiter: str | None
    decimal: str | None


@dataclass
class Records:
    """Edges as the file lists them."""

    format: str
    tails: Sequence[str]
    heads: Sequence[str]
    place: Callable[[int], str]
    """Where a record stands, for error messages."""
    directed: bool | None = None
    weights: Sequence[float | None] | None = None
    weight_name: str | None = None
    unused: list[str] = field(default_factory=list)
    """Other numeric columns, which the user may have meant as weights."""
    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)


def simplified(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))


def find_name(wanted: str | int, names: Sequence[str]) -> int:
    """The index of a column given by its name, or by its number from 1."""
    for key in (str, simplified):
        if (name := key(str(wanted))) and name in (known := list(map(key, names))):
            return known.index(name)
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise ValueError(
        f"there is no column {wanted!r}; the columns are: {', '.join(names) or 'none'}"
    )


def find_weight(wanted: str | int | None, names: Sequence[str]) -> int | None:
    """The index of the weights: as the caller says, or by a usual name."""
    if wanted != AUTO:
        return None if wanted is None else find_name(wanted, names)
    known = list(map(simplified, names))
    return next((known.index(name) for name in WEIGHT_NAMES if name in known), None)


def declared_nodes(count: int, place: str) -> list[str]:
    """The names 1 to ``count``."""
    if count > MAX_DECLARED_NODES:
        raise ValueError(
            f"{place} declares {count:,} nodes; the limit is {MAX_DECLARED_NODES:,}"
        )
    return list(map(str, range(1, count + 1)))


def build_graph(records: Records, directed: bool | None) -> nx.Graph:
    """A simple graph. Repeated records add up; an edge and its mirror image count once."""
    directed = records.directed if directed is None else directed
    pairs = zip(records.tails, records.heads, strict=True)
    total: dict[tuple[str, str], float]
    if records.weights is None:
        total = dict(Counter(pairs))
    else:
        total = {}
        for pair, weight in zip(pairs, records.weights, strict=True):
            total[pair] = total.get(pair, 0.0) + (1.0 if weight is None else weight)
    if not directed:
        _fold_mirrors(total, records, may_add=directed is not None)

    G = nx.DiGraph() if directed else nx.Graph()
    G.add_nodes_from(records.nodes.items())
    weighted = records.weights is not None
    G.add_edges_from(
        (*pair, {"weight": weight}) if weighted or weight > 1 else pair
        for pair, weight in total.items()
    )
    G.graph.update(format=records.format, records=len(records.tails))
    if records.weight_name is not None:
        G.graph["weight_column"] = records.weight_name
    elif records.unused:
        G.graph["numeric_columns"] = ", ".join(records.unused)
    return G


def _fold_mirrors(
    total: dict[tuple[str, str], float], records: Records, may_add: bool
) -> None:
    for head, tail in [pair for pair in total if pair[0] > pair[1] and pair[::-1] in total]:
        forward, backward = total[tail, head], total.pop((head, tail))
        if records.weights is None or forward == backward:
            total[tail, head] = max(forward, backward)
        elif may_add:
            total[tail, head] = forward + backward
        else:
            pairs = list(zip(records.tails, records.heads, strict=True))
            later = max(pairs.index((tail, head)), pairs.index((head, tail)))
            raise ValueError(
                f"{records.place(later)} lists {tail!r} and {head!r} the other way round "
                "with another weight; keep both with directed=True (--directed), or add "
                "them up with directed=False (--no-directed)"
            )
