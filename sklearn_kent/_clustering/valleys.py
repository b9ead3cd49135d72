"""Measuring the valleys between groups of components, and judging them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._clustering.flat import FlatRival
from sklearn_kent._clustering.partition import NOISE
from sklearn_kent._clustering.peaks import (
    cosines_between,
    find_saddles,
    scatter_matrices,
)
from sklearn_kent._core.arrays import BoolArray, FloatArray, IntArray
from sklearn_kent._core.parameters import Mixture

# The radii of the discs in which rows are counted, as shares of the way from the
# saddle to the nearer peak: the largest that do not overlap, and a sharper one.
_RADII = np.array([0.5, 0.3])


class Valley(NamedTuple):
    """What lies between two groups. Pairs give the one with the lower peak first."""

    groups: BoolArray  # (2, n_components), their members
    peaks: IntArray  # (2,), the components at their peaks
    sides: IntArray  # (2,), the components between which the saddle lies
    ratio: float  # the density at the saddle over that at the lower peak


class Valleys:
    """The valleys of one mixture, however its components are grouped."""

    def __init__(self, mixture: Mixture, evidence: Evidence, flat: FlatRival):
        self._mixture, self._evidence, self._flat = mixture, evidence, flat
        self._claims = evidence.sketch.posterior(mixture)[1]
        self._scatter = scatter_matrices(mixture.components)
        n_samples = min(evidence.n_samples, settings.TRUSTED_SAMPLES)
        self._counts = n_samples * mixture.weights[:-1] / evidence.inflation(mixture)
        means, lengths = mixture.components.means, mixture.components.deviations[:, 0]
        angles = np.arccos(cosines_between(means, means, mixture.axial))
        self._near = angles < settings.APART * (lengths + lengths[:, None])
        self._lows, self._saddles = find_saddles(mixture, self._near)

    def between(self, labels: IntArray) -> Iterator[Valley]:
        """The valley between each two neighbouring groups, shallowest first."""
        same, heights = labels[:, None] == labels, self._lows.diagonal()
        peak = np.where(same, heights, -np.inf).argmax(axis=1)
        rank = np.argsort(np.argsort(heights[peak], kind="stable"))[peak]
        wanted = self._near & (rank[:, None] < rank) & (labels != NOISE)
        first, second = np.nonzero(wanted & (labels != NOISE)[:, None])
        depths = heights[peak[first]] - self._lows[first, second]
        # A component on a slope has no valley either way, and joins the way uphill.
        order = np.lexsort((-self._lows[first, second], depths.round(2)))
        pairs = peak[first[order]] * len(peak) + peak[second[order]]
        for index in order[np.sort(np.unique(pairs, return_index=True)[1])]:
            sides = np.array([first[index], second[index]])
            yield Valley(same[sides], peak[sides], sides, float(np.exp(-depths[index])))

    def is_real(self, valley: Valley) -> bool:
        """Whether a valley is deeper than chance, and in the rows as in the model.

        By chance the log of its ratio varies as one over the root of the rows in the
        lighter group, less the two that fix its mean. Chance reaches further, the
        more places such a group could have been in.
        """
        counts = np.maximum(valley.groups @ self._counts, 3)
        n_places = max(counts.sum() / counts.min(), 3)
        chance = np.sqrt(np.log(n_places) / (counts.min() - 2))
        if valley.ratio > np.exp(-settings.STRENGTH * chance):
            return False
        # On a long, low neck, the saddle may lie too near a peak to count many rows.
        necks, errors = valley.sides[valley.sides != valley.peaks], -np.inf
        for low in (self._saddle(valley), *self._mixture.components.means[necks]):
            errors = max(errors, self._standard_errors(valley, low))
            if errors > settings.SIGNIFICANT:
                return True
        # Ovals laid end to end leave valleys that a girdle lacks, and so do components
        # that tile a plateau. The longer the ovals, the more the rows must show.
        least = settings.SIGNIFICANT * (
            1 - (settings.RIDGE / self._elongation(valley)) ** 2
        )
        if valley.ratio > settings.SHALLOW:
            least = max(least, 1.0)
        return errors > least and not self._flat.is_plateau(
            valley.groups[0] | valley.groups[1]
        )

    def _elongation(self, valley: Valley) -> float:
        """The length of the longer side towards the saddle, over the width of both.

        A side is a whole group, or the component of it that is next to the saddle.
        """
        components, weights = self._mixture.components, self._mixture.weights[:-1]
        alone = np.arange(len(weights)) == valley.sides[:, None]
        shares = np.array([valley.groups, alone]) * (weights + 1e-300)
        scatter = np.tensordot(shares / shares.sum(2, keepdims=True), self._scatter, 1)
        normals = np.cross(components.means[valley.sides], self._saddle(valley))
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
        across = np.einsum("si,ksij,sj->ks", normals, scatter, normals)
        flatten = np.eye(3) - normals[:, :, None] * normals[:, None]
        along = np.linalg.eigvalsh(flatten @ scatter @ flatten)[:, :, 1]
        return float(np.sqrt((along.max(axis=1) / across.max(axis=1)).max()))

    def _standard_errors(self, valley: Valley, low: FloatArray) -> float:
        """By how many standard errors each peak holds more rows than a `low` point.

        Rows of other groups do not count, but noise does, as it may fill a gap.
        """
        evidence, sketch = self._evidence, self._evidence.sketch
        peaks = self._mixture.components.means[valley.peaks]
        way = np.arccos(cosines_between(peaks, low[None], sketch.axial).max())
        cosines = cosines_between(np.vstack([low, peaks]), sketch.X, sketch.axial)
        inside = (cosines > np.cos(way * _RADII)[:, None, None]).astype(float)
        own = self._claims[np.append(valley.groups.any(axis=0), True)].sum(axis=0)
        counts = evidence.n_samples * (inside @ (own * sketch.shares)) + 1e-300
        variances = inside @ (own * evidence.variances) + 1e-300
        # The root of a count has a variance of 1/4, times what uneven weights add.
        roots = np.sqrt(counts)
        added = (variances[:, :1] + variances[:, 1:]) / (counts[:, :1] + counts[:, 1:])
        errors = (roots[:, 1:] - roots[:, :1]) / np.sqrt(added / 2)
        return float(errors.min(axis=1).max())

    def _saddle(self, valley: Valley) -> FloatArray:
        return self._saddles[valley.sides[0], valley.sides[1]]
