"""Telling a table's columns of measurements from its numeric annotation."""

import re
from collections import Counter
from fnmatch import fnmatchcase

import numpy as np

from ..._checks.values import simplified, some_of
from ..._compute.types import Array

_ID = re.compile(
    r"(?i:(.*[\W_])?(id|ids|id_ref|entrez\w*))|.*[a-z](ID|Id)|(?i:gene|probe)id"
)
_POSITION = re.compile(
    r"(gene|tx|chrom|effective|eff)?(start|end|stop|length|len|width)"
    r"|chr|chrom|chromosome|strand|pos|position|bp|(row)?(mz|rt|retentiontime)"
)
_OUT_OF_SCALE = 8
_OTHER_KIND = 200
"""Samples' depths differ by less than this factor."""
_FOLLOWS = 0.3
"""The rank correlation with the variables' levels that any sample has, if they differ."""


def names_an_id(name: str) -> bool:
    """Whether a column with this name holds identifiers."""
    return _ID.fullmatch(name) is not None


def selected(pattern: str, names: list[str]) -> list[bool]:
    """Mark the names that fit a pattern with * and ?, or else a regular expression."""
    fits = [fnmatchcase(name, pattern) for name in names]
    if not any(fits):
        try:
            fits = [re.search(pattern, name) is not None for name in names]
        except re.error:
            fits = [pattern in name for name in names]
    if not any(fits):
        raise ValueError(f"--select {pattern!r} fits none of the columns {some_of(names)}")
    return fits


def annotation_among_samples(names: list[str], values: Array) -> Array:
    """(columns,) Mark those of the (variables, columns) values that are no samples.

    They are named as an id or a position. Or they are out of scale with the others, and
    do not share the variables' levels, as a sample of another depth would.
    """
    from scipy.stats import rankdata  # slow to import

    is_named_so = np.array(
        [names_an_id(own) or bool(_POSITION.fullmatch(simplified(own))) for own in names]
    )
    if is_named_so.all():
        return ~is_named_so
    values = np.nan_to_num(values)
    n_filled = np.maximum(np.count_nonzero(values, axis=0), 1)
    scale = np.abs(values).sum(axis=0) / n_filled
    usual = np.quantile(scale[~is_named_so], 0.5, method="higher")
    ratio = np.maximum(scale, usual) / np.maximum(np.minimum(scale, usual), 1e-300)
    ratio[scale == 0] = 1
    is_other_kind = (ratio > _OTHER_KIND) & ~is_named_so
    if is_other_kind.sum() > max(len(names) / 5, 3):
        raise ValueError(
            "its columns are on such different scales that they cannot all be samples; "
            f"choose the samples {advice_on_select(names)}, or take all with --select '*'. "
            "If the columns are the variables, use --correlate columns"
        )

    levels = rankdata(np.median(values[:, ~is_named_so], axis=1))
    for column in np.flatnonzero((ratio > _OUT_OF_SCALE) & ~is_named_so):
        with np.errstate(all="ignore"):  # a constant has no correlation
            follows = np.corrcoef(rankdata(values[:, column]), levels)[0, 1] > _FOLLOWS
        is_named_so[column] = is_other_kind[column] or not follows
    return is_named_so


def advice_on_select(names: list[str]) -> str:
    """The option, with the patterns that several of the columns share."""
    prefixes = Counter(re.sub(r"[^\W_]+$", "", name) for name in names)
    kinds = [f"{prefix}*" for prefix, count in prefixes.items() if prefix and count > 3]
    return "with --select PATTERN" + f", such as one of {some_of(kinds)}" * bool(kinds)
