"""Threads, processes, interrupts and installs."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import numba
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from helpers import python, weighted
from nx_tightcomm._compute.compile import kernel
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._compute.threads import over_rows, single_threaded_blas

ROOT = Path(__file__).parents[1]


def test_calls_from_several_threads(method):
    expected = [method(weighted(seed)) for seed in range(4)]
    before = threadpool_info()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(method, map(weighted, range(4)))) == expected
    assert threadpool_info() == before


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_calls_after_fork():
    code = """
import os, warnings
from nx_tightcomm import tight_community_detection as find
from benchmarks.graphs import planted
matrix, _ = planted(17_000, 3)
expected = find(matrix, n_subsamples=5, seed=0)
warnings.simplefilter("ignore", DeprecationWarning)
if not os.fork():
    os._exit(7 * (find(matrix, n_subsamples=5, seed=0) == expected))
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert python(code, cwd=ROOT, timeout=300) == "7"


def test_hash_seed_changes_nothing():
    code = """
import networkx as nx, nx_tightcomm as t
G = nx.Graph(set(nx.les_miserables_graph().edges))
for f in t.tight_community_detection, t.ccme_communities, t.l0lap_communities:
    print(sorted(f(G, seed=0).items()))
"""
    first, second = (
        python(code, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"
    )
    assert first == second


@pytest.fixture
def interruptible():
    """A shell starts a background job with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_interrupt_stops_the_remaining_chunks(interruptible):
    started = []

    def task(start, stop):
        started.append(start)
        if threading.current_thread() is threading.main_thread():
            signal.raise_signal(signal.SIGINT)
        time.sleep(0.05)

    with pytest.raises(KeyboardInterrupt):
        over_rows(task, 10**6, 2)
    time.sleep(0.3)
    assert len(started) < 6


def test_progress_only_on_request(method, capsys):
    method(weighted())
    assert capsys.readouterr() == ("", "")
    method(weighted(), progress=True)
    assert "0%|" in capsys.readouterr().err


def test_kernels_compile_where_nothing_can_be_cached():
    nowhere = eval("lambda x: x + 1")  # has no file to cache beside
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(nowhere)
    compiled = kernel(nowhere)
    assert compiled(1) == 2
    assert compiled.compile("int64(int64)")(1) == 2


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("backend", ["multiprocessing", "threading", "sequential"])
def test_backends_of_joblib(method, backend):
    with joblib.parallel_config(backend=backend, n_jobs=2):
        found = method(weighted())
    assert found == method(weighted())


def test_a_worker_takes_one_core():
    calls = [joblib.delayed(lambda: Runtime().n_threads)()] * 2
    assert joblib.Parallel(2, prefer="threads")(calls) == [1, 1]


def test_blas_limit_holds_until_the_last_caller_leaves():
    def blas_threads():
        return {
            pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"
        }

    with threadpool_limits(2, "blas"):
        first, second = single_threaded_blas(), single_threaded_blas()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert blas_threads() == {1}
        assert blas_threads() == {2}


def test_without_the_compiler():
    code = """
import networkx as nx, nx_tightcomm as t
for f in t.tight_community_detection, t.ccme_communities, t.l0lap_communities:
    print(len(f(nx.ring_of_cliques(4, 8), seed=0).communities))
"""
    assert python(code, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}).split() == ["4"] * 3


@pytest.mark.parametrize(
    ("stream", "is_told"), [("ipykernel.iostream", True), ("io", False)]
)
def test_a_notebook_is_told_of_compiling(stream, is_told, tmp_path):
    code = f"""
import io, sys
import numpy as np
from nx_tightcomm._compute.compile import bisect
sys.stderr = type("OutStream", (io.StringIO,), {{"__module__": {stream!r}}})()
bisect(np.arange(1e5), 0, 3, 1.0)
print("compiling" in sys.stderr.getvalue())
"""
    assert python(code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) == str(is_told)


def test_nothing_is_left_to_compile_after_the_flag(tmp_path):
    before = """
from nx_tightcomm._cli import main
main(["--compile"])
"""
    after = f"""
import networkx as nx, numpy as np, nx_tightcomm as t
from numba.core import event
from nx_tightcomm._compute.cold_start import always_compile
always_compile()
G = nx.planted_partition_graph(4, 150, 0.1, 0.01, seed=1)
nx.write_edgelist(G, {str(tmp_path / "edges.txt")!r}, data=False)
with event.install_recorder("numba:compile") as compiled:
    t.read_graph({str(tmp_path / "edges.txt")!r})
    for graph in G, nx.karate_club_graph(), nx.gnp_random_graph(60, 0.1, 1, directed=True):
        for f in t.tight_community_detection, t.ccme_communities, t.l0lap_communities:
            f(graph, seed=1)
            f(graph, refine=False, seed=1)
    features = np.random.default_rng(0).normal(size=(600, 5))
    result = t.tight_community_detection(G, 3, features=features, seed=1)
    t.tight_community_detection(G, max_size=200, previous=result, seed=1)
    t.community_levels(G, seed=1)
    t.node_roles(G, result)
    t.assess_communities(G, [range(0, 600, 9)], independent=True, seed=1)
names = (own.data["dispatcher"].py_func for _, own in compiled.buffer)
print(sorted({{f.__name__ for f in names if f.__module__.startswith("nx_tightcomm")}}))
"""
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert python(before, env=empty_cache).startswith("Compiled")
    assert python(after, env=empty_cache) == "[]"
