"""What is no module: depth, batches, subjects, gaps, twins and repeated patterns."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nx_tightcomm import CommunityResult, correlation_modules

from .common import Plan, ami, kept_background, labels_of, table
from .datasets import planted

COUNTS: dict[str, dict[str, Any]] = {
    "cells": {"samples": 2500, "n": 800, "mean": 0.2, "dispersion": 0.3},
    "bulk": {"samples": 50, "n": 1000, "mean": 200, "dispersion": 0.1},
    "taxa": {"samples": 150, "n": 200, "mean": 8, "dispersion": 0.7},
}
SIZES = {"cells": (80, 50, 30, 20), "bulk": (150, 100, 60, 30), "taxa": (30, 20, 15)}
THIRTYFOLD = np.log(30) / 4
"""The spread of the logarithm of the depths, so that 95% of them lie within that range."""


def _shares(counts: np.ndarray) -> np.ndarray:
    return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)


FORMS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "raw": lambda counts: counts,
    "log(1 + 10,000 · share)": lambda counts: np.log1p(1e4 * _shares(counts)),
    "log2(1 + CPM)": lambda counts: np.log2(1 + 1e6 * _shares(counts)),
}


def run(plan: Plan) -> None:
    """Print the tables."""
    if not plan.data:
        return
    columns = ["AMI", "background kept", "noise with a module"]
    table("Counts, with default arguments", ["kind", "form", *columns], _counts(plan))
    table("Batches, subjects, gaps and repeats", ["table", "measure", ""], _others(plan))


def modules(values: Any, seed: int, **options: Any) -> CommunityResult:
    """One run on one thread, without its warnings."""
    with warnings.catch_warnings(action="ignore"):
        return correlation_modules(values, seed=seed, n_jobs=1, **options)


def _of_counts(folder: Path, kind: str, form: str, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    draw = partial(planted(folder).counts, rng, **COUNTS[kind])
    counts, truth = draw(sizes=SIZES[kind])
    labels = labels_of(modules(FORMS[form](counts), seed))
    noise = FORMS[form](draw(depth_spread=THIRTYFOLD)[0])
    has_module = bool(modules(noise, seed).communities)
    return [ami(truth, labels), kept_background(truth, labels), has_module]


def _counts(plan: Plan) -> Iterator[list[str]]:
    for kind in COUNTS:
        for form in FORMS:
            score, kept, false = plan.mean(partial(_of_counts, plan.data, kind, form))
            yield [kind, form, f"{score:.2f}", f"{kept:.0%}", f"{false:.0%}"]


def _of_batches(folder: Path, seed: int) -> list[float]:
    """Each variable's shift in a batch has twice the spread of the variable itself."""
    rng = np.random.default_rng(seed)
    values, truth = planted(folder).table(rng, 60)
    batch = np.arange(60) % 5
    shifted = values + 2 * rng.normal(size=(5, len(truth)))[batch]
    adjusted = modules(shifted, seed, covariates=batch.astype(str))
    return [ami(truth, labels_of(own)) for own in (adjusted, modules(values, seed))]


def _of_pairs(folder: Path, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    subject = np.arange(24) // 2
    values = rng.normal(size=(24, 1000)) + 2 * rng.normal(size=(12, 1000))[subject]
    return [bool(modules(values, seed, covariates=subject.astype(str)).communities)]


def _of_gaps(folder: Path, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    values, truth = planted(folder).table(rng, 60)
    values[rng.random(values.shape) < 0.4] = np.nan
    filled = np.where(np.isnan(values), np.nanmean(values, axis=0), values)
    return [ami(truth, labels_of(modules(own, seed))) for own in (values, filled)]


def _of_twins(folder: Path, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    values = np.repeat(rng.normal(size=(60, 100)), 2, axis=1)
    return [len(modules(values + rng.normal(0, 0.2, values.shape), seed).communities)]


def _of_voters(folder: Path, seed: int) -> list[float]:
    """A voter follows the bloc in nine votes of ten, and the blocs differ in twelve."""
    rng = np.random.default_rng(seed)
    line = rng.random(16) < 0.5
    lines = np.column_stack([line, line ^ (np.arange(16) < 12)])
    votes = np.repeat(lines, 200, axis=1) ^ (rng.random((16, 400)) < 0.1)
    return [len(modules(votes, seed).communities)]


def _others(plan: Plan) -> Iterator[list[str]]:
    rows = {
        "five batches, as covariates": (_of_batches, "AMI; without batches"),
        "noise from 12 subjects in pairs, as covariates": (_of_pairs, "has a module"),
        "40% missing, in 60 samples": (_of_gaps, "AMI; with the mean filled in"),
        "100 variables, each with a near twin": (_of_twins, "modules"),
        "400 voters in two blocs, on 16 votes": (_of_voters, "modules"),
    }
    for name, (measure, meaning) in rows.items():
        figures = plan.mean(partial(measure, plan.data))
        yield [name, meaning, "; ".join(f"{own:.2f}" for own in figures)]
