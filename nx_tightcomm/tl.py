"""Communities of cells and modules of genes, in the habits of ``scanpy.tl``."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from ._api import correlation_modules, tight_community_detection
from ._checks.annotated import in_memory, is_annotated
from ._checks.arguments import warn
from ._checks.extras import require
from ._compute.types import BACKGROUND, Array
from ._graph.data import of_annotated
from ._result import CommunityResult

__all__ = ["communities", "modules"]

_KEY = "community"


def communities(
    adata: Any,
    *,
    key_added: str = _KEY,
    restrict_to: tuple[str, Sequence[str]] | None = None,
    obsp: str | None = None,
    neighbors_key: str | None = None,
    background: str | None = None,
    complete: bool = False,
    random_state: Any = None,
    copy: bool = False,
    **options: Any,
) -> Any:
    """Find the communities of the cells' neighbour graph, as ``scanpy.tl.leiden`` does.

    ``obs[key_added]`` gets the communities as string categories. ``uns[key_added]`` gets
    the ``support``, the ``params``, each community's ``stability`` and ``evidence``, and
    the ``reason`` if there is none.

    Parameters
    ----------
    adata : AnnData
        With a graph from ``scanpy.pp.neighbors``.
    key_added : str
        With `restrict_to`, "_R" is added to the default, as in scanpy, and to the key of
        `restrict_to` itself.
    restrict_to : (str, list of str), optional
        A column of ``obs``, and some of its categories. Only those cells are divided, into
        categories such as "2,0" and "2,1". The others keep theirs.
    obsp : str, optional
        The key of the graph. By default, "connectivities".
    neighbors_key : str, optional
        The ``key_added`` of ``scanpy.pp.neighbors``, in place of `obsp`.
    background : str, optional
        The category of the cells in no community. By default they get a missing value,
        which ``scanpy.tl.paga`` cannot take.
    complete : bool
        Whether a cell of the background takes its nearest community. One that has none
        gets the category `background`, or else "background".
    random_state : int, optional
        scanpy's name for the `seed`.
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
    _check_annotated(adata)
    if random_state is not None and "seed" in options:
        raise ValueError("random_state is another name for seed; give one of them")
    options = {"seed": 0 if random_state is None else random_state, **options}
    if neighbors_key is not None:
        obsp = _graph_of_neighbours(adata, neighbors_key, obsp)
    if obsp is not None:
        options["weight"] = obsp
    keys = [key_added]
    names = np.full(adata.n_obs, None, dtype=object)
    is_divided = np.ones(adata.n_obs, dtype=bool)
    kept: list[str] = []
    prefix = ""
    if restrict_to is not None:
        key, chosen = restrict_to[0], _as_list(restrict_to[1])
        names, kept = _categories(adata, key, chosen)
        is_divided = np.isin(names, chosen)
        prefix = f"{'-'.join(chosen)},"
        if key_added in (key, _KEY):
            # Earlier releases wrote to the plain key, so it is filled too if it is free.
            keys = [f"{key_added}_R", *[key_added] * (key_added not in adata.obs)]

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
    categories = [own for own in kept if own not in found] + found
    is_missing = np.equal(names, np.array(None))
    if (background is not None or complete) and is_missing.any():
        name = "background" if background is None else str(background)
        if name in found:
            raise ValueError(f"background={background!r} is also the name of a community")
        names[is_missing] = name
        categories += [name] * (name not in categories)

    adata = adata.copy() if copy else adata
    for key in keys:
        adata.obs[key] = require("pandas", "anndata").Categorical(names, categories)
        adata.uns.pop(f"{key}_colors", None)  # they were those of other categories
        adata.uns[key] = _verdict(result, options | {"complete": complete})
    return adata if copy else None


def modules(
    adata: Any,
    *,
    layer: str | None = None,
    mask_var: Any = None,
    covariates: Any = None,
    key_added: str = "module",
    copy: bool = False,
    **options: Any,
) -> Any:
    """Find the modules of co-expressed genes, from raw or log-normalised counts.

    ``var[key_added]`` gets each gene's module as a string category, and a missing value
    for the background. ``obsm[key_added]`` gets the profiles, and ``varm[key_added]`` the
    loadings, with a column for each module. ``uns[key_added]`` gets the verdict, as from
    :func:`communities`, and also what was ``removed``.

    Parameters
    ----------
    adata : AnnData
        It may be backed, or opened with ``read_lazy``.
    layer : str, optional
        The key of the counts in ``layers``. By default, ``X``.
    mask_var : str or array of bool, optional
        The genes to take, such as "highly_variable". The others have NaN for loadings.
    covariates : str, list of str, array or data frame, optional
        What to regress out: columns of ``obs``, or a row for each cell.
    key_added : str
    copy : bool
        Whether to return a changed copy, and leave `adata` as it is.
    **options
        For :func:`nx_tightcomm.correlation_modules`. The `seed` is 0 by default.

    Examples
    --------
    >>> import anndata
    >>> import numpy as np
    >>> from nx_tightcomm import tl
    >>> rng = np.random.default_rng(0)
    >>> adata = anndata.AnnData(rng.normal(size=(100, 60)))
    >>> adata.X[:, :20] += rng.normal(size=(100, 1))
    >>> tl.modules(adata)
    >>> adata.obsm["module"].shape, adata.uns["module"]["support"]
    ((100, 1), 'clear')
    """
    _check_annotated(adata)
    options = {"seed": 0, **options}
    data = of_annotated(adata, layer)
    place = {name: row for row, name in enumerate(data.names)}
    taken = np.flatnonzero(_mask(adata, mask_var))
    result = correlation_modules(data.of_variables(taken), covariates=covariates, **options)
    if not result.communities:
        warn(f"there are no modules, so every gene is missing: {result.details['reason']}")

    rows = [place[name] for name in result]
    codes = np.full(adata.n_vars, BACKGROUND)
    codes[rows] = [own["community"] for own in result.values()]
    names = list(map(str, range(len(result.communities))))
    loadings = np.full((adata.n_vars, len(names)), np.nan, np.float32)
    loadings[rows] = result._all_loadings

    adata = adata.copy() if copy else adata
    column = require("pandas", "anndata").Categorical.from_codes(codes, names)
    adata.var = in_memory(adata.var).assign(**{key_added: column})
    adata.obsm[key_added] = result._profiles
    adata.varm[key_added] = loadings
    adata.uns[key_added] = _verdict(
        result, options | {"layer": layer, "mask_var": mask_var}
    )
    adata.uns[key_added]["removed"] = ", ".join(result.details["removed"])
    adata.uns[key_added]["note"] = result.details["note"] or ""
    return adata if copy else None


def _check_annotated(adata: Any) -> None:
    if not is_annotated(adata):
        raise TypeError(f"adata must be an AnnData, not a {type(adata).__name__}")


def _verdict(result: CommunityResult, options: dict[str, Any]) -> dict[str, Any]:
    """Only what an h5ad file can hold."""
    records = result.summary()
    return {
        "params": {
            name: own for name, own in options.items() if isinstance(own, str | Real)
        },
        "support": result.details["support"] or "",
        "reason": result.details["reason"] or "",
        **{
            name: np.array([own.get(name, np.nan) for own in records])
            for name in ("stability", "evidence")
        },
    }


def _graph_of_neighbours(adata: Any, neighbors_key: str, obsp: str | None) -> str:
    if obsp is not None:
        raise ValueError("obsp and neighbors_key both choose the graph; give one of them")
    if neighbors_key not in adata.uns:
        raise ValueError(
            f"uns has no {neighbors_key!r}; make it with "
            f"scanpy.pp.neighbors(adata, key_added={neighbors_key!r})"
        )
    return str(adata.uns[neighbors_key].get("connectivities_key", "connectivities"))


def _mask(adata: Any, mask_var: Any) -> Array:
    """(genes,) Mark those that are taken."""
    if mask_var is None:
        return np.ones(adata.n_vars, dtype=bool)
    if isinstance(mask_var, str):
        if mask_var not in adata.var:
            raise ValueError(f"mask_var names {mask_var!r}, and var has {list(adata.var)}")
        mask_var = adata.var[mask_var]
    mask = np.asarray(mask_var)
    if mask.dtype != bool or mask.shape != (adata.n_vars,):
        raise ValueError(
            f"mask_var must be True or False for each of {adata.n_vars:,} genes"
        )
    return mask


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
