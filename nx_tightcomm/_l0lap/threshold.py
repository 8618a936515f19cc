"""The threshold operator L (Proposition 2.2)."""

import numpy as np

from .._compute.compile import kernel
from .._compute.types import Array


def threshold(z: Array, penalty: float) -> tuple[Array, Array]:
    """The unit vector u that maximises u·z - penalty ‖u‖₀, for a positive z.

    It is returned as positions and values. Of equal entries, the earlier ones are kept.
    """
    positions = np.arange(len(z), dtype=np.int32)
    kept = positions[: _select(z * z, positions, penalty)]
    values = z[kept]
    return kept, values / np.sqrt(values @ values)


def threshold_each(z: Array, bounds: Array, penalties: Array) -> Array:
    """The same for each stretch of a vector, with its own penalty, as a dense vector."""
    result = np.zeros(len(z))
    _select_each(z, z * z, np.arange(len(z), dtype=np.int32), bounds, penalties, result)
    return result


@kernel
def _select_each(
    z: Array,
    squares: Array,
    positions: Array,
    bounds: Array,
    penalties: Array,
    result: Array,
) -> None:
    for i in range(len(penalties)):
        start, stop, length = bounds[i], bounds[i + 1], 0.0
        stop = start + _select(squares[start:stop], positions[start:stop], penalties[i])
        for at in range(start, stop):
            length += squares[at]
        for at in range(start, stop):
            result[positions[at]] = z[positions[at]] / np.sqrt(length)


@kernel
def _select(squares: Array, positions: Array, penalty: float) -> int:
    """Move the entries to keep to the front, and count them.

    An entry is kept if it exceeds the bound of equation 2.8 for all larger ones. Entries
    fall as that bound rises, so a quickselect finds where they cross without a sort.
    """
    low, high, kept_sum = 0, len(squares), 0.0
    while low < high:
        # The pivot's place is scrambled, so that no order of the input is slow.
        middle = low + (low * 7919 + high * 104729) // 3 % (high - low)
        pivot, pivot_position = squares[middle], positions[middle]
        squares[middle], positions[middle] = squares[high - 1], positions[high - 1]
        split, larger_sum = low, 0.0
        for i in range(low, high - 1):
            value, position = squares[i], positions[i]
            larger = (value > pivot) | ((value == pivot) & (position < pivot_position))
            squares[i], positions[i] = squares[split], positions[split]
            squares[split], positions[split] = value, position
            split += larger
            larger_sum += larger * value
        squares[high - 1], positions[high - 1] = squares[split], positions[split]
        squares[split], positions[split] = pivot, pivot_position
        if split == 0 or pivot > penalty * (penalty + 2 * np.sqrt(kept_sum + larger_sum)):
            low, kept_sum = split + 1, kept_sum + larger_sum + pivot
        else:
            high = split
    return low
