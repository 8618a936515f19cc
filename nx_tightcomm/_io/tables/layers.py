"""Which columns of a table hold the layers of its edges."""

from operator import eq, ne

from ..._checks.layers import NAMES_OF_LAYERS, NAMES_OF_TIMES, could_be_layers
from ..._checks.values import simplified
from ..records import AUTO, Options, find_name, option
from .looks import holds_fractions, most_alike
from .table import Table

_OF_BOTH_ENDS = (
    ("layerfrom", "layerto"),
    ("sourcelayer", "targetlayer"),
    ("layer1", "layer2"),
)
_MAX_COLUMNS = 6


def layer_columns(table: Table, options: Options) -> tuple[int, ...]:
    """None, one, or one for each end. Without a header, nothing is guessed."""
    is_wanted = options.layer is not None
    if is_wanted and not table.named and (options.layer == AUTO or options.columns is None):
        raise ValueError(
            f"{table.place(0)} has no header, so say where the layers and the ends are, as "
            f"in {_advice(table)}"
        )
    simple = list(map(simplified, table.names))
    pairs = (pair for pair in _OF_BOTH_ENDS if set(pair) <= set(simple))
    of_both_ends = tuple(map(simple.index, next(pairs, ())))
    if options.layer not in (None, AUTO):
        given = (
            options.layer if isinstance(options.layer, tuple | list) else [options.layer]
        )
        columns = tuple(find_name(own, table.names, table.n_index) for own in given)
        return of_both_ends if columns[0] in of_both_ends else columns
    if of_both_ends:
        return of_both_ends
    named = [
        simple.index(name) for name in (*NAMES_OF_LAYERS, *NAMES_OF_TIMES) if name in simple
    ]
    if not is_wanted and not table.named:
        return _beside_couplings(table, options)
    if not is_wanted:
        named = [c for c in named if simple[c] != "timestamp"]  # which is no snapshot
        n_rows = len(table.texts[0])
        return tuple(c for c in named if could_be_layers(len(set(table.texts[c])), n_rows))[
            :1
        ]
    if len(named) != 1:
        names = [table.names[c] for c in named] or table.names
        raise ValueError(
            f"the layers may be in any of the columns {', '.join(names)}; say which, as in "
            f"{_layer_option(names[-1])}"
        )
    return (named[0],)


def _beside_couplings(table: Table, options: Options) -> tuple[int, ...]:
    """The columns beside the given ends, if they differ just where the ends are equal."""
    if options.columns is None or len(table.names) < 4:
        return ()
    tail, head = (find_name(own, table.names, table.n_index) for own in options.columns)
    step = -1 if tail else 1
    if head != tail + 2 or head + step >= len(table.names):
        return ()
    is_loop, is_within = (
        list(map(eq, table.texts[tail + shift], table.texts[head + shift]))
        for shift in (0, step)
    )
    return (
        (tail + step, head + step)
        if any(is_loop) and all(map(ne, is_loop, is_within))
        else ()
    )


def _advice(table: Table) -> str:
    """The likeliest reading, in which the ends share many values."""
    columns = range(table.n_index, min(len(table.names), _MAX_COLUMNS))
    whole = [c for c in columns if not holds_fractions(table, c)]
    if len(whole) < 3:
        return f"{_layer_option(3)}, if it has a column of layers"
    tail, head = most_alike(table, whole)
    others = [c for c in whole if c not in (tail, head)]
    # A layer stands before the ends or beside each of them, and a weight after them.
    layer = others[0] if others[0] < head else others[-1]
    second_layer = head + layer - tail if head - tail == 2 else None
    weights = [
        c + 1 - table.n_index
        for c in columns
        if c > head and c not in (layer, second_layer)
    ]
    first = 1 - table.n_index
    return " with ".join(
        [
            _layer_option(layer + first),
            option("columns", (tail + first, head + first)),
            option("weight", next(iter(weights), None)),
        ]
    )


def _layer_option(column: str | int) -> str:
    return option("layer", column).replace("(--layer ", "(--layers ")
