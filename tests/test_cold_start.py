"""The first call, before anything is compiled, and the cache after an upgrade."""

import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

import nx_tightcomm
from helpers import python
from nx_tightcomm._compute.cold_start import interpret_while_cold

PACKAGE = Path(nx_tightcomm.__file__).parent
SMALL_GRAPHS = """
import networkx as nx, numpy as np, nx_tightcomm as t
from numba.core import event
from nx_tightcomm._compute import cold_start

def show(result):
    print([own["community"] for own in result.values()], result.details["support"])

{preparation}
bridged = nx.ring_of_cliques(3, 5)
bridged.add_edges_from(("both", node) for node in (1, 2, 6, 7))  # an exact tie
graphs = [nx.karate_club_graph(), nx.davis_southern_women_graph(), bridged]
graphs += [nx.florentine_families_graph(), nx.path_graph(6), nx.grid_2d_graph(3, 4)]
for seed in range(5):
    G = nx.planted_partition_graph(3, 8, 0.7, 0.08, seed, directed=seed == 0)
    weights = np.random.default_rng(seed).lognormal(0, seed % 3, G.size())
    nx.set_edge_attributes(G, dict(zip(G.edges, weights)), "weight")
    graphs.append(G)
with event.install_recorder("numba:compile") as compiled:
    for seed, G in enumerate(graphs):
        for method in t.tight_community_detection, t.ccme_communities, t.l0lap_communities:
            show(method(G, seed=seed))
    # These calls reach the kernels that the defaults do not.
    G = graphs[-1]
    halves = [range(14), range(10, 24)]
    hostile = nx.Graph([*G.edges(data=True), (0, 23, {{"weight": -1}})])
    show(t.tight_community_detection(G, refine=False, seed=0))
    show(t.ccme_communities(G, refine=False, seed=0))
    show(t.l0lap_communities(G, refine=False, n_permutations=2, seed=0))
    show(t.tight_community_detection(G, 2, seed=0))
    show(t.tight_community_detection(G, known={{0: "a", 1: "b", 20: "c"}}, seed=0))
    show(t.tight_community_detection(hostile, negative="repel", seed=0))
    show(t.community_levels(G, max_size=5, complete=True, seed=0)[0])
    show(t.assess_communities(nx.to_numpy_array(G), halves, seed=0))
print(len(compiled.buffer))
"""


def with_cache_in(folder):
    return os.environ | {"NUMBA_CACHE_DIR": str(folder)}


def test_a_seed_gives_the_same_labels_interpreted_and_compiled(tmp_path):
    patient = "cold_start._SECONDS_FOR_ONE = cold_start._SECONDS_FOR_ALL = 999"
    *interpreted, n_compiled = python(
        SMALL_GRAPHS.format(preparation=patient), env=with_cache_in(tmp_path)
    ).splitlines()
    *compiled, _ = python(
        SMALL_GRAPHS.format(preparation="cold_start.always_compile()")
    ).splitlines()
    assert (len(interpreted), n_compiled) == (41, "0")
    assert interpreted == compiled


def test_a_first_call_compiles_nothing_and_loads_little(tmp_path):
    code = """
import sys, networkx as nx
nx.community.tight_community_detection(nx.karate_club_graph(), seed=0)
print({"scipy.stats", "sklearn", "pandas"} & set(sys.modules))
"""
    assert python(code, env=with_cache_in(tmp_path)) == "set()"
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.parametrize(
    ("work", "is_compiled"),
    [
        ("bisect(np.arange(9.0), 0, 9, 1.0)", False),
        ("bisect(np.arange(1e5), 0, 9, 1.0)", True),
        ("while not bisect.signatures: bisect(np.arange(9.0), 0, 9, 1.0)", True),
    ],
    ids=["small", "large", "long"],
)
def test_what_is_compiled(work, is_compiled, tmp_path):
    code = f"""
import numpy as np
from nx_tightcomm._compute import cold_start
from nx_tightcomm._compute.compile import bisect
cold_start._SECONDS_FOR_ONE = 0.02
{work}
print(bool(bisect.signatures))
"""
    assert python(code, env=with_cache_in(tmp_path), timeout=120) == str(is_compiled)


def test_what_python_refuses_is_left_to_the_compiled_kernel():
    code = """
import numpy as np
from nx_tightcomm._compute.compile import kernel

@kernel
def count_and_invert(values):
    values[0] += 1
    values[1] = 1 / values[1]

count_and_invert(values := np.zeros(2))
print(values.tolist())
"""
    assert python(code) == "[1.0, inf]"


def test_an_index_out_of_bounds_raises(tmp_path):
    code = """
import numpy as np
from nx_tightcomm._compute.compile import bisect
try:
    bisect(np.arange(3.0), 0, 99, 2.5)
except IndexError:
    print("raised")
"""
    assert python(code, env=with_cache_in(tmp_path)) == "raised"


@pytest.mark.parametrize("name", ["_compile_for_args", "_cache"])
def test_a_numba_without_the_private_names_simply_compiles(name):
    kernel = SimpleNamespace(py_func=abs, _compile_for_args=abs, _cache=None)
    delattr(kernel, name)
    before = vars(kernel).copy()
    assert vars(interpret_while_cold(kernel)) == before


def test_a_numba_with_another_cache_compiles_without_one():
    code = """
import numpy as np
from numba.core.dispatcher import Dispatcher
Dispatcher.enable_caching = lambda self: None
from nx_tightcomm._compute.cold_start import always_compile
from nx_tightcomm._compute.compile import bisect
always_compile()
print(bisect(np.arange(9.0), 0, 9, 2.5), len(bisect.signatures))
"""
    assert python(code) == "3 1"


def test_an_unaligned_array_as_a_dask_worker_receives_it(tmp_path):
    code = """
import numpy as np
from nx_tightcomm._compute.compile import bisect
print(bisect(np.frombuffer(b" " + np.arange(9.0).tobytes(), offset=1), 0, 9, 2.5))
"""
    assert python(code, env=with_cache_in(tmp_path)) == "3"


def test_an_upgrade_runs_no_old_kernel(tmp_path):
    """Two releases differ in a constant only, which a kernel takes from another file."""
    kernel = """
from ._compute.compile import kernel
from ._answer import ANSWER

@kernel
def answer():
    return ANSWER
"""
    call = """
from nx_tightcomm._compute.cold_start import always_compile
from nx_tightcomm._probe import answer
always_compile()
print(answer(), sum(answer.stats.cache_hits.values()))
"""
    files = {
        str(path.relative_to(PACKAGE.parent)): path.read_text(encoding="utf-8")
        for path in PACKAGE.rglob("*.py")
    }
    files["nx_tightcomm/_probe.py"] = kernel
    prefix = tmp_path / "installed"
    site = sysconfig.get_path("purelib", vars={"base": prefix})
    environment = os.environ | {"PYTHONPATH": site, "NUMBA_CACHE_DIR": ""}

    for version in (1, 2):
        files["nx_tightcomm/_answer.py"] = f"ANSWER = {version}"
        install = [sys.executable, "-m", "pip", "install", "--upgrade", "--no-compile"]
        install += ["--no-index", "--prefix", prefix, wheel_of(files, version, tmp_path)]
        subprocess.run(install, env=environment, check=True, capture_output=True)
        # Some installers keep the times of files, and leave numba nothing to notice.
        os.utime(Path(site, "nx_tightcomm", "_probe.py"), (1e9, 1e9))
        assert python(call, env=environment, cwd=tmp_path) == f"{version} 0"
    assert python(call, env=environment, cwd=tmp_path) == "2 1"


def wheel_of(files, version, folder):
    """Under another name, so that pip leaves the package under test alone."""
    path = folder / f"probe-{version}-py3-none-any.whl"
    metadata = {
        "METADATA": f"Metadata-Version: 2.1\nName: probe\nVersion: {version}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    with zipfile.ZipFile(path, "w") as wheel:
        for name, text in files.items():
            wheel.writestr(name, text)
        for name, text in metadata.items():
            wheel.writestr(f"probe-{version}.dist-info/{name}", text)
    return path
