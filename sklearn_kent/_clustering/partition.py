"""A mixture whose components are sorted into clusters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sklearn_kent._base.model import NOISE
from sklearn_kent._clustering.peaks import scatter_matrices
from sklearn_kent._core.arrays import BoolArray, FloatArray, IntArray
from sklearn_kent._core.moments import principal_axes
from sklearn_kent._core.parameters import Components, Mixture
from sklearn_kent._core.rows import Rows

NO_WEIGHT = 1e-12  # for a component that explains no row, but must exist


@dataclass(frozen=True)
class Partition:
    """A mixture with a uniform component, and the cluster of each of its others."""

    mixture: Mixture
    labels: IntArray  # (n_components,): 0, 1, ... with none skipped, or NOISE

    @classmethod
    def of(cls, mixture: Mixture, labels: IntArray) -> Partition:
        """Number the clusters afresh, in the order of these labels."""
        used = np.bincount(labels - NOISE, minlength=1) > 0
        used[0] = True  # so that noise stays noise
        return cls(mixture, used.cumsum()[labels - NOISE] - 1 + NOISE)

    @property
    def n_clusters(self) -> int:
        return int(self.labels.max(initial=NOISE)) + 1

    @property
    def members(self) -> BoolArray:
        """Whether each cluster holds each component, (n_clusters, n_components)."""
        return self.labels == np.arange(self.n_clusters)[:, None]

    @property
    def weights(self) -> FloatArray:
        """The share of each cluster."""
        return self.members @ self.mixture.weights[:-1]

    @property
    def centers(self) -> FloatArray:
        """The mean direction of each cluster, or for axes its principal axis."""
        mixture, components = self.mixture, self.mixture.components
        weights = self.members * (mixture.weights[:-1] + NO_WEIGHT)
        if not mixture.axial:
            resultant = 1 - components.statistic_means[:, 0]
            means = (weights * np.maximum(resultant, 1e-9)) @ components.means
            # Opposite components may cancel, and then the heaviest stands for them.
            lost = np.linalg.norm(means, axis=1) < 1e-12 * weights.sum(axis=1)
            for label in np.flatnonzero(lost):
                means[label] = components.means[weights[label].argmax()]
            return means / np.linalg.norm(means, axis=1, keepdims=True)
        scatter = np.tensordot(weights, scatter_matrices(components), 1)
        centers = principal_axes(scatter)[1][:, :, 0]
        return np.where(centers[:, 2:] < 0, -centers, centers)

    def predict(self, rows: Rows) -> IntArray:
        """The likeliest cluster of each row, or NOISE."""
        groups = np.append(self.labels, NOISE) - NOISE
        return rows.labels(self.mixture, groups) + NOISE

    def add(
        self, weights: FloatArray, components: Components, labels: IntArray
    ) -> Partition:
        """With further components, in the clusters that `labels` names."""
        mixture = self.mixture.add(weights, components)
        return Partition(mixture, np.append(self.labels, labels))

    def join(self, first: int, second: int) -> Partition:
        """With the clusters of two components made one."""
        labels = self.labels
        moved = labels == labels[first]
        return Partition.of(self.mixture, np.where(moved, labels[second], labels))

    def ranked(self, sizes: FloatArray, kept: BoolArray) -> Partition:
        """Number the `kept` clusters from the largest down, and make the rest noise."""
        ranks = np.lexsort((-sizes, ~kept)).argsort()
        labels = np.append(np.where(kept, ranks, NOISE), NOISE)
        return Partition(self.mixture, labels[self.labels])

    def in_order(self) -> Partition:
        """With the components in the order of their clusters, and noise last."""
        mixture, labels = self.mixture, self.labels
        order = np.lexsort((-mixture.weights[:-1], labels, labels == NOISE))
        return Partition(mixture.take(order), labels[order])

    def as_noise(self, components: BoolArray) -> Partition:
        return Partition.of(self.mixture, np.where(components, NOISE, self.labels))
