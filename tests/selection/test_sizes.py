import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_kent._base.data import Data
from sklearn_kent._base.model import FittedModel
from sklearn_kent._core.frames import frames_about
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._selection.sizes import group_totals, too_small

COMPONENTS = Components.create(np.full(3, 50.0), np.zeros(3), frames_about(np.eye(3)))
MIXTURE = Mixture(np.full(4, 0.25), COMPONENTS, axial=False)
# One heavy row on x, three light ones on y, none on z, and one that is noise.
X = np.array([[1.0, 0, 0], [0, 1, 0], [0, 1, 0], [0, 1, 0], [0, 0, -1]])
WEIGHTS = np.array([6.0, 1, 1, 1, 9])


@pytest.mark.parametrize(
    ("clusters", "expected"), [(None, [6, 3, 0]), (np.array([0, 0, 1, -1]), [9, 0])]
)
def test_noise_counts_for_no_group(clusters, expected):
    model = FittedModel(MIXTURE, Family(), clusters)
    assert_array_equal(group_totals(model, Data(Rows(X, WEIGHTS))), expected)


@pytest.mark.parametrize(
    ("weight_type", "unit", "expected"),
    [
        ("frequency", 0.5, [False, True, True]),
        ("frequency", 1e308, [False, False, True]),
        ("sampling", 0.5, [True, False, True]),
    ],
)
def test_a_heavy_row_is_many_samples_only_as_a_repeat(weight_type, unit, expected):
    model = FittedModel(MIXTURE, Family(), weight_type=weight_type)
    data = Data(Rows(X, WEIGHTS, weight_unit=unit))
    assert_array_equal(too_small(model, data, min_size=3), expected)
