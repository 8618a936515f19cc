"""What every format is read into."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from .._compute.types import Array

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
    weights: Array | None = None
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
