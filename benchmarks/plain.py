"""Graphs whose groups anyone would see, and knowledge graphs of hubs and leaves."""

import runpy
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import joblib
import networkx as nx
import numpy as np

from nx_tightcomm import read_graph, tight_community_detection

from .common import FIRST_SEED, METHODS, Plan, agreement, labels_of, reordered_run, table
from .peers import leiden

N_GRAPHS = 300
KNOWLEDGE_GRAPHS = ("knowledge_graph", "story_a", "story_b")


def run(plan: Plan) -> None:
    """Print the tables."""
    if not plan.data:
        return
    seeds = range(FIRST_SEED, FIRST_SEED + N_GRAPHS)
    right = joblib.Parallel(-1)(
        joblib.delayed(_is_right)(plan.data, seed) for seed in seeds
    )
    shares = [f"{share:.1%}" for share in np.mean(right, axis=0)]
    table(
        f"Plain groups: all found, in {N_GRAPHS} graphs",
        ["TCD", "L0Lap", "Leiden"],
        [shares],
    )
    table("Knowledge graphs: agreement", ["graph", "TCD", "Leiden"], _agreements(plan.data))


@cache
def plain_graphs(folder: Path) -> dict[str, Any]:
    """The generator's ``draw(seed)`` and its ``is_right(truth, labels)``."""
    return runpy.run_path(str(folder / "plain_graphs.py"))


def knowledge_graph(folder: Path, name: str) -> nx.Graph:
    """One of ``KNOWLEDGE_GRAPHS``, without its direction."""
    return read_graph(folder / "workflows" / f"{name}.csv").to_undirected()


def _is_right(folder: Path, seed: int) -> list[bool]:
    generator = plain_graphs(folder)
    matrix, truth, _ = generator["draw"](seed)
    answers = [
        labels_of(METHODS[name](matrix, seed=0, n_jobs=1)) for name in ("TCD", "L0Lap")
    ]
    answers.append(leiden(matrix, seed))
    return [generator["is_right"](truth, labels) for labels in answers]


def _agreements(folder: Path) -> Iterator[list[str]]:
    for name in KNOWLEDGE_GRAPHS:
        matrix = nx.to_scipy_sparse_array(knowledge_graph(folder, name))
        linked = np.diff(matrix.indptr) > 0
        row = [name]
        for method in (tight_community_detection, leiden):
            seeds = range(FIRST_SEED, FIRST_SEED + 8)
            runs = [reordered_run(method, matrix, seed)[0] for seed in seeds]
            row.append(f"{agreement(runs, linked):.2f}")
        yield row
