"""Continuous configuration model extraction (Palowitch et al. 2018)."""

from itertools import compress

import numpy as np
from scipy.special import ndtr

from .. import _model
from .._compute.runtime import Runtime
from .._compute.sparse import degrees, incidence, no_labels, with_values
from .._compute.types import Detection, Matrix, Rng
from .extraction import extract_from, extract_published
from .guarded import Tests
from .prune import prune
from .search import Stable
from .set_statistic import set_z_scores
from .update import Model, Update

_HEAVY_TAIL = 1.25  # exponential weights have a kappa of 1
_LEAST_POWER = 1 / 16


def detect(
    matrix: Matrix,
    directed: bool,
    alpha: float,
    max_overlap: float,
    refine: bool,
    min_size: int,
    rng: Rng,
    run: Runtime,
) -> Detection:
    """Find the significant communities, which may overlap."""
    evidence, power = [], 1.0
    model = Model.of(matrix, directed, alpha, run.engine)
    if not matrix.data.any():
        found = []
    elif refine:
        # The tests take a sum of weights to be normal, which a heavy tail forbids.
        while model.null.kappa > _HEAVY_TAIL and power > _LEAST_POWER:
            power /= 4
            model = Model.of(
                with_values(matrix, matrix.data**power), directed, alpha, run.engine
            )
        fit = _model.find(
            _undirected(matrix, directed), _model.Options(level=alpha), rng, run
        ).fit
        searches = extract_from(model, fit.labels, run)
        found = [stable for stable in searches if stable]
        evidence = list(compress(fit.evidence.tolist(), searches))
    else:
        found = extract_published(model, rng)
    sets = incidence([stable.members for stable in found], matrix.shape[0])
    z = set_z_scores(model, sets) if found else np.empty(0)
    keep = prune(sets, z, max_overlap)
    keep &= degrees(sets) >= min_size
    detection = _describe(model, list(compress(found, keep)), z[keep].tolist(), refine)
    for record, nats in zip(detection.statistics, compress(evidence, keep), strict=False):
        record["evidence"] = nats
    if refine:
        detection.details["weight_power"] = power
    return detection


def _undirected(matrix: Matrix, directed: bool) -> Matrix:
    """The graph without direction, its edges of weight 0 lighter than all others."""
    if not matrix.data.all():
        lightest = matrix.data[matrix.data > 0].min()
        matrix = with_values(matrix, np.maximum(matrix.data, lightest / 2))
    return matrix + matrix.T if directed else matrix


def _describe(
    model: Model, found: list[Stable], z_scores: list[float], refine: bool
) -> Detection:
    """Test every node against every community that it touches."""
    n, tests, update = model.matrix.shape[0], Tests(model), Update(model)
    primary, n_communities = no_labels(n), np.zeros(n, dtype=int)
    p_values, p_inside, p_nearest, adjusted = np.ones((4, n))
    for label, (members, careful) in enumerate(found):
        nodes, touching = (
            tests.p_values(members, careful) if refine else update.p_values(members)
        )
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
