"""Parquet."""

import io
from pathlib import Path
from typing import Any

from ..._checks.extras import require
from ..._checks.memory import check_memory
from ..records import Options, Records
from ..tables.frames import read_table
from .containers import CELL_BYTES, damage


def read_parquet(data: bytes, options: Options) -> Records:
    """A table of edges, or a labelled square one."""
    records = read_table(parquet_table(data), options).with_text_names()
    records.format = "Parquet"
    return records


def is_parquet_folder(path: Path) -> bool:
    """Whether this is a folder of such files, as Spark and Dask write."""
    return path.is_dir() and any(path.rglob("*.parq*"))


def read_parquet_folder(path: Path, options: Options) -> Records:
    """One table of edges, which Dask reads on its cluster if there is one."""
    require("pyarrow.parquet", "parquet")
    with damage("folder of Parquet files"):
        frame = require("dask.dataframe", "dask").read_parquet(path.resolve())
    records = read_table(frame, options).with_text_names()
    records.format = "Parquet"
    return records


def parquet_table(data: bytes) -> Any:
    """The file as a table of pyarrow's."""
    parquet = require("pyarrow.parquet", "parquet")
    with damage("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        facts = file.metadata
        unpacked = sum(
            facts.row_group(i).total_byte_size for i in range(facts.num_row_groups)
        )
        needed = CELL_BYTES * facts.num_rows * facts.num_columns + 2 * unpacked
        check_memory(needed, f"a table of {facts.num_rows:,} rows")
        return file.read()
