"""Regions of highest density: from a probability to its contour, and back."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator

from sklearn_kent._base.wrapping import fitted_model, model_input
from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._checks.limits import PROBABILITIES
from sklearn_kent._core import pairs, regions
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.parameters import UNIFORM_DENSITY, Components, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._distribution.batch import KentBatch
from sklearn_kent.inference._lattice import lattice

_FLAT = 1e-9  # a log density this close to the uniform part's is on its plateau
_APART = 9.0  # two ends overlap if the log density falls by less on the way between


def density_level(
    estimator: BaseEstimator, probability: ArrayLike
) -> float | FloatArray:
    """Find the log density whose contour encloses a given probability.

    The directions where ``score_samples`` is at least this level make up the
    smallest region that holds that much of the fitted distribution.

    Parameters
    ----------
    estimator : estimator
        A fitted :class:`~sklearn_kent.KentDistribution`,
        :class:`~sklearn_kent.KentMixture`,
        :class:`~sklearn_kent.StepwiseAICSelector` or
        :class:`~sklearn_kent.KentClustering`, or a pipeline or search that ends in
        one.
    probability : float or array-like
        The mass to enclose, strictly between 0 and 1. Several cost no more than one;
        the limit is 10,000.

    Returns
    -------
    level : float or ndarray
        The log density, in the shape of `probability`.

    Warns
    -----
    UserWarning
        If a probability reaches into the plateau of a uniform component.

    See Also
    --------
    credible_level : The inverse: the probability that goes with a direction.
    confidence_ellipse : A region for the mean direction, not for the data.

    Notes
    -----
    The level comes from quadrature, so it is the same on every call. The mass
    enclosed is within 0.001 of `probability` at any concentration.

    Far from every cluster, the density of a model with noise is flat. If the contour
    would lie on that plateau, the plateau's height is returned with a warning: no
    direction scores lower, so the level cannot pick out outliers.
    :func:`credible_level` can.

    Examples
    --------
    >>> from sklearn_kent import KentDistribution
    >>> from sklearn_kent.inference import density_level
    >>> kent = KentDistribution.from_parameters(kappa=50, beta=20, mean=[0, 0, 1])
    >>> level = density_level(kent, 0.9)
    >>> X = kent.sample(100_000, random_state=0)
    >>> print(f"{(kent.score_samples(X) >= level).mean():.2f}")
    0.90
    """
    if isinstance(estimator, KentBatch):
        raise TypeError(
            "density_level takes one model, not a KentBatch. Pass batch[i], or use "
            "credible_level, which takes a whole batch."
        )
    mixture = fitted_model(estimator).mixture
    probabilities = np.asarray(probability, dtype=np.float64)
    PROBABILITIES.check(probabilities.size, "The number of probabilities")
    valid = (probabilities > 0) & (probabilities < 1)
    if not valid.all():
        raise ValueError(
            f"probability is {probabilities[~valid][0]:g}, but must be strictly "
            "between 0 and 1. For 95%, pass 0.95."
        )
    levels = enclosing_levels(mixture, probabilities)
    _warn_of_plateau(mixture, levels, probabilities)
    return levels if probabilities.ndim else float(levels)


def credible_level(
    estimator: BaseEstimator | KentBatch,
    X: ArrayLike,
    groups: ArrayLike | None = None,
) -> FloatArray:
    """Compute how far out in a distribution each direction lies, as a probability.

    This is the probability of the region that is denser than the direction. It is 0
    at the mode and near 1 far away, so ``credible_level(...) > 0.99`` picks the rows
    outside the 99% region. One minus it is a p-value: for rows drawn from the model,
    it is uniform between 0 and 1.

    Parameters
    ----------
    estimator : estimator or KentBatch
        A :class:`~sklearn_kent.KentBatch`, or a fitted estimator that
        :func:`density_level` takes.
    X : array-like of shape (n_samples, 3)
        Unit vectors, or what a pipeline takes. With a batch, row ``i`` goes with
        distribution ``i``, and a single row goes with them all.
    groups : array-like of shape (n_samples,), default=None
        For a batch only: the label of the distribution to use for each row.

    Returns
    -------
    level : ndarray of shape (n_samples,) or (len(batch),)
        Between 0 and 1.

    See Also
    --------
    density_level : The inverse: the log density that goes with a probability.

    Notes
    -----
    The level comes from quadrature, so it is the same on every call. It is within
    0.001 of the exact value, and within 1e-10 for a batch of directed distributions.
    In an axial batch, distributions so wide that their two ends overlap are handled
    one by one, which is much slower.

    Far from every cluster, the density of a model with noise is flat up to rounding.
    Rows on that plateau are ranked by the density of the Kent components alone. So
    with 5% noise, a level above 0.99 picks the fifth of the noise that is farthest
    from the clusters. To find all of the noise, use the model's ``predict``. If the
    whole model is uniform, no direction is unusual and every level is 0.

    Examples
    --------
    >>> from sklearn_kent import KentDistribution
    >>> from sklearn_kent.inference import credible_level
    >>> kent = KentDistribution.from_parameters(kappa=50, beta=0, mean=[0, 0, 1])
    >>> credible_level(kent, [[0, 0, 1], [0.28, 0, 0.96], [1, 0, 0]]).round(3)
    array([0.   , 0.865, 1.   ])
    """
    if isinstance(estimator, KentBatch):
        parts = [
            _paired_levels(estimator._components[index], rows, estimator.axial)
            for index, rows in estimator._pair_with_rows(X, groups)
        ]
        return np.concatenate([np.empty(0), *parts])
    model = fitted_model(estimator)
    if groups is not None:
        raise ValueError(
            f"groups chooses among the distributions of a KentBatch, but "
            f"{type(estimator).__name__} is a single model. Leave it out."
        )
    return _mixture_levels(model.mixture, model.check_rows(model_input(estimator, X)))


def enclosing_levels(mixture: Mixture, probabilities: FloatArray) -> FloatArray:
    """The log densities whose contours enclose these checked probabilities."""
    log_density, outside = _tails(mixture, mixture)
    return np.interp(1 - probabilities, outside, log_density)


def _tails(mixture: Mixture, ranking: Mixture) -> tuple[FloatArray, FloatArray]:
    """Rising log densities of `ranking`, and the mass of `mixture` below each."""
    points, masses = lattice(mixture)
    log_density = Rows(points).log_density(ranking)
    order = log_density.argsort()
    # Summing from the lowest density keeps the digits of a small tail.
    return log_density[order], np.cumsum(masses[order]) - masses[order] / 2


def _mixture_levels(mixture: Mixture, rows: Rows) -> FloatArray:
    # Leaving out the flat part of the density changes no ranking, and avoids the ties
    # that rounding makes on its plateau.
    peaked = _is_peaked(mixture)
    if not peaked.any():
        return np.zeros(len(rows))
    weights = mixture.weights[: mixture.size][peaked]
    ranking = Mixture(
        weights / weights.sum(), mixture.components[peaked], mixture.axial
    )
    log_density, outside = _tails(mixture, ranking)
    tail = np.interp(rows.log_density(ranking), log_density, outside, left=0, right=1)
    return np.clip(1 - tail, 0, 1)


def _paired_levels(kent: Components, X: FloatArray, axial: bool) -> FloatArray:
    """The level of row i in distribution i."""
    levels = regions.contour_mass(kent, pairs.fall_from_peak(kent, X, axial))
    if axial:
        # That took an axis for one of its ends, which is right unless the ends overlap.
        # The density on the equator is highest on the major axis.
        overlaps = np.flatnonzero(kent.kappa - kent.beta < _APART)
        tables, owner = np.unique(kent.table[overlaps], axis=0, return_inverse=True)
        for position, table in enumerate(tables):
            rows = overlaps[owner.ravel() == position]
            mixture = Mixture(np.ones(1), Components(table[None]), True)
            levels[rows] = _mixture_levels(mixture, Rows(X[rows]))
    return levels


def _is_peaked(mixture: Mixture) -> BoolArray:
    """Which Kent components are not flat."""
    return (mixture.components.kappa > 0) & (mixture.weights[: mixture.size] > 0)


def _warn_of_plateau(
    mixture: Mixture, levels: FloatArray, probabilities: FloatArray
) -> None:
    noise = 1 - mixture.weights[: mixture.size][_is_peaked(mixture)].sum()
    if noise <= 0:
        return
    flat = np.abs(levels - np.log(noise * UNIFORM_DENSITY)) < _FLAT
    if flat.any():
        warn(
            f"No contour encloses a probability of {probabilities[flat].min():g}: "
            f"{noise:.1%} of the model is uniform noise, and away from the clusters "
            "the density is flat. The height of that plateau is returned, and no row "
            "scores below it. To find outliers, use credible_level, or the rows that "
            "predict labels as noise.",
            UserWarning,
        )
