"""Data frames of pandas, polars and pyarrow, seen alike."""

from typing import Any

import narwhals.stable.v1 as nw

from .._compute.types import Array


def is_frame(source: Any) -> bool:
    """Whether this is a data frame, found without importing any of their libraries."""
    libraries = nw.dependencies
    checks = libraries.is_pandas_dataframe, libraries.is_polars_dataframe
    return any(check(source) for check in (*checks, libraries.is_pyarrow_table))


def columns_of(frame: Any) -> dict[Any, Array]:
    """The columns by name. Categories come as their values, and a null as None or NaN."""
    try:
        table = nw.from_native(frame, eager_only=True)
    except Exception as error:  # narwhals has moved the class for repeated names about
        raise ValueError(f"this table cannot be read: {error}") from error
    columns = {}
    for name in table.columns:
        column = table.get_column(name)
        values = column.to_numpy()
        if column.dtype == nw.Categorical and values.dtype.kind in "iuf":
            values = values.astype(str)
            values[column.is_null().to_numpy()] = ""
        columns[name] = values
    return columns


def row_names(frame: Any) -> list[Any] | None:
    """The index, where the library has one."""
    index = nw.maybe_get_index(nw.from_native(frame, eager_only=True))
    return None if index is None else list(index)
