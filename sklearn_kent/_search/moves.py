"""Local changes to a mixture: insert, split, merge or delete a component.

A move is judged with the rest of the mixture frozen, which costs far less than full
EM (Verbeek, Vlassis and Kröse 2003).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np

from sklearn_kent._core import frames, kernels, mle
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.kernels.reference.loops import CANCELLATION
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._search import settings
from sklearn_kent._search.sketch import Sketch

_BATCH_VALUES = 2**22  # moves times rows in one call of a kernel, which Ctrl-C awaits
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Move:
    """Replace the components at `removed` with new ones."""

    removed: IntArray
    weights: FloatArray
    components: Components
    gain: float  # in the mean log density, with the rest frozen
    # The rows that it concerns, (n, n_rows): those of the new components, if any.
    responsibilities: FloatArray

    @cached_property
    def footprint(self) -> FloatArray:
        return _footprints(reduce(add, self.responsibilities))


def apply(mixture: Mixture, moves: Sequence[Move]) -> Mixture:
    """Make moves that do not exclude each other."""
    removed = np.concatenate([move.removed for move in moves])
    if len(removed):
        kept = np.ones(mixture.size, dtype=bool)
        kept[removed] = False
        mixture = mixture.take(kept.nonzero()[0])
    return mixture.add(
        np.concatenate([move.weights for move in moves]),
        Components.join([move.components for move in moves]),
    )


def spread_out(ranked: Sequence[Move], count: int, max_overlap: float) -> list[Move]:
    """The first `count` moves that share no component, and overlap at most so much."""
    if min(len(ranked), count) < 2:
        return list(ranked[:count])
    # Those of the chosen moves, kept together so that one product finds all overlaps.
    footprints = np.empty((min(count, len(ranked)), len(ranked[0].footprint)))
    chosen, removed = list[Move](), set[int]()
    for move in ranked:
        if len(chosen) == count or not removed.isdisjoint(move.removed.tolist()):
            continue
        if (footprints[: len(chosen)] @ move.footprint).max(initial=0) <= max_overlap:
            footprints[len(chosen)] = move.footprint
            removed.update(move.removed.tolist())
            chosen.append(move)
    return chosen


class MoveEvaluator:
    """Proposes the moves that lead away from one mixture, and finds their gains."""

    def __init__(self, sketch: Sketch, mixture: Mixture, family: Family):
        self._sketch, self._mixture, self._family = sketch, mixture, family
        self.log_density, self._responsibilities = sketch.posterior(mixture)

    def insertions(
        self,
        weights: FloatArray,
        components: Components,
        n_refinements: int = settings.N_REFINEMENTS,
    ) -> list[Move]:
        """Add each of these components in turn."""
        removed = np.empty((len(weights), 0), dtype=np.intp)
        return self._refine(removed, weights[:, None], components, n_refinements)

    def splits(self, least_weight: float = 0.0) -> list[Move]:
        """Halve each component that has `least_weight`, along its major axis."""
        weights = self._mixture.weights[: self._mixture.size]
        index = np.flatnonzero(weights >= least_weight)
        return self._splits(index, np.zeros(len(index)), np.full(len(index), 0.5))

    def random_splits(self, rng: np.random.Generator) -> list[Move]:
        """Part each component unevenly in several directions, and refine for longer."""
        index = np.repeat(np.arange(self._mixture.size), settings.N_DIRECTIONS)
        turns = (np.arange(len(index)) + rng.random(len(index))) / settings.N_DIRECTIONS
        shares = rng.uniform(0.1, 0.5, len(index))
        return self._splits(index, 2 * np.pi * turns, shares, settings.MANY_REFINEMENTS)

    def merges(self) -> list[Move]:
        """Join each component with the one that it overlaps most."""
        mixture = self._mixture
        footprints = _footprints(self._responsibilities[: mixture.size])
        overlap = footprints @ footprints.T
        np.fill_diagonal(overlap, -1)
        partners = enumerate(overlap.argmax(axis=1).tolist())
        pairs = np.array(sorted({(min(pair), max(pair)) for pair in partners}))
        moments = self._sketch.rows.expect(mixture).moments
        pairs = pairs[moments.weight[pairs].min(axis=1) > 0]
        first, second = moments[pairs[:, 0]], moments[pairs[:, 1]]
        if mixture.axial:
            second = second.facing(first.mean)
        joined = mle.approximate(first + second, self._family)
        return self._refine(pairs, mixture.weights[pairs].sum(axis=1)[:, None], joined)

    def deletions(self) -> list[Move]:
        """Take out each component, and leave its rows to the others."""
        nothing, claims = (np.empty(0), Components.empty()), self._responsibilities
        return [
            Move(np.array([i]), *nothing, -worth, claims[i : i + 1])
            for i, worth in enumerate(self.worth())
        ]

    def worth(self) -> FloatArray:
        """What each component would gain, if it were inserted among the others."""
        mixture, size = self._mixture, self._mixture.size
        rest = np.maximum(1 - self._responsibilities[:size], CANCELLATION)
        left = np.maximum(1 - mixture.weights[:size], np.sqrt(CANCELLATION))
        gains = np.log(left) - np.log(rest) @ self._sketch.shares
        return gains - self._costs(mixture.components)

    def _splits(
        self,
        index: IntArray,
        angle: FloatArray,
        share: FloatArray,
        n_refinements: int = settings.N_REFINEMENTS,
    ) -> list[Move]:
        """Give a `share` of each component to a part at `angle` from its major axis."""
        if not len(index):
            return []
        parents = self._mixture.components[index.repeat(2)]
        shares = np.column_stack([share, 1 - share])
        # Like a normal density that is cut in two, the parts keep their joint mean.
        distance = settings.SPLIT_DISTANCE * np.sqrt(shares[:, ::-1] / shares) * [1, -1]
        direction = np.column_stack([np.cos(angle), np.sin(angle)]).repeat(2, axis=0)
        offset = distance.reshape(-1, 1) * parents.deviations * direction
        tighter = 1 / np.sqrt(shares.ravel())
        kappa = np.minimum((parents.kappa + 1) * tighter, self._family.max_kappa)
        beta = np.minimum(parents.beta * tighter, kappa) / 2
        parts = Components.create(kappa, beta, frames.tilt(parents.axes, offset))
        weights = self._mixture.weights[index, None] * shares
        return self._refine(index[:, None], weights, parts, n_refinements)

    def _refine(
        self,
        removed: IntArray,
        weights: FloatArray,
        components: Components,
        n_refinements: int = settings.N_REFINEMENTS,
    ) -> list[Move]:
        """Run EM on the new components of each move, `weights` (n_moves, n_new)."""
        sketch, mixture, n_new = self._sketch, self._mixture, weights.shape[1]
        size = max(_BATCH_VALUES // len(sketch), 1)
        moves: list[Move] = []
        for start in range(0, len(removed), size):
            batch = slice(start, start + size)
            shares, table, gains, taken = kernels.refine(
                *(sketch.X, sketch.shares, self.log_density, self._responsibilities),
                *(mixture.weights, removed[batch], weights[batch]),
                components.table[start * n_new : (start + size) * n_new],
                *(sketch.axial, self._family.constraints, n_refinements),
            )
            if self._family.oval_cost:
                savings = self._costs(mixture.components)[removed[batch]].sum(axis=1)
                costs = self._costs(Components(table)).reshape(-1, n_new).sum(axis=1)
                gains += savings - costs
            new = map(Components, table.reshape(len(gains), n_new, -1))
            moves += map(Move, removed[batch], shares, new, gains.tolist(), taken)
        return moves

    def _costs(self, components: Components) -> FloatArray:
        return np.where(components.beta > 0, self._family.oval_cost, 0.0)


def _footprints(responsibilities: FloatArray) -> FloatArray:
    """Unit vectors over the rows, whose dot products measure overlap."""
    total = responsibilities.sum(axis=-1, keepdims=True) + _TINY
    return np.sqrt(responsibilities * (1 / total))
