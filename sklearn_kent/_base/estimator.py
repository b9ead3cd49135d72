"""How every estimator of this package keeps its state: in pickles and in parameters."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from sklearn.base import BaseEstimator

# Raise this when the attributes of an estimator change, and extend its `_migrate`.
_PICKLE_FORMAT = 4


def with_format(state: dict[str, Any]) -> dict[str, Any]:
    """The attributes to pickle, marked with this release's format."""
    return {**state, "_pickle_format": _PICKLE_FORMAT}


def without_format(state: dict[str, Any], owner: str) -> tuple[dict[str, Any], int]:
    """The attributes in a pickle, and its format, which this release must know."""
    state = dict(state)
    written = state.pop("_pickle_format")
    if written > _PICKLE_FORMAT:
        raise ValueError(
            f"This {owner} was stored in format {written}, but this release reads "
            f"formats up to {_PICKLE_FORMAT}. Upgrade sklearn-kent."
        )
    return state, written


class StableEstimator(BaseEstimator):
    """An estimator whose pickles outlive the release that wrote them.

    A subclass keeps only plain values, arrays and public classes as attributes.
    """

    @classmethod
    @cache
    def _get_param_names(cls) -> list[str]:
        """Cached, since reading the signature would add a tenth to a small fit."""
        return super()._get_param_names()

    def __getstate__(self) -> dict[str, Any]:
        return with_format(super().__getstate__())

    def __setstate__(self, state: dict[str, Any]) -> None:
        state, written = without_format(state, type(self).__name__)
        super().__setstate__(state)
        if written < _PICKLE_FORMAT:
            self._migrate(written)

    def _migrate(self, written: int) -> None:
        """Add the attributes that format `written` lacked, whether fitted or not."""

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """Put the estimator back as it was if the enclosed fit fails."""
        before = dict(self.__dict__)
        try:
            yield
        except BaseException:
            self.__dict__.clear()
            self.__dict__.update(before)
            raise


class DefaultEstimatorMixin:
    """For a meta-estimator whose ``estimator=None`` stands for a default one."""

    _default_estimator: Callable[[], BaseEstimator]

    def set_params(self, **params: Any) -> Any:
        """Set parameters, including nested ones such as ``estimator__axial``.

        If `estimator` is None, a nested one sets it to the default first.

        Parameters
        ----------
        **params : dict
            The new values, by name.

        Returns
        -------
        self : estimator
            This estimator.
        """
        nested = any(name.startswith("estimator__") for name in params)
        if nested and params.get("estimator", self.estimator) is None:  # type: ignore[attr-defined]
            params["estimator"] = self._default_estimator()
        return super().set_params(**params)  # type: ignore[misc]
