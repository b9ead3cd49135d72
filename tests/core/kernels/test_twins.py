"""The compiled kernels give what the NumPy reference gives, up to rounding."""

import inspect
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from sklearn_kent._core import kernels
from sklearn_kent._core.kernels import reference
from sklearn_kent._core.kernels.table import COVARIANCE, LOG_SCALE, MEAN, Constraints
from sklearn_kent._core.moments import features
from sklearn_kent._core.parameters import Components, Mixture
from sklearn_kent._core.sampling import sample_mixture
from tests.support import eccentricities, kappas, rotations, seeds

compiled = pytest.importorskip("sklearn_kent._core.kernels.compiled.native")

EPS = np.finfo(float).eps
LAYOUTS = {
    "plain": np.ascontiguousarray,
    "float32": lambda array: array.astype(np.float32),
    "fortran": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=0)[::2],
    "reversed": lambda array: array[::-1].copy()[::-1],
}


@pytest.fixture(scope="module", autouse=True, params=["avx2", "portable"])
def instruction_set(request):
    wanted = request.param == "avx2"
    if compiled.use_avx2(wanted) != wanted:
        pytest.skip("this processor has no AVX2")
    yield
    compiled.use_avx2("portable" not in kernels.IN_USE)


@st.composite
def mixtures(draw, low=1e-3, high=1e10, sizes=(1, 2, 5, 13)):
    size, seed = draw(st.sampled_from(sizes)), draw(seeds)
    kappa = np.array([draw(kappas(low, high)) for _ in range(size)])
    beta = kappa / 2 * [draw(eccentricities) for _ in range(size)]
    weights = np.random.default_rng(seed).dirichlet(np.full(size + 1, 5))
    weights[-1] *= draw(st.sampled_from([1, 1e-12, 0]))
    weights = weights[: size + draw(st.booleans())]
    table = reference.tabulate(kappa, beta, rotations(size, seed))
    return Mixture(weights / weights.sum(), Components(table), draw(st.booleans()))


constraints = st.builds(
    Constraints, st.booleans(), st.sampled_from([30.0, 1e6]), st.just(0.0)
) | st.just(Constraints(False, 1e6, 0.01))


def model(mixture):
    return mixture.weights, mixture.components.table, mixture.axial


def draw_rows(mixture, n, seed):
    """Rows from the mixture, and a few from anywhere."""
    rng = np.random.default_rng(seed)
    X = sample_mixture(mixture, n, rng)[0]
    X[::7] = rotations(len(X[::7]), seed + 1)[:, 0]
    return X, rng.random(n) * (rng.random(n) < 0.9) + (np.arange(n) == 0)


def read_only(array):
    array.flags.writeable = False
    return array


def lost_by_polynomial(mixture):
    """What rounding may cost a log density, apart from a few ulps of its size."""
    kappa = mixture.components.kappa
    return 16 * EPS * (100 + kappa[kappa <= 1e6].max(initial=0))


def evaluated(module, X, normalize, mixture):
    n, n_weights = len(X), len(mixture.weights)
    out = np.empty(n), np.empty(n, np.intp), np.empty((n, n_weights))
    module.evaluate(X, normalize, *model(mixture), *out[:2])
    module.evaluate(X, normalize, *model(mixture), responsibilities=out[2])
    return out


def assert_same_densities(table, expected, tolerance):
    """Frames and shapes may differ where the density does not, so compare that."""
    for row, other in zip(table, expected, strict=True):
        first, second = (
            Mixture(np.ones(1), Components(r[None]), False) for r in (row, other)
        )
        X = sample_mixture(second, 20, np.random.default_rng(0))[0]
        logs = [evaluated(reference, X, False, fit)[0] for fit in (first, second)]
        assert_allclose(*logs, rtol=0, atol=tolerance)


@pytest.mark.parametrize("name", reference.__all__)
def test_twins_have_the_same_arguments(name):
    names = [
        list(inspect.signature(getattr(module, name)).parameters)
        for module in (compiled, reference)
    ]
    assert names[0] == names[1]


def test_the_normaliser_and_its_derivatives_agree_over_the_whole_range():
    kappa = np.append(0, np.geomspace(1e-9, 1e10, 400)).repeat(9)
    ratios = [0, 1e-12, 1e-6, 1e-3, 0.3, 0.9, 1 - 1e-4, 1 - 1e-8, 1]
    arguments = kappa, kappa / 2 * np.tile(ratios, 401), rotations(len(kappa), 0)
    actual, expected = compiled.tabulate(*arguments), reference.tabulate(*arguments)
    assert_array_equal(actual[:, :LOG_SCALE], expected[:, :LOG_SCALE])
    assert_allclose(actual[:, LOG_SCALE], expected[:, LOG_SCALE], rtol=0, atol=5e-14)
    # The reference cancels about sqrt(kappa) ulps in a mean, and kappa in a variance.
    ulps = EPS * (1 + kappa[:, None])
    error = np.abs(actual[:, MEAN] / expected[:, MEAN] - 1)
    assert (error < 1e-12 + 100 * np.sqrt(EPS * ulps)).all()
    variances = expected[:, COVARIANCE][:, [0, 3]]
    scale = np.sqrt(variances[:, :, None] * variances[:, None]).reshape(-1, 4)
    error = np.abs(actual[:, COVARIANCE] - expected[:, COVARIANCE]) / scale
    assert (error < 1e-7 + 1000 * ulps).all()


@pytest.mark.parametrize("layout", LAYOUTS)
@given(mixture=mixtures(), seed=seeds, n=st.integers(1, 300), weighted=st.booleans())
def test_scores_and_e_steps_agree(layout, mixture, seed, n, weighted):
    X, weights = (read_only(LAYOUTS[layout](a)) for a in draw_rows(mixture, n, seed))
    weights, normalize = weights if weighted else None, layout == "float32"
    # Normalising moves a row by an ulp, which the steepest density magnifies.
    slope = np.sqrt(mixture.components.kappa.max())
    error = lost_by_polynomial(mixture) + 100 * EPS * slope * normalize

    logs, labels, shares = evaluated(compiled, X, normalize, mixture)
    true_logs, _, true_shares = evaluated(reference, X, normalize, mixture)
    assert_allclose(logs, true_logs, rtol=1e-13, atol=error)
    errors = 2 * (error + 1e-13 * np.abs(true_logs))
    assert (np.abs(shares - true_shares).max(axis=1) <= errors).all()
    assert (true_shares[np.arange(n), labels] >= true_shares.max(axis=1) - errors).all()

    total, sums = compiled.expect(X, weights, normalize, *model(mixture))
    true_total, true_sums = reference.expect(X, weights, normalize, *model(mixture))
    assert abs(total - true_total) <= errors.sum()
    assert_allclose(sums, true_sums, rtol=0, atol=errors.sum())


@pytest.mark.parametrize("axial", [False, True])
def test_every_remainder_of_rows_agrees(axial):
    table = reference.tabulate(
        np.array([3.0, 90]), np.array([1.0, 20]), rotations(2, 0)
    )
    mixture = Mixture(np.array([0.5, 0.4, 0.1]), Components(table), axial)
    X, weights = draw_rows(mixture, 265, 0)
    for n in [*range(10), *range(124, 134), *range(254, 266)]:
        rows = X[:n].copy(), weights[:n].copy(), False  # copies end where the rows do
        results = [
            (
                *module.expect(*rows, *model(mixture)),
                *evaluated(module, rows[0], False, mixture),
            )
            for module in (compiled, reference)
        ]
        for actual, expected in zip(*results, strict=True):
            assert_allclose(actual, expected, rtol=1e-11, atol=1e-12)


@given(mixture=mixtures(1, 100), seed=seeds)
def test_a_label_is_the_group_whose_components_are_likeliest_together(mixture, seed):
    X, labels = draw_rows(mixture, 200, seed)[0], np.empty(200, np.intp)
    groups = np.random.default_rng(seed).integers(0, 3, len(mixture.weights))
    totals = evaluated(reference, X, False, mixture)[2] @ np.eye(3)[groups]
    for module in (compiled, reference):
        module.evaluate(X, False, *model(mixture), labels=labels, groups=groups)
        assert_allclose(totals[np.arange(200), labels], totals.max(axis=1))


@given(mixture=mixtures(1, 1e8), seed=seeds, rule=constraints)
def test_m_steps_agree(mixture, seed, rule):
    rng = np.random.default_rng(seed)
    if rule.max_kappa == 1e6:
        rule = rule._replace(max_kappa=1e10)
    singles = [
        Mixture(np.ones(1), mixture.components[[i]], False) for i in range(mixture.size)
    ]
    samples = [sample_mixture(single, 60, rng)[0] for single in singles]
    sums = read_only(np.array([features(X).mean(axis=1) for X in samples]))
    axes = mixture.components.axes
    start = read_only(reference.approximate(sums, axes, rule))
    error = 1e-11 + 1000 * EPS * start[:, 0].max()  # what moments lose
    assert_same_densities(compiled.approximate(sums, axes, rule), start, 10 * error)
    table, values = compiled.climb(sums, start, rule, 200)
    true_table, true_values = reference.climb(sums, start, rule, 200)
    assert_allclose(values, true_values, rtol=0, atol=error)
    # At a maximum, parameters are known to the root of the likelihood's precision.
    assert_same_densities(table, true_table, 10 * np.sqrt(error))


@given(mixture=mixtures(10, 1e3, (1, 3)), seed=seeds, rule=constraints)
def test_accelerated_em_takes_the_same_steps(mixture, seed, rule):
    X, weights = draw_rows(mixture, 500, seed)
    shares, table, axial = model(mixture)
    sums = reference.expect(X, weights, False, shares, table, axial)[1]
    table = reference.approximate(sums[: len(table)], mixture.components.axes, rule)
    arguments = X, weights, False, read_only(shares), read_only(table), axial, rule
    actual = compiled.converge(*arguments, 1e-6, 2)
    expected = reference.converge(*arguments, 1e-6, 2)
    assert_allclose(actual[0], expected[0], rtol=0, atol=1e-7)
    assert_same_densities(actual[1], expected[1], 1e-5)
    assert actual[2] == pytest.approx(expected[2], abs=1e-8)


@pytest.mark.parametrize(("n_old", "n_new"), [(0, 1), (1, 2), (2, 1)])
@given(mixture=mixtures(10, 1e3, (3,)), seed=seeds, n=st.integers(380, 390))
def test_moves_are_refined_alike(n_old, n_new, mixture, seed, n):
    X, weights = draw_rows(mixture, n, seed)
    logs, _, shares = evaluated(reference, X, False, mixture)
    removed = np.array([[0, 1], [2, 0]])[:, :n_old]
    new = mixture.components.table[[0, 2] if n_new == 1 else [0, 1, 2, 0]]
    arguments = (
        *(X, weights / weights.sum(), logs, shares.T, mixture.weights, removed),
        *(np.full((2, n_new), 0.2), read_only(new), mixture.axial),
        *(Constraints(False, 1e6, 0.0), 3),
    )
    actual, expected = compiled.refine(*arguments), reference.refine(*arguments)
    assert_same_densities(actual[1], expected[1], 1e-6)
    for index in (0, 2, 3):
        assert_allclose(actual[index], expected[index], rtol=0, atol=1e-8)


def test_arrays_of_the_wrong_shape_are_refused_before_they_are_read():
    table = reference.tabulate(np.ones(2), np.zeros(2), rotations(2, 0))
    X, weights = rotations(5, 0)[:, 0], np.full(2, 0.5)
    for call in (
        lambda: compiled.expect(X[:, :2], None, False, weights, table, False),
        lambda: compiled.expect(X, np.ones(4), False, weights, table, False),
        lambda: compiled.expect(X, None, False, weights[:1], table, False),
        lambda: compiled.evaluate(X, False, weights, table, False, np.empty(4)),
        lambda: compiled.climb(np.ones((1, 9)), table, Constraints(False, 1, 0), 1),
    ):
        with pytest.raises(ValueError, match="A kernel needs"):
            call()


@pytest.mark.parametrize("twin", [reference, compiled])
def test_a_cap_whose_square_underflows_is_kept(twin):
    sums = features(rotations(20, 0)[:, 2]).sum(axis=1)[None] / 20
    start = reference.tabulate(np.zeros(1), np.zeros(1), np.eye(3)[None])
    with np.errstate(divide="raise", invalid="raise"):
        table, value = twin.climb(sums, start, Constraints(False, 1e-300, 0.0), 5)
    assert 0 <= Components(table).kappa[0] <= 1e-300
    assert_allclose(value, -np.log(4 * np.pi))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("twin", [reference, compiled])
def test_sums_by_group_are_the_sums_of_each_group(twin, layout):
    rng = np.random.default_rng(0)
    X = read_only(LAYOUTS[layout](1.01 * rotations(301, 0)[:, 0]))
    weights, groups = rng.random(301), rng.integers(6, size=301)
    members = groups == np.arange(7)[:, None]
    expected = members * weights @ features(X, normalize=True).T
    assert_allclose(twin.sum_groups(X, weights, True, groups, 7), expected, atol=1e-13)


@pytest.mark.parametrize("groups", [[0, 1], [0, 1, 2], [0, -1, 1]])
def test_a_row_without_a_group_is_refused_before_it_is_added(groups):
    with pytest.raises(ValueError, match="needs a group"):
        compiled.sum_groups(np.eye(3), None, False, np.array(groups), 2)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("size", [1, 2, 17, 300])
@pytest.mark.parametrize("twin", [reference, compiled])
def test_the_spacing_is_the_least_of_all_distances(twin, size, axial):
    X = rotations(size, size)[:, 0] * [1, 1, 0.1]
    X[::3] = X[0] + 1e-3 * X[::3]
    X = read_only(X / np.linalg.norm(X, axis=1, keepdims=True))
    distances = np.minimum(cdist(X, X), cdist(X, -X)) if axial else cdist(X, X)
    np.fill_diagonal(distances, 2)
    assert_allclose(twin.spacing(X, axial), distances.min(axis=1), atol=1e-7)


@pytest.mark.parametrize("size", [0, 1, 7, 301])
@pytest.mark.parametrize("twin", [reference, compiled])
def test_a_tree_halves_the_longest_side_of_each_cell(twin, size):
    X = read_only(np.random.default_rng(size).normal(size=(size, 3)) * [1, 2, 1.5])
    cells = [twin.tree_order(X, 5)]
    assert_array_equal(np.sort(cells[0]), np.arange(size))
    while cells:
        if len(cell := cells.pop()) > 5:
            values, half = X[cell, np.ptp(X[cell], axis=0).argmax()], len(cell) // 2
            assert values[:half].max() < values[half:].min()
            cells += [cell[:half], cell[half:]]


@pytest.mark.parametrize("values", [[0.0], [0.0, 1.0], [0.0, 1.0, np.nan, np.inf]])
def test_a_tree_of_tied_rows_holds_each_row_once(values):
    X = np.random.default_rng(0).choice(values, (500, 3))
    assert_array_equal(np.sort(compiled.tree_order(X, 5)), np.arange(500))


def test_threads_that_share_their_arguments_get_the_results_of_one():
    table = reference.tabulate(np.full(3, 30.0), np.full(3, 9.0), rotations(3, 0))
    mixture = Mixture(np.full(4, 0.25), Components(table), True)
    X, weights = draw_rows(mixture, 2000, 0)
    rule = Constraints(False, 1e6, 0.0)

    def fit(_):
        return compiled.converge(X, weights, True, *model(mixture), rule, 0.0, 5)[1]

    with ThreadPoolExecutor(8) as pool:
        assert_array_equal(list(pool.map(fit, range(32))), [fit(0)] * 32)
