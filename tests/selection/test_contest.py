"""On many rows, passes go only to the candidates that could win."""

from dataclasses import replace

import numpy as np
import pytest

from sklearn_kent import KentMixture
from sklearn_kent._base.data import Data
from sklearn_kent._base.wrapping import fitted_model
from sklearn_kent._core.rows import Rows
from sklearn_kent._selection.candidates import CandidateFitter
from sklearn_kent._selection.contest import Contest
from tests.support import three_clusters

TRUTH = fitted_model(three_clusters()).mixture


@pytest.fixture(scope="module")
def fitter():
    X = three_clusters().sample(20_000, 0)[0]
    return CandidateFitter(KentMixture(uniform=True), Data(Rows(X)), "bic")


def test_a_larger_candidate_that_lags_at_first_overtakes_the_leader(fitter):
    noise, two = (fitter.screen(TRUTH.take(np.arange(size))) for size in (0, 2))
    lagging = replace(fitter.screen(TRUTH), criterion=two.criterion + 1000)
    contest = Contest(fitter)
    assert all(contest.enter(step) for step in (noise, two, lagging))
    assert contest.leader.size == 2

    contest.settle()

    best = fitter.finish(fitter.screen(TRUTH))
    assert contest.leader.criterion == pytest.approx(best.criterion, abs=0.1)
    assert contest.leader.estimator.converged_
    assert contest.candidates[0].estimator is None


def test_only_a_better_candidate_replaces_one_of_its_size(fitter):
    heavy, light = (fitter.screen(TRUTH.take(np.array([index]))) for index in (0, 2))
    contest = Contest(fitter)
    assert [contest.enter(step) for step in (light, heavy, light)] == [
        True,
        True,
        False,
    ]
    assert contest.leader is heavy
