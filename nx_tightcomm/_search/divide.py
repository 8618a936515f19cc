"""The communities of one connected graph."""

from functools import partial

import numpy as np

from .._compute.runtime import Runtime
from .._compute.types import Matrix
from .._model.fit import fit
from .._model.independence import is_independent, is_proven
from .._model.network import Network
from .._model.weights import contrasted
from . import constants
from .answer import Answer, Options
from .co_membership import consensus, make_runs, node_stability
from .faint import faint_fits
from .ladder import resolutions
from .scale import Scale, choose_scale
from .subsamples import Task


def divide(matrix: Matrix, options: Options, seed: int, run: Runtime) -> Answer:
    """Subsamples say at which scale the structure is real, co-membership who is in it."""
    rng, counts, n = np.random.default_rng(seed), contrasted(matrix), matrix.shape[0]
    network = Network.of(matrix, run.engine)
    task = Task(counts, resolutions(counts), options.fraction, seed)
    settle = partial(fit, network, alpha=options.level, n_threads=run.n_threads)
    answer = Answer.empty(n)

    scale = choose_scale(task, network, options, rng, run)
    if scale.resolution is not None:
        runs = make_runs(task, scale, scale.resolution, options.rough, run)
        found = settle(consensus(task, runs, scale.resolution, rng, run), stable=True)
        answer = Answer(found, node_stability(found.labels, runs) * found.confidence)
    if not options.least_stability and _may_hide_more(network, answer):
        for found in faint_fits(task, scale, settle, rng, run):
            better = found and (not answer.fit or found.total > answer.fit.total)
            if better and is_proven(network, found, run.engine):
                answer = Answer(found, found.confidence)

    answer.subsamples = [(np.arange(n, dtype=np.int32), scale.subsamples)]
    answer.reason = None if answer.fit else _reason(scale, options)
    return answer


def no_evidence(best: float, options: Options) -> str:
    """The reason for an empty answer where the graph could be random."""
    return (
        "No group of nodes holds together better than chance would make it: the best "
        f"division has {max(best, 0):,.1f} nats of evidence, and each community needs "
        f"{-np.log(options.level):.1f} of its own. Are the weights similarities? "
        "To divide the graph regardless, give k; to use node attributes, features."
    )


def _may_hide_more(network: Network, answer: Answer) -> bool:
    """Whether the runs disagree, in a graph that the model seems to describe.

    Without any triangle, as between two kinds of node, nothing could show that it does not.
    """
    if not answer.fit:
        return True
    unclear = answer.stability.mean() < constants.CLEAR and network.triangles.observed.any()
    return bool(unclear and is_independent(network, answer.fit.labels))


def _reason(scale: Scale, options: Options) -> str:
    """The test that failed."""
    if scale.evidence.max() <= 0 or scale.resolution is not None:
        return no_evidence(scale.evidence.max(), options)
    best = np.argmax(np.where(scale.evidence > 0, scale.stability - scale.needed, -np.inf))
    return (
        "The graph is not random, but no division of it is found again in subsamples: the "
        f"best has a stability of {scale.stability[best]:.2f}, and needs "
        f"{scale.needed[best]:.2f} to stand out from one cloud of points or a lattice. "
        "To divide it regardless, give k."
    )
