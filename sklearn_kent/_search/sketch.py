"""A bounded stand-in for the data, on which searches run.

A sketch holds the distinct rows in a fixed order, each with its total weight. So it
is the same however the rows are ordered, whether they are repeated or weighted,
and, for axes, whichever way they point.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sklearn_kent._core import kernels
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.moments import features
from sklearn_kent._core.parameters import Mixture
from sklearn_kent._core.rows import Rows

# Rows are sorted by their projection on a direction that no grid of angles favours.
_SORT_DIRECTION = np.sqrt([2.0, 3.0, 5.0]) / np.sqrt(10)
_SAME_PROJECTION = 4e-15  # the rounding error between 4 and 364 degrees as vectors
SORT_ROWS = 2**19  # sorted at a time, which keeps time linear and memory bounded
_CACHED_ROWS = 2**14  # projected at a time
# Sorting all rows would take longer than fitting them. So they are first hashed into
# buckets by the digits of their projection, and only some buckets are sorted.
_N_BUCKETS, _HASH_SCALE, _SORTED_BUCKETS = 2**19, 2.0**34, 2**15
_LEAF_ROWS = 32
_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Sketch:
    """Distinct unit vectors with positive weights."""

    X: FloatArray
    weights: FloatArray
    axial: bool

    @classmethod
    def of(cls, rows: Rows, size: int, *, axial: bool) -> Sketch:
        """Sketch rows, resampling them if more than `size` are distinct."""
        parts: Iterable[Rows] = rows.parts(SORT_ROWS)
        if len(rows) > max(2 * size, _SORTED_BUCKETS):
            parts = _sample_buckets(rows.parts(SORT_ROWS), size, axial)
        sketches = [cls._distinct(part, axial) for part in parts]
        if len(sketches) == 1:
            return sketches[0]._reduced(size)
        return cls.merge(sketches, size)

    @classmethod
    def quick(cls, rows: Rows, size: int) -> Sketch:
        """A quicker sketch of directions, which samples before it sorts.

        It depends on the order of the rows, so it suits checks but not fits.
        """
        if len(rows) > size:
            weights = np.ones(len(rows)) if rows.weights is None else rows.weights
            drawn, weights = _resample(weights, size)
            rows = Rows(rows.X[drawn], weights, rows.normalize)
        return cls._distinct(rows, axial=False)

    @classmethod
    def merge(cls, sketches: Sequence[Sketch], size: int) -> Sketch:
        """Sketch all the rows that `sketches` stand for."""
        X = np.concatenate([sketch.X for sketch in sketches])
        weights = np.concatenate([sketch.weights for sketch in sketches])
        return cls._distinct(Rows(X, weights), sketches[0].axial)._reduced(size)

    def _reduced(self, size: int) -> Sketch:
        if not len(self):
            return self
        drawn, weights = _resample(self.weights, size)
        # With neighbours side by side, kernels can skip most components in each block.
        order = kernels.tree_order(self.X[drawn], _LEAF_ROWS)
        return Sketch(self.X[drawn[order]], weights[order], self.axial)

    def __len__(self) -> int:
        return len(self.X)

    @cached_property
    def shares(self) -> FloatArray:
        """The weights, scaled to sum to one."""
        return self.weights / self.weights.sum()

    @cached_property
    def median_share(self) -> float:
        return float(np.sort(self.shares)[len(self) // 2])

    @cached_property
    def rows(self) -> Rows:
        return Rows(self.X, self.shares)

    @cached_property
    def features(self) -> FloatArray:
        """The features of the rows, (9, n_rows)."""
        return features(self.X)

    @cached_property
    def spacing(self) -> FloatArray:
        """The distance from each row to the nearest other one."""
        return kernels.spacing(self.X, self.axial) if len(self) > 1 else np.zeros(1)

    def posterior(self, mixture: Mixture) -> tuple[FloatArray, FloatArray]:
        """`Rows.posterior`, read-only. The last is kept, as most are needed twice."""
        known = vars(self).get("_posterior")
        if known is None or known[0] is not mixture:
            known = vars(self)["_posterior"] = mixture, self.rows.posterior(mixture)
            for array in known[1]:
                array.flags.writeable = False
        return known[1]

    def nearest(self, points: FloatArray, count: int) -> tuple[FloatArray, IntArray]:
        """Distances and indices, (n_points, count), of the rows nearest each point."""
        distance, index = self._tree.query(points, count)
        return distance.reshape(-1, count), index.reshape(-1, count) % len(self)

    @cached_property
    def _tree(self) -> KDTree:
        X = np.concatenate([self.X, -self.X]) if self.axial else self.X
        return KDTree(X, balanced_tree=False)

    @classmethod
    def _distinct(cls, rows: Rows, axial: bool) -> Sketch:
        """Join equal rows, and put them in the order of their projections."""
        X, weights = rows.unit_vectors(), rows.weights
        if weights is None:
            weights = np.ones(len(X))
        elif not weights.all():
            X, weights = X[weights > 0], weights[weights > 0]
        projection = _project(X)
        key = np.abs(projection) if axial else projection
        order = key.argsort()
        starts = np.flatnonzero(np.diff(key[order], prepend=-2) > _SAME_PROJECTION)
        kept = order[starts]
        sign = np.where(axial & (projection[kept] < 0), -1.0, 1.0)
        totals = np.add.reduceat(weights[order], starts)
        return cls(X.take(kept, axis=0) * sign[:, None], totals, axial)


def _project(X: FloatArray) -> FloatArray:
    # Not a matrix product, whose rounding may depend on where a row stands.
    a, b, c = _SORT_DIRECTION
    return a * X[:, 0] + b * X[:, 1] + c * X[:, 2]


def _sample_buckets(parts: list[Rows], size: int, axial: bool) -> Iterator[Rows]:
    """The rows of some buckets, well over `size` of them, weighted to stand for all."""

    def buckets(part: Rows) -> IntArray:
        keys = [_project(rows.unit_vectors()) for rows in part.parts(_CACHED_ROWS)]
        digits = [(np.abs(key) if axial else key) * _HASH_SCALE for key in keys]
        return np.concatenate(digits, dtype=np.intp, casting="unsafe") & _N_BUCKETS - 1

    totals = np.zeros(_N_BUCKETS)
    for part in parts:
        totals += np.bincount(buckets(part), part.weights, _N_BUCKETS)
    filled = np.flatnonzero(totals > 0)
    # Once most are filled each holds several rows, and fewer keep the memory small.
    least = _SORTED_BUCKETS if 2 * len(filled) < _N_BUCKETS else 0
    drawn, weights = _resample(totals[filled], max(2 * size, least))
    factors = np.zeros(_N_BUCKETS)
    factors[filled[drawn]] = weights / totals[filled[drawn]]
    wanted = factors > 0
    for part in parts:
        index = buckets(part)
        kept = np.flatnonzero(wanted.take(index))
        weights = factors[index[kept]]
        if part.weights is not None:
            weights *= part.weights[kept]
        yield Rows(part.X.take(kept, axis=0), weights, part.normalize)


def _resample(weights: FloatArray, size: int) -> tuple[IntArray, FloatArray]:
    """Draw at most `size` rows by their weights; return new weights too.

    The draws are one from each of `size` strata of equal weight. A row too heavy for
    a stratum is kept as it is, and leaves the others to the lighter rows.
    """
    if len(weights) <= size:
        return np.arange(len(weights)), weights
    heavy = np.empty(0, dtype=np.intp)
    if weights.max() * size > weights.sum():
        order = np.argsort(-weights, kind="stable")
        remaining = np.cumsum(weights[order[::-1]])[::-1][:size]
        fits = weights[order[:size]] * np.arange(size, 0, -1) <= remaining
        heavy = order[: fits.argmax()]
    result = weights.copy()
    result[heavy] = 0
    cumulative = np.cumsum(result)
    index = np.arange(size - len(heavy))
    stratum = cumulative[-1] / len(index)
    # Vary the offset in each stratum, so that periodic data are not sampled in phase.
    positions = (index + (0.5 + index * _GOLDEN_RATIO) % 1) * stratum
    counts = np.bincount(np.searchsorted(cumulative, positions), minlength=len(weights))
    result = counts * stratum
    result[heavy] = weights[heavy]
    drawn = np.flatnonzero(result > 0)
    return drawn, result[drawn]
