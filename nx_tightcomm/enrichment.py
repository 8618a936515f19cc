"""What communities stand for: the annotations of their nodes, and the traits of samples."""

import os
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import false_discovery_control, hypergeom

from ._checks.arguments import check_integer, check_number
from ._compute.sparse import degrees, incidence
from ._compute.types import BACKGROUND, Array, Matrix
from ._io.formats.containers import read_bytes
from ._io.formats.text import decode
from ._result import CommunityResult
from ._result.traits import trait_records

__all__ = ["associate", "enrich", "oepr", "ratio_curve", "read_gmt"]


def enrich(
    result: CommunityResult,
    annotations: Mapping[Any, Iterable[Hashable]] | str | os.PathLike[str],
    *,
    min_size: int = 1,
) -> list[dict[str, Any]]:
    """Test every community, and the background, against every annotation.

    The test is the upper hypergeometric tail, which is Fisher's one-sided exact test.
    The nodes of the graph are the population, and other annotated names are ignored.

    Parameters
    ----------
    result : CommunityResult
    annotations : mapping or path
        The nodes that have each term, or a GMT file of them.
    min_size : int
        Terms with fewer nodes in the graph are not tested.

    Returns
    -------
    list of dict
        One record for each pair that shares a node, the most significant first:
        ``community`` (-1 for the background), ``term``, ``overlap``, ``size``,
        ``term_size``, ``fold``, ``p_value``, ``q_value``, and the ``shared`` nodes. The
        q-value is adjusted by Benjamini and Hochberg's method over all pairs, listed or
        not.

    Examples
    --------
    >>> from nx_tightcomm.enrichment import enrich
    >>> result = nx.community.tight_community_detection(nx.barbell_graph(6, 0), seed=0)
    >>> best = enrich(result, {"low": range(5), "even": range(0, 12, 2)})[0]
    >>> best["community"], best["term"], round(best["q_value"], 3)
    (0, 'low', 0.03)
    """
    check_integer("min_size", min_size, 1)
    terms = annotations if isinstance(annotations, Mapping) else read_gmt(annotations)
    position = {node: i for i, node in enumerate(result)}

    def rows(sets: Iterable[Iterable[Hashable]]) -> Matrix:
        found = [{position[node] for node in nodes if node in position} for nodes in sets]
        return incidence([np.array(sorted(nodes)) for nodes in found], len(position))

    for term, given in terms.items():
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise ValueError(
                f"annotations map a term to its nodes, but {term!r} maps to {given!r}"
            )
    annotated = rows(terms.values())
    if not annotated.nnz:
        raise ValueError(
            "no annotated name is a node of the graph, whose nodes look like "
            f"{list(result)[:3]}"
        )
    tested = np.flatnonzero(degrees(annotated) >= min_size)
    groups = rows([*result.communities, result.background])
    shared = (groups @ annotated[tested].T).tocoo()
    overlap, n = shared.data.astype(int), len(position)
    size, term_size = (degrees(groups)[shared.row], degrees(annotated)[tested][shared.col])
    p_values = hypergeom.sf(overlap - 1, n, term_size, size).clip(0, 1)
    n_unlisted = np.count_nonzero(degrees(groups)) * len(tested) - len(p_values)
    q_values = false_discovery_control(np.append(p_values, np.ones(n_unlisted)))
    names, labels = list(terms), [*range(len(result.communities)), BACKGROUND]
    nodes = list(result)
    of_group, of_term = (
        [set(own.tolist()) for own in np.split(sets.indices, sets.indptr[1:-1])]
        for sets in (groups, annotated)
    )
    return [
        {
            "community": labels[shared.row[i]],
            "term": names[tested[shared.col[i]]],
            "overlap": int(overlap[i]),
            "size": int(size[i]),
            "term_size": int(term_size[i]),
            "fold": float(overlap[i] / size[i] * n / term_size[i]),
            "p_value": float(p_values[i]),
            "q_value": float(np.atleast_1d(q_values)[i]),
            "shared": [
                nodes[row]
                for row in sorted(of_group[shared.row[i]] & of_term[tested[shared.col[i]]])
            ],
        }
        for i in np.lexsort((shared.col, shared.row, p_values))
    ]


def associate(result: CommunityResult, traits: Any) -> list[dict[str, Any]]:
    """Test the profile of every module against every trait of the samples.

    A numeric trait gets the test of Pearson's correlation, and a categorical one the
    analysis of variance. Each test takes the samples in which the trait is known.

    Parameters
    ----------
    result : CommunityResult
        From :func:`~nx_tightcomm.correlation_modules` or
        :func:`~nx_tightcomm.assess_modules`.
    traits : data frame, Series or array
        A row for each sample. The rows are matched by name, if both they and the samples
        have names. Text and categorical columns are categories.

    Returns
    -------
    list of dict
        One record for each pair, the most significant first: ``community``, ``trait``,
        ``effect``, ``highest``, ``n_samples``, ``p_value`` and ``q_value``. The effect is
        the correlation. For two categories, it is that with being in the later one by
        name. For more, it is the correlation ratio, from 0 to 1. ``highest`` is the
        category in which the profile is highest. The q-value is adjusted by Benjamini and
        Hochberg's method over all pairs.

    Examples
    --------
    >>> import numpy as np
    >>> from nx_tightcomm import correlation_modules
    >>> from nx_tightcomm.enrichment import associate
    >>> rng = np.random.default_rng(0)
    >>> dose = rng.normal(size=100)
    >>> table = rng.normal(size=(100, 60))
    >>> table[:, :20] += dose[:, None]
    >>> [best] = associate(correlation_modules(table, seed=0), {"dose": dose})
    >>> best["trait"], round(best["effect"], 1)
    ('dose', 1.0)
    """
    return sorted(trait_records(result, traits), key=lambda record: record["p_value"])


def oepr(records: Iterable[Mapping[str, Any]], alpha: float = 0.05) -> float:
    """The overlapping enriched pathway ratio of the TCD paper; lower is better.

    Of the terms enriched in a community (``q_value`` at most `alpha`), summed over
    communities, it is the share that is enriched in the background too; 0 if there is none.
    """
    check_number("alpha", alpha, "(0, 1)")
    enriched = defaultdict(set)
    for record in records:
        if record["q_value"] <= alpha:
            enriched[record["community"]].add(record["term"])
    background = enriched.pop(BACKGROUND, set())
    shared = sum(len(terms & background) for terms in enriched.values())
    return shared / max(sum(map(len, enriched.values())), 1)


def ratio_curve(
    records: Iterable[Mapping[str, Any]],
    thresholds: Sequence[float] | Array,
    base: float = 0.0,
) -> Array:
    """The ratio curve of the L0Lap paper; higher is better.

    Of the communities' tests with -log10 p above `base`, it is the share above each
    threshold. The paper draws it for a `base` of 0 and of 1.
    """
    p_values = np.array([r["p_value"] for r in records if r["community"] != BACKGROUND])
    counts = np.sum(
        p_values < 10.0 ** -np.asarray(thresholds, dtype=float)[:, None], axis=1
    )
    return counts / max(np.count_nonzero(p_values < 10.0**-base), 1)


def read_gmt(path: str | os.PathLike[str]) -> dict[str, set[str]]:
    """Read gene sets: on each line a term, a description and names, between tabs."""
    terms: dict[str, set[str]] = {}
    try:
        for number, line in enumerate(
            decode(read_bytes(Path(path))[0], None)[0].split("\n"), 1
        ):
            cells = [cell.strip().strip('"') for cell in line.split("\t")]
            if not any(cells) or line.startswith("#"):
                continue
            if len(cells) < 2 or not cells[0]:
                raise ValueError(
                    f"line {number} needs a term, a description and names, between tabs"
                )
            terms.setdefault(cells[0], set()).update(filter(None, cells[2:]))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return terms
