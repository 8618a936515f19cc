"""Names for the arrays that pass between the layers."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Array: TypeAlias = NDArray[Any]
Matrix: TypeAlias = csr_array
"""Square, with float32 values, sorted int32 indices and an empty diagonal."""
Rng: TypeAlias = np.random.Generator

BACKGROUND = -1
"""The label of a node in no community."""
UNKNOWN = -2
"""The previous label of a node that is new."""


@dataclass
class Previous:
    """An earlier answer, with a label for each row."""

    ids: Array
    """(n,) int32. An id, the background, or ``UNKNOWN``."""
    used: set[int]
    """The ids that had members, be they gone from the graph."""
    n_ids: int
    """No id from this one on has been used."""
    start: Array
    """(n,) The search's start: the ids, unless the result knows its model's blocks."""
    unchanged: bool
    """Whether it is known to be the answer of this very call on this very graph."""
    names: dict[str, int]
    """The ids that were made up for groups that had names."""
    of_node: dict[Any, int]
    """The ids by node, also of the nodes that are gone."""
    absent: dict[int, Array] = field(default_factory=dict)
    """In a series: the ids that had vanished by then, and their last members here."""


@dataclass
class Features:
    """What is known about the nodes: a sparse row for each, and the columns' names."""

    matrix: Matrix
    names: list[Any]


@dataclass
class Modules:
    """The k modules among the n variables of a table with s samples."""

    detection: "Detection"
    graph: Matrix
    """It links each variable to its most correlated ones."""
    loadings: Array
    """(n, k) Each variable's correlation with each profile."""
    profiles: Array | None
    """(s, k) None if only the correlations were given."""


@dataclass
class Detection:
    """What a method found, with nodes as row numbers."""

    communities: list[Array]
    """The sorted members of each of the k communities."""
    score: Array
    """(n,) From 0 to 1, the evidence that each node is a member."""
    statistics: list[dict[str, Any]]
    """One record for each community."""
    details: dict[str, Any]
    primary: Array | None = None
    """(n,) Where communities overlap: each node's most significant one."""
    node_values: dict[str, Array] = field(default_factory=dict)
    confidence: Array | None = None
    """(n,) The probability that each node's label is right."""
    votes: tuple[Array, Array] | None = None
    """For TCD's heat map: some nodes, and their labels in each subsample."""
    stability: Array | None = None
    """(n,) How surely another run puts each node with the same others."""
    cores: list[Array] | None = None
    nearest: Array | None = None
    """(n,) Labels for some background nodes, where the method knows more than edges."""
    blocks: Array | None = None
    """(n,) The model's labels, if the communities differ; a later run starts there."""
