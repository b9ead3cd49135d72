"""Contours of a mixture's density, as curves on the sphere.

A single grid cannot resolve both a broad component and one a thousandth as wide. So
each component has a grid of its own shape and size. That grid is used for the part of
a contour where this component is denser than any other.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._checks.extras import import_extra
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.parameters import UNIFORM_DENSITY, Mixture
from sklearn_kent._core.regions import meridian
from sklearn_kent._core.rows import Rows
from sklearn_kent.inference._levels import enclosing_levels
from sklearn_kent.plot._curves import clip, normalize

_N_RAYS = 181  # a vertex every two degrees round a contour
# The grid has two sets of rings, which are spaced differently. With this many in each,
# a contour is placed to within 1% of its radius.
_N_RINGS = 70
_FLAT = 1e-9  # log densities closer than this are not told apart
# A contour whose density is under a tenth above that of the noise is smoothed, by a
# blur of this width.
_NEAR_NOISE, _ROUNDING = 0.1, np.radians(6)
_VOXEL = _ROUNDING / 2.5  # fine enough to leave no ripples
_CUBE = np.arange(-1 - 3 * _ROUNDING, 1 + 3 * _ROUNDING, _VOXEL)  # edge of the blur


def trace_contours(
    mixture: Mixture, probabilities: Sequence[float]
) -> list[list[FloatArray]]:
    """For each probability, the curves that enclose that much of the mixture."""
    contours: list[list[FloatArray]] = [[] for _ in probabilities]
    weights = mixture.weights[: mixture.size]
    shaped = np.flatnonzero((weights > 0) & (mixture.components.kappa > _FLAT))
    if not shaped.size:
        return contours

    # Uniform density lifts every level alike and flattens the tails, where
    # interpolation would then fail. Take it off, and contour the rest.
    share = weights[shaped].sum()
    rest = Mixture(weights[shaped] / share, mixture.components[shaped], mixture.axial)
    floor = np.delete(mixture.weights, shaped).sum() * UNIFORM_DENSITY
    levels = {}
    densities = np.exp(enclosing_levels(mixture, np.asarray(probabilities)))
    for position, density in enumerate(densities):
        if density > floor * (1 + _FLAT):
            levels[position] = _Level(rest, (density - floor) / share, floor / share)
        else:
            warn(
                f"No contour encloses probability {probabilities[position]:g}: the "
                f"components hold {share:.3g}, and beyond them the density is flat. "
                "Ask for a lower probability, or for contours='components'.",
                UserWarning,
            )
    if not levels:
        return contours

    lowest = min(level.log_density for level in levels.values())
    for index in range(rest.size):
        grid = _grid(rest, index, lowest)
        log_density = _log_density(rest, grid)
        for position, level in levels.items():
            curves = list(_zero_curves(grid, level.margin(grid, log_density)))
            contours[position] += _own_pieces(rest, index, curves)
    return contours


class _Level:
    """One level of the density of the components, above a floor of noise.

    Just above the noise, a contour runs far out in the components' tails, and has a
    spike wherever two tails meet. The density is all but flat there, so the region
    can be rounded off and hold the same probability: it is blurred, and cut at half
    height. What rises clear of the noise is added back, or a narrow peak would be lost.
    """

    def __init__(self, components: Mixture, density: float, floor: float) -> None:
        self.log_density = float(np.log(density))
        self.floor = floor
        self.blurred = None
        if components.size > 1 and density < _NEAR_NOISE * floor:
            cube = np.stack(np.meshgrid(_CUBE, _CUBE, _CUBE, indexing="ij"), axis=-1)
            inside = _log_density(components, normalize(cube)) > self.log_density
            self.blurred = gaussian_filter(inside.astype(float), _ROUNDING / _VOXEL)

    def margin(self, points: FloatArray, log_density: FloatArray) -> FloatArray:
        """A smooth function that is positive inside the contour."""
        if self.blurred is None:
            return log_density - self.log_density
        voxels = np.moveaxis((points - _CUBE[0]) / _VOXEL, -1, 0)
        blurred = map_coordinates(self.blurred, voxels, order=2, prefilter=False)
        with np.errstate(divide="ignore"):
            height = np.logaddexp(np.log(blurred), log_density - np.log(self.floor))
        return height - np.log(0.5 + np.exp(self.log_density) / self.floor)


def _log_density(mixture: Mixture, points: FloatArray) -> FloatArray:
    return Rows(points.reshape(-1, 3)).log_density(mixture).reshape(points.shape[:-1])


def _grid(mixture: Mixture, index: int, lowest: float) -> FloatArray:
    """A polar grid whose rings are contours of a component, down to below `lowest`."""
    components = mixture.components
    kappa, beta = components.kappa[index], components.beta[index]

    def depth(drop: FloatArray | float, turn: FloatArray) -> FloatArray:
        """1 - cos(colatitude) where the log density has fallen by `drop`."""
        u, _ = meridian(drop / kappa, beta / kappa * np.cos(2 * turn))
        return np.minimum(u, 2)

    # Crowd the rays towards the major axis, or a thin oval gets blunt ends.
    typical_drop = min(kappa, 2.0)
    major, minor = np.sqrt(depth(typical_drop, np.array([0, np.pi / 2])))
    even = np.linspace(-np.pi, np.pi, _N_RAYS)
    turn = np.arctan2(minor * np.sin(even), major * np.cos(even))
    if mixture.size > 1:  # a neighbour may lie to any side
        turn = np.sort([*turn, *(even[1:] + even[:-1]) / 2])

    # The grid reaches so far that any contour beyond it, even after smoothing, belongs
    # to another component.
    peak = _log_density(mixture, components.means[index])
    to_lowest = max(peak - lowest, 0) + np.log(2 * mixture.size) + typical_drop
    rounding = 2 * _ROUNDING * np.sqrt(kappa / 2 + beta) * (mixture.size > 1)
    deepest = min((np.sqrt(to_lowest) + rounding) ** 2, 2 * kappa)
    drops = np.union1d(
        np.geomspace(1e-3 * typical_drop, deepest, _N_RINGS),
        deepest * np.linspace(0, 1, _N_RINGS)[1:-1] ** 2,
    )
    u = np.vstack([np.zeros(len(turn)), depth(drops[:, np.newaxis], turn)])
    radius = np.sqrt(u * (2 - u))
    local = np.stack([radius * np.cos(turn), radius * np.sin(turn), 1 - u], axis=-1)
    return local @ components.axes[index].T


def _zero_curves(grid: FloatArray, values: FloatArray) -> Iterator[FloatArray]:
    contourpy = import_extra("contourpy", extra="plot")
    generator = contourpy.contour_generator(z=values, line_type="Separate")
    for line in generator.lines(0):
        coordinates = [
            map_coordinates(grid[..., axis], line.T[::-1], order=1, mode="nearest")
            for axis in range(3)
        ]
        yield normalize(np.column_stack(coordinates))


def _own_pieces(
    mixture: Mixture, index: int, curves: list[FloatArray]
) -> list[FloatArray]:
    """The pieces of `curves` along which component `index` is the densest."""
    pieces = curves
    if curves and mixture.size > 1:
        shares = (
            Rows(np.vstack(curves)).responsibilities(mixture) + np.finfo(float).tiny
        )
        rival = np.delete(shares, index, axis=1).max(axis=1)
        ends = np.cumsum([len(curve) for curve in curves])
        leads = np.split(np.log(shares[:, index] / rival), ends[:-1])
        pieces = [piece for cut in map(clip, curves, leads) for piece in cut]
    if mixture.axial:
        # The grid is fine only at one end of the axis; mirror that end.
        mean = mixture.components.means[index]
        pieces = [half for piece in pieces for half in clip(piece, piece @ mean)]
        pieces += [-piece for piece in pieces]
    return pieces
