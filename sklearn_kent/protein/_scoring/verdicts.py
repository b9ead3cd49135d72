"""The verdict on a structure, from a comparison with good structures."""

from typing import TYPE_CHECKING

import numpy as np

from sklearn_kent._checks.diagnostics import warn
from sklearn_kent.datasets._hydrogen_bonds import held_out_scores
from sklearn_kent.protein._scoring.names import listed, structure_name

if TYPE_CHECKING:
    import pandas as pd

# Limits on the relative score. Among good structures its standard deviation is 0.34.
_DOUBTFUL = -0.7
_POOR = -1.0
_MIN_BONDS = 50  # with fewer, a good structure may pass both limits by chance
_MIN_FITTED = 1000  # bonds; a model of 300 doubts a quarter of good structures


def verdicts(scores: "pd.DataFrame", n_fitted: int) -> "pd.DataFrame":
    """Return the table of `HydrogenBondModel.assess`.

    `scores` has the columns of `structure_scores`, ``n_outliers``, and
    ``mirror_gain``: how much more all the bonds would score in a mirror.
    """
    good = held_out_scores()
    reference = np.sort(good["relative_score"][good["n_bonds"] >= _MIN_BONDS])
    outlier_share = good["n_outliers"].sum() / good["n_bonds"].sum()
    relative, n_bonds = scores["score"] - scores["expected_score"], scores["n_bonds"]
    is_small = n_bonds < _MIN_BONDS
    table = scores[[]].assign(
        verdict=np.select(
            [is_small, relative < _POOR, relative < _DOUBTFUL],
            ["too few bonds", "poor", "doubtful"],
            "typical",
        ),
        relative_score=relative,
        percentile=100 * np.searchsorted(reference, relative) / len(reference),
        n_bonds=n_bonds,
        n_outliers=scores["n_outliers"].astype(np.int64),
        expected_outliers=outlier_share * n_bonds,
    )
    if n_fitted < _MIN_FITTED:
        warn(
            f"This model was fitted to only {n_fitted} bonds, so its verdicts are too "
            f"harsh. Fit it to {_MIN_FITTED:,} or more, as from load_hydrogen_bonds.",
            UserWarning,
        )
    is_mirrored = ~is_small & (scores["mirror_gain"] > -_DOUBTFUL * n_bonds)
    if is_mirrored.any():
        keys = table.index[is_mirrored].to_frame().itertuples(index=False)
        warn(
            f"The bonds of {listed([structure_name(key) for key in keys])} fit far "
            "better as a mirror image, so the verdict does not apply. Change the sign "
            "of every x coordinate, or of chi in the table.",
            UserWarning,
        )
    return best_first(table)


def best_first(table: "pd.DataFrame") -> "pd.DataFrame":
    """Sort verdicts by relative score, with those of too few bonds last."""
    keys = [-table["relative_score"], table["n_bonds"] < _MIN_BONDS]
    return table.iloc[np.lexsort(keys)]
