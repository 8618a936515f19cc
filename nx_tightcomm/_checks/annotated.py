"""Finding the graph in an AnnData, without importing its library."""

import sys
from collections.abc import Hashable
from typing import Any

from .arguments import warn


def is_annotated(source: Any) -> bool:
    """Whether this is an AnnData."""
    return isinstance(source, getattr(sys.modules.get("anndata"), "AnnData", ()))


def graph_key(keys: list[str], weight: Hashable | None, distances: bool = False) -> str:
    """The key of ``obsp`` that ``weight`` stands for.

    As in scanpy, a name may be the whole key, or what precedes ``_connectivities``.
    """
    kind = "distances" if distances else "connectivities"
    is_default = weight in (None, "weight")
    candidates = [kind] if is_default else [str(weight), f"{weight}_{kind}"]
    key = next((own for own in candidates if own in keys), None)
    if key is None:
        listed = ", ".join(map(repr, keys))
        advice = f"give one of {listed} as the weight, or " if keys else ""
        raise ValueError(
            f"this AnnData has no neighbour graph in obsp[{candidates[0]!r}]; {advice}make "
            "one with scanpy.pp.neighbors(adata)"
        )
    if key.endswith("distances") and not distances:
        warn(
            f"obsp[{key!r}] is read as similarities; if smaller means closer, read it "
            "with read_graph(..., distances=True) (--distances)"
        )
    return key


def unique_names(names: list[Any]) -> list[Any]:
    """The cells' names, which must differ."""
    if len(set(names)) < len(names):
        raise ValueError("two cells have the same name; call adata.obs_names_make_unique()")
    return names


def in_memory(part: Any) -> Any:
    """A matrix or a table of an AnnData, which ``read_lazy`` may have left on disk."""
    for load in ("compute", "to_memory"):
        if hasattr(type(part), load):
            return getattr(part, load)()
    return part
