"""Continuous configuration model extraction (Palowitch et al. 2018)."""

from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.special import ndtr

from .._compute.runtime import Runtime
from .._compute.sparse import degrees, incidence, keep_blocks, no_labels
from .._compute.types import Array, Detection, Matrix, Previous, Rng
from .._search.answer import Options
from .._search.previous import find_from
from .._search.reasons import REGARDLESS, with_advice
from .default import DIRECTIONS, Tested, best_direction, few_pass, members_of, undirected
from .extraction import extract_published
from .guarded import Tests
from .prune import prune
from .search import Stable
from .set_statistic import set_z_scores
from .update import Model, Update


@dataclass(frozen=True)
class Settings:
    """The caller's choices."""

    alpha: float
    max_overlap: float
    refine: bool
    direction: str
    min_size: int
    previous: Previous | None


def detect(
    matrix: Matrix, directed: bool, settings: Settings, rng: Rng, run: Runtime
) -> Detection:
    """Find the significant communities, which may overlap."""
    return (_default if settings.refine else _published)(
        matrix, directed, settings, rng, run
    )


def _published(
    matrix: Matrix, directed: bool, settings: Settings, rng: Rng, run: Runtime
) -> Detection:
    direction = "out" if settings.direction == "auto" else settings.direction
    tested = Tested.of(matrix, directed, direction, settings.alpha, run)
    found = extract_published(tested.model, rng) if matrix.data.any() else []
    return _pruned(tested, found, settings)[0]


def _default(
    matrix: Matrix, directed: bool, settings: Settings, rng: Rng, run: Runtime
) -> Detection:
    graph = (
        undirected(matrix, directed)
        if matrix.data.any()
        else Matrix(matrix.shape, dtype="f4")
    )
    answer = find_from(graph, settings.previous, Options(level=settings.alpha), rng, run)
    fit, auto = answer.fit, settings.direction == "auto"
    names = DIRECTIONS[: 3 if directed and fit else 1] if auto else [settings.direction]
    choices = [
        Tested.of(matrix, directed, name, settings.alpha, run).tempered(run)
        for name in names
    ]
    tested = best_direction(choices, fit.labels)
    del choices
    sets = members_of(tested.model, graph, fit.labels, run) if fit else []
    detection, kept = _pruned(tested, list(filter(None, sets)), settings)
    lives = np.array(list(map(bool, sets)), dtype=bool)
    lives[lives] = kept
    for record, evidence in zip(
        detection.statistics, fit.evidence[lives].tolist(), strict=True
    ):
        record["evidence"] = evidence
    detection.nearest, detection.blocks = keep_blocks(fit.labels, lives), fit.labels
    note = None
    if few_pass(sets, fit.labels):
        passed = sum(len(own.members) for own in sets if own)
        how_many = f"only {passed:,}" if passed else "too few"
        note = (
            f"The model has {len(fit.evidence):,} communities with "
            f"{np.sum(fit.labels >= 0):,} members, but {how_many} have edges enough "
            f"to pass a test of their own at alpha={settings.alpha}. "
        )
        note += "`nearest` places the others." if passed else "Try TCD, which needs none."
    small = f"No community has min_size={settings.min_size} nodes. Try a smaller one."
    reason = with_advice(answer.reason, f"TCD with {REGARDLESS}")
    reason = reason or (small if any(sets) else note)
    detection.details |= {
        "weight_power": tested.weight_power,
        "note": note,
        "reason": reason,
        "support": answer.support,
    }
    return detection


def _pruned(
    tested: Tested, found: list[Stable], settings: Settings
) -> tuple[Detection, Array]:
    """The sets that are no near-duplicates and not too small, and which those are."""
    model = tested.model
    sets = incidence([stable.members for stable in found], model.matrix.shape[0])
    z = set_z_scores(model, sets) if found else np.empty(0)
    keep = prune(sets, z, settings.max_overlap) & (degrees(sets) >= settings.min_size)
    detection = _describe(
        model, list(compress(found, keep)), z[keep].tolist(), settings.refine
    )
    detection.details["direction"] = tested.direction
    return detection, keep


def _describe(
    model: Model, found: list[Stable], z_scores: list[float], refine: bool
) -> Detection:
    """Test every node against every community that it touches."""
    n, tests, update = model.matrix.shape[0], Tests(model), Update(model)
    primary, n_communities = no_labels(n), np.zeros(n, dtype=int)
    p_values, p_inside, p_nearest, adjusted = np.ones((4, n))
    for label, (members, careful, residual) in enumerate(found):
        nodes, touching = (
            tests.p_values(members, careful) if refine else update.p_values(members)
        )
        p_values[nodes] = touching
        if residual is not None:
            p_values[members] = np.minimum(p_values[members], residual)
            touching = p_values[nodes]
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
