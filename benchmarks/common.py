"""Repeated draws, scores and tables."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from scipy import sparse
from scipy.special import entr
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score

import nx_tightcomm

from .datasets import UNKNOWN

METHODS: dict[str, Callable[..., nx_tightcomm.CommunityResult]] = {
    "TCD": nx_tightcomm.tight_community_detection,
    "CCME": nx_tightcomm.ccme_communities,
    "L0Lap": nx_tightcomm.l0lap_communities,
}
QUICK = partial(nx_tightcomm.tight_community_detection, quick=True)
FIRST_SEED = 1000  # tune on others


@dataclass(frozen=True)
class Plan:
    """What the caller asked for."""

    data: Path | None
    draws: int

    def mean(
        self, measure: Callable[[int], Sequence[float]], most: int | None = None
    ) -> np.ndarray:
        """The mean of the measures over seeds, each seed in a process of its own."""
        seeds = range(FIRST_SEED, FIRST_SEED + min(self.draws, most or self.draws))
        return np.mean(joblib.Parallel(-1)(map(joblib.delayed(measure), seeds)), axis=0)


def labels_of(result: nx_tightcomm.CommunityResult) -> np.ndarray:
    """Each node's community, in the graph's order."""
    return np.array([values["community"] for values in result.values()])


def ami(truth: np.ndarray, labels: np.ndarray) -> float:
    """On the nodes whose truth is known, with the background as one class."""
    return adjusted_mutual_info_score(truth[truth != UNKNOWN], labels[truth != UNKNOWN])


def kept_background(truth: np.ndarray, labels: np.ndarray) -> float:
    """The share of the true background that stays there.

    AMI takes a background that has become one large community for a success.
    """
    return float(np.mean(labels[truth == -1] == -1))


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table, each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def cells(values: np.ndarray, *formats: str) -> list[str]:
    """One cell for each row of the values, its numbers between slashes."""
    return [
        " / ".join(map(format, row, formats)) for row in values.reshape(-1, len(formats))
    ]


def cover_nmi(truth: list[set[int]], found: list[set[int]], n: int) -> float:
    """McDaid, Greene and Hurley's overlapping NMI, over the larger entropy."""
    if not any(found):
        return 0.0
    both = np.array([[len(a & b) for b in found if b] for a in truth]) / n
    ours, theirs = (
        np.array([len(own) for own in sets if own]) / n for sets in (truth, found)
    )
    cells = both, 1 - ours[:, None] - theirs + both, ours[:, None] - both, theirs - both
    terms = [entr(cell.clip(0)) for cell in cells]
    joint = np.where(terms[0] + terms[1] >= terms[2] + terms[3], sum(terms), np.inf)
    first, second = (entr(share) + entr(1 - share) for share in (ours, theirs))
    left = np.minimum((joint - second).min(axis=1), first).sum()
    left += np.minimum((joint - first[:, None]).min(axis=0), second).sum()
    return (first.sum() + second.sum() - left) / 2 / max(first.sum(), second.sum())


def reordered_run(
    method: Callable[..., Any], matrix: sparse.csr_array, seed: int
) -> tuple[np.ndarray, np.ndarray | None]:
    """The labels, and any stability, of a run with the nodes in the seed's own order."""
    order = np.random.default_rng(seed).permutation(matrix.shape[0])
    found, back = method(matrix[order][:, order], seed=seed, n_jobs=1), np.argsort(order)
    if isinstance(found, np.ndarray):
        return found[back], None
    return labels_of(found)[back], found.stability and np.array(
        [*found.stability.values()]
    )[back]


def agreement(runs: Sequence[np.ndarray], linked: np.ndarray) -> float:
    """The mean adjusted Rand index between runs, over the linked nodes.

    Two nodes of the background are not together, so each counts as a class of its own.
    An empty answer agrees with nothing.
    """
    scores = []
    for first, second in combinations((labels[linked] for labels in runs), 2):
        if first.max() < 0 or second.max() < 0:
            scores.append(0.0)
        else:
            scores.append(adjusted_rand_score(_each_alone(first), _each_alone(second)))
    return float(np.mean(scores))


def _each_alone(labels: np.ndarray) -> np.ndarray:
    """The labels, with a new one for each node of the background."""
    return np.where(labels < 0, labels.max() + 1 + np.arange(len(labels)), labels)
