"""Putting the layers of a source together, and taking them apart."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._checks.arguments import warn
from .._checks.layers import NAMES_OF_TIMES, arranged
from .._checks.values import simplified, some_of
from .._compute.sparse import blocks_of
from .records import Numbering, Options, Records


def joined(parts: Mapping[Any, Records]) -> Records:
    """One source from a source for each layer. Nodes are matched by name."""
    layers = list(parts.values())
    numbering = Numbering()
    ends = np.vstack([numbering.of(own.names)[own.ends] for own in layers])
    counts = [len(own.ends) for own in layers]
    layer = np.repeat(np.arange(len(layers), dtype=np.int32), counts)
    starts = np.cumsum([0, *counts])
    names = list(parts)

    def place(i: int) -> str:
        return f"layer {names[layer[i]]!r}, {layers[layer[i]].place(i - starts[layer[i]])}"

    records = Records(layers[0].format, numbering.names, ends, place)
    records.layers = layer
    records.layer_names = names
    records.two_sided = layers[0].two_sided
    directions = [own.directed for own in layers]
    records.directed = any(directions) if set(directions) != {None} else None
    if records.directed:
        records.both_ways = np.repeat([not own for own in directions], counts)
    if any(own.weights is not None for own in layers):
        weights = [
            np.ones(len(own.ends)) if own.weights is None else own.weights for own in layers
        ]
        records.weights = np.concatenate(weights)
        records.weight_name = next(filter(None, (own.weight_name for own in layers)), None)
    return records


def split(records: Records, options: Options) -> dict[Any, Records]:
    """Each layer with the nodes that have an edge in it, or in no layer. Loops go."""
    if records.layers is None:
        raise ValueError(
            "it has no layers; they are read from a table with a column of layers, from "
            ".mpx, Infomap and Pajek files, from a workbook's sheets and from a stack of "
            "matrices"
        )
    are_times = options.are_times or simplified(records.layer_column) in NAMES_OF_TIMES
    names, places = arranged(
        records.layer_names,
        len(records.ends),
        options.every,
        are_times,
        records.layer_order,
    )
    if n_between := np.sum(records.layers < 0):
        warn(f"{n_between:,} edges join two nodes in two layers, and are left out")
    is_edge = records.two_sided | (records.ends[:, 0] != records.ends[:, 1])
    layers = np.where(is_edge, np.array([*places, -1], np.int32)[records.layers], -1)
    rows = dict(zip(names, blocks_of(layers), strict=False))
    is_isolated = (
        np.bincount(records.ends[layers >= 0].ravel(), minlength=len(records.names)) == 0
    )
    parts = {}
    for name in names:
        own = records.only(rows.get(name, np.empty(0, dtype=int)))
        if own.both_ways is not None and own.both_ways.all():
            own.directed = False
        nodes = np.union1d(own.ends, np.flatnonzero(is_isolated))
        own.names = [records.names[node] for node in nodes]
        own.ends = np.searchsorted(nodes, own.ends).astype(np.int32)
        parts[name] = replace(own, layers=None, layer_names=[])
    return parts


def warn_of_sum(records: Records) -> None:
    """Warn that the layers are summed, where one graph is wanted from several."""
    if len(records.layer_names) > 1:
        warn(
            f"the {len(records.layer_names):,} layers {some_of(records.layer_names)} are "
            "summed; read_layers (--layers or --snapshots) keeps them apart"
        )
