"""Each stage of clustering, on a mixture or on rows whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from benchmarks import surveys
from sklearn_kent._base.data import Data
from sklearn_kent._clustering import close_calls, number
from sklearn_kent._clustering.contrast import Contrast
from sklearn_kent._clustering.diagnostics import warn_of_many_clusters
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._clustering.flat import FlatRival
from sklearn_kent._clustering.overlap import join_overlapping
from sklearn_kent._clustering.partition import Partition
from sklearn_kent._clustering.rounding import spread_rounded
from sklearn_kent._clustering.scale import Magnifier
from sklearn_kent._clustering.shortlist import shortlist
from sklearn_kent._clustering.stages import Stages
from sklearn_kent._clustering.tails import with_tails
from sklearn_kent._clustering.ties import capped_shares
from sklearn_kent._clustering.valleys import Valleys
from sklearn_kent._core.frames import frames_about
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._core.sampling import sample_mixture
from sklearn_kent._search.local import LocalSearch
from sklearn_kent._search.sketch import Sketch
from tests.support import unit


def near_pole(offsets):
    return unit(np.c_[offsets, np.ones(len(offsets))])


def each_alone(*components, noise=1e-6):
    """Round components on a meridian, as (weight, degrees from the pole, deviation)."""
    weights, places, widths = np.array(components, float).T
    places, kappa = np.radians(places), np.radians(widths) ** -2
    axes = frames_about(np.c_[np.sin(places), 0 * places, np.cos(places)])
    weights = np.append(weights / weights.sum() * (1 - noise), noise)
    mixture = Mixture(weights, Components.create(kappa, 0 * kappa, axes), False)
    return Partition(mixture, np.arange(len(kappa)))


def sketch_of(X, weights=None):
    return Sketch(X, np.ones(len(X)) if weights is None else weights, False)


def evidence_of(X):
    return Evidence(sketch_of(X), len(X))


def drawn_from(partition, size=4000):
    rng = np.random.default_rng(0)
    return evidence_of(sample_mixture(partition.mixture, size, rng)[0])


def valley_between(partition, evidence):
    mixture = partition.mixture
    valleys = Valleys(mixture, evidence, FlatRival(mixture, evidence))
    return valleys, next(valleys.between(partition.labels))


def test_a_small_patch_is_magnified_to_25_degrees_and_restored():
    square = near_pole(np.radians(0.25) * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]))
    magnifier = Magnifier.of(sketch_of(square))
    assert_allclose(np.degrees(np.arccos(magnifier(square)[:, 2])), 25, rtol=1e-6)
    restored = magnifier.restore(each_alone((1, 10, 2))).mixture.components
    assert_allclose(np.degrees(np.arcsin(restored.means[0, 0])), 0.1, rtol=1e-3)
    assert_allclose(np.degrees(restored.kappa[0] ** -0.5), 0.02, rtol=1e-2)


def test_rounding_is_undone_about_the_pole_of_a_rotated_grid():
    places = np.mgrid[20:51:10, 0:41:5].reshape(2, -1).T
    tilt = Rotation.from_rotvec([0.5, -0.2, 0.9]).as_matrix()
    counts = np.full(len(places), 50.0)
    sketch = sketch_of(surveys.PLACES.transform(places) @ tilt, counts)
    spread = spread_rounded(sketch, counts, 1)
    moves = surveys.PLACES.inverse_transform(spread.sketch.X @ tilt.T)
    moves = (moves - places[spread.sources] + 180) % 360 - 180
    # A triangle that reaches one step to each side has a deviation of step / sqrt(6).
    assert_allclose(moves.std(axis=0), np.array([10, 5]) / np.sqrt(6), rtol=0.05)
    assert_allclose(np.degrees(spread.step), 10)
    assert_allclose(spread.sketch.weights, 1)


def test_unrounded_rows_are_left_as_they_are():
    sketch = drawn_from(each_alone((1, 60, 5))).sketch
    assert spread_rounded(sketch, sketch.weights, 1).sketch is sketch


def test_only_a_row_far_heavier_than_its_neighbours_is_lowered():
    X, weights = drawn_from(each_alone((1, 0, 5)), 100).sketch.X, np.ones(100)
    weights[:2] = 50, 1.5
    capped = capped_shares(sketch_of(X, weights), 1 / weights.sum()) * weights.sum()
    assert_allclose(capped, np.r_[2, weights[1:]])


@pytest.mark.parametrize("size", [200, 1000, 2000, 3000, 4000])
def test_the_shortlist_starts_with_the_mixture_that_made_the_rows(size):
    evidence = drawn_from(each_alone((1, 0, 5), (1, 40, 5), (1, 90, 5)), size)
    family = Family(oval_cost=np.log(size) / size)
    local = LocalSearch(evidence.sketch, family, np.random.default_rng(0))
    best = shortlist(local, evidence, lambda *_: None)[0]
    places = np.degrees(np.arccos(best.components.means[:, 2]))
    assert_allclose(np.sort(places), [0, 40, 90], atol=2)


def stages_of_60_clusters():
    """Their 6,000 rows, of which a sketch of 256 would have four for each."""
    data, rng = Data(Rows(surveys.even_clusters(60)[0])), np.random.default_rng(0)
    return Stages(data, False, 5, 0.8, "frequency", rng, lambda *_: None, n_rows=256)


def test_the_sketch_grows_until_it_shows_every_cluster():
    stages = stages_of_60_clusters().with_enough_rows()
    assert stages.n_rows <= 2048
    assert_allclose(stages.found.weights, np.full(60, 1 / 60), rtol=0.05)


def test_small_clusters_beside_large_ones_do_not_enlarge_the_sketch():
    large = drawn_from(each_alone((1, 0, 2), (1, 90, 2)), 20_000).sketch.X
    stages = stages_of_60_clusters()
    data = Data(Rows(np.vstack([large, stages.data.rows.X])))
    assert replace(stages, data=data, n_rows=2048).with_enough_rows().n_rows == 2048


def test_more_clusters_than_the_largest_sketch_can_show_get_a_warning(monkeypatch):
    monkeypatch.setattr("sklearn_kent._clustering.stages.SELECTION_ROWS", 512)
    with pytest.warns(UserWarning, match="sketch of 512 rows.*Divide X"):
        warn_of_many_clusters(stages_of_60_clusters().with_enough_rows())


@pytest.mark.parametrize(("gap", "n_clusters"), [(2.3, 1), (2.8, 2)])
def test_equal_normals_overlap_when_under_two_and_a_half_deviations_apart(
    gap, n_clusters
):
    # Their Bhattacharyya coefficient is exp(-gap^2 / 8): 0.52, and 0.38.
    pair = each_alone((1, 0, 2), (1, 2 * gap, 2))
    joined = join_overlapping(pair.mixture, np.zeros(2, bool), drawn_from(pair))
    assert joined.n_clusters == n_clusters


def test_a_flat_square_is_a_field_and_a_bell_is_not():
    rng, tiles = np.random.default_rng(0), each_alone((9, 0, 6.6), (1, 3, 0.3))
    spike = rng.normal([np.radians(3), 0], np.radians(0.3), (100, 2))
    for offsets, expected in [
        (rng.uniform(-0.2, 0.2, (900, 2)), [True, False]),
        (rng.normal(0, np.radians(6.6), (900, 2)), [False, False]),
    ]:
        evidence = evidence_of(near_pole(np.vstack([offsets, spike])))
        assert_array_equal(FlatRival(tiles.mixture, evidence).field(), expected)


@pytest.mark.parametrize(
    ("upper", "lower", "parted", "background"),
    [
        ((1, 15, 2), (1, 0, 15), True, False),  # a cluster on a broader one
        ((1, 1, 2), (1, 0, 15), False, False),  # a core and its tail
        ((1, 8, 2), (0.1, 0, 4), False, False),  # an arm
        ((0.02, 15, 1), (1, 0, 15), False, False),  # a detail
        ((0.2, 30, 2), (1, 0, 40), True, True),  # a faint background
        ((0.01, 30, 0.3), (1, 0, 40), True, False),  # a spike on a faint set
        ((1, 8, 0.5), (0.1, 0, 8), True, True),  # a few strays
    ],
)
def test_contrast_tells_what_a_peak_stands_on(upper, lower, parted, background):
    pair = each_alone(upper, lower)
    contrast = Contrast(pair.mixture)
    assert contrast.parts(pair.members) == parted
    assert_array_equal(contrast.backgrounds(pair.members), [False, background])


def test_a_valley_is_real_only_on_enough_rows():
    pair = each_alone((1, 0, 3), (1, 12, 3))
    for size, real in [(12, False), (400, True)]:
        valleys, valley = valley_between(pair, drawn_from(pair, size))
        # Midway between equal normals 4 deviations apart, each gives exp(-2).
        assert_allclose(valley.ratio, 2 * np.exp(-2), rtol=0.03)
        assert valleys.is_real(valley) == real


def test_a_valley_that_the_rows_of_a_plateau_lack_is_not_real():
    offsets = np.random.default_rng(0).uniform([-4, -4], [16, 4], (600, 2))
    evidence = evidence_of(near_pole(np.radians(offsets)))
    valleys, valley = valley_between(each_alone((1, 0, 3), (1, 12, 3)), evidence)
    assert not valleys.is_real(valley)


def test_a_cluster_gains_a_tail_only_if_its_rows_have_one():
    single = each_alone((1, 0, 3), noise=0.01)
    heavy = drawn_from(each_alone((4, 0, 2.5), (1, 0, 6)))
    family = Family(oval_cost=0.002)
    assert_array_equal(with_tails(single, family, heavy).labels, [0, 0])
    assert with_tails(single, family, drawn_from(single)) is single


def test_a_rival_keeps_apart_what_only_a_valley_joined_and_leaves_noise_out():
    parts = each_alone((1, 0, 3), (1, 10, 3), (1, 90, 10))
    chosen = Partition(parts.mixture, np.array([0, 0, -1]))
    (rival,) = close_calls.rivals(chosen, [parts.mixture], drawn_from(parts))
    assert_array_equal(rival.labels, [0, 1, -1])


def test_light_and_near_clusters_are_joined_first():
    # Ward's costs are 1 * 1 / 2 * 20^2 = 200, and 1 * 0.01 / 1.01 * 40^2 = 16.
    three = each_alone((1, 0, 2), (1, 20, 2), (0.01, 60, 2))
    assert_array_equal(number.join_until(three, 2).labels, [0, 1, 1])
