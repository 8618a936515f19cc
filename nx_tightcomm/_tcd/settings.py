"""What the published algorithm and the default have in common."""

from dataclasses import dataclass

import numpy as np

from .._compute.types import Array, Features, Matrix, Previous, Rng
from .._model.constants import LEVEL

_NODES_SHOWN = 500


@dataclass(frozen=True)
class Settings:
    """The caller's choices."""

    k: int | None = None
    alpha: float = 0.1
    n_subsamples: int = 50
    fraction: float = 0.7
    degree_corrected: bool = True
    refine: bool = True
    max_size: int | None = None
    features: Features | None = None
    previous: Previous | None = None
    known: Array | None = None
    null_model: str | None = "auto"
    foes: Matrix | None = None
    """The graph of the negative edges, if they repel."""
    complete: bool = False
    """Whether each level must hold every node that has an edge."""
    quick: bool = False
    level: float = LEVEL
    """The level of the tests against random graphs."""


def nodes_shown(n: int, rng: Rng) -> Array:
    """The nodes whose labels in the subsamples are kept, for the heat map."""
    return np.sort(rng.choice(n, min(n, _NODES_SHOWN), replace=False))
