"""Heavy tails for clusters, so that their outskirts are not taken for noise.

A tail is a component with its cluster's centre and shape, only wider. As it has only
its weight to pay for, the rows bear it out long before they would a free component.
Free components also straddle clusters, and then give the rows of both to one.
"""

import numpy as np

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._clustering.partition import NOISE, Partition
from sklearn_kent._clustering.peaks import log_heights
from sklearn_kent._core import em, mle
from sklearn_kent._core.arrays import IntArray
from sklearn_kent._core.moments import Moments
from sklearn_kent._core.parameters import UNIFORM_DENSITY, Components, Family, Mixture


def with_tails(partition: Partition, family: Family, evidence: Evidence) -> Partition:
    """Each cluster as one component and its tail, if that fits about as well.

    If not, the clusters keep their components, and share the faintest with noise.

    During the fit, noise keeps its shape, or it would move in and take the place of a
    tail. So do clusters with too few rows in the sketch to fit.
    """
    rows, mixture = evidence.sketch.rows, partition.mixture
    labels = partition.predict(rows)
    n_rows = np.bincount(labels + 1, minlength=partition.n_clusters + 1)[1:]
    clusters = np.flatnonzero(n_rows >= family.n_parameters)
    if not len(clusters):
        return partition
    kept = np.flatnonzero((partition.labels != clusters[:, None]).all(axis=0))
    cores = _pooled(partition, rows.expect(mixture).moments, clusters, family)
    weights = np.outer([0.9, 0.1], partition.weights[clusters]).ravel()
    tailed = Partition(mixture.take(kept), partition.labels[kept]).add(
        weights, Components.join([cores, _wider(cores)]), np.tile(clusters, 2)
    )
    own = slice(len(kept), len(kept) + len(clusters))
    for _ in range(settings.N_ITERATIONS):
        moments = rows.expect(tailed.mixture).moments
        free = em.maximize(moments, tailed.mixture, family)
        cores = free.components[own]
        parts = mixture.components[kept], cores, _wider(cores)
        refitted = Mixture(free.weights, Components.join(parts), mixture.axial)
        tailed = Partition(refitted, tailed.labels)
    cost = evidence.cost(tailed.mixture.take(np.arange(own.stop))) + len(clusters)
    score = evidence.log_likelihood(tailed.mixture) - cost
    if len(clusters) < mixture.size - len(kept):
        score += settings.SIMPLER_LOSS * evidence.n_samples
    return tailed if score > evidence(mixture) else _halos_shared(partition)


def _halos_shared(partition: Partition) -> Partition:
    """Give the outer half of each faint halo to noise.

    A halo is a component of a cluster that is as faint as a background, and far
    lower than the cluster's peak. Its two halves keep its weight and its variance.
    """
    mixture, heights = partition.mixture, np.exp(log_heights(partition.mixture))
    peaks = np.append((partition.members * heights).max(axis=1, initial=0), 0)
    halos = np.flatnonzero(
        (heights < settings.FAINT * UNIFORM_DENSITY)
        & (peaks[partition.labels] > settings.CONTRAST**2 * heights)
    )
    if not len(halos):
        return partition
    whole, weights = mixture.components[halos], mixture.weights.copy()
    weights[halos] /= 2
    components = Components.join(
        [
            mixture.components.replace(halos, _wider(whole, np.sqrt(1 / 2))),
            _wider(whole, np.sqrt(3 / 2)),
        ]
    )
    weights = np.concatenate([weights[:-1], weights[halos], weights[-1:]])
    labels = np.append(partition.labels, np.full(len(halos), NOISE))
    return Partition(Mixture(weights, components, mixture.axial), labels)


def _pooled(
    partition: Partition, moments: Moments, clusters: IntArray, family: Family
) -> Components:
    """One oval for the moments of all the components of each of these clusters."""
    mixture, members = partition.mixture, partition.members
    moments = Moments(moments.sums[: mixture.size] + 1e-300)  # in case one has no rows
    if mixture.axial:
        peaks = np.where(members, log_heights(mixture), -np.inf).argmax(axis=1)
        moments = moments.facing(mixture.components.means[peaks[partition.labels]])
    return mle.approximate(Moments(members[clusters] @ moments.sums), family)


def _wider(components: Components, factor: float = settings.TAIL_WIDER) -> Components:
    kappa, beta = components.kappa / factor**2, components.beta / factor**2
    return Components.create(kappa, beta, components.axes)
