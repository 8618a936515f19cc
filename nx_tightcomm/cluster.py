"""A scikit-learn clusterer that can leave a point in no cluster."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.neighbors import kneighbors_graph
from sklearn.utils import validation

from ._api import tight_community_detection
from ._checks.arguments import Seed, check_choice, check_integer

__all__ = ["TightCommunities"]


class TightCommunities(ClusterMixin, BaseEstimator):
    """Cluster points by the communities of their nearest-neighbour graph.

    The graph is searched by :func:`nx_tightcomm.tight_community_detection`. One cloud of
    a hundred points or more gives no cluster. A smaller cloud may give some, whose support
    is seldom "clear". Scale the features first, as for any method that rests on distances.

    Parameters
    ----------
    n_clusters : int, optional
        By default it is estimated, and only significant clusters are returned.
    affinity : {"nearest_neighbors", "precomputed"}
        With "precomputed", ``X`` is a square matrix of similarities, dense or sparse.
    n_neighbors : int
        Each point is linked to so many others. Take fewer than the smallest cluster has.
    null_model, quick, min_size, n_jobs
        As for :func:`nx_tightcomm.tight_community_detection`.
    random_state : int, random state or None
        The same integer gives the same result.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each point's cluster, the largest first, or -1 for the background.
    probabilities_ : ndarray of shape (n_samples,)
        The model's probability of each point's cluster. It is 0 in the background.
    result_ : CommunityResult
        Keyed by the points' positions. Its ``details`` have the support.
    n_features_in_ : int

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> from nx_tightcomm.cluster import TightCommunities
    >>> X, _ = make_blobs(300, n_features=5, random_state=0)
    >>> model = TightCommunities(random_state=0).fit(X)
    >>> int(model.labels_.max()) + 1, model.result_.details["support"]
    (3, 'clear')
    """

    quick = False  # for estimators that an earlier release has pickled

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        affinity: str = "nearest_neighbors",
        n_neighbors: int = 15,
        null_model: str | None = "auto",
        quick: bool = False,
        min_size: int | None = None,
        random_state: Seed = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.affinity = affinity
        self.n_neighbors = n_neighbors
        self.null_model = null_model
        self.quick = quick
        self.min_size = min_size
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> "TightCommunities":
        """Find the clusters of the rows of ``X``. ``y`` is ignored."""
        check_choice("affinity", self.affinity, ("nearest_neighbors", "precomputed"))
        check_integer("n_neighbors", self.n_neighbors, 1)
        # Before scikit-learn 1.6, this function was a method.
        validate = (
            getattr(validation, "validate_data", None) or BaseEstimator._validate_data
        )
        graph = validate(self, X, accept_sparse="csr", ensure_min_samples=2)
        n_samples = graph.shape[0]
        if self.n_clusters is not None:
            check_integer("n_clusters", self.n_clusters, 1, n_samples)
        if self.affinity == "precomputed":
            validation.check_non_negative(graph, type(self).__name__)
        else:
            n_neighbors = min(self.n_neighbors, n_samples - 1)
            graph = kneighbors_graph(graph, n_neighbors, n_jobs=self.n_jobs)
        self.result_ = tight_community_detection(
            graph,
            self.n_clusters,
            null_model=self.null_model,
            quick=self.quick,
            min_size=self.min_size,
            seed=self.random_state,
            n_jobs=self.n_jobs,
        )
        self.labels_ = np.array([own["community"] for own in self.result_.values()])
        confidence = list((self.result_.confidence or {}).values())
        self.probabilities_ = np.where(self.labels_ < 0, 0.0, np.clip(confidence, 0, 1))
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = tags.input_tags.positive_only = (
            self.affinity == "precomputed"
        )
        return tags
