"""Time, peak memory and accuracy, beside igraph's Leiden in the same run."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import graphblas
import igraph
import networkx as nx
import numpy as np
from scipy import sparse

from nx_tightcomm import metrics, read_graph
from nx_tightcomm._compute.products import NativeProduct
from nx_tightcomm._graph import to_sparse_graph
from nx_tightcomm_graphblas._backend import GraphBLASProduct

from . import graphs
from .common import FIRST_SEED, METHODS, Plan, table
from .datasets import labelled

TITLE = "seconds (times Leiden's), peak GB, NMI on all nodes"
COLUMNS = ["graph", "Leiden", *METHODS, "networkx Louvain"]
ON_KARATE = "import networkx as nx; nx.community.{}(nx.karate_club_graph())"
LOUVAIN_ENTRIES = 400_000  # beyond this it takes minutes


def run(plan: Plan) -> None:
    """Print the tables for graphs of up to a million edges."""
    table(f"Speed: {TITLE}", COLUMNS, (_compare(*case) for case in _cases(plan)))
    matrix, _ = graphs.planted(100_000, 10)
    columns = ["method", "seconds", "1 thread", "igraph input", "GraphBLAS input"]
    table(
        "Threads and inputs, 1M edges: time relative to a scipy matrix",
        columns,
        _routes(matrix),
    )
    table("Single steps", ["step", "seconds", "peer", "its seconds"], _steps(matrix))


def run_at_scale(plan: Plan) -> None:
    """Print the table for ten million edges."""
    row = _compare("1M nodes, 10M edges", *graphs.planted(1_000_000, 10), repeats=1)
    table(f"Scale: {TITLE}", COLUMNS, [row])


def _cases(plan: Plan) -> Iterator[tuple[str, Any, dict[int, int]]]:
    yield "10,000 nodes, 10 communities", *graphs.planted(10_000, 10)
    yield "100,000 nodes, 10 communities", *graphs.planted(100_000, 10)
    yield "the same with a hub", *graphs.with_hub(100_000, 10)
    yield "100,000 nodes, 500 communities", *graphs.planted(100_000, 500)
    yield "10,000 small components", *graphs.small_components(10_000)
    for name in ("blogcatalog", "yeast", "cora") if plan.data else ():
        G = labelled(plan.data, name)
        labels = dict(enumerate(label for _, label in G.nodes(data="community")))
        yield name, nx.to_scipy_sparse_array(G), labels


def _timed(call: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median time of a call, and its answer."""
    times = []
    for _ in range(repeats):
        answer = None  # the last one must not add to this call's memory
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), answer


def _as_igraph(matrix: Any) -> igraph.Graph:
    return igraph.Graph(matrix.shape[0], np.column_stack(sparse.triu(matrix).nonzero()))


def _measure(name: str, matrix: Any, repeats: int) -> tuple[float, float, Any]:
    """Seconds, the peak memory of this whole process, and the communities."""
    warnings.filterwarnings("ignore", ".*capped")
    if name == "Leiden":
        graph = _as_igraph(matrix)
        seconds, found = _timed(lambda: list(graph.community_leiden("modularity")), repeats)
    else:
        METHODS[name](graphs.planted(2000, 4)[0], seed=0)  # loads the compiled kernels
        seconds, found = _timed(
            lambda: METHODS[name](matrix, seed=FIRST_SEED).communities, repeats
        )
    peak_kb = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return seconds, int(peak_kb) * 1024 / 1e9, found


def _compare(name: str, matrix: Any, truth: dict[int, int], repeats: int = 3) -> list[str]:
    row, leiden = [name], 0.0
    for method in ("Leiden", *METHODS):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            seconds, peak, found = process.submit(
                _measure, method, matrix, repeats
            ).result()
        leiden, nmi = leiden or seconds, metrics.nmi(truth, found)
        row.append(f"{seconds:.2f} ({seconds / leiden:.2f}), {peak:.2f}, {nmi:.2f}")
    if matrix.nnz > LOUVAIN_ENTRIES:
        return [*row, ""]
    G = nx.from_scipy_sparse_array(matrix)
    return [
        *row,
        f"{_timed(lambda: nx.community.louvain_communities(G, seed=0), 1)[0]:.2f}",
    ]


def _routes(matrix: Any) -> Iterator[list[str]]:
    routes = [(matrix, None), (matrix, 1), (_as_igraph(matrix), None)]
    routes.append((graphblas.io.from_scipy_sparse(matrix), None))
    for name, method in METHODS.items():
        # The routes take turns, so that a slow spell of the machine hits them all.
        times = [
            [
                _timed(lambda G=G, j=j, f=method: f(G, seed=FIRST_SEED, n_jobs=j), 1)[0]
                for G, j in routes
            ]
            for _ in range(3)
        ]
        base, *others = np.median(times, axis=0)
        yield [name, f"{base:.2f}", *(f"{seconds / base:.2f}" for seconds in others)]


def _steps(matrix: Any) -> Iterator[list[str]]:
    def row(
        step: str, ours: Callable[[], Any], peer: str, theirs: Callable[[], Any]
    ) -> list[str]:
        return [step, f"{_timed(ours)[0]:.3f}", peer, f"{_timed(theirs)[0]:.3f}"]

    canonical = to_sparse_graph(matrix, None).matrix
    native, suitesparse = NativeProduct(canonical), GraphBLASProduct(canonical)
    for width in (16, 64):
        block = np.random.default_rng(0).random((matrix.shape[0], width), dtype=np.float32)
        yield row(
            f"one product, {width} columns",
            lambda block=block: native(block, 2),
            "GraphBLAS",
            lambda block=block: suitesparse(block, 2),
        )
    yield row(
        "the same again", lambda: native(block, 2), "one thread", lambda: native(block, 1)
    )
    G = nx.relabel_nodes(nx.from_scipy_sparse_array(matrix), str)
    yield row(
        "converting an `nx.Graph` with names and weights",
        lambda: to_sparse_graph(G, "weight"),
        "`nx.to_scipy_sparse_array`",
        lambda: nx.to_scipy_sparse_array(G),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        nx.write_weighted_edgelist(G, path)
        yield row(
            "`read_graph`",
            lambda: read_graph(path),
            "`nx.read_weighted_edgelist`",
            lambda: nx.read_weighted_edgelist(path),
        )
        for function in METHODS.values():
            call = ON_KARATE.format(function.__name__)
            cache = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, function.__name__))}

            def start(call: str = call, cache: dict[str, str] = cache) -> None:
                subprocess.run([sys.executable, "-c", call], env=cache, check=True)

            first = _timed(start, 1)[0]
            step = f"a new process, `{function.__name__}` on karate"
            yield [step, f"{_timed(start)[0]:.2f}", "the first ever", f"{first:.1f}"]
