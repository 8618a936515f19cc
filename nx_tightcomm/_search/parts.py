"""Dividing the communities that plainly have parts.

One resolution serves a whole component, and merges the groups that are small for it: the
resolution limit (Fortunato and Barthélemy 2007). A search within a community has none.
It is skipped where the finer partitions of the subsamples show that there are no parts.
"""

from dataclasses import replace

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, blocks_of, degrees, incidence, keep_blocks
from .._compute.trace import logger
from .._compute.types import Array, Matrix
from .._louvain.scan import resolutions_of
from . import constants
from .answer import Answer
from .options import Options
from .screening import divide_each


def divide_further(
    matrix: Matrix, answer: Answer, options: Options, seed: int, runtime: Runtime
) -> None:
    """Replace communities by their parts, and those by theirs, in place."""
    strict = replace(options, within_community=True, null_model="auto")
    is_new = np.ones(matrix.shape[0], dtype=bool)
    while is_new.any():
        labels = answer.fit.labels
        is_candidate = _may_have_parts(matrix, labels, options, runtime)
        is_candidate &= block_sums(labels, is_new) > 0
        is_candidate[is_candidate] = _subsamples_allow_parts(
            matrix, answer, keep_blocks(labels, is_candidate), strict
        )
        searched = divide_each(
            matrix, keep_blocks(labels, is_candidate), strict, seed, runtime
        )
        divided = [part for part in searched if part.answer.fit.n_communities > 1]
        logger.debug(
            "%d of %d communities have plain parts", len(divided), answer.fit.n_communities
        )
        answer.insert(divided)
        is_new[:] = False
        for nodes, _ in divided:
            is_new[nodes] = True
        if options.finest:  # its low bar would let every round divide again
            break


def _subsamples_allow_parts(
    matrix: Matrix, answer: Answer, labels: Array, options: Options
) -> Array:
    """(k,) Mark the blocks in which subsamples show parts, or were too coarse to show any.

    A block falls into its parts at a resolution of about one over its share of the edges.
    """
    share = block_sums(labels, degrees(matrix)) / matrix.nnz
    is_out_of_reach = share * resolutions_of(matrix)[0] < 1
    instability = 1 - answer.stability_of_parts(labels)
    allowed = constants.PARTS_LEEWAY * (1 - options.min_stability)
    return is_out_of_reach | (instability <= allowed)


def _may_have_parts(
    matrix: Matrix, labels: Array, options: Options, runtime: Runtime
) -> Array:
    """Mark the communities of some size that are no components: those were searched."""
    n = len(labels)
    inner_ends, _ = runtime.engine.inner_sums(matrix, incidence(blocks_of(labels), n))
    is_component = inner_ends == block_sums(labels, degrees(matrix))
    min_size = constants.MIN_SIZE_WITH_PARTS
    if options.finest:
        min_size = min(np.sqrt(n), constants.SMALL_GROUP)
    return ~is_component & (block_sums(labels) >= min_size)
