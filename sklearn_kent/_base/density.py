"""The base class of the estimators that fit a density to weighted unit vectors."""

from abc import abstractmethod
from typing import TypeVar

from joblib import effective_n_jobs
from numpy.typing import ArrayLike
from sklearn.base import DensityMixin
from sklearn.utils.validation import check_is_fitted

from sklearn_kent._base.data import Data
from sklearn_kent._base.estimator import StableEstimator
from sklearn_kent._base.model import FittedModel
from sklearn_kent._checks.columns import (
    check_count,
    check_names,
    column_names,
    record_columns,
)
from sklearn_kent._checks.compat import fit_context
from sklearn_kent._checks.data import as_float_rows, check_lengths, weighted_rows
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.rows import Rows

_Self = TypeVar("_Self", bound="DensityEstimator")


class DensityEstimator(DensityMixin, StableEstimator):
    """Checks the rows of a call, for ``__kent_fit__`` or for ``__kent_model__``."""

    n_features_in_: int

    @fit_context(prefer_skip_nested_validation=True)
    def fit(
        self: _Self,
        X: ArrayLike,
        y: None = None,
        sample_weight: ArrayLike | None = None,
    ) -> _Self:
        """Fit the model.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), default=None
            How many times each row counts, unless the estimator has a
            `weight_type` that says otherwise.

        Returns
        -------
        self : estimator
            The fitted estimator.
        """
        with self._all_or_nothing():
            self.__kent_fit__(self._check_data(X, sample_weight))
        return self

    def score_samples(self, X: ArrayLike) -> FloatArray:
        """Compute the log density of each sample, with respect to surface area.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.

        Returns
        -------
        log_density : ndarray of shape (n_samples,)
            That of the uniform distribution would be ``-log(4 pi)``.
        """
        rows = self._check_rows(X, reset=False)
        return self.__kent_model__().log_density(rows)

    def score(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Compute the mean log density.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), default=None
            How many times each row counts.

        Returns
        -------
        score : float
            Higher is better.
        """
        rows = self._check_rows(X, sample_weight, reset=False)
        return rows.average(self.__kent_model__().log_density(rows))

    @abstractmethod
    def __kent_model__(self) -> FittedModel: ...

    @abstractmethod
    def __kent_fit__(self, data: Data) -> None:
        """Fit data that have been checked."""

    def _check_data(self, X: ArrayLike, sample_weight: ArrayLike | None) -> Data:
        return Data(self._check_rows(X, sample_weight, reset=True))

    def _check_rows(
        self, X: ArrayLike, sample_weight: ArrayLike | None = None, *, reset: bool
    ) -> Rows:
        """Validate the input of `fit` (with `reset`) or of a fitted estimator."""
        owner = type(self).__name__
        if not reset:
            check_is_fitted(self)
            check_names(X, getattr(self, "feature_names_in_", None), owner)
        array = as_float_rows(X)
        directions, normalize = self._check_geometry(array)
        if reset:
            record_columns(self, column_names(X), array.shape[1])
        check_count(array.shape[1], self.n_features_in_, owner)
        return weighted_rows(directions, sample_weight, normalize, self._n_threads())

    def _check_geometry(self, X: FloatArray) -> tuple[FloatArray, bool]:
        """Return `X` if it holds directions, and whether they need normalising."""
        return X, check_lengths(X)

    def _n_threads(self) -> int:
        n_jobs = getattr(self, "n_jobs", 1)
        if n_jobs == 0:
            raise ValueError(
                "n_jobs is 0, which leaves no thread to work. Use 1 or None for one "
                "thread, or -1 for all processors."
            )
        return effective_n_jobs(n_jobs)
