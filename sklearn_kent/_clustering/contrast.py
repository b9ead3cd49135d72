"""Telling a cluster from the broader group that it stands on."""

from typing import NamedTuple

import numpy as np

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.peaks import log_terms
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.parameters import UNIFORM_DENSITY, Mixture


class _Relations(NamedTuple):
    """How each group (row) relates to each other group (column)."""

    stands: BoolArray  # its peak lies within the other, and is much taller
    towers: BoolArray  # it stands on the other, and is far taller still
    centered: BoolArray  # it stands at the centre of the other, which is its tail
    weights: FloatArray  # (n_groups,)
    heights: FloatArray  # (n_groups,), the density of each at its own peak


class Contrast:
    """Compares the heights and breadths of groups of the components of one mixture."""

    def __init__(self, mixture: Mixture):
        self._weights = mixture.weights[:-1]
        self._lengths = mixture.components.deviations[:, 0]
        self._terms = np.exp(log_terms(mixture))
        self._offsets = _offsets(mixture)

    def backgrounds(self, members: BoolArray) -> BoolArray:
        """Which groups are noise: faint, or a few strays, and under tall clusters."""
        stands, towers, centered, weights, heights = self._relations(members)
        carried = weights @ stands
        strays = carried > settings.CONTRAST * weights
        faint = (heights < settings.FAINT * UNIFORM_DENSITY) & towers.any(axis=0)
        # A peak of only a few rows must not turn the broad set beneath it into noise.
        faint &= carried > settings.MINOR * weights
        lengths = members @ (self._weights * self._lengths) / weights
        tails = centered.any(axis=0) & (lengths < np.radians(settings.EXTENT))
        return (strays | faint) & ~tails

    def parts(self, pair: BoolArray) -> bool:
        """Whether one of two groups stands on the other, as a cluster of its own.

        One with a minor share of the weight is a detail, unless it towers.
        """
        stands, towers, centered, weights, _ = self._relations(pair)
        weighty = weights[:, None] > settings.MINOR * weights
        return bool((stands & ~centered & (weighty | towers)).any())

    def _relations(self, members: BoolArray) -> _Relations:
        weights = members @ self._weights + 1e-300
        densities = members * (members @ self._terms) + 1e-300
        heights, offsets = (
            densities.max(axis=1),
            self._offsets[densities.argmax(axis=1)],
        )
        taller = heights[:, None] / heights
        # The arm of a cluster is low only because it is light, and not for its breadth.
        lighter = np.minimum(weights / weights[:, None], 1)
        within = (offsets < settings.REACH) @ members.T.astype(float) > 0
        stands = within & (taller * lighter**2 > settings.CONTRAST)
        heaviest = (members * self._weights).argmax(axis=1)
        centered = stands & (offsets[:, heaviest] < settings.CENTERED)
        towers = stands & (taller > settings.CONTRAST**2)
        return _Relations(stands, towers, centered, weights, heights)


def _offsets(mixture: Mixture) -> FloatArray:
    """From each component (column) to each mean (row), in its standard deviations."""
    components = mixture.components
    local = components.means @ components.axes
    heights = np.abs(local[:, :, 2:]) if mixture.axial else local[:, :, 2:]
    plane = local[:, :, :2] * np.sqrt(2 / np.maximum(1 + heights, 1e-300))
    offsets = np.linalg.norm(plane / components.deviations[:, None], axis=2)
    return np.where(heights[:, :, 0] > -1 + 1e-9, offsets, np.inf).T
