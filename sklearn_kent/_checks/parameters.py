"""The rules for Kent parameters that users give."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sklearn_kent._checks.data import LENGTH_TOLERANCE, as_floats, check_directions
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.frames import frames_from
from sklearn_kent._core.parameters import LARGEST_KAPPA, Components


def check_shape(values: ArrayLike, shape: tuple[int, ...], name: str) -> FloatArray:
    """Return a finite float64 copy of `values`, which must have this shape."""
    array = as_floats(values, name).copy()
    if array.size == 0 and 0 in shape:
        array = array.reshape(shape)
    if array.shape != shape:
        raise ValueError(
            f"{name} has shape {array.shape}, but must have shape {shape}. Check that "
            "it has one entry for each component."
        )
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains NaN or infinity. Give finite values.")
    return array


def check_concentration(values: FloatArray, name: str) -> FloatArray:
    """Refuse a kappa or beta that is out of range by itself."""
    valid = (values >= 0) & (values <= LARGEST_KAPPA)
    if not np.all(valid):
        raise ValueError(
            f"{name} is {_first(values, ~valid):g}, but must lie between 0 and "
            f"{LARGEST_KAPPA:g}. Choose a value in that range."
        )
    return values


def check_kappa_beta(
    kappa: FloatArray, beta: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Refuse ``2 beta > kappa``, forgiving only what rounding adds."""
    check_concentration(kappa, "kappa")
    check_concentration(beta, "beta")
    bimodal = 2 * beta > kappa * (1 + 1e-12)
    if np.any(bimodal):
        raise ValueError(
            f"beta is {_first(beta, bimodal):g} and kappa is "
            f"{_first(kappa, bimodal):g}, but 2 * beta must not exceed kappa, or the "
            "density would have two modes. Lower beta or raise kappa."
        )
    return kappa, np.minimum(beta, kappa / 2)


def check_components(
    kappas: ArrayLike, betas: ArrayLike, axes: ArrayLike
) -> Components:
    shape = (as_floats(kappas, "kappas").size,)
    kappa, beta = check_kappa_beta(
        check_shape(kappas, shape, "kappas"), check_shape(betas, shape, "betas")
    )
    return Components.create(kappa, beta, check_axes(axes, len(kappa), "axes"))


def check_means(means: ArrayLike, n_components: int, name: str) -> FloatArray:
    means = check_shape(means, (n_components, 3), name)
    return check_directions(means, name) if n_components else means


def check_axes(axes: ArrayLike, n_components: int, name: str) -> FloatArray:
    """Return rotation matrices, made exact about their means."""
    axes = check_shape(axes, (n_components, 3, 3), name)
    error = np.abs(axes.transpose(0, 2, 1) @ axes - np.eye(3)).max(axis=(1, 2))
    for index, determinant in enumerate(np.linalg.det(axes)):
        if error[index] > LENGTH_TOLERANCE:
            raise ValueError(
                f"{name}[{index}] is not a rotation matrix: it is {error[index]:.2g} "
                "from orthonormal. Its columns must be perpendicular unit vectors: "
                "the major axis, the minor axis and the mean."
            )
        if determinant < 0:
            raise ValueError(
                f"{name}[{index}] is a reflection, not a rotation matrix. Flip the "
                "sign of its second column, the minor axis."
            )
    return frames_from(axes[:, :, 2], axes[:, :, 0])


def check_mixing_weights(weights: ArrayLike, n_weights: int, name: str) -> FloatArray:
    if np.shape(weights) != (n_weights,):
        raise ValueError(
            f"{name} has shape {np.shape(weights)}, but must have shape "
            f"{(n_weights,)}. Give one weight for each Kent component, then one for "
            "the uniform component if there is one."
        )
    weights = check_shape(weights, (n_weights,), name)
    if (weights < 0).any() or abs(weights.sum() - 1) > LENGTH_TOLERANCE + 1e-12:
        raise ValueError(
            f"{name} is {weights.tolist()}, but weights must not be negative and must "
            "sum to 1. Divide non-negative weights by their sum."
        )
    return weights / weights.sum()


def _first(values: FloatArray, where: Any) -> float:
    return float(np.extract(where, values)[0])
