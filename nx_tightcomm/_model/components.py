"""The communities of a whole graph, whose components are divided one by one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    blocks_of,
    compact,
    count_blocks,
    degrees,
    keep_blocks,
    relabel,
    subgraph,
)
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from . import constants
from .evidence import Division
from .fit import Fit, fit, significant
from .ladder import descend, masses
from .network import Network
from .options import Options
from .partitions import connected_pieces, parents
from .search import divide
from .stability import Reruns, Subsampling
from .survey import Survey
from .weights import tempered

_SMALL = 200  # nodes; there may be thousands of such components, so they get a quick look
_NEARLY = 0.2  # nats for each node, which a fit may add to what the counts show
_SMALL_LADDER = (2.0 ** np.arange(4, -6, -1)).tolist()


@dataclass
class Answer:
    """The communities of a graph, and the reruns of its parts."""

    fit: Fit
    parts: list[tuple[Array, Reruns]]
    feature_weight: float = 0.0
    telling: Callable[[list[Array], int], list[list[int]]] | None = None
    """Gives so many columns of the features that set each community apart."""

    def stability(self, labels: Array, run: Runtime) -> Array:
        """Of each block of any labels: the mean over its members in the parts."""
        total, size = np.zeros((2, count_blocks(labels)))
        for nodes, reruns in self.parts:
            own = compact(labels[nodes])
            blocks, members = parents(own, labels[nodes]), block_sums(own)
            total[blocks] += members * reruns.of_blocks(own, run)
            size[blocks] += members
        return total / np.maximum(size, 1)

    @property
    def n_reruns(self) -> int:
        """Of the part that needed the most."""
        return max((len(reruns.runs) for _, reruns in self.parts), default=0)

    def votes(self, labels: Array, nodes: Array) -> Array:
        """Some sorted nodes' labels in each rerun. A part with fewer repeats its own."""
        votes = np.full((len(nodes), max(self.n_reruns, 1)), BACKGROUND, dtype=np.int32)
        for part, reruns in self.parts:
            rows = np.searchsorted(part, nodes).clip(max=len(part) - 1)
            if (shown := part[rows] == nodes).any():
                own = reruns.votes(compact(labels[part]), rows[shown])
                own = np.where(own == BACKGROUND, own, own + votes.max() + 1)
                votes[shown] = own.take(range(votes.shape[1]), axis=1, mode="wrap")
        return votes


def find(matrix: Matrix, options: Options, rng: Rng, run: Runtime) -> Answer:
    """Divide each component, with the same seed so that none depends on the others."""
    n, seed = matrix.shape[0], int(rng.integers(2**63))
    components = connected_pieces(matrix, np.where(degrees(matrix), 0, -1).astype(np.int32))
    size, volume = block_sums(components), block_sums(components, degrees(matrix))
    cyclic = volume >= 2 * size  # a tree has no evidence for any division
    answer = Answer(Fit.empty(n), [])
    if not cyclic.any():
        return answer
    searched = cyclic & (size >= _SMALL)
    if (small := cyclic & ~searched).any():
        nodes = np.flatnonzero(keep_blocks(components, small) >= 0)
        own, labels = subgraph(matrix, nodes), compact(components[nodes])
        rng = np.random.default_rng(seed)
        searched[small] = _promising(own, labels, options.level, rng, run)
        if (small := small & ~searched).any():
            nodes = np.flatnonzero(keep_blocks(components, small) >= 0)
            own, labels = subgraph(matrix, nodes), compact(components[nodes])
            task = Subsampling(own, _SMALL_LADDER, options.fraction, seed, labels)
            answer.parts.append((nodes, Reruns(task, options.n_subsamples)))
            answer.parts[0][1].add(run)

    fits, undivided = [], cyclic.copy()
    for label, nodes in zip(
        np.flatnonzero(searched), blocks_of(keep_blocks(components, searched)), strict=True
    ):
        rng = np.random.default_rng(seed)
        survey = Survey(subgraph(matrix, nodes), options, rng, run)
        alone = np.count_nonzero(size > (1 - constants.MOST) * len(nodes)) == 1
        fits.append((nodes, divide(survey, options, alone, rng, run)))
        answer.parts.append((nodes, survey.reruns))
        undivided[label] = not fits[-1][1]
    whole = _whole_components(matrix, components, undivided, options.level)
    answer.fit = join(whole, [pair for pair in fits if pair[1]])
    return answer


def refit(matrix: Matrix, start: Array, level: float, rng: Rng, run: Runtime) -> Fit:
    """The communities that the model makes of a start from elsewhere."""
    return fit(Network.of(matrix, rng, run.engine), start, level, run.n_threads)


def _promising(
    matrix: Matrix, components: Array, level: float, rng: Rng, run: Runtime
) -> Array:
    """Mark the components in which a rung, or one block of it, nearly passes the test."""
    counts, network = tempered(matrix), Network.of(matrix, rng, run.engine)
    size = block_sums(components)
    least, promising = -np.log(level) - _NEARLY * size, np.zeros(len(size), dtype=bool)
    for rung in descend(counts, masses(counts, components), _SMALL_LADDER, rng):
        division = Division.of(network, rung, components)
        region, whole = division.region, division.share > constants.MOST
        alone = division.of_blocks + xlogy(size[region] - division.size, 1 - division.share)
        promising[region[~whole & (alone > least[region])]] = True
        promising |= (division.by_region(whole) == 0) & (division.of_regions() > least)
    return promising


def _whole_components(
    matrix: Matrix, components: Array, undivided: Array, level: float
) -> Fit:
    """An undivided component is a community if chance would not have kept it apart.

    A clique always is, though a small one has too few edges for the test, unless it is
    the whole graph and its weights vary: then it is a table of similarities.
    """
    size, volume = block_sums(components), block_sums(components, degrees(matrix))
    division = Division.apart(size, volume)
    evidence, part = division.of_blocks, division.share <= constants.MOST
    passed = significant(evidence, size, level, undivided & part)
    clique = undivided & (volume == size * (size - 1.0))
    if (clique & ~part).any():
        weights = matrix.data[(clique & ~part)[components[matrix.indices]]].astype(float)
        clique &= part | (weights.mean() ** 2 > constants.MOST * np.mean(weights**2))
    placed = (components != BACKGROUND).astype(float)
    return Fit(components, placed, placed.copy(), evidence, components).keeping(
        passed | clique
    )


def join(whole: Fit, parts: list[tuple[Array, Fit]]) -> Fit:
    """Add to a fit the communities of some of its background, in place."""
    evidence, k = [whole.evidence], len(whole.evidence)
    for nodes, part in parts:
        whole.labels[nodes] = relabel(part.labels, k + np.arange(len(part.evidence)))
        whole.member[nodes], whole.certainty[nodes] = part.member, part.certainty
        evidence.append(part.evidence)
        k += len(part.evidence)
    whole.evidence = np.concatenate(evidence)
    return whole
