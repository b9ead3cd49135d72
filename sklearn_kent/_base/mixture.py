"""The base class of the estimators that sort rows into components or clusters."""

from typing import Any

from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from sklearn_kent._base.density import DensityEstimator
from sklearn_kent._core.arrays import FloatArray, IntArray


class MixtureEstimator(DensityEstimator):
    """Labels rows by the fitted model, and draws labelled ones."""

    random_state: Any

    def fit_predict(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> IntArray:
        """Fit the model, and label the samples.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), default=None
            How much each row counts, as in :meth:`fit`.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            As :meth:`predict` gives them.
        """
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def predict(self, X: ArrayLike) -> IntArray:
        """Find the most probable component or cluster of each sample.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            The uniform component of a mixture has the last label, which is the
            number of Kent components. The noise of a clustering has -1.
        """
        rows = self._check_rows(X, reset=False)
        return self.__kent_model__().labels(rows)

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Compute the probability of each component or cluster, for each sample.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.

        Returns
        -------
        probabilities : ndarray of shape (n_samples, n_weights)
            A column for each entry of `weights_`. The uniform component, or the noise
            of a clustering, comes last.
        """
        rows = self._check_rows(X, reset=False)
        return self.__kent_model__().probabilities(rows)

    def sample(
        self, n_samples: int = 1, random_state: Any = None
    ) -> tuple[FloatArray, IntArray]:
        """Draw exact random samples, grouped by component.

        Parameters
        ----------
        n_samples : int, default=1
            How many to draw, at most 1e9.
        random_state : int, RandomState, Generator or None, default=None
            By default, the estimator's own `random_state`.

        Returns
        -------
        X : ndarray of shape (n_samples, 3)
            Unit vectors.
        labels : ndarray of shape (n_samples,)
            The component or cluster that each came from.
        """
        check_is_fitted(self)
        if random_state is None:
            random_state = self._own_random_state()
        return self.__kent_model__().sample(n_samples, random_state)

    def _own_random_state(self) -> Any:
        return self.random_state
