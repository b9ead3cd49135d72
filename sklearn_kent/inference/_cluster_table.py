"""The groups of a sample as the table of a report."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator

from sklearn_kent._checks.compat import StrOptions, validate_params
from sklearn_kent._checks.extras import import_extra
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent.inference._report import Report
from sklearn_kent.inference._sample import WEIGHT_TYPES_OR_AUTO
from sklearn_kent.inference._summary import Summary
from sklearn_kent.preprocessing._conventions import Convention

if TYPE_CHECKING:
    from pandas import DataFrame


@validate_params(
    {"weight_type": [StrOptions(WEIGHT_TYPES_OR_AUTO)], "axial": ["boolean", None]},
    prefer_skip_nested_validation=True,
)
def cluster_table(
    estimator: BaseEstimator | None,
    X: ArrayLike,
    convention: str | None = None,
    *,
    sample_weight: ArrayLike | None = None,
    frame: str | None = None,
    weight_type: str = "auto",
    labels: Any = None,
    axial: bool | None = None,
) -> DataFrame:
    """Tabulate the count, mean, spread and shape of each cluster.

    The model only sorts the rows, as ``predict`` does. Every figure is then that of
    a cluster's own rows. Needs the ``pandas`` extra.

    Parameters
    ----------
    estimator : estimator or None
        A fitted :class:`~sklearn_kent.KentClustering`, or a distribution, mixture or
        selector, whose components are then the clusters, or a pipeline or search
        that ends in one. It may be None if `labels` are given.
    X : array-like of shape (n_samples, n_features)
        The data, as `estimator` takes them. With no estimator, unit vectors or the
        angles that `convention` names. A data frame may hold other columns too, if
        its two angles are named exactly as in `convention`, and that is not
        "strike_dip".
    convention : str, default=None
        The convention of :class:`~sklearn_kent.preprocessing.AnglesToVectors` in
        which to give directions. By default that of the pipeline, or else "lat_lon".
    sample_weight : array-like of shape (n_samples,), default=None
        The weight of each row. Rows of weight zero are left out.
    frame : {"ned", "enu"}, default=None
        Whether the vectors are north-east-down, or east-north-up as a laser
        scanner's are. By default that of the pipeline, or else "ned".
    weight_type : {"auto", "frequency", "sampling"}, default="auto"
        What the weights mean, as in :func:`confidence_ellipse`. "auto" is
        "sampling" if the estimator was fitted with that.
    labels : array-like of shape (n_samples,) or (n_samples, n_columns), default=None
        Your own groups, as numbers or text, in place of the predicted ones. With a
        table of several columns, each combination is a group, and the result has a
        MultiIndex. Labels are sorted, unless they are categorical. A row whose label
        is missing or -1 is in no group, unless the labels are just 1 and -1.
    axial : bool, default=None
        Whether ``x`` and ``-x`` are the same observation. By default that is as in
        the estimator; with none, it is true if `convention` is one of planes.

    Returns
    -------
    table : pandas.DataFrame
        One row for each cluster, under its label. Noise has none. Angles are in
        degrees, and a figure that a cluster has too few rows for is missing.

        count, share
            Its number of observations, and its share of the weight of all of `X`.
        The two angles of the convention
            Its mean direction, or for axes its principal axis.
        fisher_k, alpha95
            The precision and the 95% cone of confidence of [Fisher1953]_, which
            take the cluster to be round.
        semi_major, semi_minor, major_*
            The 95% :func:`confidence_ellipse`, and the line along which it is longest.
            A half-width of 90 means that the rows do not bound the mean that way.
        cone68, cone95
            The least angles from the mean that hold 68% and 95% of its weight.
        shape
            "cluster", or "girdle" if it is spread along a great circle.
        axis_*
            The normal to a girdle's circle, such as a fold axis. These two columns
            are there only if some cluster is a girdle.

        A line has a ``trend`` and a ``plunge`` if the convention is one of planes,
        and otherwise the convention's own angles.

    Warns
    -----
    DegenerateFitWarning
        If a cluster holds opposite directions, if nearly all its rows are there
        twice, or if steep planes were fitted without ``axial=True``.

    See Also
    --------
    component_table : The parameters of the model itself.
    sklearn_kent.plot.SphereDisplay.from_labels : The picture of the same groups.

    Notes
    -----
    With R the length of the sum of n directions, ``fisher_k`` is (n - 1) / (n - R),
    and cos ``alpha95`` is 1 - (n - R) / R (20^(1 / (n - 1)) - 1). An axis counts by
    its end nearer the mean. With sampling weights, n is Kish's effective number.

    A group is a girdle if Woodcock's K is below 1, if it is as long as an even arc of
    60 degrees even without its farthest row, and if it is flatter than 99% of round
    groups of its size.

    Examples
    --------
    >>> from sklearn_kent.inference import cluster_table
    >>> planes = [[118, 60], [125, 55], [121, 66], [20, 85], [203, 88], [25, 82]]
    >>> sets = ["J1"] * 3 + ["J2"] * 3
    >>> table = cluster_table(None, planes, "dip_direction_dip", labels=sets)
    >>> table[["count", "dip_direction", "dip", "fisher_k"]].round().reset_index()
      cluster  count  dip_direction   dip  fisher_k
    0      J1      3          121.0  60.0     167.0
    1      J2      3           23.0  86.0     201.0
    """
    pandas = import_extra("pandas", extra="pandas")
    report = Report(
        estimator, X, labels, convention, frame, axial, sample_weight, weight_type
    )
    report.warn_of_problems()
    summary = report.summary
    table = pandas.DataFrame(
        _columns(summary, report.convention), index=summary.groups.labels
    )
    # A cluster that has no rows, or none of any weight, still has its line.
    listed = np.arange(len(report.labels))
    if labels is not None:
        listed = np.flatnonzero(np.bincount(report.codes[report.codes >= 0]))
    table = table.reindex(listed).fillna({"count": 0, "share": 0})
    table.index = (
        pandas.Index(listed, name="cluster")
        if labels is None
        else report.labels[listed]
    )
    return table.astype({"count": np.int64})


def _columns(summary: Summary, written: Convention) -> dict[str, Any]:
    """The columns of the table, for the groups that have rows."""

    def line(prefix: str, axes: FloatArray, known: BoolArray) -> dict[str, FloatArray]:
        angles = written.lines.to_columns(written.fold(axes))
        return named(
            [f"{prefix}_{name}" for name in written.lines.columns], angles, known
        )

    def named(
        names: Any, values: FloatArray, known: BoolArray
    ) -> dict[str, FloatArray]:
        return dict(zip(names, np.where(known, values.T, np.nan), strict=True))

    means = summary.directions
    means = written.fold(means) if summary.groups.axial else means
    k, alpha95 = summary.fisher()
    axes, semi_axes = summary.ellipses(0.95)
    columns = {
        "count": summary.counts,
        "share": summary.groups.group_shares,
        **named(written.columns, written.to_columns(means), summary.exists),
        "fisher_k": k,
        "alpha95": alpha95,
        **named(["semi_major", "semi_minor"], semi_axes, summary.has_ellipse),
        **line("major", axes[:, :, 0], summary.has_ellipse),
        "cone68": summary.cone(0.68),
        "cone95": summary.cone(0.95),
        "shape": np.array([np.nan, "cluster", "girdle"], dtype=object)[
            np.where(summary.is_girdle, 2, summary.exists)
        ],
    }
    if summary.is_girdle.any():
        columns |= line("axis", summary.girdle_axes, summary.is_girdle)
    return columns
