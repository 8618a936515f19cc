"""Tables with planted modules."""

import numpy as np
import pandas as pd

from nx_tightcomm import correlation_modules

SIZES = (30, 20, 10)
MODULES = [set(range(30)), set(range(30, 50)), set(range(50, 60))]
NAMES = [f"g{i:03}" for i in range(120)]
NAMED = [{NAMES[i] for i in module} for module in MODULES]


def planted(n_samples=120, sizes=SIZES, n_background=60, seed=0):
    rng = np.random.default_rng(seed)
    table = rng.normal(size=(n_samples, sum(sizes) + n_background))
    factors = rng.normal(size=(n_samples, len(sizes)))
    table[:, : sum(sizes)] += 1.3 * np.repeat(factors, sizes, axis=1)
    return table


def frame():
    return pd.DataFrame(planted(), [f"s{i}" for i in range(120)], NAMES)


def counts(n_samples, mean, sizes=SIZES, n_background=120, seed=0):
    """Poisson counts, from samples whose depths vary about thirtyfold."""
    rng = np.random.default_rng(seed + 1)
    rates = np.exp(0.6 * planted(n_samples, sizes, n_background, seed))
    rates *= mean * rng.lognormal(0, 0.5, rates.shape[1])
    return rng.poisson(rates * rng.lognormal(0, 0.8, (n_samples, 1)))


def modules(table, **options):
    return correlation_modules(table, seed=0, **options)


def true_members(result):
    """The modules without their false members, of which there may be 5%."""
    planted_members = set().union(*MODULES)
    placed = set().union(*result.communities)
    assert len(placed - planted_members) <= 0.05 * len(placed)
    return [members & planted_members for members in result.communities]
