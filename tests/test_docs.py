"""Every example in the README, the manual and the docstrings runs."""

import doctest
import importlib
import os
import re
import runpy
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import pytest

from nx_tightcomm._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "benchmarks/README.md",
    *sorted((ROOT / "docs").glob("*.md")),
]
MODULES = [
    "",
    ".cluster",
    ".tl",
    ".drawing",
    ".enrichment",
    ".generators",
    ".metrics",
    "_igraph",
]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def run_examples(text, name, namespace):
    test = doctest.DocTestParser().get_doctest(text, namespace, name, name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    runner.run(test)
    assert runner.failures == 0
    return runner.tries


@pytest.mark.parametrize("suffix", MODULES)
def test_docstrings(suffix):
    module = importlib.import_module(f"nx_tightcomm{suffix}")
    docs = {name: getattr(module, name).__doc__ for name in module.__all__}
    assert all(docs.values())
    assert sum(run_examples(doc, name, {"nx": nx}) for name, doc in docs.items())


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.filterwarnings("ignore:::scanpy")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, capsys):
    text = page.read_text(encoding="utf-8")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert {kind for kind, _ in blocks} <= {"pycon", "console", "sh", "text"}
    run_examples("\n".join(code for kind, code in blocks if kind == "pycon"), page.name, {})
    for session in (code for kind, code in blocks if kind == "console"):
        command, _, output = session.partition("\n")
        capsys.readouterr()
        assert main(shlex.split(command.removeprefix("$ nx-tightcomm"))) == 0
        assert capsys.readouterr().out == output
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists()


def test_demo(capsys):
    runpy.run_path(os.fspath(ROOT / "examples/demo.py"), run_name="__main__")
    out = capsys.readouterr().out
    assert "nx-tightcomm: 8 communities" in out
    ours, louvains = map(int, re.findall(r"(\d+) of them strangers", out)[:2])
    assert (ours >= 22, louvains) == (True, 0)
    assert "nx-tightcomm: 0 communities" in out
    assert Path("demo.html").exists()
    assert Path("demo.png").stat().st_size > 10_000


def test_the_pictures_of_how_it_works():
    script = runpy.run_path(os.fspath(ROOT / "examples/how_it_works.py"))
    assert script["result"].background == set("ABC")
    assert len(script["result"].communities) == 3
