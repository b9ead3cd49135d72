"""The estimator of a mixture of Kent distributions."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn import config_context
from sklearn.utils.validation import check_is_fitted

from sklearn_kent._base.data import Data
from sklearn_kent._base.family_estimator import FamilyEstimator, parameters_of
from sklearn_kent._base.mixture import MixtureEstimator
from sklearn_kent._checks import limits
from sklearn_kent._checks.columns import Names, check_names, record_columns
from sklearn_kent._checks.compat import BaseMixture, Interval, StrOptions
from sklearn_kent._checks.data import as_float_rows
from sklearn_kent._checks.degenerate import warn_if_degenerate
from sklearn_kent._checks.parameters import check_components, check_mixing_weights
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.parameters import Family, Mixture
from sklearn_kent._distribution.estimator import KentDistribution, distributions_of
from sklearn_kent._mixture.hooks import BaseKentMixture
from sklearn_kent._mixture.starts import Starts


class KentMixture(MixtureEstimator, BaseKentMixture):
    """A mixture of Kent distributions, fitted by EM with an exact M-step.

    Parameters
    ----------
    n_components : int, default=1
        The number of Kent components, at most 2,000. It may be 0 with
        ``uniform=True``.
    uniform : bool, default=False
        Whether to add a uniform component for noise. It comes last in `weights_`
        and :meth:`predict_proba`, and has the label `n_components`.
    axial : bool, default=False
        Whether ``x`` and ``-x`` are the same observation, as for poles of
        fractures. Each component is then ``(f(x) + f(-x)) / 2``.
    isotropic : bool or "auto", default=False
        Whether to fix ``beta = 0``, which gives a von Mises-Fisher mixture. With
        ``"auto"``, each component is round unless BIC prefers an oval. A round one
        has a beta of exactly 0, and two parameters fewer.
    method : {"mle", "approximate"}, default="mle"
        The M-step: exact maximum likelihood, or the estimator of Kent (1982) as in
        the EM of Peel, Whiten and McLachlan (2001). The latter is here for
        comparison with older work, and its likelihood can fall.
    max_kappa : float, default=1e6
        The largest concentration, at most 1e10. It keeps a fit to tied rows finite.
        A fit that reaches it gives a :class:`DegenerateFitWarning`.
    tol : float, default=1e-6
        EM stops when the mean log density changes by less than this.
    max_iter : int, default=1000
        The most EM iterations from each start.
    n_init : int, default=1
        The number of starts, at most 10,000. The best result is kept.
    init_params : {"greedy", "kmeans", "k-means++", "random", "random_from_data"}, \
default="greedy"
        How to start. ``"greedy"`` grows the mixture where the data are worst
        explained, then splits, merges and moves components while that helps; its
        later starts improve random mixtures in that way. It puts the heaviest
        component first. The others are those of
        :class:`~sklearn.mixture.GaussianMixture`.
    weights_init : array-like of shape (n_components + uniform,), default=None
        Starting weights. Give any of the ``*_init`` values; the rest come from
        the data.
    means_init : array-like of shape (n_components, 3), default=None
        Starting mean directions. With these or `axes_init`, `init_params` is not
        used.
    axes_init : array-like of shape (n_components, 3, 3), default=None
        Starting rotation matrices, laid out as `axes_`.
    kappas_init : array-like of shape (n_components,), default=None
        Starting concentrations.
    betas_init : array-like of shape (n_components,), default=None
        Starting ovalnesses.
    n_jobs : int, default=None
        The number of threads for large inputs; -1 means all processors. It does not
        change the result.
    random_state : int, RandomState or None, default=None
        Decides the starts. Pass an int for the same fit on every call.
    warm_start : bool, default=False
        Whether the next :meth:`fit` continues from the present parameters.
    verbose : int, default=0
        1 prints the progress of EM, and 2 its times and gains too.
    verbose_interval : int, default=10
        The number of iterations between messages.

    Attributes
    ----------
    weights_ : ndarray of shape (n_components + uniform,)
        The share of each component.
    means_ : ndarray of shape (n_components, 3)
        Mean directions. An axial fit gives the end whose last coordinate is
        positive.
    kappas_ : ndarray of shape (n_components,)
        Concentrations.
    betas_ : ndarray of shape (n_components,)
        Ovalnesses.
    axes_ : ndarray of shape (n_components, 3, 3)
        Rotation matrices whose columns are the major axis, the minor axis and the
        mean direction.
    converged_ : bool
        Whether the best run of EM reached `tol`.
    n_iter_ : int
        Its number of iterations.
    lower_bound_ : float
        Its mean log density before the last M-step. :meth:`score` gives that after.
        With ``isotropic="auto"``, ``log(n) / n`` is subtracted for each oval. A mixture
        that was not made by EM has ``n_iter_ = 0``, and here a lower bound on the mean
        log density of its own samples.
    lower_bounds_ : list of float
        The same, for each iteration.
    n_features_in_ : int
        Always 3.
    feature_names_in_ : ndarray of shape (3,)
        The names of the columns, if `X` had any.

    See Also
    --------
    KentDistribution : A single component.
    StepwiseAICSelector : Chooses the number of components.

    Notes
    -----
    Every fit runs the EM loop of scikit-learn's ``BaseMixture``. A subclass may
    override its hooks, such as ``_m_step``, as it would those of
    :class:`~sklearn.mixture.GaussianMixture`. The array ``log_resp`` is computed only
    if a hook reads it, so passing it on costs nothing. On Dask, the hooks get a sample
    of the rows as ``X``, and reading ``log_resp`` is an error.

    References
    ----------
    Mardia, K. V., Barber, S., Burdett, P. M., Kent, J. T. and Hamelryck, T.
    Mixture models for spherical data with applications to protein bioinformatics.

    Examples
    --------
    >>> from sklearn_kent import KentMixture
    >>> from sklearn_kent.datasets import make_paper_case
    >>> X, _ = make_paper_case(3, random_state=0)
    >>> mixture = KentMixture(5, uniform=True, random_state=0).fit(X)
    >>> mixture.means_[0].round(1) + 0
    array([1., 0., 0.])
    >>> mixture.predict([[1, 0, 0], [0, 0, -1]])  # the heaviest component, and noise
    array([0, 5])
    """

    # A selector sets this while it passes its `arrays` to `fit`, so that they are not
    # checked again at every step.
    _selection_data: Data | None = None

    _parameter_constraints: dict[str, Any] = {
        **{
            name: constraint
            for name, constraint in BaseMixture._parameter_constraints.items()
            if name != "reg_covar"
        },
        **FamilyEstimator._parameter_constraints,
        "n_components": [Interval(Integral, 0, None, closed="left")],
        "uniform": ["boolean"],
        "init_params": [
            StrOptions({"greedy", "kmeans", "k-means++", "random", "random_from_data"})
        ],
        "weights_init": ["array-like", None],
        "means_init": ["array-like", None],
        "axes_init": ["array-like", None],
        "kappas_init": ["array-like", None],
        "betas_init": ["array-like", None],
        "n_jobs": [Integral, None],
    }

    def __init__(
        self,
        n_components: int = 1,
        *,
        uniform: bool = False,
        axial: bool = False,
        isotropic: bool | str = False,
        method: str = "mle",
        max_kappa: float = 1e6,
        tol: float = 1e-6,
        max_iter: int = 1000,
        n_init: int = 1,
        init_params: str = "greedy",
        weights_init: ArrayLike | None = None,
        means_init: ArrayLike | None = None,
        axes_init: ArrayLike | None = None,
        kappas_init: ArrayLike | None = None,
        betas_init: ArrayLike | None = None,
        n_jobs: int | None = None,
        random_state: Any = None,
        warm_start: bool = False,
        verbose: int = 0,
        verbose_interval: int = 10,
    ):
        self.n_components = n_components
        self.uniform = uniform
        self.axial = axial
        self.isotropic = isotropic
        self.method = method
        self.max_kappa = max_kappa
        self.tol = tol
        self.max_iter = max_iter
        self.n_init = n_init
        self.init_params = init_params
        self.weights_init = weights_init
        self.means_init = means_init
        self.axes_init = axes_init
        self.kappas_init = kappas_init
        self.betas_init = betas_init
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.warm_start = warm_start
        self.verbose = verbose
        self.verbose_interval = verbose_interval

    @classmethod
    def from_parameters(
        cls,
        weights: ArrayLike,
        kappas: ArrayLike,
        betas: ArrayLike,
        axes: ArrayLike,
        *,
        axial: bool = False,
        isotropic: bool | str = False,
    ) -> KentMixture:
        """Make a mixture that is ready to use, with no fit.

        Parameters
        ----------
        weights : array-like of shape (n_components,) or (n_components + 1,)
            The share of each component. One more is that of a uniform component.
        kappas : array-like of shape (n_components,)
            Concentrations, from 0 to 1e10.
        betas : array-like of shape (n_components,)
            Ovalnesses, from 0 to ``kappas / 2``.
        axes : array-like of shape (n_components, 3, 3)
            Rotation matrices whose columns are the major axis, the minor axis and
            the mean direction.
        axial : bool, default=False
            Whether ``x`` and ``-x`` are the same observation.
        isotropic : bool or "auto", default=False
            Which components :meth:`aic` and :meth:`bic` count as round, with two
            parameters fewer: all, which needs `betas` of 0, or with ``"auto"`` those
            whose beta is 0.

        Returns
        -------
        mixture : KentMixture
            A fitted estimator.

        Examples
        --------
        >>> import numpy as np
        >>> from sklearn_kent import KentMixture
        >>> round_one = KentMixture.from_parameters(
        ...     [1], [50], [0], [np.eye(3)], isotropic=True
        ... )
        >>> round(round_one.aic([[0, 0, 1]]), 2)  # 2 * 3 - 2 * log(50 / 2 pi)
        1.85
        """
        components = check_components(kappas, betas, axes)
        size, uniform = len(components), np.size(weights) == len(components) + 1
        weights = check_mixing_weights(weights, size + uniform, "weights")
        mixture = cls(size, uniform=uniform, axial=bool(axial), isotropic=isotropic)
        mixture.max_kappa = float(components.kappa.max(initial=mixture.max_kappa))
        mixture._validate_params()
        family = mixture._family_for(n_samples=0)
        if family.isotropic and components.beta.any():
            raise ValueError(
                "betas is not zero, but isotropic=True fixes beta at 0. Use "
                'isotropic="auto" if only some components are round.'
            )
        mixture._set_fitted(Mixture(weights, components, axial), family)
        mixture.axes_ = components.axes.copy()  # with the signs that were given
        mixture.means_ = components.means.copy()
        return mixture

    @property
    def distributions_(self) -> list[KentDistribution]:
        """The Kent components, each as a fitted :class:`KentDistribution`."""
        check_is_fitted(self)
        names = getattr(self, "feature_names_in_", None)
        return distributions_of(self._as_mixture().components, self._family, names)

    def predict(self, X: ArrayLike) -> IntArray:
        if self._overrides("_estimate_log_prob_resp"):  # BaseMixture's would skip it
            return self.predict_proba(X).argmax(axis=1)
        return self._inherited(BaseMixture.predict, X)

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        return self._inherited(BaseMixture.predict_proba, X)

    def icl(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Compute the integrated completed likelihood criterion.

        This is :meth:`bic` less twice the summed log probability of each sample's
        label (Biernacki, Celeux and Govaert 2000), so it favours components that
        do not overlap.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        sample_weight : array-like of shape (n_samples,), default=None
            How many times each row counts.

        Returns
        -------
        icl : float
            Lower is better.
        """
        return self._criterion("icl", X, sample_weight)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        # A hook may save the estimator during a fit, when these two hold all the rows.
        state.pop("_training", None)
        state.pop("_selection_data", None)
        return state

    def __kent_fit__(self, data: Data) -> None:
        """Fit valid data, in memory or not, and warn if the result is degenerate."""
        limits.STARTS.check(self.n_init, "n_init")
        limits.check_max_iter(self.max_iter, self.tol)
        starts = Starts(self, data)
        previous = self._warm_start(starts.family)
        if data is self._selection_data:
            self._run_em(starts, previous)  # the selector gives the warnings
            return
        self._warn_of_shares(data)
        sketch = starts.sketch
        self._run_em(starts, previous)
        warn_if_degenerate(sketch, len(data), self._as_mixture(), starts.family)

    def _check_data(self, X: ArrayLike, sample_weight: ArrayLike | None) -> Data:
        known = self._selection_data
        if known and X is known.arrays[0] and sample_weight is known.arrays[1]:
            record_columns(self, None)
            return known
        return super()._check_data(X, sample_weight)

    def _inherited(self, method: Callable[..., Any], X: ArrayLike) -> Any:
        """Call a method of `BaseMixture`, after this package's checks of `X`.

        scikit-learn's own ignore a mask, and in some releases polars' column names.
        """
        check_is_fitted(self)
        names, unnamed = getattr(self, "feature_names_in_", None), self
        check_names(X, names, type(self).__name__)
        array = as_float_rows(X)
        if array.shape[1] != self.n_features_in_:
            self._check_geometry(array)  # its error says how to convert angles
        if names is not None:
            unnamed = copy(self)
            del unnamed.feature_names_in_
        with config_context(assume_finite=True):  # the hooks name the row with a NaN
            return method(unnamed, array)

    def _warm_start(self, family: Family) -> Mixture | None:
        if not (self.warm_start and hasattr(self, "converged_")):
            return None
        last = self._as_mixture()
        if (last.size, last.uniform) != (self.n_components, self.uniform):
            raise ValueError(
                f"warm_start cannot continue a fit with n_components={last.size}, "
                f"uniform={last.uniform} as one with n_components={self.n_components}, "
                f"uniform={self.uniform}. Set warm_start=False to start afresh."
            )
        return Mixture(last.weights, family.confine(last.components), family.axial)

    def _set_fitted(self, mixture: Mixture, family: Family) -> None:
        """Set every fitted attribute, for a model that was not made by EM."""
        self._family = family
        self._store(mixture)
        self.converged_, self.n_iter_, self.lower_bounds_ = True, 0, list[float]()
        self.lower_bound_ = mixture.expected_log_joint
        record_columns(self, None)

    def _migrate(self, written: int) -> None:
        super()._migrate(written)
        # Earlier releases left -inf here in a mixture that was not made by EM.
        never_ran = getattr(self, "lower_bound_", 0) == -np.inf
        if never_ran and self.max_iter and self.axes_init is None:
            self.converged_ = True
            self.lower_bound_ = self._as_mixture().expected_log_joint


def mixture_of(mixture: Mixture, family: Family, names: Names | None) -> KentMixture:
    """A fitted `KentMixture`, whose parameters describe it."""
    parameters = parameters_of(family)
    estimator = KentMixture(mixture.size, uniform=mixture.uniform, **parameters)
    estimator._set_fitted(mixture, family)
    record_columns(estimator, names)
    return estimator
