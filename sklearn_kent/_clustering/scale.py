"""Magnifying a small patch of the sphere, so that its size cannot matter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from typing import Any

import numpy as np

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.partition import NO_WEIGHT, NOISE, Partition
from sklearn_kent._clustering.peaks import cosines_between
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.frames import frames_about, frames_from
from sklearn_kent._core.moments import principal_axes
from sklearn_kent._core.parameters import LARGEST_KAPPA, Components, Mixture
from sklearn_kent._core.rows import Expectation, Rows, RowSource
from sklearn_kent._search.sketch import Sketch

_PART_ROWS = 2**16
_ROUNDING_ERROR = 1e-9  # radians: rows that lie closer than this are one direction


@dataclass(frozen=True)
class Magnifier:
    """Multiplies the distance of each direction from a centre by `factor`."""

    center: FloatArray
    factor: float
    axial: bool

    @classmethod
    def of(cls, sketch: Sketch) -> Magnifier:
        """Bring the furthest row to `EXTENT` from the centre, if it lies nearer."""
        cosines = cosines_between(sketch.X, sketch.X[:1], sketch.axial)
        if cosines.min() < np.cos(np.radians(2 * settings.EXTENT)):
            return cls(sketch.X[0], 1.0, sketch.axial)
        center = principal_axes(sketch.X.T @ sketch.X)[1][:, 0]
        center = center * np.copysign(1, sketch.X[0] @ center)
        extent = _polar(sketch.X, center, sketch.axial)[0].max()
        factor = np.radians(settings.EXTENT) / extent if extent > _ROUNDING_ERROR else 1
        return cls(center, max(factor, 1.0), sketch.axial)

    def __call__(self, X: FloatArray) -> FloatArray:
        if self.factor == 1:
            return X
        angles, bearings = _polar(X, self.center, self.axial)
        angles = np.minimum(self.factor * angles, np.pi / (1 + self.axial))[:, None]
        magnified = np.cos(angles) * self.center + np.sin(angles) * bearings
        return magnified / np.linalg.norm(magnified, axis=1, keepdims=True)

    def sketch(self, sketch: Sketch) -> Sketch:
        return sketch if self.factor == 1 else replace(sketch, X=self(sketch.X))

    def restore(self, partition: Partition) -> Partition:
        """The same clusters at their true size."""
        if self.factor == 1:
            return partition
        mixture, area = partition.mixture, self.factor**2
        large = mixture.components
        means = replace(self, factor=1 / self.factor)(large.means)
        # kappa -+ 2 beta is about 1 / variance, along the major and the minor axis.
        along, across = np.minimum(area / large.deviations**2, LARGEST_KAPPA).T
        # Noise shrinks too, to a component with its density at the centre of the data.
        kappa = np.append((along + across) / 2, min((area - 1) / 2, LARGEST_KAPPA))
        beta = np.append((across - along) / 4 * (large.beta > 0), 0)
        axes = frames_from(means, large.axes[:, :, 0])
        axes = np.concatenate([axes, frames_about(self.center[None])])
        components = Components.create(kappa, beta, axes)
        weights = np.append(mixture.weights, NO_WEIGHT)
        labels = np.append(partition.labels, NOISE)
        return Partition(Mixture(weights, components, self.axial), labels)


@dataclass(frozen=True)
class MagnifiedData:
    """All rows, magnified a few at a time as a pass reaches them."""

    data: RowSource
    magnifier: Magnifier

    def __len__(self) -> int:
        return len(self.data)

    @property
    def total_weight(self) -> float:
        return self.data.total_weight

    def sum(self, function: Callable[[Rows], Any]) -> Any:
        return self.data.sum(partial(_on_magnified, self.magnifier, function))

    def expect(self, mixture: Mixture) -> Expectation:
        return self.sum(partial(Rows.expect, mixture=mixture))


def _on_magnified(
    magnifier: Magnifier, function: Callable[[Rows], Any], rows: Rows
) -> Any:
    if magnifier.factor == 1 or not len(rows):
        return function(rows)
    parts = (
        Rows(magnifier(part.unit_vectors()), part.weights)
        for part in rows.parts(_PART_ROWS)
    )
    return reduce(add, map(function, parts))


def _polar(
    X: FloatArray, center: FloatArray, axial: bool
) -> tuple[FloatArray, FloatArray]:
    """The angle of each row from `center`, and the unit vector that points its way."""
    if axial:
        X = X * np.copysign(1, X @ center)[:, None]
    cosines = X @ center
    across = X - cosines[:, None] * center
    sines = np.linalg.norm(across, axis=1)
    return np.arctan2(sines, cosines), across / (sines[:, None] + 1e-300)
