"""What the top of the page says."""

from collections import defaultdict

import numpy as np

from ..._result import SUPPORT_IN_WORDS, CommunityResult
from ..._result.verdicts import advice, count_of_verdicts, with_flags

_NO_REASON = (
    "No group of nodes holds together better than chance, or the shape of the data alone, "
    "would make it. tight_community_detection says which test failed, and what to try."
)
_METHODS = {"tcd": "TCD", "ccme": "CCME", "l0lap": "L0Lap"}


def verdict(result: CommunityResult | None, n: int) -> dict[str, str]:
    """What was found, and how sure that is."""
    if result is None or not any(result.communities):
        reason = _NO_REASON
        if result is not None:
            reason = result.details.get("reason") or reason
            is_of_the_command = (result._call or "").startswith("nx-tightcomm")
            reason = with_flags(reason) if is_of_the_command else reason
        return {"found": f"No communities: all {n:,} nodes are background.", "sure": reason}
    if result.details["method"] == "assess":
        records = result.summary()
        return {"found": count_of_verdicts(records), "sure": " ".join(advice(records))}
    sizes = [len(members) for members in result.communities if members]
    count, outside, details = len(sizes), len(result.background), result.details
    sizes = sorted({min(sizes), max(sizes)})
    found = (
        f"{_METHODS.get(details['method'], 'The search')} found {count:,} "
        f"{'community' if count == 1 else 'communities'} "
        f"of {' to '.join(f'{size:,}' for size in sizes)} nodes. The background, which "
        f"belongs to none, has {outside:,} of the nodes ({outside / n:.0%})."
    )
    sure = []
    if support := details.get("support"):
        sure.append(f"The support is {support}. {SUPPORT_IN_WORDS[support]}")
    if not details["refine"]:
        sure.append(
            "This is the published algorithm, which can find communities in noise too."
        )
    if not details.get("significant", True):
        sure.append(
            "This level is finer than the evidence supports: take it as a suggestion."
        )
    if "stability" in details:
        sure.append(
            "Searched afresh in parts of the graph, the communities came back with "
            f"{details['stability']:.0%} of their members in common, on average."
        )
    if result.stability and details.get("default", True):
        share = np.mean(np.array(list(result.stability.values())) >= 0.9)
        sure.append(
            f"For {share:.0%} of the nodes, another seed would give nearly the same "
            "community; for the others, some of its members may differ."
        )
    if details["method"] == "l0lap" and details["refine"] and support != "none":
        sure.append("These are the finest groups that hold together better than chance.")
    if details["method"] == "ccme":
        sure.append("Every member has passed a test of its own attachment.")
    sure.append(details.get("note") or "")
    return {"found": found, "sure": " ".join(sure).strip()}


def note_of(result: CommunityResult) -> str:
    """A word on a level, for their list."""
    unproven = not result.details.get("significant", True)
    return "default" if result.details.get("default") else "unproven" * unproven


def changes(result: CommunityResult) -> dict[str, list[list[int]]]:
    """Since ``previous``, by kind: each change's earlier ids, a -1, and its new ids."""
    if "vanished" not in result.details:
        return {}
    sources = {record["community"]: record["previous"] for record in result.summary()}
    heirs: dict[int, list[int]] = defaultdict(list)
    for label, earlier in sources.items():
        for source in earlier:
            heirs[source].append(label)
    return {
        "Born": [[-1, label] for label, earlier in sources.items() if not earlier],
        "Split": [[source, -1, *own] for source, own in sorted(heirs.items()) if own[1:]],
        "Merged": [
            [*earlier, -1, label] for label, earlier in sources.items() if earlier[1:]
        ],
        "Lost": [
            [source, -1] for source in result.details["vanished"] if source not in heirs
        ],
    }
