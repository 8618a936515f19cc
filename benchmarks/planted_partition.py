"""graph-tool's planted partition model (Zhang and Peixoto 2020), as a peer.

graph-tool is not on PyPI, so it runs in the interpreter that ``GRAPH_TOOL_PYTHON`` names.
The model takes no weights. It is fitted as graph-tool's manual advises: by the multilevel
search, and then by sweeps of merges and splits at zero temperature.
"""

import os
import pickle
import subprocess
from collections.abc import Sequence

import numpy as np
from scipy import sparse

SWEEPS = 10
_PROGRAM = f"""
import pickle, sys
import graph_tool.all as graph_tool
import numpy

answers = []
for n, edges, seed in pickle.load(sys.stdin.buffer):
    graph_tool.seed_rng(seed)
    numpy.random.seed(seed)
    graph = graph_tool.Graph(n, directed=False)
    graph.add_edge_list(edges)
    state = graph_tool.minimize_blockmodel_dl(graph, state=graph_tool.PPBlockState)
    state.multiflip_mcmc_sweep(beta=numpy.inf, niter={SWEEPS})
    answers.append(state.get_blocks().a.tolist())
pickle.dump(answers, sys.stdout.buffer)
"""


def is_installed() -> bool:
    """Whether an interpreter with graph-tool has been named."""
    return "GRAPH_TOOL_PYTHON" in os.environ


def planted_partitions(cases: Sequence[tuple[sparse.csr_array, int]]) -> list[np.ndarray]:
    """The labels for each symmetric matrix and seed."""
    graphs = [
        (matrix.shape[0], np.transpose(sparse.triu(matrix).nonzero()).tolist(), seed)
        for matrix, seed in cases
    ]
    done = subprocess.run(
        [os.environ["GRAPH_TOOL_PYTHON"], "-I", "-W", "ignore", "-c", _PROGRAM],
        input=pickle.dumps(graphs),
        stdout=subprocess.PIPE,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        check=True,
    )
    return [np.unique(own, return_inverse=True)[1] for own in pickle.loads(done.stdout)]
