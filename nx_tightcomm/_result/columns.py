"""A result as a table, with a row for each node."""

from collections.abc import Sequence
from typing import Any


def columns_of(result: Any, levels: Sequence[Any] = ()) -> dict[str, list[Any]]:
    """In the order in which releases have added them. A stored result may lack some."""
    keys = [key for key in next(iter(result.values()), ()) if key != "label"]
    columns = {key: [values[key] for values in result.values()] for key in keys}
    columns["memberships"] = [
        " ".join(map(str, ids)) for ids in result.memberships.values()
    ]
    if result.confidence is not None:
        columns["confidence"] = list(result.confidence.values())
    for number, level in enumerate(levels):
        columns[f"level_{number}"] = [values["community"] for values in level.values()]
    if result.stability is not None:
        columns["stability"] = list(result.stability.values())
    if result.hubs is not None:
        columns["hub"] = [node in result.hubs for node in result]
    if result.nearest is not None:
        columns["nearest"] = [
            result.nearest.get(node, own["community"]) for node, own in result.items()
        ]
    if result.cores is not None:
        cores = set().union(*result.cores)
        columns["core"] = [node in cores for node in result]
    if any("label" in values for values in result.values()):
        columns["label"] = [values["label"] for values in result.values()]
    if "vanished" in result.details:  # so that the next run gives out no id again
        columns["next_id"] = [len(result.communities)] * len(result)
    if result.details["method"] == "assess":
        record_of = {record["community"]: record for record in result.summary()}
        for key in ("label", "support"):
            columns[key] = [
                record_of.get(label, {}).get(key) for label in columns["community"]
            ]
    if result.loadings is not None:
        columns["loading"] = list(result.loadings.values())
    return columns
