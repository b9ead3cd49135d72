"""Neighbourhoods of the data at every scale: the places where a component may go."""

from functools import cached_property

import numpy as np

from sklearn_kent._core import frames, kernels, mle
from sklearn_kent._core.arrays import BoolArray, FloatArray, IntArray
from sklearn_kent._core.moments import LINEAR, Moments
from sklearn_kent._core.parameters import Family
from sklearn_kent._search import settings
from sklearn_kent._search.sketch import Sketch


class Membership:
    """Which rows lie in which cells of some balanced trees, as a matrix of 0 and 1.

    Each of `orders`, (n_trees, n_rows), lists the rows of one tree from leaf to leaf.
    Cells are numbered by level from the leaves up, then by tree.
    """

    def __init__(self, orders: IntArray):
        self._orders, (n_trees, n_rows) = orders, orders.shape
        self._depth = max(n_rows // settings.SMALLEST_NEIGHBORHOOD, 1).bit_length() - 1
        sizes = np.full(n_trees, n_rows)
        for _ in range(self._depth):
            sizes = (sizes[:, None] + [0, 1]).ravel() // 2
        self._starts = sizes.cumsum() - sizes

    @cached_property
    def layers(self) -> list[IntArray]:
        """The cells of each level of each tree. The root is too broad to be of use."""
        counts = 2 ** np.arange(self._depth, -1, -1)[: self._depth or 1]
        counts = counts.repeat(len(self._orders))
        return np.split(np.arange(counts.sum()), counts.cumsum()[:-1])

    def __matmul__(self, values: FloatArray) -> FloatArray:
        """Sum `values`, (n_rows, ...), over each cell."""
        return self.sum_in_order(values.take(self._orders.ravel(), axis=0))

    def sum_in_order(self, values: FloatArray) -> FloatArray:
        """The same, given one set of values for each tree, in its order."""
        levels = [np.add.reduceat(values, self._starts)]
        for _ in range(self._depth - 1):
            levels.append(levels[-1][::2] + levels[-1][1::2])
        return np.concatenate(levels)


class Neighborhoods:
    """The cells of a few randomly turned k-d trees, each with a component fitted."""

    def __init__(self, sketch: Sketch, family: Family, rng: np.random.Generator):
        poles = rng.normal(size=(settings.N_TREES, 3))
        poles /= np.linalg.norm(poles, axis=1, keepdims=True)
        orders, features = [], []
        for axes in frames.frames_about(poles):
            X = sketch.X @ axes
            signs = np.where(sketch.axial & (X[:, 2] < 0), -1.0, 1.0)
            X *= signs[:, None]
            orders.append(kernels.tree_order(X, settings.SMALLEST_NEIGHBORHOOD))
            weighted = sketch.features * sketch.shares
            weighted[LINEAR] *= signs
            features.append(weighted.take(orders[-1], axis=1))
        self.members, self._shares = Membership(np.array(orders)), sketch.shares
        self._axial, self._known_alike = sketch.axial, dict[int, IntArray]()
        self._moments = Moments(self.members.sum_in_order(np.hstack(features).T))
        self.components = mle.approximate(self._moments, family)

    def most_promising(
        self, log_density: FloatArray, per_layer: int, excluded: BoolArray
    ) -> tuple[IntArray, FloatArray]:
        """The cells of each layer in which the data most exceed a model.

        Returns their indices, and the weight that the model lacks in each.
        """
        gains, lacking = self._excesses(log_density)
        cost = np.where(excluded, np.inf, -gains)
        index = np.concatenate(
            [cells[cost[cells].argsort()[:per_layer]] for cells in self.members.layers]
        )
        index = index[~excluded[index]]
        return index, lacking[index]

    def distinct_excesses(
        self, log_density: FloatArray, count: int, excluded: BoolArray
    ) -> tuple[IntArray, FloatArray]:
        """The same for the best `count` cells that are each unlike all better ones."""
        gains, lacking = self._excesses(log_density)
        gains[excluded] = 0
        chosen: list[int] = []
        while len(chosen) < count and gains[best := int(gains.argmax())] > 0:
            chosen.append(best)
            gains[self._alike(best)] = 0
        return np.array(chosen, np.intp), lacking[chosen]

    def _alike(self, cell: int) -> IntArray:
        """The cells that overlap this one, taken as round normal densities."""
        if cell not in self._known_alike:
            means, variances = self._round
            cosines = means[cell] @ means.T
            half_squares = 1 - (np.abs(cosines) if self._axial else cosines)
            total = variances + variances[cell]
            # The square of the Bhattacharyya coefficient.
            overlap = np.exp(-np.minimum(half_squares / total, 50))
            overlap *= 4 * variances[cell] * variances / total**2
            alike = overlap >= settings.INDEPENDENT**2
            alike[cell] = True
            self._known_alike[cell] = alike.nonzero()[0]
        return self._known_alike[cell]

    @cached_property
    def _round(self) -> tuple[FloatArray, FloatArray]:
        means, deviations = self.components.means, self.components.deviations
        return np.asfortranarray(means), np.multiply(*deviations.T)

    def _excesses(self, log_density: FloatArray) -> tuple[FloatArray, FloatArray]:
        """What a component would gain in each cell, and the weight that it lacks."""
        share = self._moments.weight
        # A filled ellipse is half as dense as the peak of the component fitted to it.
        observed = np.log(share / 2) - self.components.log_scale
        excess = observed - self.members @ (self._shares * log_density) / share
        # The log-likelihood ratio of a Poisson count, negative where there is a lack.
        expected = np.exp(-np.maximum(excess, 0))
        return share * (expected + excess - 1), share * np.clip(1 - expected, 0.2, 0.9)
