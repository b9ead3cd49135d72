"""One step of a search: from a mixture to the best nearby one of another size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from sklearn_kent._core import em
from sklearn_kent._core.arrays import BoolArray, IntArray
from sklearn_kent._core.em import Fit
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._search import moves, settings
from sklearn_kent._search.collapse import CollapseTest
from sklearn_kent._search.moves import Move, MoveEvaluator
from sklearn_kent._search.neighborhoods import Neighborhoods
from sklearn_kent._search.sketch import Sketch

Plan = list[Move]  # moves that are made together


@dataclass(frozen=True)
class LocalSearch:
    """Ranks the moves from a mixture, and runs full EM from the best few."""

    sketch: Sketch
    family: Family  # is always fitted exactly
    rng: np.random.Generator  # decides where components are proposed
    min_share: float = 0.0  # of the weight, that a component must be the likeliest for
    allow_collapse: bool = False  # to keep those that collapse, or have less than that
    effort: settings.Effort = settings.FINE  # of EM, on the mixture that a step returns

    def grow(self, mixture: Mixture, penalty: float, max_size: int) -> Fit | None:
        """Add one component, or several that each gain more than `penalty`."""
        n_moves = min(int(settings.STEP_SHARE * mixture.size), max_size - mixture.size)
        evaluator = MoveEvaluator(self.sketch, mixture, self.family)
        splits = self._sound(evaluator.splits())
        for _ in range(settings.N_ATTEMPTS):
            cells, insertions = self._insertions(
                evaluator, self._neighborhoods, self._tabu, 1 + n_moves // 4
            )
            sound = self._sound(insertions)
            plans = _plans(mixture, splits + sound, n_moves, penalty)
            self._tabu[cells] = [move not in sound for move in insertions]
            if grown := self._best_of(mixture, plans, at_least=mixture.size + 1):
                return grown
            tried = [move for plan in plans for move in plan]
            splits = [move for move in splits if move not in tried]
            self._tabu[cells] |= np.array([move in tried for move in insertions], bool)
        return None

    def leap(self, mixture: Mixture, penalty: float) -> Fit | None:
        """Make all the moves that gain `penalty` and do not compete, or else the best.

        This reaches a good density in few steps, though seldom the best of its size.
        """
        evaluator = MoveEvaluator(self.sketch, mixture, self.family)
        cells, weights = self._neighborhoods.distinct_excesses(
            evaluator.log_density, max(settings.N_PLACES, mixture.size), self._tabu
        )
        insertions = evaluator.insertions(
            weights, self._neighborhoods.components[cells]
        )
        sound = self._sound(insertions)
        self._tabu[cells] = [move not in sound for move in insertions]
        # A split seldom gains as much as 1 in log density for each row.
        options = self._sound(evaluator.splits(least_weight=penalty)) + sound
        options.sort(key=attrgetter("gain"), reverse=True)
        paying = [move for move in options if move.gain > penalty] or options[:1]
        plan = moves.spread_out(paying, len(paying), settings.INDEPENDENT)
        fit = self._best_of(mixture, [plan] if plan else [], at_least=mixture.size + 1)
        if fit is None or len(plan) == 1:
            return fit
        # One move may have made another needless.
        paid = MoveEvaluator(self.sketch, fit.mixture, self.family).worth() > penalty
        if paid.all():
            return fit
        return self.optimize([fit.mixture.take(paid.nonzero()[0])], at_least=1)

    def grow_thoroughly(self, mixture: Mixture) -> Fit | None:
        """Add one component, after fresh and more patient trials than `grow` makes."""
        evaluator = MoveEvaluator(self.sketch, mixture, self.family)
        fresh = Neighborhoods(self.sketch, self.family, self.rng)
        _, insertions = self._insertions(evaluator, fresh, self._collapsed(fresh), 2)
        # Splits get places of their own: chance needles gain sooner, but less.
        kinds = evaluator.random_splits(self.rng), insertions
        plans = [plan for kind in kinds for plan in _plans(mixture, self._sound(kind))]
        return self._best_of(mixture, plans, at_least=mixture.size + 1)

    def shrink(self, mixture: Mixture, max_loss: float) -> Fit | None:
        """Drop one component, by a move that loses under `max_loss` before full EM."""
        if mixture.size < 2:
            return None
        evaluator = MoveEvaluator(self.sketch, mixture, self.family)
        merges = [move for move in evaluator.merges() if move.gain > -max_loss]
        deletions = [move for move in evaluator.deletions() if move.gain > -max_loss]
        plans = _plans(mixture, self._sound(merges) + deletions)
        return self._best_of(mixture, plans, at_least=1)

    def optimize(self, starts: Sequence[Mixture], *, at_least: int) -> Fit | None:
        """Run EM from each start, and finish the best that keeps enough components."""
        if len(starts) > 1:
            fits = [self._converge(start, settings.ROUGH) for start in starts]
            fits.sort(key=attrgetter("objective"), reverse=True)
            starts = [fit.mixture for fit in fits]
        for mixture in starts:
            while mixture.size >= at_least:
                fit = self._converge(mixture, self.effort)
                mixture = self._without_refused(fit.mixture)
                if mixture is fit.mixture:
                    return fit
        return None

    @cached_property
    def _neighborhoods(self) -> Neighborhoods:
        return Neighborhoods(self.sketch, self.family, self.rng)

    @cached_property
    def _collapse_test(self) -> CollapseTest:
        return CollapseTest(self.sketch, self.family)

    @cached_property
    def _tabu(self) -> BoolArray:
        """The neighbourhoods that led to a collapse, and would only do so again."""
        return self._collapsed(self._neighborhoods)

    def _insertions(
        self,
        evaluator: MoveEvaluator,
        neighborhoods: Neighborhoods,
        excluded: BoolArray,
        per_layer: int,
    ) -> tuple[IntArray, list[Move]]:
        """The most promising cells, and the move that starts from each."""
        log_density = evaluator.log_density
        cells, weights = neighborhoods.most_promising(log_density, per_layer, excluded)
        return cells, evaluator.insertions(weights, neighborhoods.components[cells])

    def _best_of(
        self, mixture: Mixture, plans: Sequence[Plan], *, at_least: int
    ) -> Fit | None:
        starts = [moves.apply(mixture, plan) for plan in plans]
        return self.optimize(starts, at_least=at_least)

    def _converge(self, mixture: Mixture, effort: settings.Effort) -> Fit:
        return em.converge(
            self.sketch.rows,
            mixture,
            self.family,
            tol=effort.gain / len(self.sketch),
            max_cycles=effort.max_cycles,
        )

    def _without_refused(self, mixture: Mixture) -> Mixture:
        """Drop components that collapsed, or are the likeliest for too few rows."""
        if self.allow_collapse:
            return mixture
        refused = self._collapse_test.in_mixture(mixture)
        if self.min_share:
            labels = self.sketch.rows.labels(mixture)
            shares = np.bincount(labels, self.sketch.shares, len(mixture.weights))
            refused |= shares[: mixture.size] < self.min_share * (1 - 1e-9)
        return mixture.take(np.flatnonzero(~refused)) if refused.any() else mixture

    def _sound(self, options: list[Move]) -> list[Move]:
        """The moves that add no collapsed component."""
        if self.allow_collapse or not options:
            return options
        taken = np.concatenate([move.responsibilities for move in options])
        components = Components.join([move.components for move in options])
        collapsed = self._collapse_test(components, taken).reshape(len(options), -1)
        return [options[i] for i in np.flatnonzero(~collapsed.any(axis=1))]

    def _collapsed(self, neighborhoods: Neighborhoods) -> BoolArray:
        collapsed = self._collapse_test(neighborhoods.components, neighborhoods.members)
        return collapsed & (not self.allow_collapse)


def _plans(
    mixture: Mixture,
    options: Sequence[Move],
    n_moves: int = 1,
    threshold: float = np.inf,
) -> list[Plan]:
    """One plan of several moves that gain `threshold`, or rival single ones."""
    ranked = sorted(options, key=attrgetter("gain"), reverse=True)
    paying = [move for move in ranked if move.gain > threshold]
    together = moves.spread_out(paying, n_moves, settings.INDEPENDENT)
    if len(together) > 1:
        return [together]
    n_rivals = settings.N_RIVALS if mixture.size <= settings.THOROUGH_SIZE else 1
    return [[move] for move in moves.spread_out(ranked, n_rivals, settings.SAME_MOVE)]
