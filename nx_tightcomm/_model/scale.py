"""Choosing the scale, branch by branch: which rung divides each region, if any does."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from .._compute.runtime import Runtime
from .._compute.types import Array
from . import constants
from .borders import Borders
from .evidence import Division
from .options import Options
from .partitions import intersect
from .stability import Rerun, Reruns, agreement
from .survey import Survey

T = TypeVar("T")


class Offers:
    """The divisions that the rungs offer to some regions. Tables are rungs by regions."""

    def __init__(self, survey: Survey, n_rungs: int, regions: Array, run: Runtime) -> None:
        self._survey, self._run, self.regions = survey, run, regions
        self.labels, self.divisions, evidence = zip(
            *self._each(self._divide, range(n_rungs)), strict=True
        )
        self.evidence = np.array(evidence)
        degree = survey.network.degree
        size, volume, squares = (np.bincount(regions, w) for w in (None, degree, degree**2))
        self.evenness = volume**2 / (size * squares)
        """Of the degrees: near 1 among points and their neighbours, and low among hubs."""
        self._agreements: list[Array] = []

    def borders(self, wanted: Array) -> tuple[Array, Array]:
        """Where they are wanted: the stability that geometry explains, and whether the
        edges between the blocks are independent.
        """

        def measure(rung: int) -> Borders:
            return Borders.of(
                self._survey.network, self.labels[rung], self.regions, self.regions
            )

        overlap, independent = np.zeros(wanted.shape), np.zeros_like(wanted)
        rungs = np.flatnonzero(wanted.any(axis=1))
        for rung, borders in zip(rungs, self._each(measure, rungs), strict=True):
            overlap[rung], independent[rung] = (
                borders.overlap,
                borders.excess <= constants.UNLIKELY,
            )
        return constants.GEOMETRY * self.evenness * overlap, independent

    def stability(self, wanted: Array) -> tuple[Array, Array]:
        """The mean agreement with the reruns where it is wanted, and its variance."""

        def compare(rerun: Rerun) -> Array:
            table = np.zeros(wanted.shape)
            for rung in np.flatnonzero(wanted.any(axis=1)).tolist():
                nested = self.labels[rung], self.regions, self.divisions[rung].region
                table[rung] = agreement(rerun, rung, *nested)
            return table

        new = self._survey.reruns.runs[len(self._agreements) :]
        self._agreements += self._run.here(compare, new, self._survey.counts.nnz)
        return np.mean(self._agreements, axis=0), np.var(self._agreements, axis=0)

    def score(self, merit: Array, trust: Array, options: Options) -> Array:
        """0 unless a division survives. Even degrees leave more of it to geometry."""
        survives = (trust >= constants.SURVIVAL * (1 + self.evenness) / 2) & (merit > 0)
        return survives * merit * (1 if options.finest else trust)

    def divided(self, choice: Array) -> Array:
        """The labels in which each region has its chosen rung, or stays whole for -1."""
        own, chosen = np.zeros_like(self.regions), choice[self.regions]
        for rung in np.unique(choice[choice >= 0]):
            own = np.where(chosen == rung, self.labels[rung], own)
        return intersect(self.regions, own)

    def _divide(self, rung: int) -> tuple[Array, Division, Array]:
        labels = self._survey.rungs[rung]
        if self.regions.any():
            labels = intersect(self.regions, labels)
        division = Division.of(self._survey.network, labels, self.regions)
        return labels, division, _evidence(division)

    def _each(self, task: Callable[[int], T], rungs: Iterable[int]) -> list[T]:
        """``task(rung)``, once for rungs that are the same."""
        keys = {rung: id(self._survey.rungs[rung]) for rung in rungs}
        distinct = {key: rung for rung, key in keys.items()}
        results = self._run.here(task, distinct.values(), self._survey.counts.nnz)
        done = dict(zip(distinct, results, strict=True))
        return [done[key] for key in keys.values()]


def surviving_rung(
    top: Offers, reruns: Reruns, options: Options, alone: bool, run: Runtime
) -> int:
    """The best rung of those that survive subsampling, or -1.

    Evidence favours fine rungs and modularity coarse ones; the best rung has the highest
    product of the two and its stability beyond geometry's. Reruns go on while an error of
    the usual size could change the choice, until that error is half the tolerance.
    So a coarser rung as close as that is preferred, unless the best is found every time.
    """
    evidence, n = top.evidence, len(top.regions)
    modularity = np.array([division.modularity for division in top.divisions])
    merit = evidence if options.finest else evidence * modularity.clip(1e-9)
    geometry, _ = top.borders(evidence > 0)
    # Separate clouds are stable as they are, so their patches get no benefit of doubt.
    doubt = 0 if alone else geometry + np.minimum(geometry, 2 / np.sqrt(n))

    def choose(trust: Array) -> int:
        # Fragments are stable in any sparse graph, so the finer rungs prove nothing.
        if not top.score(merit, trust - doubt, options)[evidence.argmax() :].any():
            return -1
        score = top.score(merit, trust, options)
        lapses = np.clip(1 - stability[score.argmax(), 0], 0, options.tolerance / 2)
        close = score >= score.max() * (1 if options.finest else 1 - lapses)
        return int(np.flatnonzero(close)[-1])

    while True:
        stability, variance = top.stability(evidence > 0)
        choice = choose(stability - geometry)
        # A few reruns of a small graph can agree by luck, hence the second term.
        error = np.sqrt((variance + 2 / n) / len(reruns.runs))
        chosen = (evidence == evidence[choice]) & (choice >= 0)
        rival = choose(stability - geometry + np.where(chosen, -error, error))
        enough = max(options.tolerance / 2, 3 / n)  # one node changes so much
        settled = rival == choice or error[max(choice, rival)] <= enough
        if settled or not reruns.add(run):
            return choice


def subdivide(survey: Survey, rung: int, options: Options, run: Runtime) -> Array:
    """Divide the blocks of a rung by finer rungs, and their parts again, while it pays.

    A block is judged by its own edges, so the size of the rest of the graph has no say.
    """
    labels = survey.rungs[rung]
    while rung > 0:
        offers = Offers(survey, rung, labels, run)
        n_edges = offers.divisions[0].by_region(offers.divisions[0].volume) / 2
        least = 0 if options.finest else constants.WORTH * n_edges
        stability, _ = offers.stability(offers.evidence > least)
        geometry, independent = offers.borders(offers.evidence > least)
        trust = stability - geometry
        if options.finest:
            trust[independent] = 1
        else:
            trust[stability < 1 - options.tolerance * (1 + independent)] = 0
        score = offers.score(offers.evidence, trust, options)
        choice = np.where(score.max(axis=0) > least, score.argmax(axis=0), -1)
        labels, rung = offers.divided(choice), int(choice.max())
    return labels


def _evidence(division: Division) -> Array:
    """0 where a region stays whole, or nearly so."""
    most = constants.MOST * division.by_region(division.volume)[division.region]
    nearly_whole = (division.share > constants.MOST) | (division.volume > most)
    return np.where(division.by_region(nearly_whole), 0, division.of_regions())
