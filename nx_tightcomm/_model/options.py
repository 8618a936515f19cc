"""What a method asks of the search."""

from dataclasses import dataclass, field

from . import constants


@dataclass(frozen=True)
class Options:
    """The defaults are those of TCD."""

    finest: bool = False
    """The finest structure with evidence, and not the scale that survives best."""
    level: float = field(default_factory=lambda: constants.LEVEL)
    tolerance: float = 0.1
    """The share of the reruns that may disagree with what is called tight."""
    n_subsamples: int = 50
    fraction: float = 0.7
