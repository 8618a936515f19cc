"""One page to explore a result in, which needs no network and no server."""

import base64
import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from ..._io.writer import whole_or_nothing
from ..._result import CommunityResult
from .content import content
from .series import content_of_series

_SCRIPTS = (
    *("parts", "table", "data", "words", "address"),
    *("map", "paint", "scene"),
    *("list", "community", "node", "reasons", "search", "save"),
    *("alluvial", "series", "modules", "layers", "signs"),
    "page",
)


def write_report(
    G: Any,
    result: CommunityResult | Sequence[CommunityResult] | Mapping[Any, CommunityResult],
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    traits: Any = None,
) -> None:
    """Write an HTML file with a map of the communities, their members, and a search.

    A series, signs, layers and the modules of a table each add a view of their own.

    Parameters
    ----------
    G : graph, table, layers or snapshots
        What the result is of, as it was given to the method.
    result : CommunityResult, list of them, or CommunitySeries
        A list is from :func:`~nx_tightcomm.community_levels`, and a series from
        :func:`~nx_tightcomm.temporal_communities`.
    path : str or path
        Written whole or not at all.
    title : str, optional
        By default it names the graph, or gives its size.
    traits : data frame, optional
        For modules: the traits of the samples, as for
        :func:`~nx_tightcomm.enrichment.associate`.

    Examples
    --------
    >>> from nx_tightcomm.drawing import write_report
    >>> G = nx.les_miserables_graph()
    >>> write_report(G, nx.community.tight_community_detection(G, seed=0), "report.html")
    """
    given = [result] if isinstance(result, CommunityResult) else result
    results = list(given.values() if isinstance(given, Mapping) else given)
    if not all(isinstance(own, CommunityResult) for own in results):
        raise TypeError("result must be a CommunityResult, a list of them, or a series")
    if traits is not None and not (results and results[0].loadings is not None):
        raise ValueError("traits are for the modules of a table, and this result has none")
    if not Path(path).absolute().parent.is_dir():
        raise FileNotFoundError(f"{Path(path).parent} is not a folder")
    if isinstance(given, Mapping):
        shown = content_of_series(G, given, title)
    else:
        shown = content(G, results, title, traits)
    with whole_or_nothing(Path(path)) as draft:
        draft.write_text(_page(shown), encoding="utf-8", newline="")


def _page(shown: dict[str, Any]) -> str:
    def text_of(name: str) -> str:
        return files(__name__).joinpath(name).read_text(encoding="utf-8")

    script = "\n".join(text_of(f"script/{name}.js") for name in _SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # With < escaped, no name can end the element that the data stands in.
    data = json.dumps(shown, separators=(",", ":")).replace("<", "\\u003c")
    return Template(text_of("page.html")).substitute(
        style=text_of("page.css"), script=script, digest=digest, data=data
    )
