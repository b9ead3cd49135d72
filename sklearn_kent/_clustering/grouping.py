"""Stage 3, group: from the components of a mixture to clusters and noise.

Groups are joined across their shallowest valley first, as in clustering by
persistence (Chazal, Guibas, Oudot and Skraba 2013), until only real ones are left.
"""

from functools import cached_property

import numpy as np

from sklearn_kent._clustering.contrast import Contrast
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._clustering.flat import FlatRival
from sklearn_kent._clustering.overlap import join_overlapping
from sklearn_kent._clustering.partition import Partition
from sklearn_kent._clustering.valleys import Valley, Valleys
from sklearn_kent._core.parameters import Mixture


class Grouping:
    """Groups the components of one mixture."""

    def __init__(self, mixture: Mixture, evidence: Evidence):
        self._mixture, self._evidence = mixture, evidence
        self._real: dict[bytes, bool] = {}

    def clusters(self, threshold: float) -> Partition:
        """Clusters whose valleys all fall below `threshold` of the lower peak."""
        partition = self._without_background
        while partition.n_clusters > 1:
            valleys = self._valleys.between(partition.labels)
            shallow = next((v for v in valleys if not self._parts(v, threshold)), None)
            if shallow is None:
                break
            partition = partition.join(*shallow.sides)
        return partition

    def _parts(self, valley: Valley, threshold: float) -> bool:
        if valley.ratio < threshold:
            key = valley.groups.tobytes()
            if key not in self._real:
                self._real[key] = self._valleys.is_real(valley)
            if self._real[key]:
                return True
        return self._contrast.parts(valley.groups)

    @cached_property
    def _without_background(self) -> Partition:
        """Overlapping components joined, and the field or background made noise."""
        field = self._flat.field() if self._mixture.size else np.zeros(0, bool)
        partition = join_overlapping(self._mixture, field, self._evidence)
        if partition.n_clusters < 2:
            return partition
        members = partition.members
        return partition.as_noise(self._contrast.backgrounds(members) @ members)

    @cached_property
    def _flat(self) -> FlatRival:
        return FlatRival(self._mixture, self._evidence)

    @cached_property
    def _contrast(self) -> Contrast:
        return Contrast(self._mixture)

    @cached_property
    def _valleys(self) -> Valleys:
        return Valleys(self._mixture, self._evidence, self._flat)
