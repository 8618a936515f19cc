"""The tests of modules' profiles against the traits of the samples."""

from typing import Any

import numpy as np
from scipy.special import betainc

from .._checks.arguments import warn
from .._checks.values import is_numeric, some_of
from .._compute.types import Array
from .._graph.samples import indicators, is_known, to_columns
from .result import CommunityResult


def trait_records(result: CommunityResult, traits: Any) -> list[dict[str, Any]]:
    """A record for each trait and module, in that order."""
    from scipy.stats import false_discovery_control  # slow to import

    profiles = getattr(result, "_profiles", None)
    if profiles is None:
        raise ValueError(
            "this result has no profiles: only correlation_modules and assess_modules give "
            "them, and only from the table itself"
        )
    columns = to_columns("traits", traits, result._samples, len(profiles))
    ids = [record["community"] for record in result.summary()]
    records = []
    untested = []
    for name, cells in columns.items():
        known = is_known(cells)
        if is_numeric(cells) and np.isinf(cells).any():
            raise ValueError(f"the trait {name!r} has an infinite value")
        n_values = len(set(cells[known].tolist()))
        n_terms = 1 if is_numeric(cells) else n_values - 1
        if n_values < 2 or known.sum() < n_terms + 2:
            untested.append(name)
            continue
        tests = _tests(profiles[np.ix_(known, ids)], cells[known])
        records += [
            {"community": module, "trait": name, **own, "n_samples": int(known.sum())}
            for module, own in zip(ids, tests, strict=True)
        ]
    if untested:
        warn(
            "traits that are constant, or name each sample by itself, are left out: "
            + some_of(untested)
        )
    q_values = false_discovery_control([record["p_value"] for record in records])
    for record, q_value in zip(records, np.atleast_1d(q_values).tolist(), strict=True):
        record["q_value"] = q_value
    return records


def _tests(profiles: Array, trait: Array) -> list[dict[str, Any]]:
    """The F-test of a regression of each of the (s, k) profiles on an (s,) trait."""
    centred = profiles - profiles.mean(axis=0)
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-12)
    highest: list[str | None] = [None] * profiles.shape[1]
    if is_numeric(trait):
        n_terms = 1
        deviations = trait - trait.mean()
        effect = deviations @ centred / np.linalg.norm(deviations)
    else:
        categories, is_in = indicators(trait)
        n_terms = len(categories) - 1
        means = is_in.T @ centred / is_in.sum(axis=0)[:, None]  # (categories, k)
        effect = np.sqrt(is_in.sum(axis=0) @ means**2)
        if n_terms == 1:
            effect *= np.sign(means[1])
        highest = [categories[own] for own in means.argmax(axis=0)]
    effect = np.clip(effect, -1, 1)
    p_values = betainc((len(trait) - 1 - n_terms) / 2, n_terms / 2, 1 - effect**2)
    return [
        {"effect": size, "highest": category, "p_value": p_value}
        for size, category, p_value in zip(
            effect.tolist(), highest, p_values.tolist(), strict=True
        )
    ]
