"""Measuring any groups of nodes: those that were found, asked for, or given."""

import numpy as np

from .._compute.partitions import Members
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, component_labels, per_node
from .._compute.types import Array, Matrix, Rng
from .._louvain.scan import masses, resolutions_of
from .._model.constants import LEVEL, RECOVERED
from .._model.network import Network
from .._model.sets import measure_sets
from .._model.weights import contrasted
from .answer import Answer
from .geometry import needed_by_groups
from .options import Options
from .scale import min_draws
from .subsamples import Problem, Subsample, best_jaccard, draw_subsample, mean_best_match
from .verdict import CLEAR, Records


def measure(network: Network, groups: Members, stability: Array) -> Records:
    """The records of k groups, which may overlap, and have this (k,) stability."""
    measures = measure_sets(network, groups)
    return Records(
        size=measures.size,
        evidence=measures.evidence,
        assortativity=measures.assortativity,
        beats_chance=measures.evidence > -np.log(LEVEL),
        stability=stability,
        needed=needed_by_groups(network, groups, measures.overlap),
    )


def records_of(network: Network, answer: Answer, labels: Array) -> Records:
    """The records of the blocks of (n,) labels, by the tests and subsamples of a search.

    A block has passed the test that most of its members have. A proof against geometry
    holds only for the answer's own communities, and for blocks that are nearly the same.
    """
    records = measure(network, Members.of(labels), answer.found_again(labels))

    def holds_for_most(is_marked: Array) -> Array:
        return 2 * block_sums(labels, is_marked) > records.size

    is_proven = holds_for_most(answer.is_beyond_geometry)
    is_proven &= best_jaccard(labels, answer.fit.labels) >= RECOVERED
    return records._replace(
        beats_chance=holds_for_most(answer.has_passed),
        needed=np.where(is_proven, 0, records.needed),
    )


def clear_members(network: Network, answer: Answer) -> Array:
    """(n,) Mark the members of the answer's clear communities."""
    labels = answer.fit.labels
    is_clear = records_of(network, answer, labels).support == CLEAR
    return per_node(is_clear, labels, background=False)


def stability_of(
    matrix: Matrix, groups: Members, is_stranger: Array, rng: Rng, runtime: Runtime
) -> Array:
    """(k,) Each group's best Jaccard index at any resolution of a subsample, on average.

    ``is_stranger`` is (n,), and marks nodes of no community. More subsamples are drawn
    until each group has been in one.
    """
    counts = contrasted(matrix)
    problem = Problem(
        counts,
        masses(counts),
        resolutions_of(counts),
        Options.fraction,
        seed=int(rng.integers(2**63)),
        components=component_labels(counts),
    )
    batch = 2 * min_draws(counts.shape[0])
    subsamples: list[Subsample] = []
    while True:
        numbers = range(len(subsamples), len(subsamples) + batch)
        subsamples += runtime.map(
            draw_subsample, problem, numbers, "subsamples", problem.work
        )
        stability = mean_best_match(subsamples, groups, is_stranger)
        if not np.isnan(stability).any():
            return stability
