"""Densities for the length of a bond, on the half-line from zero."""

import numpy as np
from scipy.special import log_ndtr, logsumexp
from scipy.stats import norm

from sklearn_kent._core.arrays import FloatArray

_MAX_NORMALS = 4  # a peak of true bonds, its shoulder, and two for mere contacts
_LENGTHS_PER_NORMAL = 50
_MAX_LENGTHS = 1000  # more are replaced by this many quantiles, which fit as well
_MIN_VARIANCE = 0.02**2  # Å²; no structure places an atom more precisely
_TOLERANCE = 1e-4  # of the mean log density; far below its sampling error
_MAX_ITERATIONS = 1000
_OUTLIER_MEDIAN = 2.0  # Å; a typical bond


def fit_lengths(lengths: FloatArray) -> FloatArray:
    """Fit a mixture of normals, as three rows: weights, means and deviations.

    ``GaussianMixture`` would do the same, but takes many times as long on so few rows.
    """
    n_normals = min(1 + len(np.unique(lengths)) // _LENGTHS_PER_NORMAL, _MAX_NORMALS)
    if len(lengths) > _MAX_LENGTHS:
        lengths = np.quantile(lengths, (np.arange(_MAX_LENGTHS) + 0.5) / _MAX_LENGTHS)
    lengths = np.sort(lengths)
    # The start is slices of equal size, so the fit needs no random numbers.
    slices = np.arange(len(lengths)) * n_normals // len(lengths)
    shares = np.eye(n_normals)[:, slices]  # (n_normals, n_lengths)
    previous = -np.inf
    for _ in range(_MAX_ITERATIONS):
        counts = shares.sum(axis=1) + np.finfo(float).eps
        means = shares @ lengths / counts
        squares = (lengths - means[:, np.newaxis]) ** 2
        variances = (shares * squares).sum(axis=1) / counts + _MIN_VARIANCE
        heights = np.log(counts / np.sqrt(variances))
        terms = heights[:, np.newaxis] - squares / (2 * variances[:, np.newaxis])
        log_density = np.logaddexp.reduce(terms)
        if abs(log_density.mean() - previous) < _TOLERANCE:
            break
        shares, previous = np.exp(terms - log_density), log_density.mean()
    return np.array([counts / counts.sum(), means, np.sqrt(variances)])


def log_length_density(lengths: FloatArray, normals: FloatArray) -> FloatArray:
    """Evaluate what `fit_lengths` returned, with each normal cut off at zero."""
    weights, means, deviations = normals
    log_weights = np.log(weights) - log_ndtr(means / deviations)
    # -inf is right for absurd lengths.
    with np.errstate(over="ignore", divide="ignore"):
        terms = norm.logpdf(lengths[:, np.newaxis], means, deviations)
        return logsumexp(log_weights + terms, axis=1)


def log_outlier_density(lengths: FloatArray) -> FloatArray:
    """Evaluate m / (m + length)², whose logarithm is finite for every float."""
    return np.log(_OUTLIER_MEDIAN) - 2 * np.log(_OUTLIER_MEDIAN + lengths)
