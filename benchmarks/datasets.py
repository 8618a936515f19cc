"""Loading the labelled networks and the CCME reference cases."""

import csv
import gzip
import json
from pathlib import Path
from typing import Any

import networkx as nx

LABELLED = ("football", "polbooks", "polblogs", "dolphins", "blogcatalog", "cora")
LABELLED += ("football2006", "yeast", "usairports")
_BACKGROUND_LABELS = ("Independent", "LowerDivision")  # of football2006


def labelled(folder: Path, name: str) -> nx.Graph:
    """The network ``data/<name>``, with its labels as the attribute ``community``."""
    G = nx.Graph()
    for node, label in _rows(folder / "data" / name / "labels.tsv"):
        G.add_node(node, community=-1 if label in _BACKGROUND_LABELS else label)
    for tail, head, *weight in _rows(folder / "data" / name / "edges.tsv"):
        G.add_edge(tail, head, **({"weight": float(weight[0])} if weight else {}))
    return G


def reference(folder: Path, name: str) -> tuple[nx.Graph, dict[str, Any]]:
    """The graph ``reference/<name>``, with its ``planted`` and ``authors_result``."""
    facts = json.loads((folder / "reference" / f"{name}.json").read_text())
    G = nx.empty_graph(facts["nodes"])
    rows = _rows(folder / "reference" / f"{name}.tsv.gz")
    G.add_weighted_edges_from((int(u), int(v), float(w)) for u, v, w in rows)
    return G, facts


def _rows(path: Path) -> list[list[str]]:
    with (gzip.open if path.suffix == ".gz" else open)(
        path, "rt", encoding="utf-8"
    ) as file:
        return list(csv.reader(file, delimiter="\t"))[1:]
