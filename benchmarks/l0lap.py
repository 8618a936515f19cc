"""The sweeps of the L0Lap paper's figures 1 to 3, and its football graph."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import networkx as nx

from nx_tightcomm import generators, l0lap_communities, metrics

from .common import Plan, cells, table
from .datasets import labelled
from .peers import peer

RUNS = ["default", "`refine=False`", "Leiden", "Infomap"]
FORMATS = (".3f", ".3f", ".1f")


def run(plan: Plan) -> None:
    """Print the tables."""
    title = "L0Lap: NMI on all nodes / NMI on placed nodes / communities"
    table(title, ["graph", *RUNS], _sweeps(plan))
    if plan.data:
        G = labelled(plan.data, "football2006")
        [f_score] = plan.mean(
            lambda seed: [metrics.f_score(G, l0lap_communities(G, seed=seed))]
        )
        print(f"\nThe default's background F-score on football2006 is {100 * f_score:.1f}.")


def simulation(
    seed: int,
    beta: float = 0.1,
    degree: float = 50,
    outliers: bool = True,
    corrected: bool = True,
) -> nx.Graph:
    """A graph of section 4: 21 communities, or 16 and 100 outliers."""
    sizes = [100] * 5 + [50] * 6 + [20] * (5 if outliers else 10)
    return generators.outlier_block_model(
        sizes, beta, degree, 100 * outliers, degree_corrected=corrected, seed=seed
    )


def _scores(G: nx.Graph, seed: int) -> list[list[float]]:
    answers = [
        l0lap_communities(G, refine=r, seed=seed, n_jobs=1).communities
        for r in (True, False)
    ]
    answers += [peer(G, name, seed) for name in ("leiden", "infomap")]
    return [
        [metrics.nmi(G, a), metrics.nmi(G, a, placed_only=True), len(a)] for a in answers
    ]


def _sweeps(plan: Plan) -> Iterator[list[str]]:
    def row(name: str, most: int | None, **point: Any) -> list[str]:
        scores = plan.mean(lambda seed: _scores(simulation(seed, **point), seed), most)
        return [name, *cells(scores, *FORMATS)]

    # The points with a target get every draw; the others get two.
    for corrected, model in ((True, "DC"), (False, "plain")):
        for beta in (0.02, 0.1, 0.2):
            most = None if corrected else 2
            yield row(
                f"{model}, outliers, β = {beta}", most, beta=beta, corrected=corrected
            )
    for corrected, model in ((True, "DC"), (False, "plain")):
        whole = partial(row, most=2, outliers=False, corrected=corrected)
        for beta in (0.02, 0.1, 0.2):
            yield whole(f"{model}, β = {beta}", beta=beta)
        for degree in (2, 10, 20, 100):
            yield whole(f"{model}, β = 0.1, degree {degree}", degree=degree)
    if plan.data:
        scores = plan.mean(partial(_scores, labelled(plan.data, "football2006")))
        yield ["football2006", *cells(scores, *FORMATS)]
