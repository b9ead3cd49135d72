"""Other groupings that the data support, beside the one that was chosen."""

import numpy as np

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._clustering.overlap import join_overlapping
from sklearn_kent._clustering.partition import NOISE, Partition
from sklearn_kent._core.parameters import Mixture


def rivals(
    chosen: Partition, mixtures: list[Mixture], evidence: Evidence
) -> list[Partition]:
    """Each of the plausible mixtures, with only its overlapping components joined.

    A component is noise if most of its rows are noise in the `chosen` partition.
    """
    sketch = evidence.sketch
    noise = (
        np.append(chosen.labels == NOISE, True) @ sketch.posterior(chosen.mixture)[1]
    )
    partitions = []
    for mixture in mixtures:
        claims = sketch.posterior(mixture)[1][:-1]
        mostly_noise = claims @ (sketch.shares * (noise - 0.5)) > 0
        partitions.append(join_overlapping(mixture, mostly_noise, evidence))
    return partitions


def n_main(partition: Partition) -> int:
    """The number of clusters that hold more than a minor share of the rows."""
    return int(np.count_nonzero(partition.weights > settings.MINOR))
