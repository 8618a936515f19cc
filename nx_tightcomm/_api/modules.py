"""Modules of correlated variables in a table."""

from typing import Any

import numpy as np

from .. import _modules
from .._checks.arguments import (
    Seed,
    as_generator,
    check_choice,
    check_integer,
    check_n_jobs,
    check_number,
    warn,
)
from .._checks.values import some_of
from .._compute.runtime import Runtime
from .._graph.convert import sorted_order
from .._graph.data import MIN_SAMPLES, to_data, varies
from .._result import CommunityResult
from .._result.modules import build_modules
from .dispatch import entry_point
from .options import check_sizes


@entry_point
def correlation_modules(
    table: Any,
    *,
    correlation: str = "pearson",
    signed: bool = True,
    n_samples: int | None = None,
    alpha: float = 0.05,
    min_size: int | None = None,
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
    table : array, sparse matrix, data frame or AnnData
        A row for each sample, and a column for each variable. NaN is a missing value.
        Columns of text are left out, and constant ones are background, with a warning.
    correlation : {"pearson", "spearman"}
        The correlation that chooses each variable's neighbours, and gives the loadings.
        Take "spearman" for counts and other skewed values. The tests always use ranks.
    signed : bool
        If True, variables that move against each other are apart. If False, they share a
        module, as the reverse-keyed items of a questionnaire do.
    n_samples : int, optional
        If given, `table` is a correlation matrix, computed from so many samples.
    alpha : float
        The level at which modules are tested, and the false discovery rate of their
        members.
    min_size : int, optional
        Smaller modules become background.
    seed, n_jobs, progress
        As for :func:`tight_community_detection`.

    Returns
    -------
    CommunityResult
        Its keys are the variables' names, or their positions. ``loadings`` has each
        variable's correlation with its module's profile, and ``profiles`` each module's
        first principal component. ``summary()`` has its ``variance_explained``.
        ``details`` lists the ``constant`` variables and the ``mirrored`` pairs of modules,
        and says whether a ``common_factor`` was removed.

    Raises
    ------
    ValueError
        If there are fewer than four samples, if a value is infinite, or if `n_samples` is
        given with a table that is no correlation matrix.

    Notes
    -----
    The test takes the samples to be independent. Those of a time series, or repeated
    measurements of a few subjects, give modules even where the variables are unrelated.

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
    check_choice("correlation", correlation, ("pearson", "spearman"))
    check_choice("signed", signed, (True, False))
    if n_samples is not None:
        check_integer("n_samples", n_samples, MIN_SAMPLES)
    check_number("alpha", alpha, "(0, 1)")
    least = check_sizes(min_size)
    check_n_jobs(n_jobs)
    rng = as_generator(seed)
    data = to_data(table, n_samples)

    is_varying = varies(data, n_samples)
    constant = [data.names[place] for place in np.flatnonzero(~is_varying)]
    if is_varying.sum() < 2:
        raise ValueError(
            f"correlations need two variables that vary and have {MIN_SAMPLES} values, and "
            f"the table has {is_varying.sum()}"
        )
    if constant:
        warn(
            f"variables that are constant, or have fewer than {MIN_SAMPLES} values, are "
            f"background: {some_of(constant)}"
        )
    # As in a graph, the order of the names decides ties, and not that of the columns.
    order = sorted_order(data.names)
    places = np.flatnonzero(is_varying) if order is None else order[is_varying[order]]
    if n_samples is None:
        by_ranks = correlation == "spearman"
        variables = _modules.Variables.of_table(data.values[places], by_ranks, signed)
    else:
        matrix = data.values[np.ix_(places, places)]
        variables = _modules.Variables.of_correlations(matrix, int(n_samples), signed)
    found = _modules.detect(variables, alpha, least, rng, Runtime(n_jobs, progress))
    if n_samples is not None:
        found.profiles = None
    details = {
        "correlation": correlation,
        "signed": bool(signed),
        "n_samples": int(n_samples or data.values.shape[1]),
        "constant": constant,
    }
    return build_modules(data, places, found, details)
