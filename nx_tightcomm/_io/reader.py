"""``read_graph``: choosing the reader for a file."""

import gc
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import networkx as nx

from .._checks.arguments import check_choice
from .build import build_graph
from .edge_list import read_edge_list
from .line_formats import read_matrix_market, read_pajek, read_sif
from .markup import GML_START, read_gml, read_networkx_edge_list, read_xml
from .records import AUTO, Options, Records
from .text import read_text

_Reader = Callable[[str, Options], Records]

_SNIFFED = 2**16
_SIGNATURES: tuple[tuple[re.Pattern[str], _Reader], ...] = (
    (re.compile(r"\A\s*<(\?xml|!|(\w+:)?(graphml|gexf))"), read_xml),
    (re.compile(r"\A\s*%%?MatrixMarket", re.IGNORECASE), read_matrix_market),
    (re.compile(r"^[ \t]*\*vertices\s+\d", re.IGNORECASE | re.MULTILINE), read_pajek),
    (GML_START, read_gml),
    (re.compile(r"\A(#.*\n)*\S+[ \t]\S+[ \t]\{.*\}[ \t]*(\n|\Z)"), read_networkx_edge_list),
)
_EXTENSIONS: dict[str, _Reader] = {
    ".sif": read_sif,
    ".graphml": read_xml,
    ".gexf": read_xml,
    ".gml": read_gml,
    ".mtx": read_matrix_market,
    ".net": read_pajek,
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    directed: bool | None = None,
    weight: str | int | None = AUTO,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """Read an edge list, SIF, GraphML, GML, GEXF, Pajek or Matrix Market file.

    The file may be gzipped. Its format and conventions are detected; the options are
    needed only where an error asks for one, or to overrule what was detected.

    Parameters
    ----------
    path : str or path
    directed : bool, optional
        By default, what the file says; undirected if it says nothing.
    weight : str, int or None
        The column or edge attribute with the weights, by name or by number from 1.
        By default, one with a usual name, or the third of a file without a header.
        None ignores weights.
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
        Nodes are strings, as written, and weights are in the attribute ``weight``.
        Repeated edges add up, but an undirected edge that is listed in both directions
        counts once. ``G.graph`` says what was read.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or beyond the limits. The message says where,
        why, and which option settles it.

    Examples
    --------
    >>> from pathlib import Path
    >>> from nx_tightcomm import read_graph
    >>> _ = Path("edges.csv").write_text("From;To;Weight\\n007;NA;1,5\\n")
    >>> list(read_graph("edges.csv").edges(data="weight"))
    [('007', 'NA', 1.5)]
    """
    check_choice("decimal", decimal, (None, ".", ","))
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise ValueError(f"columns must be two names or numbers, not {columns!r}")
    path = Path(path)
    try:
        text, encoding = read_text(path, encoding)
        if not text or text.isspace():
            raise ValueError("the file is empty")
        options = Options(weight, columns, header, delimiter, decimal)
        with _collection_paused():
            G = build_graph(_reader_for(path, text)(text, options), directed)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error.__cause__
    G.graph["encoding"] = encoding
    return G


@contextmanager
def _collection_paused() -> Iterator[None]:
    """The collector would walk millions of new rows again and again, and free none."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _reader_for(path: Path, text: str) -> _Reader:
    for signature, reader in _SIGNATURES:
        if signature.search(text, 0, _SNIFFED):
            return reader
    extension = Path(path.name.lower().removesuffix(".gz")).suffix
    return _EXTENSIONS.get(extension, read_edge_list)
