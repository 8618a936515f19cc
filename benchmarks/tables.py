"""Modules in tables of data, beside WGCNA and Leiden."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from nx_tightcomm import correlation_modules

from . import wgcna
from .common import FIRST_SEED, Plan, ami, kept_background, labels_of, table
from .datasets import data_table, planted
from .nuisance import modules
from .peers import leiden

SETTINGS: dict[str, dict[str, Any]] = {
    "30 samples": {"samples": 30},
    "60 samples": {"samples": 60},
    "200 samples": {"samples": 200},
    "60, related modules": {"samples": 60, "related": 0.6},
    "60, a common factor": {"samples": 60, "common": 0.5},
    "60, 30% reversed": {"samples": 60, "reversed_share": 0.3},
}
SIZES = {
    "150 to 10": {},
    "300 to 12": {"sizes": (300, 80, 40, 40, 25, 15, 12, 12), "background": 400},
}
REAL = (
    *("bfi_items", "neo_items", "sp500_returns", "senate109_votes", "khan_tumours"),
    *("brain_gordon", "yeast_cycle"),
)
POWERS = (1, 1 / 2, 1 / 4)
"""WGCNA's advice on the power is for genes. Other tables may want a share of it."""
TABLES_PER_DRAW = 10
Rng = np.random.Generator
NOISE: dict[str, Callable[[Rng, tuple[int, int]], np.ndarray]] = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "Student's t, 2 degrees of freedom": lambda rng, shape: rng.standard_t(2, shape),
    "sparse counts": lambda rng, shape: rng.poisson(
        rng.lognormal(-1.5, 1, shape[1]), shape
    ),
    "samples of unequal spread": lambda rng, shape: (
        rng.normal(size=shape) * rng.lognormal(0, 0.7, (shape[0], 1))
    ),
}


def run(plan: Plan) -> None:
    """Print the tables."""
    count = TABLES_PER_DRAW * plan.draws
    table(
        f"Share of {count} tables of noise with a module",
        ["", "signed", "unsigned"],
        _noise(count),
    )
    if not plan.data:
        return
    peers = ["ours", "WGCNA", "Leiden on r⁶", "our agreement"]
    table(
        "Planted modules: AMI",
        ["sizes", "setting", *peers, "background kept"],
        _planted(plan),
    )
    shuffled = ["ours, with shuffled columns", "those in the background"]
    table("Real tables: AMI", ["table", *peers, *shuffled], _real(plan.data))
    table("Time and memory", ["table", "ours", "beside"], _speed(plan.data))


def _ours(values: np.ndarray, signed: bool, seed: int) -> np.ndarray:
    return labels_of(modules(values, seed, signed=signed))


def _leiden(values: np.ndarray, signed: bool, seed: int) -> np.ndarray:
    correlations = np.ma.corrcoef(np.ma.masked_invalid(values), rowvar=False).filled(0)
    weights = np.triu((correlations.clip(0) if signed else correlations) ** 6, 1)
    return leiden(sparse.csr_array(weights + weights.T), seed, tames_weights=False)


def _scores(
    values: np.ndarray,
    truth: np.ndarray,
    signed: bool,
    seed: int,
    powers: tuple[float, ...],
) -> list[float]:
    """The AMI of each method, and the adjusted Rand index of two seeds of ours.

    WGCNA gets the best of its answers at these shares of its power for genes.
    """
    ours = _ours(values, signed, seed)
    theirs = np.nan
    if wgcna.is_installed():
        theirs = max(ami(truth, wgcna.wgcna(values, signed, own).labels) for own in powers)
    return [
        ami(truth, ours),
        theirs,
        ami(truth, _leiden(values, signed, seed)),
        adjusted_rand_score(ours, _ours(values, signed, seed + 100)),
    ]


def _of_planted(folder: Path, setting: dict[str, Any], seed: int) -> list[float]:
    values, truth = planted(folder).table(np.random.default_rng(seed), **setting)
    signed = "reversed_share" not in setting
    kept = kept_background(truth, _ours(values, signed, seed))
    return [*_scores(values, truth, signed, seed, POWERS[:2]), kept]


def _planted(plan: Plan) -> Iterator[list[str]]:
    for sizes, shape in SIZES.items():
        rows = []
        for name, setting in SETTINGS.items():
            rows.append(plan.mean(partial(_of_planted, plan.data, setting | shape), 6))
            yield [sizes, name, *(f"{score:.2f}" for score in rows[-1])]
        yield [sizes, "**mean**", *(f"{score:.3f}" for score in np.mean(rows, axis=0))]


def _of_real(folder: Path, name: str) -> list[float]:
    values, truth = data_table(folder, name)
    signed = name != "bfi_items"
    shuffled = np.random.default_rng(FIRST_SEED).permuted(values, axis=0)
    own, added = np.split(_ours(np.hstack([values, shuffled]), signed, FIRST_SEED), 2)
    return [
        *_scores(values, truth, signed, FIRST_SEED, POWERS),
        ami(truth, own),
        np.mean(added < 0),
    ]


def _real(folder: Path) -> Iterator[list[str]]:
    rows = joblib.Parallel(-1)(joblib.delayed(_of_real)(folder, name) for name in REAL)
    for name, row in zip(REAL, rows, strict=True):
        yield [name, *(f"{score:.2f}" for score in row)]
    yield ["**mean**", *(f"{score:.3f}" for score in np.mean(rows, axis=0))]


def _has_modules(kind: str, seed: int) -> list[bool]:
    """The numbers of samples and variables are uniform on a logarithmic scale."""
    rng = np.random.default_rng(seed)
    shape = np.exp(rng.uniform(np.log([6, 30]), np.log([200, 5000]))).round().astype(int)
    values = NOISE[kind](rng, tuple(shape))
    values = values[:, values.std(axis=0) > 0]
    return [_ours(values, signed, seed).max() >= 0 for signed in (True, False)]


def _noise(count: int) -> Iterator[list[str]]:
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    for kind in NOISE:
        found = joblib.Parallel(-1)(joblib.delayed(_has_modules)(kind, s) for s in seeds)
        yield [kind, *(f"{share:.1%}" for share in np.mean(found, axis=0))]


def _large(folder: Path, n_samples: int, n: int) -> np.ndarray:
    """The default modules and background, each as many times as large."""
    sizes = [size * n // 1000 for size in (150, 100, 60, 30, 20, 10)]
    rng = np.random.default_rng(FIRST_SEED)
    return planted(folder).table(rng, n_samples, sizes, n - sum(sizes))[0]


def _seconds_and_peak(values: np.ndarray) -> tuple[float, float, float]:
    """Our seconds, those of one blockwise product, and the process's peak in GB."""
    correlation_modules(values[:, :2000], seed=0)  # loads the compiled kernels
    start = time.perf_counter()
    correlation_modules(values, seed=FIRST_SEED)
    middle = time.perf_counter()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    rows = np.ascontiguousarray(values.T, np.float32)
    for block in np.array_split(rows, len(rows) // 200):
        _ = block @ rows.T
    return middle - start, time.perf_counter() - middle, peak


def _speed(folder: Path) -> Iterator[list[str]]:
    values = _large(folder, 100, 5000)
    seconds = _seconds_and_peak(values)[0]
    if wgcna.is_installed():
        ratio = seconds / wgcna.wgcna(values, signed=True).seconds
        yield ["5,000 by 100", f"{seconds:.1f} s", f"{ratio:.2f} of WGCNA's time"]
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as alone:
        done = alone.submit(_seconds_and_peak, _large(folder, 500, 20_000))
    seconds, product, peak = done.result()
    yield [
        "20,000 by 500",
        f"{seconds:.1f} s, {peak:.2f} GB",
        f"{seconds / product:.1f} times one product",
    ]
