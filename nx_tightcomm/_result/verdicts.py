"""The verdicts on given groups, in words."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any

from .._model.constants import LEVEL, RECOVERED

Record = dict[str, Any]

_ROWS_SHOWN = 30
_NAMES_SHOWN = 12
_WIDTH = 88


def count_of_verdicts(records: list[Record]) -> str:
    """How many groups have each support."""
    count = Counter(record["support"] for record in records)
    return (
        f"Of {len(records):,} given groups, {count['clear']:,} have clear support, "
        f"{count['weak']:,} weak, and {count['none']:,} none."
    )


def advice(records: list[Record]) -> Iterator[str]:
    """Which groups to trust, which to divide or merge, and which to disregard."""
    # To merge with a group that chance could give would gain nothing.
    name_of = {own["community"]: _name(own) for own in records if own["support"] != "none"}
    headings = {
        "clear": "Trust these",
        "several": "These hold several clear communities; consider dividing them",
        "small": "These are found again in subsamples, but are too small to prove more",
        "weak": "These beat chance, but their borders are unsure; consider merging them",
        "unsure": "These beat chance, but their borders are unsure",
        "none": "Chance could give these",
    }
    names: dict[str, list[str]] = {verdict: [] for verdict in headings}
    for record in records:
        name = _name(record)
        verdict = record["support"]
        if verdict != "none" and record.get("parts", 1) > 1:
            verdict = "several"
            name += f" (into {record['parts']})"
        elif verdict == "weak" and _lacks_only_evidence(record):
            verdict = "small"
        elif verdict == "weak" and record["closest"] in name_of:
            name += f" (with {name_of[record['closest']]})"
        elif verdict == "weak":
            verdict = "unsure"
        names[verdict].append(name)
    for verdict, heading in headings.items():
        if listed := names[verdict]:
            more = len(listed) - _NAMES_SHOWN
            ending = f", and {more:,} more." if more > 0 else "."
            yield f"{heading}: {', '.join(listed[:_NAMES_SHOWN])}{ending}"


def printed_verdicts(records: list[Record], note: str | None) -> str:
    """A table of the groups, and the advice."""
    name_of = {record["community"]: _name(record) for record in records}
    shown = records[:_ROWS_SHOWN]
    columns = {
        "group": [_name(own) for own in shown],
        "size": [f"{own['size']:,}" for own in shown],
        "evidence": [f"{own['evidence']:,.1f}" for own in shown],
        "stability": [f"{own['stability']:.2f}" for own in shown],
    }
    if "q_value" in records[0]:
        columns["q-value"] = [f"{own['q_value']:.2g}" for own in shown]
    columns["support"] = [own["support"] for own in shown]
    columns["closest"] = [name_of.get(own["closest"], "-") for own in shown]

    padded = []
    for title, cells in columns.items():
        width = max(map(len, [title, *cells]))
        padded.append([cell.rjust(width) for cell in [title, *cells]])
    lines = [count_of_verdicts(records)]
    lines += ["  ".join(row) for row in zip(*padded, strict=True)]
    if len(records) > len(shown):
        lines.append(f"... and {len(records) - len(shown):,} more")
    lines += [textwrap.fill(sentence, _WIDTH) for sentence in advice(records)]
    lines += textwrap.wrap(note or "", _WIDTH, break_on_hyphens=False)
    return "\n".join(lines)


def _lacks_only_evidence(record: Record) -> bool:
    """Whether a weak group is stable. One with a q-value has passed its test, so is not."""
    lacks_evidence = "q_value" not in record and record["evidence"] <= -math.log(LEVEL)
    return lacks_evidence and record["stability"] >= RECOVERED


def _name(record: Record) -> str:
    name = str(record["label"])
    return name if name.isprintable() else repr(name)


def with_flags(advice: str) -> str:
    """The advice of a function, for the command."""
    advice = advice.replace("TCD with null_model", "--method tcd null_model")
    return advice.replace("null_model=None", "--null-model none")
