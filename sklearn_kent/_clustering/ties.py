"""Heavy rows: directions that are repeated, or weighted, far more than those nearby.

The search sees them with an ordinary weight, so that they can neither make a cluster
of a few strays nor hide one. Afterwards, one that no cluster claims is a cluster of
its own, as the faces of a mesh are.
"""

import numpy as np

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.partition import NOISE, Partition
from sklearn_kent._clustering.peaks import cosines_between
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.frames import frames_about
from sklearn_kent._core.parameters import Components
from sklearn_kent._core.rows import Rows
from sklearn_kent._search.sketch import Sketch

_N_NEIGHBORS = 6  # as many as touch one cell of an even grid
_TIE_KAPPA = np.radians(1.0) ** -2  # a direction by itself is given a width of 1 degree


def capped_shares(sketch: Sketch, one_sample: float) -> FloatArray:
    """The share of each row, lowered if it is heavy.

    A row is compared with the second heaviest of its neighbours. Where that is light,
    it is compared with what such a neighbour weighs at most for nine rows in ten. A
    missing neighbour counts as `one_sample`.
    """
    shares = sketch.shares
    missing = min(one_sample, sketch.median_share)

    def ordinary(X: FloatArray) -> FloatArray:
        distances, index = sketch.nearest(X, 1 + _N_NEIGHBORS)
        near = distances[:, 1:] < np.radians(settings.COARSEST_STEP)
        return np.sort(np.where(near, shares[index[:, 1:]], missing))[:, -2]

    crowded = len(sketch) > settings.CLUSTER_ROWS / 2  # so most rows have neighbours
    if shares.max() <= settings.HEAVY * (shares.min() if crowded else missing):
        return shares
    least = np.quantile(ordinary(sketch.X[:: 1 + len(sketch) // 200]), 0.9)
    capped, suspects = shares.copy(), shares > settings.HEAVY * least
    limits = settings.HEAVY * np.maximum(ordinary(sketch.X[suspects]), least)
    capped[suspects] = np.minimum(shares[suspects], limits)
    return capped


def with_ties(partition: Partition, X: FloatArray, shares: FloatArray) -> Partition:
    """Add a cluster for each of these heavy rows that would otherwise be noise."""
    unclaimed = partition.predict(Rows(X)) == NOISE
    X, shares = X[unclaimed], shares[unclaimed]
    if not len(X):
        return partition
    cosines = cosines_between(X, X, partition.mixture.axial)
    # Rows that differ only by the noise of their last digits go to the first of them.
    first = (_TIE_KAPPA * (1 - cosines) < 1).argmax(axis=1)
    kappa = np.full(len(X), _TIE_KAPPA)
    ties = Components.create(kappa, 0 * kappa, frames_about(X))
    labels = partition.n_clusters + np.unique(first, return_inverse=True)[1]
    return partition.add(shares, ties, labels)
