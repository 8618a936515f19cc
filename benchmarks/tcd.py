"""The experiments of the TCD paper."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import networkx as nx

from nx_tightcomm import generators, metrics, tight_community_detection

from .common import Plan, cells, table
from .datasets import labelled
from .peers import peer

SCENARIOS: dict[str, list[dict[str, Any]]] = {
    "1: N = 500 to 2000": [{"n": n, "m": n // 10} for n in (500, 700, 1000, 1500, 2000)],
    "2: m = 20 to 200": [{"m": m} for m in (20, 50, 150, 200)],
    "3: ζ = 0.1 to 0.9": [{"zeta": zeta} for zeta in (0.1, 0.3, 0.35, 0.4, 0.5, 0.7, 0.9)],
    "4: density 0.8 to 2": [{"rho": rho} for rho in (0.8, 1.4, 2)],
    "ER, m = 20 to 200": [{"m": m, "scattered": "er", "zeta": 0.1} for m in (20, 100, 200)],
    "HetD, m = 20 to 200": [
        {"m": m, "scattered": "hetd", "zeta": 0.9} for m in (20, 100, 200)
    ],
    "degree-corrected, N = 1000 to 2000": [
        {"n": n, "m": n // 10, "degree_ratio": 2} for n in (1000, 1500, 2000)
    ],
}
# What the paper's text says of the numbered scenarios; its results are plots.
PAPER_SAYS = {"2": "F about 80", "3": "near 100 / 0", "4": "near 100 / 0"}
# Tables 4, 1 and 5 of the paper, by the divisor of the number of nodes.
PAPER = {
    "football": {6: "77.3 / 11.6", 4: "83.0 / 11.4", 2: "82.9 / 10.4"},
    "polbooks": {6: "60.6 / 28.0", 4: "68.7 / 31.0", 2: "75.0 / 34.3"},
    "polblogs": {6: "48.7 / 19.9", 4: "54.7 / 13.3", 2: "55.2 / 13.3"},
    "blogcatalog": {6: "33.6 / 34.2", 4: "43.6 / 35.3", 2: "50.4 / 37.3"},
}
SCORES = "F-score / misclustering / lenient misclustering, percent"
RUNS = ["default", "`refine=False`", "Leiden"]


def run(plan: Plan) -> None:
    """Print the tables."""
    title = f"TCD, simulations, at the worst point: {SCORES}"
    table(title, ["scenario", *RUNS, "paper"], _simulations(plan))
    [share] = plan.mean(_false_background)
    print(f"\nWith no scattered nodes, {share:.2%} are called background.")
    if plan.data:
        title = f"TCD, scattered nodes added, k given: {SCORES}"
        table(title, ["graph", "added", *RUNS, "paper"], _semi_real(plan))


def simulation(
    seed: int, n: int = 1000, m: int = 100, rho: float = 1, zeta: float = 0.2, **model: Any
) -> nx.Graph:
    """A graph of section 5."""
    sizes = [(n - m + i) // 3 for i in range(3)]
    return generators.general_block_model(
        sizes, 0.3 * rho, 0.12 * rho, m, zeta=zeta * rho, seed=seed, **model
    )


def _scores(G: nx.Graph, k: int, give_k: bool, seed: int) -> list[list[float]]:
    answers = [
        tight_community_detection(G, k if give_k else None, seed=seed, n_jobs=1),
        tight_community_detection(G, k, refine=False, seed=seed, n_jobs=1),
        peer(G, "leiden", seed),
    ]
    scores = metrics.f_score, metrics.misclustering_rate, _lenient_misclustering
    return [[100 * score(G, answer) for score in scores] for answer in answers]


def _lenient_misclustering(G: nx.Graph, answer: Any) -> float:
    """As the paper seems to score: the missed members are one more community to match."""
    sets = getattr(answer, "communities", answer)
    return metrics.misclustering_rate(G, [*sets, set(G).difference(*sets)])


def _simulations(plan: Plan) -> Iterator[list[str]]:
    def measure(point: dict[str, Any], seed: int) -> Any:
        return _scores(simulation(seed, **point), 3, False, seed)

    for name, points in SCENARIOS.items():
        worst = plan.mean(partial(measure, points[0]))
        for point in points[1:]:
            scores = plan.mean(partial(measure, point))
            worst[:, 0] = worst[:, 0].clip(max=scores[:, 0])
            worst[:, 1:] = worst[:, 1:].clip(min=scores[:, 1:])
        yield [
            name,
            *cells(worst, ".1f", ".1f", ".1f"),
            PAPER_SAYS.get(name[0], "plotted only"),
        ]


def _false_background(seed: int) -> list[float]:
    G = simulation(seed, m=0)
    return [len(tight_community_detection(G, seed=seed, n_jobs=1).background) / len(G)]


def _semi_real(plan: Plan) -> Iterator[list[str]]:
    def measure(G: nx.Graph, divisor: int, degrees: str, seed: int) -> Any:
        k = len({label for _, label in G.nodes(data="community")})
        H = generators.add_scattered_nodes(
            G, round(len(G) / divisor), degrees=degrees, seed=seed
        )
        return _scores(H, k, True, seed)

    for name, published in PAPER.items():
        G, most = labelled(plan.data, name), 3 if name == "blogcatalog" else None
        for divisor, figure in published.items():
            scores = plan.mean(partial(measure, G, divisor, "uniform"), most)
            yield [name, f"1/{divisor}", *cells(scores, ".1f", ".1f", ".1f"), figure]
    scores = plan.mean(partial(measure, labelled(plan.data, "football"), 4, "members"))
    yield ["football", "1/4, members' degrees", *cells(scores, ".1f", ".1f", ".1f"), ""]
