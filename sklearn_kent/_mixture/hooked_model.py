"""The fitted model of a subclass that has its own density or count of parameters."""

import numpy as np

from sklearn_kent._base.model import FittedModel
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.rows import Rows


class HookedModel(FittedModel):
    """Asks the hooks of `estimator`, where `FittedModel` asks the kernels."""

    @property
    def n_parameters(self) -> int:
        return self.estimator._n_parameters()

    def log_density(self, rows: Rows) -> FloatArray:
        return np.asarray(self._estimate(rows)[0])

    def probabilities(self, rows: Rows) -> FloatArray:
        return np.exp(self._estimate(rows)[1])

    def labels(self, rows: Rows) -> IntArray:
        return self._estimate(rows)[1].argmax(axis=1)

    def log_certainty(self, rows: Rows) -> FloatArray:
        return self._estimate(rows)[1].max(axis=1)

    def _estimate(self, rows: Rows) -> tuple[FloatArray, FloatArray]:
        return self.estimator._estimate_log_prob_resp(rows.unit_vectors())
