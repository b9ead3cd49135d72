"""Stage 1, prepare: the weighted rows on which clusters are sought."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from sklearn_kent._base.data import Data
from sklearn_kent._clustering import settings
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._clustering.rounding import spread_rounded
from sklearn_kent._clustering.scale import Magnifier
from sklearn_kent._clustering.ties import capped_shares
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.parameters import Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._search.sketch import Sketch


@dataclass(frozen=True)
class SearchSample:
    """A sketch of the data, as it is and as the search sees it."""

    size: int  # the most rows that it may have
    original: Sketch
    heavy: IntArray  # the original rows whose weight was lowered
    step: float  # in radians, that the typical row was rounded to
    magnifier: Magnifier
    true_size: Evidence  # on the sketch with its rounding undone, and no row heavy

    @classmethod
    def of(cls, data: Data, size: int, axial: bool, weight_type: str) -> SearchSample:
        original = data.sketch(size, axial=axial)
        magnifier = Magnifier.of(original)
        counts = _counts(original, size, data, weight_type)
        spread, sources, step = spread_rounded(original, counts, magnifier.factor)
        shares = capped_shares(magnifier.sketch(spread), 1 / data.total_weight)
        # Rows with uneven weights count for Kish's effective number.
        n_samples = min(shares.sum() ** 2 / (shares @ shares), size)
        if weight_type == "frequency":
            n_samples = min(n_samples, data.total_weight)
        heavy = np.unique(sources[shares < spread.shares])
        sketch = replace(spread, weights=shares) if len(heavy) else spread
        evidence = Evidence(sketch, n_samples)
        return cls(size, original, heavy, step, magnifier, evidence)

    @cached_property
    def magnified(self) -> Evidence:
        sketch = self.magnifier.sketch(self.true_size.sketch)
        return replace(self.true_size, sketch=sketch)

    def is_too_small(self, mixture: Mixture) -> bool:
        """Whether most rows are noise or in small components, and those are many.

        Then the noise probably hides more clusters like them.
        """
        weights = mixture.weights[:-1]
        small = weights * self.size < settings.SMALL_ROWS
        return bool(small.sum() >= settings.MANY_SMALL and weights[~small].sum() < 0.5)


def _counts(sketch: Sketch, size: int, data: Data, weight_type: str) -> FloatArray:
    """The readings that each row stands for, scaled down on large data."""
    shares, n_readings = sketch.shares, data.total_weight
    if weight_type == "sampling":  # then weights do not count readings
        parts = data.sum(partial(_sketch_unweighted, size, sketch.axial))
        readings = Sketch.merge(parts, size)
        nearest = sketch.nearest(readings.X, 1)[1][:, 0]
        shares = np.bincount(nearest, readings.shares, len(sketch)).astype(float)
        n_readings = data.weight_sums.n_positive
    return shares * min(n_readings, size)


def _sketch_unweighted(size: int, axial: bool, rows: Rows) -> list[Sketch]:
    present = None if rows.weights is None else np.sign(rows.weights)
    unweighted = replace(rows, weights=present)
    return [Sketch.of(unweighted, size, axial=axial)]
