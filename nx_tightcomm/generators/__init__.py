"""Random graphs whose communities and background are known.

Every generator returns a networkx graph that carries the truth in node attributes:
``community`` (-1 for the background) and ``background``, as a result has them. All
take time in proportion to nodes and edges.
"""

from ._outliers import outlier_block_model
from ._scattered import add_scattered_nodes, general_block_model
from ._weighted import (
    continuous_configuration_model,
    fitted_configuration_model,
    weighted_block_model,
)

__all__ = [
    "add_scattered_nodes",
    "continuous_configuration_model",
    "fitted_configuration_model",
    "general_block_model",
    "outlier_block_model",
    "weighted_block_model",
]
