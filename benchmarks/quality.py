"""What holds for all three methods: the meaning of the score, and enrichment."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.metrics import roc_auc_score

from nx_tightcomm import enrichment, generators

from . import l0lap, tcd
from .common import FIRST_SEED, METHODS, Plan, table
from .datasets import as_matrix, labelled

OWN_MODELS = {
    "TCD": tcd.simulation,
    "CCME": lambda seed: generators.weighted_block_model(
        5000, 1000, n_overlapping=1250, seed=seed
    ),
    "L0Lap": l0lap.simulation,
}
SCORE_BANDS = (0, 0.1, 0.5, 0.9, 1)


def run(plan: Plan) -> None:
    """Print the tables."""
    bands = ["score under 0.1", "0.1 to 0.5", "0.5 to 0.9", "over 0.9"]
    title = "The score: area under the ROC curve, and the share of true members"
    table(title, ["method", "area", *bands], _scores(plan))
    if plan.data:
        columns = [
            "method",
            "communities",
            "enriched",
            "OEPR",
            "ratio at 2",
            "at 5",
            "at 10",
        ]
        table("Enrichment in yeast's functional classes", columns, _yeast(plan))
        table(
            "Real anomalies: area under the ROC curve",
            ["graph", *METHODS],
            _anomalies(plan),
        )


def _anomalies(plan: Plan) -> Iterator[list[str]]:
    for name in ("reddit", "books"):
        matrix, truth = as_matrix(plan.data, name)
        found = (f(matrix, seed=FIRST_SEED).values() for f in METHODS.values())
        scores = (np.array([values["score"] for values in own]) for own in found)
        yield [
            name,
            *(
                f"{roc_auc_score(truth[truth >= 0], -own[truth >= 0]):.2f}"
                for own in scores
            ),
        ]


def _scores(plan: Plan) -> Iterator[list[str]]:
    def measure(name: str, seed: int) -> list[float]:
        G = OWN_MODELS[name](seed)
        score = np.array(
            [v["score"] for v in METHODS[name](G, seed=seed, n_jobs=1).values()]
        )
        member = ~np.array([outside for _, outside in G.nodes(data="background")])
        counts = [np.histogram(s, SCORE_BANDS)[0] for s in (score[member], score)]
        return [roc_auc_score(member, score), *np.concatenate(counts)]

    for name in METHODS:
        area, *counts = plan.mean(partial(measure, name))
        shares = [
            f"{m / n:.0%}" if n else "-"
            for m, n in zip(counts[:4], counts[4:], strict=True)
        ]
        yield [name, f"{area:.3f}", *shares]


def _yeast(plan: Plan) -> Iterator[list[str]]:
    G, classes = labelled(plan.data, "yeast"), defaultdict(set)
    for node, label in G.nodes(data="community"):
        if label not in ("U", "unannotated"):
            classes[label].add(node)
    for name, method in METHODS.items():
        result = method(G, seed=FIRST_SEED)
        records = enrichment.enrich(result, classes)
        enriched = {r["community"] for r in records if r["q_value"] <= 0.05} - {-1}
        ratios = [enrichment.oepr(records), *enrichment.ratio_curve(records, [2, 5, 10])]
        yield [name, len(result.communities), len(enriched), *(f"{r:.2f}" for r in ratios)]
