"""Imports point one way."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import nx_tightcomm
from helpers import python

PACKAGE = Path(nx_tightcomm.__file__).parent
METHODS = {"_tcd", "_ccme", "_l0lap", "_assess"}
OUTER = {"networkx", "_graph", "_result", "_api", "_io", "_cli"}
# Each of these imports only those before it.
CORE = [
    "_compute",
    "_spectral",
    "_model",
    "_louvain",
    "_search",
    "_guided",
    "_levels",
    "_modules",
    "_layers",
]
FORBIDDEN = {method: OUTER | METHODS - {method} for method in METHODS}
FORBIDDEN |= {name: OUTER | METHODS | set(CORE[i + 1 :]) for i, name in enumerate(CORE)}
FORBIDDEN["_louvain"] |= {"_model"}
FORBIDDEN |= {
    "_graph": METHODS | set(CORE[2:]) | {"_result", "_api"},
    "_result": METHODS | set(CORE[3:]) | {"_api", "_io"},
    "_io": METHODS | set(CORE[2:]) | {"_api"},
}


@pytest.mark.parametrize("package", sorted(FORBIDDEN))
def test_layers(package):
    imported = set()
    for path in (PACKAGE / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add((node.module or node.names[0].name).partition(".")[0])
    assert imported
    assert not imported & FORBIDDEN[package]


def test_no_import_runs_in_a_circle():
    modules = {}
    for root in (PACKAGE.parent / "backends", PACKAGE.parent):
        for path in root.glob("*nx_tightcomm*/**/*.py"):
            modules[".".join(path.relative_to(root).with_suffix("").parts)] = path
    needs = {module: set() for module in modules}
    for module, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                base = resolve_name(relative, module.rpartition(".")[0])
                for name in (f"{base}.{alias.name}" for alias in node.names):
                    meant = name, f"{name}.__init__", base, f"{base}.__init__"
                    needs[module].update([m for m in meant if m in modules][:1])
    assert sum(map(len, needs.values())) > 100
    TopologicalSorter(needs).prepare()  # raises at a cycle


def test_a_call_on_a_networkx_graph_loads_no_reader():
    code = """
import sys
import networkx as nx
G = nx.karate_club_graph()
nx.community.tight_community_detection(G, known="club", features="club").summary()
print([name for name in sys.modules if name.startswith("nx_tightcomm._io")])
"""
    assert python(code) == "[]"
