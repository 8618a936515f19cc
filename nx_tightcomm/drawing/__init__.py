"""Pictures of a result, which need the extra ``plot``, and the report, which does not.

A picture is drawn on the matplotlib axes ``ax``, or a new figure, and returns the axes.
"""

from ._communities import draw_communities
from ._levels import draw_levels
from ._matrices import draw_adjacency, draw_co_membership
from ._report import write_report
from ._snapshots import draw_snapshots
from ._traits import draw_traits

__all__ = [
    "draw_adjacency",
    "draw_co_membership",
    "draw_communities",
    "draw_levels",
    "draw_snapshots",
    "draw_traits",
    "write_report",
]
