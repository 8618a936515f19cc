"""Continuous configuration model extraction (Palowitch et al. 2018)."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import degrees, incidence, keep_blocks
from .._compute.trace import step
from .._compute.types import Array, Detection, Matrix, Previous, Rng
from .._guided.previous import find_from
from .._model.fit import Fit
from .._model.network import Network
from .._search.groups import records_of
from .._search.options import Options
from .._search.reasons import REGARDLESS, with_advice
from .._search.verdict import prevailing
from .default import DIRECTIONS, Tested, best_direction, few_pass, members_of, undirected
from .describe import describe
from .extraction import extract_published
from .prune import prune
from .search import Stable
from .set_statistic import set_z_scores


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
    matrix: Matrix, directed: bool, settings: Settings, rng: Rng, runtime: Runtime
) -> Detection:
    """Find the significant communities, which may overlap."""
    if settings.refine:
        return _default(matrix, directed, settings, rng, runtime)
    return _published(matrix, directed, settings, rng, runtime)


def _published(
    matrix: Matrix, directed: bool, settings: Settings, rng: Rng, runtime: Runtime
) -> Detection:
    direction = "out" if settings.direction == "auto" else settings.direction
    tested = Tested.of(matrix, directed, direction, settings.alpha, runtime)
    found = extract_published(tested.model, rng) if matrix.data.any() else []
    detection, _ = _pruned(tested, found, settings)
    return detection


def _default(
    matrix: Matrix, directed: bool, settings: Settings, rng: Rng, runtime: Runtime
) -> Detection:
    """The model's communities are the starts."""
    graph = Matrix(matrix.shape, dtype=np.float32)
    if matrix.data.any():
        graph = undirected(matrix, directed)
    network = Network(graph, runtime.engine)
    options = Options(level=settings.alpha)
    answer = find_from(network, settings.previous, options, rng, runtime)
    fit = answer.fit

    directions = [settings.direction]
    if settings.direction == "auto":
        directions = list(DIRECTIONS) if directed and fit else ["out"]
    tested = best_direction(
        [
            Tested.of(matrix, directed, own, settings.alpha, runtime).tempered(runtime)
            for own in directions
        ],
        fit.labels,
    )
    with step("testing each node"):
        sets = members_of(tested.model, graph, fit.labels, runtime) if fit else []
    detection, is_kept = _pruned(tested, [own for own in sets if own], settings)

    has_community = np.array([own is not None for own in sets], dtype=bool)
    has_community[has_community] = is_kept
    evidence = fit.evidence[has_community].tolist()
    support = records_of(network, answer, fit.labels).support[has_community]
    for record, own, word in zip(detection.statistics, evidence, support, strict=True):
        record |= {"evidence": own, "support": word}
    detection.nearest = keep_blocks(fit.labels, has_community)
    detection.blocks = fit.labels
    note = _note(sets, fit, settings.alpha)
    too_small = f"No community has min_size={settings.min_size} nodes. Try a smaller one."
    reason = with_advice(answer.reason, f"TCD with {REGARDLESS}")
    detection.details |= {
        "weight_power": tested.weight_power,
        "note": note,
        "reason": reason or (too_small if any(sets) else note),
        "support": prevailing(support, fit.sizes[has_community]),
    }
    return detection


def _note(sets: list[Stable | None], fit: Fit, alpha: float) -> str | None:
    """A note for the user, if few of the model's members pass a test of their own."""
    if not few_pass(sets, fit.labels):
        return None
    n_passed = sum(len(own.members) for own in sets if own)
    how_many = f"only {n_passed:,}" if n_passed else "too few"
    advice = "`nearest` places the others." if n_passed else "Try TCD, which needs none."
    return (
        f"The model has {fit.n_communities:,} communities "
        f"with {fit.sizes.sum():,} members, "
        f"but {how_many} have edges enough to pass a test of their own at alpha={alpha}. "
        f"{advice}"
    )


def _pruned(
    tested: Tested, found: list[Stable], settings: Settings
) -> tuple[Detection, Array]:
    """The sets that are no near-duplicates and not too small, and which those are."""
    model = tested.model
    sets = incidence([stable.members for stable in found], model.matrix.shape[0])
    z = set_z_scores(model, sets) if found else np.empty(0)
    is_kept = prune(sets, z, settings.max_overlap) & (degrees(sets) >= settings.min_size)
    kept = list(compress(found, is_kept))
    detection = describe(model, kept, z[is_kept].tolist(), settings.refine)
    detection.details["direction"] = tested.direction
    return detection, is_kept
