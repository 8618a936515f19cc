"""The steps that are linear algebra, which a backend may do in its own library."""

from collections.abc import Callable
from dataclasses import dataclass

from .contraction import contracted
from .products import NativeProduct, Product
from .sets import inner_sums
from .triangles import triangles
from .types import Array, Matrix


@dataclass(frozen=True)
class Engine:
    """The built-in kernels, or twins of theirs that give the same results. It pickles."""

    product: Callable[[Matrix], Product] = NativeProduct
    triangles: Callable[[Array, Array, int], Array] = triangles
    contracted: Callable[[Matrix, Array], Matrix] = contracted
    inner_sums: Callable[[Matrix, Matrix], tuple[Array, Array]] = inner_sums


BUILT_IN = Engine()
