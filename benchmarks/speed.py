"""Our speed beside that of the fastest peers, with one thread for each side.

Run ``python -m benchmarks.speed``, which takes about four minutes, or name the sections
to run. ``--help`` lists them. A ratio above 1 means that we are faster.
"""

import argparse
import contextlib
import io
import signal
import time
import warnings
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.stats import vonmises_fisher
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

from benchmarks.common import (
    best_times,
    iteration_times,
    paper_case,
    random_mixture,
    started_at,
)
from benchmarks.surveys import even_clusters, rock_face
from sklearn_kent import (
    KentBatch,
    KentClustering,
    KentDistribution,
    KentMixture,
    StepwiseAICSelector,
    show_versions,
)
from sklearn_kent.datasets import load_hydrogen_bonds
from sklearn_kent.inference import cluster_table
from sklearn_kent.preprocessing import AnglesToVectors
from sklearn_kent.protein import HydrogenBondModel

KENT = KentDistribution.from_parameters(50, 15, [0.6, 0, 0.8], [0, 1, 0])
OURS = KentMixture(5, uniform=True)


def report(task: str, peer: float, ours: float, note: str = "") -> None:
    times = f"{1e3 * peer:10.2f} ms {1e3 * ours:9.2f} ms"
    print(f"  {task:46} {times} {peer / ours:7.2f}x  {note}", flush=True)


def report_growth(task: str, small: float, large: float, note: str = "") -> None:
    times = f"{1e3 * small:,.0f} ms and {1e3 * large:,.0f} ms"
    print(f"  {task}: {times}, {large / small:.1f} times as long. {note}", flush=True)


def optional(module: str, package: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        print(f"  Skipped: {package} is not installed (it is in the benchmark extra).")
        return None


def mean_times(X: np.ndarray, *fits: Any, n_seeds: int, repeats: int) -> np.ndarray:
    """The time of each ``fit(X, seed)``, averaged over seeds, which change the work."""
    tasks = [partial(fit, X, seed) for seed in range(n_seeds) for fit in fits]
    return np.reshape(best_times(*tasks, repeats=repeats), (n_seeds, -1)).mean(axis=0)


def fit_of(model: Any, **params: Any) -> Any:
    model = clone(model).set_params(**params)
    return lambda X, seed: model.set_params(random_state=seed).fit(X)


def gaussians_by_bic(X: np.ndarray, seed: int) -> Any:
    fits = [GaussianMixture(k, random_state=seed).fit(X) for k in range(1, 9)]
    return min(fits, key=lambda fit: fit.bic(X))


def iterations() -> None:
    """One EM iteration with five components, against GaussianMixture."""
    for n, n_iter, repeats in [(1350, 100, 7), (10**6, 4, 2)]:
        X, truth = paper_case(3, n)
        gaussian = GaussianMixture(
            5, means_init=truth.means_, init_params="random_from_data", reg_covar=1e-3
        )
        (peer,) = iteration_times(X, gaussian, n_iter=n_iter, repeats=repeats)
        (ours,) = iteration_times(
            X, started_at(truth), n_iter=10 * n_iter, repeats=repeats
        )
        values = -50 * np.random.default_rng(0).random(5 * n)
        (exps,) = best_times(partial(np.exp, values, out=np.empty_like(values)))
        note = f"{ours / exps:.2f} of the time of numpy.exp on 5 n values"
        report(f"n = {n:,}", peer, ours, note)


def small_fits() -> None:
    """Fits to the paper's Case 3, against GaussianMixture."""
    fits = {
        "one start": fit_of(GaussianMixture(5)),
        "ten starts": fit_of(GaussianMixture(5, n_init=10)),
        "BIC loop": gaussians_by_bic,
        "default fit": fit_of(OURS),
        "k-means start": fit_of(OURS, init_params="kmeans"),
        "selector": fit_of(StepwiseAICSelector()),
    }
    pairs = [
        ("default fit", "one start"),
        ("default fit", "ten starts"),
        ("k-means start", "one start"),
        ("selector", "BIC loop"),
    ]
    for n, repeats in [(150, 3), (1350, 2), (10_000, 1)]:
        X = paper_case(3, n)[0]
        measured = mean_times(X, *fits.values(), n_seeds=5, repeats=repeats)
        times = dict(zip(fits, measured, strict=True))
        for ours, peer in pairs:
            report(f"{ours} against {peer}, n = {n:,}", times[peer], times[ours])


def messy_fits() -> None:
    """Fits to a rock face, which is not from our model, against GaussianMixture."""
    peer, ours = fit_of(GaussianMixture(5, n_init=10)), fit_of(OURS, axial=True)
    selector = fit_of(StepwiseAICSelector(clone(OURS).set_params(axial=True)))
    for n, count in [(2000, 2), (100_000, 1)]:
        X = rock_face(n, 0)[0]
        times = mean_times(X, peer, ours, n_seeds=count, repeats=count)
        report(f"default fit against ten starts, n = {n:,}", *times)
        times = mean_times(X, gaussians_by_bic, selector, n_seeds=count, repeats=count)
        report(f"selector against BIC loop, n = {n:,}", *times)


def large_fit() -> None:
    """A million rows of the paper's Case 3, against one start of GaussianMixture."""
    X, truth = paper_case(3, 10**6)
    pair = fit_of(GaussianMixture(5)), fit_of(OURS)
    times = mean_times(X, *pair, n_seeds=1, repeats=1)
    gaussian, kent = pair[0](X[: 10**4], 0), pair[1](X, 0)
    shortfall = started_at(truth, tol=1e-12).fit(X).score(X) - kent.score(X)
    report("default fit", *times, f"{shortfall:.0e} below the optimum")
    for name in ("score_samples", "predict"):
        tasks = [partial(getattr(model, name), X) for model in (gaussian, kent)]
        report(name, *best_times(*tasks))


def clustering() -> None:
    """KentClustering on rock faces, against fast_hdbscan on the entries of xx'."""
    if (fast_hdbscan := optional("fast_hdbscan", "fast_hdbscan")) is None:
        return
    import_module("numba").set_num_threads(1)

    def tasks(n: int, seed: int) -> list[Any]:
        X = rock_face(n, seed)[0]
        # The six distinct entries, scaled so that distances are those of all nine.
        i, j = np.triu_indices(3)
        outer = np.ascontiguousarray(
            X[:, i] * X[:, j] * np.where(i == j, 1, np.sqrt(2))
        )
        peer = fast_hdbscan.HDBSCAN(min_cluster_size=n // 50, min_samples=10)
        ours = KentClustering(axial=True, random_state=seed)
        return [partial(peer.fit, outer), partial(ours.fit, X)]

    best_times(*tasks(2000, 0), repeats=1)  # the peer compiles on its first call
    for n, n_faces, repeats in [(2000, 5, 3), (10_000, 5, 2), (100_000, 3, 1)]:
        times = [best_times(*tasks(n, s), repeats=repeats) for s in range(n_faces)]
        report(f"n = {n:,}", *np.mean(times, axis=0))


def scaling() -> None:
    """How the time of KentClustering grows with the rows and with the clusters."""

    def seconds(model: KentClustering, X: np.ndarray) -> float:
        return best_times(partial(model.fit, X), repeats=1)[0]

    model = KentClustering(axial=True, random_state=0)
    times = [
        np.mean([seconds(model, rock_face(n, seed)[0]) for seed in range(3)])
        for n in (10**5, 10**6)
    ]
    report_growth("Rock faces of 100,000 and 1,000,000 rows", *times)

    few, many = KentClustering(random_state=0), KentClustering(random_state=0)
    fits = [partial(m.fit, even_clusters(k)[0]) for m, k in [(few, 30), (many, 300)]]
    times = best_times(*fits, repeats=2)
    found = f"It found {few.n_clusters_} and {many.n_clusters_}."
    report_growth("30 and 300 clusters of 100 rows each", *times, found)


def groups() -> None:
    """10,000 groups of 30 rows, against a loop of SciPy's vonmises_fisher.fit."""
    count, rng = 10_000, np.random.default_rng(0)
    kappas = np.exp(rng.uniform(np.log(20), np.log(500), count))
    axes = Rotation.from_quat(rng.normal(size=(count, 4))).as_matrix()
    parts = KentBatch(kappas, kappas * rng.uniform(0, 0.4, count), axes).sample(30, rng)
    X, labels = parts.reshape(-1, 3), np.repeat(np.arange(count), 30)
    tasks = {
        "fit_groups": partial(KentDistribution().fit_groups, X, labels),
        "fit_groups, round as SciPy's are": partial(
            KentDistribution(isotropic=True).fit_groups, X, labels
        ),
        "cluster_table": partial(cluster_table, None, X, "dec_inc", labels=labels),
    }
    peer, *ours = best_times(
        lambda: [vonmises_fisher.fit(part) for part in parts], *tasks.values()
    )
    for name, seconds in zip(tasks, ours, strict=True):
        report(name, peer, seconds)


def text() -> None:
    """AnglesToVectors on 200,000 cells like 33°54'12.50", against split and float."""
    numbers = np.random.default_rng(0).integers([90, 60, 6000], size=(200_000, 3))
    cells = [f"{d}°{m:02}'{s / 100:05.2f}\"" for d, m, s in numbers.tolist()]
    table = np.array(cells, dtype=object).reshape(-1, 2)

    def by_hand(cell: str) -> float:
        degrees, rest = cell.split("°")
        minutes, seconds = rest.split("'")
        return float(degrees) + float(minutes) / 60 + float(seconds[:-1]) / 3600

    ours = partial(AnglesToVectors("lat_lon").transform, table)
    report("transform", *best_times(lambda: [by_hand(cell) for cell in cells], ours))


def bond_model() -> None:
    """HydrogenBondModel on the bonds that come with the package. It has no peer."""
    bonds = load_hydrogen_bonds(as_frame=True).bonds
    fit = partial(HydrogenBondModel(random_state=0).fit, bonds)
    print(
        f"  fit, n = {len(bonds):,}: {best_times(fit, repeats=1)[0]:.2f} s", flush=True
    )


def single_fit() -> None:
    """One Kent distribution, against fb8."""
    if (fb8 := optional("sphere.distribution", "fb8")) is None:
        return
    for n in (10**3, 10**5):
        X, fits = KENT.sample(n, random_state=0), []

        def peer_fit(X: np.ndarray = X, fits: list[Any] = fits) -> None:
            with contextlib.redirect_stdout(io.StringIO()):
                fits.append(fb8.fb8_mle(X, fb5_only=True))

        ours = KentDistribution()
        times = best_times(peer_fit, partial(ours.fit, X), repeats=3)
        lead = ours.score(X) - fits[0].log_likelihood(X) / n
        report(f"n = {n:,}", *times, f"score {lead:+.0e}")


def sampling() -> None:
    """Random directions, against OpenTURNS."""
    if (experimental := optional("openturns.experimental", "openturns")) is None:
        return
    openturns = import_module("openturns")
    frame = openturns.SquareMatrix(KENT.axes_[:, [2, 0, 1]])
    peer = experimental.Kent(KENT.kappa_, KENT.beta_, frame)
    times = best_times(lambda: peer.getSample(10**6), lambda: KENT.sample(10**6))
    report("n = 1,000,000", *times)


def two_jobs() -> None:
    """One EM iteration with n_jobs=2, against our own with n_jobs=1."""
    X, truth = paper_case(3, 10**7)
    models = [started_at(truth, n_jobs=n_jobs) for n_jobs in (1, 2)]
    times = iteration_times(X, *models, n_iter=10, repeats=2)
    same = len({model.fit(X).score(X) for model in models}) == 1
    note = "same result" if same else "RESULTS DIFFER"
    report("n = 10,000,000", *times, note)


def interruption() -> None:
    """The longest that a signal such as Ctrl-C waits, in the longest kinds of fit."""
    many = random_mixture(100, seed=0).sample(20_000, 0)[0]
    fits = {
        "100 components": (KentMixture(100, uniform=True, tol=1e-3), many),
        "ten million rows": (OURS, paper_case(3, 10**7)[0]),
        "selector": (StepwiseAICSelector(), many),
    }
    stamps: list[float] = []
    signal.signal(signal.SIGALRM, lambda *_: stamps.append(time.perf_counter()))
    for name, (model, X) in fits.items():
        stamps.clear()
        signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            clone(model).set_params(random_state=0).fit(X)
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(f"  {name}: {np.diff(stamps).max():.2f} s", flush=True)


SECTIONS = {
    section.__name__: section
    for section in (
        *(clustering, scaling, groups, text, small_fits, messy_fits, large_fit),
        *(iterations, two_jobs, single_fit, sampling, bond_model, interruption),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="*", help=f"any of {', '.join(SECTIONS)}")
    names = parser.parse_args().section or list(SECTIONS)
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    show_versions()
    print(f"\n{'peer':>62} {'ours':>12}")
    with threadpool_limits(1):
        for name in names:
            print(f"\n{name}: {SECTIONS[name].__doc__}", flush=True)
            SECTIONS[name]()


if __name__ == "__main__":
    main()
