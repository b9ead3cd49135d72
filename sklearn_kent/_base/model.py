"""A fitted model in one form for all estimators, which tables and plots read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sklearn_kent._checks.data import as_generator
from sklearn_kent._checks.limits import SAMPLES, check_n_samples
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.parameters import Family, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._core.sampling import sample_mixture

NOISE = -1  # the label of rows and components that belong to no cluster


@dataclass(frozen=True)
class FittedModel:
    """A fitted density, and the groups that it sorts directions into.

    An estimator returns it from ``__kent_model__``, made of fitted attributes only.
    The groups are the Kent components, unless `clusters` joins them.
    """

    mixture: Mixture
    family: Family
    clusters: IntArray | None = None  # of each of mixture.weights: 0, 1, ... or NOISE
    weight_type: str = "frequency"  # what the weights of the fit meant
    estimator: Any = None  # the one that returned it, which knows its columns

    @property
    def n_parameters(self) -> int:
        """The number of free parameters of the density."""
        return self.family.count_parameters(self.mixture)

    @property
    def component_labels(self) -> IntArray:
        """The label of each component, with that of the uniform one last."""
        if self.clusters is None:
            return np.arange(len(self.mixture.weights))
        return self.clusters

    @property
    def n_groups(self) -> int:
        """The number of groups, which are labelled from 0. Noise is not one."""
        if self.clusters is None:
            return self.mixture.size
        return int(self.clusters.max()) + 1

    @property
    def noise_label(self) -> int:
        return self.mixture.size if self.clusters is None else NOISE

    @property
    def group_weights(self) -> FloatArray:
        """The share of each column of `probabilities`."""
        return self._by_group(self.mixture.weights)

    def check_rows(self, X: ArrayLike) -> Rows:
        """Validate directions, as the estimator's methods do."""
        return self.estimator._check_rows(X, reset=False)

    def log_density(self, rows: Rows) -> FloatArray:
        return rows.log_density(self.mixture)

    def probabilities(self, rows: Rows) -> FloatArray:
        """A column for each group, and a last one for noise.

        Clusters always have that column; components have it if one is uniform.
        """
        return self._by_group(rows.responsibilities(self.mixture))

    def labels(self, rows: Rows) -> IntArray:
        """The most probable group of each row, or `noise_label`."""
        if self.clusters is None:
            return rows.labels(self.mixture)
        groups = np.where(self.clusters == NOISE, self.n_groups, self.clusters)
        labels = rows.labels(self.mixture, groups)
        labels[labels == self.n_groups] = NOISE
        return labels

    def log_certainty(self, rows: Rows) -> FloatArray:
        """The log probability of the likeliest component of each row."""
        return rows.log_certainty(self.mixture)

    def sample(self, n_samples: Any, random_state: Any) -> tuple[FloatArray, IntArray]:
        """Random directions, in order of their components, and their labels."""
        count = SAMPLES.check(check_n_samples(n_samples), "n_samples")
        X, components = sample_mixture(self.mixture, count, as_generator(random_state))
        return X, self.component_labels[components]

    def _by_group(self, values: FloatArray) -> FloatArray:
        if self.clusters is None:
            return values
        return values @ np.eye(self.n_groups + 1)[self.clusters]
