"""Where the EM of a mixture starts: from the data, the user's values, or both."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import softmax

from sklearn_kent._base.data import Data
from sklearn_kent._checks.data import as_generator
from sklearn_kent._checks.limits import COMPONENTS
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.parameters import Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._mixture.initial_values import InitialValues
from sklearn_kent._search import kmeans, seeding, settings
from sklearn_kent._search.floating import FloatingSearch
from sklearn_kent._search.local import LocalSearch
from sklearn_kent._search.sketch import Sketch

_RANDOM_CONTRAST = 2.0  # standard deviation of the random log responsibilities


class Starts:
    """Makes the starting points of one fit of a `KentMixture` to `data`."""

    def __init__(self, estimator: Any, data: Data):
        self.size = COMPONENTS.check(estimator.n_components, "n_components")
        self.uniform, self.method = bool(estimator.uniform), estimator.init_params
        self.given = InitialValues(estimator)
        if not (self.size or self.uniform):
            raise ValueError(
                "n_components is 0, which leaves no component at all. Use at least 1, "
                "or set uniform=True."
            )
        self.data, self.n_samples = data, data.total_weight
        self.family = estimator._family_for(self.n_samples)
        self._n_made = 0

    @cached_property
    def sketch(self) -> Sketch:
        """The rows on which starts are sought: at least one for each component."""
        wanted = max(settings.ROWS_PER_COMPONENT * self.size, settings.START_ROWS)
        n_rows = min(wanted, settings.MOST_START_ROWS)
        sketch = self.data.sketch(n_rows, axial=self.family.axial)
        if len(sketch) < self.size:
            raise ValueError(
                f"n_components is {self.size}, but X has n_samples = {len(self.data)} "
                f"rows, with {len(sketch)} distinct direction(s) of any weight. Use "
                "fewer components or more data."
            )
        return sketch

    def next(self, random_state: np.random.RandomState) -> Mixture:
        """The start of the next of the `n_init` runs."""
        self._n_made += 1
        if complete := self.given.complete(self.family.axial):
            return self._confined(complete)
        if not self.size:
            found = Mixture.of_noise(self.family.axial)
        elif self.given.means is not None:
            found = self._about(self.given.means, keep_means=True)
        elif self.method == "greedy":
            found = self._search(random_state)
        else:
            found = self._simple(self.method, random_state)
        return self._confined(self.given.override(found))

    def from_responsibilities(self, rows: Rows, shares: FloatArray) -> Mixture:
        """The start that (n_samples, n_weights) responsibilities describe."""
        if not self.size:
            return Mixture.of_noise(self.family.axial)
        weights = np.ones(len(rows)) if rows.weights is None else rows.weights
        every_row = Sketch(rows.unit_vectors(), weights, self.sketch.axial)
        shares = shares + 10 * np.finfo(float).eps  # so that no component is empty
        found = seeding.from_responsibilities(
            every_row,
            shares.T[: self.size],
            self.family,
            self.uniform,
            self.given.means,
        )
        if shares.shape[1] == len(found.weights):
            totals = weights @ shares
            found = replace(found, weights=totals / totals.sum())
        return self._confined(self.given.override(found))

    def _confined(self, start: Mixture) -> Mixture:
        return replace(start, components=self.family.confine(start.components))

    def _search(self, random_state: np.random.RandomState) -> Mixture:
        # Growth tends to repeat itself, so later runs improve a random start.
        is_first = self._n_made == 1
        start = None if is_first else self._simple("random_from_data", random_state)
        rng = as_generator(random_state)
        local = LocalSearch(self.sketch, self.family, rng)
        search = FloatingSearch(local, self.uniform)
        return search.best_of_size(self.size, start).heaviest_first()

    def _simple(self, method: str, random_state: np.random.RandomState) -> Mixture:
        """scikit-learn's four starts, adapted to weights and to axes."""
        sketch = self.sketch
        if method == "random_from_data":
            index = random_state.choice(len(sketch), self.size, False, sketch.shares)
            return self._about(sketch.X[index])
        points = sketch.X
        if sketch.axial:  # the outer product is the same at both ends of an axis
            points = (points[:, :, None] * points[:, None, :]).reshape(-1, 9)
        if method == "random":
            # Independent draws would average out, and start EM on a saddle point
            # where all components are the same. These vary smoothly instead.
            logits = random_state.normal(size=(self.size, points.shape[1])) @ points.T
            logits -= logits.mean(axis=1, keepdims=True)
            logits /= logits.std(axis=1, keepdims=True) + 1e-12
            return self._from(softmax(_RANDOM_CONTRAST * logits, axis=0))
        index = kmeans.spread_seeds(points, sketch.shares, self.size, random_state)
        if method == "k-means++":
            return self._about(sketch.X[index])
        index, labels = kmeans.lloyd(points, sketch.shares, points[index])
        return self._from(seeding.assign(sketch, sketch.X[index], labels))

    def _about(self, centres: FloatArray, *, keep_means: bool = False) -> Mixture:
        responsibilities = seeding.assign(self.sketch, centres)
        return self._from(responsibilities, centres if keep_means else None)

    def _from(
        self, responsibilities: FloatArray, means: FloatArray | None = None
    ) -> Mixture:
        return seeding.from_responsibilities(
            self.sketch, responsibilities, self.family, self.uniform, means
        )
