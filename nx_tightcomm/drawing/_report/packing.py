"""Numbers in the few bytes that the page needs of them."""

import base64
from typing import Any

import numpy as np

from ..._compute.types import Array


def rounded(value: float | None) -> float | None:
    """Three significant digits, or None for what JSON cannot hold."""
    return float(f"{value:.3g}") if value is not None and np.isfinite(value) else None


def packed(values: Array) -> list[Any]:
    """Whole numbers from 0 as their width in bytes, and their bytes in base 64."""
    width = max((int(values.max(initial=0)).bit_length() + 7) // 8, 1)
    digits = values.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :width]
    return [width, base64.b64encode(digits.tobytes()).decode()]
