"""KentMixture can be subclassed as GaussianMixture can."""

import pickle
import tracemalloc
from copy import deepcopy
from unittest.mock import patch

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import log_softmax, logsumexp, softmax
from sklearn.mixture._base import BaseMixture

from sklearn_kent import KentDistribution, KentMixture, StepwiseAICSelector, distributed
from sklearn_kent._mixture.lazy_array import LazyArray
from tests.support import (
    assert_same_fit,
    random_mixture,
    start_of,
    textbook_log_joint,
    three_clusters,
    unit,
)

X = three_clusters().sample(300, random_state=0)[0]
unconverged = pytest.mark.filterwarnings("ignore:Best performing initialization")


class Unchanged(KentMixture):
    def _m_step(self, X, log_resp, xp=None):
        assert log_resp.shape == (len(X), len(self.weights_))
        super()._m_step(X, log_resp, xp=xp)


class Broad(KentMixture):
    def _m_step(self, X, log_resp, xp=None):
        super()._m_step(X, log_resp)
        self.kappas_ = np.minimum(self.kappas_, 30)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_the_hooks_of_a_fitted_model_follow_the_textbook(noise, axial):
    mixture = random_mixture(3, seed=0, noise=noise, axial=axial)
    joint = textbook_log_joint(X, mixture)
    density, log_resp = logsumexp(joint, axis=1), log_softmax(joint, axis=1)

    assert_allclose(mixture._estimate_log_weights(), np.log(mixture.weights_))
    assert_allclose(mixture._estimate_weighted_log_prob(X), joint, atol=1e-10)
    assert_allclose(mixture._estimate_log_prob_resp(X)[0], density, atol=1e-10)
    assert mixture._e_step(X)[0] == pytest.approx(density.mean())
    assert_allclose(mixture._e_step(X)[1], log_resp, atol=1e-10)
    assert mixture._n_parameters() == 17 + bool(noise)

    before = mixture._get_parameters()
    mixture._m_step(X, log_resp)
    assert_allclose(mixture.weights_, np.exp(log_resp).mean(axis=0))
    assert mixture.score(X) > density.mean()
    mixture._set_parameters(before)
    assert_allclose(mixture.score_samples(X), density, atol=1e-10)


@unconverged
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"uniform": True},
        {"n_init": 3, "init_params": "random"},
        {"axial": True},
        {"isotropic": "auto", "uniform": True},
        {"method": "approximate"},
        {"warm_start": True},
    ],
)
def test_the_hooks_and_the_moments_give_the_same_fit(options, weighted):
    frame = pd.DataFrame(X, columns=list("xyz"))
    weights = np.arange(len(X)) % 4 if weighted else None
    fits = [
        kind(3, init_params="kmeans", max_iter=8, random_state=0).set_params(**options)
        for kind in (Unchanged, KentMixture)
    ]
    for fit in fits * (1 + ("warm_start" in options)):
        fit.fit(frame, sample_weight=weights)
    hooked, plain = fits
    assert_same_fit(hooked, plain, 1e-7)
    assert_allclose(hooked.lower_bounds_, plain.lower_bounds_, rtol=1e-9)
    assert vars(hooked).keys() == vars(plain).keys()
    assert_array_equal(hooked.predict(frame), plain.predict(frame))
    assert hooked.icl(frame) == pytest.approx(plain.icl(frame))


def test_the_loop_of_the_base_class_runs_as_it_is():
    inherited, own = (KentMixture(3, uniform=True, random_state=0) for _ in range(2))
    assert_array_equal(BaseMixture.fit_predict(inherited, X), own.fit_predict(X))
    assert_same_fit(inherited, own, 1e-7)


def test_an_m_step_can_bound_the_concentrations():
    mixture = pickle.loads(pickle.dumps(Broad(3, uniform=True, random_state=0).fit(X)))
    assert_array_equal(mixture.kappas_, [30, 30, 30])
    assert (2 * mixture.betas_ <= mixture.kappas_).all()


@pytest.mark.parametrize("hook", ["_m_step", "_set_parameters"])
def test_a_hook_can_pin_a_mean(hook):
    pole = unit([0.1, 0, 1])

    def pin(self, *arguments, xp=None):
        getattr(KentMixture, hook)(self, *arguments)
        self.means_[0] = pole

    pinned = type("Pinned", (KentMixture,), {hook: pin})
    mixture = pinned(**start_of(three_clusters())).fit(X)
    assert_allclose(mixture.means_[0], pole, atol=1e-15)
    assert_allclose(mixture.axes_[0, :, 2], pole, atol=1e-15)


def test_an_e_step_can_assign_each_row_outright():
    class Hard(KentMixture):
        def _e_step(self, X, xp=None):
            bound, log_resp = super()._e_step(X)
            best = log_resp == log_resp.max(axis=1, keepdims=True)
            return bound, np.where(best, 0, -np.inf)

    mixture = Hard(3, uniform=True, random_state=0).fit(X)
    assert_allclose(mixture.weights_ * len(X), np.bincount(mixture.predict(X)))


@pytest.mark.parametrize("axial", [False, True])
def test_a_start_can_come_from_known_labels(axial):
    truth = three_clusters(axial=axial)
    X, labels = truth.sample(300, random_state=0)

    class Supervised(KentMixture):
        def _initialize(self, X, resp):
            assert_allclose(resp.sum(axis=1), 1)
            super()._initialize(X, np.eye(4)[labels][:, [2, 1, 0, 3]])

    mixture = Supervised(3, uniform=True, axial=axial, max_iter=0).fit(X)
    assert_allclose(mixture.weights_ * 300, np.bincount(labels)[[2, 1, 0, 3]])
    assert_allclose(np.abs(mixture.means_), truth.means_[::-1], atol=0.05)


def test_another_density_reaches_every_result():
    class Halved(KentMixture):
        def _estimate_log_prob(self, X, xp=None):
            return super()._estimate_log_prob(X) - np.log(2)

        def _n_parameters(self):
            return 1

    halved, plain = (
        kind(3, uniform=True, random_state=0).fit(X) for kind in (Halved, KentMixture)
    )
    assert halved.lower_bound_ == pytest.approx(plain.lower_bound_ - np.log(2))
    assert_allclose(
        halved.score_samples(X), plain.score_samples(X) - np.log(2), 0, 1e-6
    )
    assert halved.aic(X) == pytest.approx(2 - 2 * len(X) * halved.score(X))


def test_a_selector_fits_its_candidates_by_the_hooks():
    selector = StepwiseAICSelector(
        Broad(uniform=True), max_components=3, random_state=0
    )
    best = selector.fit(X).best_estimator_
    assert type(best) is Broad
    assert_array_equal(best.kappas_, [30, 30, 30])
    assert selector.results_["criterion"].min() == pytest.approx(best.bic(X))


@pytest.mark.parametrize("criterion", ["bic", "icl"])
def test_a_selector_judges_and_predicts_by_the_density_of_a_subclass(criterion):
    class Halved(KentMixture):
        def _estimate_log_prob(self, X, xp=None):
            return super()._estimate_log_prob(X) - np.log(2)

    weights = np.linspace(0.5, 2, len(X))
    halved, plain = (
        StepwiseAICSelector(
            kind(uniform=True), criterion=criterion, max_components=3, random_state=0
        ).fit(X, sample_weight=weights)
        for kind in (Halved, KentMixture)
    )
    lost = halved.results_["criterion"].min() - plain.results_["criterion"].min()
    assert lost == pytest.approx(2 * np.log(2) * weights.sum(), abs=0.1)
    assert_array_equal(halved.predict(X), plain.predict(X))
    assert_allclose(halved.predict_proba(X), plain.predict_proba(X), atol=1e-3)


def test_fit_predict_ignores_the_labels_that_a_subclass_keeps():
    class Named(KentMixture):
        labels_ = ("east", "north", "up")

    mixture = Named(3, random_state=0)
    assert_array_equal(mixture.fit_predict(X), mixture.predict(X))


class Saving(KentMixture):
    def _m_step(self, X, log_resp, xp=None):
        super()._m_step(X, log_resp)
        Saving.checkpoint = pickle.dumps(self)


@pytest.mark.parametrize(
    "estimator", [Saving(), StepwiseAICSelector(Saving(), max_components=1)]
)
def test_a_mixture_that_is_saved_during_a_fit_holds_no_rows(estimator):
    estimator.fit(X)
    assert len(Saving.checkpoint) < X.nbytes / 2
    assert b"sklearn_kent._" not in Saving.checkpoint
    assert pickle.loads(Saving.checkpoint).predict(X).shape == (len(X),)


def test_a_selector_takes_a_subclass_with_parameters_of_its_own():
    class Capped(KentMixture):
        def __init__(self, cap=1):
            super().__init__(uniform=True)
            self.cap = cap

        def _m_step(self, X, log_resp, xp=None):
            super()._m_step(X, log_resp)
            self.kappas_ = np.minimum(self.kappas_, self.cap)

    selector = StepwiseAICSelector(Capped(25), max_components=3, random_state=0)
    assert_array_equal(selector.fit(X).best_estimator_.kappas_, [25, 25, 25])


def test_a_progress_hook_sees_every_iteration():
    seen = []

    class Watched(KentMixture):
        def _print_verbose_msg_iter_end(self, n_iter, change):
            seen.append((n_iter, self.weights_.copy()))

    mixture = Watched(3, init_params="kmeans", random_state=0).fit(X)
    assert [n_iter for n_iter, _ in seen] == list(range(1, mixture.n_iter_ + 1))
    assert_allclose(seen[-1][1], mixture.weights_)


@pytest.mark.parametrize(
    "hook", ["_e_step", "_m_step", "_compute_lower_bound", "_get_parameters"]
)
def test_any_one_hook_sees_the_present_parameters(hook):
    seen = []

    def watch(self, *arguments, **options):
        seen.append(self.means_.shape)
        return getattr(KentMixture, hook)(self, *arguments, **options)

    type("Watched", (KentMixture,), {hook: watch})(3, random_state=0).fit(X)
    assert set(seen) == {(3, 3)}


def test_hooks_that_pass_log_resp_on_run_on_a_dask_array():
    fitted = distributed.fit(Broad(3, random_state=0), da.from_array(X, chunks=100))
    assert_same_fit(fitted, Broad(3, random_state=0).fit(X), 1e-8)


@pytest.mark.parametrize(
    "hooks",
    [
        {"_m_step": lambda self, X, log_resp, xp=None: np.exp(log_resp)},
        {"_estimate_log_weights": lambda self, xp=None: np.zeros(1)},
    ],
)
def test_hooks_that_need_every_row_are_refused_on_a_dask_array(hooks):
    with pytest.raises(TypeError, match="needs all rows in memory"):
        distributed.fit(type("Own", (KentMixture,), hooks)(), da.from_array(X))


@pytest.mark.parametrize(
    "fit",
    [
        lambda: KentMixture(3, n_init=2).fit(X),
        lambda: KentMixture(3, axial=True, n_jobs=2).fit(X, sample_weight=X[:, 0] + 2),
        lambda: distributed.fit(KentMixture(3), da.from_array(X, chunks=100)),
        lambda: Unchanged(3).fit(X),
    ],
)
def test_base_mixture_runs_every_fit_and_the_distribution_every_m_step(fit):
    def spy(owner, name):
        original = getattr(owner, name)
        return patch.object(owner, name, autospec=True, side_effect=original)

    with (
        spy(BaseMixture, "fit_predict") as loop,
        spy(BaseMixture, "_print_verbose_msg_iter_end") as iteration,
        spy(KentDistribution, "_fit_moments") as m_step,
    ):
        fitted = fit()
    assert loop.call_count == 1
    assert m_step.call_count == iteration.call_count >= fitted.n_iter_ > 0
    assert {len(call.args[1].weight) for call in m_step.call_args_list} == {3}


@pytest.mark.parametrize("axial", [False, True])
def test_every_prediction_equals_the_textbook_and_the_inherited_one(axial):
    mixture = random_mixture(3, seed=0, noise=0.1, axial=axial)
    joint = textbook_log_joint(X, mixture)
    assert_array_equal(mixture.predict(X), joint.argmax(axis=1))
    assert_allclose(mixture.predict_proba(X), softmax(joint, axis=1), atol=1e-12)
    for name in ("predict", "predict_proba", "score_samples", "score"):
        inherited = getattr(BaseMixture, name)(mixture, X)
        assert_allclose(getattr(mixture, name)(X), inherited, atol=1e-10)
        assert type(inherited) is not LazyArray


@pytest.mark.parametrize("method", ["predict", "predict_proba"])
@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (np.ma.masked_greater(X, 0.5), "masked values"),
        (X[:, :2], "AnglesToVectors"),
        (X[:0], "no rows"),
        (np.vstack([X, [np.nan, 0, 1]]), "Row 300 of X contains NaN"),
        (2 * X, "Normalizer"),
    ],
)
def test_inherited_methods_refuse_bad_rows(method, bad, message):
    with pytest.raises(ValueError, match=message):
        getattr(three_clusters(), method)(bad)


@pytest.mark.parametrize(
    "use",
    [
        lambda a: isinstance(a, np.ndarray) and a.shape == (len(a), a.size // len(a)),
        lambda a: 1 - a.T @ a / 2,
        lambda a: np.exp(a).sum(axis=0),
        lambda a: [np.argmax(a, 1)[:4], a.argmax(axis=0), np.argmin(a, axis=0)],
        lambda a: np.concatenate([a, a[::2]]),
        lambda a: logsumexp(a / 2, axis=1) + softmax(a, axis=1)[:, 0],
        lambda a: pd.DataFrame(a).to_numpy(),
        lambda a: [pickle.loads(pickle.dumps(a)), deepcopy(a), a.copy(), list(a)],
    ],
)
def test_log_resp_can_be_used_as_any_array(use):
    class Reader(KentMixture):
        def _m_step(self, X, log_resp, xp=None):
            self.expected = use(log_softmax(textbook_log_joint(X, self), axis=1))
            self.seen = use(log_resp)
            super()._m_step(X, log_resp)

    reader = Reader(tol=1e9, **start_of(three_clusters())).fit(X)
    assert_allclose(reader.seen, reader.expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    "halve_first",
    [
        lambda a: a.__setitem__((slice(None), 0), a[:, 0] - np.log(2)),
        lambda a: a.__isub__(np.log([2, 1, 1, 1])),
        lambda a: np.subtract(np.asarray(a)[:, 0], np.log(2), out=a[:, 0]),
    ],
)
@unconverged
def test_a_change_to_log_resp_in_place_reaches_the_m_step(halve_first):
    class Editor(KentMixture):
        def _m_step(self, X, log_resp, xp=None):
            halve_first(log_resp)
            super()._m_step(X, log_resp)

    truth = three_clusters()
    totals = softmax(textbook_log_joint(X, truth), axis=1).sum(axis=0) / [2, 1, 1, 1]
    fitted = Editor(max_iter=1, **start_of(truth)).fit(X)
    assert_allclose(fitted.weights_, totals / totals.sum())


@pytest.mark.parametrize("kind", [KentMixture, Unchanged])
def test_a_fit_that_does_not_read_log_resp_never_computes_it(kind):
    truth = random_mixture(60, seed=0)
    X = truth.sample(200_000, random_state=0)[0]
    tracemalloc.start()
    kind(tol=1e9, **start_of(truth)).fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.5 * len(X) * 60 * 8
