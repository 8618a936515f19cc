"""What fewer subsamples save in time on the panel, and what they cost."""

import time
from functools import partial
from pathlib import Path

import joblib
import numpy as np

from nx_tightcomm import tight_community_detection
from nx_tightcomm._cli.precompile import compile_everything

from .common import FIRST_SEED, Plan, agreement, ami, reordered_run, table
from .datasets import PANEL, as_matrix

N_SUBSAMPLES = (50, 16, 4)


def run(plan: Plan) -> None:
    """Print the table."""
    if not plan.data:
        return
    compile_everything()
    tasks = (joblib.delayed(_figures)(plan.data, name) for name in PANEL)
    seconds, scores, agreements = np.transpose(joblib.Parallel(-1)(tasks))
    rows = [
        [
            count,
            f"{np.median(seconds[i] / seconds[0]):.2f}",
            f"{scores[i].mean():.3f}",
            f"{agreements[i].mean():.3f}",
        ]
        for i, count in enumerate(N_SUBSAMPLES)
    ]
    columns = ["`n_subsamples`", "median time", "mean AMI", "mean agreement"]
    table("Fewer subsamples", columns, rows)


def _figures(folder: Path, name: str) -> list[list[float]]:
    """For each number of subsamples: the seconds, the AMI and the agreement of 4 seeds."""
    matrix, truth = as_matrix(folder, name)
    is_linked = np.diff(matrix.indptr) > 0
    figures = []
    for count in N_SUBSAMPLES:
        method = partial(tight_community_detection, n_subsamples=count)
        start = time.perf_counter()
        runs = [reordered_run(method, matrix, FIRST_SEED + i)[0] for i in range(4)]
        seconds = time.perf_counter() - start
        score = np.mean([ami(truth, labels) for labels in runs])
        figures.append([seconds, score, agreement(runs, is_linked)])
    return figures
