"""The few hot loops, as functions of plain arrays.

`reference` has them in NumPy, and says what they do. `compiled` has the same functions
in Cython, and the tests check that the two agree. One set is chosen at import.
"""

import os
from typing import Any

from sklearn_kent._core.kernels import reference
from sklearn_kent._core.kernels.self_check import first_error

_VARIABLE = "SKLEARN_KENT_KERNELS"


def _choose(wish: str) -> tuple[Any, str]:
    """The kernels to use, and a line that says which and why."""
    if wish == "numpy":
        return reference, f"NumPy, as {_VARIABLE}=numpy"
    if wish not in ("", "compiled", "portable"):
        raise ValueError(
            f"{_VARIABLE} is {wish!r}, but must be 'numpy', 'compiled' or 'portable'. "
            "Unset it to use the fastest kernels that there are."
        )
    try:
        return _load_compiled(portable=wish == "portable")
    except ImportError as error:
        if wish:
            raise ImportError(f"{_VARIABLE}={wish}, but {error}.") from error
        return reference, f"NumPy, as {error}"


def _load_compiled(portable: bool) -> tuple[Any, str]:
    """The compiled kernels and their line, or an ImportError if they are unusable."""
    try:
        from sklearn_kent._core.kernels.compiled import native
    except ImportError as error:
        raise ImportError(
            f"the compiled kernels could not be loaded ({error}). To build them, "
            "install a C compiler and then reinstall sklearn-kent"
        ) from error
    if not all(hasattr(native, name) for name in reference.__all__):
        raise ImportError(
            "the compiled kernels were built from an older version. To rebuild them, "
            "reinstall sklearn-kent"
        )
    has_avx2 = native.use_avx2(not portable)
    if wrong := first_error(native):
        raise ImportError(
            f"the compiled kernels give wrong numbers ({wrong}). Reinstall "
            "sklearn-kent without compiler options that change floating-point "
            "arithmetic, such as -ffast-math"
        )
    if has_avx2:
        return native, "compiled, AVX2 with FMA, as this processor has them"
    reason = f"{_VARIABLE}=portable" if portable else "there is no AVX2 here"
    return native, f"compiled, portable loops, as {reason}"


_chosen, IN_USE = _choose(os.environ.get(_VARIABLE, "").strip().lower())

tabulate = _chosen.tabulate
approximate = _chosen.approximate
climb = _chosen.climb
expect = _chosen.expect
evaluate = _chosen.evaluate
converge = _chosen.converge
refine = _chosen.refine
spacing = _chosen.spacing
sum_groups = _chosen.sum_groups
tree_order = _chosen.tree_order
