"""Fitting the model from a start: sweeps of belief propagation, each with new rates."""

from functools import partial, reduce
from itertools import pairwise

import numpy as np
from scipy.special import entr, expit, log_expit

from .._compute.sparse import arrays, count_blocks
from .._compute.threads import over_rows
from .._compute.types import BACKGROUND, Array
from . import constants, messages
from .background import Background
from .dispersion import Dispersion
from .evidence import inner_ends
from .messages import ASIDE, BEST, COUNT, EVIDENCE, KEPT, LOG_RATIO, OUTSIDE, WIDTH
from .network import Network
from .rates import block_terms, weight_laws
from .traits import Traits, node_priors

_MAX_SWEEPS = 40
_LEAST_GAIN = 0.01  # of the evidence
_SETTLED = 0.008  # the mean change in a node's probabilities, over two sweeps
_CHUNK, _CHUNKS_PER_COLOUR = 1024, 4
_MESSAGE = np.dtype((np.void, 4 * messages.LENGTH))  # `take` would copy its indices


class Propagation:
    """A fit in progress. Blocks may empty, but none is added."""

    def __init__(
        self,
        network: Network,
        labels: Array,
        n_threads: int,
        traits: Traits | None = None,
        bonus: Array | None = None,
    ) -> None:
        self._network, self._n_threads = network, n_threads
        self._traits, self._priors = traits, messages.NodePriors()
        if bonus is not None:  # for the label that each node starts with
            self._priors = messages.NodePriors(anchor=labels, bonus=bonus)
        n, placed = len(labels), labels != BACKGROUND
        self._order = np.argsort(network.colour, kind="stable").astype(np.uint32)
        sizes = np.bincount(network.colour)
        # The small colours, which come last, are updated by one thread.
        large = sizes[: np.argmin(np.append(sizes, 0) >= 2 * _CHUNK)]
        self._colours = np.cumsum([0, *large]).tolist()

        self._beliefs = np.zeros((n, messages.LENGTH), dtype=np.float32)
        self._beliefs[:, 0], self._beliefs[:, WIDTH] = (
            labels * placed,
            (1 - constants.DOUBT) * placed,
        )
        self._beliefs[:, ASIDE], self._beliefs[:, COUNT] = ~placed, placed
        self._messages = self._beliefs.view(_MESSAGE)[:, 0][network.later].view(
            (np.float32, messages.LENGTH)
        )
        self._beliefs[:, WIDTH] = 1
        self._found = np.zeros((n, messages.N_FOUND), dtype=np.float32).T
        self._found[BEST], self._found[OUTSIDE] = placed, ~placed

        inner, to_members, self._by_kind = inner_ends(network, labels)
        columns = 1, network.degree, inner, to_members, network.degree**2
        k, block = count_blocks(labels), labels * placed
        sums = [np.bincount(block, placed * column, k + 1) for column in columns]
        self._sums = np.column_stack(sums)
        self._background = Background(network, 1 - placed.mean(), n_threads)
        self._dispersion = Dispersion(network.matrix.nnz / n**2)

    def run(self, max_sweeps: int = _MAX_SWEEPS) -> bool:
        """Sweep until the background and beliefs or evidence settle; say if they did."""
        found, n_ends, total = self._found, self._network.matrix.nnz, -np.inf
        terms, formed = block_terms(self._sums, n_ends), False
        for _ in range(max_sweeps):
            label, best, earlier = self._likeliest(), found[BEST].copy(), total
            before = found[OUTSIDE].copy()
            self._sweep(terms)
            terms, likeliest = block_terms(self._sums, n_ends), self._likeliest()
            # What a node's likeliest block gains, its others lose.
            self._moved = 2 * np.abs(found[BEST] - best * (label == likeliest))
            change, total = self._moved.mean() / 2, self._bethe().sum()
            settled = _has_settled(total, abs(total - earlier), self._moved)
            # Blocks that are still forming would lose their nodes to the background.
            formed = formed or (change < constants.DOUBT and total > 0)
            if formed:
                weighed = self._dispersion.learn(found, self._beliefs, terms[:, KEPT])
                self._background.learn(found, weighed.against)
                outside = expit(found[LOG_RATIO] + self._background.odds)
                settled &= np.abs(outside - before).mean() < _SETTLED
            if settled and (formed or total <= 0):
                break
        self._share = terms[:-1, messages.SHARE]
        if not formed:
            weighed = self._dispersion.learn(found, self._beliefs, terms[:, KEPT])
        self._weighed = weighed
        return bool(settled)

    @property
    def n_blocks(self) -> int:
        """The number of blocks at the start."""
        return len(self._sums) - 1

    @property
    def labels(self) -> Array:
        """Each node's likeliest block, unless the background is likelier than all."""
        placed = (self._found[OUTSIDE] <= 0.5) & (self._beliefs[:, COUNT] > 0)
        return np.where(placed, self._weighed.block, BACKGROUND).astype(np.int32)

    @property
    def certainty(self) -> Array:
        """The probability of each node's likeliest block."""
        return self._weighed.if_member * (1 - self._found[OUTSIDE])

    def probability_of(self, labels: Array) -> Array:
        """(n,) The probability that each node is in the block that the labels give it."""
        is_named = np.arange(WIDTH) < self._beliefs[:, COUNT, None]
        is_own = is_named & (self._beliefs[:, :WIDTH] == labels[:, None])
        return np.sum(self._found[BEST : BEST + WIDTH].T * is_own, axis=1, dtype=float)

    def membership(self, blocks: Array) -> Array:
        """Each node's probability of being in one of the marked blocks."""
        named = np.arange(WIDTH) < self._beliefs[:, COUNT, None]
        excess = self._beliefs[:, WIDTH:ASIDE] * named
        even = np.maximum(1 - self._found[OUTSIDE] - excess.sum(axis=1), 0)
        counted = blocks[self._beliefs[:, :WIDTH].astype(np.intp)]
        return np.minimum((excess * counted).sum(axis=1) + even * (self._share @ blocks), 1)

    @property
    def evidence(self) -> Array:
        """Each node's part of the Bethe log evidence, less its beliefs' last move.

        The estimate holds at a fixed point. In noise, the messages of many blocks wander
        without reaching one, and it would show a little evidence at every node.
        """
        return self._bethe() - self._moved

    @property
    def background_evidence(self) -> float:
        """The nats that degrees and triangles save in describing who is background."""
        outside = self._found[OUTSIDE].astype(float)
        share = outside.mean()
        odds = self._background.odds
        flat = -len(outside) * (entr(share) + entr(1 - share))
        learnt = outside @ log_expit(odds) + (1 - outside) @ log_expit(-odds)
        return max(float(learnt - flat), 0.0)

    def _bethe(self) -> Array:
        """The background's odds come from the edges too, so a flat prior stands in."""
        outside = self._found[OUTSIDE].astype(float)
        share = np.clip(outside.mean(), 1e-9, 1 - 1e-9)
        flat = outside * np.log(share) + (1 - outside) * np.log1p(-share)
        return self._found[EVIDENCE] + flat

    def _likeliest(self) -> Array:
        return self._beliefs[:, 0].astype(np.intp)

    def _sweep(self, terms: Array) -> None:
        network, shift, priors = (self._network, np.zeros(self.n_blocks), self._priors)
        edges = messages.Edges(arrays(network.matrix)[0], network.edge, network.kind)
        laws = weight_laws(self._by_kind, network.kind_share)
        model = messages.Model(terms, laws, self._background.odds)
        state = messages.State(self._messages, self._beliefs, self._found)
        if self._traits is not None:
            prior = terms[:-1, messages.PRIOR]
            priors = node_priors(self._traits, self._likeliest(), self._found[BEST], prior)

        def update(nodes: Array, start: int, stop: int) -> messages.Work:
            work = messages.Work.of(model, shift)
            messages.update_nodes(nodes[start:stop], edges, model, priors, state, work)
            return work

        parts = []
        for start, stop in pairwise(self._colours):
            task = partial(update, self._order[start:stop])
            least = max(_CHUNK, (stop - start) // _CHUNKS_PER_COLOUR)
            chunks = over_rows(task, stop - start, self._n_threads, least)
            shift = shift + sum(chunk.shift - shift for chunk in chunks)
            parts += chunks
        parts.append(update(self._order, self._colours[-1], len(self._order)))
        self._sums = reduce(np.add, (part.sums for part in parts))
        self._by_kind = reduce(np.add, (part.by_kind for part in parts))


def _has_settled(total: float, gained: float, moved: Array) -> bool:
    """Evidence must be steady, and far above what the beliefs' movement would cost it."""
    if total <= 0:
        return gained < 1 and moved.mean() < _SETTLED
    return max(5 * gained, moved.sum()) < max(5 * _LEAST_GAIN * total, 1)
