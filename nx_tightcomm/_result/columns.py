"""A result as a table, with a row for each node."""

from collections.abc import Mapping, Sequence
from typing import Any


def columns_of(result: Any, levels: Sequence[Any] = ()) -> dict[str, Sequence[Any]]:
    """The nodes' columns, in order of release. A stored result may lack some."""
    keys = [key for key in next(iter(result.values()), ()) if key != "label"]
    columns: dict[str, Sequence[Any]] = {
        key: [values[key] for values in result.values()] for key in keys
    }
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
    if (is_right := result._arrays.get("is_right")) is not None:
        columns["side"] = ["right" if own else "left" for own in is_right]
    return columns


def columns_through_time(
    results: Mapping[Any, Any],
) -> tuple[list[Any], dict[str, Sequence[Any]]]:
    """A row for each node and snapshot: the nodes, and the columns."""
    tables = {name: columns_of(result) for name, result in results.items() if result}
    keys = [
        key
        for key in next(iter(tables.values()), ())
        if all(key in own for own in tables.values())
    ]
    columns: dict[str, Sequence[Any]] = {
        key: [cell for own in tables.values() for cell in own[key]] for key in keys
    }
    columns["snapshot"] = [name for name, result in results.items() for _ in result]
    return [node for result in results.values() for node in result], columns
