"""Rotation matrices whose columns are the major axis, minor axis and mean."""

import numpy as np

from sklearn_kent._core.arrays import FloatArray

_IDENTITY = np.eye(3)
_FLIP_LAST = np.array([1.0, 1.0, -1.0])


def _from_north_pole(means: FloatArray) -> FloatArray:
    """The shortest rotations from the north pole to means in its hemisphere."""
    halfway = means + _IDENTITY[2]
    mirror = _IDENTITY - halfway[:, :, None] * (halfway / halfway[:, 2:])[:, None, :]
    return mirror * _FLIP_LAST


def frames_about(means: FloatArray) -> FloatArray:
    """Complete unit vectors, (n, 3), to frames, (n, 3, 3), with any major axis."""
    sign = np.where(means[:, 2:] < 0, -1.0, 1.0)
    axes = _from_north_pole(sign * means)
    axes[:, :, 1:] *= sign[:, :, None]
    return axes


def frames_from(means: FloatArray, major_axes: FloatArray) -> FloatArray:
    """Frames about `means` whose major axes are nearest to the given ones."""
    means = means / np.linalg.norm(means, axis=1, keepdims=True)
    minor = cross(means, major_axes)
    minor /= np.linalg.norm(minor, axis=1, keepdims=True)
    return np.stack([cross(minor, means), minor, means], axis=2)


def tilt(axes: FloatArray, offset: FloatArray) -> FloatArray:
    """Move each mean by `offset`, (n, 2), along its major and minor axes."""
    mean = np.ones((len(axes), 3))
    mean[:, :2] = offset
    mean /= np.sqrt((mean * mean).sum(axis=1, keepdims=True))
    return orthonormalize(axes @ _from_north_pole(mean))


def spin(axes: FloatArray, angle: FloatArray) -> FloatArray:
    """Turn each frame about its mean, from the major axis towards the minor."""
    turned = axes.copy()
    plane = turned[:, :, :2].view(np.complex128)
    plane *= np.exp(-1j * angle)[:, None, None]
    return turned


def orthonormalize(axes: FloatArray) -> FloatArray:
    """Square the error of nearly orthonormal frames (a Newton-Schulz step)."""
    return axes @ (1.5 * _IDENTITY - 0.5 * (axes.transpose(0, 2, 1) @ axes))


def with_standard_signs(axes: FloatArray, *, axial: bool) -> FloatArray:
    """Settle the signs that the density leaves open.

    The largest coordinate of the major axis is made positive, and so is the last
    coordinate of an axial mean.
    """
    major = axes[:, :, 0]
    largest = major[np.arange(len(axes)), np.abs(major).argmax(axis=1)]
    signs = np.ones((len(axes), 3))
    signs[largest < 0, :2] *= -1
    if axial:
        signs[axes[:, 2, 2] < 0, 1:] *= -1
    return axes * signs[:, None, :]


def euler_angles(axes: FloatArray) -> FloatArray:
    """The angles (phi, eta, omega) of one frame, ``R_phi R_eta R_omega``."""
    x, y, z = axes[:, 2]
    eta = np.arctan2(np.hypot(x, y), z)
    phi = np.arctan2(y, x) if x or y else 0.0
    # Reading omega from R_phi' axes, not from the last row, is exact at the poles too.
    sin_omega, cos_omega, _ = np.array([-np.sin(phi), np.cos(phi), 0.0]) @ axes
    return np.array([phi, eta, np.arctan2(sin_omega, cos_omega)])


def cross(a: FloatArray, b: FloatArray) -> FloatArray:
    """The cross products of rows. On a few, numpy.cross takes four times as long."""
    yzx, zxy = [1, 2, 0], [2, 0, 1]
    return a.take(yzx, -1) * b.take(zxy, -1) - a.take(zxy, -1) * b.take(yzx, -1)
