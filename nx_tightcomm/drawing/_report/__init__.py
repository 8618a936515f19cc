"""One page to explore a result in, which needs no network and no server."""

import base64
import hashlib
import json
import os
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from ..._io.writer import whole_or_nothing
from ..._result import CommunityResult
from .content import content


def write_report(
    G: Any,
    result: CommunityResult | Sequence[CommunityResult],
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
) -> None:
    """Write an HTML file with a map of the communities, their members, and a search.

    Parameters
    ----------
    G : graph
        The one that the result is of.
    result : CommunityResult, or the list that :func:`community_levels` returns
    path : str or path
        Written whole or not at all.
    title : str, optional
        By default it names the graph, or gives its size.

    Examples
    --------
    >>> from nx_tightcomm.drawing import write_report
    >>> G = nx.les_miserables_graph()
    >>> write_report(G, nx.community.tight_community_detection(G, seed=0), "report.html")
    """
    levels = [result] if isinstance(result, CommunityResult) else list(result)
    if not all(isinstance(level, CommunityResult) for level in levels):
        raise TypeError("result must be a CommunityResult, or a list of them")
    if not Path(path).absolute().parent.is_dir():
        raise FileNotFoundError(f"{Path(path).parent} is not a folder")
    page, style, *scripts = (
        files(__name__).joinpath(name).read_text(encoding="utf-8")
        for name in ("page.html", "page.css", "map.js", "parts.js", "save.js", "page.js")
    )
    script = "\n".join(scripts)
    # With < escaped, no name can end the element that the data stands in.
    data = json.dumps(content(G, levels, title), separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    text = Template(page).substitute(style=style, script=script, digest=digest, data=data)
    with whole_or_nothing(Path(path)) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
