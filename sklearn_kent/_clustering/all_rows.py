"""From the sample to all rows: their shares, rare clusters, and the clusters' sizes."""

from dataclasses import replace
from functools import partial

import numpy as np

from sklearn_kent._base.data import Data
from sklearn_kent._clustering.partition import NOISE, Partition
from sklearn_kent._clustering.sample import SearchSample
from sklearn_kent._clustering.scale import MagnifiedData
from sklearn_kent._core import em
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.parameters import Family, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._search.rare import add_rare_clusters
from sklearn_kent._search.settings import MIN_WIDTH


def rare_clusters(
    density: Mixture, data: Data, sample: SearchSample, family: Family
) -> Mixture:
    """The magnified `density`, and then the peaks that are too rare to be sampled."""
    if len(data) <= sample.size:
        return density
    magnifier = sample.magnifier
    rows, sketch = MagnifiedData(data, magnifier), magnifier.sketch(sample.original)
    mixture = add_rare_clusters(rows, sketch, density, family)
    old = np.arange(mixture.size) < density.size
    wide = ~_too_narrow(mixture, sample.step * magnifier.factor)
    return mixture.take(np.flatnonzero(old | wide))


def refitted(
    partition: Partition, data: Data, sample: SearchSample, family: Family
) -> Partition:
    """Take a step of EM on all rows, if the sample does not hold them as they are.

    Heavy rows then count in full towards the shares, but not towards the shapes.
    """
    mixture, any_heavy = partition.mixture, len(sample.heavy) > 0
    if not any_heavy and len(data) <= sample.size:
        return partition
    moved = em.maximize(data.expect(mixture).moments, mixture, family)
    kept = np.flatnonzero(_too_narrow(moved, sample.step) | any_heavy)
    components = moved.components.replace(kept, mixture.components[kept])
    return Partition(replace(moved, components=components), partition.labels)


def sizes(partition: Partition, data: Data) -> tuple[FloatArray, FloatArray]:
    """The weight and the number of the rows in each cluster, in one pass."""
    weights, counts = data.sum(partial(_sizes, partition))
    return weights, counts


def _sizes(partition: Partition, rows: Rows) -> FloatArray:
    labels, size = partition.predict(rows) - NOISE, partition.n_clusters + 1
    present = None if rows.weights is None else np.sign(rows.weights)
    sums = [np.bincount(labels, each, size)[1:] for each in (rows.weights, present)]
    return np.array(sums, float)


def _too_narrow(mixture: Mixture, step: float) -> BoolArray:
    """Which components follow a line of the grid, if rows were rounded to `step`."""
    return mixture.components.deviations[:, 1] < MIN_WIDTH * step
