import ast
import re
import subprocess
import sys

import networkx as nx
import numpy as np

from nx_tightcomm._graph import to_sparse_graph

NAMES = ["tight_community_detection", "ccme_communities", "l0lap_communities"]
CLIQUES = [set(range(start, start + 8)) for start in range(0, 32, 8)]


def ring():
    """Four cliques of eight, joined in a ring."""
    return nx.ring_of_cliques(4, 8)


def weighted(seed=0):
    """Three noisy communities, where every score depends on the weights."""
    G = nx.Graph(nx.planted_partition_graph(3, 20, 0.6, 0.06, seed=seed).edges)
    rng = np.random.default_rng(seed)
    for *_, attributes in G.edges(data=True):
        attributes["weight"] = int(rng.integers(1, 9))
    return G


def groups(sets):
    """Communities, or a result's, in a form that ignores their order."""
    return {frozenset(members) for members in getattr(sets, "communities", sets)}


def matrix_of(G):
    return to_sparse_graph(G, "weight").matrix


def python(code, *arguments, **options):
    """The output of code that is run in a new process and must succeed."""
    command = [sys.executable, "-W", "error", "-c", code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def advised_options(message):
    """Each set of options that a message advises. "with" joins two into one set."""
    choices = []
    for joined, name, value in re.findall(
        r"(\) with )?(\w+)=(.+?) \(--[^)]*(?=\))", message
    ):
        if not joined:
            choices.append({})
        choices[-1][name] = ast.literal_eval(value)
    return choices
