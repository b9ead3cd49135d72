"""An array that is computed only if its entries are needed."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from sklearn_kent._core.arrays import FloatArray, IntArray


class LazyArray(NDArrayOperatorsMixin):
    """Acts as the array that `compute` returns, and calls that on first use.

    The hooks of `BaseMixture` exchange arrays of shape (n_samples, n_components), which
    cost several times as much as the rest of a fit. Mostly they are only passed on, or
    reduced to labels or probabilities. `argmax` and `exp` give those two directly.
    """

    dtype = np.dtype(np.float64)
    summary: Any = None  # what its maker knows of it, until its entries can be changed

    def __init__(
        self,
        shape: tuple[int, ...],
        compute: Callable[[], FloatArray],
        argmax: Callable[[], IntArray] | None = None,
        exp: Callable[[], FloatArray] | None = None,
    ):
        self.shape, self.ndim = shape, len(shape)
        self._compute, self._argmax, self._exp = compute, argmax, exp

    @cached_property
    def _array(self) -> FloatArray:
        self.summary = self._argmax = self._exp = None
        return self._compute()

    def argmax(self, axis: int | None = None, out: Any = None, **kw: Any) -> Any:
        by_row = axis == 1 and out is None and not kw.get("keepdims")
        if by_row and self._argmax:
            return self._argmax()
        return self._array.argmax(axis, out, **kw)

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **kw: Any) -> Any:
        if ufunc is np.exp and self._exp and not kw:
            return self._exp()
        kw = {name: _computed(value) for name, value in kw.items()}
        return getattr(ufunc, method)(*_computed(args), **kw)

    def __array_function__(self, function: Any, _: Any, args: Any, kw: Any) -> Any:
        if function is np.argmax and args and args[0] is self:
            return self.argmax(*args[1:], **kw)
        kw = {name: _computed(value) for name, value in kw.items()}
        return function(*_computed(args), **kw)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self._array.astype(dtype or self.dtype, copy=bool(copy))

    @property  # type: ignore[misc]
    def __class__(self) -> type:  # type: ignore[override]
        return np.ndarray  # for isinstance

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._array, name)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        return self._array[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        self._array[index] = value

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self._array.__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return repr(self._array)


def _computed(value: Any) -> Any:
    """`value`, with each `LazyArray` in it replaced by its array."""
    if type(value) in (tuple, list):
        return type(value)(map(_computed, value))
    return value._array if type(value) is LazyArray else value
