"""The one step that picks a table's columns: the two ends, the weight and the others."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks.values import as_text, simplified
from ..._compute.types import Array
from ..records import AUTO, Options, doubt, find_weight, option
from .ends import advised_weight, choose_ends
from .header import is_two_sided
from .layers import layer_columns
from .looks import FEWEST_ROWS, NO_VALUE, holds_numbers, is_time, overlap, rises
from .signs import signed_columns
from .table import Table

_YEAR = re.compile(r"(19|20)\d\d")
# As Gephi writes them in its languages.
_DIRECTED = re.compile(
    r"directed|orient[ée]e?|dirigid[ao]|gerichtet|orientat[ao]|direcionad[ao]|有向的?"
)
_UNDIRECTED = re.compile(rf"(un|non?|não)[ -]?({_DIRECTED.pattern})|mutual|无向的?|無向")


@dataclass
class Roles:
    """The places of the columns that matter."""

    ends: tuple[int, int]
    weight: int | None
    guessed: bool
    """Whether nothing but its place says that the weight is one."""
    kind: int | None
    """Says of each edge whether it is directed."""
    two_sided: bool
    unused: list[str]
    layers: tuple[int, ...]
    """The column of the layers, or one for each end."""
    signs: int | None


def choose_roles(table: Table, options: Options, weight_first: bool) -> Roles:
    """Pick the columns, or ask. ``weight_first`` is for formats that say so."""
    names, simple = table.names, list(map(simplified, table.names))
    layers = layer_columns(table, options)
    ends = choose_ends(table, options, layers)
    if options.layer is None and set(layers) & set(ends):
        layers = ()
    others = [c for c in range(len(names)) if c not in (*ends, *layers)]
    numeric = [c for c in others if holds_numbers(table, c)]
    two_kinds = is_two_sided(*(names[end] for end in ends))
    guessed = options.weight == AUTO and not table.named
    if guessed:
        own = [c for c in numeric if c or not (table.n_index or ends == (1, 2))]
        weight = (
            next(iter(own), None) if weight_first else _unnamed_weight(table, ends, own)
        )
    else:
        is_apart = options.layer is not None and options.weight == AUTO
        free = ["" if is_apart and c in layers else own for c, own in enumerate(names)]
        weight = find_weight(options.weight, free, table.n_index, options.distances)
    if options.weight == AUTO and table.named:
        if weight is not None and (weight in ends or set(table.texts[weight]) <= NO_VALUE):
            weight = None
        # pandas calls a column that has no name 0.
        likely = [
            c for c in numeric if names[c] == "0" or (two_kinds and simple[c] == "rating")
        ]
        if options.distances and len(named := [c for c in numeric if names[c]]) == 1:
            likely = named
        weight = next(iter(likely), None) if weight is None else weight
    if options.layer is None and weight in layers:
        layers = ()
    signs = None
    if table.named and options.weight is not None and not options.distances:
        unread = {names[c]: table.texts[c] for c in others if c != weight and names[c]}
        of_signs, of_weights = signed_columns(unread, weight is not None, options)
        signs = None if of_signs is None else names.index(of_signs)
        weight = weight if of_weights is None else names.index(of_weights)
    if weight in layers:
        raise ValueError(f"{names[weight]!r} holds the layers, so it cannot be the weight")
    if weight in ends:
        raise ValueError(f"{names[weight]!r} holds nodes, so it cannot be the weight")
    if options.bipartite is None and two_kinds and overlap(table, *ends):
        both = " and ".join(repr(names[end]) for end in ends)
        if holds_numbers(table, ends[0]):
            raise ValueError(
                f"{both} share some ids; keep the two kinds of node apart with "
                f"{option('bipartite', True)}, or say that equal ids are one node with "
                + option("bipartite", False)
            )
        doubt(f"a name under both {both} is read as one node", bipartite=True)
    kinds = (c for c, name in enumerate(simple) if name in ("type", "tipo", "typ"))
    kind = next((c for c in kinds if _states_direction(table.texts[c])), None)
    unused = [names[c] for c in numeric if names[c]]
    return Roles(
        ends, weight, guessed, kind, bool(options.bipartite), unused, layers, signs
    )


def directions(cells: Sequence[Any]) -> Array:
    """Whether each edge is directed. One that does not say is like the first."""
    said = {cell: _direction(cell) for cell in set(cells)}
    own = (said[cells[0]] if said[cell] is None else said[cell] for cell in cells)
    return np.fromiter(own, bool, len(cells))


def _direction(cell: Any) -> bool | None:
    word = as_text(cell).casefold()
    return False if _UNDIRECTED.fullmatch(word) else bool(_DIRECTED.fullmatch(word)) or None


def _states_direction(cells: list[str]) -> bool:
    """Among other words, "mutual" is a kind of tie."""
    own = set(cells) if cells[0].casefold() == "mutual" else cells[:1]
    return None not in map(_direction, own)


def _unnamed_weight(table: Table, ends: tuple[int, int], numeric: list[int]) -> int | None:
    times = [c for c in numeric if is_time(table.texts[c])]
    others = [c for c in numeric if c not in times]
    unsure = any(len(table.lines) < FEWEST_ROWS or table.texts[c][0] == "0" for c in times)
    if len(others) > 1 or unsure:
        raise ValueError(_ask_for_weight(table, ends, others))
    if times:
        doubt(
            f"column {times[0] + 1} is read as times, and left out",
            weight=times[0] + 1 - table.n_index,
        )
    elif others:
        cells = table.texts[others[0]]
        if rises(cells) or all(map(_YEAR.fullmatch, cells)):
            doubt(
                f"column {others[0] + 1} is read as weights, and may be times", weight=None
            )
    return next(iter(others), None)


def _ask_for_weight(table: Table, ends: tuple[int, int], others: list[int]) -> str:
    weight = advised_weight(table, *ends)
    weight = weight if weight in others else next(iter(others), None)
    choice = (
        "" if weight is None else f"{option('weight', str(weight + 1 - table.n_index))} or "
    )
    return (
        f"{table.place(0)} has numbers that may be weights or times, and no header; "
        f"choose {choice}{option('weight', None)}"
    )
