import os
import signal
from pathlib import Path

import dask.array as da
import joblib
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from helpers import weighted
from nx_tightcomm import ccme_communities, l0lap_communities, tight_community_detection
from nx_tightcomm._compute import data_matrix
from nx_tightcomm._compute.runtime import Runtime
from planted_tables import counts, modules

pytestmark = [
    pytest.mark.xdist_group("dask"),
    pytest.mark.filterwarnings("ignore::ResourceWarning"),
]


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        client.run(exec, f"import sys; sys.path.append({str(Path(__file__).parent)!r})", {})
        yield client


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize(
    ("call", "least"),
    [
        (lambda: tight_community_detection(weighted(), seed=0), 5),
        (lambda: tight_community_detection(weighted(), seed=0, backend="graphblas"), 5),
        (lambda: ccme_communities(weighted(), seed=0), 7),
        (lambda: l0lap_communities(weighted(), seed=0), 4),
        (
            lambda: l0lap_communities(weighted(), refine=False, n_permutations=10, seed=0),
            10,
        ),
    ],
    ids=["subsamples", "graphblas", "searches", "l0lap", "permutations"],
)
def test_workers_do_the_work(client, call, least):
    before = tasks_run(client)
    with joblib.parallel_config(backend="dask"):
        result = call()
    assert tasks_run(client) - before >= least
    assert result == call()


class LoggedGraph:
    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        vars(self).update(state)
        with self.log.open("a") as file:
            print(os.getpid(), file=file)


def test_shared_data_arrives_once_at_each_worker(client, tmp_path):
    client.amm.stop()  # on a timer, Dask drops the copies that no task is waiting for
    run, graph = Runtime(), LoggedGraph(tmp_path / "arrivals")
    with joblib.parallel_config(backend="dask"):
        workers = {
            pid
            for _ in range(2)
            for pid in run.map(lambda *_: os.getpid(), graph, range(30), "")
        }
    arrivals = list(map(int, graph.log.read_text().split()))
    assert os.getpid() not in workers
    assert sorted(arrivals) == sorted(workers)


def test_killed_worker_changes_nothing(client, tmp_path):
    marker = tmp_path / "killed"

    class DieOnce(WorkerPlugin):
        """Kills the worker that first held the graph, as it starts on a subsample."""

        holds_graph = False

        def transition(self, key, start, finish, **details):
            self.holds_graph |= finish == "executing" and key.startswith("loads")
            if (
                self.holds_graph
                and finish == "executing"
                and "batch" in key
                and not marker.exists()
            ):
                marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(DieOnce())
    with joblib.parallel_config(backend="dask"):
        result = tight_community_detection(weighted(), seed=0)
    assert marker.exists()
    assert result == tight_community_detection(weighted(), seed=0)


def test_one_job_and_a_task_stay_where_they_are(client):
    def nested(shared, item):
        return Runtime().serial().map(lambda *_: os.getpid(), None, [0], "") == [
            os.getpid()
        ]

    before = tasks_run(client)
    with joblib.parallel_config(backend="dask"):
        tight_community_detection(weighted(), seed=0, n_jobs=1)
        assert tasks_run(client) == before
        assert all(Runtime().map(nested, None, range(4), ""))


def test_a_table_is_summed_where_it_lies_and_survives_a_killed_worker(client, tmp_path):
    marker = tmp_path / "killed"

    class DieOnce(WorkerPlugin):
        """Kills the first worker that adds up the products of two blocks."""

        def transition(self, key, start, finish, **details):
            if finish == "executing" and "add" in str(key) and not marker.exists():
                marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(DieOnce())
    table = counts(3000, 0.3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(data_matrix, "_CELLS_PER_BLOCK", 1)
        found = modules(da.from_array(table, chunks=(500, -1)))
        assert marker.exists()
        assert found == modules(table)
