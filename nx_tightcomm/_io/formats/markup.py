"""The formats that networkx parses: GML, and its own lists of edges."""

import re
import warnings
from collections.abc import Callable

import networkx as nx

from ..records import Options, Records
from ..tables.attributes import Objects

GML_START = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
# networkx takes 1e-05 for the number 1 and a key.
_BARE_EXPONENT = re.compile(r'("[^"]*")|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d+[\s\]])')
_DELIMITED = re.compile(r"(?m)^([^\s,;]+)([,;])(\S+?)\2\{")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


def read_gml(text: str, options: Options) -> Records:
    """GML, in which edges and labels may repeat."""
    text = GML_START.sub(lambda start: start[0] + " multigraph 1 ", text, count=1)
    text = _BARE_EXPONENT.sub(lambda match: match[1] or f"{match[2]}.0", text)
    return _objects("GML", lambda: nx.parse_gml(text, label=None), True).records(options)


def read_networkx_edge_list(text: str, options: Options) -> Records:
    """Two nodes and a dictionary on each line, as ``nx.write_edgelist`` writes them."""
    lines = _DELIMITED.sub(r"\1 \3 {", _NUMPY_SCALAR.sub(r"\1", text)).split("\n")
    remarks = [
        i for i, line in enumerate(lines, 1) if re.match(r"#(?!\S+[ \t]\S+[ \t]\{)", line)
    ]
    for number, line in enumerate(lines, 1):
        if len(line.split(None, 1)) == 1 and not line.startswith("#"):
            raise ValueError(f"line {number} does not name two nodes")
    for number in remarks:
        lines[number - 1] = ""

    def parse() -> nx.Graph:
        return nx.parse_edgelist(lines, comments=None, create_using=nx.MultiDiGraph)

    records = _objects("edge list", parse, False).records(options)
    records.skipped, records.two_sided = remarks, bool(options.bipartite)
    return records


def _objects(name: str, parse: Callable[[], nx.Graph], states_direction: bool) -> Objects:
    try:
        with warnings.catch_warnings(action="ignore"):
            G = parse()
    except MemoryError:
        raise
    except Exception as error:  # these parsers meet damage with errors of every type
        cause = error if isinstance(error, nx.NetworkXError) else repr(error)
        raise ValueError(f"this is not valid {name}: {cause}") from error
    directed = G.is_directed() if states_direction else None
    nodes = {str(node): data for node, data in G.nodes(data=True)}
    edges = [(str(u), str(v), data, directed) for u, v, data in G.edges(data=True)]
    return Objects(name, nodes, edges, directed)
