"""The threshold operator L (Proposition 2.2)."""

import numpy as np

from .._compute.compile import inlined, kernel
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
    """``bounds`` is (k + 1,) and ``penalties`` is (k,). The others are as long as z."""
    for i in range(len(penalties)):
        start = bounds[i]
        end = bounds[i + 1]
        stop = start + _select(squares[start:end], positions[start:end], penalties[i])
        length = 0.0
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
    low = 0
    high = len(squares)
    kept_sum = 0.0
    while low < high:
        # The pivot's place is scrambled, so that no order of the input is slow.
        middle = low + (low * 7919 + high * 104729) // 3 % (high - low)
        pivot = squares[middle]
        pivot_position = positions[middle]
        _swap(squares, positions, middle, high - 1)
        split = low
        larger_sum = 0.0
        for i in range(low, high - 1):
            value = squares[i]
            is_larger = (value > pivot) | (
                (value == pivot) & (positions[i] < pivot_position)
            )
            _swap(squares, positions, i, split)
            # Without a branch, which would be mispredicted half the time.
            split += is_larger
            larger_sum += is_larger * value
        _swap(squares, positions, high - 1, split)
        if split == 0 or pivot > penalty * (penalty + 2 * np.sqrt(kept_sum + larger_sum)):
            low = split + 1
            kept_sum = kept_sum + larger_sum + pivot
        else:
            high = split
    return low


@inlined
def _swap(squares: Array, positions: Array, first: int, second: int) -> None:
    squares[first], squares[second] = squares[second], squares[first]
    positions[first], positions[second] = positions[second], positions[first]
