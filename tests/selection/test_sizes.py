import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_kent import KentMixture
from sklearn_kent._base.data import Data
from sklearn_kent._core.frames import frames_about
from sklearn_kent._core.parameters import Components, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._selection.candidates import CandidateFitter

COMPONENTS = Components.create(np.full(3, 50.0), np.zeros(3), frames_about(np.eye(3)))
MIXTURE = Mixture(np.full(4, 0.25), COMPONENTS, axial=False)
# One heavy row on x, three light ones on y, none on z, and one that is noise.
X = np.array([[1.0, 0, 0], [0, 1, 0], [0, 1, 0], [0, 1, 0], [0, 0, -1]])
WEIGHTS = np.array([6.0, 1, 1, 1, 9])


@pytest.mark.parametrize(
    ("weight_type", "unit", "expected"),
    [
        ("frequency", 0.5, [False, True, True]),
        ("frequency", 1e308, [False, False, True]),
        ("sampling", 0.5, [True, False, True]),
    ],
)
def test_a_heavy_row_is_many_samples_only_as_a_repeat(weight_type, unit, expected):
    data = Data(Rows(X, WEIGHTS, weight_unit=unit))
    fitter = CandidateFitter(KentMixture(), data, "bic", weight_type, min_size=3)
    assert_array_equal(fitter._too_small(MIXTURE), expected)
