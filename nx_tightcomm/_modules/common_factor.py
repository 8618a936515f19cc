"""A factor that all variables follow, as stocks follow the market or genes a batch."""

import numpy as np

from .._compute.sparse import blocks_of, count_blocks, incidence
from .._compute.trace import logger
from .._compute.types import BACKGROUND, Array
from . import constants
from .neighbours import Neighbours
from .variables import Variables
from .vectors import unit

_MIN_MODULES = 3
"""Two modules that correlate are as well explained without a third factor."""


def has_common_factor(variables: Variables, labels: Array) -> bool:
    """Whether nearly all variables correlate with the mean of those outside their module.

    The mean of all variables would not do: every large module correlates with it.
    """
    if count_blocks(labels) < _MIN_MODULES or variables.n_free <= constants.MIN_FREE:
        return False
    scores = variables.scores
    of_modules = incidence(blocks_of(labels), len(labels)) @ scores
    own = np.where(labels[:, None] == BACKGROUND, scores, of_modules[labels])
    correlations = np.sum(scores * unit(scores.sum(axis=0) - own), axis=1)
    share_positive = np.mean(correlations > 0)
    typical = np.median(correlations)
    logger.debug(
        "%.0f%% of the variables follow the others' mean; the median correlation is %.2f",
        *(100 * share_positive, typical),
    )
    standard_error = 1 / np.sqrt(variables.n_free)
    is_large = typical > max(constants.MIN_COMMON_CORRELATION, standard_error)
    return bool(is_large and share_positive > constants.NEARLY_ALL)


def carriers(neighbours: Neighbours) -> Array:
    """The half of the variables without close neighbours, whose mean stands for the factor.

    The mean of all would hold some of each module's factor. The background's residuals
    would then move against the modules, and so form a module of their own.
    """
    closeness = neighbours.closeness.mean(axis=1)
    return np.flatnonzero(closeness <= np.median(closeness))
