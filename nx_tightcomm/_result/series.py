"""The results of a series of snapshots."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from .._checks.extras import require
from .._compute.types import BACKGROUND
from .numbering import CONTINUES
from .result import CommunityResult


class CommunitySeries(dict[Any, CommunityResult]):
    """A dictionary from each snapshot's name to its result, in order of time.

    Examples
    --------
    >>> from nx_tightcomm import temporal_communities
    >>> years = {2025: nx.caveman_graph(3, 8), 2026: nx.caveman_graph(4, 8)}
    >>> temporal_communities(years, seed=0).events()
    [{'snapshot': 2026, 'event': 'birth', 'before': [], 'after': [3]}]
    """

    _layer: Any = None
    _every: Any = None
    """How one graph or table was divided into the snapshots."""

    def events(self) -> list[dict[str, Any]]:
        """What happens to the communities, in order of time.

        A record has the ``snapshot`` that first shows it, the ``event``, and the ids
        ``before`` and ``after``. An event is a "birth", a "death", a "split" or a "merge".
        A community that is only away for a time has an "absence", and then a "return". Two
        communities are related if they share half of the smaller.
        """
        alive = [{own["community"] for own in result.summary()} for result in self.values()]
        first: dict[int, int] = {}
        last: dict[int, int] = {}
        for place, ids in enumerate(alive):
            for own in ids:
                first.setdefault(own, place)
                last[own] = place

        records = []
        for place, (name, flow) in enumerate(
            zip(list(self)[1:], flows(self), strict=True), 1
        ):
            heirs, sources = _relatives(flow)
            events = [("merge", own, [heir]) for heir, own in sources.items() if own[1:]]
            events += [("split", [source], own) for source, own in heirs.items() if own[1:]]
            for own in sorted(alive[place - 1] - alive[place] - heirs.keys()):
                events.append(("death" if last[own] < place else "absence", [own], []))
            for own in sorted(alive[place] - alive[place - 1] - sources.keys()):
                events.append(("birth" if first[own] == place else "return", [], [own]))
            records += [
                {"snapshot": name, "event": event, "before": before, "after": after}
                for event, before, after in events
            ]
        return records

    @property
    def flexibility(self) -> dict[Any, float]:
        """For each node, the share of its steps at which it changed its community.

        A step leads from one snapshot that has the node to the next that has it. To enter
        or leave the background is a change. A node without any step has 0.
        """
        histories = defaultdict(list)
        for result in self.values():
            for node, own in result.items():
                histories[node].append(own["community"])
        return {
            node: sum(a != b for a, b in pairwise(ids)) / max(len(ids) - 1, 1)
            for node, ids in histories.items()
        }

    def to_pandas(self, full: bool = False) -> Any:
        """A ``pandas.DataFrame`` with a row for each node and snapshot.

        Its columns are ``node``, ``snapshot``, and those of ``CommunityResult.to_pandas``.
        """
        pandas = require("pandas", "pandas")
        frames = [result.to_pandas(full).reset_index() for result in self.values()]
        frame = pandas.concat(
            [own for own in frames if len(own)] or frames, ignore_index=True
        )
        frame.insert(1, "snapshot", [name for name, result in self.items() for _ in result])
        return frame


def flows(series: Any) -> Iterator[Counter[tuple[int, int]]]:
    """For each step, how many nodes go from one id, or the background, to another."""
    for before, after in pairwise(series.values()):
        yield Counter(
            (own["community"], after[node]["community"])
            for node, own in before.items()
            if node in after
        )


def _relatives(
    flow: Counter[tuple[int, int]],
) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """The heirs of the earlier communities, and the sources of the later ones."""
    leaving: Counter[int] = Counter()
    arriving: Counter[int] = Counter()
    for (source, heir), count in flow.items():
        leaving[source] += count
        arriving[heir] += count
    heirs = defaultdict(list)
    sources = defaultdict(list)
    for (source, heir), count in sorted(flow.items()):
        is_much = count >= CONTINUES * min(leaving[source], arriving[heir])
        if BACKGROUND not in (source, heir) and is_much:
            heirs[source].append(heir)
            sources[heir].append(source)
    return heirs, sources


CommunitySeries.__module__ = "nx_tightcomm"  # so that pickles name no module that may move
