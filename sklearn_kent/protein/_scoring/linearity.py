"""The density of cos θ, where θ is the angle N-H-O, given a bond's length.

The limit on N···O ties the two together: a long bond has to be bent. That leaves no
simple shape, so this is a kernel estimate, tabulated by length and angle.
"""

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d, map_coordinates

from sklearn_kent._core.arrays import FloatArray

# Each step is also the kernel's width, where held-out bonds were likeliest.
LENGTH_STEP = 0.05  # Å
ANGLE_STEP = 3.0  # degrees
_MAX_LENGTH = 4.5  # Å; N···O is under 3.5 and N-H is 1

_LENGTH_EDGES = np.arange(round(_MAX_LENGTH / LENGTH_STEP) + 1) * LENGTH_STEP
_ANGLE_EDGES = np.arange(round(180 / ANGLE_STEP) + 1) * ANGLE_STEP
_COSINE_WIDTHS = -np.diff(np.cos(np.radians(_ANGLE_EDGES)))

UNIFORM_COSINE = 0.5  # the density of cos θ if N-H points anywhere


def fit_linearity(
    lengths: FloatArray, angles: FloatArray, prior: FloatArray | float
) -> FloatArray:
    """Tabulate the density. At each length, that of `prior` counts as one more bond."""
    counts, _, _ = np.histogram2d(
        lengths.clip(max=_MAX_LENGTH), angles, [_LENGTH_EDGES, _ANGLE_EDGES]
    )
    # Cells narrow towards 180°, so their widths are smoothed just as their counts are.
    table = gaussian_filter(counts, 1) / gaussian_filter1d(_COSINE_WIDTHS, 1) + prior
    return table / (table @ _COSINE_WIDTHS)[:, np.newaxis]


def log_linearity_density(
    lengths: FloatArray, angles: FloatArray, table: FloatArray
) -> FloatArray:
    """Interpolate what `fit_linearity` returned, between the centres of its cells."""
    cells = [lengths.clip(max=_MAX_LENGTH) / LENGTH_STEP, angles / ANGLE_STEP]
    return np.log(
        map_coordinates(table, np.array(cells) - 0.5, order=1, mode="nearest")
    )
