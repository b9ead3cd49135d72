"""KentClustering finds the groups that the data were made from."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

from benchmarks import field, surveys
from sklearn_kent import KentClustering, KentDistribution
from sklearn_kent.datasets import load_hydrogen_bonds, make_paper_case
from sklearn_kent.preprocessing import terzaghi_weights
from tests.support import unit

NORTH, EAST, DOWN = np.eye(3)
CASE_3, CASE_3_LABELS = make_paper_case(3, random_state=0)


def fit(X, sample_weight=None, **options):
    options.setdefault("random_state", 0)
    return KentClustering(**options).fit(X, sample_weight=sample_weight)


def draw(size, kappa, mean, seed=0):
    return KentDistribution.from_parameters(kappa, 0, mean).sample(size, seed)


@pytest.fixture(scope="module")
def case_3():
    return fit(CASE_3)


@pytest.mark.parametrize("name", [name for name in surveys.KINDS if "100," not in name])
def test_each_kind_of_survey_is_recovered(name):
    kind, results = surveys.KINDS[name], []
    for seed in range(3):
        X, truth = kind.draw(seed)
        labels = fit(X, axial=kind.axial).labels_
        assert labels.max() == truth.max()
        results.append(adjusted_rand_score(truth, labels))
    assert np.mean(results) > 0.89


@pytest.mark.parametrize("n_samples", [1, 30, 1000])
@pytest.mark.parametrize("axial", [False, True])
def test_uniform_rows_are_all_noise(n_samples, axial):
    clustering = fit(surveys.uniform(n_samples, 0)[0], axial=axial)
    assert (clustering.labels_ == -1).all()
    assert clustering.cluster_centers_.shape == (0, 3)
    assert_array_equal(clustering.predict_proba([DOWN]), [[1]])


def test_the_attributes_agree_with_each_other(case_3):
    counts = np.bincount(case_3.labels_ + 1)
    assert (np.diff(counts[1:]) <= 0).all()
    assert_allclose(case_3.weights_, np.roll(counts, -1) / len(CASE_3), atol=0.025)
    assert_array_equal(case_3.predict(CASE_3), case_3.labels_)
    columns = np.eye(6)[np.append(case_3.component_labels_, -1)]
    expected = case_3.mixture_.predict_proba(CASE_3) @ columns
    assert_allclose(case_3.predict_proba(CASE_3), expected)
    assert_allclose(case_3.score(CASE_3), case_3.mixture_.score(CASE_3))
    means = unit([CASE_3[case_3.labels_ == k].mean(axis=0) for k in range(5)])
    assert_allclose(case_3.cluster_centers_, means, atol=0.01)


@pytest.mark.parametrize("n_samples", [500, 6000])
def test_the_order_of_rows_and_the_signs_of_axes_do_not_matter(n_samples):
    X, rng = surveys.rock_face(n_samples, 0)[0], np.random.default_rng(0)
    order, signs = rng.permutation(n_samples), rng.choice([-1, 1], (n_samples, 1))
    shuffled = fit(signs * X[order], axial=True)
    assert_array_equal(shuffled.labels_, fit(X, axial=True).labels_[order])


@pytest.mark.parametrize("n_clusters", [1, 3, 5, 7])
def test_n_clusters_gives_that_many_with_rows_in_each(n_clusters):
    clustering = fit(CASE_3, n_clusters=n_clusters)
    counts = np.bincount(clustering.labels_ + 1)[1:]
    assert clustering.n_clusters_ == len(counts) == n_clusters
    assert counts.min() >= 5


def test_fewer_clusters_join_the_nearest():
    X = np.vstack([draw(80, 300, mean) for mean in unit([DOWN, [0, 1, 2], NORTH])])
    assert_array_equal(fit(X, n_clusters=2).labels_, np.repeat([0, 0, 1], 80))


def test_there_can_be_a_cluster_for_each_row_but_no_more():
    X = surveys.uniform(6, 0)[0]
    assert sorted(fit(X, n_clusters=6).labels_) == list(range(6))
    with pytest.raises(ValueError, match=r"n_clusters is 7.*6 distinct"):
        fit(np.tile(X, (2, 1)), n_clusters=7)
    with pytest.raises(ValueError, match="n_clusters is 1,000, but the limit"):
        fit(CASE_3, n_clusters=1000)


def test_without_noise_strays_go_to_the_nearest_cluster(case_3):
    clustering = fit(CASE_3, noise=False)
    stray, centers = case_3.labels_ == -1, clustering.cluster_centers_
    assert adjusted_rand_score(clustering.labels_[~stray], case_3.labels_[~stray]) == 1
    # Nearness is to components, whose means lie within a degree of these centres.
    angles = np.degrees(np.arccos(CASE_3[stray] @ centers.T))
    chosen = angles[np.arange(len(angles)), clustering.labels_[stray]]
    assert (chosen < angles.min(axis=1) + 2).all()
    probabilities = clustering.predict_proba(CASE_3)
    assert_allclose(probabilities[:, :-1].sum(axis=1), 1)
    assert clustering.weights_[-1] == 0
    assert not fit(surveys.uniform(50, 0)[0], noise=False).labels_.any()


def test_clusters_below_min_cluster_size_are_noise():
    X = np.vstack([draw(100, 200, DOWN), draw(12, 200, NORTH)])
    assert_array_equal(fit(X).labels_, np.repeat([0, 1], [100, 12]))
    assert_array_equal(
        fit(X, min_cluster_size=13).labels_, np.repeat([0, -1], [100, 12])
    )


def test_a_lower_threshold_joins_overlapping_clusters():
    # Equal normal densities 3.5 deviations apart fall to 0.43 of their peaks.
    tilted = [0, np.sin(0.35), np.cos(0.35)]
    X = np.vstack([draw(800, 100, DOWN), draw(800, 100, tilted, seed=1)])
    assert fit(X).n_clusters_ == 2
    assert fit(X, merge_threshold=0.3).n_clusters_ == 1


def test_clutter_under_a_tight_cluster_is_noise():
    X = np.vstack([draw(400, 1000, DOWN), draw(400, 4, DOWN, seed=1)])
    clustering = fit(X)
    assert clustering.n_clusters_ == 1
    assert adjusted_rand_score(np.repeat([0, -1], 400), clustering.labels_) > 0.85


def test_a_broad_cluster_that_stands_alone_is_not_clutter():
    X = np.vstack([draw(400, 1000, DOWN), draw(400, 6, -DOWN, seed=1)])
    assert_array_equal(np.bincount(fit(X).labels_ + 1)[1:] > 380, [True, True])


def test_heavy_tails_belong_to_their_cluster():
    offsets = 0.05 * np.random.default_rng(0).standard_t(4, (600, 2))
    X = np.vstack([unit(np.c_[offsets, np.ones(600)]), surveys.uniform(30, 0)[0]])
    assert (fit(X).labels_[:600] == 0).mean() > 0.985


def test_a_ring_is_one_cluster():
    rng = np.random.default_rng(0)
    turn = rng.uniform(0, 2 * np.pi, 400)
    X = unit(np.c_[np.cos(turn), np.sin(turn), rng.normal(1.2, 0.15, 400)])
    clustering = fit(X)
    assert clustering.n_clusters_ == 1 < clustering.mixture_.n_components


def test_flat_topped_sets_stay_whole():
    draws = [surveys.flat_sets(seed)[0] for seed in range(10)]
    assert sum(fit(X, axial=True).n_clusters_ == 3 for X in draws) >= 9


def test_a_cluster_too_rare_for_the_sketch_is_found():
    truth, rare = make_paper_case(3, return_model=True)[2], unit([[1, 1, -1]])[0]
    X = np.vstack([truth.sample(200_000, 0)[0], draw(60, 20_000, rare)])
    clustering = fit(X)
    assert clustering.n_clusters_ == 6
    assert (clustering.labels_[-60:] == 5).mean() > 0.9


@pytest.mark.parametrize(
    "options", [{}, {"vertical_from": 80}, {"vertical_from": 90, "step": 5}], ids=str
)
@pytest.mark.parametrize("n_surveys", [1, 20])
def test_piled_and_rounded_dips_are_still_three_sets(options, n_surveys):
    parts = [surveys.steep_sets(seed, **options) for seed in range(n_surveys)]
    X, truth = map(np.concatenate, zip(*parts, strict=True))
    clustering = fit(X, axial=True)
    assert clustering.n_clusters_ == 3
    assert adjusted_rand_score(truth, clustering.labels_) > 0.95


@pytest.mark.parametrize(
    ("steps", "share"),
    [((10, 10), 1), ((15, 15), 1), ((1, 15), 1), ((5, 5), 0.7), ((10, 10), 0.7)],
    ids=str,
)
@pytest.mark.parametrize("size", [35, 350])
def test_coarse_rounding_neither_joins_nor_cuts_sets(steps, share, size):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        angles = rng.normal([[20, 60], [110, 45]] * size, [6, 5]).round()
        rounded = rng.random(angles.shape) < share
        angles[rounded] = ((angles / steps).round() * steps)[rounded]
        clustering = fit(surveys.PLANES.transform(angles), axial=True)
        assert clustering.n_clusters_ == 2
        assert adjusted_rand_score([0, 1] * size, clustering.labels_) > 0.95


def test_sets_with_one_dip_for_all_their_planes_are_found():
    for seed in range(10):
        azimuths = np.random.default_rng(seed).normal([20, 110] * 35, 6).round()
        X = surveys.PLANES.transform(np.c_[azimuths, np.full(70, 60)])
        assert adjusted_rand_score([0, 1] * 35, fit(X, axial=True).labels_) == 1


def test_sets_that_are_all_vertical_are_found():
    strikes = np.random.default_rng(0).normal(np.repeat([0, 1.2], [600, 400]), 0.1)
    X = np.column_stack([np.cos(strikes), np.sin(strikes), 0 * strikes])
    assert_array_equal(fit(X, axial=True).labels_, np.repeat([0, 1], [600, 400]))


def test_the_identical_normals_of_a_box_are_its_faces():
    counts = [90, 80, 70, 60, 50, 40]
    clustering = fit(np.repeat(field.ROOM_PLANES, counts, axis=0))
    assert_array_equal(clustering.labels_, np.repeat(range(6), counts))
    assert_allclose(clustering.cluster_centers_, field.ROOM_PLANES, atol=1e-3)


def test_repeating_every_row_adds_no_clusters():
    X = surveys.steep_sets(0)[0]
    repeated = fit(np.tile(X, (10, 1)), axial=True).labels_[: len(X)]
    assert_array_equal(repeated, fit(X, axial=True).labels_)


def test_sampling_weights_make_no_sets_of_a_few_heavy_strays():
    counts = {"frequency": [], "sampling": []}
    for seed in range(5):
        X = np.vstack([draw(60, 60, DOWN, seed), surveys.uniform(30, seed)[0]])
        for weight_type, found in counts.items():
            weights = np.where(np.arange(90) < 60, 1, 6)
            found.append(
                fit(X, weights, axial=True, weight_type=weight_type).n_clusters_
            )
    assert counts["sampling"] == [1] * 5
    assert max(counts["frequency"]) > 1


@pytest.mark.parametrize("step", [5, 10])
def test_sampling_weights_make_no_sets_of_rounded_readings(step):
    for seed in range(10):
        X, truth = surveys.heaped(
            surveys.KINDS["Larger joint sets"].draw, step, 1, seed
        )
        clustering = fit(
            X, terzaghi_weights(X, DOWN), axial=True, weight_type="sampling"
        )
        assert clustering.n_clusters_ == truth.max() + 1


def test_the_scale_of_sampling_weights_means_nothing():
    X = surveys.steep_sets(0)[0]
    weights = np.linspace(1, 4, len(X))
    small, large = (
        fit(X, scale * weights, axial=True, weight_type="sampling")
        for scale in (1e-6, 1e6)
    )
    assert small.n_clusters_ == 3
    assert_allclose(small.weights_, large.weights_, atol=1e-6)


def test_verbose_prints_each_mixture(capsys):
    fit(CASE_3[::10], verbose=1)
    assert "[KentClustering] 1 component(s): log evidence" in capsys.readouterr().out


@pytest.mark.parametrize("seed", range(8))
def test_helix_bonds_fall_into_their_separations(seed):
    bonds = load_hydrogen_bonds(ss_acceptor="helix", ss_donor="helix")
    labels = KentClustering(random_state=seed).fit_predict(bonds.data)
    assert adjusted_rand_score(bonds.bonds.separation, labels) > 0.75


@pytest.mark.parametrize(
    "name", ["faults_avb", "mcmurdo", "snake_river", "osler", "household"]
)
def test_field_data_with_two_groups_give_two_clusters(data_dir, name):
    X, axial, truth = field.load(data_dir, name)
    clustering = fit(X, axial=axial)
    assert clustering.n_clusters_ == 2
    if truth is not None:
        known = truth >= 0
        assert adjusted_rand_score(truth[known], clustering.labels_[known]) > 0.9


def test_each_plane_of_the_room_is_one_cluster(data_dir):
    X = field.load(data_dir, "room_scan_normals").X
    clustering = fit(X)
    assert (
        clustering.n_clusters_ == len(set(clustering.predict(field.ROOM_PLANES))) == 6
    )
    far = np.abs(X).max(axis=1) < np.cos(np.radians(25))
    assert (clustering.labels_[far] == -1).mean() > 0.75


def test_five_sets_of_joints_are_near_their_authors(data_dir):
    X = field.load(data_dir, "joints_bastante").X
    centers = fit(X, n_clusters=5, axial=True).cluster_centers_
    assert field.degrees_to_nearest(field.JOINT_CENTERS, centers, True).max() < 12
