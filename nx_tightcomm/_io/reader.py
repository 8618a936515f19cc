"""``read_graph``: choosing the reader for a file."""

import io
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import networkx as nx
import numpy as np
from scipy import sparse

from .._checks.annotated import is_annotated
from .._checks.arguments import NEGATIVE, check_choice
from .._checks.frames import is_table
from .._compute.collection import collection_paused
from .build import Edges, simple_edges
from .distances import nearest_edges
from .formats import arrays, gdf, lists, matrix_market, multinet, pajek, parquet, workbook
from .formats.annotated import HDF5, is_hdf5, read_annotated, read_h5ad
from .formats.containers import STANDARD_STREAM, check_size, read_bytes
from .formats.delimited import read_edge_list
from .formats.json_formats import read_json
from .formats.markup import GML_START, read_gml, read_networkx_edge_list
from .formats.text import check_lines, decode
from .formats.xml_formats import read_xml
from .layers import split, warn_of_sum
from .records import AUTO, Options, Records
from .tables.frames import read_table


class _Format(NamedTuple):
    read: Callable[[Any, Options], Records]
    extensions: str = ""
    signature: str | None = None
    cost: int = 40
    """The bytes of memory that a character may take."""


# Formats that would pass for a list of edges, and their signatures.
_FOREIGN = {
    "Graphviz's DOT; convert it to GML, as with: gv2gml in.dot > out.gml": (
        r'(?im)^\s*(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*\{'
    ),
    "a web page; save its table as CSV": r"(?i)\A\s*<(table|html)\b",
    "LEDA or DIMACS; save it as GraphML": r"\A(LEDA.GRAPH|(c.*\n)*p [a-z]+ \d+ \d+\n)",
    "a multiline adjacency list; save it as an edge list": r"\A(#.*\n)*\S+ \d+\n\S+ \{",
}
# Signatures are tried in this order.
_TEXT = {
    "graphml": _Format(read_xml, ".graphml", r"\A\s*<(\?xml|!|(\w+:)?(graph|gexf))", 20),
    "gexf": _Format(read_xml, ".gexf", cost=20),
    "xgmml": _Format(read_xml, ".xgmml", cost=20),
    "json": _Format(read_json, "", r'\A\s*(\[\s*)?(\{\s*"|\[\s*\[)', 25),
    "mtx": _Format(matrix_market.read_matrix_market, ".mtx", r"(?i)\A\s*%%?MatrixMarket"),
    "pajek": _Format(pajek.read_pajek, "", pajek.SIGNATURE),
    "mpx": _Format(multinet.read_mpx, ".mpx", multinet.SIGNATURE),
    "gml": _Format(read_gml, ".gml", f"(?m){GML_START.pattern}"),
    "gdf": _Format(gdf.read_gdf, "", r"(?i)\A\s*nodedef>"),
    "networkx": _Format(
        read_networkx_edge_list, "", r"\A(#.*\n)*\S+[ \t,;]\S+[ \t,;]\{.*\}[ \t]*(\n|\Z)"
    ),
    "adjlist": _Format(
        lists.read_adjacency_list, ".adjlist", r"\A#.*\n# GMT .*\n# .*\n(?!\S+ \d+\n\S+ \{)"
    ),
    "lgl": _Format(lists.read_lgl, ".lgl", r"\A(# \S+\n([^#\s]\S*( [-+.\deE]+)?\n)+){3}"),
    "sif": _Format(lists.read_sif, ".sif"),
    "matrix": _Format(read_edge_list),
    "edgelist": _Format(read_edge_list, cost=4),
}
_BINARY = {
    "xlsx": _Format(workbook.read_workbook, ".xlsx"),
    "parquet": _Format(parquet.read_parquet, "", "PAR1"),
    "npz": _Format(arrays.read_arrays, ".npz", "\x93NUMPY"),
}
FORMATS = (*_TEXT, *_BINARY)
_SNIFFED = 2**16
Built = TypeVar("Built")


def read_graph(
    path: Any = None,
    *,
    source: Any = None,
    format: str | None = None,
    sheet: str | int | None = None,
    bipartite: bool | None = None,
    negative: str = "error",
    distances: bool = False,
    directed: bool | None = None,
    weight: str | int | None = AUTO,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """Read a graph from a file, a data frame or a list of edges.

    The format and its conventions are detected; the options are needed only where an
    error asks for one, or to overrule what was detected.

    Parameters
    ----------
    path, source : str, path, data frame or list
        One of the two. A file, which may be compressed; ``"-"`` for standard input; a
        pandas, polars or pyarrow table of edges, or a labelled square one; a Dask frame of
        edges, or a folder of Parquet files; edge tuples; a numpy or scipy matrix; or
        AnnData.
    format : str, optional
        ``"edgelist"``, ``"matrix"``, ``"adjlist"``, ``"graphml"``, ``"gexf"``, ``"gml"``,
        ``"xgmml"``, ``"json"``, ``"pajek"``, ``"mtx"``, ``"sif"``, ``"lgl"``, ``"gdf"``,
        ``"mpx"``, ``"networkx"``, ``"xlsx"``, ``"parquet"`` or ``"npz"``.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1. By default, the only one that
        holds edges, or the one that is called edges.
    bipartite : bool, optional
        Whether the two ends are different kinds of node, such as users and items. They are
        then named ``"left 1"`` and ``"right 1"``, so that equal ids stay apart.
    negative : {"error", "drop", "abs", "repel"}
        What becomes of an edge with a negative weight. With "repel" it keeps that weight.
    distances : bool
        Whether smaller values mean closer. Each node is then linked to its 15 nearest, or
        to a fifth of the nodes if those are fewer. A missing or infinite one is no edge.
    directed : bool, optional
        By default, what the file says; undirected if it says nothing.
    weight : str, int or None
        The column or edge attribute with the weights, by name or by number from 1.
        By default, one with a usual name, or the third of a file without a header.
        For AnnData, a key of ``obsp``. None ignores weights.
    columns : pair of str or int, optional
        The columns of an edge list that hold an edge's two ends.
    header : bool, optional
        Whether the first row of an edge list names the columns.
    delimiter : str, optional
        One character, ``"tab"``, or ``"space"`` for any run of white space.
    decimal : {".", ","}, optional
        The decimal mark of the weights.
    encoding : str, optional
        By default UTF-8, UTF-16, UTF-32 or Windows-1252, whichever fits.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        A file's nodes are strings, as written, and weights are in the attribute ``weight``.
        Repeated edges add up, but an undirected edge that is listed in both directions
        counts once. Layers are summed, with a warning. ``G.graph`` says what was read.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or beyond the limits. The message says where,
        why, and which option settles it.
    MemoryError
        At once, if the graph could not fit.

    Examples
    --------
    >>> from pathlib import Path
    >>> from nx_tightcomm import read_graph
    >>> _ = Path("edges.csv").write_text("From;To;Weight\\n007;NA;1,5\\n")
    >>> list(read_graph("edges.csv").edges(data="weight"))
    [('007', 'NA', 1.5)]
    """
    if (path is None) == (source is None):
        raise TypeError("read_graph takes one file, data frame or list of edges")
    options = Options(
        weight=weight,
        columns=columns,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        bipartite=bipartite,
        format=format,
        encoding=encoding,
        distances=distances,
        sheet=sheet,
    )
    edges = read_edges(source if path is None else path, options, directed, negative)
    with collection_paused():
        return edges.to_networkx()


def read_layers(
    source: Any,
    *,
    layer: str | int | tuple[str | int, str | int] | None = None,
    every: Any = None,
    format: str | None = None,
    sheet: str | int | None = None,
    bipartite: bool | None = None,
    negative: str = "error",
    distances: bool = False,
    directed: bool | None = None,
    weight: str | int | None = AUTO,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> dict[Any, nx.Graph]:
    """Read a graph for each layer, or each snapshot, of a file or a table.

    Parameters
    ----------
    source : str, path, data frame or array
        A table of edges with a column of layers or times; an ``.mpx``, Infomap or Pajek
        file; a workbook with a sheet for each layer; or a stack of matrices.
    layer : str, int or pair, optional
        The column or edge attribute with the layers, by name or by number from 1. Give a
        pair if each end has its own. By default, the one column with a usual name. A file
        without a header needs both this and `columns`.
    every : number, timedelta or str, optional
        The width of the bins into which times are gathered, such as "2h", "1D" or "3M".
    format, sheet, bipartite, negative, distances, directed, weight, columns, header
        As for :func:`read_graph`.
    delimiter, decimal, encoding
        As for :func:`read_graph`.

    Returns
    -------
    dict
        From each layer's name to its graph. Times are in order of what they mean. A layer
        has the nodes with an edge in it. Loops, and links between layers, are left out.

    Raises
    ------
    ValueError
        As for :func:`read_graph`; and if there are no layers, or nearly as many as edges.

    Examples
    --------
    >>> from pathlib import Path
    >>> from nx_tightcomm import read_layers
    >>> _ = Path("ties.csv").write_text("from,to,layer\\nAnn,Bo,work\\nBo,Cy,lunch\\n")
    >>> {name: list(G.edges) for name, G in read_layers("ties.csv").items()}
    {'work': [('Ann', 'Bo')], 'lunch': [('Bo', 'Cy')]}
    """
    options = Options(
        weight=weight,
        columns=columns,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        bipartite=bipartite,
        format=format,
        encoding=encoding,
        distances=distances,
        sheet=sheet,
        layer=AUTO if layer is None else layer,
        every=every,
    )
    layers = read_edges_by_layer(source, options, directed, negative)
    with collection_paused():
        return {name: edges.to_networkx() for name, edges in layers.items()}


def read_edges(
    source: Any, options: Options, directed: bool | None, negative: str
) -> Edges:
    """What ``read_graph`` reads, as arrays."""

    def summed(records: Records) -> Edges:
        warn_of_sum(records)
        return _edges(options, directed, negative, records)

    return _read(source, options, negative, summed)


def read_edges_by_layer(
    source: Any, options: Options, directed: bool | None, negative: str
) -> dict[Any, Edges]:
    """What ``read_layers`` reads, as arrays."""

    def apart(records: Records) -> dict[Any, Edges]:
        return {
            name: _edges(options, directed, negative, own)
            for name, own in split(records, options).items()
        }

    return _read(source, options, negative, apart)


def _read(
    source: Any, options: Options, negative: str, edges: Callable[[Records], Built]
) -> Built:
    """``edges`` builds what is wanted, and its errors name the file too."""
    check_choice("decimal", options.decimal, (None, ".", ","))
    check_choice("format", options.format, (None, *FORMATS))
    check_choice("negative", negative, NEGATIVE)
    check_choice("bipartite", options.bipartite, (None, True, False))
    columns = options.columns
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise ValueError(f"columns must be two names or numbers, not {columns!r}")
    check_choice("distances", options.distances, (True, False))
    options = replace(options, wants_signs=negative != "error")
    if is_annotated(source):
        return edges(read_annotated(source, options))
    if is_table(source):
        return edges(read_table(source, options))
    if isinstance(source, np.ndarray) or sparse.issparse(source):
        return edges(arrays.read_array(source, options, int))
    if not isinstance(source, str | os.PathLike):
        raise TypeError(
            f"a path, a table, a matrix or AnnData is needed, not a {type(source).__name__}"
        )
    path = Path(source)
    name = "standard input" if path == STANDARD_STREAM else path
    try:
        with collection_paused():
            return edges(_read_file(path, options))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error.__cause__
    except MemoryError as error:
        raise MemoryError(f"{name}: {str(error) or 'out of memory'}") from None


def _edges(
    options: Options, directed: bool | None, negative: str, records: Records
) -> Edges:
    if options.distances:
        return nearest_edges(records, negative)
    return simple_edges(records, directed, negative)


def _read_file(path: Path, options: Options) -> Records:
    if parquet.is_parquet_folder(path):
        return parquet.read_parquet_folder(path, options)
    if is_hdf5(path):
        return read_h5ad(path, options)
    data, extension = read_bytes(path)
    if data.startswith(HDF5):  # it was compressed, or came through a pipe
        return read_h5ad(io.BytesIO(data), options)
    if options.sheet is not None and extension != ".xlsx":
        raise ValueError("sheet (--sheet) is for a workbook, and this is none")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old Excel spreadsheet; save it as xlsx or CSV")
    for name, format in _BINARY.items():
        signed = format.signature and data.startswith(format.signature.encode("latin-1"))
        packed = extension == format.extensions and data.startswith(b"PK")
        if signed or packed or name == options.format:
            return format.read(data, options)
    text, encoding = decode(data, options.encoding)
    del data
    if not text or text.isspace():
        raise ValueError("the file is empty")
    format = _TEXT[options.format or _format_of(text, extension)]
    check_size(len(text), format.cost)
    if format.read not in (read_xml, read_json):  # which need no lines
        check_lines(text)
    records = format.read(text, options)
    records.encoding = encoding
    return records


def _format_of(text: str, extension: str) -> str:
    start = text[:_SNIFFED]
    for name, format in _TEXT.items():
        if format.signature and re.search(format.signature, start):
            return name
    for what, signature in _FOREIGN.items():
        if re.search(signature, start):
            raise ValueError(f"this is {what}")
    by_extension = (name for name, f in _TEXT.items() if extension in f.extensions.split())
    return next(by_extension, "edgelist")
