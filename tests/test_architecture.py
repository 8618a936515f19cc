"""Imports point one way."""

import ast
from pathlib import Path

import pytest

import nx_tightcomm

PACKAGE = Path(nx_tightcomm.__file__).parent
METHODS = {"_tcd", "_ccme", "_l0lap"}
OUTER = {"networkx", "_graph", "_result", "_api", "_dispatch", "_io", "_cli"}
FORBIDDEN = {method: OUTER | METHODS - {method} for method in METHODS} | {
    "_model": OUTER | METHODS,
    "_spectral": OUTER | METHODS | {"_model"},
    "_graph": METHODS | {"_result", "_api", "_model"},
    "_io": METHODS | {"_api"},
}


@pytest.mark.parametrize("package", sorted(FORBIDDEN))
def test_layers(package):
    imported = set()
    for path in (PACKAGE / package).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add((node.module or node.names[0].name).partition(".")[0])
    assert imported
    assert not imported & FORBIDDEN[package]
