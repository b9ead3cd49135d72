"""The private names of scikit-learn that we rely on, imported here and nowhere else."""

from sklearn.base import _fit_context as fit_context
from sklearn.mixture._base import BaseMixture
from sklearn.utils._param_validation import Interval, StrOptions, validate_params

__all__ = ["BaseMixture", "Interval", "StrOptions", "fit_context", "validate_params"]
