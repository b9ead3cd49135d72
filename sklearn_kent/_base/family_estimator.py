"""The base class of the estimators whose parameters choose a `Family` of components."""

import math
from numbers import Real
from typing import Any

from sklearn_kent._base.criteria import CriteriaEstimator
from sklearn_kent._base.data import Data
from sklearn_kent._checks.compat import Interval, StrOptions
from sklearn_kent._core.parameters import LARGEST_KAPPA, Family

# Between these, log(n) / n is positive and falls as n grows.
_FEWEST_SAMPLES, _MOST_SAMPLES = math.e, 1e300


class FamilyEstimator(CriteriaEstimator):
    """Base class of `KentDistribution` and `KentMixture`."""

    _parameter_constraints: dict[str, Any] = {
        "axial": ["boolean"],
        "method": [StrOptions({"mle", "approximate"})],
        "isotropic": ["boolean", StrOptions({"auto"})],
        "max_kappa": [Interval(Real, 0, LARGEST_KAPPA, closed="right")],
    }

    axial: bool
    method: str
    isotropic: bool | str
    max_kappa: float

    def _family_for(self, n_samples: float) -> Family:
        """The family that the parameters ask for, in a fit to so many samples."""
        automatic = self.isotropic == "auto"
        return Family(
            axial=bool(self.axial),
            isotropic=not automatic and bool(self.isotropic),
            max_kappa=float(self.max_kappa),
            approximate=self.method == "approximate",
            oval_cost=oval_cost(n_samples) if automatic else 0.0,
        )

    @property
    def _family(self) -> Family:
        """The family of the last fit, even if the parameters have changed since."""
        return Family(**self._family_fields)

    @_family.setter
    def _family(self, family: Family) -> None:
        self._family_fields = dict(vars(family))  # pickles hold only plain values

    def _warn_of_shares(self, data: Data) -> None:
        """The scale of the weights matters to a fit only if BIC chooses the shapes."""
        if self.isotropic == "auto":
            data.warn_of_shares('isotropic="auto" will make ovals round')

    def _migrate(self, written: int) -> None:
        if written < 2 and hasattr(self, "axes_"):
            self._family = self._family_for(n_samples=0)  # format 1 had no "auto"


def oval_cost(n_samples: float) -> float:
    """What BIC charges for an oval's two parameters, in mean log density."""
    n_samples = min(max(n_samples, _FEWEST_SAMPLES), _MOST_SAMPLES)
    return math.log(n_samples) / n_samples


def parameters_of(family: Family) -> dict[str, Any]:
    """The parameters that ask for this family."""
    return {
        "axial": family.axial,
        "method": "approximate" if family.approximate else "mle",
        "isotropic": "auto" if family.oval_cost else family.isotropic,
        "max_kappa": family.max_kappa,
    }
