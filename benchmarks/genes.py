"""Modules of real genes: known gene sets, replication, cells, and a second cohort."""

import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from scipy.stats import spearmanr

from nx_tightcomm import assess_modules
from nx_tightcomm.enrichment import associate

from . import wgcna
from .common import FIRST_SEED, Plan, ami, labels_of, table
from .datasets import gene_sets, planted
from .nuisance import modules

TABLES = ("liver_female", "lcl_pickrell", "all_leukemia", "bladder", "ecoli_precise")
PAIRS = {
    "female and male liver": ("liver_female", "liver_male"),
    "two cohorts of cell lines": ("lcl_pickrell", "lcl_montgomery"),
    "two halves of the leukemias": ("all_leukemia", "all_leukemia"),
}


def run(plan: Plan) -> None:
    """Print the tables."""
    if not plan.data:
        return
    warnings.simplefilter("ignore", UserWarning)
    columns = ["recovery", "enrichment", "modules", "background", "least loading / median"]
    table("Known gene sets, over WGCNA", ["table", *columns], _known_sets(plan))
    table("Blood cells", ["measure", ""], _cells(plan.data))
    table("A second cohort", ["measure", ""], _assessed(plan))
    if wgcna.is_installed():
        table("AMI of two answers", ["tables", "ours", "WGCNA"], _replicated(plan.data))
        table("Female modules in male liver", ["measure", ""], _preserved(plan.data))


def _values(folder: Path, name: str) -> Any:
    """The table as WGCNA gets it: counts as logarithms, and gaps filled with the mean."""
    import pandas as pd

    values = pd.read_csv(
        folder / "expression" / name / "table.tsv.gz", sep="\t", index_col=0
    )
    if (values.dtypes == np.int64).all():
        depth = values.sum(axis=1)
        values = np.log2(values.div(depth / depth.mean(), axis=0) + 1)
    return values.fillna(values.mean())


def of_table(folder: Path, name: str, seed: int) -> list[float]:
    """One row of the table of known gene sets."""
    values, sets, theirs = gene_sets(folder).load(folder / "expression" / name)
    result = modules(values, seed)
    labels = labels_of(result)
    score = partial(gene_sets(folder).scores, sets)
    loadings = np.array(list((result.loadings or {}).values()))
    of_modules = [loadings[labels == module] for module in range(labels.max() + 1)]
    least = min(own.min() / np.median(own) for own in of_modules)
    return [
        *np.divide(score(labels), score(theirs)),
        labels.max() + 1,
        np.mean(labels < 0),
        least,
    ]


def _known_sets(plan: Plan) -> Iterator[list[str]]:
    rows = []
    for name in TABLES:
        rows.append(plan.mean(partial(of_table, plan.data, name), 4))
        yield [name, *map(format, rows[-1], (".2f", ".2f", ".0f", ".0%", ".2f"))]
    means = np.exp(np.log(np.array(rows)[:, :2]).mean(axis=0))
    yield ["**geometric mean**", *(f"{own:.2f}" for own in means), "", "", ""]


def _replicated(folder: Path) -> Iterator[list[str]]:
    for title, names in PAIRS.items():
        pair = [_values(folder, name).to_numpy() for name in names]
        if names[0] == names[1]:
            pair = np.array_split(np.random.default_rng(FIRST_SEED).permutation(pair[0]), 2)
        ours = [labels_of(modules(own, FIRST_SEED)) for own in pair]
        theirs = joblib.Parallel(2)(joblib.delayed(wgcna.wgcna)(own, True) for own in pair)
        yield [title, f"{ami(*ours):.2f}", f"{ami(*(own.labels for own in theirs)):.2f}"]


def _cells(folder: Path) -> Iterator[list[str]]:
    import anndata

    cells = anndata.read_h5ad(folder / "expression/pbmc_cells/counts.h5ad")
    result = modules(cells, FIRST_SEED)
    yield ["modules", str(len(result.communities))]
    yield ["background", f"{len(result.background) / len(result):.0%}"]
    kinds = cells.obs.select_dtypes("category").iloc[:, 0]
    marked = {own["highest"] for own in associate(result, kinds) if own["effect"] > 0.5}
    yield [
        "types that lead a module, with a correlation ratio above 0.5",
        f"{len(marked)} of {kinds.nunique()}",
    ]
    depth = np.log(np.ravel(cells.X.sum(axis=1)))
    highest = max(abs(own["effect"]) for own in associate(result, depth))
    yield ["highest correlation of a profile with the log depth", f"{highest:.2f}"]


def _dissolved_alone(folder: Path, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    values, truth = planted(folder).table(
        rng, 60, (100, 80, 60, 50, 40, 30, 25, 20, 15, 10)
    )
    dissolved = seed % 10
    values[:, truth == dissolved] = rng.permuted(values[:, truth == dissolved], axis=0)
    records = assess_modules(values, truth, seed=seed, n_jobs=1).summary()
    return [
        [own["community"] for own in records if own["support"] == "none"] == [dissolved]
    ]


def _random_sets(folder: Path, name: str) -> float:
    values = _values(folder, name).to_numpy()
    rng = np.random.default_rng(FIRST_SEED)
    sizes = np.exp(rng.uniform(np.log(5), np.log(300), 400)).astype(int)
    sets = [rng.choice(values.shape[1], size, replace=False) for size in sizes]
    records = assess_modules(values, sets, seed=FIRST_SEED).summary()
    return float(np.mean([own["p_value"] <= 0.05 for own in records]))


def _assessed(plan: Plan) -> Iterator[list[str]]:
    assert plan.data is not None
    trials = Plan(plan.data, 3 * plan.draws)
    [share] = trials.mean(partial(_dissolved_alone, plan.data))
    yield [
        f"the dissolved one of ten alone has no support, in {trials.draws} trials",
        f"{share:.0%}",
    ]
    shares = [_random_sets(plan.data, name) for name in TABLES]
    yield [
        "random sets with p ≤ 0.05: mean, worst table",
        f"{np.mean(shares):.1%}, {max(shares):.1%}",
    ]


def _preserved(folder: Path) -> Iterator[list[str]]:
    female, male = (_values(folder, name) for name in PAIRS["female and male liver"])
    found = modules(female, FIRST_SEED)
    start = time.perf_counter()
    records = assess_modules(male, found, seed=FIRST_SEED).summary()
    seconds = time.perf_counter() - start
    their_seconds, z = wgcna.preservation(female, male, labels_of(found))
    ranks = spearmanr([own["evidence"] for own in records], z).statistic
    has_support = np.array([own["support"] != "none" for own in records])
    yield ["rank correlation of our evidence with Zsummary", f"{ranks:.2f}"]
    yield [
        "modules with support; with Zsummary > 2",
        f"{has_support.sum()}; {np.sum(z > 2)} of {len(z)}",
    ]
    yield ["our time over that of modulePreservation", f"{seconds / their_seconds:.3f}"]
