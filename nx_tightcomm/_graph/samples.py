"""What is known of a table's samples: covariates and traits, in any accepted form.

In the shapes of arrays, s counts the samples.
"""

from collections import Counter
from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np

from .._checks.frames import categorical_columns, columns_of, is_frame, row_names
from .._checks.values import as_text, is_missing, is_numeric, some_of
from .._compute.types import Array

Columns = dict[Any, Array]
"""(s,) each. Numbers are float64, with NaN for missing. Categories are text, with None."""


class NamedRows(dict[Any, Array]):
    """Columns with the names of their rows, as the command reads them from a file."""

    rows: list[Any] | None = None


def to_columns(what: str, given: Any, samples: list[Any] | None, n_samples: int) -> Columns:
    """Rows are matched to the samples by name if both have names, and else by position.

    A sample that has no row gets missing values.
    """
    columns, rows = _read(what, given)
    if not columns:
        raise ValueError(f"{what} has no columns")
    if rows is not None and samples is not None and not _are_positions(rows, samples):
        places = _places(what, rows, samples)
        return {
            name: np.append(cells, np.array(None, cells.dtype))[places]
            for name, cells in columns.items()
        }
    for cells in columns.values():
        if len(cells) != n_samples:
            raise ValueError(
                f"{what} has {len(cells):,} rows, and the table has {n_samples:,} samples"
            )
    return columns


def columns_in(frame: Any) -> Columns:
    """Those of a data frame. Its categories are text, even if they are numbers."""
    categories = categorical_columns(frame)
    return {
        name: _as_categories(cells) if name in categories else typed(cells)
        for name, cells in columns_of(frame).items()
    }


def typed(cells: Array) -> Array:
    """Numbers, or categories if any cell is neither a real number nor missing."""
    if is_numeric(cells):
        return cells.astype(float)
    values = [np.nan if is_missing(cell) else cell for cell in cells.tolist()]
    kinds = set(map(type, values))
    if all(issubclass(kind, Number | np.bool_) for kind in kinds) and complex not in kinds:
        return np.array(values, dtype=float)
    return _as_categories(cells)


def is_known(cells: Array) -> Array:
    """(s,) Mark the samples that have a value."""
    return ~np.isnan(cells) if is_numeric(cells) else np.not_equal(cells, np.array(None))


def indicators(cells: Array) -> tuple[list[str], Array]:
    """The sorted categories, and an (s, categories) array that marks each one's samples."""
    categories = sorted(set(cells.tolist()) - {None})
    return categories, cells[:, None] == np.array(categories, dtype=object)


def design_of(covariates: Columns, samples: list[Any] | None, n_samples: int) -> Array:
    """(s, c) Numbers enter as they are, and each category but the first as a column."""
    columns = [np.empty((n_samples, 0))]
    for name, cells in covariates.items():
        is_usable = np.isfinite(cells) if is_numeric(cells) else is_known(cells)
        if not is_usable.all():
            lacking = [
                samples[i] if samples else int(i) for i in np.flatnonzero(~is_usable)
            ]
            raise ValueError(
                f"the covariate {name!r} has no value for the samples {some_of(lacking)}; "
                "fill it in, or leave those samples out"
            )
        if is_numeric(cells):
            columns.append((cells - cells.mean())[:, None] * (np.ptp(cells) > 0))
        elif len(set(cells.tolist())) == n_samples:
            raise ValueError(
                f"the covariate {name!r} is text that differs for every sample, so it "
                "would explain everything; if it holds numbers, convert it"
            )
        else:
            columns.append(indicators(cells)[1][:, 1:])
    return np.hstack(columns)


def _read(what: str, given: Any) -> tuple[Columns, list[Any] | None]:
    if hasattr(given, "to_frame"):  # a Series
        given = given.to_frame()
    if is_frame(given):
        return columns_in(given), row_names(given)
    if isinstance(given, Mapping):
        columns = {name: _of_sequence(cells) for name, cells in given.items()}
        return columns, getattr(given, "rows", None)
    if type(given).__name__ == "Categorical":
        return {0: _of_sequence(given)}, None
    matrix = given if is_numeric(given) else np.array(given, dtype=object)
    if matrix.ndim not in (1, 2):
        raise TypeError(
            f"{what} must be a data frame, a Series or an array with a row for each "
            f"sample, not a {type(given).__name__}"
        )
    return dict(enumerate(map(typed, np.atleast_2d(np.asarray(matrix).T)))), None


def _of_sequence(cells: Any) -> Array:
    is_categorical = str(getattr(cells, "dtype", "")) == "category"
    return (_as_categories if is_categorical else typed)(np.array(cells, dtype=object))


def _as_categories(cells: Array) -> Array:
    return np.array([as_text(cell) or None for cell in cells.tolist()], dtype=object)


def _are_positions(rows: list[Any], samples: list[Any]) -> bool:
    """Whether the rows are the samples in order, or have an index that only counts them."""
    is_count = rows == list(range(len(rows))) and not set(samples) <= set(rows)
    return is_count or rows == samples


def _places(what: str, rows: list[Any], samples: list[Any]) -> list[int]:
    """Each sample's row, or -1. A number in one of them may be text in the other."""
    names = list(map(as_text, rows))
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{what} has {count} rows for the sample {name!r}")
    place = {name: row for row, name in enumerate(names)}
    places = [place.get(as_text(sample), -1) for sample in samples]
    if max(places) < 0:
        raise ValueError(
            f"{what} names no sample of the table: it has {rows[0]!r}, and the table has "
            f"{samples[0]!r}; to match the rows by position, drop its index"
        )
    return places
