import os
from functools import partial
from pathlib import Path

import matplotlib
import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

from helpers import NAMES
from nx_tightcomm._compute.cold_start import always_compile

always_compile()  # test_cold_start.py tries the interpreter, in processes of its own
matplotlib.use("agg")
settings.register_profile(
    "quick",
    max_examples=30,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(params=NAMES)
def name(request):
    return request.param


@pytest.fixture
def method(name):
    """Each method, as a user reaches it, with a seed."""
    return partial(getattr(nx.community, name), seed=0)


@pytest.fixture
def published(name, method):
    """Each method without refinement; L0Lap with few permutations, to be quick."""
    fewer = {"n_permutations": 5} if name == "l0lap_communities" else {}
    return partial(method, refine=False, **fewer)


@pytest.fixture
def data():
    """The folder with the labelled networks and sample files, which are not shipped."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("NX_TIGHTCOMM_DATA", default))
    if not (folder / "data").is_dir():
        pytest.skip("set NX_TIGHTCOMM_DATA to the folder of real networks")
    return folder
