"""Choosing the scale, branch by branch: which rung divides each region, if any does."""

from collections.abc import Callable

import numpy as np

from .._compute.runtime import Runtime
from .._compute.types import Array
from . import constants
from .evidence import Division
from .options import Options
from .partitions import intersect
from .stability import Reruns, agreement
from .survey import Survey


class Offers:
    """The divisions that the rungs offer to some regions. Tables are rungs by regions."""

    def __init__(self, survey: Survey, n_rungs: int, regions: Array, run: Runtime) -> None:
        def divide(rung: Array) -> tuple[Array, Division]:
            labels = intersect(regions, rung)
            return labels, Division.of(survey.network, labels, regions)

        rungs = survey.rungs[:n_rungs]
        distinct = {id(rung): rung for rung in rungs}
        results = run.here(divide, distinct.values(), survey.counts.nnz)
        done = dict(zip(distinct, results, strict=True))
        self.labels, self.divisions = zip(*(done[id(rung)] for rung in rungs), strict=True)
        self.regions = regions
        self.evidence = self.table(_evidence)
        self.geometry = constants.GEOMETRY * self.table(lambda d: d.overlap(d.region))
        self._agreements: list[Array] = []

    def table(self, row: Callable[[Division], Array]) -> Array:
        """A figure for each rung and region."""
        return np.array([row(division) for division in self.divisions])

    def stability(self, reruns: Reruns, wanted: Array) -> tuple[Array, Array]:
        """The mean agreement with the reruns where it is wanted, and its variance."""
        for rerun in reruns.runs[len(self._agreements) :]:
            table = np.zeros(self.evidence.shape)
            for rung in np.flatnonzero(wanted.any(axis=1)):
                table[rung] = agreement(rerun, rung, self.labels[rung], self.regions)
            self._agreements.append(table)
        return np.mean(self._agreements, axis=0), np.var(self._agreements, axis=0)

    def divided(self, choice: Array) -> Array:
        """The labels in which each region has its chosen rung, or stays whole for -1."""
        own, chosen = np.zeros_like(self.regions), choice[self.regions]
        for rung in np.unique(choice[choice >= 0]):
            own = np.where(chosen == rung, self.labels[rung], own)
        return intersect(self.regions, own)


def surviving_rung(
    top: Offers, reruns: Reruns, options: Options, alone: bool, run: Runtime
) -> int:
    """The best rung of those that survive subsampling, or -1.

    Evidence favours fine rungs and modularity coarse ones; the best rung has the highest
    product of the two and its stability beyond geometry's. Reruns go on while an error of
    the usual size could change the choice, until that error is half the tolerance.
    """
    evidence, n, choice = top.evidence, len(top.regions), -1
    merit = evidence if options.finest else evidence * top.table(_modularity).clip(1e-9)
    # Separate clouds are stable as they are, so their patches get no benefit of doubt.
    doubt = 0 if alone else top.geometry + n**-0.5

    def choose(trust: Array) -> int:
        # Fragments are stable in any sparse graph, so the finer rungs prove nothing.
        if not _score(merit, trust - doubt, options)[evidence.argmax() :].any():
            return -1
        return int(_score(merit, trust, options).argmax())

    while reruns.add(run):
        stability, variance = top.stability(reruns, evidence > 0)
        choice = choose(stability - top.geometry)
        # A few reruns of a small graph can agree by luck, hence the second term.
        error = np.sqrt((variance + 2 / n) / len(reruns.runs))
        chosen = (evidence == evidence[choice]) & (choice >= 0)
        rival = choose(stability - top.geometry + np.where(chosen, -error, error))
        if rival == choice or error[max(choice, rival)] <= options.tolerance / 2:
            break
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
        stability, _ = offers.stability(survey.reruns, offers.evidence > least)
        trust = stability - offers.geometry
        if options.finest:
            trust[offers.table(Division.independent)] = 1
        else:
            trust[stability < 1 - options.tolerance] = 0
        score = _score(offers.evidence, trust, options)
        choice = np.where(score.max(axis=0) > least, score.argmax(axis=0), -1)
        labels, rung = offers.divided(choice), int(choice.max())
    return labels


def _evidence(division: Division) -> Array:
    """0 where a region stays whole, or nearly so."""
    most = constants.MOST * division.by_region(division.volume)[division.region]
    nearly_whole = (division.share > constants.MOST) | (division.volume > most)
    return np.where(division.by_region(nearly_whole), 0, division.of_regions())


def _modularity(division: Division) -> Array:
    share = division.volume / division.volume.sum()
    return division.by_region(share * (division.kept - share))


def _score(merit: Array, trust: Array, options: Options) -> Array:
    survives = (trust >= constants.SURVIVAL) & (merit > 0)
    return survives * merit * (1 if options.finest else trust)
