"""Checks of a caller's arguments, and warnings that point at the caller."""

import math
import random
import sys
import warnings
from collections.abc import Iterable
from numbers import Integral, Real
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from .._compute.types import Rng

Seed: TypeAlias = (
    int
    | np.integer
    | np.random.Generator
    | np.random.RandomState
    | random.Random
    | ModuleType
    | None
)

NEGATIVE = ("error", "drop", "abs", "repel")
"""What may become of an edge with a negative weight."""
_SEED_BYTES = 16
_LIBRARY_MODULES = ("nx_tightcomm", "networkx", "contextlib")


def check_integer(name: str, value: Any, low: int, high: float = math.inf) -> None:
    """Require an integer from ``low`` to ``high``."""
    if not (_is_number(value, Integral) and low <= value <= high):
        allowed = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be an integer {allowed}, not {value!r}")


def check_number(name: str, value: Any, interval: str) -> None:
    """Require a number in an interval written as in ``"(0, 1]"``."""
    low, high = map(float, interval[1:-1].split(","))
    if not (
        _is_number(value, Real)
        and (low < value or (low == value and interval[0] == "["))
        and (value < high or (value == high and interval[-1] == "]"))
    ):
        raise ValueError(f"{name} must be a number in {interval}, not {value!r}")


def as_numbers(name: str, values: Any, interval: str) -> list[float]:
    """Require one or more numbers in an interval."""
    listed = list(values) if isinstance(values, Iterable) else []
    if not listed:
        raise ValueError(
            f"{name} must be one or more numbers in {interval}, not {values!r}"
        )
    for value in listed:
        check_number(f"each of {name}", value, interval)
    return [float(value) for value in listed]


def check_choice(name: str, value: Any, choices: tuple[Any, ...]) -> None:
    """Require one of the choices."""
    if value not in choices:
        allowed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {allowed}, not {value!r}")


def check_n_jobs(n_jobs: Any) -> None:
    """Require a number of workers as joblib counts them."""
    if n_jobs is not None and not (_is_number(n_jobs, Integral) and n_jobs != 0):
        raise ValueError(f"n_jobs must be None or a non-zero integer, not {n_jobs!r}")


def as_seed(seed: Seed) -> int:
    """The integer for a seed. As in networkx, None draws on numpy's global state."""
    if seed is None or seed is np.random:
        return int.from_bytes(np.random.bytes(_SEED_BYTES))  # noqa: NPY002
    if isinstance(seed, np.random.Generator | np.random.RandomState):
        return int.from_bytes(seed.bytes(_SEED_BYTES))
    if seed is random or isinstance(seed, random.Random):
        return int.from_bytes(seed.randbytes(_SEED_BYTES))
    if _is_number(seed, Integral) and int(seed) >= 0:
        return int(seed)
    raise ValueError(
        "seed must be None, an integer of at least 0, a numpy Generator or RandomState, "
        f"a random.Random, or the module of either library, not {seed!r}"
    )


def as_generator(seed: Seed) -> Rng:
    """Make a private generator."""
    return np.random.default_rng(as_seed(seed))


def warn(message: str) -> None:
    """Warn at the line of the user's code, however deep the dispatch is."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and (
        frame.f_globals.get("__name__", "").startswith(_LIBRARY_MODULES)
        or "argmap" in frame.f_code.co_filename
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def _is_number(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
