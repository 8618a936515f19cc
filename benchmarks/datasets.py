"""Loading the labelled networks and the CCME reference cases."""

import csv
import gzip
import json
import runpy
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

SMALL_NETWORKS = (
    *("sampson", "strike", "southern_women", "mexican_elite", "sawmill", "risk_map"),
    *("cat_cortex", "hospital", "kenya_households", "senate109", "ndrangheta"),
    *("country_borders", "french_blogs", "addhealth9"),
)
PANEL = (
    *SMALL_NETWORKS,
    *("football", "polbooks", "polblogs", "dolphins", "blogcatalog", "cora", "citeseer"),
    *("wiki", "dblp4", "pbmc", "digits", "cell_lines", "rna_mixtures", "reuters"),
    *("highschool2011", "highschool2013", "workplace2013", "olympics_follows"),
    *("olympics_mentions", "politicians", "openflights", "internet", "brain_structural"),
    *("brain_functional", "acm", "dblp_citation60", "malaria_hvr6", "fly_larva"),
    *("ontario_twitter", "mouse_brain", "pollen_cells", "tdt2_knn", "cstr", "classic3"),
    *("dblp_author_venue", "aminer_paper_ref"),
    *("yan13", "iris", "wine", "wdbc", "segment", "ecoli", "bcell_time", "guo10"),
    *("mcf7_cycle", "zeisel15", "trade_dense", "yeast_coexpression", "imports_sklearn"),
    *("imports_scipy", "lastfm_artists", "java_classes", "grid_poland", "amazon_photo"),
    *("debian_depends", "wordnet"),
)
UNKNOWN = -2
_TIMED = ("patent", "football_seasons")  # their third column is no weight
_BACKGROUND_LABELS = ("Independent", "LowerDivision")  # of football2006


def labelled(folder: Path, name: str) -> nx.Graph:
    """The network ``data/<name>``, with its labels as the attribute ``community``."""
    G = nx.Graph()
    for node, label in _rows(folder / "data" / name / "labels.tsv"):
        G.add_node(node, community=-1 if label in _BACKGROUND_LABELS else label)
    for tail, head, *weight in _rows(folder / "data" / name / "edges.tsv"):
        G.add_edge(tail, head, **({"weight": float(weight[0])} if weight else {}))
    return G


def as_matrix(
    folder: Path, name: str, directed: bool = False
) -> tuple[sparse.csr_array, np.ndarray]:
    """The network, and its labels: ``UNKNOWN`` for an isolate too."""
    labels = dict(_rows(folder / "data" / name / "labels.tsv"))
    row = {node: i for i, node in enumerate(labels)}
    tails, heads, *weights = zip(*_rows(folder / "data" / name / "edges.tsv"), strict=True)
    weights = [] if name in _TIMED else weights
    ends = tuple(np.array([row[node] for node in end], np.int32) for end in (tails, heads))
    values = np.array(weights[0], dtype=float) if weights else np.ones(len(tails))
    half = sparse.csr_array((values, ends), shape=(len(row), len(row)))
    matrix, names = half + half.T, np.array(list(labels.values()))
    known = (names != "") & (np.diff(matrix.indptr) > 0)
    matrix = half if directed else matrix
    return matrix, np.where(known, np.unique(names, return_inverse=True)[1], UNKNOWN)


def features(folder: Path, name: str) -> tuple[sparse.csr_array, np.ndarray]:
    """The features of a network's nodes, and the labels of all of them."""
    labels = [label for _, label in _rows(folder / "data" / name / "labels.tsv")]
    known = sparse.csr_array(sparse.load_npz(folder / "data" / name / "features.npz"))
    return known, np.unique(labels, return_inverse=True)[1]


def complexes(folder: Path, name: str) -> list[set[int]]:
    """The overlapping groups of a network, as rows of ``as_matrix``."""
    rows: dict[str, int] = {}
    groups: dict[str, set[int]] = {}
    for node, label in _rows(folder / "data" / name / "labels.tsv"):
        groups.setdefault(label, set()).add(rows.setdefault(node, len(rows)))
    return [members for label, members in groups.items() if label]


def data_table(folder: Path, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The (samples, variables) table ``tables/<name>``, and its variables' labels."""
    rows = _rows(folder / "tables" / name / "table.tsv")
    values = np.array([[cell or "nan" for cell in row] for row in rows], dtype=float)
    labels = np.array(
        [label for _, label in _rows(folder / "tables" / name / "labels.tsv")]
    )
    return values, np.where(
        labels != "", np.unique(labels, return_inverse=True)[1], UNKNOWN
    )


def layered(folder: Path) -> tuple[list[sparse.csr_array], np.ndarray]:
    """The undirected layers of a folder in ``layered/`` or ``signed/``, and its labels."""
    labels = dict(_rows(folder / "labels.tsv"))
    row = {node: i for i, node in enumerate(labels)}
    edges: dict[str, list[tuple[int, int, float]]] = {}
    for tail, head, weight, *layer in _rows(folder / "edges.tsv"):
        edges.setdefault("".join(layer), []).append((row[tail], row[head], float(weight)))
    layers = []
    for own in edges.values():
        tails, heads, weights = zip(*own, strict=True)
        half = sparse.csr_array((weights, (tails, heads)), shape=(len(row), len(row)))
        layers.append(half + half.T)
    names = np.array(list(labels.values()))
    return layers, np.where(names != "", np.unique(names, return_inverse=True)[1], UNKNOWN)


def seasons(folder: Path) -> tuple[list[nx.Graph], list[dict[str, str]]]:
    """Each season of football, and its teams' conferences. Independents have ""."""
    games = _rows(folder / "data/football_seasons/edges.tsv")
    conferences = _rows(folder / "data/football_seasons/labels_by_time.tsv")
    graphs, truths = [], []
    for season in sorted({year for *_, year in games}):
        G = nx.Graph((u, v) for u, v, year in games if year == season)
        now = {v: c for v, c, year in conferences if year == season and v in G and c}
        graphs.append(G)
        truths.append({v: "" if "Independent" in c else c for v, c in now.items()})
    return graphs, truths


@cache
def planted(folder: Path) -> SimpleNamespace:
    """The generators of tables, signed graphs and layers in ``planted.py``."""
    return SimpleNamespace(**runpy.run_path(str(folder / "planted.py")))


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


@cache
def gene_sets(folder: Path) -> SimpleNamespace:
    """The loader of ``expression/``, and its two scores, in ``gene_sets.py``."""
    return SimpleNamespace(**runpy.run_path(str(folder / "gene_sets.py")))
