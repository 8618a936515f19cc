"""What the top of the page says."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..._result import SUPPORT_IN_WORDS, CommunityResult
from ..._result.verdicts import advice, count_of_verdicts, with_flags

_NO_REASON = (
    "No group of nodes holds together better than chance, or the shape of the data alone, "
    "would make it. tight_community_detection says which test failed, and what to try."
)
_METHODS = {"tcd": "TCD", "ccme": "CCME", "l0lap": "L0Lap"}


def verdict(result: CommunityResult | None, n: int) -> dict[str, str]:
    """What was found, how sure that is, and what else the reader should know."""
    if result is None:
        return {"found": _nothing(n, is_table=False), "sure": _NO_REASON, "note": ""}
    is_table = result.loadings is not None
    if not any(result.communities):
        found = _nothing(n, is_table)
        sure = result.details.get("reason") or _NO_REASON
        if (result._call or "").startswith("nx-tightcomm"):
            sure = with_flags(sure)
    elif result.details["method"] == "assess":
        found = count_of_verdicts(result._records)
        sure = " ".join(advice(result._records))
    else:
        found = _what_was_found(result, n, is_table)
        sure = " ".join(_how_sure(result, is_table))
    pooled = result.details.get("pooled", ())
    note = result.details.get("note") or ""
    if len(pooled) > 1:
        note += (
            f" The snapshots from {pooled[0]} to {pooled[-1]} have too few edges each, and "
            "were searched together."
        )
    return {"found": found, "sure": sure, "note": note.strip()}


def _nothing(n: int, is_table: bool) -> str:
    if is_table:
        return f"No modules: all {n:,} variables are background."
    return f"No communities: all {n:,} nodes are background."


def _what_was_found(result: CommunityResult, n: int, is_table: bool) -> str:
    one, many, nodes = ("community", "communities", "nodes")
    if is_table:
        one, many, nodes = ("module", "modules", "variables")
    sizes = [len(members) for members in result.communities if members]
    span = " to ".join(f"{size:,}" for size in sorted({min(sizes), max(sizes)}))
    n_outside = len(result.background)
    return (
        f"{_METHODS.get(result.details['method'], 'The search')} found {len(sizes):,} "
        f"{one if len(sizes) == 1 else many} of {span} {nodes}. The background, which "
        f"belongs to none, has {n_outside:,} of the {nodes} ({n_outside / n:.0%})."
    )


def _how_sure(result: CommunityResult, is_table: bool) -> Iterator[str]:
    details = result.details
    if support := details.get("support"):
        yield f"The support is {support}. {SUPPORT_IN_WORDS[support]}"
    if not details["refine"]:
        yield "This is the published algorithm, which can find communities in noise too."
    if not details.get("significant", True):
        yield "This level is finer than the evidence supports: take it as a suggestion."
    if details.get("stability") is not None:
        searched = "in parts of the graph, the communities"
        if is_table:
            searched = "among some of the variables, the modules"
        yield (
            f"Searched afresh {searched} came back with {details['stability']:.0%} of "
            "their members in common, on average."
        )
    if result.stability and details.get("default", True) and not is_table:
        share = np.mean(np.array(list(result.stability.values())) >= 0.9)
        yield (
            f"For {share:.0%} of the nodes, another seed would give nearly the same "
            "community"
            + ("." if share == 1 else "; for the others, its members may differ.")
        )
    if details["method"] == "l0lap" and details["refine"] and support != "none":
        yield "These are the finest groups that hold together better than chance."
    if details["method"] == "ccme":
        yield "Every member has passed a test of its own attachment."


def remark_on(result: CommunityResult) -> str:
    """A word on a level, for their list."""
    if result.details.get("default"):
        return "default"
    return "" if result.details.get("significant", True) else "a suggestion"


def changes(result: CommunityResult) -> dict[str, list[list[list[int]]]] | None:
    """Since ``previous``, by kind: each change's earlier ids, and its new ones."""
    if "vanished" not in result.details:
        return None
    sources = {record["community"]: record["previous"] for record in result.summary()}
    heirs: dict[int, list[int]] = defaultdict(list)
    for label, earlier in sources.items():
        for source in earlier:
            heirs[source].append(label)
    return {
        "Born": [[[], [label]] for label, earlier in sources.items() if not earlier],
        "Split": [[[source], own] for source, own in sorted(heirs.items()) if own[1:]],
        "Merged": [[earlier, [label]] for label, earlier in sources.items() if earlier[1:]],
        "Lost": [[[own], []] for own in result.details["vanished"] if own not in heirs],
    }
