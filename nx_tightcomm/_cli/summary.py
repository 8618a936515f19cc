"""What the command prints."""

import heapq
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from .._io.build import Edges
from .._result import SUPPORT_IN_WORDS, CommunityResult

_COMMUNITIES_SHOWN, _MEMBERS_SHOWN, _STRETCHES_SHOWN = 12, 4, 20


def what_was_read(path: Path, edges: Edges) -> Iterator[str]:
    """The graph, and the lines that are not in it."""
    records, n_edges = edges.records, len(edges.ends)
    kind = "directed" if edges.directed else "undirected"
    repeats = f" from {len(records.ends):,} records" if len(records.ends) != n_edges else ""
    weights = records.weight_name or "none"
    if records.weight_name is None and records.unused:
        weights += f" (--weight can choose: {', '.join(records.unused)})"
    form = ", ".join(filter(None, (records.format, records.encoding)))
    yield (
        f"Read {path} ({form}): {len(records.names):,} nodes, "
        f"{n_edges:,} {kind} edges{repeats}, weight column: {weights}"
    )
    if records.skipped:
        runs = groupby(enumerate(records.skipped), lambda pair: pair[1] - pair[0])
        lines = [[line for _, line in run] for _, run in runs]
        stretches = [f"{own[0]}-{own[-1]}" if own[1:] else str(own[0]) for own in lines]
        shown = ", ".join(
            stretches[:_STRETCHES_SHOWN] + ["..."] * (len(lines) > _STRETCHES_SHOWN)
        )
        count = len(records.skipped)
        what = "lines that are" if count > 1 else "line that is"
        yield f"Skipped {count:,} {what} no edge, such as comments and titles: {shown}"


def what_was_found(edges: Edges, result: CommunityResult) -> Iterator[str]:
    """The largest communities, with their best-connected nodes."""
    if result.details["method"] == "assess":
        yield str(result)
        return
    count, outside = sum(map(bool, result.communities)), len(result.background)
    found = f"{count:,} {'community' if count == 1 else 'communities'}"
    yield f"{result.details['method']}: {found}, {outside:,} nodes in the background"
    if not count:
        yield "Are the counts, the direction and the weights above what you expect?"
        yield textwrap.fill(
            _with_flags(result.details["reason"]), 88, break_on_hyphens=False
        )
        return
    if support := result.details["support"]:
        yield textwrap.fill(f"Support: {support}. {SUPPORT_IN_WORDS[support]}", 88)
    names = edges.records.names
    degree = dict(
        zip(
            names,
            np.bincount(edges.ends.ravel(), minlength=len(names)).tolist(),
            strict=True,
        )
    )

    def best_connected(nodes: set[str]) -> str:
        best = heapq.nsmallest(
            _MEMBERS_SHOWN, nodes, key=lambda node: (-degree[node], node)
        )
        return ", ".join([*map(_printable, best), *["..."] * (len(nodes) > len(best))])

    yield f"{'community':>10} {'size':>8}  best-connected nodes"
    for record in result.summary()[:_COMMUNITIES_SHOWN]:
        members, notes = result.communities[record["community"]], record.get("features", [])
        notes = [record["label"], *notes] if record.get("label") else notes
        if (earlier := record.get("previous", [record["community"]])) != [
            record["community"]
        ]:
            notes = [
                *notes,
                f"from {' and '.join(map(str, earlier))}" if earlier else "new",
            ]
        telling = ", ".join(map(_printable, notes))
        yield f"{record['community']:>10} {len(members):>8,}  {best_connected(members)}" + (
            telling and f"  [{telling}]"
        )
    if count > _COMMUNITIES_SHOWN:
        yield f"{'...':>10} {'':>8}  {count - _COMMUNITIES_SHOWN:,} more; -o writes all"
    hubs = result.hubs or set()
    for name, nodes in (("hubs", hubs), ("background", result.background - hubs)):
        if nodes:
            yield f"{name:>10} {len(nodes):>8,}  {best_connected(nodes)}"
    if vanished := result.details.get("vanished"):
        yield textwrap.fill(f"Vanished: {', '.join(map(str, vanished))}", 88)
    if note := result.details.get("note"):
        yield textwrap.fill(note, 88)


def level_table(levels: Sequence[CommunityResult]) -> Iterator[str]:
    """A line for each level."""
    if levels:
        yield f"{'level':>10} {'communities':>12} {'background':>11} {'stability':>10}"
    for number, level in enumerate(levels):
        details = level.details
        note = "  default" * details["default"] + "  finer than the evidence" * (
            not details["significant"]
        )
        yield (
            f"{number:>10} {len(level.communities):>12,} {len(level.background):>11,} "
            f"{details['stability']:>10.2f}{note}"
        )


def _with_flags(advice: str) -> str:
    """The advice of a function, for the command."""
    advice = advice.replace("TCD with null_model", "--method tcd null_model")
    return advice.replace("null_model=None", "--null-model none")


def _printable(name: str) -> str:
    return name if name.isprintable() else repr(name)
