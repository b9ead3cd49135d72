import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_kent import KentMixture, StepwiseAICSelector
from sklearn_kent._base.data import Data
from sklearn_kent._core.parameters import Family
from sklearn_kent._core.rows import Rows
from sklearn_kent._search.cells import CellGrid
from sklearn_kent._search.rare import add_rare_clusters
from tests.search.scenes import fitted
from tests.support import kent, rounded, three_clusters


def added_to(X, axial=False, weights=None):
    data = Data(Rows(X, weights))
    sketch = data.sketch(1000, axial=axial)
    return add_rare_clusters(data, sketch, fitted(axial), Family(axial)).components[3:]


@pytest.mark.parametrize("axial", [False, True])
def test_cells_cover_the_sphere_and_hold_their_centres(axial):
    grid = CellGrid(64, axial)
    centers, areas = grid.geometry()
    assert areas.sum() == pytest.approx(4 * np.pi, rel=1e-3)
    assert_array_equal(grid.locate(centers.reshape(-1, 3)), np.arange(areas.size))
    if axial:
        assert_array_equal(grid.locate(-centers.reshape(-1, 3)), np.arange(areas.size))


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_forty_rows_in_a_hundred_thousand_get_a_component(seed, axial):
    rare = kent(20_000, 0.3, seed, axial)
    X = three_clusters(axial=axial).sample(100_000, seed)[0]
    found = added_to(np.vstack([X, rare.sample(40, seed)]), axial)
    assert_allclose(np.abs(found.means @ rare.mean_direction_), [1], atol=1e-5)


@pytest.mark.parametrize("step", [0, 1, 5])
def test_neither_chance_nor_rounding_nor_a_tie_makes_a_cluster(step):
    X = three_clusters().sample(100_000, 0)[0]
    X = np.vstack([X, X[[-1] * 100]])
    assert not len(added_to(rounded(X, step) if step else X))


def test_the_selector_keeps_a_rare_cluster_within_its_limit():
    X = three_clusters().sample(200_000, 0)[0]
    X = np.vstack([X, kent(20_000, 0).sample(30, 0)])
    selector = StepwiseAICSelector(KentMixture(uniform=True), random_state=0).fit(X)
    assert selector.n_components_ == 4
    assert (selector.predict(X[-30:]) == 3).mean() > 0.8
    assert selector.set_params(max_components=3).fit(X).n_components_ == 3
