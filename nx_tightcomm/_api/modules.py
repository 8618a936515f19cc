"""Modules of correlated variables in a table."""

from typing import Any

import numpy as np

from .. import _modules
from .._checks.arguments import (
    Seed,
    as_generator,
    check_integer,
    check_n_jobs,
    check_number,
    warn,
)
from .._compute.runtime import Runtime
from .._graph import to_sparse_graph
from .._graph.data import MIN_SAMPLES, to_data
from .._graph.entries import Entries
from .._graph.groups import to_groups
from .._result import CommunityResult
from .._result.modules import COMMON_FACTOR, build_modules
from .dispatch import entry_point
from .options import check_sizes
from .tables import prepare, yes_no_or_auto


@entry_point
def correlation_modules(
    table: Any,
    *,
    correlation: str = "pearson",
    signed: bool = True,
    n_samples: int | None = None,
    covariates: Any = None,
    counts: bool | str = "auto",
    common_factor: bool | str = "auto",
    alpha: float = 0.05,
    min_size: int | None = None,
    max_size: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> CommunityResult:
    """Find the modules of correlated variables in a table, and the variables in none.

    A module is a set of variables that follow one factor, as co-expressed genes or the
    stocks of a sector do. Each variable is linked to its most correlated ones, and the
    communities of that graph are the candidates. A candidate is a module if its variables
    correlate more than any set of independent ones would. Its members are the variables
    that correlate with its profile. There is no power, threshold or cut height to choose.

    Parameters
    ----------
    table : array, sparse matrix, data frame, Dask array or AnnData
        A row for each sample, and a column for each variable. NaN is a missing value.
        Columns of text are left out, and constant ones are background, with a warning.
        The table is read a block of samples at a time, so it need not fit in memory.
    correlation : {"pearson", "spearman"}
        The correlation that chooses each variable's neighbours, and gives the loadings.
        Take "spearman" for skewed values. The tests always use ranks.
    signed : bool
        If True, variables that move against each other are apart. If False, they share a
        module, as the reverse-keyed items of a questionnaire do.
    n_samples : int, optional
        If given, `table` is a correlation matrix, computed from so many samples.
    covariates : array, data frame, str or list of str, optional
        What to regress out, such as batches or subjects: a row for each sample, or the
        names of columns of the table or of AnnData's ``obs``. Numbers enter as they are,
        and text as categories. The test loses their degrees of freedom.
    counts : bool or "auto"
        Whether the values are counts, raw or log-normalised, from samples of unequal
        depth. If so, the depth is removed. "auto" decides from the values.
    common_factor : bool or "auto"
        Whether to remove a factor that nearly all variables follow. "auto" does so, with a
        warning, if there is one and modules remain without it.
    alpha : float
        The level at which modules are tested, and the false discovery rate of their
        members.
    min_size : int, optional
        Smaller modules become background.
    max_size : int, optional
        Larger modules are divided.
    seed, n_jobs, progress
        As for :func:`tight_community_detection`.

    Returns
    -------
    CommunityResult
        Its keys are the variables' names, or their positions. ``loadings`` has each
        variable's correlation with its module's profile, and ``profiles`` each module's
        first principal component. ``all_loadings`` has every variable on every profile.
        ``summary()`` has each module's ``variance_explained``. ``details`` lists what was
        ``removed``, the ``constant`` variables, the ``mirrored`` pairs of modules, and any
        ``outlying_samples``.

    Raises
    ------
    ValueError
        If there are fewer than four samples, if a value is infinite, or if `n_samples` is
        given with a table that is no correlation matrix.

    Notes
    -----
    The test takes the samples to be independent. Those of a time series, or overlapping
    averages, give modules even where the variables are unrelated. Where that is noticed
    there is a warning, and no module is "clear".

    Examples
    --------
    >>> import numpy as np
    >>> from nx_tightcomm import correlation_modules
    >>> rng = np.random.default_rng(0)
    >>> table = rng.normal(size=(100, 60))
    >>> table[:, :20] += rng.normal(size=(100, 1))
    >>> table[:, 20:30] += rng.normal(size=(100, 1))
    >>> correlation_modules(table, seed=0)
    <CommunityResult: 2 communities (20, 10), 30 of 60 nodes in the background>
    """
    if n_samples is not None:
        check_integer("n_samples", n_samples, MIN_SAMPLES)
        if covariates is not None or yes_no_or_auto("counts", counts):
            raise ValueError(
                "covariates and counts need the table itself, and n_samples says that this "
                "is its correlation matrix"
            )
    check_number("alpha", alpha, "(0, 1)")
    settings = _modules.Settings(
        alpha,
        check_sizes(min_size, max_size),
        max_size,
        yes_no_or_auto("common_factor", common_factor),
    )
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    runtime = Runtime(n_jobs, progress)
    data = to_data(table, n_samples, covariates)
    prepared = prepare(data, n_samples, correlation, signed, counts, runtime)
    found = _modules.detect(prepared.source, settings, rng, runtime)
    if found.detection.details["common_factor"] and settings.common_factor is None:
        warn(COMMON_FACTOR)
    result = build_modules(data, prepared.places, found, prepared.details)
    result._covariates = prepared.covariates
    return result


@entry_point
def assess_modules(
    table: Any,
    modules: Any,
    *,
    correlation: str = "pearson",
    signed: bool = True,
    covariates: Any = None,
    counts: bool | str = "auto",
    alpha: float = 0.05,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> CommunityResult:
    """Say which of some given modules hold in a table, such as that of a second cohort.

    A module holds if its variables correlate more than independent ones would, and more
    than random sets of as many variables from the same table. The modules must have been
    made without this table: a search finds sets with tiny p-values in any noise.

    Parameters
    ----------
    table : array, sparse matrix, data frame, Dask array or AnnData
        As for :func:`correlation_modules`. It should hold all the variables that were
        measured, since the random sets are drawn from them.
    modules : result, list of sets, mapping or Series
        An earlier result, or any groups of variables, as for :func:`assess_communities`.
        The variables are matched by name. Groups may overlap.
    correlation, signed, covariates, counts, seed, n_jobs, progress
        As for :func:`correlation_modules`.
    alpha : float
        The false discovery rate of the modules that have support.

    Returns
    -------
    CommunityResult
        The modules keep their ids. ``profiles`` and ``loadings`` are theirs in this table.
        ``summary()`` has each one's ``evidence``, ``p_value``, ``q_value`` and ``support``.
        "weak" means that it holds, but that its border with the ``closest`` is unsure.

    Examples
    --------
    >>> import numpy as np
    >>> from nx_tightcomm import assess_modules
    >>> rng = np.random.default_rng(0)
    >>> table = rng.normal(size=(100, 60))
    >>> table[:, :20] += rng.normal(size=(100, 1))
    >>> result = assess_modules(table, [range(20), range(20, 30)], seed=0)
    >>> [module["support"] for module in result.summary()]
    ['clear', 'none']
    """
    check_number("alpha", alpha, "(0, 1)")
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    runtime = Runtime(n_jobs, progress)
    data = to_data(table, None, covariates)
    nobody = np.empty(0, np.int32)
    unlinked = Entries.from_edges(data.names, nobody, nobody, np.empty(0), directed=False)
    graph = to_sparse_graph(unlinked, "weight")
    groups = to_groups(modules, table, graph, of_variables=True)

    prepared = prepare(data, None, correlation, signed, counts, runtime)
    searched = graph.rows[prepared.places]
    groups.rows = [np.flatnonzero(np.isin(searched, rows)) for rows in groups.rows]
    sets = [rows for rows in groups.rows if len(rows)]
    if not sets:
        raise ValueError("every variable of the modules is constant in this table")
    found = _modules.assess(prepared.source, sets, alpha, rng, runtime)
    result = build_modules(data, prepared.places, found, prepared.details, groups)
    result._covariates = prepared.covariates
    return result
