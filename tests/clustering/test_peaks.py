"""Saddles, against brute force and formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_kent._clustering.peaks import find_saddles
from sklearn_kent._core.frames import frames_about, frames_from
from sklearn_kent._core.parameters import Components, Mixture


def saddles(mixture):
    return find_saddles(mixture, np.ones((2, 2), bool)).log_density


def round_pair(angle, kappas, axial=False):
    means = np.array([[0, 0, 1], [np.sin(angle), 0, np.cos(angle)]])
    components = Components.create(np.array(kappas), np.zeros(2), frames_about(means))
    return Mixture(np.array([0.7, 0.3]), components, axial)


@pytest.mark.parametrize(
    ("angle", "kappas"), [(0.5, [100.0, 100]), (0.4, [30.0, 2e4]), (np.pi, [9.0, 20])]
)
def test_the_saddle_of_round_components_is_the_least_density_on_their_arc(
    angle, kappas
):
    steps, kappas = np.linspace(0, angle, 100_001), np.array(kappas)
    tops = [0.7, 0.3] * kappas / (2 * np.pi * (1 - np.exp(-2 * kappas)))
    density = np.exp(kappas * (np.cos(steps[:, None] - [0, angle]) - 1)) @ tops
    lows = saddles(round_pair(angle, kappas))
    assert_allclose(np.exp(lows[0, 1]), density.min(), rtol=0.1)
    assert_allclose(np.exp(lows.diagonal()), density[[0, -1]])


def test_axes_meet_at_their_nearer_ends():
    near, far = (
        saddles(round_pair(angle, [100.0, 100], axial=True))
        for angle in (0.5, np.pi - 0.5)
    )
    assert_allclose(near, far)


def test_the_path_follows_two_ovals_round_their_corner():
    # Each is 0.14 long and 0.02 wide, and their axes meet 0.14 from both means.
    kappa, beta = np.full(2, 1275.0), np.full(2, 612.5)
    axes = frames_from(np.array([[0.14, 0, 1], [0, 0.14, 1]]), np.eye(3)[:2])
    mixture = Mixture(np.full(2, 0.5), Components.create(kappa, beta, axes), False)
    lows = saddles(mixture)
    assert lows[0, 1] - lows[0, 0] > -0.5  # the straight way falls by about 6
