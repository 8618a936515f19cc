"""How the package attaches itself to networkx. These need none of the extras."""

import inspect
import pickle

import networkx as nx
import pytest

import nx_tightcomm
from helpers import CLIQUES, NAMES, groups, python, ring


def test_importing_networkx_stays_light():
    code = """
import sys
before = list(sys.meta_path)
import networkx as nx
assert sys.meta_path == before
assert not {"numpy", "nx_tightcomm"} & set(sys.modules)
assert "ccme_communities" in dir(nx.community) and not hasattr(nx.community, "other")
from networkx.algorithms.community import l0lap_communities
print(l0lap_communities.__name__)
"""
    assert python(code) == "l0lap_communities"


def test_our_fault_costs_a_warning():
    code = """
import warnings, _nx_tightcomm
_nx_tightcomm._extend = None
with warnings.catch_warnings(record=True, action="always") as caught:
    import networkx as nx
print(len(nx.path_graph(3)), *(warning.message for warning in caught))
"""
    assert python(code).startswith("3 nx-tightcomm could not extend nx.community")


def test_other_import_order_and_reload():
    code = """
import importlib, nx_tightcomm, networkx as nx
assert nx.community.ccme_communities is nx_tightcomm.ccme_communities
print(importlib.reload(nx_tightcomm._api).ccme_communities(nx.Graph()))
"""
    assert "no communities" in python(code)


def test_function_is_an_ordinary_networkx_algorithm(name):
    function = getattr(nx.community, name)
    assert function is getattr(nx_tightcomm, name) is pickle.loads(pickle.dumps(function))
    assert name in nx.utils.backends._registered_algorithms
    assert "backend" in inspect.signature(function).parameters
    assert "References" in function.__doc__
    assert groups(function(G=ring(), backend="networkx")) == groups(CLIQUES)
    with pytest.raises(ImportError, match="'nowhere' backend is not installed"):
        function(ring(), backend="nowhere")
    with pytest.raises(TypeError, match="sede"):
        function(ring(), sede=0)


def test_dispatch_to_a_third_party(monkeypatch):
    class Foreign:
        __networkx_backend__ = "foreign"
        can_run = staticmethod(lambda *_: True)
        ccme_communities = staticmethod(lambda G, **options: options["alpha"])

    monkeypatch.setitem(nx.utils.backends._loaded_backends, "foreign", Foreign)
    assert nx.community.ccme_communities(Foreign(), alpha=0.25) == 0.25


def test_without_extras():
    code = """
import sys
for module in "igraph graphblas graphblas_algorithms matplotlib pandas distributed".split():
    sys.modules[module] = None
import networkx as nx, nx_tightcomm
G = nx.caveman_graph(3, 6)
result = nx.community.ccme_communities(G)
print(len(result.communities))
for call in (
    lambda: nx.community.ccme_communities(G, backend="igraph"),
    lambda: __import__("nx_tightcomm_igraph"),
    lambda: nx.community.ccme_communities(G, backend="graphblas"),
    lambda: nx_tightcomm.drawing.draw_communities(G, result),
    result.to_pandas,
):
    try:
        call()
    except ImportError as error:
        print(str(error).partition("pip install ")[2])
"""
    extras = ["igraph", "igraph", "graphblas", "plot", "pandas"]
    assert python(code).split() == ["3", *(f'"nx-tightcomm[{extra}]"' for extra in extras)]


def test_public_surface():
    modules = {"cluster", "drawing", "enrichment", "generators", "metrics", "tl"}
    public = {key for key in dir(nx_tightcomm) if not key.startswith("_")} - modules
    assert (
        public
        == set(nx_tightcomm.__all__)
        == {
            *NAMES,
            "CommunityResult",
            "CommunitySeries",
            "assess_communities",
            "assess_modules",
            "community_graph",
            "community_levels",
            "correlation_modules",
            "node_roles",
            "estimate_n_communities",
            "read_graph",
            "read_layers",
            "multilayer_communities",
            "temporal_communities",
        }
    )
