"""AnnData's neighbour graph, from memory or from an h5ad file."""

from pathlib import Path
from typing import Any

from ..._checks.annotated import graph_key, in_memory, unique_names
from ..._checks.extras import require
from ..._checks.values import as_text
from ..records import AUTO, Options, Records, replace_weight
from ..tables.matrix import records_of
from .containers import damage

HDF5 = b"\x89HDF\r\n\x1a\n"


def is_hdf5(path: Path) -> bool:
    """Whether this is such a file on disk, which need not be read whole."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(HDF5)) == HDF5


def read_annotated(cells: Any, options: Options) -> Records:
    """Read the neighbour graph of an AnnData object."""
    matrix = in_memory(cells.obsp[_key(list(cells.obsp), options)])
    return _records(matrix, cells.obs_names.tolist(), options)


def read_h5ad(source: Any, options: Options) -> Records:
    """Read the graph from a path or an open file, without the expression matrix."""
    h5py = require("h5py", "anndata")
    read = require("anndata.io", "anndata").read_elem
    with damage("h5ad file"), h5py.File(source, "r") as file:
        keys = list(file.get("obsp", ()))
    key = _key(keys, options)
    with damage("h5ad file"), h5py.File(source, "r") as file:
        matrix = read(file["obsp"][key])
        names = list(read(file["obs"][file["obs"].attrs["_index"]]))
        columns = read(file["obs"]).to_dict("index") if options.node_attributes else {}
    records = _records(matrix, names, options)
    records.node_data = {
        name: {key: value for key, value in own.items() if as_text(value)}
        for name, own in columns.items()
    }
    return records


def _key(keys: list[str], options: Options) -> str:
    weight = "weight" if options.weight == AUTO else options.weight
    return graph_key(keys, weight, options.distances)


def _records(matrix: Any, names: list[Any], options: Options) -> Records:
    unique_names(names)
    records = records_of(
        matrix, names, names, replace_weight(options), lambda row: f"cell {names[row]!r}"
    )
    records.format = "AnnData"
    return records
