"""Tall sparse tables: in memory, and on disk under a cluster that cannot hold them."""

import multiprocessing
import resource
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from nx_tightcomm import correlation_modules

from .common import FIRST_SEED, Plan, ami, kept_background, labels_of, table

N_GENES = 5000
SIZES = (200, 150, 100, 80, 60, 50, 40, 30)
TRUTH = np.repeat([*range(len(SIZES)), -1], [*SIZES, N_GENES - sum(SIZES)])
CELLS_PER_CHUNK = 10_000
WORKER_MEMORY = 0.95e9
"""Two such workers have less than the 2 GB of a million cells."""


def run(plan: Plan) -> None:
    """Print the table."""
    columns = ["cells", "seconds", "beside", "peak, GB", "AMI", "background kept"]
    table(f"Counts of {N_GENES:,} genes, 5% of them nonzero", columns, _rows())


def cells(number: int) -> sparse.csr_array:
    """One chunk of Poisson counts at lognormal depths."""
    of_genes = np.random.default_rng(FIRST_SEED)
    n_members = sum(SIZES)
    of_members, of_others = np.split(of_genes.lognormal(-3.5, 1, N_GENES), [n_members])
    effect = of_genes.uniform(0.4, 0.9, n_members)
    rng = np.random.default_rng([FIRST_SEED, number])
    depth = rng.lognormal(0, 0.6, CELLS_PER_CHUNK)
    factors = rng.normal(size=(CELLS_PER_CHUNK, len(SIZES)))[:, TRUTH[:n_members]]
    members = rng.poisson(of_members * np.exp(factors * effect) * depth[:, None])
    # To draw each count of the background, and not each cell of the table, is quicker.
    cell = np.repeat(np.arange(CELLS_PER_CHUNK), rng.poisson(of_others.sum() * depth))
    gene = rng.choice(len(of_others), len(cell), p=of_others / of_others.sum())
    ends = cell.astype(np.int32), gene.astype(np.int32)
    others = sparse.csr_array((np.ones(len(cell)), ends), (CELLS_PER_CHUNK, len(of_others)))
    return sparse.hstack(
        [sparse.csr_array(members), others], format="csr", dtype=np.float32
    )


def _rows() -> Iterator[list[str]]:
    import anndata
    import joblib

    def alone(measure: Any, *arguments: Any) -> list[str]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
            return process.submit(measure, *arguments).result()

    with tempfile.TemporaryDirectory() as folder:
        chunks = joblib.Parallel(-1)(map(joblib.delayed(cells), range(100)))
        small, large = Path(folder, "small.npz"), Path(folder, "large.h5ad")
        sparse.save_npz(small, sparse.vstack(chunks[:10], format="csr"), compressed=False)
        anndata.AnnData(sparse.vstack(chunks, format="csr")).write_h5ad(large)
        del chunks
        yield ["100,000, in memory", *alone(_in_memory, small)]
        yield ["1,000,000, on disk", *alone(_on_a_cluster, large)]


def _measured(values: Any) -> tuple[float, list[str]]:
    """The seconds, and the cells for this process's peak and for the scores."""
    start = time.perf_counter()
    labels = labels_of(correlation_modules(values, seed=FIRST_SEED))
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    scores = f"{ami(TRUTH, labels):.2f}", f"{kept_background(TRUTH, labels):.0%}"
    return seconds, [f"{peak:.2f}", *scores]


def _in_memory(path: Path) -> list[str]:
    values = sparse.load_npz(path)
    seconds, figures = _measured(values)
    ratios = []
    for kind, convert in (
        ("sparse", lambda own: own),
        ("dense", lambda own: own.toarray()),
    ):
        start = time.perf_counter()
        for first in range(0, values.shape[0], CELLS_PER_CHUNK):
            chunk = convert(values[first : first + CELLS_PER_CHUNK])
            _ = chunk.T @ chunk
        ratios.append(f"{seconds / (time.perf_counter() - start):.1f} {kind} products")
    return [f"{seconds:.0f}", ", ".join(ratios), *figures]


def _on_a_cluster(path: Path) -> list[str]:
    from anndata.experimental import read_lazy
    from distributed import Client

    options = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": WORKER_MEMORY}
    with Client(host="127.0.0.1", dashboard_address=None, **options) as client:
        worker = next(iter(client.nthreads()))
        killer = threading.Timer(120, client.restart_workers, [[worker]])
        killer.start()
        seconds, figures = _measured(read_lazy(path))
        killer.join()
    return [f"{seconds:.0f}", "one worker is killed on the way", *figures]
