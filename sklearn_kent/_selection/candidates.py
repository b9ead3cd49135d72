"""Fitting and judging the candidates of a selection, in few passes over the data."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import clone

from sklearn_kent._base import criteria
from sklearn_kent._base.data import Data
from sklearn_kent._base.model import FittedModel
from sklearn_kent._core import em
from sklearn_kent._core.arrays import BoolArray, IntArray
from sklearn_kent._core.parameters import Family, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._mixture.estimator import KentMixture
from sklearn_kent._mixture.initial_values import parameters_for_start
from sklearn_kent._search.collapse import CollapseTest
from sklearn_kent._search.rare import with_more_rows
from sklearn_kent._search.settings import SELECTION_ROWS
from sklearn_kent._search.sketch import Sketch
from sklearn_kent._selection.sizes import group_totals, too_small

NO_SEED = -1
_MAX_CYCLES = 10_000  # of accelerated EM, whatever max_iter is
_AMPLE = 10  # a component this many times the least size needs no exact count


@dataclass(frozen=True)
class Candidate:
    """A mixture, judged on all rows."""

    model: FittedModel
    estimator: KentMixture | None  # whose fit gave the model; None until finished
    log_likelihood: float
    criterion: float
    refused: BoolArray  # the components that have collapsed or are too small
    seed: int
    last_gain: float | None = None  # of the criterion, in a round of EM on all rows

    @property
    def sound(self) -> bool:
        return not self.refused.any()

    @property
    def size(self) -> int:
        return self.model.mixture.size


@dataclass(frozen=True)
class CandidateFitter:
    """Fits clones of `estimator` from the starts that a search proposes.

    Parameters
    ----------
    estimator
        The selector's, with valid parameters. It is left unchanged.
    data
        The rows, already `weighted_as` `weight_type`.
    criterion
        One of `criteria.NAMES`, or the user's function.
    min_size
        The fewest samples that a component must be the likeliest for.
    """

    estimator: KentMixture
    data: Data
    criterion: str | Callable[..., float]
    weight_type: str = "frequency"
    min_size: float = 5

    @cached_property
    def family(self) -> Family:
        return self.estimator._family_for(self.data.total_weight)

    @cached_property
    def sketch(self) -> Sketch:
        return self.data.sketch(SELECTION_ROWS, axial=self.family.axial)

    @property
    def penalty(self) -> float:
        """The mean log density that a component must gain on the sketch.

        A search uses this only to decide when to take several steps at once, so
        BIC's stands in where the criterion has none of its own.
        """
        name = self.criterion if isinstance(self.criterion, str) else "bic"
        n_samples = min(self.data.total_weight, len(self.sketch))
        n_parameters = self.family.n_parameters + 1
        return n_parameters * criteria.parameter_penalty(name, n_samples)

    def screen(self, mixture: Mixture, seed: int = NO_SEED) -> Candidate:
        """Judge a start, with no more work than it takes to compare it with others."""
        if self._may_defer and len(self.data) > SELECTION_ROWS:
            return self._advance(mixture, seed, n_cycles=1)
        if self._may_defer and seed != NO_SEED:  # only a step's best seed needs a fit
            return replace(self._advance(mixture, seed), last_gain=0.0)
        return self._finish(mixture, seed)

    def finish(self, candidate: Candidate) -> Candidate:
        """Run EM to its end, unless that has been done."""
        if candidate.estimator is not None:
            return candidate
        return self._finish(candidate.model.mixture, candidate.seed)

    def advance(self, candidate: Candidate, n_cycles: int) -> Candidate:
        """Take an unfinished candidate a few cycles of EM further."""
        moved = self._advance(candidate.model.mixture, candidate.seed, n_cycles)
        return replace(moved, last_gain=candidate.criterion - moved.criterion)

    def estimator_of(self, candidate: Candidate) -> KentMixture:
        """The fitted clone. That of an unfinished candidate runs no iteration."""
        if candidate.estimator is not None:
            return candidate.estimator
        fitted = self._fit_clone(candidate.model.mixture, max_iter=0)
        fitted.max_iter = self.estimator.max_iter  # so that its next fit finishes it
        cost = self.family.cost_of_ovals(fitted.betas_)
        fitted.lower_bound_ = candidate.log_likelihood / self.data.total_weight - cost
        return fitted

    def without_refused(self, candidate: Candidate) -> Candidate:
        """Drop the refused components, unless all are refused or they are seeded."""
        while (
            candidate.seed == NO_SEED and 0 < candidate.refused.sum() < candidate.size
        ):
            kept = np.flatnonzero(~candidate.refused)
            candidate = self.screen(candidate.model.mixture.take(kept))
        return candidate

    def _finish(self, start: Mixture, seed: int) -> Candidate:
        if self._accelerates:
            start = self._converge(start).mixture
        fitted = self._fit_clone(_in_order(start, seed))
        model = fitted.__kent_model__()
        return self._judge(model, fitted, self.data.mean(model.log_density), seed)

    def _advance(
        self, start: Mixture, seed: int, n_cycles: int = _MAX_CYCLES
    ) -> Candidate:
        fit = self._converge(start, n_cycles)
        model = FittedModel(_in_order(fit.mixture, seed), self.family)
        return self._judge(model, None, fit.log_likelihood, seed)

    def _converge(self, start: Mixture, n_cycles: int = _MAX_CYCLES) -> em.Fit:
        """Improve a start by accelerated EM, whose cycles are three iterations long."""
        # The sketch of few rows holds them all, and is always in memory.
        rows = self.data if len(self.data) > SELECTION_ROWS else self.sketch.rows
        n_cycles = min(n_cycles, 1 + int(self.estimator.max_iter) // 3)
        tol = self.estimator.tol
        return em.converge(rows, start, self.family, tol=tol, max_cycles=n_cycles)

    def _fit_clone(self, start: Mixture, **parameters: Any) -> KentMixture:
        estimator, (X, weights) = clone(self.estimator), self.data.arrays
        # Not by set_params: the constructor of a subclass need not take these.
        vars(estimator).update(parameters_for_start(start), **parameters)
        estimator._selection_data = X, weights, self.data
        with config_context(skip_parameter_validation=True):
            estimator.fit(X, **({} if weights is None else {"sample_weight": weights}))
        del estimator._selection_data
        return estimator

    @property
    def _may_defer(self) -> bool:
        """Whether a candidate can be judged before its fit.

        Not with a subclass or a callable criterion, whose results cannot be foreseen.
        """
        plain = type(self.estimator) is KentMixture and isinstance(self.criterion, str)
        return plain and self._accelerates

    @property
    def _accelerates(self) -> bool:
        return self.estimator.max_iter > 0 and not self.family.approximate

    @cached_property
    def _collapsed(self) -> CollapseTest:
        return CollapseTest(self.sketch, self.family)

    def _judge(
        self, model: FittedModel, fitted: KentMixture | None, score: float, seed: int
    ) -> Candidate:
        if isinstance(self.criterion, str):
            value = criteria.evaluate(self.criterion, model, self.data, score)
        else:
            X, weights = self.data.arrays
            value = float(self.criterion(fitted, X, sample_weight=weights))
        if math.isnan(value):
            raise ValueError(
                f"criterion returned NaN for {model.mixture.size} components. It must "
                "return a number; use inf to rule a mixture out."
            )
        total, refused = score * self.data.total_weight, self._refused(model.mixture)
        return Candidate(model, fitted, total, value, refused, seed)

    def _refused(self, mixture: Mixture) -> BoolArray:
        if not mixture.size:
            return np.zeros(0, dtype=bool)
        collapsed = self._collapsed.in_mixture(mixture)
        if collapsed.any() and len(self.data) > SELECTION_ROWS:
            # A rare cluster has too few rows in the sketch to be judged there.
            region = partial(_rows_of, mixture, collapsed)
            closer = with_more_rows(self.data, self.sketch, region)
            collapsed &= CollapseTest(closer, self.family).in_mixture(mixture)
        return collapsed | self._too_small(mixture)

    def _too_small(self, mixture: Mixture) -> BoolArray:
        data = self.data
        model = FittedModel(mixture, self.family, weight_type=self.weight_type)
        if len(data) > SELECTION_ROWS:
            least = float(group_totals(model, Data(self.sketch.rows)).min())
            if least * data.total_weight >= _AMPLE * self.min_size:
                return np.zeros(mixture.size, dtype=bool)
        return too_small(model, data, self.min_size)


def _in_order(mixture: Mixture, seed: int) -> Mixture:
    """Seeded components stay in the order of their steps."""
    return mixture.heaviest_first() if seed == NO_SEED else mixture


def _rows_of(mixture: Mixture, wanted: BoolArray, rows: Rows) -> IntArray:
    """Each row's component if that is `wanted`, and otherwise -1."""
    labels = rows.labels(mixture)
    return np.where(np.append(wanted, False)[labels], labels, -1)
