from sklearn_kent._core.kernels.reference import approximate as approximate
from sklearn_kent._core.kernels.reference import climb as climb
from sklearn_kent._core.kernels.reference import converge as converge
from sklearn_kent._core.kernels.reference import evaluate as evaluate
from sklearn_kent._core.kernels.reference import expect as expect
from sklearn_kent._core.kernels.reference import refine as refine
from sklearn_kent._core.kernels.reference import spacing as spacing
from sklearn_kent._core.kernels.reference import sum_groups as sum_groups
from sklearn_kent._core.kernels.reference import tabulate as tabulate
from sklearn_kent._core.kernels.reference import tree_order as tree_order

def use_avx2(wanted: bool) -> bool: ...
