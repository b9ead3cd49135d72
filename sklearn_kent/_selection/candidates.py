"""Fitting and judging the candidates of a selection, in few passes over the data."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import clone

from sklearn_kent._base import criteria
from sklearn_kent._base.data import Data
from sklearn_kent._base.model import FittedModel
from sklearn_kent._core import em
from sklearn_kent._core.arrays import BoolArray, FloatArray, IntArray
from sklearn_kent._core.parameters import Family, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._mixture.estimator import KentMixture
from sklearn_kent._mixture.initial_values import parameters_for_start
from sklearn_kent._search.collapse import CollapseTest
from sklearn_kent._search.rare import with_more_rows
from sklearn_kent._search.settings import SELECTION_ROWS
from sklearn_kent._search.sketch import Sketch

NO_SEED = -1
_MAX_CYCLES = 10_000  # of accelerated EM, whatever max_iter is
_AMPLE = 10  # a component this many times the least size needs no exact count


@dataclass(frozen=True)
class Candidate:
    """A mixture, judged on all rows."""

    mixture: Mixture
    estimator: KentMixture | None  # whose fit gave it; None if it is unfinished
    log_likelihood: float
    criterion: float
    sound: bool  # no component has collapsed or is too small
    seed: int

    @property
    def size(self) -> int:
        return self.mixture.size


@dataclass(frozen=True)
class CandidateFitter:
    """Fits clones of `estimator` from the starts that a search proposes."""

    estimator: KentMixture
    data: Data
    criterion: str | Callable[..., float]  # one of `criteria.NAMES`, or the user's
    weight_type: str = "frequency"
    min_size: float = 5  # samples that a component must be the likeliest for

    @cached_property
    def family(self) -> Family:
        return self.estimator._family_for(self.data.total_weight)

    @cached_property
    def sketch(self) -> Sketch:
        return self.data.sketch(SELECTION_ROWS, axial=self.family.axial)

    def screen(self, start: Mixture, seed: int = NO_SEED) -> Candidate:
        """Judge a start, with no more work than it takes to compare it with others.

        What a subclass or a user's criterion makes of a fit cannot be foreseen.
        """
        plain = type(self.estimator) is KentMixture and isinstance(self.criterion, str)
        may_lose = self._is_large or seed != NO_SEED  # only a step's best needs a fit
        if not (plain and may_lose and self._accelerates):
            return self.finish(start, seed)
        fit = self._converge(start, 1 if self._is_large else _MAX_CYCLES)
        model = FittedModel(_in_order(fit.mixture, seed), self.family)
        return self._judge(model, fit.log_likelihood, seed)

    def finish(self, start: Mixture, seed: int = NO_SEED) -> Candidate:
        """Run EM to its end, in a clone's `fit`."""
        if self._accelerates:
            start = self._converge(start, _MAX_CYCLES).mixture
        model = self._fit_clone(_in_order(start, seed)).__kent_model__()
        return self._judge(model, self.data.mean(model.log_density), seed)

    def estimator_of(self, candidate: Candidate) -> KentMixture:
        """The fitted clone. That of an unfinished candidate runs no iteration."""
        if candidate.estimator is not None:
            return candidate.estimator
        fitted = self._fit_clone(candidate.mixture, max_iter=0)
        fitted.max_iter = self.estimator.max_iter  # so that its next fit finishes it
        cost = self.family.cost_of_ovals(fitted.betas_)
        fitted.lower_bound_ = candidate.log_likelihood / self.data.total_weight - cost
        return fitted

    @property
    def _is_large(self) -> bool:
        """If not, the sketch holds every row."""
        return len(self.data) > SELECTION_ROWS

    @property
    def _accelerates(self) -> bool:
        return self.estimator.max_iter > 0 and not self.family.approximate

    def _converge(self, start: Mixture, n_cycles: int) -> em.Fit:
        """Improve a start by accelerated EM, whose cycles are three iterations long."""
        rows = self.data if self._is_large else self.sketch.rows
        n_cycles = min(n_cycles, 1 + int(self.estimator.max_iter) // 3)
        tol = self.estimator.tol
        return em.converge(rows, start, self.family, tol=tol, max_cycles=n_cycles)

    def _fit_clone(self, start: Mixture, **parameters: Any) -> KentMixture:
        estimator, (X, weights) = clone(self.estimator), self.data.arrays
        # Not by set_params: the constructor of a subclass need not take these.
        vars(estimator).update(parameters_for_start(start), **parameters)
        estimator._selection_data = self.data
        with config_context(skip_parameter_validation=True):
            estimator.fit(X, **({} if weights is None else {"sample_weight": weights}))
        del estimator._selection_data
        return estimator

    def _judge(self, model: FittedModel, score: float, seed: int) -> Candidate:
        mixture, refused = model.mixture, self._refused(model.mixture)
        if seed == NO_SEED and 0 < refused.sum() < mixture.size:
            # The search may never drop a refused component, so judge the rest alone.
            return self.screen(mixture.take(np.flatnonzero(~refused)))
        if isinstance(self.criterion, str):
            value = criteria.evaluate(self.criterion, model, self.data, score)
        else:
            X, weights = self.data.arrays
            value = float(self.criterion(model.estimator, X, sample_weight=weights))
        if math.isnan(value):
            raise ValueError(
                f"criterion returned NaN for {mixture.size} components. It must "
                "return a number; use inf to rule a mixture out."
            )
        total, sound = score * self.data.total_weight, not refused.any()
        return Candidate(mixture, model.estimator, total, value, sound, seed)

    @cached_property
    def _collapsed(self) -> CollapseTest:
        return CollapseTest(self.sketch, self.family)

    def _refused(self, mixture: Mixture) -> BoolArray:
        """Which components have collapsed or are too small."""
        if not mixture.size:
            return np.zeros(0, dtype=bool)
        collapsed = self._collapsed.in_mixture(mixture)
        if collapsed.any() and self._is_large:
            # A rare cluster has too few rows in the sketch to be judged there.
            region = partial(_rows_of, mixture, collapsed)
            closer = with_more_rows(self.data, self.sketch, region)
            collapsed &= CollapseTest(closer, self.family).in_mixture(mixture)
        return collapsed | self._too_small(mixture)

    def _too_small(self, mixture: Mixture) -> BoolArray:
        """Which have under `min_size` samples, or with sampling weights Kish's n."""
        if self._is_large:
            shares = _label_sums(mixture, self.sketch.rows)[0]
            if float(shares.min()) * self.data.total_weight >= _AMPLE * self.min_size:
                return np.zeros(mixture.size, dtype=bool)
        totals, squares = self.data.sum(partial(_label_sums, mixture))
        least = self.min_size * (1 - 1e-9)
        if self.weight_type == "sampling":
            return totals**2 / np.maximum(squares, np.finfo(float).tiny) < least
        return totals < least / self.data.rows.weight_unit


def _in_order(mixture: Mixture, seed: int) -> Mixture:
    """Seeded components stay in the order of their steps."""
    return mixture.heaviest_first() if seed == NO_SEED else mixture


def _label_sums(mixture: Mixture, rows: Rows) -> FloatArray:
    """The weights, and their squares, summed over the rows of each component."""
    labels, size, weights = rows.labels(mixture), mixture.size, rows.weights
    powers = (None, None) if weights is None else (weights, weights**2)
    return np.array([np.bincount(labels, each, size)[:size] for each in powers], float)


def _rows_of(mixture: Mixture, wanted: BoolArray, rows: Rows) -> IntArray:
    """Each row's component if that is `wanted`, and otherwise -1."""
    labels = rows.labels(mixture)
    return np.where(np.append(wanted, False)[labels], labels, -1)
