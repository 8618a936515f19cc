"""What a method asks of the search."""

from dataclasses import dataclass

from .._model.constants import LEVEL
from . import constants


@dataclass(frozen=True)
class Options:
    """The defaults are those of TCD."""

    null_model: str | None = "auto"
    """What communities must beat: "random" graphs, with "auto" a cloud too, or nothing."""
    level: float = LEVEL
    """Of the tests against random graphs."""
    alpha: float = 0.1
    """The instability that the parts of a community may have."""
    n_subsamples: int = 50
    """The most."""
    fraction: float = 0.7
    """The share of the nodes in each."""
    finest: bool = False
    """The finest structure with evidence, and not the scale that survives best."""
    quick: bool = False
    """Whether every step gets its smallest budget."""

    def allows(self, beats_geometry: bool, beats_chance: bool = True) -> bool:
        """Whether the null model lets a division with these outcomes be reported."""
        if self.null_model == "auto":
            return beats_chance and beats_geometry
        return beats_chance or self.null_model is None

    @property
    def min_stability(self) -> float:
        """What the parts of a community need."""
        return constants.FINEST_STABILITY if self.finest else 1 - self.alpha

    @property
    def plain_evidence(self) -> float:
        """The nats for each node that they need, beyond the level."""
        return 0 if self.finest else constants.PLAIN_EVIDENCE
