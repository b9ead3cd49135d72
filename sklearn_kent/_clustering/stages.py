"""The stages of clustering in their order: prepare, fit, group and label."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sklearn_kent._base.data import Data
from sklearn_kent._clustering import all_rows, close_calls, settings
from sklearn_kent._clustering.grouping import Grouping
from sklearn_kent._clustering.partition import Partition
from sklearn_kent._clustering.sample import SearchSample
from sklearn_kent._clustering.shortlist import shortlist
from sklearn_kent._clustering.tails import with_tails
from sklearn_kent._clustering.ties import with_ties
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.parameters import LARGEST_KAPPA, Family, Mixture
from sklearn_kent._search.local import LocalSearch
from sklearn_kent._search.settings import SELECTION_ROWS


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
    n_rows: int = settings.CLUSTER_ROWS  # in the sketch, at most

    def with_enough_rows(self) -> Stages:
        """These stages, or those of a larger sketch if the clusters are very many."""
        if self._may_grow and self.needs_more_rows():
            return replace(self, n_rows=2 * self.n_rows).with_enough_rows()
        return self

    def needs_more_rows(self) -> bool:
        is_too_small = self.sample.is_too_small
        return len(self.data) > self.n_rows and (
            is_too_small(self._mixtures[0]) or is_too_small(self._with_rare)
        )

    @cached_property
    def sample(self) -> SearchSample:
        return SearchSample.of(self.data, self.n_rows, self.axial, self.weight_type)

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
        mixture, partition = self._with_rare, self.labelled
        rare = np.arange(self._mixtures[0].size, mixture.size)
        labels = partition.n_clusters + np.arange(len(rare))
        partition = partition.add(
            mixture.weights[rare], mixture.components[rare], labels
        )
        partition = self.sample.magnifier.restore(partition)
        return all_rows.refitted(partition, self.data, self.sample, self.family)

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
        """Other groupings of the magnified sample that the data support."""
        return close_calls.rivals(self.grouped, self._mixtures, self.sample.magnified)

    def plausible_range(self) -> tuple[int, int]:
        """The fewest and the most clusters that the data support."""
        others = [*self.rivals, self._grouping.clusters(self.threshold / 2)]
        n_main, count = close_calls.n_main(self.grouped), self.found.n_clusters
        changes = [close_calls.n_main(other) - n_main for other in others]
        return max(count + min(0, *changes), 0), count + max(0, *changes)

    @cached_property
    def _mixtures(self) -> list[Mixture]:
        evidence = self.sample.magnified
        local = LocalSearch(evidence.sketch, self.family, self.rng)
        give_up = self.sample.is_too_small if self._may_grow else None
        return shortlist(local, evidence, self.report, give_up)

    @cached_property
    def _with_rare(self) -> Mixture:
        density = self._mixtures[0]
        return all_rows.rare_clusters(density, self.data, self.sample, self.family)

    @property
    def _may_grow(self) -> bool:
        return self.n_rows < min(len(self.data), SELECTION_ROWS)

    @cached_property
    def _grouping(self) -> Grouping:
        return Grouping(self._mixtures[0], self.sample.magnified)

    def _is_large(self, sizes: FloatArray) -> BoolArray:
        return (sizes > 0) & (sizes >= self.min_size * (1 - 1e-9))
