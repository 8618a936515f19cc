"""
From counts to modules, traits and a second cohort
==================================================

The whole course of a co-expression study, on simulated counts of 600 genes. Four modules
are planted. The first follows the body weight, and the second differs between the diets.
The samples differ in depth, and come in three batches.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from nx_tightcomm import assess_modules, correlation_modules, drawing
from nx_tightcomm.enrichment import associate

SIZES = [90, 60, 40, 30]
GENES = [f"gene{number}" for number in range(600)]
rng = np.random.default_rng(0)
abundance = rng.lognormal(4, 1, len(GENES))


def cohort(n_samples: int, strengths: list[float]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The counts and the traits. A module of strength 0 is dissolved."""
    traits = pd.DataFrame(
        {
            "weight": rng.normal(size=n_samples),
            "diet": rng.choice(["chow", "fat"], n_samples),
            "age": rng.uniform(8, 20, n_samples),
            "batch": rng.choice(["a", "b", "c"], n_samples),
        },
        index=[f"mouse{number}" for number in range(n_samples)],
    )
    factors = rng.normal(size=(n_samples, len(SIZES)))
    factors[:, 0] += traits["weight"]
    factors[:, 1] -= 1.5 * (traits["diet"] == "fat")
    effects = rng.normal(0, 0.3, (n_samples, len(GENES)))
    effects[:, : sum(SIZES)] += np.repeat(factors * strengths, SIZES, axis=1)
    effects += rng.normal(0, 0.3, (3, len(GENES)))[pd.factorize(traits["batch"])[0]]
    depth = rng.lognormal(0, 0.5, (n_samples, 1))
    counts = rng.poisson(abundance * depth * np.exp(effects))
    return pd.DataFrame(counts, traits.index, GENES), traits


counts, traits = cohort(100, strengths=[0.3, 0.3, 0.3, 0.3])

# %%
# The modules
# -----------
# The depth is recognised in the counts. The batches are given as a covariate.

modules = correlation_modules(counts, covariates=traits[["batch"]], seed=0)
print(modules)

# %%
# Traits
# ------

studied = traits.drop(columns="batch")
print(pd.DataFrame(associate(modules, studied)).query("q_value < 0.05"))

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
drawing.draw_adjacency(counts, modules, left)
drawing.draw_traits(modules, studied, right)
plt.show()

# %%
# Hub genes
# ---------
# They have the highest loadings on their own module.

hubs = [gene for module in modules.summary() for gene in module["leaders"]]
print(modules.all_loadings.loc[hubs].round(2))

# %%
# A second cohort
# ---------------
# The third module is dissolved in it.

later_counts, later_traits = cohort(60, strengths=[0.3, 0.3, 0, 0.3])
print(assess_modules(later_counts, modules, covariates=later_traits[["batch"]], seed=0))
