"""Modules of correlated variables in a table: arrays in, arrays out.

The search divides the graph that links each variable to its most correlated ones. Its
communities are only candidates, since noise makes such a graph clustered too. The table
itself then says which are modules, and which variables belong to them.
"""

from typing import NamedTuple

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, count_blocks, keep_blocks
from .._compute.trace import step
from .._compute.types import Array, Modules, Rng
from .assess import assess
from .common_factor import carriers, has_common_factor
from .describe import described
from .membership import above_the_floor
from .neighbours import Neighbours
from .search import find_modules
from .source import Source
from .splitting import capped
from .variables import Variables

__all__ = ["Settings", "Source", "Variables", "assess", "detect"]

_NOISE = (
    "No variables correlate more than chance would make some of so many, with so few "
    "samples."
)


class Settings(NamedTuple):
    """The caller's choices."""

    level: float
    """That of the modules' test, and the members' false discovery rate."""
    min_size: int
    max_size: int | None
    common_factor: bool | None
    """Whether to remove one. If None, the modules decide it."""


def detect(
    source: Source | Variables, settings: Settings, rng: Rng, runtime: Runtime
) -> Modules:
    """The modules of a table, or of the variables of a correlation matrix."""

    def neighbours_in(own: Source | Variables) -> Neighbours:
        with step("the correlations"):
            return Neighbours.of(own.variables, runtime)

    def modules_in(own: Source | Variables, neighbours: Neighbours) -> Array:
        return find_modules(own.variables, neighbours, settings.level, rng, runtime)

    neighbours = neighbours_in(source)
    removes_factor = settings.common_factor
    if not removes_factor:
        labels = modules_in(source, neighbours)
    if removes_factor is None:
        removes_factor = has_common_factor(source.variables, labels)
    if removes_factor:
        residuals = source.without_mean_of(carriers(neighbours))
        of_residuals = neighbours_in(residuals)
        found = modules_in(residuals, of_residuals)
        removes_factor = bool(settings.common_factor or count_blocks(found))
        if removes_factor:
            source, neighbours, labels = residuals, of_residuals, found

    if settings.max_size is not None:
        labels = capped(source.variables, labels, settings.max_size)
        labels = above_the_floor(source.variables, labels)
    size = block_sums(labels)
    labels = keep_blocks(labels, size >= settings.min_size)
    modules = described(source, neighbours, labels, settings.level, rng, runtime)
    modules.detection.details["common_factor"] = bool(removes_factor)
    modules.detection.details["reason"] = _NOISE
    if len(size):
        modules.detection.details["reason"] = (
            f"The largest module has {size.max():,} variables, and min_size is "
            f"{settings.min_size:,}. Try a smaller one."
        )
    return modules
