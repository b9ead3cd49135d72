"""What a table and a picture are both made from, so that they cannot disagree."""

from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from sklearn_kent._base.model import NOISE
from sklearn_kent._base.wrapping import fitted_model, model_input
from sklearn_kent._checks.columns import column_names
from sklearn_kent._checks.data import check_directions
from sklearn_kent._checks.diagnostics import warn
from sklearn_kent.inference._labels import encode_labels, label_text
from sklearn_kent.inference._problems import copied_rows, opposite_rows, split_planes
from sklearn_kent.inference._sample import Sample, weight_type_for
from sklearn_kent.inference._summary import Summary
from sklearn_kent.preprocessing._angles import AnglesToVectors, convention_of
from sklearn_kent.preprocessing._conventions import Convention
from sklearn_kent.preprocessing._pipelines import find_convention


class Report:
    """The arguments of `cluster_table`, checked, and the summary of each group.

    `codes` holds each row's position in `labels`, or NOISE. The groups of `summary`
    are labelled by those positions.
    """

    def __init__(
        self,
        estimator: Any,
        X: Any,
        labels: Any,
        convention: str | None,
        frame: str | None,
        axial: bool | None,
        sample_weight: Any,
        weight_type: str,
    ) -> None:
        if estimator is None and labels is None:
            raise ValueError(
                "There is neither an estimator nor labels to sort the rows of X into "
                "groups. Pass a fitted KentClustering, or one label for each row."
            )
        if not isinstance(axial, bool | np.bool_ | None):
            raise ValueError(f"axial must be True, False or None, but is {axial!r}.")
        self.convention = find_convention(estimator, convention, frame)
        self._measured = find_convention(estimator)
        self._signs_chosen = axial is not None
        model = None if estimator is None else fitted_model(estimator)
        if model is None:
            X, self.convention = _read(X, self.convention, named=convention is not None)
            axial = self.convention.planes if axial is None else axial
        else:
            rows = model.check_rows(model_input(estimator, X))
            X = rows.unit_vectors()
            axial = model.mixture.axial if axial is None else axial
        weight_type = weight_type_for(model, weight_type)
        self.sample = Sample.of(X, sample_weight, weight_type, axial=bool(axial))
        self.weighted = sample_weight is not None
        if model is not None and labels is None:
            self.codes, self.labels = model.labels(rows), range(model.n_groups)
            self.codes[self.codes == model.noise_label] = NOISE
        else:
            self.codes, self.labels = encode_labels(labels, len(X))
        self.summary = Summary(self.sample, self.codes)

    def warn_of_problems(self) -> None:
        """Name the first group whose signs are in doubt, and the first with copies."""
        groups = self.summary.groups
        signs = chain(
            split_planes(self.summary, self._measured),
            opposite_rows(groups, few=not self._signs_chosen),
        )
        for group, problem in [*islice(signs, 1), *islice(copied_rows(groups), 1)]:
            name = label_text(self.labels[groups.labels[group]])
            warn(f"In cluster {name}, taken alone: {problem}")


def _read(X: Any, convention: Convention, *, named: bool) -> tuple[Any, Convention]:
    """Unit vectors from vectors or angles, and how the angles were written."""
    # A strike's column of compass letters could have any name, and must not be lost.
    names = column_names(X) if named and convention.name != "strike_dip" else None
    if names is not None and len(names) > 2 and {*convention.columns} <= {*names}:
        wanted = list(convention.columns)
        X = X.select(wanted) if hasattr(type(X), "select") else X[wanted]
    shape = X.shape if hasattr(X, "shape") else np.asarray(X, dtype=object).shape
    if not named and tuple(shape[1:]) == (2,):
        raise ValueError(
            "X has 2 columns, but no convention says which angles they are. Pass one "
            "of those of AnglesToVectors, such as convention='dec_inc'."
        )
    if not named or len(shape) != 2 or (shape[1] == 3 and _are_coordinates(X)):
        return check_directions(X), convention
    reader = AnglesToVectors(convention.name, frame=convention.frame)
    vectors = np.asarray(reader.set_output(transform="default").fit_transform(X))
    return vectors, replace(convention, unsigned=convention_of(reader).unsigned)


def _are_coordinates(X: Any) -> bool:
    """Whether three columns are numbers, and not two angles with compass letters."""
    try:
        return not np.isnan(np.asarray(X, dtype=float)[:, 2]).all()
    except (TypeError, ValueError):
        return False
