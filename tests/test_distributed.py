import logging

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer, StandardScaler

from sklearn_kent import (
    DegenerateFitWarning,
    KentClustering,
    KentDistribution,
    KentMixture,
    StepwiseAICSelector,
)
from sklearn_kent.distributed import fit, fit_mixture, predict
from sklearn_kent.inference import component_table
from sklearn_kent.preprocessing import AnglesToVectors
from tests.support import assert_same_fit, kent, start_of, three_clusters

pytestmark = [
    pytest.mark.xdist_group("dask"),
    # A killed worker leaves its sockets for the garbage collector.
    pytest.mark.filterwarnings("ignore::ResourceWarning"),
    # Dask 2024 says so when a test picks a scheduler while the shared client is open.
    pytest.mark.filterwarnings("ignore:Running on a single-machine scheduler"),
]

N = 1200
UNEVEN = ((0, 1, 700, 0, 0, 499, 0), (3,))


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def X():
    return three_clusters().sample(N, random_state=0)[0]


@pytest.mark.parametrize(
    ("chunks", "axial", "weighted"),
    [
        (UNEVEN, False, False),
        (UNEVEN, True, True),
        ((500, 2), False, True),
        (-1, True, False),
    ],
)
def test_the_fit_equals_that_in_memory(client, chunks, axial, weighted):
    truth = three_clusters(axial=axial)
    X = truth.sample(N, random_state=0)[0]
    weights = np.random.default_rng(0).integers(0, 4, N) if weighted else None
    estimator = KentMixture(**start_of(truth))

    lazy_weights = da.from_array(weights, chunks=333) if weighted else None
    fitted = fit_mixture(estimator, da.from_array(X, chunks=chunks), lazy_weights)

    assert not hasattr(estimator, "weights_")
    estimator.fit(X, sample_weight=weights)
    assert_same_fit(fitted, estimator, 1e-8)
    assert_allclose(fitted.lower_bounds_, estimator.lower_bounds_, rtol=0, atol=1e-12)


def test_the_default_start_is_that_in_memory(client, X):
    X, weights = X.astype(np.float32), np.linspace(0, 1e200, N)
    estimator = KentMixture(3, uniform=True, random_state=0)
    fitted = fit_mixture(estimator, da.from_array(X, chunks=UNEVEN), weights)
    assert_same_fit(fitted, estimator.fit(X, sample_weight=weights), 1e-8)


@pytest.mark.parametrize(
    "weights",
    [
        2.5,
        da.asarray(3),
        pd.Series(np.arange(N), np.arange(N)[::-1]),
        [1, 2] * (N // 2),
    ],
)
def test_weights_are_of_any_kind_that_fit_takes(X, weights):
    estimator = KentMixture(isotropic="auto", **start_of(three_clusters()))
    fitted = fit(estimator, da.from_array(X, chunks=UNEVEN), weights)
    estimator.fit(X, sample_weight=weights)
    assert_same_fit(fitted, estimator, 1e-8)
    assert fitted.lower_bound_ == pytest.approx(estimator.lower_bound_)


@pytest.mark.parametrize(
    "options",
    [
        {"weight_type": "sampling", "estimator__isotropic": "auto"},
        {"criterion": "icl", "seed_directions": np.eye(3)[:2]},
    ],
)
def test_a_selection_equals_that_in_memory(client, X, options):
    weights, lazy = np.arange(N) // 300, da.from_array(X, chunks=UNEVEN)
    selector = StepwiseAICSelector(max_components=2, random_state=0)
    fitted = fit(selector.set_params(**options), lazy, weights)
    selector.fit(X, sample_weight=weights)
    for column, expected in selector.results_.items():
        assert_allclose(fitted.results_[column], expected, rtol=1e-7)
    assert_array_equal(predict(fitted, lazy).compute(), selector.predict(X))


def test_a_clustering_equals_that_in_memory(X):
    lazy, weights = da.from_array(X, chunks=UNEVEN), np.linspace(1, 3, N)
    clustering = KentClustering(weight_type="sampling", random_state=0)
    with dask.config.set(scheduler="synchronous"):
        labels = predict(fit(clustering, lazy, weights), lazy).compute()
    assert_array_equal(labels, clustering.fit_predict(X, sample_weight=weights))
    assert set(labels) == {-1, 0, 1, 2}


def test_the_process_scheduler_keeps_one_pool_for_all_passes(X, tmp_path):
    def read(chunk):
        import os

        (tmp_path / str(os.getpid())).touch()
        return chunk

    lazy = da.from_array(X, chunks=(600, 3)).map_blocks(read, meta=X[:0])
    estimator = KentMixture(**start_of(three_clusters()))
    with dask.config.set(scheduler="processes", num_workers=1):
        fitted = fit(estimator, lazy)
    assert len(list(tmp_path.iterdir())) == 1 < fitted.n_iter_
    assert not dask.config.get("pool", None)
    assert_same_fit(fitted, estimator.fit(X), 1e-8)


def test_chunks_of_unknown_size_are_measured(client, X):
    lazy = da.from_array(X, chunks=(400, 3))
    filtered = lazy[lazy[:, 0] > -0.5]
    estimator = KentMixture(**start_of(three_clusters()))
    fitted = fit_mixture(estimator, filtered)
    assert np.isnan(filtered.shape[0])
    assert_same_fit(fitted, estimator.fit(X[X[:, 0] > -0.5]), 1e-8)


def test_labels_are_lazy_and_equal_those_in_memory(client, X):
    mixture = three_clusters()
    labels = predict(mixture, da.from_array(X, chunks=UNEVEN))
    assert dask.is_dask_collection(labels)
    assert_array_equal(labels.compute(), mixture.predict(X))


def test_a_pipeline_labels_chunks_of_angles(client, X):
    pipeline = make_pipeline(AnglesToVectors(), KentClustering(random_state=0))
    angles = AnglesToVectors().fit([[0, 0]]).inverse_transform(X)
    expected = pipeline.fit_predict(angles)
    lazy = da.from_array(angles, chunks=(UNEVEN[0], 1))
    assert_array_equal(predict(pipeline, lazy).compute(), expected)
    with pytest.raises(ValueError, match="X has 2 columns"):
        predict(pipeline[-1], lazy)


@pytest.mark.parametrize("output", ["default", "pandas"])
def test_a_pipeline_is_fitted_as_in_memory(client, X, output):
    mixture, weights = KentMixture(**start_of(three_clusters())), np.arange(N) % 3
    pipeline = make_pipeline(AnglesToVectors(), "passthrough", Normalizer(), mixture)
    pipeline.set_output(transform=output)
    angles = AnglesToVectors().inverse_transform(X)

    fitted = fit(pipeline, da.from_array(angles, chunks=(UNEVEN[0], 1)), weights)

    assert not hasattr(pipeline[0], "n_features_in_")
    pipeline.fit(angles, kentmixture__sample_weight=weights)
    assert_same_fit(fitted[-1], mixture, 1e-8)
    assert_array_equal(fitted.predict(angles), pipeline.predict(angles))


def test_a_bad_angle_is_placed_in_the_whole_array(client, X):
    angles = AnglesToVectors().inverse_transform(X)
    pipeline = make_pipeline(AnglesToVectors(), KentMixture(3)).fit(angles)
    angles[703, 0] = np.nan
    lazy = da.from_array(angles, chunks=(700, 2))
    message = r"chunk whose row 0 is row 700 of X: .*[Rr]ow 3\b"
    with pytest.raises(ValueError, match=message):
        fit(pipeline, lazy)
    with pytest.raises(ValueError, match=message):
        predict(pipeline, lazy).compute()


@pytest.mark.parametrize("row", [0, 700, 1199])
def test_a_bad_row_in_any_chunk_gives_the_usual_error(client, X, row):
    X[row] *= 3
    lazy = da.from_array(X, chunks=UNEVEN)
    message = f"Row {row} of X has length 3, .*Normalizer"
    with pytest.raises(ValueError, match=message):
        fit_mixture(KentMixture(), lazy)
    with pytest.raises(ValueError, match=message):
        predict(three_clusters(), lazy).compute()


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.r_[np.ones(N - 1), -1], "is -1.0 in row 1199"),
        (np.zeros(N), "Every sample_weight is zero"),
        (np.ma.masked_equal(np.arange(N), 3), "masked values"),
        (da.ma.masked_equal(da.arange(N, chunks=500), 3), "masked values"),
        (-2, "is -2.0 in row 0"),
        (np.ones(5), "X has 1200 rows"),
    ],
)
def test_bad_weights_give_the_usual_error(client, X, weights, message):
    with pytest.raises(ValueError, match=message):
        fit_mixture(KentMixture(), da.from_array(X, chunks=UNEVEN), weights)


@pytest.mark.parametrize(
    ("estimator", "lazy", "error", "message"),
    [
        (KentMixture(), da.ones((9, 2)), ValueError, "AnglesToVectors"),
        (KentMixture(), da.ones((0, 3)), ValueError, "no rows"),
        (KentMixture(), da.ones(3), ValueError, "one direction in each row"),
        (KentMixture(), np.eye(3), TypeError, "must be a Dask array"),
        (KentMixture(4), da.eye(3), ValueError, "fewer components"),
        (KentMixture(-1), da.eye(3), ValueError, "n_components"),
        (KentDistribution(), da.eye(3), TypeError, "must be a KentMixture"),
        (
            GridSearchCV(KentMixture(), {}, cv=2).fit(kent(9, 0).sample(20, 0)),
            da.eye(3),
            TypeError,
            "is a GridSearchCV",
        ),
        (
            make_pipeline(StandardScaler(), KentMixture()),
            da.eye(3),
            TypeError,
            "StandardScaler must be fitted to all rows",
        ),
    ],
)
def test_unsuitable_arguments_are_refused(client, estimator, lazy, error, message):
    with pytest.raises(error, match=message):
        fit_mixture(estimator, lazy)


def test_degenerate_data_give_the_usual_warning(client):
    with pytest.warns(DegenerateFitWarning, match="max_kappa"):
        fit_mixture(KentMixture(), da.from_array(np.tile([0, 0, 1], (9, 1)), chunks=4))


def test_a_worker_lost_in_mid_fit_does_not_change_the_result(client, X, tmp_path):
    def read(chunk, block_id=None):
        import os

        if block_id[0] == 1:
            passes = len(list(tmp_path.iterdir()))
            (tmp_path / f"{passes}-{os.getpid()}").touch()
            if passes == 2:  # the survey and one iteration are done
                os._exit(1)
        return chunk

    lazy = da.from_array(X, chunks=(400, 3)).map_blocks(read, meta=X[:0])
    estimator = KentMixture(**start_of(three_clusters()))
    fitted = fit_mixture(estimator, lazy)

    # The survey, every iteration, and the pass that died.
    assert len(list(tmp_path.iterdir())) == fitted.n_iter_ + 2 > 4
    assert_same_fit(fitted, estimator.fit(X), 1e-8)


@pytest.fixture
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.mark.usefixtures("in_this_thread")
class TestOneThread:
    def test_a_refit_does_not_change_labels_that_wait_to_be_computed(self, X):
        angles = AnglesToVectors().inverse_transform(X)
        pipeline = make_pipeline(AnglesToVectors(), KentMixture(3, random_state=0))
        expected = pipeline.fit_predict(angles)
        labels = predict(pipeline, da.from_array(angles, chunks=500))
        pipeline.set_params(anglestovectors__convention="dec_inc")
        pipeline.fit(angles[:, ::-1])
        assert_array_equal(labels.compute(), expected)

    @pytest.mark.parametrize("in_selector", [False, True])
    def test_labels_come_from_the_predict_of_a_subclass(self, X, in_selector):
        class Shifted(KentMixture):
            def predict(self, X):
                return super().predict(X) + 10

        model = Shifted(3, random_state=0)
        if in_selector:
            model = StepwiseAICSelector(model, max_components=3)
        labels = predict(model.fit(X), da.from_array(X, chunks=UNEVEN))
        assert_array_equal(labels.compute(), model.predict(X))
        assert labels.min().compute() == 10

    @pytest.mark.parametrize("in_pipeline", [False, True])
    def test_labels_of_chunks_of_unknown_size_are_lazy(self, X, in_pipeline):
        reads, X = [], X.copy()

        def read(chunk):
            reads.append(len(chunk))
            return chunk

        model = three_clusters()
        if in_pipeline:
            model = make_pipeline(Normalizer(), model)
        lazy = da.from_array(X, chunks=(400, 3)).map_blocks(read, meta=X[:0])
        labels = predict(model, lazy[lazy[:, 0] > -0.5])
        assert not reads
        assert_array_equal(labels.compute(), model.predict(X[X[:, 0] > -0.5]))
        X[500] = np.nan
        lazy = da.from_array(X, chunks=(400, 3))
        with pytest.raises(ValueError, match=r"chunk number 1 of X: .*NaN"):
            predict(model, lazy[lazy[:, 0] != 7]).compute()

    @pytest.mark.parametrize("chunk", [1, 50, 200])
    @pytest.mark.parametrize(("east", "west"), [(100, 300), (100, -60)])
    def test_longitudes_keep_their_range_in_any_chunks(self, chunk, east, west):
        centers = np.repeat([[0, east], [20, west]], 100, axis=0)
        angles = np.random.default_rng(0).normal(centers, 2)[:: 1 + 4 * (chunk == 1)]
        pipeline = make_pipeline(AnglesToVectors(), KentMixture(2, random_state=0))
        fitted = fit(pipeline, da.from_array(angles, chunks=(chunk, 2)))
        longitudes = sorted(component_table(fitted)["lon"])
        assert_allclose(longitudes, sorted([east, west]), atol=2)

    @pytest.mark.parametrize("text", [False, True])
    def test_a_data_frame_is_fitted_and_labelled_as_in_memory(self, X, text):
        if text:
            angles = AnglesToVectors().inverse_transform(X)
            frame = pd.DataFrame(np.char.mod("%.6f°", angles), columns=["lat", "lon"])
            model = make_pipeline(AnglesToVectors(), KentMixture(3, random_state=0))
        else:
            frame = pd.DataFrame(X, columns=list("xyz"))
            model = KentMixture(3, random_state=0)
        lazy = dd.from_pandas(frame, npartitions=3)
        fitted = fit(model, lazy)
        assert list(fitted.feature_names_in_) == list(frame.columns)
        assert_array_equal(predict(fitted, lazy).compute(), model.fit_predict(frame))
        with pytest.raises(ValueError, match=r"same order|swap them"):
            predict(fitted, lazy[list(frame.columns[::-1])]).compute()
        with pytest.raises(TypeError, match=r"Dask data frame\. Use .*distributed"):
            model.fit(lazy)

    def test_frozen_and_nested_steps_are_fitted_as_in_memory(self, X):
        reader = AnglesToVectors("dec_inc", frame="enu").fit([[350, 10]])
        angles = reader.inverse_transform(X)
        scaler = FrozenEstimator(StandardScaler(with_mean=False).fit(X[:50]))
        mixture = KentMixture(3, uniform=True, random_state=0)
        pipeline = make_pipeline(
            make_pipeline(FrozenEstimator(reader), scaler),
            make_pipeline(Normalizer(), mixture),
        )
        lazy = da.from_array(angles, chunks=(500, 2))
        fitted = fit(pipeline, lazy)
        expected = pipeline.fit(angles).predict(angles)
        assert_same_fit(fitted[-1][-1], mixture, 1e-8)
        frozen = fit(FrozenEstimator(pipeline), lazy[:40])
        assert_array_equal(predict(frozen, lazy).compute(), expected)


@pytest.mark.parametrize("chunk", [100, 200])
@pytest.mark.parametrize(
    ("odd", "message"), [(-99, "no other value is negative"), (800, "past a full turn")]
)
def test_a_warning_about_any_chunk_reaches_the_user_once(client, chunk, odd, message):
    angles = np.random.default_rng(0).normal([200, 30], 8, (200, 2))
    angles[150, 0] = odd
    pipeline = make_pipeline(AnglesToVectors("dec_inc"), KentMixture(uniform=True))
    with pytest.warns(UserWarning, match=f"Row 150 of X .*{message}") as caught:
        fit(pipeline, da.from_array(angles, chunks=(chunk, 2)))
    assert len(caught) == 1
