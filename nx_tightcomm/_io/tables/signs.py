"""Columns that tell friends from foes, which are never ignored in silence."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._checks.arguments import warn
from ..._checks.values import as_text, simplified
from ..records import Options, Records, doubt, option
from .numbers import MISSING, is_number

_NAMES_OF_SIGNS = ("sign", "signs", "asso", "polarity", "valence", "sentiment")
_SIGNED_WEIGHTS = (*_NAMES_OF_SIGNS, "rating")
_POSITIVE = "+ pos positive activation activates activator stimulation friend ally trust"
_NEGATIVE = "- \u2212 \u2013 \u2014 neg negative inhibition inhibits inhibitor repression "
_NEGATIVE += "represses repressor foe enemy distrust"
_WORDS = dict.fromkeys(_POSITIVE.split(), 1) | dict.fromkeys(_NEGATIVE.split(), -1)
_NUMBERS = {"1": 1, "+1": 1, "1.0": 1, "-1": -1, "-1.0": -1, "\u22121": -1, "\u20131": -1}
_SIGNS = _WORDS | _NUMBERS | {"0": 0}
_FEW_WORDS = 4


def signed_columns(
    columns: Mapping[str, Sequence[str]], has_weights: bool, options: Options
) -> tuple[str | None, str | None]:
    """Among the columns that are not read yet: one of bare signs, or one of signed weights.

    Signs are read if their name says so, or the caller has said what they mean. Any other
    column that may hold signs gets a warning.
    """
    for name in sorted(columns, key=lambda own: simplified(own) not in _NAMES_OF_SIGNS):
        is_named_so = simplified(name) in _NAMES_OF_SIGNS
        known = _SIGNS if is_named_so else _WORDS
        words = [own.casefold() for own in columns[name] if own not in MISSING]
        signs = [known[own] for own in words if own in known]
        others = set(words) - known.keys()
        if -1 in signs and 2 * len(signs) > len(words) and not any(map(is_number, others)):
            if is_named_so or (options.wants_signs and 1 in signs):
                return name, None
            if 1 in signs:
                warn(
                    f"{name!r} may hold signs, and is left out; "
                    f"{option('negative', 'repel')} reads them"
                )
        elif (
            is_named_so
            and 0 < len(others) <= _FEW_WORDS
            and not any(map(is_number, others))
        ):
            warn(
                f"{name!r} is left out, since {min(others)!r} is no known sign; write + "
                "and -"
            )
    for name, cells in columns.items():
        if not any(cell[:1] in "-\u2212" and is_number(cell) for cell in cells):
            continue
        is_named_so = simplified(name) in _SIGNED_WEIGHTS
        if is_named_so and not has_weights:
            return None, name
        if is_named_so or not has_weights or set(cells) <= _NUMBERS.keys():
            doubt(f"{name!r} has negative values, and is left out", weight=name)
            break
    return None, None


def apply_signs(records: Records, cells: Sequence[Any], name: str) -> None:
    """The weights become sizes, with these signs. An edge without one is positive."""
    texts = list(map(as_text, cells))
    signs = np.array([_SIGNS.get(own.casefold(), np.nan) for own in texts], dtype=float)
    unknown = [row for row in np.flatnonzero(np.isnan(signs)).tolist() if texts[row]]
    if unknown:
        warn(
            f"{records.place(unknown[0])} has {texts[unknown[0]]!r} under {name!r}, which "
            f"is no sign; such edges ({len(unknown):,} in all) count as positive"
        )
    sizes = 1 if records.weights is None else np.abs(records.weights)
    records.weights = sizes * np.nan_to_num(signs, nan=1)
    records.weight_name = records.weight_name or name
    records.sign_column = name
