"""Joining components that share their rows, such as a core and its tail."""

import numpy as np

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._clustering.partition import NOISE, Partition
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.parameters import Mixture


def join_overlapping(
    mixture: Mixture, noise: BoolArray, evidence: Evidence
) -> Partition:
    """Make a cluster of each component but the `noise`, and join those that overlap.

    Overlap is the Bhattacharyya coefficient, summed over the rows: 1 for equal
    densities, and 0 for those that never meet. The largest is joined first.
    """
    partition = Partition(mixture, np.arange(mixture.size)).as_noise(noise)
    if partition.n_clusters < 2:
        return partition
    claims = evidence.sketch.posterior(mixture)[1][:-1][~noise]
    claims *= evidence.sketch.shares
    roots = _roots(claims)
    overlap = np.triu(roots @ roots.T, 1)
    heirs = np.arange(len(claims))
    while overlap.max() > settings.OVERLAP:
        kept, gone = divmod(int(overlap.argmax()), len(overlap))
        heirs[heirs == gone] = kept
        claims[kept] += claims[gone]
        roots[kept], roots[gone] = _roots(claims[kept]), 0
        overlap[kept] = overlap[:, kept] = roots @ roots[kept]
        overlap[gone] = overlap[:, gone] = overlap[kept, kept] = 0
    return Partition.of(mixture, np.append(heirs, NOISE)[partition.labels])


def _roots(claims: FloatArray) -> FloatArray:
    return np.sqrt(claims * (1 / (claims.sum(axis=-1, keepdims=True) + 1e-300)))
