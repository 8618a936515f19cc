"""What the command prints."""

import heapq
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from .._io.build import Edges
from .._model.constants import LEVEL
from .._result import SUPPORT_IN_WORDS, CommunityResult
from .._result.verdicts import with_flags

_COMMUNITIES_SHOWN, _MEMBERS_SHOWN, _STRETCHES_SHOWN = 12, 4, 20
_WIDTH = 88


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
    """The largest communities, with their leading nodes."""
    details = result.details
    if details["method"] == "assess":
        yield str(result)
        return
    count = sum(map(bool, result.communities))
    outside = len(result.background)
    is_of_table = details["method"] == "modules"
    if is_of_table:
        yield f"Found {count:,} module{'s' * (count != 1)}, {outside:,} variables in none"
    else:
        found = f"{count:,} {'community' if count == 1 else 'communities'}"
        yield f"{details['method']}: {found}, {outside:,} nodes in the background"
    if not count:
        facts = "numbers" if is_of_table else "counts, the direction and the weights"
        yield f"Are the {facts} above what you expect?"
        yield textwrap.fill(with_flags(details["reason"]), _WIDTH, break_on_hyphens=False)
    else:
        if support := details["support"]:
            yield textwrap.fill(f"Support: {support}. {SUPPORT_IN_WORDS[support]}", _WIDTH)
        yield from _table_of_communities(edges, result)
    if count and (vanished := details.get("vanished")):
        yield textwrap.fill(f"Vanished: {', '.join(map(str, vanished))}", _WIDTH)
    if note := details.get("note"):
        yield textwrap.fill(note, _WIDTH, break_on_hyphens=False)


def _table_of_communities(edges: Edges, result: CommunityResult) -> Iterator[str]:
    """Nodes lead by their degrees, and variables by their loadings."""
    names = edges.records.names
    if result.loadings is None:
        degree = np.bincount(edges.ends.ravel(), minlength=len(names)).tolist()
        rank = dict(zip(names, degree, strict=True))
        yield f"{'community':>10} {'size':>8}  best-connected nodes"
    else:
        rank = {name: abs(loading) for name, loading in result.loadings.items()}
        yield f"{'module':>10} {'size':>8}  highest loadings"

    def row(name: object, nodes: set[str]) -> str:
        best = heapq.nsmallest(_MEMBERS_SHOWN, nodes, key=lambda node: (-rank[node], node))
        leading = ", ".join([*map(printable, best), *["..."] * (len(nodes) > len(best))])
        return f"{name:>10} {len(nodes):>8,}  {leading}"

    records = result.summary()
    for record in records[:_COMMUNITIES_SHOWN]:
        notes = ", ".join(map(printable, _notes_on(record, result.details["support"])))
        label = record["community"]
        yield row(label, result.communities[label]) + (notes and f"  [{notes}]")
    if (n_more := len(records) - _COMMUNITIES_SHOWN) > 0:
        yield f"{'...':>10} {'':>8}  {n_more:,} more; -o writes all"
    hubs = result.hubs or set()
    for name, nodes in (("hubs", hubs), ("background", result.background - hubs)):
        if nodes:
            yield row(name, nodes)


def _notes_on(record: dict[str, Any], usual_support: str | None) -> list[str]:
    """A community's label, its telling features, its origin, and an unusual support."""
    notes = [record["label"]] if record.get("label") else []
    notes += record.get("features", [])
    earlier = record.get("previous", [record["community"]])
    if earlier != [record["community"]]:
        notes.append(f"from {' and '.join(map(str, earlier))}" if earlier else "new")
    if record.get("support", usual_support) != usual_support:
        notes.append(record["support"])
    return notes


def trait_table(result: CommunityResult) -> Iterator[str]:
    """The strongest of the associations with traits that pass."""
    if not (records := result.details.get("traits")):
        return
    passed = [record for record in records if record["q_value"] <= LEVEL]
    yield (
        f"Pairs of a module and a trait that pass at a false discovery rate of "
        f"{LEVEL:.0%}: {len(passed):,} of {len(records):,}"
    )
    if passed:
        yield f"{'module':>10} {'effect':>8} {'q-value':>9}  trait"
    for own in passed[:_COMMUNITIES_SHOWN]:
        trait = own["trait"] + (f" (highest in {own['highest']})" if own["highest"] else "")
        figures = f"{own['community']:>10} {own['effect']:>8.2f} {own['q_value']:>9.1e}"
        yield f"{figures}  {printable(trait)}"
    if (n_more := len(passed) - _COMMUNITIES_SHOWN) > 0:
        yield f"{'...':>10} {'':>18}  {n_more:,} more; JSON and the report have all"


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


def printable(name: str) -> str:
    """A name that cannot upset the terminal."""
    return name if name.isprintable() else repr(name)
