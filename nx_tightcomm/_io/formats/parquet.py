"""Parquet."""

import io

from ..._checks.extras import require
from ..._checks.memory import check_memory
from ..records import Options, Records
from ..tables.frames import read_frame
from .containers import CELL_BYTES, damage


def read_parquet(data: bytes, options: Options) -> Records:
    """A table of edges, or a labelled square one."""
    parquet = require("pyarrow.parquet", "parquet")
    with damage("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        facts = file.metadata
        unpacked = sum(
            facts.row_group(i).total_byte_size for i in range(facts.num_row_groups)
        )
        needed = CELL_BYTES * facts.num_rows * facts.num_columns + 2 * unpacked
        check_memory(needed, f"a table of {facts.num_rows:,} rows")
        table = file.read()
    if index := [name for name in table.column_names if name.startswith("__index_level_")]:
        others = [name for name in table.column_names if name not in index]
        table = table.select(index * (len(others) == table.num_rows) + others)
    records = read_frame(table, options, as_text=True)
    records.format = "Parquet"
    return records
