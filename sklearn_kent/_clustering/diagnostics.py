"""Warnings about clusters that should not be taken at face value."""

import numpy as np

from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._clustering import all_rows
from sklearn_kent._clustering.partition import Partition
from sklearn_kent._clustering.stages import Stages
from sklearn_kent._core.parameters import LARGEST_KAPPA


def warn_of_empty(stages: Stages, partition: Partition) -> None:
    sizes = all_rows.sizes(partition, stages.data)[1]
    if len(empty := np.flatnonzero(sizes == 0)):
        warn(
            f"No rows lie near row(s) {empty.tolist()} of centers_init, so no row has "
            "those labels. That is right if these sets are absent here. If not, check "
            "the convention of the centres.",
            UserWarning,
        )


def warn_of_small_clusters(stages: Stages) -> None:
    """Say why all is noise, if the groups may only have been too small."""
    if stages.found.n_clusters or len(stages.data) < 2:
        return
    if (
        stages.candidates.n_clusters
        or len(stages.data) < 3 * stages.family.n_parameters
    ):
        warn(
            f"All {len(stages.data)} rows are noise, as no group of them is clear and "
            f"reaches min_cluster_size={stages.min_size:g}. Lower min_cluster_size, or "
            "say where the groups are with centers_init, which groups of under four "
            "rows need.",
            UserWarning,
        )


def warn_of_scale(stages: Stages) -> None:
    if stages.family.is_capped(stages.candidates.mixture.components.kappa).any():
        warn(
            f"Some rows lie within {np.degrees(LARGEST_KAPPA**-0.5):.1g} degrees of "
            f"each other, which is tighter than a kappa of {LARGEST_KAPPA:g} can "
            "describe. Groups that close may have been joined. To part them, multiply "
            "the offsets of the rows from their mean by 1,000 or more."
        )


def warn_of_many_clusters(stages: Stages) -> None:
    if stages.needs_more_rows():
        warn(
            f"X has more small clusters than a sketch of {stages.n_rows:,} rows can "
            "show, so some may have been joined or taken for noise. Divide X into "
            "regions, and fit each by itself.",
            UserWarning,
        )


def warn_of_weights(stages: Stages) -> None:
    """Say so if single rows are clusters by weights that cannot be counts."""
    data, sample = stages.data, stages.sample
    n_ties = stages.labelled.n_clusters - stages.grouped.n_clusters
    counts = sample.original.shares[sample.heavy] * data.total_weight
    if n_ties and not np.allclose(counts, counts.round(), rtol=0, atol=1e-6):
        sums = data.weight_sums
        warn(
            f"{n_ties} single row(s) became clusters by their weight alone, since "
            'weight_type="frequency" counts weights as repeats. These weights are not '
            f"whole numbers, and their effective number of rows is "
            f"{sums.total**2 / sums.squares:.0f}. If they are not counts, set "
            'weight_type="sampling".',
            UserWarning,
        )
