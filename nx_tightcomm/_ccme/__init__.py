"""Continuous configuration model extraction (Palowitch et al. 2018)."""

from itertools import compress

import numpy as np
from scipy.special import ndtr

from .._compute.runtime import Runtime
from .._compute.sparse import incidence, no_labels
from .._compute.types import Detection, Matrix, Rng
from .extraction import as_network, extract_published, extract_refined
from .prune import prune
from .screen import significant
from .search import Stable
from .set_statistic import set_z_scores
from .update import Model, Update


def detect(
    matrix: Matrix,
    directed: bool,
    alpha: float,
    max_overlap: float,
    refine: bool,
    rng: Rng,
    run: Runtime,
) -> Detection:
    """Find the significant communities, which may overlap."""
    model = Model.of(matrix, directed, alpha, run.engine)
    if not matrix.data.any():
        found = []
    elif refine:
        network = as_network(model, run)
        found = extract_refined(model, network, rng, run)
        found = list(compress(found, significant(model, network, found, rng, run)))
    else:
        found = extract_published(model, rng)
    sets = incidence([stable.members for stable in found], matrix.shape[0])
    z = set_z_scores(model, sets) if found else np.empty(0)
    keep = prune(sets, z, max_overlap)
    return _describe(model, list(compress(found, keep)), z[keep].tolist())


def _describe(model: Model, found: list[Stable], z_scores: list[float]) -> Detection:
    """Test every node against every community that it touches."""
    n, update = model.matrix.shape[0], Update(model)
    primary, n_communities = no_labels(n), np.zeros(n, dtype=int)
    p_values, p_inside, p_nearest, adjusted = np.ones((4, n))
    for label, (members, careful) in enumerate(found):
        nodes, touching = update.p_values(members, careful)
        p_values[nodes] = touching
        better = members[(p_values[members] < p_inside[members]) | (primary[members] < 0)]
        primary[better], p_inside[better] = label, p_values[better]
        n_communities[members] += 1
        p_nearest[nodes] = np.minimum(p_nearest[nodes], touching)
        adjusted[nodes] = np.minimum(adjusted[nodes], touching * n / len(members))
        p_values[nodes] = 1
    return Detection(
        [stable.members for stable in found],
        # 1/2 where the adjusted p-value is alpha, and 0 where it is 1.
        (1 - adjusted) / (1 + adjusted * (1 / model.alpha - 2)),
        [
            {"z": z, "p_value": float(ndtr(-z)), "careful": stable.careful}
            for z, stable in zip(z_scores, found, strict=True)
        ],
        {"kappa": model.null.kappa},
        primary,
        {
            "p_value": np.where(primary < 0, p_nearest, p_inside),
            "n_communities": n_communities,
        },
    )
