"""The peaks of a mixture's density, and the saddles between them.

Here a Kent density is written ``exp(-(x - mean)' P (x - mean) / 2)``, which on the
sphere is exact for ``P = kappa I - 2 beta (major major' - minor minor')``.
"""

from typing import NamedTuple

import numpy as np

from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.parameters import Components, Mixture
from sklearn_kent._core.rows import Rows

_N_NEIGHBORS = 12  # of each component; paths to others would lead through these
# Where a leg of a path is sampled: most densely at its ends, since one component may
# be a thousand times narrower than the other.
_STEPS = 1 / (1 + np.exp(-np.sinh(np.linspace(-2.7, 2.7, 65))))
_BLENDS = np.column_stack([1 - _STEPS, _STEPS])
_TINY = 1e-9


class Saddles(NamedTuple):
    """The lowest point of the best path between the means of each two components."""

    log_density: FloatArray  # (n_components, n_components); the diagonal at the means
    position: FloatArray  # (n_components, n_components, 3)


def find_saddles(mixture: Mixture, wanted: BoolArray) -> Saddles:
    """Follow two paths between neighbours: straight, and by where they overlap most.

    The second keeps to a bent ridge. Between distant components the density is not
    followed, and the lesser of their own two terms stands in for it. Pairs that the
    symmetric matrix `wanted` leaves out get -inf.
    """
    components, size = mixture.components, mixture.size
    first, second = np.nonzero(np.triu(wanted, 1))
    start, end = components.means[first], components.means[second]
    if mixture.axial:
        end = end * np.where(_dot(start, end) < 0, -1, 1)[:, None]
    precision = _precision(components)
    near, far = precision[first], precision[second]
    pull = near @ start[:, :, None] + far @ end[:, :, None]
    overlap = np.linalg.solve(near + far, pull)[:, :, 0]
    # Opposite means have no one arc between them, so lean towards a major axis.
    lean = _TINY * components.axes[first, :, 0]
    position, middle = _unit(overlap + lean), _unit(start + end + lean)

    tops = log_heights(mixture)
    lowest = np.minimum(
        tops[first] - _squared_distance(position - start, near) / 2,
        tops[second] - _squared_distance(position - end, far) / 2,
    )
    lows, positions = np.full((size, size), -np.inf), np.zeros((size, size, 3))
    lows[first, second] = lows[second, first] = lowest
    least = np.sort(lows)[:, -min(_N_NEIGHBORS, size)]
    close = lowest >= np.minimum(least[first], least[second])
    if close.any():
        ends, turns = np.stack([start, end], 1), np.stack([middle, position], 1)
        long = (ends @ position[:, :, None]).min(axis=(1, 2)) < 0  # for a chord
        turns[long, 1] = middle[long]
        lowest[close], position[close] = _best_path(mixture, ends[close], turns[close])
    at_means = Rows(components.means.copy()).log_density(mixture)
    lowest = np.minimum(lowest, np.minimum(at_means[first], at_means[second]))
    lows[first, second] = lows[second, first] = lowest
    positions[first, second] = positions[second, first] = position
    np.fill_diagonal(lows, at_means)
    return Saddles(lows, positions)


def cosines_between(first: FloatArray, second: FloatArray, axial: bool) -> FloatArray:
    """The cosine between each row of `first` and each of `second`."""
    cosines = first @ second.T
    return np.clip(np.abs(cosines) if axial else cosines, -1, 1)


def log_heights(mixture: Mixture) -> FloatArray:
    """The log of each component's own term of the density, at its mean."""
    weights = np.maximum(mixture.weights[: mixture.size], np.finfo(float).tiny)
    return np.log(weights / (1 + mixture.axial)) - mixture.components.log_scale


def log_terms(mixture: Mixture) -> FloatArray:
    """The log of each component's term of the density (row) at each mean (column)."""
    log_density, claims = Rows(mixture.components.means.copy()).posterior(mixture)
    return log_density + np.log(claims[:-1] + 1e-300)


def scatter_matrices(components: Components) -> FloatArray:
    """The mean outer product of x under each component, (n_components, 3, 3)."""
    across = components.deviations**2
    values = np.column_stack([across, 1 - across.sum(axis=1)])
    return _matrices(components.axes, values)


def _best_path(
    mixture: Mixture, ends: FloatArray, turns: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The highest of the low points of the paths between `ends` by each of `turns`.

    Both are (n, 2, 3). A leg is a chord, whose points the kernel puts on the sphere.
    """
    legs = np.stack(np.broadcast_arrays(ends[:, None], turns[:, :, None]), axis=3)
    points = (_BLENDS @ legs).reshape(len(ends), 2, -1, 3)
    logs = Rows(points.reshape(-1, 3), normalize=True).log_density(mixture)
    logs = logs.reshape(points.shape[:3])
    pair, path = np.arange(len(logs)), logs.min(axis=2).argmax(axis=1)
    step = logs[pair, path].argmin(axis=1)
    return logs[pair, path, step], _unit(points[pair, path, step])


def _precision(components: Components) -> FloatArray:
    kappa, beta, axes = components.kappa, components.beta, components.axes
    # Adding 1 keeps it invertible for a component that is flat along its major axis.
    values = 1 + np.column_stack([kappa - 2 * beta, kappa + 2 * beta, kappa])
    return _matrices(axes, values)


def _matrices(axes: FloatArray, values: FloatArray) -> FloatArray:
    return (axes * values[:, None]) @ axes.transpose(0, 2, 1)


def _squared_distance(offset: FloatArray, precision: FloatArray) -> FloatArray:
    return _dot(offset, (precision @ offset[:, :, None])[:, :, 0])


def _dot(left: FloatArray, right: FloatArray) -> FloatArray:
    return (left * right).sum(axis=-1)


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
