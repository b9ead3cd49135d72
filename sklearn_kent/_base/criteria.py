"""The criteria by which models are compared. Lower is better."""

import math

from numpy.typing import ArrayLike

from sklearn_kent._base.data import Data
from sklearn_kent._base.density import DensityEstimator
from sklearn_kent._base.model import FittedModel

NAMES = ("mardia", "aic", "bic", "icl")
# The log-likelihood that a parameter must gain; BIC's is half the log of n.
_FIXED_PENALTIES = {"mardia": 2.0, "aic": 1.0}


class CriteriaEstimator(DensityEstimator):
    """A density that can be compared with others by AIC and BIC."""

    def aic(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Compute Akaike's criterion, ``2 n_parameters - 2 log_likelihood``.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        sample_weight : array-like of shape (n_samples,), default=None
            How many times each row counts.

        Returns
        -------
        aic : float
            Lower is better.
        """
        return self._criterion("aic", X, sample_weight)

    def bic(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Compute the Bayesian criterion, ``log(n) n_parameters - 2 log_likelihood``.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        sample_weight : array-like of shape (n_samples,), default=None
            How many times each row counts; ``n`` is their sum.

        Returns
        -------
        bic : float
            Lower is better.
        """
        return self._criterion("bic", X, sample_weight)

    def _criterion(
        self, name: str, X: ArrayLike, sample_weight: ArrayLike | None
    ) -> float:
        data = Data(self._check_rows(X, sample_weight, reset=False))
        model = self.__kent_model__()
        return evaluate(name, model, data, data.mean(model.log_density))


def automatic(n_samples: float, *, seeded: bool = False) -> str:
    """The paper's criterion with seeds, and otherwise BIC where that is stricter."""
    bic_is_stricter = math.log(n_samples) / 2 > _FIXED_PENALTIES["mardia"]
    return "bic" if bic_is_stricter and not seeded else "mardia"


def evaluate(name: str, model: FittedModel, data: Data, score: float) -> float:
    """A criterion of a model whose mean log density on the data is `score`."""
    n_samples = data.total_weight
    log_likelihood = n_samples * score
    if not math.isfinite(4 * log_likelihood):
        raise ValueError(
            "sample_weight is so large that the log-likelihood overflows. Rescale "
            "it to sum to the number of observations."
        )
    if name == "mardia":
        return 2 * model.n_parameters - log_likelihood
    if name == "aic":
        return 2 * model.n_parameters - 2 * log_likelihood
    if name == "icl":
        log_likelihood += n_samples * data.mean(model.log_certainty)
    return math.log(n_samples) * model.n_parameters - 2 * log_likelihood


def parameter_penalty(criterion: object, n_samples: float) -> float:
    """The mean log density that a parameter must gain; BIC's if there is no rule."""
    name, n_samples = str(criterion), max(n_samples, 2)
    return _FIXED_PENALTIES.get(name, math.log(n_samples) / 2) / n_samples
