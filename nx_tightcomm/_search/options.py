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
    within_community: bool = False
    """Whether the graph is a community, of which only plain parts are wanted."""
    rough: bool = False
    """Whether only what is plain to see is wanted, at no precise scale."""

    @property
    def min_stability(self) -> float:
        """What a partition needs, whatever the shape of the data."""
        if not self.within_community:
            return 0.0
        return constants.FINEST_STABILITY if self.finest else 1 - self.alpha

    @property
    def screening_evidence(self) -> float:
        """Nats for each node, beyond the level, that a quick look at a group must show."""
        if self.within_community and not self.finest:
            return constants.PLAIN_EVIDENCE
        return -constants.FIT_GAIN
