from itertools import permutations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from sklearn_kent import KentDistribution, KentMixture, StepwiseAICSelector
from sklearn_kent.datasets import load_hydrogen_bonds, make_paper_case
from sklearn_kent.preprocessing import AnglesToVectors
from tests.support import assert_same_fit, kent, rounded, three_clusters, unit

SEEDS = unit([[-1, -1, -1], [0.1, 1, 0], [0, 0.1, 1], [1, 0, 0.1]])


@pytest.fixture(scope="module")
def X():
    return three_clusters().sample(400, random_state=0)[0]


@pytest.fixture(scope="module")
def selector(X):
    return StepwiseAICSelector(random_state=0).fit(X)


@pytest.mark.parametrize(("case", "n_components"), [(1, 4), (2, 5), (3, 5)])
def test_the_papers_cases_get_their_true_number(case, n_components):
    X, _ = make_paper_case(case, random_state=0)
    assert StepwiseAICSelector(random_state=0).fit(X).n_components_ == n_components


def test_the_results_describe_each_step(selector, X):
    results = selector.results_
    assert (selector.n_components_, selector.criterion_) == (3, "bic")
    assert_array_equal(results["n_components"], np.arange(3 + selector.patience + 1))
    assert_array_equal(results["n_parameters"], 6 * results["n_components"])
    assert_allclose(results["criterion"], [fit.bic(X) for fit in selector.estimators_])
    scores = [400 * fit.score(X) for fit in selector.estimators_]
    assert_allclose(results["log_likelihood"], scores)
    assert (results["seed"] == -1).all()
    assert selector.best_estimator_ is selector.estimators_[3]


def test_the_methods_are_those_of_the_best_mixture(selector, X):
    best, weights = selector.best_estimator_, np.arange(400)
    for method in ("predict", "predict_proba", "score_samples"):
        assert_array_equal(getattr(selector, method)(X), getattr(best, method)(X))
    assert selector.score(X, None, weights) == best.score(X, None, weights)
    assert_array_equal(selector.sample(5)[0], best.sample(5, random_state=0)[0])
    assert_same_fit(clone(best).fit(X), best, 1e-9)


@pytest.mark.parametrize("uniform", [True, False])
def test_seeds_are_added_in_order_of_merit(uniform, capsys):
    X = three_clusters(noise=0.1 * uniform).sample(400, random_state=0)[0]
    selector = StepwiseAICSelector(
        KentMixture(uniform=uniform), seed_directions=SEEDS, verbose=1
    ).fit(X)
    results = selector.results_
    assert (selector.n_components_, selector.criterion_) == (3, "mardia")
    assert_allclose(
        results["criterion"], 2 * results["n_parameters"] - results["log_likelihood"]
    )
    used = results["seed"][results["seed"] >= 0]
    assert len(set(used)) == len(used)
    assert f"2 component(s), seed {used[1]}" in capsys.readouterr().out
    if uniform:
        assert selector.estimators_[1].means_[0, 2] > 0.99  # the heaviest cluster


@pytest.mark.parametrize("seeds", [None, SEEDS])
def test_max_components_is_a_limit_and_n_jobs_changes_nothing(X, seeds):
    one, two = (
        StepwiseAICSelector(
            seed_directions=seeds, max_components=2, n_jobs=n_jobs, random_state=0
        ).fit(X)
        for n_jobs in (1, 2)
    )
    assert_array_equal(one.results_["n_components"], [0, 1, 2])
    assert_same_fit(two.best_estimator_, one.best_estimator_, 0)


@pytest.mark.parametrize(("n", "expected"), [(54, "mardia"), (55, "bic")])
def test_the_automatic_criterion_is_the_stricter(X, n, expected):
    selector = StepwiseAICSelector(max_components=1, random_state=0)
    assert selector.fit(X[:n]).criterion_ == expected
    assert (
        selector.fit(X[:20], sample_weight=np.full(20, n / 20)).criterion_ == expected
    )


@pytest.mark.parametrize("name", ["aic", "icl"])
def test_named_criteria_are_those_of_the_mixture(X, name):
    selector = StepwiseAICSelector(criterion=name, max_components=2).fit(X)
    expected = [getattr(fit, name)(X) for fit in selector.estimators_]
    assert_allclose(selector.results_["criterion"], expected)


def test_a_callable_criterion_is_minimised_and_gets_the_weights(X):
    def prefers_two(estimator, X, *, sample_weight):
        assert_array_equal(sample_weight, np.full(len(X), 3.0))
        return abs(estimator.n_components - 2)

    selector = StepwiseAICSelector(criterion=prefers_two, patience=1, random_state=0)
    selector.fit(X, sample_weight=np.full(400, 3.0))
    assert (selector.n_components_, selector.criterion_) == (2, prefers_two)
    assert_array_equal(selector.results_["criterion"], [2, 1, 0, 1])


def test_a_criterion_of_nan_is_refused(X):
    with pytest.raises(ValueError, match="returned NaN"):
        StepwiseAICSelector(criterion=lambda *args, **kwargs: np.nan).fit(X)


@pytest.mark.parametrize("seeds", [None, SEEDS])
def test_small_components_are_rejected_by_weight(X, seeds):
    selector = StepwiseAICSelector(
        seed_directions=seeds, min_component_size=95, max_components=3, random_state=0
    )
    for fit in selector.fit(X).estimators_:
        assert (np.bincount(fit.predict(X))[: fit.n_components] >= 95).all()
    assert selector.n_components_ == 2
    assert selector.fit(X, sample_weight=np.full(400, 2)).n_components_ == 3


def test_seeds_that_all_fail_are_an_error_without_a_uniform_component(X):
    selector = StepwiseAICSelector(
        KentMixture(), seed_directions=SEEDS, min_component_size=1000
    )
    with pytest.raises(ValueError, match="min_component_size=1000"):
        selector.fit(X)
    assert not hasattr(selector, "criterion_")


def test_weights_that_sum_to_one_get_a_warning(X):
    with pytest.warns(UserWarning, match="sums to 1 over 400 rows.*Rescale"):
        StepwiseAICSelector().fit(X, sample_weight=np.full(400, 1 / 400))


def test_a_winner_that_did_not_converge_is_reported(X):
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        StepwiseAICSelector(KentMixture(max_iter=1), max_components=2).fit(X)


@pytest.mark.parametrize("n", [50, 2000])
def test_uniform_data_have_no_cluster(n):
    selector = StepwiseAICSelector(random_state=0).fit(kent(0, 0).sample(n, 0))
    assert selector.n_components_ == 0


def test_axes_are_counted_once():
    X = three_clusters(axial=True).sample(400, random_state=0)[0]
    axial = KentMixture(uniform=True, axial=True)
    assert StepwiseAICSelector(axial, random_state=0).fit(X).n_components_ == 3


@pytest.mark.parametrize(
    ("mean", "step"), [([1, 0, 0], 1), ([0, 0, 1], 1), ([0.6, 0, 0.8], 3)]
)
def test_rounding_makes_no_clusters(mean, step):
    X = KentDistribution.from_parameters(300, 40, mean).sample(4000, 0)
    selector = StepwiseAICSelector(random_state=0).fit(rounded(X, step))
    assert selector.n_components_ == 1


def test_repeats_make_no_clusters(X):
    X = np.vstack([X, np.repeat(unit([[-1, -1, -1], [-1, 1, -1]]), 20, axis=0)])
    selector = StepwiseAICSelector(random_state=0).fit(X)
    assert max(fit.kappas_.max(initial=0) for fit in selector.estimators_[:4]) < 1000
    mixture = selector.best_estimator_
    for label in range(mixture.n_components):
        assert len(np.unique(X[mixture.predict(X) == label], axis=0)) >= 4


def test_many_clusters_are_added_several_at_a_step():
    index = np.arange(30) + 0.5
    height, longitude = 1 - index / 15, np.pi * (3 - np.sqrt(5)) * index
    ring = np.sqrt(1 - height**2)
    means = np.column_stack(
        [ring * np.cos(longitude), ring * np.sin(longitude), height]
    )
    X = np.vstack(
        [
            KentDistribution.from_parameters(900, 0, mean).sample(40, seed)
            for seed, mean in enumerate(means)
        ]
    )
    selector = StepwiseAICSelector(random_state=0).fit(X)
    assert selector.n_components_ == 30
    assert len(selector.estimators_) < 25


def test_automatic_shapes_are_counted_in_the_results():
    X = three_clusters().sample(900, 0)[0]
    selector = StepwiseAICSelector(max_components=4, random_state=0)
    results = selector.set_params(estimator__isotropic="auto").fit(X).results_
    assert (selector.n_components_, results["n_parameters"][3]) == (3, 16)
    assert_allclose(results["criterion"], [fit.bic(X) for fit in selector.estimators_])


@pytest.mark.parametrize("scale", [1e-200, 1 / 400, 37.0, 1e200])
def test_sampling_weights_count_as_kishs_number_on_any_scale(X, scale):
    weights = np.linspace(1, 4, 400)
    selector = StepwiseAICSelector(
        max_components=4, weight_type="sampling", random_state=0
    ).fit(X, sample_weight=scale * weights)
    counts = weights * weights.sum() / (weights**2).sum()
    expected = [fit.bic(X, counts) for fit in selector.estimators_]
    assert_allclose(selector.results_["criterion"], expected)
    assert selector.n_components_ == 3


def test_a_few_heavy_readings_are_a_set_only_as_repeats(X):
    corner, weights = unit([-1, -1, -1]), np.r_[np.ones(400), 8, 8, 8, 8, 1, 1]
    strays = KentDistribution.from_parameters(300, 0, corner)
    found = {"sampling": 0, "frequency": 0}
    for kind, seed in product(found, range(3)):
        selector = StepwiseAICSelector(weight_type=kind, patience=1, random_state=0)
        selector.fit(np.vstack([X, strays.sample(6, seed)]), sample_weight=weights)
        found[kind] += (selector.best_estimator_.means_ @ corner > 0.95).any()
        assert selector.n_components_ >= 3
    assert found["sampling"] == 0 < found["frequency"]


@pytest.mark.parametrize("seeds", [None, SEEDS])
def test_on_many_rows_only_the_best_are_finished_and_results_stay_true(seeds):
    X = three_clusters().sample(20_000, 0)[0]
    selector = StepwiseAICSelector(
        seed_directions=seeds, criterion="bic", max_components=4, random_state=0
    ).fit(X)
    fits = selector.estimators_
    assert_allclose(selector.results_["criterion"], [fit.bic(X) for fit in fits])
    assert (selector.n_components_, selector.best_estimator_.converged_) == (3, True)
    assert_same_fit(clone(fits[3]).fit(X), fits[3], 1e-9)
    if seeds is None:
        assert (fits[1].n_iter_, fits[1].converged_) == (0, False)
        assert all(fit.n_iter_ for fit in fits[3:])
        assert fits[1].score(X) <= clone(fits[1]).fit(X).score(X) + 1e-12


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_tied_seeds_are_used_up_by_nearness_in_any_order(order):
    bonds = load_hydrogen_bonds(ss_acceptor="helix", ss_donor="helix")
    angles = np.array([[148, -88], [109, -63], [58, -91]])[list(order)]
    seeds = AnglesToVectors("psi_chi").fit_transform(angles)
    results = StepwiseAICSelector(seed_directions=seeds).fit(bonds.data).results_
    assert [order[seed] for seed in results["seed"][1:]] == [0, 1, 2]
    assert results["log_likelihood"][-1] >= 2582


@pytest.mark.parametrize("seeds", [None, SEEDS])
@pytest.mark.parametrize("n", [400, 20_000])
def test_every_step_comes_from_fit_on_a_clone(monkeypatch, seeds, n):
    fitted, fit = [], KentMixture.fit
    monkeypatch.setattr(
        KentMixture, "fit", lambda self, X: fitted.append(self) or fit(self, X)
    )
    estimator = KentMixture(uniform=True)
    selector = StepwiseAICSelector(estimator, seed_directions=seeds, max_components=3)
    selector.fit(three_clusters().sample(n, 0)[0])
    assert all(step in fitted for step in selector.estimators_)
    assert all(np.isfinite(step.lower_bound_) for step in selector.estimators_)
    assert vars(estimator) == estimator.get_params()


def test_a_subclass_with_its_own_fit_decides_each_step(X):
    class Trimmed(KentMixture):
        def fit(self, X, y=None, sample_weight=None):
            return super().fit(X[:300], sample_weight=sample_weight[:300])

    X, weights = np.random.default_rng(0).permutation(X), np.linspace(1, 2, 400)
    selector = StepwiseAICSelector(Trimmed(uniform=True, tol=1e-12), max_components=3)
    best = selector.fit(X, sample_weight=weights).best_estimator_
    shares = np.average(best.predict_proba(X[:300]), axis=0, weights=weights[:300])
    assert_allclose(best.weights_, shares, atol=1e-5)
    assert selector.results_["criterion"].min() == pytest.approx(best.bic(X, weights))


def test_the_random_state_of_the_estimator_serves_if_the_selector_has_none(X):
    def criteria(inner, outer):
        estimator = KentMixture(uniform=True, random_state=inner)
        selector = StepwiseAICSelector(estimator, random_state=outer)
        return selector.fit(X).results_["criterion"].tolist()

    assert criteria(1, None) == criteria(None, 1) == criteria(2, 1) != criteria(2, None)


def test_aic_and_bic_are_those_of_the_best_mixture(selector, X):
    total = selector.score_samples(X).sum()
    assert selector.aic(X) == pytest.approx(2 * 18 - 2 * total)
    assert selector.bic(X) == pytest.approx(np.log(400) * 18 - 2 * total)


@pytest.mark.parametrize("name", ["predict", "predict_proba", "score_samples", "score"])
def test_a_selector_answers_by_a_method_that_the_subclass_overrides(X, name):
    def shifted(self, X):
        return getattr(KentMixture, name)(self, X) + 10

    subclass = type("Shifted", (KentMixture,), {name: shifted})
    own, plain = (
        StepwiseAICSelector(kind(), max_components=2, random_state=0).fit(X)
        for kind in (subclass, KentMixture)
    )
    assert_allclose(getattr(own, name)(X), getattr(plain, name)(X) + 10)
    assert_array_equal(getattr(own, name)(X), getattr(own.best_estimator_, name)(X))
