"""The stages of clustering in their order: prepare, fit, group and label."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sklearn_kent._base.data import Data
from sklearn_kent._clustering import all_rows, close_calls
from sklearn_kent._clustering.grouping import Grouping
from sklearn_kent._clustering.partition import Partition
from sklearn_kent._clustering.sample import SearchSample
from sklearn_kent._clustering.shortlist import shortlist
from sklearn_kent._clustering.tails import with_tails
from sklearn_kent._clustering.ties import with_ties
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.parameters import LARGEST_KAPPA, Family, Mixture
from sklearn_kent._search.local import LocalSearch


@dataclass(frozen=True)
class Stages:
    """Finds the clusters of data that are already `weighted_as` `weight_type`.

    Each stage is computed when it is first asked for.
    """

    data: Data
    axial: bool
    min_size: float
    threshold: float
    weight_type: str
    rng: np.random.Generator
    report: Callable[[Mixture, float], None]

    @cached_property
    def sample(self) -> SearchSample:
        return SearchSample.of(self.data, self.axial, self.weight_type)

    @cached_property
    def family(self) -> Family:
        # About what the evidence charges for an oval that holds half the rows.
        n_samples = max(self.sample.magnified.n_samples, 1)
        oval_cost = np.log(2 + n_samples / 3) / n_samples
        return Family(self.axial, max_kappa=LARGEST_KAPPA, oval_cost=oval_cost)

    @cached_property
    def grouped(self) -> Partition:
        """The clusters of the magnified sample."""
        return self._grouping.clusters(self.threshold)

    @cached_property
    def labelled(self) -> Partition:
        """Those with their tails, and the repeated rows that are clusters alone."""
        sample = self.sample
        partition = with_tails(self.grouped, self.family, sample.magnified)
        if self.weight_type == "sampling":
            return partition
        shares = sample.original.shares[sample.heavy]
        large = self._is_large(shares * self.data.total_weight)
        X = sample.magnifier(sample.original.X[sample.heavy[large]])
        return with_ties(partition, X, shares[large])

    @cached_property
    def candidates(self) -> Partition:
        """The clusters of all rows at their true size, however few rows they hold."""
        context = self.data, self.sample, self.family
        partition = all_rows.with_rare_clusters(
            self.labelled, self._mixtures[0], *context
        )
        return all_rows.refitted(self.sample.magnifier.restore(partition), *context)

    @cached_property
    def found(self) -> Partition:
        """The clusters that the data show unaided, the largest first."""
        weights, sizes = all_rows.sizes(self.candidates, self.data)
        if self.weight_type == "frequency":
            with np.errstate(over="ignore"):
                sizes = weights * self.data.rows.weight_unit
        return self.candidates.ranked(weights, self._is_large(sizes))

    @cached_property
    def rivals(self) -> list[Partition]:
        """Other groupings of the magnified sample that the data would bear."""
        return close_calls.rivals(self.grouped, self._mixtures, self.sample.magnified)

    def plausible_range(self) -> tuple[int, int]:
        """The fewest and the most clusters that the data would bear."""
        others = [*self.rivals, self._grouping.clusters(self.threshold / 2)]
        n_main, count = close_calls.n_main(self.grouped), self.found.n_clusters
        changes = [close_calls.n_main(other) - n_main for other in others]
        return max(count + min(0, *changes), 0), count + max(0, *changes)

    @cached_property
    def _mixtures(self) -> list[Mixture]:
        evidence = self.sample.magnified
        local = LocalSearch(evidence.sketch, self.family, self.rng)
        return shortlist(local, evidence, self.report)

    @cached_property
    def _grouping(self) -> Grouping:
        return Grouping(self._mixtures[0], self.sample.magnified)

    def _is_large(self, sizes: FloatArray) -> BoolArray:
        return (sizes > 0) & (sizes >= self.min_size * (1 - 1e-9))
