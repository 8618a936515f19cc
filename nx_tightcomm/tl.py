"""Communities of cells, in the habits of ``scanpy.tl``."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from ._api import tight_community_detection
from ._checks.annotated import is_annotated
from ._checks.arguments import warn
from ._checks.extras import require
from ._compute.types import BACKGROUND, Array

__all__ = ["communities"]


def communities(
    adata: Any,
    *,
    key_added: str = "community",
    restrict_to: tuple[str, Sequence[str]] | None = None,
    obsp: str | None = None,
    complete: bool = False,
    copy: bool = False,
    **options: Any,
) -> Any:
    """Find the communities of the cells' neighbour graph, as ``scanpy.tl.leiden`` does.

    ``obs[key_added]`` gets the communities as string categories, and a missing value for
    the background. ``uns[key_added]`` gets the ``support``, the ``params``, each
    community's ``stability`` and ``evidence``, and the ``reason`` if there is none.

    Parameters
    ----------
    adata : AnnData
        With a graph from ``scanpy.pp.neighbors``.
    key_added : str
        If it is the key of `restrict_to`, the answer goes to that key with "_R" added.
    restrict_to : (str, list of str), optional
        A column of ``obs``, and some of its categories. Only those cells are divided, into
        categories such as "2,0" and "2,1". The others keep theirs.
    obsp : str, optional
        The key of the graph. By default, "connectivities".
    complete : bool
        Whether a cell of the background takes its nearest community, if it has any.
    copy : bool
        Whether to return a changed copy, and leave `adata` as it is.
    **options
        For :func:`nx_tightcomm.tight_community_detection`. The `seed` is 0 by default.

    Examples
    --------
    >>> import anndata
    >>> from nx_tightcomm import tl
    >>> graph = nx.to_scipy_sparse_array(nx.ring_of_cliques(3, 8))
    >>> adata = anndata.AnnData(shape=(24, 0), obsp={"connectivities": graph})
    >>> tl.communities(adata)
    >>> list(adata.obs["community"].cat.categories), adata.uns["community"]["support"]
    (['0', '1', '2'], 'clear')
    """
    if not is_annotated(adata):
        raise TypeError(f"adata must be an AnnData, not a {type(adata).__name__}")
    pandas = require("pandas", "anndata")
    options = {"seed": 0, **options}
    if obsp is not None:
        options["weight"] = obsp
    names = np.full(adata.n_obs, None, dtype=object)
    is_divided = np.ones(adata.n_obs, dtype=bool)
    kept: list[str] = []
    prefix = ""
    if restrict_to is not None:
        key, chosen = restrict_to[0], _as_list(restrict_to[1])
        names, kept = _categories(adata, key, chosen)
        is_divided = np.isin(names, chosen)
        prefix = f"{'-'.join(chosen)},"
        key_added += "_R" * (key_added == key)

    result = tight_community_detection(
        adata if is_divided.all() else adata[is_divided], **options
    )
    nearest = (result.nearest or {}) if complete else {}
    labels = [nearest.get(cell, own["community"]) for cell, own in result.items()]
    names[is_divided] = [None if own == BACKGROUND else f"{prefix}{own}" for own in labels]
    records = result.summary()
    found = [f"{prefix}{record['community']}" for record in records]
    if not records:
        reason = result.details["reason"]
        warn(f"there are no communities, so every cell is missing: {reason}")

    adata = adata.copy() if copy else adata
    categories = [own for own in kept if own not in found] + found
    adata.obs[key_added] = pandas.Categorical(names, categories)
    adata.uns.pop(f"{key_added}_colors", None)  # they were those of other categories
    adata.uns[key_added] = {
        "params": {
            name: own for name, own in options.items() if isinstance(own, str | Real)
        }
        | {"complete": complete},
        "support": result.details["support"] or "",
        "reason": result.details["reason"] or "",
        **{
            name: np.array([own.get(name, np.nan) for own in records])
            for name in ("stability", "evidence")
        },
    }
    return adata if copy else None


def _as_list(categories: str | Sequence[str]) -> list[str]:
    return [categories] if isinstance(categories, str) else list(map(str, categories))


def _categories(adata: Any, key: str, chosen: list[str]) -> tuple[Array, list[str]]:
    """Each cell's category as text or None, and the categories that were not chosen."""
    if key not in adata.obs:
        raise ValueError(f"restrict_to names {key!r}, and obs has: {', '.join(adata.obs)}")
    column = adata.obs[key].astype("category").cat
    categories = list(map(str, column.categories))
    if not chosen or not set(chosen) <= set(categories):
        raise ValueError(
            f"restrict_to has {chosen}, and {key!r} has the categories {categories}"
        )
    names = np.array([*categories, None], dtype=object)[column.codes]
    return names, [own for own in categories if own not in chosen]
