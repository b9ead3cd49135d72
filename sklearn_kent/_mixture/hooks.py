"""The hooks through which scikit-learn's `BaseMixture` fits Kent components.

They take and return what those of `GaussianMixture` do, with a last column for the
uniform component if there is one. There are two ways through them during a fit:

- If no hook is overridden, only our own code can see what the hooks exchange. `_e_step`
  makes one pass over the data and hands the moments to `_m_step`, and the parameters
  stay in `_Training` until the fit ends.
- If a subclass overrides a hook, the fitted attributes are set at every step, and
  `_e_step` returns ``log_resp`` as a `LazyArray`. Unless the subclass reads that array,
  `_m_step` still uses the moments.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NoReturn

import numpy as np

from sklearn_kent._base.data import Data
from sklearn_kent._base.family_estimator import FamilyEstimator, parameters_of
from sklearn_kent._base.model import FittedModel
from sklearn_kent._checks.columns import record_columns
from sklearn_kent._checks.compat import BaseMixture
from sklearn_kent._checks.data import as_float_rows
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.frames import frames_from, with_standard_signs
from sklearn_kent._core.moments import Moments
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._distribution.estimator import KentDistribution
from sklearn_kent._mixture.hooked_model import HookedModel
from sklearn_kent._mixture.initial_values import InitialValues
from sklearn_kent._mixture.lazy_array import LazyArray
from sklearn_kent._mixture.starts import Starts

# A subclass that overrides one of these has a density that the kernels do not know.
_DENSITY_HOOKS = (
    "_estimate_log_prob",
    "_estimate_log_weights",
    "_estimate_weighted_log_prob",
    "_estimate_log_prob_resp",
)
_HOOKS = (
    *_DENSITY_HOOKS,
    "_check_parameters",
    "_initialize_parameters",
    "_initialize",
    "_e_step",
    "_m_step",
    "_compute_lower_bound",
    "_get_parameters",
    "_set_parameters",
    "_n_parameters",
    "_print_verbose_msg_init_beg",
    "_print_verbose_msg_iter_end",
    "_print_verbose_msg_init_end",
)


@dataclass
class _Training:
    """What the hooks need of a fit in progress, and have no argument for."""

    X: FloatArray  # the array that the hooks are given
    data: Data  # the rows that it stands for
    starts: Starts
    distribution: KentDistribution  # supplies the M-step
    overridden: bool  # whether a subclass has replaced any hook
    finished: bool = False  # whether EM has ended, and only its last E-step remains
    mixture: Mixture | None = None  # the present parameters, if not `overridden`
    means: FloatArray | None = None  # as last stored, to tell if a hook moved them
    last_e_step: tuple[LazyArray, Mixture, Moments] | None = None


class BaseKentMixture(FamilyEstimator, BaseMixture):
    """A `BaseMixture` of Kent components."""

    _training: _Training | None = None

    def __kent_model__(self) -> FittedModel:
        model = super().__kent_model__()
        if not self._overrides(*_DENSITY_HOOKS, "_n_parameters"):
            return model
        return HookedModel(**vars(model))

    def _run_em(self, starts: Starts, previous: Mixture | None) -> None:
        """Fit by `BaseMixture.fit_predict`, from `starts` or the `previous` fit."""
        data, overridden = starts.data, self._overrides()
        if not overridden:  # our own hooks read `data`, so any valid rows will do
            X = np.eye(3)[:1]
        elif data.in_memory:
            X = data.rows.unit_vectors()
        else:
            X = starts.sketch.X
        fewest = max(starts.size, 2)  # rows that BaseMixture accepts
        if len(X) < fewest:
            X = np.resize(X, (fewest, 3))

        self._family = starts.family
        self._training = _Training(
            X, data, starts, _distribution_of(starts.family), overridden
        )
        if previous is not None:
            self._store(previous)
        columns = getattr(self, "feature_names_in_", None), self.n_features_in_
        counts = {"max_iter": self.max_iter, "verbose_interval": self.verbose_interval}
        # As Python integers, since the loop would overflow NumPy's narrow ones.
        self.__dict__.update({name: int(count) for name, count in counts.items()})
        BaseMixture.fit_predict(self, X)
        self.__dict__.update(counts)
        mixture = self._as_mixture()  # with whatever the last hook changed
        del self._training
        self._store(mixture)
        record_columns(self, *columns)

    # Starting

    def _check_parameters(self, X: FloatArray, xp: Any = None) -> None:
        """Check the starting values again, since a subclass may have changed them."""
        if not self._training or self._training.overridden:
            InitialValues.of(self)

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
        if not training or X is not training.X or self._has_own_density(training):
            log_density, log_resp = self._estimate_log_prob_resp(X)
            cost = self._family.cost_of_ovals(mixture.components.beta)
            return self._rows(X).average(log_density) - cost, log_resp
        if training.finished:  # this step only labels X, and `fit` discards the labels
            return np.nan, X
        expectation = training.data.expect(mixture)
        cost = training.starts.family.cost_of_ovals(mixture.components.beta)
        bound = expectation.log_likelihood - cost
        if not training.overridden:  # only our `_m_step` will see the second result
            return bound, expectation.moments
        log_resp = _log_responsibilities(Rows(X), mixture)
        if not training.data.in_memory:
            labels = partial(Rows(X).labels, mixture)
            log_resp = LazyArray(log_resp.shape, self._refuse_dask, labels)
        training.last_e_step = log_resp, mixture, expectation.moments
        return bound, log_resp

    def _m_step(self, X: FloatArray, log_resp: Any, xp: Any = None) -> None:
        """Update the parameters: `KentDistribution` fits all components in one call."""
        training, mixture = self._training, self._as_mixture()
        moments = self._moments(X, log_resp, mixture)
        total = moments.weight.sum()
        if training:
            distribution, n_samples = training.distribution, training.starts.n_samples
        else:
            distribution, n_samples = _distribution_of(self._family), len(X)
        components = distribution._fit_moments(
            Moments(moments.sums[: mixture.size]),
            n_samples,
            mixture.components,
            total_weight=total,
        )
        self._store(Mixture(moments.weight / total, components, mixture.axial))

    def _moments(self, X: FloatArray, log_resp: Any, mixture: Mixture) -> Moments:
        """The moments that `_e_step` kept, or else those that `log_resp` describes."""
        if type(log_resp) is Moments:
            return log_resp
        training = self._training
        if training and training.last_e_step and X is training.X:
            given, then, moments = training.last_e_step
            # The moments of axes depend on the means that the axes were turned to face.
            moved = mixture.axial and not np.array_equal(
                then.components.means, mixture.components.means
            )
            if log_resp is given and not given.is_computed and not moved:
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
        if self._training and not self._training.overridden:
            self._training.finished = True  # only the end of the loop calls this
        weights, kappas, betas, axes = params
        components = Components.create(kappas, betas, axes)
        self._store(Mixture(weights, components, self._family.axial))

    def _n_parameters(self) -> int:
        return self._family.count_parameters(self._as_mixture())

    def _store(self, mixture: Mixture) -> None:
        """Set the fitted attributes. During EM, that is needed only for a subclass."""
        training, components = self._training, mixture.components
        if training and not training.overridden:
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
        """Whether any of these hooks, or by default any hook, has been replaced."""
        return any(
            getattr(getattr(self, name), "__func__", None)
            is not getattr(BaseKentMixture, name)
            for name in hooks or _HOOKS
        )

    def _has_own_density(self, training: _Training) -> bool:
        own = training.overridden and self._overrides(*_DENSITY_HOOKS)
        if own and not training.data.in_memory:
            self._refuse_dask()
        return own

    def _rows(self, X: FloatArray) -> Rows:
        """`X`, checked. During a fit to as many rows, it has that fit's weights."""
        X, normalize = self._check_geometry(as_float_rows(X))
        data = self._training.data if self._training else None
        in_training = data is not None and data.in_memory and len(data) == len(X)
        weights = data.rows.weights if in_training else None  # type: ignore[union-attr]
        return Rows(X, weights, normalize, self._n_threads())

    def _refuse_dask(self) -> NoReturn:
        raise TypeError(
            f"{type(self).__name__} reads log_resp or has a density of its own, which "
            "needs all rows in memory. Call its fit method on a sample."
        )


def _distribution_of(family: Family) -> KentDistribution:
    return KentDistribution(**parameters_of(family))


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


def _each_alone(mixture: Mixture) -> Iterator[Mixture]:
    for index in range(mixture.size):
        yield Mixture(np.ones(1), mixture.components[index : index + 1], mixture.axial)
    if mixture.uniform:
        yield Mixture.of_noise(mixture.axial)
