"""Directions of two polarities, brought to one."""

import numpy as np
from numpy.typing import ArrayLike

from sklearn_kent._checks.data import check_directions
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.moments import principal_axes


def common_polarity(X: ArrayLike) -> FloatArray:
    """Turn over the directions of the lesser polarity.

    The two polarities are the two ends of the principal axis of `X`. The rows that
    lie nearer to the end with fewer rows are replaced by their opposites. If the ends
    have equally many, the first row keeps its polarity.

    Use this to get Fisher's mean of normal and reversed magnetisations together. A
    fit with ``axial=True`` gives the principal axis, which may differ from Fisher's
    mean by a few degrees.

    Parameters
    ----------
    X : array-like of shape (n_samples, 3)
        Unit vectors.

    Returns
    -------
    X_common : ndarray of shape (n_samples, 3)
        A new array of unit vectors, in the order of `X`.

    Examples
    --------
    >>> from sklearn_kent.preprocessing import AnglesToVectors, common_polarity
    >>> to_vectors = AnglesToVectors("dec_inc")
    >>> X = to_vectors.transform([[5, 45], [355, 42], [182, -38]])
    >>> to_vectors.inverse_transform(common_polarity(X))
    array([[  5.,  45.],
           [355.,  42.],
           [  2.,  38.]])
    """
    X = check_directions(X)
    heights = X @ principal_axes(X.T @ X)[1][:, 0]
    return np.where(is_rarer_polarity(heights)[:, np.newaxis], -X, X) + 0.0


def is_rarer_polarity(heights: FloatArray) -> BoolArray:
    """Which heights along an axis have the rarer sign. The first row wins a tie."""
    signs = np.sign(heights)
    commoner = np.sign(signs.sum()) or signs[np.flatnonzero(signs)[0]]
    return signs == -commoner
