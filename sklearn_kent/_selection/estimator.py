"""The estimator that chooses the number of components."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import MetaEstimatorMixin, clone
from sklearn.utils.validation import check_is_fitted

from sklearn_kent._base import criteria
from sklearn_kent._base.data import WEIGHT_TYPES, Data
from sklearn_kent._base.estimator import DefaultEstimatorMixin
from sklearn_kent._base.mixture import MixtureEstimator
from sklearn_kent._base.model import FittedModel
from sklearn_kent._checks import limits
from sklearn_kent._checks.columns import record_columns
from sklearn_kent._checks.compat import Interval, StrOptions
from sklearn_kent._checks.data import as_generator, check_directions
from sklearn_kent._checks.degenerate import warn_if_degenerate
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._mixture.estimator import KentMixture
from sklearn_kent._selection.candidates import Candidate, CandidateFitter
from sklearn_kent._selection.stepwise import ForwardSelection


class StepwiseAICSelector(
    DefaultEstimatorMixin,
    MetaEstimatorMixin,
    MixtureEstimator,
    criteria.CriteriaEstimator,
):
    """Choose the number of components of a Kent mixture by forward selection.

    With `seed_directions`, this is the procedure of Mardia et al.: each step adds
    every unused seed in turn to the last step's best mixture, refits, and keeps the
    best. Without them it proposes its own components. The best step wins.

    Parameters
    ----------
    estimator : KentMixture, default=None
        The mixture to fit; by default ``KentMixture(uniform=True)``. Each step calls
        ``fit`` on a clone of it, from a start that the selector proposes. So the
        selector overrides its `n_components`, `n_init` and all ``*_init`` values, and
        its `init_params` is not used. With a uniform component, "no cluster at all"
        is a candidate too.
    seed_directions : array-like of shape (n_seeds, 3), default=None
        Up to 10,000 unit vectors at which components may start. If several lead to
        the same fit, a step uses up the one nearest to its new component.
    criterion : {"auto", "mardia", "aic", "bic", "icl"} or callable, default="auto"
        What to minimise. ``"mardia"`` is the paper's AIC, ``2 n_parameters -
        log_likelihood``, which is stricter than the standard ``"aic"``. That one
        suits density estimation, not the counting of clusters. ``"auto"`` is
        ``"mardia"`` with seeds, and otherwise the stricter of ``"mardia"`` and
        ``"bic"`` (the latter from 55 samples), since a search of the whole sphere
        finds chance alignments. A callable takes ``(estimator, X, *,
        sample_weight)``; **lower is better**, unlike a scikit-learn scorer.
    max_components : int, default=None
        The most Kent components to try.
    patience : int, default=3
        Stop this many steps after the last improvement. Past 100 components, stop
        also after this many steps that each add under 1% more. With seeds it applies
        only if their number times that of the steps would exceed 10,000.
    min_component_size : float, default=5
        Reject a candidate in which a Kent component is predicted for fewer samples
        than this, counted by weight. One with a component that has collapsed on
        ties or rounding is always rejected.
    weight_type : {"frequency", "sampling"}, default="frequency"
        What `sample_weight` means. ``"frequency"`` weights count as repeats.
        ``"sampling"`` weights correct a bias, as Terzaghi's do: their scale means
        nothing, and criteria and sizes use Kish's effective number of samples,
        ``sum(w)**2 / sum(w**2)``.
    n_jobs : int, default=None
        The number of threads; -1 means all processors, and None those of `estimator`.
        It does not change the result.
    random_state : int, RandomState or None, default=None
        Decides the proposals. Pass an int for the same result on every call. If
        None, the `random_state` of `estimator` is used.
    verbose : int, default=0
        Whether to print a line for each step.

    Attributes
    ----------
    best_estimator_ : KentMixture
        The chosen mixture, fitted. Its components are in the order of their seeds'
        steps, or with no seeds the heaviest first.
    n_components_ : int
        Its number of Kent components.
    criterion_ : str or callable
        The criterion that was used.
    estimators_ : list of KentMixture
        The best mixture of each step, by size. From 8 components on, a step
        without seeds may add several. Above 16,384 rows, a plain `KentMixture` runs
        EM to its end only on the winner and the next size, or with seeds on the winner
        of each step. The others have ``n_iter_ = 0``; their ``fit`` finishes them.
    results_ : dict of ndarray
        A row for each of `estimators_`, in the columns ``n_components``,
        ``n_parameters``, ``log_likelihood``, ``criterion`` and ``seed``: the index
        of the seed that the step added, or -1.
    n_features_in_ : int
        Always 3.
    feature_names_in_ : ndarray of shape (3,)
        The names of the columns, if `X` had any.

    See Also
    --------
    KentMixture : A mixture with a given number of components.

    Examples
    --------
    >>> from sklearn_kent import StepwiseAICSelector
    >>> from sklearn_kent.datasets import make_paper_case
    >>> X, _ = make_paper_case(3, random_state=0)
    >>> selector = StepwiseAICSelector(random_state=0).fit(X)
    >>> selector.n_components_, selector.criterion_
    (5, 'bic')
    """

    _parameter_constraints: dict[str, Any] = {
        "estimator": [KentMixture, None],
        "seed_directions": ["array-like", None],
        "criterion": [StrOptions({"auto", *criteria.NAMES}), callable],
        "max_components": [Interval(Integral, 1, None, closed="left"), None],
        "patience": [Interval(Integral, 1, None, closed="left")],
        "min_component_size": [Interval(Real, 0, None, closed="left")],
        "weight_type": [StrOptions(set(WEIGHT_TYPES))],
        "n_jobs": [Integral, None],
        "random_state": ["random_state"],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        estimator: KentMixture | None = None,
        *,
        seed_directions: ArrayLike | None = None,
        criterion: str | Callable[..., float] = "auto",
        max_components: int | None = None,
        patience: int = 3,
        min_component_size: float = 5,
        weight_type: str = "frequency",
        n_jobs: int | None = None,
        random_state: Any = None,
        verbose: int = 0,
    ):
        self.estimator = estimator
        self.seed_directions = seed_directions
        self.criterion = criterion
        self.max_components = max_components
        self.patience = patience
        self.min_component_size = min_component_size
        self.weight_type = weight_type
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def predict(self, X: ArrayLike) -> IntArray:
        return self._method("predict")(X)

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        return self._method("predict_proba")(X)

    def score_samples(self, X: ArrayLike) -> FloatArray:
        return self._method("score_samples")(X)

    def score(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> float:
        weights = {} if sample_weight is None else {"sample_weight": sample_weight}
        return self._method("score")(X, **weights)

    def _method(self, name: str) -> Callable[..., Any]:
        """The best mixture's method, if its class overrides that of `KentMixture`.

        Otherwise the selector's own gives the same result, with the selector's threads.
        """
        check_is_fitted(self)
        best = self.best_estimator_
        overridden = getattr(type(best), name) is not getattr(KentMixture, name)
        return getattr(best if overridden else super(), name)

    def __kent_model__(self) -> FittedModel:
        model = self.best_estimator_.__kent_model__()
        return replace(model, weight_type=self._weight_type)

    def __kent_fit__(self, data: Data) -> None:
        """Choose a mixture for valid data, in memory or not."""
        data = data.weighted_as(self.weight_type)
        self.criterion_, self._weight_type = self.criterion, self.weight_type
        if self.criterion == "auto":
            seeded = self.seed_directions is not None
            self.criterion_ = criteria.automatic(data.total_weight, seeded=seeded)
        estimator = self._estimator
        estimator._validate_params()
        limits.check_max_iter(estimator.max_iter, estimator.tol)
        min_size = float(self.min_component_size)
        fitter = CandidateFitter(
            estimator, data, self.criterion_, self.weight_type, min_size
        )
        steps = self._steps(fitter)
        self._store(steps, [fitter.estimator_of(step) for step in steps])
        best = self.__kent_model__()
        warn_if_degenerate(fitter.sketch, len(data), best.mixture, best.family)

    @property
    def _estimator(self) -> KentMixture:
        return self.estimator or self._default_estimator()

    def _n_threads(self) -> int:
        inherits = self.n_jobs is None and self.estimator is not None
        return self._estimator._n_threads() if inherits else super()._n_threads()

    def _default_estimator(self) -> KentMixture:
        return KentMixture(uniform=True)

    def _own_random_state(self) -> Any:
        own = self.random_state
        return self.best_estimator_.random_state if own is None else own

    def _migrate(self, written: int) -> None:
        if written < 2:
            self.weight_type = "frequency"
            if hasattr(self, "best_estimator_"):
                self._weight_type = "frequency"

    def _steps(self, fitter: CandidateFitter) -> list[Candidate]:
        most = self.max_components and int(self.max_components)
        selection = ForwardSelection(fitter, int(self.patience), most, self._report)
        if self.seed_directions is None:
            if (most or np.inf) > limits.PATIENCE.most:
                limits.PATIENCE.check(self.patience, "patience")
            random_state = self.random_state
            if random_state is None:
                random_state = clone(fitter.estimator).random_state
            return selection.by_search(as_generator(random_state))
        seeds = check_directions(self.seed_directions, "seed_directions")
        limits.SEEDS.check(len(seeds), "The number of seed_directions")
        steps = selection.from_seeds(seeds)
        if not steps:
            raise ValueError(
                "Every seed gave a component that collapsed or had fewer than "
                f"min_component_size={self.min_component_size} samples. Lower that, "
                "or give the estimator a uniform component."
            )
        return steps

    def _report(self, step: Candidate) -> None:
        if self.verbose:
            seed = f", seed {step.seed}" if step.seed >= 0 else ""
            print(
                f"[{type(self).__name__}] {step.size} component(s){seed}: criterion "
                f"{step.criterion:.2f}",
                flush=True,
            )

    def _store(self, steps: list[Candidate], estimators: list[KentMixture]) -> None:
        for estimator in estimators:
            record_columns(estimator, getattr(self, "feature_names_in_", None))
        self.estimators_ = estimators
        self.results_ = {
            "n_components": np.array([step.size for step in steps]),
            "n_parameters": np.array([fit._n_parameters() for fit in estimators]),
            "log_likelihood": np.array([step.log_likelihood for step in steps]),
            "criterion": np.array([step.criterion for step in steps]),
            "seed": np.array([step.seed for step in steps]),
        }
        self.best_estimator_ = estimators[self.results_["criterion"].argmin()]
        self.n_components_ = self.best_estimator_.n_components
