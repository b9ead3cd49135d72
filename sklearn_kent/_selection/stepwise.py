"""The two ways to walk through mixtures of growing size: from seeds, or by search."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from warnings import catch_warnings

import numpy as np

from sklearn_kent._checks.limits import COMPONENTS
from sklearn_kent._core import em
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.parameters import Components, Mixture
from sklearn_kent._core.threads import thread_map
from sklearn_kent._search import seeding, settings
from sklearn_kent._search.floating import FloatingSearch
from sklearn_kent._search.local import LocalSearch
from sklearn_kent._search.rare import add_rare_clusters
from sklearn_kent._selection.candidates import Candidate, CandidateFitter
from sklearn_kent._selection.contest import TIE, Contest

_MOST_TRIALS = 10_000  # seeds times steps; beyond it, `patience` ends the steps


@dataclass(frozen=True)
class ForwardSelection:
    """Finds the best mixture of each size, and calls `report` with each step."""

    fitter: CandidateFitter
    patience: int = 3
    max_components: int | None = None
    report: Callable[[Candidate], None] = lambda step: None

    def by_search(self, rng: np.random.Generator) -> list[Candidate]:
        """Grow until `patience` sizes beyond the best have been tried."""
        fitter, patience = self.fitter, self.patience
        min_share = fitter.min_size / fitter.data.total_weight
        local = LocalSearch(fitter.sketch, fitter.family, rng, min_share=min_share)
        contest, sizes = Contest(fitter), set[int]()

        def is_patient() -> bool:
            best = contest.leader.size
            return sum(size > best for size in sizes) < patience

        def keep_growing() -> bool:
            if not is_patient():
                contest.settle()  # more EM may make a larger mixture the best
            return is_patient()

        search = FloatingSearch(local, bool(fitter.estimator.uniform))
        path = search.path(fitter.penalty, self._max_size, patience, keep_growing)
        for mixture in path:
            sizes.add(mixture.size)
            # The search may never drop a refused component, so judge the rest alone.
            step = fitter.without_refused(fitter.screen(mixture))
            if contest.enter(step):
                self.report(step)
        rare = self._with_rare_clusters(contest.leader)
        if rare is not None and contest.enter(rare):
            self.report(rare)
        contest.settle()
        return contest.candidates

    def from_seeds(self, seeds: FloatArray) -> list[Candidate]:
        """Take the steps of the paper's procedure, each with the best unused seed."""
        fitter, steps = self.fitter, []
        weights = np.ones(int(fitter.estimator.uniform))
        mixture = Mixture(weights, Components.empty(), fitter.family.axial)
        if fitter.estimator.uniform:
            steps.append(fitter.finish(fitter.screen(mixture)))
            self.report(steps[-1])
        unused = list(range(len(seeds)))
        exhaustive = len(seeds) * min(len(seeds), self._max_size) <= _MOST_TRIALS
        while unused and mixture.size < self._max_size:
            attempt = partial(self._try_seed, mixture, seeds)
            contest = Contest(fitter)
            # scikit-learn's input check sets a warning filter, which threads can leak.
            with catch_warnings() if fitter.data.rows.n_threads > 1 else nullcontext():
                trials = thread_map(attempt, unused, fitter.data.rows.n_threads)
            for step in filter(None, trials):
                contest.enter(step)
            contest.settle()
            if not contest.candidates:
                break
            steps.append(_best_of_seeds(contest, seeds))
            self.report(steps[-1])
            unused.remove(steps[-1].seed)
            mixture = steps[-1].model.mixture
            n_since_best = len(steps) - 1 - np.argmin([s.criterion for s in steps])
            if not exhaustive and n_since_best >= self.patience:
                break
        return steps

    @property
    def _max_size(self) -> int:
        n_distinct = len(self.fitter.sketch)
        return min(self.max_components or n_distinct, n_distinct, COMPONENTS.most)

    def _with_rare_clusters(self, best: Candidate) -> Candidate | None:
        """Add the clusters that are too rare to show in the sketch, if any."""
        fitter = self.fitter
        mixture = add_rare_clusters(
            fitter.data, fitter.sketch, best.model.mixture, fitter.family
        )
        mixture = mixture.take(np.arange(min(mixture.size, self._max_size)))
        if mixture.size == best.size:
            return None
        return fitter.without_refused(fitter.screen(mixture))

    def _try_seed(
        self, mixture: Mixture, seeds: FloatArray, index: int
    ) -> Candidate | None:
        """Add a seed at the size that suits it best; None if no size is sound."""
        sketch = self.fitter.sketch
        family = replace(self.fitter.family, approximate=False)
        tol, cycles = settings.FINE.gain / len(sketch), settings.FINE.max_cycles
        fits = [
            em.converge(sketch.rows, start, family, tol=tol, max_cycles=cycles)
            for start in seeding.with_seed(sketch, mixture, seeds[index], family)
        ]
        for fit in sorted(fits, key=lambda fit: -fit.objective):
            step = self.fitter.screen(fit.mixture, index)
            if step.sound:
                return step
        return None


def _best_of_seeds(contest: Contest, seeds: FloatArray) -> Candidate:
    """The best candidate. A tie goes to the component that is nearest its seed."""

    def closeness(step: Candidate) -> float:
        mixture = step.model.mixture
        cosine = float(mixture.components.means[-1] @ seeds[step.seed])
        return abs(cosine) if mixture.axial else cosine

    best = contest.leader
    tied = [
        step
        for step in contest.candidates
        if abs(step.log_likelihood - best.log_likelihood) <= TIE
        and step.criterion <= best.criterion + 2 * TIE
    ]
    return max(tied, key=closeness)
