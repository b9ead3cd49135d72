"""The rule for the columns of a table: those of the fit, in the same order.

The messages begin as scikit-learn's do, because its common checks and users' warning
filters look for those words. Its own check cannot be used: it needs an estimator, which
a batch or a Dask chunk lacks, and release 1.7 sees no names in a table of polars 2.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sklearn_kent._checks.diagnostics import warn

Names = NDArray[np.object_]
_LISTED = 5  # names in a message


def column_names(X: Any) -> Names | None:
    """The names in a pandas, polars or pyarrow table, if they are text."""
    # The `columns` of a pyarrow table are its data.
    attribute = "column_names" if hasattr(type(X), "column_names") else "columns"
    names = list(getattr(X, attribute, ()))
    is_text = [isinstance(name, str) for name in names]
    if not any(is_text):
        return None
    if not all(is_text):
        raise TypeError(
            "Feature names are only supported if all input features have string "
            f"names, but X has the columns {names[:_LISTED]}. Convert them with "
            "X.columns = X.columns.astype(str)."
        )
    return np.array(names, dtype=object)


def record_columns(estimator: Any, names: Names | None, count: int = 3) -> None:
    """Set `n_features_in_`, and set or remove `feature_names_in_`."""
    estimator.n_features_in_ = count
    if names is None:
        vars(estimator).pop("feature_names_in_", None)
    else:
        estimator.feature_names_in_ = names


def check_names(X: Any, fitted: Names | None, owner: str) -> None:
    """Refuse other names than `owner` was fitted with; warn if one side has none."""
    names = column_names(X)
    if names is None and fitted is not None:
        warn(
            f"X does not have valid feature names, but {owner} was fitted with "
            "feature names",
            UserWarning,
        )
    elif names is not None and fitted is None:
        warn(
            f"X has feature names, but {owner} was fitted without feature names",
            UserWarning,
        )
    check_order(names, fitted)


def check_order(names: Names | None, fitted: Names | None) -> None:
    """Refuse names that differ from those of the fit, if both are known."""
    if names is None or fitted is None or list(names) == list(fitted):
        return
    differences = {
        "unseen at fit time": sorted({*names} - {*fitted}),
        "seen at fit time, yet now missing": sorted({*fitted} - {*names}),
    }
    lines = ["The feature names should match those that were passed during fit."]
    for kind, odd in differences.items():
        if odd:
            shown = odd[:_LISTED] + ["..."] * (len(odd) > _LISTED)
            lines += [f"Feature names {kind}:", *(f"- {name}" for name in shown)]
    if len(lines) == 1:
        lines.append("Feature names must be in the same order as they were in fit.")
    raise ValueError("\n".join([*lines, f"Pass the columns {list(fitted)}."]))


def check_count(count: int, fitted: int, owner: str) -> None:
    if count != fitted:
        raise ValueError(
            f"X has {count} features, but {owner} is expecting {fitted} features as "
            "input."
        )
