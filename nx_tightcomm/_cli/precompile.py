"""--compile: fill numba's cache, so that no later call has to wait for it."""

import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

from .._api import (
    assess_communities,
    ccme_communities,
    community_levels,
    correlation_modules,
    l0lap_communities,
    tight_community_detection,
)
from .._compute.cold_start import always_compile
from .._io.reader import read_graph


def compile_everything() -> None:
    """A kernel compiles for the types that it meets, so each kind of call is made once."""
    always_compile()
    weighted = nx.les_miserables_graph()
    directed = nx.planted_partition_graph(3, 40, 0.3, 0.02, seed=0, directed=True)
    noise = nx.gnm_random_graph(200, 600, seed=0)
    components = nx.caveman_graph(4, 6)
    for G in (weighted, directed, noise, components, nx.cycle_graph(20)):
        for method in (tight_community_detection, ccme_communities, l0lap_communities):
            method(G, seed=0)
            method(G, refine=False, seed=0)
        community_levels(G, seed=0)

    result = tight_community_detection(weighted, seed=0)
    labels = np.array([own["community"] for own in result.values()])
    tight_community_detection(weighted, 3, seed=0)
    tight_community_detection(weighted, max_size=15, seed=0)
    tight_community_detection(weighted, features=np.eye(labels.max() + 2)[labels], seed=0)
    tight_community_detection(weighted, known={"Myriel": "a", "Marius": "b"}, seed=0)
    tight_community_detection(weighted, previous=result.communities, seed=0)
    assess_communities(weighted, result, independent=True, seed=0)
    correlation_modules(np.random.default_rng(0).normal(size=(30, 30)), seed=0)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        nx.write_weighted_edgelist(weighted, path, delimiter=",")
        read_graph(path)
