"""Communities in several layers, and through time."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _tcd
from .._checks.arguments import Seed, as_generator, as_numbers, check_n_jobs, warn
from .._checks.layers import check_series
from .._compute.engine import BUILT_IN
from .._compute.runtime import Runtime
from .._compute.sparse import degrees
from .._compute.types import Array, Detection, Rng
from .._graph import SparseGraph
from .._graph.labels import to_previous
from .._graph.layers import aligned, rows_in, summed_foes, to_layers
from .._layers.epochs import epochs_of, level_of_series
from .._layers.multilayer import agreements
from .._layers.stack import Stack
from .._result import CommunityResult
from .._result.describe import build_result, no_smaller_than
from .._result.layers import build_layered, of_snapshot
from .._result.series import CommunitySeries
from .dispatch import entry_point
from .options import check_null_model, check_quick, check_sizes


@entry_point
def multilayer_communities(
    layers: Any,
    *,
    layer: Hashable | None = None,
    layer_weights: Sequence[float] | Mapping[Any, float] | None = None,
    weight: Hashable | None = "weight",
    negative: str = "error",
    null_model: str | None = "auto",
    quick: bool = False,
    min_size: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> CommunityResult:
    """Find the communities that several layers on the same nodes share.

    Each layer gets a weight that says how well it tells the communities apart [1]_, and
    the weighted sum is searched as by :func:`tight_community_detection`. A layer of noise
    gets the weight 0, and the layers' units do not matter. If two sets of layers divide
    the nodes in unrelated ways, the communities are the intersections.

    Parameters
    ----------
    layers : list or mapping of graphs, or one graph or table of edges
        Each is anything that :func:`tight_community_detection` takes. Nodes are matched by
        name, and may be missing from a layer. Direction is ignored.
    layer : str, optional
        For one graph or table: the edge attribute or the column that holds the layers.
    layer_weights : sequence or mapping, optional
        A weight of at least 0 for each layer. By default they are learnt.
    weight, negative, null_model, quick, min_size, seed, n_jobs, progress
        As for :func:`tight_community_detection`.

    Returns
    -------
    CommunityResult
        ``details["layers"]`` has each layer's ``name``, ``weight`` and ``evidence``, and
        ``summary()`` has each community's ``evidence_by_layer``. These are log likelihood
        ratios in nats, before the labels are paid for. A layer's ``agreement`` is its
        evidence over that for its own best division, or None if it has none.

    References
    ----------
    .. [1] A. R. Pamfil, S. D. Howison, R. Lambiotte and M. A. Porter. Relating modularity
       maximization and stochastic block models in multilayer networks. SIAM Journal on
       Mathematics of Data Science 1, 2019.

    Examples
    --------
    >>> from nx_tightcomm import multilayer_communities
    >>> work = nx.planted_partition_graph(3, 30, 0.4, 0.02, seed=0)
    >>> chance = nx.gnp_random_graph(90, 0.4, seed=1)
    >>> result = multilayer_communities({"work": work, "chance": chance}, seed=0)
    >>> len(result.communities), [own["weight"] for own in result.details["layers"]]
    (3, [1.0, 0.0])
    """
    least = check_sizes(min_size)
    check_null_model(null_model)
    check_quick(quick)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    graphs = to_layers(layers, layer, weight, negative)
    weights = None if layer_weights is None else _as_weights(layer_weights, list(graphs))
    union, matrices = aligned(list(graphs.values()))
    n_layers_of_node = np.sum([degrees(own) > 0 for own in matrices], axis=0)
    if sum(own.nnz > 0 for own in matrices) > 1 and n_layers_of_node.max() < 2:
        warn("no node has edges in two layers; are the nodes named alike in all of them?")
    union = replace(union, foes=summed_foes(union, graphs.values(), weights))
    settings = _tcd.Settings(null_model=null_model, quick=bool(quick), foes=union.foes)
    stack = Stack(matrices, BUILT_IN)
    found, matrix = _tcd.detect_in_layers(
        stack, weights, settings, rng, Runtime(n_jobs, progress)
    )
    evidence = np.array([own["evidence"] for own in found.details["layers"]])
    shares = agreements(stack, evidence, rng)
    return build_layered(union, matrix, no_smaller_than(least, found), list(graphs), shares)


@entry_point
def temporal_communities(
    snapshots: Any,
    *,
    layer: Hashable | None = None,
    every: Any = None,
    weight: Hashable | None = "weight",
    negative: str = "error",
    null_model: str | None = "auto",
    quick: bool = False,
    min_size: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> CommunitySeries:
    """Follow communities through a series of snapshots of a graph.

    A community goes on from one snapshot to the next, unless a new search has the evidence
    to pay for a change, as with `previous` in :func:`tight_community_detection`. Snapshots
    that are too sparse alone are pooled for as long as their communities stay the same.
    There is no coupling to choose. The tests allow for the number of snapshots.

    Parameters
    ----------
    snapshots : list or mapping of graphs, or one graph or table of edges
        A list or a mapping is in order of time. Nodes are matched by name, and may come
        and go.
    layer : str, optional
        For one graph or table: the edge attribute or the column that holds the times.
        Numbers, dates and numbered names are put in order of what they mean.
    every : number, timedelta or str, optional
        For one graph or table: the width of the bins into which the times are gathered,
        such as "2h", "1D" or "3M". A snapshot is named by the start of its bin.
    weight, negative, null_model, quick, min_size, seed, n_jobs, progress
        As for :func:`tight_community_detection`.

    Returns
    -------
    CommunitySeries
        A dictionary from each snapshot's name or position to its :class:`CommunityResult`.
        A community keeps its id, also if it is away for a time. ``details["pooled"]`` lists
        the snapshots that were searched together with this one.

    Examples
    --------
    >>> from nx_tightcomm import temporal_communities
    >>> years = {2025: nx.caveman_graph(3, 8), 2026: nx.caveman_graph(4, 8)}
    >>> results = temporal_communities(years, seed=0)
    >>> [own["previous"] for own in results[2026].summary()]
    [[0], [1], [2], []]
    """
    least = check_sizes(min_size)
    check_null_model(null_model)
    check_quick(quick)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    runtime = Runtime(n_jobs, progress)
    graphs = to_layers(snapshots, layer, weight, negative, every, are_times=True)
    check_series(len(graphs), sum(own.matrix.nnz // 2 for own in graphs.values()))
    settings = _tcd.Settings(null_model=null_model, quick=bool(quick))
    results = _follow(graphs, settings, least, rng, runtime)
    level = level_of_series(
        n_found=sum(any(own.communities) for own in results.values()),
        n_tested=sum(own.matrix.nnz > 0 for own in graphs.values()),
    )
    if level < settings.level:
        results = _follow(graphs, replace(settings, level=level), least, rng, runtime)
    series = CommunitySeries(results)
    series._layer, series._every = layer, every
    return series


def _follow(
    graphs: dict[Any, SparseGraph],
    settings: _tcd.Settings,
    min_size: int,
    rng: Rng,
    runtime: Runtime,
) -> dict[Any, CommunityResult]:
    """Search each snapshot from the one before, or together with the rest of its epoch."""
    names = list(graphs)
    union, matrices = aligned(list(graphs.values()))
    stack = Stack(matrices, BUILT_IN)
    epoch_of = {place: epoch for epoch in epochs_of(stack, rng) for place in epoch}

    results = {}
    last = None
    last_members: dict[int, set[Any]] = {}
    of_epochs: dict[int, Detection] = {}
    for place, (name, graph) in enumerate(graphs.items()):
        epoch = epoch_of[place]
        previous = to_previous(last, None, graph, source=None, may_be_foreign=True)
        if previous is not None:
            previous.absent = {
                label: graph.rows_of(here)
                for label, nodes in last_members.items()
                if label not in previous.used and (here := nodes & graph.row_of.keys())
            }
        matrix = graph.undirected()
        if len(epoch) == 1:
            alone = replace(settings, previous=previous, foes=graph.foes)
            found = _tcd.detect(matrix, alone, rng, runtime)
            found.details["pooled"] = [name]
        else:
            pooled = [names[i] for i in epoch]
            if place == epoch[0]:
                foes = summed_foes(union, map(graphs.__getitem__, pooled), None)
                of_epochs[place], _ = _tcd.detect_in_layers(
                    stack.part(epoch),
                    np.ones(len(epoch)),
                    replace(settings, foes=foes),
                    rng,
                    runtime,
                )
            found = of_snapshot(of_epochs[epoch[0]], rows_in(union, graph), pooled)
        last = build_result(
            graph, matrix, no_smaller_than(min_size, found), "tcd", True, previous
        )
        last_members |= {label: own for label, own in enumerate(last.communities) if own}
        results[name] = last
    return results


def _as_weights(given: Any, names: list[Any]) -> Array:
    """(L,) From a sequence, or from a mapping by the layers' names."""
    if hasattr(given, "keys"):
        if set(given.keys()) != set(names):
            raise ValueError(
                f"layer_weights must have the keys {names}, not {list(given.keys())}"
            )
        given = [given[name] for name in names]
    weights = np.array(as_numbers("layer_weights", given, "[0, inf)"))
    if len(weights) != len(names):
        raise ValueError(
            f"layer_weights has {len(weights)} numbers for {len(names)} layers"
        )
    if not weights.any():
        raise ValueError("layer_weights must not all be 0")
    return weights
