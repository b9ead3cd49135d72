"""The kernels in NumPy: the definition of what they do, and the fall-back."""

from sklearn_kent._core.kernels.reference.density import evaluate, expect
from sklearn_kent._core.kernels.reference.estimate import approximate, climb
from sklearn_kent._core.kernels.reference.loops import converge, refine
from sklearn_kent._core.kernels.reference.neighbors import spacing, tree_order
from sklearn_kent._core.kernels.reference.normalizer import tabulate
from sklearn_kent._core.kernels.reference.rows import sum_groups

__all__ = [
    "approximate",
    "climb",
    "converge",
    "evaluate",
    "expect",
    "refine",
    "spacing",
    "sum_groups",
    "tabulate",
    "tree_order",
]
