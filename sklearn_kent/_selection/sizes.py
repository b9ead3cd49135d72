"""How much of the data each group of a model has, and whether that is too little."""

from functools import partial

import numpy as np

from sklearn_kent._base.data import Data
from sklearn_kent._base.model import FittedModel
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._core.rows import Rows


def group_totals(model: FittedModel, data: Data) -> FloatArray:
    """The weight of the rows that each group is the likeliest for, in one pass."""
    return data.sum(partial(_label_sums, model))[0]


def too_small(model: FittedModel, data: Data, min_size: float) -> BoolArray:
    """Which groups have under `min_size` samples, or with sampling weights Kish's n."""
    totals, squares = data.sum(partial(_label_sums, model))
    least = min_size * (1 - 1e-9)
    if model.weight_type == "sampling":
        return totals**2 / np.maximum(squares, np.finfo(float).tiny) < least
    with np.errstate(over="ignore"):
        return totals * data.rows.weight_unit < least


def _label_sums(model: FittedModel, rows: Rows) -> FloatArray:
    """The weights, and their squares, summed over the rows of each group."""
    size, weights = model.n_groups, rows.weights
    labels = model.labels(rows)
    labels[labels == model.noise_label] = size
    powers = (None, None) if weights is None else (weights, weights**2)
    return np.array(
        [np.bincount(labels, power, size)[:size] for power in powers], float
    )
