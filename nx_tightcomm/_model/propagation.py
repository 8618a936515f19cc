"""A fit from a start: sweeps of belief propagation, each with new parameters."""

from functools import partial
from itertools import pairwise

import numpy as np
from scipy.special import entr, expit, log_expit

from .._compute.sparse import arrays, block_sums, count_blocks
from .._compute.threads import over_rows
from .._compute.types import BACKGROUND, Array
from . import constants
from .background import Background
from .dispersion import Dispersion
from .evidence import edge_ends
from .features import FeatureTerm, node_priors
from .messages import Adjacency, Parameters, State, Work, update_nodes
from .network import Network
from .rates import BlockParameters, block_parameters, weight_laws
from .records import MESSAGE, POSTERIOR, WIDTH, NodePriors, Sums

_MAX_SWEEPS = 40
_FORMED = 0.1
"""The mean change in a node's probabilities below which the blocks have formed."""
_SETTLED = 0.008
"""The mean change below which a fit may stop."""
_MIN_GAIN = 0.01
"""A sweep that changes the evidence by a smaller share may be the last."""
_MOVES_PER_GAIN = 5
"""The beliefs' moves may then still add up to so many times that share, in nats."""
_MIN_CHUNK = 1024
"""Fewer nodes are not worth a thread."""
_CHUNKS_PER_COLOUR = 4


class Propagation:
    """A fit in progress. Blocks may empty, but none is added."""

    def __init__(
        self,
        network: Network,
        start: Array,
        n_threads: int,
        features: FeatureTerm | None = None,
        bonus: Array | None = None,
    ) -> None:
        """``start`` is (n,) int32 labels, and ``bonus`` the (n,) nats in favour of each."""
        self._network = network
        self._n_threads = n_threads
        self._features = features
        self._priors = NodePriors()
        if bonus is not None:
            self._priors = NodePriors(has_anchors=True, anchor=start, bonus=bonus)
        self._state = _initial_state(network, start)
        self._sums = _initial_sums(network, start)
        self._background = Background(network, np.mean(start == BACKGROUND), n_threads)
        self._dispersion = Dispersion(density=network.matrix.nnz / len(start) ** 2)
        self.n_blocks = count_blocks(start)
        self.n_sweeps = 0

    def run(self, max_sweeps: int = _MAX_SWEEPS) -> None:
        """Sweep until the evidence, the beliefs and the background have settled."""
        posterior = self._state.posterior
        n_entries = self._network.matrix.nnz
        parameters = block_parameters(self._sums, n_entries)
        evidence = -np.inf
        has_formed = False
        for _ in range(max_sweeps):
            earlier_evidence = evidence
            earlier_background = posterior["background"].copy()
            self._moved = self._sweep(parameters)
            parameters = block_parameters(self._sums, n_entries)
            evidence = self._bethe().sum()
            is_settled = _is_settled(evidence, earlier_evidence, self._moved)
            # Blocks that are still forming would lose their nodes to the background.
            has_formed |= bool(self._moved.mean() / 2 < _FORMED and evidence > 0)
            if has_formed:
                self._weighed = self._dispersion.learn(self._state, parameters)
                self._background.learn(posterior, self._weighed.background_gain)
                background = expit(posterior["log_ratio"] + self._background.odds)
                is_settled &= np.abs(background - earlier_background).mean() < _SETTLED
            if is_settled and (has_formed or evidence <= 0):
                break
        if not has_formed:
            self._weighed = self._dispersion.learn(self._state, parameters)
        self._volume_share = parameters.blocks["volume_share"]

    @property
    def labels(self) -> Array:
        """(n,) int32. Each node's likeliest block, unless the background outweighs all."""
        is_member = self._state.posterior["background"] <= 0.5
        is_member &= self._state.beliefs["n_named"] > 0
        return np.where(is_member, self._weighed.block, BACKGROUND).astype(np.int32)

    @property
    def certainty(self) -> Array:
        """(n,) The probability of each node's likeliest block."""
        return self._weighed.given_member * (1 - self._state.posterior["background"])

    def probability_of(self, labels: Array) -> Array:
        """(n,) The probability that each node is in the block that the labels give it."""
        is_own = self._is_named() & (self._state.beliefs["block"] == labels[:, None])
        probability = self._state.posterior["probability"][:, :WIDTH]
        return np.sum(probability, axis=1, where=is_own, dtype=float)

    def membership(self, is_counted: Array) -> Array:
        """(n,) Each node's probability of being in one of the (k,) marked blocks."""
        beliefs = self._state.beliefs
        excess = np.where(self._is_named(), beliefs["excess"], 0)
        even = np.maximum(1 - self._state.posterior["background"] - excess.sum(axis=1), 0)
        in_named = np.where(is_counted[beliefs["block"]], excess, 0).sum(axis=1)
        return np.minimum(in_named + even * (self._volume_share @ is_counted), 1)

    @property
    def evidence(self) -> Array:
        """(n,) Each node's part of the Bethe evidence, less its beliefs' last move.

        The estimate holds at a fixed point. In noise, the messages of many blocks wander
        without reaching one, and it would show a little evidence at every node.
        """
        return self._bethe() - self._moved

    @property
    def background_evidence(self) -> float:
        """The nats that degrees and triangles save in describing who is background."""
        background = self._state.posterior["background"].astype(float)
        share = background.mean()
        odds = self._background.odds
        by_share = -len(background) * (entr(share) + entr(1 - share))
        by_odds = background @ log_expit(odds) + (1 - background) @ log_expit(-odds)
        return max(float(by_odds - by_share), 0.0)

    def _is_named(self) -> Array:
        """(n, WIDTH) Mark the slots of the beliefs that are not stale."""
        return np.arange(WIDTH) < self._state.beliefs["n_named"][:, None]

    def _bethe(self) -> Array:
        """The background's odds come from the edges too, so its mere share stands in."""
        posterior = self._state.posterior
        background = posterior["background"].astype(float)
        share = min(max(background.mean(), 1e-9), 1 - 1e-9)
        log_prior = background * np.log(share) + (1 - background) * np.log1p(-share)
        return posterior["evidence"] + log_prior

    def _sweep(self, parameters: BlockParameters) -> Array:
        """Update every node. Returns (n,) about how far each one's belief has moved."""
        likeliest = self._state.beliefs["block"][:, 0]
        probability = self._state.posterior["probability"][:, 0]
        earlier_block = likeliest.astype(np.intp)
        earlier_probability = probability.copy()
        priors = self._priors
        if self._features is not None:
            prior = parameters.blocks["prior"]
            priors = node_priors(self._features, earlier_block, probability, prior)
        laws = weight_laws(self._sums, self._network.class_share)
        self._update_all(Parameters(*parameters, laws, self._background.odds), priors)
        self.n_sweeps += 1
        # What a node's likeliest block gains, its others lose.
        earlier_probability[earlier_block != likeliest] = 0
        return 2 * np.abs(probability - earlier_probability)

    def _update_all(self, parameters: Parameters, priors: NodePriors) -> None:
        """The nodes of a colour share no edge, so threads may share them out."""
        network = self._network
        entries = Adjacency(arrays(network.matrix)[0], network.edge, network.weight_class)
        shift = np.zeros(self.n_blocks)

        def update(nodes: Array, start: int, stop: int) -> Work:
            work = Work.of(parameters, shift)
            update_nodes(nodes[start:stop], entries, parameters, priors, self._state, work)
            return work

        order = network.by_colour
        bounds = network.bounds_of_colours(min_size=2 * _MIN_CHUNK)
        parts: list[Work] = []
        for start, stop in pairwise(bounds):
            min_chunk = max(_MIN_CHUNK, (stop - start) // _CHUNKS_PER_COLOUR)
            task = partial(update, order[start:stop])
            chunks = over_rows(task, stop - start, self._n_threads, min_chunk)
            shift = shift + sum(chunk.shift - shift for chunk in chunks)
            parts += chunks
        parts.append(update(order, bounds[-1], len(order)))  # the small colours
        self._sums = parts[0].sums
        for part in parts[1:]:
            self._sums.add(part.sums)


def _initial_state(network: Network, start: Array) -> State:
    """Each edge holds the label of the end that will be updated later, with some doubt."""
    is_member = start != BACKGROUND
    beliefs = np.zeros(len(start), MESSAGE)
    beliefs["block"][:, 0] = np.where(is_member, start, 0)
    beliefs["excess"][is_member, 0] = 1 - constants.START_DOUBT
    beliefs["background"][~is_member] = 1
    beliefs["n_named"][is_member] = 1
    # As plain bytes, numpy copies records many times faster.
    as_bytes = beliefs.view((np.void, MESSAGE.itemsize))
    messages = as_bytes[network.later_ends()].view(MESSAGE)
    beliefs["excess"][:, 0] = 1

    posterior = np.zeros(len(start), POSTERIOR)
    posterior["probability"][is_member, 0] = 1
    posterior["background"][~is_member] = 1
    return State(messages, beliefs, posterior)


def _initial_sums(network: Network, start: Array) -> Sums:
    ends = edge_ends(network, start)
    sums = Sums.zeros(count_blocks(start), len(network.class_share))
    sums.blocks["n_members"] = block_sums(start)
    sums.blocks["volume"] = block_sums(start, network.degree)
    sums.blocks["inner_ends"] = block_sums(start, ends.inner)
    sums.blocks["member_ends"] = block_sums(start, ends.to_members)
    sums.blocks["squared_degrees"] = block_sums(start, network.degree**2)
    sums.inner_by_class[:] = ends.inner_by_class
    sums.member_by_class[:] = ends.member_by_class
    return sums


def _is_settled(evidence: float, earlier: float, moved: Array) -> bool:
    """Evidence must be steady, and far above what the beliefs' moves would cost it."""
    gain = abs(evidence - earlier)
    if evidence <= 0:
        return bool(gain < 1 and moved.mean() < _SETTLED)
    tolerance = max(_MOVES_PER_GAIN * _MIN_GAIN * evidence, 1)
    return bool(_MOVES_PER_GAIN * gain < tolerance and moved.sum() < tolerance)
