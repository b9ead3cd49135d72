"""The fitted density of the bonds between one pair of secondary structures."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sklearn_kent._core.arrays import FloatArray
from sklearn_kent.protein._scoring.chance import log_chance_density
from sklearn_kent.protein._scoring.lengths import (
    log_length_density,
    log_outlier_density,
)
from sklearn_kent.protein._scoring.linearity import (
    UNIFORM_COSINE,
    log_linearity_density,
)
from sklearn_kent.protein._scoring.observations import Observations

_LOG_UNIFORM = -np.log(4 * np.pi)


@dataclass(frozen=True)
class BondDensity:
    """The density p(δ) p(x | δ) p(cos θ | δ), as `HydrogenBondModel` describes it."""

    normals: FloatArray  # of length, from `fit_lengths`
    mixtures: list[Any]  # of direction, one for each shell
    shell_lengths: FloatArray  # the median of each shell
    linearity: FloatArray | None  # of θ, from `fit_linearity`
    n_bonds: int

    def log_density(self, bonds: Observations) -> FloatArray:
        """Return the log density of length and direction."""
        of_direction = np.full(len(bonds), -np.inf)
        shells = np.eye(len(self.mixtures))
        for mixture, is_own in zip(self.mixtures, shells, strict=True):
            shares = np.interp(bonds.lengths, self.shell_lengths, is_own)
            if (near := shares > 0).any():
                scores = mixture.score_samples(bonds.directions[near])
                part = np.log(shares[near]) + scores
                of_direction[near] = np.logaddexp(of_direction[near], part)
        usual = log_length_density(bonds.lengths, self.normals) + of_direction
        outlying = log_outlier_density(bonds.lengths) + _LOG_UNIFORM
        total = np.logaddexp(np.log(self.n_bonds) + usual, outlying)
        return total - np.log1p(self.n_bonds)

    def log_odds(self, bonds: Observations, log_density: FloatArray) -> FloatArray:
        """Return the log odds against chance, given the result of `log_density`."""
        of_theta = np.log(UNIFORM_COSINE)
        if bonds.thetas is not None and self.linearity is not None:
            of_theta = log_linearity_density(
                bonds.lengths, bonds.thetas, self.linearity
            )
        return log_density + of_theta - log_chance_density(bonds.lengths)
