"""Dividing a module: because its halves are unrelated, or because it is too large."""

from collections.abc import Callable

import numpy as np

from .._compute.sparse import blocks_of, labels_of
from .._compute.types import Array
from .._model.constants import MIN_SIZE
from .evidence import evidence_for_two, pull_of
from .neighbours import critical_correlation
from .profiles import profile_of, signs_of
from .variables import Variables
from .vectors import unit

Halves = tuple[Array, Array]


def cohesive(variables: Variables, labels: Array, level: float) -> Array:
    """(n,) The labels, with every module divided whose halves do not correlate.

    Two pairs of twins are far from independent, so they pass the test of a module.
    """

    def are_apart(halves: Halves) -> bool:
        members = [variables.scores[rows] for rows in halves]
        one, other = (unit(signs_of(own, variables.signed) @ own) for own in members)
        size = np.array([len(rows) for rows in halves])
        n_pairs = len(variables) ** 2 / size.prod()  # of such groups, among all variables
        by_chance = critical_correlation(level / n_pairs, variables.n_free)
        if variables.closeness(one @ other) > by_chance:
            return False
        if size.min() == 1:
            return True
        pulls = np.array([pull_of(variables, rows) for rows in halves])
        evidence = evidence_for_two(variables, pulls @ pulls.T, size).min()
        return bool(evidence > -np.log(level))

    return _divided(variables, labels, are_apart, least=1)


def capped(variables: Variables, labels: Array, max_size: int) -> Array:
    """(n,) The labels, with every larger module divided."""
    return _divided(
        variables, labels, lambda halves: sum(map(len, halves)) > max_size, MIN_SIZE
    )


def _divided(
    variables: Variables, labels: Array, are_apart: Callable[[Halves], bool], least: int
) -> Array:
    waiting = blocks_of(labels)
    modules = []
    while waiting:
        rows = waiting.pop()
        if len(rows) < MIN_SIZE:
            continue
        halves = _halves(variables, rows, least)
        if are_apart(halves):
            waiting.extend(halves)
        else:
            modules.append(rows)
    return labels_of(modules[::-1], len(labels))


def _halves(variables: Variables, rows: Array, least: int) -> Halves:
    """Divide by the sign of the members' first principal component about their mean."""
    members = variables.scores[rows]
    members *= signs_of(members, variables.signed)[:, None]
    members -= members.mean(axis=0)
    position = members @ profile_of(members, signed=False)
    order = np.argsort(position, kind="stable")
    least = min(least, len(rows) - MIN_SIZE) or 1
    cut = np.clip(np.count_nonzero(position < 0), least, len(rows) - min(least, MIN_SIZE))
    return np.sort(rows[order[:cut]]), np.sort(rows[order[cut:]])
