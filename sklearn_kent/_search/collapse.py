"""Telling a cluster from a component that has collapsed on ties or rounding.

The likelihood of a mixture has no upper bound: a component gains without limit by
shrinking on to a repeated row, or on to a line of the grid that angles were rounded
to. Such a component is narrower than the gaps between its own rows, which a real
cluster is not.
"""

from functools import cached_property
from typing import Any

import numpy as np

from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._search import settings
from sklearn_kent._search.sketch import Sketch


class CollapseTest:
    """Judges components by sums, over their rows, of a few traits."""

    def __init__(self, sketch: Sketch, family: Family):
        self._sketch, self._family = sketch, family
        self.grid_step = latitude_step(sketch.X)
        self._typical_share = max(sketch.median_share, 1e-100)

    @cached_property
    def _traits(self) -> FloatArray:
        shares, spacing = self._sketch.shares, self._sketch.spacing
        return np.column_stack(
            [shares, shares**2, shares * spacing, np.ones(len(shares))]
        )

    def __call__(self, components: Components, responsibilities: Any) -> BoolArray:
        """Which have collapsed, given their rows as a dense or a sparse matrix."""
        share, squared_shares, spacing, n_distinct = (responsibilities @ self._traits).T
        many = n_distinct >= settings.MANY_DISTINCT
        on_ties = (n_distinct < settings.MIN_DISTINCT) | (
            (share**2 < settings.MIN_EFFECTIVE * squared_shares) & ~many
        )
        width = 1 / np.sqrt(components.kappa + 2 * components.beta + 1)
        allowance = 1 - settings.FEW_ROWS / np.maximum(
            share / self._typical_share, settings.FEW_ROWS
        )
        too_thin = (width < settings.MIN_WIDTH * self.grid_step) | (
            width * share < settings.MIN_WIDTH * allowance * spacing
        )
        large = many & (share >= settings.LARGE_SHARE)
        return on_ties | too_thin | (self._family.is_capped(components.kappa) & ~large)

    def in_mixture(self, mixture: Mixture) -> BoolArray:
        """Which Kent components of a mixture have collapsed."""
        responsibilities = self._sketch.posterior(mixture)[1]
        return self(mixture.components, responsibilities[: mixture.size])


def latitude_step(X: FloatArray) -> float:
    """The step that latitudes, dips or inclinations were rounded to, or 0.

    Near the poles of a grid, neighbours are far closer than its rings are, so
    their spacing alone would let a component settle on a ring.
    """
    finest, coarsest = np.radians(settings.GRID_STEPS)
    latitude = np.arctan2(X[:, 2], np.hypot(X[:, 0], X[:, 1]))
    gaps = np.diff(np.sort(latitude))
    gaps = np.sort(gaps[gaps > finest])
    if len(gaps) < 5:
        return 0.0
    step = float(gaps[len(gaps) // 2])
    regular = np.mean(np.abs(gaps - step) < 0.01 * step) > 0.5
    return step if regular and step <= coarsest else 0.0
