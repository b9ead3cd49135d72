"""What a fit needs of its data: sums over the rows, a sketch, and their weight."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.parameters import Mixture
from sklearn_kent._core.rows import Expectation, Rows
from sklearn_kent._search.sketch import Sketch

_Result = TypeVar("_Result")

WEIGHT_TYPES = ("frequency", "sampling")
_SMALL_WEIGHTS = 0.25  # a mean weight below this is a share, not a count


class WeightSums(NamedTuple):
    """Sums over the weights of `Rows`, before `weight_unit` scales them."""

    n_positive: int
    total: float
    squares: float

    @classmethod
    def of(cls, weights: FloatArray) -> WeightSums:
        squares = np.einsum("i,i->", weights, weights)
        return cls(int(np.count_nonzero(weights)), float(weights.sum()), float(squares))


@dataclass
class Data:
    """Weighted directions in memory. Its subclass `Chunks` holds them in Dask."""

    rows: Rows
    in_memory = True

    def __len__(self) -> int:
        return len(self.rows)

    def sum(self, function: Callable[[Rows], _Result]) -> _Result:
        """Add up a function of each part, in one pass. It may have to be pickled."""
        return function(self.rows)

    def sketch(self, size: int, *, axial: bool) -> Sketch:
        """At most `size` weighted rows that stand for all, in one pass."""
        return Sketch.of(self.rows, size, axial=axial)

    def expect(self, mixture: Mixture) -> Expectation:
        """The E-step, in one pass."""
        return self.sum(partial(Rows.expect, mixture=mixture))

    def mean(self, function: Callable[[Rows], FloatArray]) -> float:
        """The weighted mean of a function that has a value for each row."""
        return self.sum(partial(_weighted_sum, function)) / self.weight_sums.total

    @cached_property
    def arrays(self) -> tuple[Any, Any]:
        """`X` and `sample_weight`, for a user's function."""
        weights = self.rows.weights
        return self.rows.X, None if weights is None else weights * self.rows.weight_unit

    @cached_property
    def weight_sums(self) -> WeightSums:
        if self.rows.weights is None:
            return WeightSums(len(self), len(self), len(self))
        return WeightSums.of(self.rows.weights)

    @property
    def total_weight(self) -> float:
        """The number of samples that the rows count for."""
        return self.weight_sums.total * self.rows.weight_unit

    def weighted_as(self, weight_type: str) -> Data:
        """The same rows, with sampling weights scaled to Kish's effective number."""
        if weight_type == "frequency":
            remedy = ', or set weight_type="sampling"'
            self.warn_of_shares("too few components will be chosen", remedy)
            return self
        unit = self.weight_sums.total / self.weight_sums.squares
        return replace(self, rows=replace(self.rows, weight_unit=unit))

    def warn_of_shares(self, effect: str, other_remedy: str = "") -> None:
        """Warn if frequency weights are so small that they are probably shares."""
        n_rows = self.weight_sums.n_positive
        if self.total_weight < _SMALL_WEIGHTS * n_rows:
            warn(
                f"sample_weight sums to {self.total_weight:.3g} over {n_rows} rows. "
                f"Weights count as repeats, and on so few samples {effect}. Rescale "
                f"sample_weight to sum to the number of observations{other_remedy}.",
                UserWarning,
            )


def _weighted_sum(function: Callable[[Rows], FloatArray], rows: Rows) -> float:
    values = function(rows)
    return float(np.sum(values if rows.weights is None else values * rows.weights))
