"""The estimator that finds clusters: it fits a mixture, groups it, and labels rows."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import ClusterMixin

from sklearn_kent._base.data import WEIGHT_TYPES, Data
from sklearn_kent._base.mixture import MixtureEstimator
from sklearn_kent._checks.compat import Interval, StrOptions
from sklearn_kent._checks.data import as_floats, as_generator
from sklearn_kent._checks.limits import CLUSTERS
from sklearn_kent._checks.parameters import check_means
from sklearn_kent._clustering import diagnostics, steering
from sklearn_kent._clustering.model import ClusterModel
from sklearn_kent._clustering.partition import NOISE, Partition
from sklearn_kent._clustering.peaks import cosines_between
from sklearn_kent._clustering.stages import Stages
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.parameters import Family, Mixture
from sklearn_kent._mixture.estimator import mixture_of


class KentClustering(ClusterMixin, MixtureEstimator):
    """Find clusters of directions or axes, and how many there are.

    It fits a mixture of round and oval Kent components with uniform noise, and then
    groups the components. So a cluster may be lopsided, heavy-tailed or bent, or a
    whole girdle, and it may stand on a broader one. The data may cover any part of
    the sphere, at any scale. Where sets overlap, `n_clusters_range_` says so, and
    `n_clusters` or `centers_init` settles it. Read more in the
    :doc:`guide </guide/clustering>`.

    Parameters
    ----------
    n_clusters : int, default=None
        The number of clusters. By default the data decide, and it may be 0.
    axial : bool, default=False
        Whether ``x`` and ``-x`` are the same observation, as for poles of
        fractures.
    noise : bool, default=True
        Whether rows may belong to no cluster. If not, the clusters are the same,
        and each such row goes to the nearest.
    min_cluster_size : float, default=5
        The fewest samples in a cluster; a smaller one is noise. Frequency weights
        count as that many samples. `n_clusters` and `centers_init` override it.
    merge_threshold : float, default=0.8
        Two peaks are one cluster if the density between them never falls below
        this share of the lower peak. A deeper valley parts them, unless there are
        too few rows to tell it from chance. Lower values give fewer clusters.
    weight_type : {"frequency", "sampling"}, default="frequency"
        What `sample_weight` means. ``"frequency"`` counts repeats. ``"sampling"``
        is for corrections such as Terzaghi's: the scale of the weights means
        nothing, and they count for Kish's effective number of samples.
    n_jobs : int, default=None
        The number of threads for large inputs; -1 means all processors. It does not
        change the result.
    random_state : int, RandomState or None, default=None
        Decides where components are proposed. Pass an int for the same result on
        every call.
    verbose : int, default=0
        Whether to print a line for each mixture that is tried.
    centers_init : array-like of shape (n_clusters, 3), default=None
        Unit vectors that say roughly where the clusters are. Label i goes to the
        cluster at row i, and clusters with no centre become noise. If no rows lie
        near a centre, its label is unused and there is a warning.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, or -1 for noise. Without `centers_init`, 0 is the
        largest.
    n_clusters_ : int
        The number of clusters.
    n_clusters_range_ : tuple of (int, int)
        The fewest and the most clusters that the data support. It always holds
        `n_clusters_`. If the two differ, the number is a close call.
    cluster_centers_ : ndarray of shape (n_clusters, 3)
        The mean direction of each cluster. For axes it is the principal axis, by
        the end whose last coordinate is positive.
    weights_ : ndarray of shape (n_clusters + 1,)
        The share of each cluster, and last that of noise.
    mixture_ : KentMixture
        The fitted density, with its components in the order of their clusters.
    component_labels_ : ndarray of shape (n_components,)
        The cluster of each of its Kent components, or -1 for those of the background.
    n_features_in_ : int
        Always 3.
    feature_names_in_ : ndarray of shape (3,)
        The names of the columns, if `X` had any.

    See Also
    --------
    StepwiseAICSelector : Chooses a mixture, where the density is what matters.
    sklearn_kent.inference.cluster_table : Describes each cluster, for a report.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_kent import KentClustering
    >>> from sklearn_kent.datasets import make_paper_case
    >>> X, _ = make_paper_case(3, random_state=0)
    >>> clustering = KentClustering(random_state=0).fit(X)
    >>> clustering.n_clusters_
    5
    >>> clustering.cluster_centers_[0].round(1) + 0
    array([1., 0., 0.])
    >>> clustering.predict([[1, 0, 0], [0, 0, -1]])  # the largest cluster, and noise
    array([ 0, -1])
    """

    # A subclass whose __init__ does not know of this parameter may not set it.
    centers_init: ArrayLike | None = None

    _parameter_constraints: dict[str, Any] = {
        "n_clusters": [Interval(Integral, 1, None, closed="left"), None],
        "axial": ["boolean"],
        "centers_init": ["array-like", None],
        "noise": ["boolean"],
        "min_cluster_size": [Interval(Real, 0, None, closed="left")],
        "merge_threshold": [Interval(Real, 0, 1, closed="right")],
        "weight_type": [StrOptions(set(WEIGHT_TYPES))],
        "n_jobs": [Integral, None],
        "random_state": ["random_state"],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        axial: bool = False,
        noise: bool = True,
        min_cluster_size: float = 5,
        merge_threshold: float = 0.8,
        weight_type: str = "frequency",
        n_jobs: int | None = None,
        random_state: Any = None,
        verbose: int = 0,
        centers_init: ArrayLike | None = None,
    ):
        self.n_clusters = n_clusters
        self.axial = axial
        self.noise = noise
        self.min_cluster_size = min_cluster_size
        self.merge_threshold = merge_threshold
        self.weight_type = weight_type
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose
        self.centers_init = centers_init

    def fit_predict(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> IntArray:
        """Find the clusters, and return the labels of the samples.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), default=None
            How much each row counts; see `weight_type`.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            The same as `labels_`.
        """
        return self.fit(X, sample_weight=sample_weight).labels_

    def __kent_fit__(self, data: Data) -> None:
        """Find the clusters of valid data, in memory or not."""
        centers = self._check_centers()
        stages = Stages(
            data.weighted_as(self.weight_type),
            axial=bool(self.axial),
            min_size=float(self.min_cluster_size),
            threshold=float(self.merge_threshold),
            weight_type=self.weight_type,
            rng=as_generator(self.random_state),
            report=self._report,
        ).with_enough_rows()
        if centers is not None:
            partition = steering.to_centers(stages, centers)
            diagnostics.warn_of_empty(stages, partition)
        elif self.n_clusters or not (self.noise or stages.found.n_clusters):
            n_clusters = CLUSTERS.check(self.n_clusters or 1, "n_clusters")
            partition = steering.to_number(stages, n_clusters)
        else:
            partition = stages.found
            diagnostics.warn_of_small_clusters(stages)
        diagnostics.warn_of_scale(stages)
        diagnostics.warn_of_many_clusters(stages)
        diagnostics.warn_of_weights(stages)
        self._store(partition.in_order(), stages.family)
        count, (fewest, most) = self.n_clusters_, stages.plausible_range()
        self.n_clusters_range_ = min(fewest, count), max(most, count)
        self.__dict__.pop("labels_", None)  # those of an earlier fit
        if data.in_memory:
            self.labels_ = self.__kent_model__().labels(data.rows)

    def __kent_model__(self) -> ClusterModel:
        density = self.mixture_.__kent_model__()
        return ClusterModel(
            density.mixture,
            density.family,
            np.append(self.component_labels_, NOISE),
            self._weight_type,
            estimator=self,
            noise=self._noise,
        )

    def _report(self, mixture: Mixture, log_evidence: float) -> None:
        if self.verbose:
            print(
                f"[{type(self).__name__}] {mixture.size} component(s): log evidence "
                f"{log_evidence:.2f}",
                flush=True,
            )

    def _check_centers(self) -> FloatArray | None:
        if self.centers_init is None:
            return None
        centers = as_floats(self.centers_init, "centers_init")
        if centers.ndim != 2 or centers.shape[1] != 3 or not len(centers):
            raise ValueError(
                f"centers_init has shape {centers.shape}, but must hold one unit "
                "vector for each cluster, in shape (n_clusters, 3). Convert angles "
                "with AnglesToVectors first."
            )
        count = CLUSTERS.check(len(centers), "The number of rows in centers_init")
        if self.n_clusters not in (None, count):
            raise ValueError(
                f"n_clusters is {self.n_clusters}, but centers_init has {count} rows. "
                "Give one centre for each cluster, or leave n_clusters as None."
            )
        centers = check_means(centers, count, "centers_init")
        cosines = cosines_between(centers, centers, self.axial)
        if len(twins := np.argwhere(np.triu(cosines, 1) > 1 - 1e-14)):
            raise ValueError(
                f"Rows {twins[0, 0]} and {twins[0, 1]} of centers_init are the same "
                f"{'axis' if self.axial else 'direction'}. Drop one of them."
            )
        return centers

    def _store(self, partition: Partition, family: Family) -> None:
        names = getattr(self, "feature_names_in_", None)
        self.mixture_ = mixture_of(partition.mixture, family, names)
        self.component_labels_ = partition.labels
        self._weight_type, self._noise = self.weight_type, bool(self.noise)
        self.n_clusters_, self.cluster_centers_ = (
            partition.n_clusters,
            partition.centers,
        )
        self.weights_ = self.__kent_model__().group_weights

    def _migrate(self, written: int) -> None:
        if written < 3:
            self.centers_init = None
            if hasattr(self, "n_clusters_"):
                self.n_clusters_range_ = self.n_clusters_, self.n_clusters_
