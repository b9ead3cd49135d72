"""How well rows support a mixture: Laplace's approximation to its evidence.

BIC charges every parameter alike. But a search of the whole sphere finds a few rows
close together, or in line, far more easily than many, so here a component pays for
how finely the rows pin it down.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaln, gammaln

from sklearn_kent._clustering import settings
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.parameters import Mixture
from sklearn_kent._search.sketch import Sketch


@dataclass(frozen=True)
class Evidence:
    """Judges mixtures on a sketch that counts for `n_samples`.

    A row with more weight than others is still only one reading.
    """

    sketch: Sketch
    n_samples: float

    def __call__(self, mixture: Mixture) -> float:
        """The log probability of the rows, over all mixtures like this one."""
        return self.log_likelihood(mixture) - self.cost(mixture)

    @cached_property
    def variances(self) -> FloatArray:
        """The variance that each row adds to a count of samples."""
        squares = self.sketch.shares**2
        return self.n_samples * squares / squares.sum()

    @cached_property
    def _is_even(self) -> bool:
        return not np.ptp(self.sketch.weights)

    def log_likelihood(self, mixture: Mixture) -> float:
        return self.n_samples * self.sketch.rows.expect(mixture).log_likelihood

    def cost(self, mixture: Mixture) -> float:
        """The log of the prior's volume over the posterior's.

        Beforehand, means are uniform on the sphere, and weights on their simplex.
        """
        components, inflation = mixture.components, self.inflation(mixture)
        counts = np.maximum(self.n_samples * mixture.weights[:-1] / inflation, 1)
        length, width = components.deviations.T
        means = np.log1p(2 * counts / (length * width * (1 + mixture.axial)))
        kappas = np.log(settings.LOG_KAPPA_RANGE * np.sqrt(counts / (2 * np.pi)))
        kappas -= _likeness(np.log(components.kappa + 1), counts)
        ovals = (components.beta > 0) * (
            np.log1p(counts * settings.ELONGATION**2)
            + (np.log(length / width) / settings.ELONGATION) ** 2 / 2
        )
        weights = np.log(self.n_samples / np.sqrt(2 * np.pi * counts))
        each = means + kappas + ovals + weights
        noise = -np.log(max(mixture.weights[-1], 1 / max(self.n_samples, 1))) / 2
        # Once for the density on the simplex, and once for the orders of components.
        orders = 2 * gammaln(mixture.size + 1)
        # The share of ovals has Jeffreys' prior, so shapes too tend to be alike.
        n_ovals = np.count_nonzero(components.beta)
        shapes = np.log(np.pi) - betaln(n_ovals + 0.5, mixture.size - n_ovals + 0.5)
        shapes += settings.LONE_OVAL_ODDS * (n_ovals == mixture.size == 1)
        return float(each @ inflation + noise + shapes - orders)

    def inflation(self, mixture: Mixture) -> FloatArray:
        """How many samples a reading counts for, within each Kent component."""
        if self._is_even:
            return np.ones(mixture.size)
        claims = self.sketch.posterior(mixture)[1][:-1] + 1e-100
        return claims @ self.variances / (claims @ self.sketch.shares * self.n_samples)


def _likeness(log_kappas: FloatArray, counts: FloatArray) -> FloatArray:
    """The log of each concentration's prior, given the others, over the flat one.

    The sets of one survey tend to be alike, and a chance spike is like none.
    """
    size = len(counts)
    if size < 2:
        return np.zeros(size)
    variances = settings.LIKE_KAPPAS**2 + 1 / counts + 1 / counts[:, None]
    squares = (log_kappas - log_kappas[:, None]) ** 2
    densities = np.exp(-squares / (2 * variances)) / np.sqrt(2 * np.pi * variances)
    alike = (densities.sum(axis=1) - densities.diagonal()) / (size - 1)
    share = settings.LIKE_SHARE
    prior = 1 - share + share * alike * settings.LOG_KAPPA_RANGE
    return np.log(prior) * (size - 1) / size  # the first has no others to be like
