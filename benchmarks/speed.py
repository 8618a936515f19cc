"""Time and peak memory, beside igraph's Leiden and NetworKit's PLM in the same run."""

import cProfile
import multiprocessing
import os
import pstats
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import networkx as nx
import numpy as np
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from nx_tightcomm import assess_communities, tight_community_detection
from nx_tightcomm._cli.precompile import compile_everything
from nx_tightcomm._compute.products import NativeProduct
from nx_tightcomm._graph import to_sparse_graph
from nx_tightcomm._graph.tables import from_edges
from nx_tightcomm._io.reader import read_edges
from nx_tightcomm._io.records import Options

from . import graphs, standard
from .common import FIRST_SEED, METHODS, QUICK, Plan, table
from .datasets import PANEL, as_matrix, features
from .peers import as_igraph, consensus_of

LARGE = ("com_dblp", "cornell5", "wordnet_glosses")
_OPERATIONS = ("__init__", "__call__", "triangles", "contracted", "inner_sums")


def run(plan: Plan) -> None:
    """Print the tables for graphs of up to a million edges."""
    compile_everything()
    columns = [
        "graph",
        "edges",
        "Leiden, seconds",
        "PLM",
        "leidenalg",
        *METHODS,
        "quick",
        "one thread / two: TCD, quick",
    ]
    table("Speed: times Leiden's time", columns, (_compare(*case) for case in _cases(plan)))
    table(
        "Where the work is done",
        ["graph", "GraphBLAS: time", "its share", "Dask: share", "on 16 workers"],
        _shares(),
    )
    table("Single steps", ["step", "seconds", "peer", "its seconds"], _steps(plan))


def run_on_the_panel(plan: Plan) -> None:
    """Print the times of the panel's graphs over those of the peers."""
    if not plan.data:
        return
    compile_everything()
    times = [_on_the_panel(as_matrix(plan.data, name)[0]) for name in PANEL]
    times_of = {key: np.array([own[key] for own in times]) for key in times[0]}
    n_edges = times_of["edges"]
    comparisons = [
        ("under 2,000 edges", n_edges < 2000, "TCD", "networkx's Louvain"),
        ("from 2,000 edges on", n_edges >= 2000, "TCD", "networkx's Louvain"),
        ("from 10,000 edges on", n_edges >= 10_000, "TCD", "16 Leidens"),
        ("all", n_edges > 0, "TCD", "one Leiden"),
        ("all", n_edges > 0, "quick", "one Leiden"),
        ("from 2,000 edges on", n_edges >= 2000, "quick", "networkx's Louvain"),
        ("all", n_edges > 0, "CCME", "TCD"),
        ("all", n_edges > 0, "L0Lap", "TCD"),
        ("all", n_edges > 0, "judging Louvain's groups", "TCD"),
    ]
    rows = []
    for graphs_taken, is_taken, ours, peer in comparisons:
        ratio = (times_of[ours] / times_of[peer])[is_taken]
        worst = np.array(PANEL)[is_taken][ratio.argmax()]
        rows.append(
            [
                graphs_taken,
                f"{ours} / {peer}",
                f"{np.median(ratio):.2f}",
                f"{ratio.max():.1f} ({worst})",
                f"{np.sum(ratio <= 1)} of {len(ratio)}",
            ]
        )
    table("Speed on the panel", ["graphs", "time", "median", "worst", "no slower"], rows)


def _on_the_panel(matrix: sparse.csr_array) -> dict[str, float]:
    """Seconds. Louvain and our methods get the same ``nx.Graph``."""
    G = nx.from_scipy_sparse_array(matrix)
    graph, weights = as_igraph(matrix)
    groups = nx.community.louvain_communities(G, seed=FIRST_SEED)
    calls = {
        "networkx's Louvain": partial(nx.community.louvain_communities, G, seed=FIRST_SEED),
        "one Leiden": partial(graph.community_leiden, "modularity", weights=weights),
        "16 Leidens": partial(consensus_of, graph, weights),
        **{name: partial(method, G, seed=FIRST_SEED) for name, method in METHODS.items()},
        "quick": partial(QUICK, G, seed=FIRST_SEED),
        "judging Louvain's groups": partial(assess_communities, G, groups, seed=FIRST_SEED),
    }
    seconds = _timed(*calls.values(), repeats=3 if matrix.nnz < 4000 else 1)
    return {"edges": matrix.nnz // 2, **dict(zip(calls, seconds, strict=True))}


def run_at_scale(plan: Plan) -> None:
    """Print the table for up to ten million edges."""
    rows = [
        _alone(f"LFR, {n:,} nodes", method, matrix)
        for n in (100_000, 1_000_000)
        for matrix in [_lfr(n)]
        for method in ("TCD", "quick")
    ]
    table(
        "Scale: each in a process of its own",
        ["graph", "method", "seconds", "peak GB"],
        rows,
    )
    table(
        "Reading ten million edges",
        ["names", "to read", "to order", "peak GB", "`pandas.read_csv`"],
        _reading(),
    )


def run_at_the_limit(plan: Plan) -> None:
    """Print the table for a hundred million edges, which needs 13 GB."""
    draw = partial(graphs.large_planted, 10_000_000, 200)
    rows = [_alone("10M nodes, 100M edges", "TCD", draw)]
    table("The limit", ["graph", "method", "seconds", "peak GB"], rows)


def _lfr(n: int) -> sparse.csr_array:
    return standard.lfr(0.4, FIRST_SEED, n, 1000)[0]


def _cases(plan: Plan) -> Iterator[tuple[str, sparse.csr_array]]:
    for name in LARGE if plan.data else ():
        yield name, as_matrix(plan.data, name)[0]
    yield "LFR, μ = 0.4, sizes 20 to 1000", _lfr(100_000)
    yield "10 planted communities", graphs.planted(100_000, 10)[0]
    yield "10,000 small components", graphs.small_components(10_000)[0]


def _timed(*calls: Callable[[], Any], repeats: int = 3) -> list[float]:
    """The median time of each call. They take turns, so that a slow spell hits them all."""

    def once(call: Callable[[], Any]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return np.median([list(map(once, calls)) for _ in range(repeats)], axis=0).tolist()


def _compare(name: str, matrix: sparse.csr_array) -> list[str]:
    import leidenalg
    import networkit

    networkit.setNumberOfThreads(os.cpu_count())
    graph, weights = as_igraph(matrix)
    upper = sparse.triu(matrix, format="coo")
    ends = upper.row.astype(np.uint64), upper.col.astype(np.uint64)
    theirs = networkit.GraphFromCoo(
        (upper.data, ends), matrix.shape[0], weighted=weights is not None
    )
    leiden, *others, on_one_thread, quick_on_one = _timed(
        lambda: graph.community_leiden("modularity", weights=weights),
        lambda: networkit.community.PLM(theirs).run(),
        lambda: leidenalg.find_partition(
            graph, leidenalg.ModularityVertexPartition, weights=weights
        ),
        *(partial(method, matrix, seed=FIRST_SEED) for method in METHODS.values()),
        partial(QUICK, matrix, seed=FIRST_SEED),
        partial(tight_community_detection, matrix, seed=FIRST_SEED, n_jobs=1),
        partial(QUICK, matrix, seed=FIRST_SEED, n_jobs=1),
        repeats=1,
    )
    ratios = (f"{seconds / leiden:.1f}" for seconds in others)
    return [
        name,
        f"{matrix.nnz // 2:,}",
        f"{leiden:.3f}",
        *ratios,
        f"{on_one_thread / others[2]:.2f}, {quick_on_one / others[-1]:.2f}",
    ]


def _shares() -> Iterator[list[str]]:
    """TCD's time on GraphBLAS over the built-in route's, and the shares of its work."""
    cases = {"LFR": _lfr(100_000), "10 planted communities": graphs.planted(100_000, 10)[0]}
    for name, matrix in cases.items():
        call = partial(tight_community_detection, matrix, seed=FIRST_SEED)
        own, theirs = _timed(call, partial(call, backend="graphblas"))
        profile = cProfile.Profile()
        profile.runcall(call, backend="graphblas", n_jobs=1)
        stats = pstats.Stats(profile)
        inside = sum(
            entry[3]
            for (file, _, function), entry in stats.stats.items()
            if file.endswith("_algebra.py") and function in _OPERATIONS
        )
        share = _on_workers(call)
        shares = f"{inside / stats.total_tt:.0%}", f"{share:.0%}"
        yield [name, f"{theirs / own:.2f}", *shares, f"{1 / (1 - share + share / 16):.1f}"]


def _on_workers(call: Callable[..., Any]) -> float:
    """The share of the processor time that the workers of a local cluster spend."""
    from dask.distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        clocks = []
        for _ in range(2):  # the first call loads the kernels
            call()
            clocks.append(
                [sum(client.run(time.process_time).values()), time.process_time()]
            )
    theirs, ours = np.subtract(*clocks[::-1])
    return theirs / (theirs + ours)


def _in_new_process(task: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(task, *arguments).result()


def _peak() -> str:
    kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return f"{int(kilobytes) * 1024 / 1e9:.2f}"


def _measure(method: str, graph: Any) -> list[str]:
    matrix = graph() if callable(graph) else graph
    compile_everything()
    find = QUICK if method == "quick" else METHODS[method]
    [seconds] = _timed(lambda: find(matrix, seed=FIRST_SEED), repeats=1)
    return [f"{seconds:.1f}", _peak()]


def _alone(name: str, method: str, graph: Any) -> list[str]:
    return [name, method, *_in_new_process(_measure, method, graph)]


def _read(path: Path) -> list[str]:
    lists = []
    [seconds] = _timed(
        lambda: lists.append(from_edges(read_edges(path, Options(), None, "error"))),
        repeats=1,
    )
    [ordering] = _timed(lambda: to_sparse_graph(lists[0], "weight"), repeats=1)
    return [f"{seconds:.1f}", f"{ordering:.1f}", _peak()]


def _reading() -> Iterator[list[str]]:
    import pandas as pd

    ends = np.random.default_rng(0).integers(1_000_000, size=(10_000_000, 2))
    with tempfile.TemporaryDirectory() as folder:
        for kind, prefix in (("numbers", ""), ("text", "n")):
            path = Path(folder, "edges.csv")
            rows = map(f"{prefix}{{}},{prefix}{{}}\n".format, *ends.T.tolist())
            path.write_text("source,target\n" + "".join(rows))
            [theirs] = _timed(partial(pd.read_csv, path), repeats=1)
            yield [kind, *_in_new_process(_read, path), f"{theirs:.1f}"]


def _steps(plan: Plan) -> Iterator[list[str]]:
    from nx_tightcomm_graphblas._backend import engine

    def row(
        step: str,
        ours: Callable[[], Any],
        peer: str,
        theirs: Callable[[], Any],
        repeats: int = 3,
    ) -> list[str]:
        first, second = _timed(ours, theirs, repeats=repeats)
        return [step, f"{first:.3f}", peer, f"{second:.3f}"]

    matrix = _lfr(100_000)
    canonical = to_sparse_graph(matrix, None).matrix
    block = np.random.default_rng(0).random((matrix.shape[0], 64), dtype=np.float32)
    native, suitesparse = (
        partial(f(canonical), block, 2) for f in (NativeProduct, engine(2).product)
    )
    yield row("one product with it, 64 columns", native, "GraphBLAS", suitesparse)
    G = nx.relabel_nodes(nx.from_scipy_sparse_array(matrix), str)
    step, peer = "converting it from an `nx.Graph`", "`nx.to_scipy_sparse_array`"
    yield row(
        step,
        partial(to_sparse_graph, G, "weight"),
        peer,
        partial(nx.to_scipy_sparse_array, G),
        1,
    )
    for name in ("cora", "blogcatalog") if plan.data else ():
        call = partial(
            tight_community_detection, as_matrix(plan.data, name)[0], seed=FIRST_SEED
        )
        known = features(plan.data, name)[0]
        yield row(
            f"TCD on {name} with features", partial(call, features=known), "without", call
        )
        svd = partial(randomized_svd, known.astype(np.float32), 33, n_iter=4)
        yield ["their truncated SVD alone", f"{_timed(svd)[0]:.3f}", "", ""]
