"""The ``*_init`` parameters of a mixture: starting values that the user gives."""

from typing import Any

import numpy as np

from sklearn_kent._checks.data import LENGTH_TOLERANCE
from sklearn_kent._checks.parameters import (
    check_axes,
    check_concentration,
    check_kappa_beta,
    check_means,
    check_mixing_weights,
    check_shape,
)
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.parameters import Components, Mixture

_COMPLETE_START = ("weights_init", "axes_init", "kappas_init", "betas_init")


class InitialValues:
    """The ``*_init`` parameters of a `KentMixture`, checked. Any may be None."""

    def __init__(self, estimator: Any):
        try:
            self._read(estimator, int(estimator.n_components))
        except ValueError as error:
            if any(getattr(estimator, name) is None for name in _COMPLETE_START):
                raise
            cleared = ", ".join(f"{name}=None" for name in _COMPLETE_START)
            raise ValueError(
                f"{error} If this mixture is a copy of one that a selector fitted, "
                "such as best_estimator_, its *_init parameters hold the start that "
                f"the selector found. Clear them with set_params({cleared})."
            ) from None

    def _read(self, estimator: Any, size: int) -> None:
        def checked(name: str, rule: Any, count: int = size) -> FloatArray | None:
            value = getattr(estimator, name)
            return None if value is None else rule(value, count, name)

        def concentrations(values: Any, count: int, name: str) -> FloatArray:
            return check_concentration(check_shape(values, (count,), name), name)

        n_weights = size + bool(estimator.uniform)
        self.weights = checked("weights_init", check_mixing_weights, n_weights)
        self.means = checked("means_init", check_means)
        self.axes = checked("axes_init", check_axes)
        self.kappas = checked("kappas_init", concentrations)
        self.betas = checked("betas_init", concentrations)
        if self.kappas is not None and self.betas is not None:
            self.kappas, self.betas = check_kappa_beta(self.kappas, self.betas)
        all_round = estimator.isotropic and estimator.isotropic != "auto"
        if all_round and self.betas is not None and self.betas.any():
            raise ValueError(
                "betas_init is not zero, but isotropic=True fixes beta at 0. Drop one "
                "of the two."
            )
        if self.axes is not None:
            if self.means is not None:
                _check_agreement(self.means, self.axes[:, :, 2], estimator.axial)
            self.means = self.axes[:, :, 2]

    def complete(self, axial: bool) -> Mixture | None:
        """The start that the values describe, if none is missing."""
        weights, axes, kappas, betas = self.weights, self.axes, self.kappas, self.betas
        if weights is None or axes is None or kappas is None or betas is None:
            return None
        return Mixture(weights, Components.create(kappas, betas, axes), axial)

    def override(self, mixture: Mixture) -> Mixture:
        """Put the given values into a start that was made from the data."""
        found = mixture.components
        kappa, beta = found.kappa, found.beta
        if self.kappas is not None:
            kappa = self.kappas
            beta = kappa * np.minimum(beta / np.maximum(found.kappa, 1e-300), 0.5)
        if self.betas is not None:
            kappa, beta = np.maximum(kappa, 2 * self.betas), self.betas
        axes = found.axes if self.axes is None else self.axes
        weights = mixture.weights if self.weights is None else self.weights
        return Mixture(weights, Components.create(kappa, beta, axes), mixture.axial)


def parameters_for_start(start: Mixture) -> dict[str, Any]:
    """The parameters that make a mixture start from exactly there."""
    components = start.components
    values = start.weights, components.axes, components.kappa, components.beta
    given = zip(_COMPLETE_START, (array.copy() for array in values), strict=True)
    return {"n_components": start.size, "n_init": 1, "means_init": None, **dict(given)}


def _check_agreement(means: FloatArray, of_axes: FloatArray, axial: bool) -> None:
    cosine = (means * of_axes).sum(axis=1)
    if ((np.abs(cosine) if axial else cosine) < np.cos(LENGTH_TOLERANCE)).any():
        raise ValueError(
            "means_init differs from the last column of axes_init, which is the mean "
            "too. Give only one of them."
        )
