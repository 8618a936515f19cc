"""From stable sets to each node's community, p-value and score."""

import numpy as np
from scipy.special import ndtr

from .._compute.sparse import no_labels
from .._compute.types import BACKGROUND, Detection
from .node_tests import NodeTests
from .search import Stable
from .update import Model, Update


def describe(
    model: Model, found: list[Stable], z_scores: list[float], refine: bool
) -> Detection:
    """Test every node against every community that it touches."""
    n = model.matrix.shape[0]
    tests = NodeTests(model)
    update = Update(model)
    # (n,) each.
    primary = no_labels(n)
    n_communities = np.zeros(n, dtype=int)
    p_for_this = np.ones(n)
    p_for_primary = np.ones(n)
    least_p = np.ones(n)
    least_adjusted_p = np.ones(n)
    for label, (members, careful, residual) in enumerate(found):
        if refine:
            nodes, p_values = tests.p_values(members, careful)
        else:
            nodes, p_values = update.p_values(members)
        p_for_this[nodes] = p_values
        if residual is not None:
            p_for_this[members] = np.minimum(p_for_this[members], residual)
        is_better = p_for_this[members] < p_for_primary[members]
        better = members[is_better | (primary[members] == BACKGROUND)]
        primary[better] = label
        p_for_primary[better] = p_for_this[better]
        n_communities[members] += 1
        least_p[nodes] = np.minimum(least_p[nodes], p_for_this[nodes])
        adjusted = p_for_this[nodes] * n / len(members)  # as by Benjamini and Hochberg
        least_adjusted_p[nodes] = np.minimum(least_adjusted_p[nodes], adjusted)
        p_for_this[nodes] = 1

    # 1 where the adjusted p-value is 0, 1/2 where it is alpha, and 0 where it is 1.
    score = (1 - least_adjusted_p) / (1 + least_adjusted_p * (1 / model.alpha - 2))
    return Detection(
        communities=[stable.members for stable in found],
        score=score,
        statistics=[
            {"z": z, "p_value": float(ndtr(-z)), "careful": stable.careful}
            for z, stable in zip(z_scores, found, strict=True)
        ],
        details={"kappa": model.null.kappa},
        primary=primary,
        node_values={
            "p_value": np.where(primary == BACKGROUND, least_p, p_for_primary),
            "n_communities": n_communities,
        },
    )
