"""What the steps of the refinement know about the graph."""

from dataclasses import dataclass

from .._compute.products import Product
from .._compute.runtime import Runtime
from .._compute.sparse import degrees, strengths, with_values
from .._compute.types import Array, Matrix
from .significance import Noise
from .triangles import Triangles
from .weights import tempered


@dataclass
class Network:
    """An undirected graph with edges, and what is computed from it only once."""

    counts: Matrix
    """The tempered weights."""
    degree: Array
    strength: Array
    by_weight: Product
    by_edge: Product
    triangles: Triangles
    noise: Noise
    n_threads: int

    @classmethod
    def of(cls, matrix: Matrix, run: Runtime) -> "Network":
        """Prepare a graph whose weights are positive."""
        counts = tempered(matrix)
        by_weight = run.engine(counts)
        all_ones = bool((counts.data == 1).all())
        return cls(
            counts,
            degrees(counts),
            strengths(counts),
            by_weight,
            by_weight if all_ones else run.engine(with_values(counts, counts.data > 0)),
            Triangles.count(matrix, run.n_threads),
            Noise(matrix),
            run.n_threads,
        )
