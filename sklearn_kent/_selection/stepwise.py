"""The two ways to walk through mixtures of growing size: from seeds, or by search."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from warnings import catch_warnings

import numpy as np

from sklearn_kent._base.criteria import parameter_penalty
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

_MOST_TRIALS = 10_000  # seeds times steps; beyond it, `patience` ends the steps
_TIE = 0.1  # log-likelihoods this close on a sketch are those of one optimum


@dataclass(frozen=True)
class ForwardSelection:
    """Finds the best mixture of each size, and calls `report` with each step."""

    fitter: CandidateFitter
    patience: int
    max_components: int | None
    report: Callable[[Candidate], None]

    def by_search(self, rng: np.random.Generator) -> list[Candidate]:
        """Grow until `patience` sizes beyond the best have been tried."""
        fitter, data, sketch = self.fitter, self.fitter.data, self.fitter.sketch
        best: dict[int, Candidate] = {}  # of each size
        tried: set[int] = set()

        def keep(step: Candidate) -> bool:
            to_beat = best[step.size].criterion if step.size in best else np.inf
            # There must be a result, so the first is kept even if it is refused.
            if not best or (step.sound and step.criterion < to_beat):
                best[step.size] = step
            return best.get(step.size) is step

        def leader() -> Candidate:
            return min(best.values(), key=lambda step: (step.criterion, step.size))

        def is_patient() -> bool:
            best_size = leader().size
            return sum(size > best_size for size in tried) < self.patience

        min_share = fitter.min_size / data.total_weight
        local = LocalSearch(sketch, fitter.family, rng, min_share=min_share)
        search = FloatingSearch(local, bool(fitter.estimator.uniform))
        path = search.path(self._penalty, self._max_size, self.patience, is_patient)
        for start in path:
            tried.add(start.size)
            if keep(step := fitter.screen(start)):
                self.report(step)

        # Add the clusters that are too rare to show in the sketch, if any.
        start = add_rare_clusters(data, sketch, leader().mixture, fitter.family)
        start = start.take(np.arange(min(start.size, self._max_size)))
        if start.size > leader().size and keep(step := fitter.screen(start)):
            self.report(step)

        def unfinished() -> list[int]:
            """The winner and the next size, which has more to gain from EM."""
            sizes = sorted(size for size in best if size >= leader().size)
            return [size for size in sizes[:2] if best[size].estimator is None]

        while sizes := unfinished():
            keep(fitter.finish(best.pop(sizes[0]).mixture))
        return [best[size] for size in sorted(best)]

    def from_seeds(self, seeds: FloatArray) -> list[Candidate]:
        """Take the steps of the paper's procedure, each with the best unused seed."""
        fitter, steps = self.fitter, []
        weights = np.ones(int(fitter.estimator.uniform))
        mixture = Mixture(weights, Components.empty(), fitter.family.axial)
        if fitter.estimator.uniform:
            steps.append(fitter.finish(mixture))
            self.report(steps[-1])
        unused = list(range(len(seeds)))
        exhaustive = len(seeds) * min(len(seeds), self._max_size) <= _MOST_TRIALS
        while mixture.size < self._max_size:
            if (step := self._add_best_seed(mixture, seeds, unused)) is None:
                break
            steps.append(step)
            self.report(step)
            unused.remove(step.seed)
            mixture = step.mixture
            n_since_best = len(steps) - 1 - np.argmin([s.criterion for s in steps])
            if not exhaustive and n_since_best >= self.patience:
                break
        return steps

    @property
    def _max_size(self) -> int:
        n_distinct = len(self.fitter.sketch)
        return min(self.max_components or n_distinct, n_distinct, COMPONENTS.most)

    @property
    def _penalty(self) -> float:
        """The mean log density that a component must gain on the sketch.

        A search uses this only to decide when to take several steps at once.
        """
        fitter = self.fitter
        n_samples = min(fitter.data.total_weight, len(fitter.sketch))
        n_parameters = fitter.family.n_parameters + 1
        return n_parameters * parameter_penalty(fitter.criterion, n_samples)

    def _add_best_seed(
        self, mixture: Mixture, seeds: FloatArray, unused: list[int]
    ) -> Candidate | None:
        """Try each unused seed, and finish the best; None if none is sound."""
        data = self.fitter.data
        attempt = partial(self._try_seed, mixture, seeds)
        # scikit-learn's input check sets a warning filter, which threads can leak.
        with catch_warnings() if data.rows.n_threads > 1 else nullcontext():
            trials = thread_map(attempt, unused, data.rows.n_threads)
        sound = {step.seed: step for step in trials if step}
        tie = _TIE * max(len(data) / settings.SELECTION_ROWS, 1)
        while sound:
            step = sound.pop(_best_seed([*sound.values()], seeds, tie))
            if step.estimator is None:
                step = self.fitter.finish(step.mixture, step.seed)
            if step.sound:
                return step
        return None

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


def _best_seed(steps: list[Candidate], seeds: FloatArray, tie: float) -> int:
    """That of the best step. A tie goes to the component that is nearest its seed."""

    def closeness(step: Candidate) -> float:
        cosine = float(step.mixture.components.means[-1] @ seeds[step.seed])
        return abs(cosine) if step.mixture.axial else cosine

    best = min(steps, key=lambda step: step.criterion)
    tied = [
        step
        for step in steps
        if abs(step.log_likelihood - best.log_likelihood) <= tie
        and step.criterion <= best.criterion + 2 * tie
    ]
    return max(tied, key=closeness).seed
