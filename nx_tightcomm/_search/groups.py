"""The stability and the support of groups that the search has not chosen."""

import numpy as np

from .._compute.partitions import Members
from .._compute.runtime import Runtime
from .._compute.sparse import component_labels
from .._compute.types import Array, Matrix, Rng
from .._louvain.scan import masses, resolutions_of
from .options import Options
from .scale import min_draws
from .subsamples import Problem, Subsample, draw_subsample, mean_best_match
from .verdict import Measurements, needed_by_groups, verdict


def stability_of(
    counts: Matrix, groups: Members, is_stranger: Array, rng: Rng, runtime: Runtime
) -> Array:
    """(k,) Each group's best Jaccard index at any resolution of a subsample, on average.

    ``is_stranger`` is (n,), and marks the nodes that belong to no community. More
    subsamples are drawn until each group has been in one.
    """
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


def support_of_each(beats_chance: Array, stability: Array, overlap: Array) -> Array:
    """(k,) From the (k,) measurements of k groups."""
    measured = map(
        Measurements, beats_chance, stability, np.asarray(needed_by_groups(overlap))
    )
    return np.array([verdict(own).support for own in measured], dtype=object)
