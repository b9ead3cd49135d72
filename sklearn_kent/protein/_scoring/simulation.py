"""New bonds from fitted ones, by a smoothed bootstrap that keeps their margins.

The density that scores bonds is too coarse for this. Its last shell holds long bonds
and far longer contacts alike, and the rare pairs share the pooled one.
"""

import numpy as np
from scipy.stats import rankdata

from sklearn_kent._core.arrays import FloatArray
from sklearn_kent.protein._scoring.linearity import ANGLE_STEP, LENGTH_STEP
from sklearn_kent.protein._scoring.observations import Observations, to_vectors

MIN_BONDS = 10  # with fewer, the bonds of all pairs are a better guide to new ones

_KERNEL_WIDTHS = {"delta": LENGTH_STEP} | dict.fromkeys(
    ["psi", "chi", "theta"], ANGLE_STEP
)


def measurements(bonds: Observations) -> FloatArray:
    """Return the columns δ, ψ, χ and, if the bonds have it, θ."""
    columns = [bonds.lengths, to_vectors().inverse_transform(bonds.directions)]
    return np.column_stack(columns + ([] if bonds.thetas is None else [bonds.thetas]))


def simulate(
    fitted: FloatArray, count: int, rng: np.random.Generator
) -> dict[str, FloatArray]:
    """Draw bonds like those that `measurements` returned."""
    # Every bond takes part, so that ranks are meaningful even if `count` is 1.
    rows = np.resize(rng.permutation(len(fitted)), max(count, len(fitted)))
    kept = rng.choice(len(rows), count, replace=False)
    levels = np.linspace(0, 1, len(fitted))
    drawn = {}
    for (name, width), real in zip(_KERNEL_WIDTHS.items(), fitted.T, strict=False):
        # Noise alone would widen the peaks and leave the range, so only its ranks stay.
        ranks = rankdata(rng.normal(real[rows], width))[kept]
        shares = (ranks - rng.random(count)) / len(rows)
        drawn[name] = np.interp(shares, levels, np.sort(real))
    return drawn
