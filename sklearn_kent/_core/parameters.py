"""The parameters of Kent components and of their mixtures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from sklearn_kent._core import kernels
from sklearn_kent._core.arrays import BoolArray, FloatArray, IntArray
from sklearn_kent._core.kernels.table import (
    AXES,
    BETA,
    COVARIANCE,
    KAPPA,
    LOG_SCALE,
    MEAN,
    N_COLUMNS,
    Constraints,
)

UNIFORM_DENSITY = 1 / (4 * np.pi)
LARGEST_KAPPA = 1e10  # moments lose kappa * 1e-16 of their relative precision
_LEAST_ROOM = 0.01  # the share that old components keep, however many are added
_TO_VARIANCES = np.array([[2, 0], [-0.5, 0.5]])  # from the means of the two statistics


@dataclass(frozen=True)
class Family:
    """Which Kent distributions a fit chooses from, and how."""

    axial: bool = False
    isotropic: bool = False
    max_kappa: float = 1e6
    approximate: bool = False
    # If positive, a component is round unless an oval gains more log-likelihood than
    # this, per unit of the whole data's weight. BIC's is log(n) / n.
    oval_cost: float = 0.0

    @property
    def n_parameters(self) -> int:
        """The number of free parameters of one component, at most."""
        return 3 if self.isotropic else 5

    def bic_cost(self, n_samples: float) -> float:
        """The mean log density that BIC asks of one more component and its weight."""
        return float((self.n_parameters + 1) * np.log(n_samples) / (2 * n_samples))

    def is_round(self, components: Components) -> BoolArray:
        """Whether each has beta fixed at 0, and so has no major axis."""
        return (components.beta == 0) & (self.isotropic or self.oval_cost > 0)

    def count_parameters(self, mixture: Mixture) -> int:
        """The number of free parameters of a mixture, its weights included."""
        n_round = int(self.is_round(mixture.components).sum())
        return 5 * mixture.size - 2 * n_round + len(mixture.weights) - 1

    @property
    def constraints(self) -> Constraints:
        """The family as kernels take it."""
        return Constraints(self.isotropic, self.max_kappa, self.oval_cost)

    def cost_of_ovals(self, beta: FloatArray) -> float:
        """What EM subtracts from the mean log density when it chooses the shapes."""
        return self.oval_cost and self.oval_cost * int(np.count_nonzero(beta))

    def is_capped(self, kappa: FloatArray) -> BoolArray:
        """Whether each concentration has reached `max_kappa`, up to rounding."""
        return kappa >= self.max_kappa * (1 - 1e-9)

    def confine(self, components: Components) -> Components:
        """The nearest members of the family."""
        scale = self.max_kappa / np.maximum(components.kappa, self.max_kappa)
        beta = components.beta * (0.0 if self.isotropic else scale)
        return Components.create(components.kappa * scale, beta, components.axes)


@dataclass(frozen=True)
class Components:
    """A batch of Kent distributions, as a table that kernels can take."""

    table: FloatArray

    @classmethod
    def create(
        cls, kappa: FloatArray, beta: FloatArray, axes: FloatArray
    ) -> Components:
        return cls(kernels.tabulate(kappa, beta, axes))

    @classmethod
    def empty(cls) -> Components:
        return cls(np.empty((0, N_COLUMNS)))

    @classmethod
    def join(cls, batches: Sequence[Components]) -> Components:
        return cls(np.concatenate([batch.table for batch in batches]))

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, index: IntArray | BoolArray | slice) -> Components:
        return Components(self.table[index])

    def replace(self, index: IntArray, other: Components) -> Components:
        """A copy in which the components at `index` are those of `other`."""
        table = self.table.copy()
        table[index] = other.table
        return Components(table)

    @property
    def kappa(self) -> FloatArray:
        return self.table[:, KAPPA]

    @property
    def beta(self) -> FloatArray:
        return self.table[:, BETA]

    @property
    def axes(self) -> FloatArray:
        """Rotations, (n, 3, 3), whose columns are major axis, minor axis and mean."""
        return self.table[:, AXES].reshape(-1, 3, 3)

    @property
    def means(self) -> FloatArray:
        return self.axes[:, :, 2]

    @property
    def log_scale(self) -> FloatArray:
        """``log c - kappa``, which is minus the log density at the mean."""
        return self.table[:, LOG_SCALE]

    @property
    def statistic_means(self) -> FloatArray:
        """The means, (n, 2), of ``u = 1 - x3`` and of ``u^2 + 2 x2^2``."""
        return self.table[:, MEAN]

    @property
    def statistic_covariances(self) -> FloatArray:
        """Their covariance matrices, (n, 2, 2)."""
        return self.table[:, COVARIANCE].reshape(-1, 2, 2)

    @property
    def deviations(self) -> FloatArray:
        """Roughly the spread in radians, (n, 2), along the major and minor axes."""
        variances = self.statistic_means @ _TO_VARIANCES
        return np.sqrt(np.maximum(variances, variances[:, 1:]))


@dataclass(frozen=True)
class Mixture:
    """Weighted Kent components; one weight more than components is the uniform's."""

    weights: FloatArray
    components: Components
    axial: bool

    @classmethod
    def of_noise(cls, axial: bool) -> Mixture:
        """The uniform component alone."""
        return cls(np.ones(1), Components.empty(), axial)

    @property
    def size(self) -> int:
        """The number of Kent components."""
        return len(self.components.table)

    @property
    def uniform(self) -> bool:
        return len(self.weights) > self.size

    @property
    def background(self) -> float:
        """The density that the uniform component adds everywhere."""
        return self.weights[-1] * UNIFORM_DENSITY if self.uniform else 0.0

    @property
    def expected_log_joint(self) -> float:
        """The mean log density of a sample together with its component and its sign.

        This is EM's lower bound on the mean log density of the mixture's own samples.
        """
        components = self.components
        u, v = components.statistic_means.T
        logs = components.beta * (2 * u - v) - components.kappa * u
        logs -= components.log_scale + self.axial * np.log(2)
        logs = np.append(logs, np.log(UNIFORM_DENSITY))[: len(self.weights)]
        return float(self.weights @ logs + xlogy(self.weights, self.weights).sum())

    def take(self, index: IntArray) -> Mixture:
        """The mixture of the Kent components at `index`, and the uniform one."""
        weights = np.concatenate([self.weights[index], self.weights[self.size :]])
        return Mixture(weights / weights.sum(), self.components[index], self.axial)

    def heaviest_first(self) -> Mixture:
        return self.take(np.argsort(-self.weights[: self.size].round(9), kind="stable"))

    def add(self, weights: FloatArray, components: Components) -> Mixture:
        """Append components with these weights, and scale the others to make room."""
        kept = self.weights * max(1 - weights.sum(), _LEAST_ROOM)
        weights = np.concatenate([kept[: self.size], weights, kept[self.size :]])
        components = Components.join([self.components, components])
        return Mixture(weights / weights.sum(), components, self.axial)
