"""Why an answer is empty, in words for the user."""

import numpy as np

from .options import Options
from .scale import Scale

REGARDLESS = "null_model=None gives the best division regardless."
TOO_SMALL = "No three nodes are connected, and a community has at least three."
NO_CYCLE = (
    "The graph has no cycle, so no group of nodes holds together better than chance "
    "would make it."
)
RANDOM = (
    "No group of nodes holds together better than chance would make it, given the "
    "degrees. Other structure, such as two sides or a core, is not looked for."
)
ONLY_IN_THE_SUM = (
    "The sum of the layers has groups only because the layers hold different nodes. Within "
    "the layers, no group holds together better than chance would make it."
)


def with_advice(reason: str | None, advice: str = REGARDLESS) -> str | None:
    """The reason, and how to get an answer all the same."""
    if reason is None or reason == TOO_SMALL:
        return reason
    return f"{reason} {advice}"


def of_scale(scale: Scale, options: Options, is_weighted: bool) -> str:
    """The test that a graph with these partitions has failed."""
    if not scale.has_evidence or options.allows(scale.beats_geometry):
        reason = (
            f"{RANDOM} The best division has {max(scale.evidence.max(), 0):,.1f} nats of "
            f"evidence, and a community needs {-np.log(options.level):.1f} of its own."
        )
        return f"{reason} Are the weights similarities?" if is_weighted else reason
    margin = np.where(scale.evidence > 0, scale.stability - scale.needed, -np.inf)
    best = np.argmax(margin)
    return (
        "The graph is not random, but it looks like one continuum, such as a cloud of "
        "points or a trajectory: its borders move when some nodes are left out. The best "
        f"division has a stability of {scale.stability[best]:.2f}, and needs "
        f"{scale.needed[best]:.2f}."
    )
