"""The data frames of pandas, polars and pyarrow, known without importing any."""

import sys
from typing import Any

import narwhals.stable.v1 as nw
import numpy as np

from .._compute.types import Array


def is_frame(source: Any) -> bool:
    """Whether this is a data frame, found without importing any of their libraries."""
    of = nw.dependencies
    checks = of.is_pandas_dataframe, of.is_polars_dataframe, of.is_polars_lazyframe
    return any(check(source) for check in (*checks, of.is_pyarrow_table))


def is_dask_frame(source: Any) -> bool:
    """Whether this is a data frame whose rows Dask holds."""
    return isinstance(source, getattr(sys.modules.get("dask.dataframe"), "DataFrame", ()))


def is_table(source: Any) -> bool:
    """Whether this is a data frame, a Series that is indexed by pairs, or a list."""
    pairs = nw.dependencies.is_pandas_series(source) and source.index.nlevels > 1
    return (
        isinstance(source, list | tuple)
        or is_frame(source)
        or is_dask_frame(source)
        or pairs
    )


def columns_of(frame: Any) -> dict[Any, Array]:
    """The columns by name. Categories come as their values, and a null as None or NaN."""
    frame = frame.collect() if nw.dependencies.is_polars_lazyframe(frame) else frame
    try:
        table = nw.from_native(frame, eager_only=True)
    except Exception as error:  # narwhals has moved the class for repeated names about
        raise ValueError(f"this table cannot be read: {error}") from error
    columns = {}
    for name in table.columns:
        column = table.get_column(name)
        values = column.to_numpy()
        if column.dtype == nw.Categorical or values.dtype.kind in "mM":
            values = np.fromiter(column.to_list(), object, len(values))
        columns[name] = values
    return columns


def categorical_columns(frame: Any) -> set[Any]:
    """The names of the columns whose values are categories, even if they are numbers."""
    schema = nw.from_native(frame).collect_schema()
    return {name for name, kind in schema.items() if kind in (nw.Categorical, nw.Enum)}


def ordered_categories(frame: Any) -> dict[Any, list[Any]]:
    """For each column whose categories have an order, those categories."""
    if nw.dependencies.is_pandas_dataframe(frame):
        kinds = frame.dtypes.items()
        return {
            name: list(own.categories) for name, own in kinds if getattr(own, "ordered", 0)
        }
    if nw.dependencies.is_pyarrow_table(frame):
        names = [own.name for own in frame.schema if getattr(own.type, "ordered", False)]
        return {own: frame[own].combine_chunks().dictionary.to_pylist() for own in names}
    kinds = frame.collect_schema().items()  # of polars, whose Enum is ordered
    return {
        name: own.categories.to_list()
        for name, own in kinds
        if type(own).__name__ == "Enum"
    }


def row_names(frame: Any) -> list[Any] | None:
    """The index, where the library has one."""
    return frame.index.tolist() if nw.dependencies.is_pandas_dataframe(frame) else None
