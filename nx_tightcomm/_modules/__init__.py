"""Modules of correlated variables in a table: arrays in, arrays out.

The search divides the graph that links each variable to its most correlated ones. Its
communities are only candidates, since noise makes such a graph clustered too. The table
itself then says which are modules, and which variables belong to them.
"""

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, count_blocks, keep_blocks
from .._compute.trace import step
from .._compute.types import Modules, Rng
from .common_factor import has_common_factor, without_common_factor
from .describe import described
from .neighbours import Neighbours
from .search import find_modules
from .variables import Variables

__all__ = ["Variables", "detect"]

_NOISE = (
    "No variables correlate more than chance would make some of so many, with so few "
    "samples."
)


def detect(
    variables: Variables, level: float, min_size: int, rng: Rng, runtime: Runtime
) -> Modules:
    """``level`` is that of the modules' test, and the members' false discovery rate."""
    with step("the correlations"):
        neighbours = Neighbours.of(variables, runtime)
    labels = find_modules(variables, neighbours, level, rng, runtime)
    is_factor_removed = False
    if has_common_factor(variables, labels):
        residuals = without_common_factor(variables, neighbours)
        of_residuals = Neighbours.of(residuals, runtime)
        found = find_modules(residuals, of_residuals, level, rng, runtime)
        if count_blocks(found):
            variables, neighbours, labels = residuals, of_residuals, found
            is_factor_removed = True

    size = block_sums(labels)
    labels = keep_blocks(labels, size >= min_size)
    modules = described(variables, neighbours, labels, rng, runtime)
    modules.detection.details["common_factor"] = is_factor_removed
    modules.detection.details["reason"] = _NOISE
    if len(size):
        modules.detection.details["reason"] = (
            f"The largest module has {size.max():,} variables, and min_size is "
            f"{min_size:,}. Try a smaller one."
        )
    return modules
