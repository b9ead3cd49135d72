"""The hooks through which scikit-learn's `BaseMixture` fits Kent components.

They take and return what those of `GaussianMixture` do, with a last column for the
uniform component if there is one. But `_e_step` makes one pass that sums moments, and
its ``log_resp`` is a `LazyArray` that carries them to `_m_step`. The array itself is
computed only if a subclass reads it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NoReturn

import numpy as np

from sklearn_kent._base.data import Data
from sklearn_kent._base.family_estimator import FamilyEstimator, parameters_of
from sklearn_kent._base.model import FittedModel
from sklearn_kent._checks.compat import BaseMixture
from sklearn_kent._checks.data import as_float_rows
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.frames import frames_from, with_standard_signs
from sklearn_kent._core.moments import Moments
from sklearn_kent._core.parameters import Components, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._distribution.estimator import KentDistribution
from sklearn_kent._mixture.lazy_array import LazyArray
from sklearn_kent._mixture.starts import Starts

_HOOKS = ["_compute_lower_bound"] + [  # the loop calls that one without declaring it
    name
    for name, value in vars(BaseMixture).items()
    if callable(value) and name.startswith("_") and not name.startswith("__")
]
# A subclass that overrides one of these has a density that the kernels do not know.
_DENSITY_HOOKS = [name for name in _HOOKS if name.startswith("_estimate")]


@dataclass
class _Training:
    """What the hooks need of a fit in progress, and have no argument for."""

    X: FloatArray  # the array that the hooks are given
    data: Data  # the rows that it stands for
    starts: Starts
    distribution: KentDistribution  # supplies the M-step
    hooked: bool  # whether a subclass has replaced any hook
    finished: bool = False  # whether only the loop's last E-step remains
    mixture: Mixture | None = None  # the present parameters, unless `hooked`
    means: FloatArray | None = None  # as last stored, to tell if a hook moved them


class BaseKentMixture(FamilyEstimator, BaseMixture):
    """A `BaseMixture` of Kent components."""

    _training: _Training | None = None

    def __kent_model__(self) -> FittedModel:
        hooked = self._overrides(*_DENSITY_HOOKS, "_n_parameters")
        kind = _HookedModel if hooked else FittedModel
        return kind(self._as_mixture(), self._family, estimator=self)

    def _run_em(self, starts: Starts, previous: Mixture | None) -> None:
        """Fit by `BaseMixture.fit_predict`, from `starts` or the `previous` fit."""
        data, hooked = starts.data, self._overrides(*_HOOKS)
        if self._overrides(*_DENSITY_HOOKS) and not data.in_memory:
            self._refuse_dask()
        X = np.eye(3)[:1]  # our own hooks read `data`, so any valid row will do
        if hooked:
            X = data.rows.unit_vectors() if data.in_memory else starts.sketch.X
        if len(X) < (fewest := max(starts.size, 2)):  # that BaseMixture accepts
            X = np.resize(X, (fewest, 3))

        # The loop would forget the columns, and overflow NumPy's narrow integers.
        names = "feature_names_in_", "n_features_in_", "max_iter", "verbose_interval"
        kept = {name: getattr(self, name) for name in names if hasattr(self, name)}
        self.__dict__.update({name: int(kept[name]) for name in names[2:]})
        self._family = starts.family
        distribution = KentDistribution(**parameters_of(starts.family))
        self._training = _Training(X, data, starts, distribution, hooked)
        if previous is not None:
            self._store(previous)
        BaseMixture.fit_predict(self, X)
        mixture = self._as_mixture()  # with whatever the last hook changed
        del self._training
        self._store(mixture)
        self.__dict__.update(kept)

    # Starting

    def _check_parameters(self, X: FloatArray, xp: Any = None) -> None:
        """Do nothing, since `Starts` checks the starting values."""

    def _initialize_parameters(
        self, X: FloatArray, random_state: np.random.RandomState, xp: Any = None
    ) -> None:
        """Start as `init_params` and the ``*_init`` values say."""
        self._store(self._starts(X).next(random_state))
        if self._overrides("_initialize"):
            self._initialize(X, np.exp(self._estimate_log_prob_resp(X)[1]))

    def _initialize(self, X: FloatArray, resp: FloatArray, xp: Any = None) -> None:
        """Start from responsibilities, and the ``*_init`` values."""
        self._store(self._starts(X).from_responsibilities(self._rows(X), resp))

    def _starts(self, X: FloatArray) -> Starts:
        if self._training:
            return self._training.starts
        starts = Starts(self, Data(self._rows(X)))
        self._family = starts.family
        return starts

    # Iterating

    def _e_step(self, X: FloatArray, xp: Any = None) -> tuple[float, Any]:
        """The mean log density less any cost of ovals, and log responsibilities."""
        training, mixture = self._training, self._as_mixture()
        if not training or X is not training.X or self._overrides(*_DENSITY_HOOKS):
            log_density, log_resp = self._estimate_log_prob_resp(X)
            cost = self._family.cost_of_ovals(mixture.components.beta)
            return self._rows(X).average(log_density) - cost, log_resp
        if training.finished:  # this step only labels X, and `fit` discards the labels
            return np.nan, X
        expectation, rows = training.data.expect(mixture), Rows(X)
        log_resp = _log_responsibilities(rows, mixture)
        if not training.data.in_memory:
            labels = partial(rows.labels, mixture)
            log_resp = LazyArray(log_resp.shape, self._refuse_dask, labels)
        log_resp.summary = mixture, expectation.moments
        cost = training.starts.family.cost_of_ovals(mixture.components.beta)
        return expectation.log_likelihood - cost, log_resp

    def _m_step(self, X: FloatArray, log_resp: Any, xp: Any = None) -> None:
        """Update the parameters: `KentDistribution` fits all components in one call."""
        training, mixture = self._training, self._as_mixture()
        moments = self._moments(X, log_resp, mixture)
        total = moments.weight.sum()
        if training:
            distribution, n_samples = training.distribution, training.data.total_weight
        else:
            distribution = KentDistribution(**parameters_of(self._family))
            n_samples = len(X)
        components = distribution._fit_moments(
            Moments(moments.sums[: mixture.size]), n_samples, mixture.components, total
        )
        self._store(Mixture(moments.weight / total, components, mixture.axial))

    def _moments(self, X: FloatArray, log_resp: Any, mixture: Mixture) -> Moments:
        """The moments that `log_resp` carries, or else those that its entries give."""
        training = self._training
        if training and X is training.X and getattr(log_resp, "summary", None):
            then, moments = log_resp.summary
            # The moments of axes depend on the means that the axes were turned to face.
            before, now = then.components, mixture.components
            if not mixture.axial or np.array_equal(before.means, now.means):
                return moments
        if training and not training.data.in_memory:
            self._refuse_dask()
        rows = self._rows(X)
        shares = np.exp(log_resp).T * (1 if rows.weights is None else rows.weights)
        # An E-step on one component alone settles which end of each axis faces it.
        sums = [
            replace(rows, weights=weights.copy()).expect(alone).moments.sums
            for weights, alone in zip(shares, _each_alone(mixture), strict=True)
        ]
        return Moments(np.concatenate(sums))

    def _compute_lower_bound(self, log_resp: Any, log_prob_norm: float) -> float:
        return log_prob_norm

    # The density

    def _estimate_log_prob(self, X: FloatArray, xp: Any = None) -> FloatArray:
        """The log density of each component at each row."""
        return _log_densities(self._rows(X), self._as_mixture())

    def _estimate_log_weights(self, xp: Any = None) -> FloatArray:
        return _log(self.weights_)

    def _estimate_weighted_log_prob(self, X: FloatArray, xp: Any = None) -> Any:
        if self._overrides(*_DENSITY_HOOKS):
            return super()._estimate_weighted_log_prob(X)
        rows, mixture = self._rows(X), self._as_mixture()
        return LazyArray(
            (len(rows), len(mixture.weights)),
            partial(_log_joint, rows, mixture),
            argmax=partial(rows.labels, mixture),
        )

    def _estimate_log_prob_resp(self, X: FloatArray, xp: Any = None) -> tuple[Any, Any]:
        if self._overrides(*_DENSITY_HOOKS):
            return super()._estimate_log_prob_resp(X)
        rows, mixture = self._rows(X), self._as_mixture()
        log_density = LazyArray((len(rows),), partial(rows.log_density, mixture))
        return log_density, _log_responsibilities(rows, mixture)

    # The parameters

    def _get_parameters(self) -> tuple[FloatArray, ...]:
        """Copies of the weights, kappas, betas and axes."""
        mixture = self._as_mixture()
        components = mixture.components
        arrays = mixture.weights, components.kappa, components.beta, components.axes
        return tuple(array.copy() for array in arrays)

    def _set_parameters(self, params: tuple[FloatArray, ...], xp: Any = None) -> None:
        if self._training and not self._training.hooked:
            self._training.finished = True  # only the end of the loop calls this
        weights, kappas, betas, axes = params
        components = Components.create(kappas, betas, axes)
        self._store(Mixture(weights, components, self._family.axial))

    def _n_parameters(self) -> int:
        return self._family.count_parameters(self._as_mixture())

    def _store(self, mixture: Mixture) -> None:
        """Set the fitted attributes."""
        training, components = self._training, mixture.components
        if training and not training.hooked:  # it would slow a small fit by a third
            training.mixture = mixture
            return
        self.weights_ = mixture.weights.copy()
        self.kappas_, self.betas_ = components.kappa.copy(), components.beta.copy()
        self.axes_ = with_standard_signs(components.axes, axial=mixture.axial)
        self.means_ = self.axes_[:, :, 2].copy()
        if training:
            training.means = self.means_.copy()

    def _as_mixture(self) -> Mixture:
        training = self._training
        if training and training.mixture:
            return training.mixture
        # A subclass may have lowered `kappas_` or moved `means_`, and nothing else.
        betas, axes = np.minimum(self.betas_, self.kappas_ / 2), self.axes_
        stored = training.means if training else None
        if stored is not None and not np.array_equal(stored, self.means_):
            axes = frames_from(self.means_, axes[:, :, 0])
        components = Components.create(self.kappas_, betas, axes)
        return Mixture(np.array(self.weights_), components, self._family.axial)

    # Subclasses

    def _overrides(self, *hooks: str) -> bool:
        """Whether any of these hooks has been replaced."""
        return any(
            getattr(getattr(self, name), "__func__", None)
            is not getattr(BaseKentMixture, name)
            for name in hooks
        )

    def _rows(self, X: FloatArray) -> Rows:
        """`X`, checked. During a fit to as many rows, it has that fit's weights."""
        X, normalize = self._check_geometry(as_float_rows(X))
        training, weights = self._training, None
        if training and training.data.in_memory and len(training.data) == len(X):
            weights = training.data.rows.weights
        return Rows(X, weights, normalize, self._n_threads())

    def _refuse_dask(self) -> NoReturn:
        raise TypeError(
            f"{type(self).__name__} reads log_resp or has a density of its own, which "
            "needs all rows in memory. Call its fit method on a sample."
        )


class _HookedModel(FittedModel):
    """Asks the hooks of a subclass, where `FittedModel` asks the kernels."""

    @property
    def n_parameters(self) -> int:
        return self.estimator._n_parameters()

    def log_density(self, rows: Rows) -> FloatArray:
        return np.asarray(self._estimate(rows)[0])

    def probabilities(self, rows: Rows) -> FloatArray:
        return np.exp(self._estimate(rows)[1])

    def labels(self, rows: Rows) -> IntArray:
        return self._estimate(rows)[1].argmax(axis=1)

    def log_certainty(self, rows: Rows) -> FloatArray:
        return self._estimate(rows)[1].max(axis=1)

    def _estimate(self, rows: Rows) -> tuple[FloatArray, FloatArray]:
        return self.estimator._estimate_log_prob_resp(rows.unit_vectors())


def _log_responsibilities(rows: Rows, mixture: Mixture) -> LazyArray:
    return LazyArray(
        (len(rows), len(mixture.weights)),
        lambda: _log_joint(rows, mixture) - rows.log_density(mixture)[:, None],
        argmax=lambda: rows.labels(mixture),
        exp=lambda: rows.responsibilities(mixture),
    )


def _log_joint(rows: Rows, mixture: Mixture) -> FloatArray:
    return _log_densities(rows, mixture) + _log(mixture.weights)


def _log_densities(rows: Rows, mixture: Mixture) -> FloatArray:
    return np.column_stack([rows.log_density(alone) for alone in _each_alone(mixture)])


def _log(weights: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return np.log(weights)


def _each_alone(mixture: Mixture) -> list[Mixture]:
    parts = [mixture.components[index : index + 1] for index in range(mixture.size)]
    parts += [Components.empty()] * mixture.uniform
    return [Mixture(np.ones(1), part, mixture.axial) for part in parts]
