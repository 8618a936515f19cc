"""AnnData's neighbour graph, in memory or in an h5ad file."""

import sys
from typing import Any

from ..._checks.extras import require
from ..records import Options, Records
from ..tables.matrix import records_of
from .containers import damage

HDF5 = b"\x89HDF\r\n\x1a\n"


def is_annotated(source: Any) -> bool:
    """Found without importing the library."""
    return isinstance(source, getattr(sys.modules.get("anndata"), "AnnData", ()))


def neighbour_graph(cells: Any) -> tuple[Any, list[Any]]:
    """The matrix, and the cells' names."""
    return _checked(cells.obsp.get("connectivities"), cells.obs_names.tolist())


def read_annotated(source: Any, options: Options) -> Records:
    """Of a file, only the graph and the names are loaded."""
    if is_annotated(source):
        matrix, names = neighbour_graph(source)
    else:
        h5py, read = require("h5py", "anndata"), require("anndata.io", "anndata").read_elem
        with damage("h5ad file"), h5py.File(source, "r") as file:
            graph, cells = file.get("obsp/connectivities"), file["obs"]
            names = list(read(cells[cells.attrs["_index"]]))
            matrix = None if graph is None else read(graph)
        _checked(matrix, names)
    records = records_of(matrix, names, names, options, lambda row: f"cell {names[row]!r}")
    records.format = "AnnData"
    return records


def _checked(matrix: Any, names: list[Any]) -> tuple[Any, list[Any]]:
    if matrix is None:
        raise ValueError(
            'this AnnData has no neighbour graph in obsp["connectivities"]; make one with '
            "scanpy.pp.neighbors(adata)"
        )
    if len(set(names)) < len(names):
        raise ValueError("two cells have the same name; call adata.obs_names_make_unique()")
    return matrix, names
