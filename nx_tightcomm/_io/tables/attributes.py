"""Formats whose nodes and edges are objects with attributes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._checks.values import as_text, simplified
from ..records import AUTO, Numbering, Options, Records, find_name, find_weight
from .numbers import Weights, is_number
from .signs import apply_signs, signed_columns
from .table import SAMPLE

_SERIAL = re.compile(r"n?\d+(\.0)?")
_BOOKKEEPING = ("id", "key", "networkx_key")


@dataclass
class Objects:
    """A graph as such a format has it, with the file's own ids."""

    format: str
    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    edges: list[tuple[str, str, dict[str, Any], bool | None]] = field(default_factory=list)
    """Tail, head, attributes, and whether it is directed."""
    directed: bool | None = None
    """Of a graph without edges."""
    looks: dict[str, dict[str, dict[str, str]]] = field(default_factory=dict)

    def records(self, options: Options) -> Records:
        """The edges, with the nodes under their names."""
        tails, heads, data, kinds = (
            zip(*self.edges, strict=True) if self.edges else [()] * 4
        )
        if "" not in self.nodes and ("" in tails or "" in heads):
            number = next(i for i, edge in enumerate(self.edges, 1) if "" in edge[:2])
            raise ValueError(f"edge number {number} does not name two nodes")
        numbering = Numbering(self.nodes)
        ends, name_of = numbering.of_edges(tails, heads), self._names(numbering.names)
        names = list(name_of.values())
        records = Records(
            self.format,
            names,
            ends,
            lambda i: f"edge ({name_of[tails[i]]}, {name_of[heads[i]]})",
        )
        records.directed = any(kinds) if set(kinds) - {None} else self.directed
        records.both_ways = (
            np.array([kind is False for kind in kinds], dtype=bool) if any(kinds) else None
        )
        for node, own in self.nodes.items():
            plain = {key: v for key, v in own.items() if isinstance(v, str | int | float)}
            records.node_data[name_of[node]] = plain
            if len(plain) < len(own):
                records.nested[name_of[node]] = {k: own[k] for k in own if k not in plain}
        records.ids = {name: node for node, name in name_of.items() if name != node}
        records.looks = {name_of[node]: looks for node, looks in self.looks.items()}
        return with_attributes(records, data, options)

    def _names(self, ids: list[str]) -> dict[str, str]:
        """The ids, unless they are serial numbers and every node has a name of its own."""
        if all(map(_SERIAL.fullmatch, ids)):
            for key in ("name", "label"):
                names = {node: str(self.nodes.get(node, {}).get(key, "")) for node in ids}
                if len(set(names.values()) - {"", "None"}) == len(ids):
                    return names
        return {node: node for node in ids}


def with_attributes(
    records: Records, data: Sequence[Mapping[Any, Any]], options: Options
) -> Records:
    """Take the weights from the edges' attributes, and keep the others."""
    examples = {key: value for attributes in data for key, value in attributes.items()}
    keys = [key for key in examples if key not in _BOOKKEEPING]
    records.unused = [str(key) for key in keys if is_number(str(examples[key]))]
    of_layers = simplified(str(options.layer)) if options.weight == AUTO else None
    free = ["" if simplified(own) == of_layers else own for own in map(str, keys)]
    weight = find_weight(options.weight, free, distances=options.distances)
    if (
        weight is None
        and options.distances
        and options.weight == AUTO
        and len(records.unused) == 1
    ):
        weight = list(map(str, keys)).index(records.unused[0])
    of_signs = None
    key_of = {str(key): key for key in keys}
    if options.weight is not None and not options.distances:
        unread = {
            name: [as_text(own.get(key)) for own in data[:SAMPLE]]
            for place, (name, key) in enumerate(key_of.items())
            if place != weight
        }
        of_signs, of_weights = signed_columns(unread, weight is not None, options)
        weight = weight if of_weights is None else keys.index(key_of[of_weights])
    if weight is not None:
        cells = [own.get(keys[weight]) for own in data]
        records.weights = Weights(options.decimal, distances=options.distances).parse(
            cells, records.place
        )
        records.weight_name = str(keys[weight])
    if of_signs is not None:
        apply_signs(records, [own.get(key_of[of_signs]) for own in data], of_signs)
    if options.attributes:
        records.edge_data = {str(key): [own.get(key) for own in data] for key in examples}
    layer = "layer" if options.layer in (None, AUTO) else options.layer
    if layer in key_of or options.layer not in (None, AUTO):
        key = keys[find_name(layer, list(key_of))]
        return records.with_layers(own.get(key) for own in data)
    return records
