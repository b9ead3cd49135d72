"""A grid of cells on the sphere that is cheap to look rows up in."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from sklearn_kent._core.arrays import FloatArray, IntArray

# The grid is turned, so that its seams follow no plane that data favour.
_TURN = Rotation.from_rotvec([0.4, 0.7, 1.1]).as_matrix()


@dataclass(frozen=True)
class CellGrid:
    """The sphere as an octahedron, each half flattened into a square of cells.

    Axes need one half only. Cells differ in area by a factor of up to five.
    """

    side: int
    axial: bool

    @property
    def shape(self) -> tuple[int, int, int]:
        return 2 - self.axial, self.side, self.side

    def locate(self, X: FloatArray) -> IntArray:
        """The flat index of the cell that each row lies in."""
        x, y, z = _TURN @ X.T
        scale = 0.5 * self.side / (np.abs(x) + np.abs(y) + np.abs(z) + 1e-12)
        if self.axial:
            scale = np.copysign(scale, z)
        row = ((x + y) * scale + 0.5 * self.side).astype(np.intp)
        column = ((x - y) * scale + 0.5 * self.side).astype(np.intp)
        half = 0 if self.axial else (z < 0) * self.side
        return (half + row) * self.side + column

    def geometry(self) -> tuple[FloatArray, FloatArray]:
        """The centres, (*shape, 3), and the areas, which for axes cover both ends."""
        steps = (2 * np.arange(self.side) + 1) / self.side - 1
        x, y = np.add.outer(steps, steps) / 2, np.subtract.outer(steps, steps) / 2
        z = 1 - np.abs(x) - np.abs(y)
        squares = x * x + y * y + z * z
        scale = 1 / np.sqrt(squares)
        halves = np.array([[x, y, z], [x, y, -z]][: self.shape[0]]) * scale
        centers = halves.reshape(-1, 3, x.size).transpose(0, 2, 1) @ _TURN
        areas = 2 * (1 + self.axial) / self.side**2 * scale / squares
        return centers.reshape(*self.shape, 3), np.broadcast_to(areas, self.shape)
