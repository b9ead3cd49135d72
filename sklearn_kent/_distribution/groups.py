"""One fit for each group of rows, all made by one call of the M-step."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from sklearn.base import clone

from sklearn_kent._base.family_estimator import oval_cost
from sklearn_kent._core import kernels
from sklearn_kent._core.arrays import BoolArray, FloatArray, IntArray
from sklearn_kent._core.moments import LINEAR, Moments, principal_axes
from sklearn_kent._core.parameters import Components
from sklearn_kent._core.rows import Rows

if TYPE_CHECKING:
    from sklearn_kent._distribution.estimator import KentDistribution

# Axes leave no doubt about which end faces the mean if all are within 60 degrees of
# their principal axis, and the cosines of those angles average 0.9 or more.
_LEAST_COSINE, _LEAST_MEAN_COSINE = 0.5, 0.9
_MAX_ITERATIONS, _SETTLED = 500, 1e-14  # of EM on such axes


@dataclass(frozen=True)
class GroupedRows:
    """Rows, and the group of each, counted from 0."""

    rows: Rows
    codes: IntArray
    count: int

    @cached_property
    def moments(self) -> Moments:
        return Moments(self._sums(self.rows.weights))

    def signed_moments(self, signs: FloatArray) -> Moments:
        """The moments of axes, given the expected sign of each row."""
        weights = signs if self.rows.weights is None else signs * self.rows.weights
        sums = self.moments.sums.copy()
        sums[:, LINEAR] = self._sums(weights)[:, LINEAR]
        return Moments(sums)

    def project(self, vectors: FloatArray) -> FloatArray:
        """The dot product of each row with the vector of its group."""
        X = self.rows.unit_vectors()
        return np.einsum("ij,ij->i", X, vectors.take(self.codes, axis=0))

    @cached_property
    def sizes(self) -> FloatArray:
        """The number of samples that each group counts for."""
        with np.errstate(over="ignore"):
            return self.moments.weight * self.rows.weight_unit

    def rows_of(self, group: int | np.integer) -> Rows:
        order, bounds = self._sorted
        return self.rows[order[bounds[group] : bounds[group + 1]]]

    def count_rows(self, where: BoolArray | bool = True) -> IntArray:
        """The number of rows in each group that have any weight, and are `where`."""
        if self.rows.weights is not None:
            where = where & (self.rows.weights > 0)
        codes = self.codes if where is True else self.codes[where]
        return np.bincount(codes, minlength=self.count)

    def _sums(self, weights: FloatArray | None) -> FloatArray:
        X, normalize = self.rows.X, self.rows.normalize
        return kernels.sum_groups(X, weights, normalize, self.codes, self.count)

    @cached_property
    def _sorted(self) -> tuple[IntArray, IntArray]:
        order = np.argsort(self.codes, kind="stable")
        return order, np.searchsorted(self.codes[order], np.arange(self.count + 1))


def fit_each(estimator: KentDistribution, groups: GroupedRows) -> Components:
    """Fit every group. One with no weight gets the uniform distribution."""
    rows, empty = groups.rows, groups.moments.weight == 0
    if rows.weights is not None and empty.any():
        # Their rows borrow a weight, so that all groups can be fitted alike.
        lent = replace(rows, weights=rows.weights + empty[groups.codes])
        fits = fit_each(estimator, replace(groups, rows=lent))
        uniform = Components.create(np.zeros(1), np.zeros(1), np.eye(3)[None])
        return fits.replace(np.flatnonzero(empty), uniform)
    if estimator.axial:
        return _fit_axes(estimator, groups)
    return _fit(estimator, groups.moments, groups.sizes)


def _fit(
    estimator: KentDistribution,
    moments: Moments,
    sizes: FloatArray,
    start: Components | None = None,
) -> Components:
    """The M-step of separate samples. It has one price for all ovals, so scale them."""
    scale = 1 / moments.weight
    if estimator.isotropic == "auto":
        scale *= oval_cost(sizes.max()) / np.array([*map(oval_cost, sizes)])
    scaled = Moments(moments.sums * scale[:, None])
    return estimator._fit_moments(scaled, sizes.max(), start, total_weight=1.0)


def _fit_axes(estimator: KentDistribution, groups: GroupedRows) -> Components:
    """Run EM on all compact groups at once, and search the others one by one."""
    cosine = groups.project(principal_axes(groups.moments.scatter)[1][:, :, 0])
    moments, sizes = groups.signed_moments(np.sign(cosine)), groups.sizes
    compact = groups.count_rows(np.abs(cosine) < _LEAST_COSINE) == 0
    compact &= np.linalg.norm(moments.mean, axis=1) >= _LEAST_MEAN_COSINE

    exact = clone(estimator).set_params(method="mle")
    fits = _fit(exact, moments, sizes)
    for _ in range(_MAX_ITERATIONS):
        # The E-step: the expected sign of an axis is tanh(kappa x3).
        signs = np.tanh(groups.project(fits.kappa[:, None] * fits.means))
        previous, moments = moments, groups.signed_moments(signs)
        moved = np.abs(moments.mean - previous.mean).max(axis=1) > _SETTLED
        if not len(index := np.flatnonzero(compact & moved)):
            break
        climbed = _fit(exact, moments[index], sizes[index], fits[index])
        fits = fits.replace(index, climbed)
    fits = _fit(estimator, moments, sizes, fits)

    index = np.flatnonzero(~compact)
    searched = [estimator._fit_axes(groups.rows_of(i), sizes[i])[0] for i in index]
    return fits.replace(index, Components.join([Components.empty(), *searched]))
