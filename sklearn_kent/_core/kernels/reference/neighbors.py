"""Which rows lie near each other."""

import numpy as np
from scipy.spatial import KDTree

from sklearn_kent._core.arrays import FloatArray, IntArray


def spacing(X: FloatArray, axial: bool) -> FloatArray:
    """The chord to the nearest other unit vector, or to its nearer end if `axial`.

    It is 2 for a lone row. The compiled twin uses cosines, and so is right to 1e-7.
    """
    tree = KDTree(np.concatenate([X, -X]) if axial else X, balanced_tree=False)
    return np.minimum(tree.query(X, 2)[0][:, 1], 2)


def tree_order(X: FloatArray, leaf_size: int) -> IntArray:
    """The rows from leaf to leaf of a k-d tree, which halves each cell's longest side.

    The order within a leaf, and among tied rows, is left open.
    """
    return KDTree(X, leaf_size).indices
