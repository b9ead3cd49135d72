"""Maps from the sphere to the page."""

from abc import ABC, abstractmethod

import numpy as np

from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent.plot._curves import clip, flatten, normalize

_INSIDE = 1 - 1e-9  # keeps a grid off the lines where a map is torn


class Projection(ABC):
    """A view of the sphere, which fills an ellipse or a box of half-height 1."""

    half_width = 1.0
    one_sided = False  # the far hemisphere falls on the near one
    detail = np.inf  # in degrees, the smallest thing that the view is meant to show

    def __init__(self, frame: FloatArray) -> None:
        self.frame = frame  # (3, 3); its rows point right, up, and at the centre
        # The view is bounded by great circles. These are their inward normals.
        self.edges = frame[2:] if self.one_sided else frame[:0]

    def __call__(self, vectors: FloatArray) -> FloatArray:
        """Positions on the page, of shape (n, 2)."""
        return np.column_stack(self._to_page(*(self.frame @ vectors.T)))

    def is_far(self, vectors: FloatArray) -> BoolArray:
        """Which vectors lie outside the part that is shown."""
        return np.any(self.edges @ vectors.T < 0, axis=0)

    def lines(self, curve: FloatArray) -> list[FloatArray]:
        """The part of a curve that is in view, as lines on the page."""
        pieces = [curve]
        for edge in self.edges:
            pieces = [part for piece in pieces for part in clip(piece, piece @ edge)]
        return [line for piece in pieces for line in flatten(piece, self)]

    def grid(self) -> FloatArray:
        """Unit vectors a degree apart, (n_rows, n_columns, 3), that fill the page."""
        last = 90 if self.one_sided else 180
        ring, turn = _angle_grid(0, last)
        right, up = np.sin(ring) * np.cos(turn), np.sin(ring) * np.sin(turn)
        return np.stack([right, up, np.cos(ring)], axis=-1) @ self.frame

    def mirror(self, vectors: FloatArray) -> FloatArray:
        """The vectors on the other side that lie behind these."""
        return vectors - 2 * np.outer(vectors @ self.frame[2], self.frame[2])

    @abstractmethod
    def _to_page(
        self, right: FloatArray, up: FloatArray, front: FloatArray
    ) -> tuple[FloatArray, FloatArray]: ...


class Schmidt(Projection):
    """Lambert's equal-area disc of the whole sphere; the far pole is its rim."""

    def _to_page(
        self, right: FloatArray, up: FloatArray, front: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        # The shorter form, (right, up) / sqrt(2 + 2 front), is 0/0 at the far pole.
        radius = np.sin(np.arctan2(np.hypot(right, up), front) / 2)
        turn = np.arctan2(up, right)
        return radius * np.cos(turn), radius * np.sin(turn)


class Stereonet(Projection):
    """Lambert's equal-area disc of one hemisphere, with the other mirrored in it."""

    one_sided = True
    preserves = "area"

    def _to_page(
        self, right: FloatArray, up: FloatArray, front: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        scale = 1 / np.sqrt(1 + np.abs(front))
        return scale * right, scale * up


class WulffNet(Stereonet):
    """The stereographic disc of one hemisphere, on which circles stay circles."""

    preserves = "angle"

    def _to_page(
        self, right: FloatArray, up: FloatArray, front: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        scale = 1 / (1 + np.abs(front))
        return scale * right, scale * up


class Globe(Projection):
    """The orthographic view from far away."""

    one_sided = True

    def _to_page(
        self, right: FloatArray, up: FloatArray, front: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        return right, up


class Map(Projection):
    """Hammer's equal-area map of the whole sphere."""

    half_width = 2.0

    def grid(self) -> FloatArray:
        latitude, longitude = _angle_grid(-90, 90)
        right, front = np.cos(latitude) * [np.sin(longitude), np.cos(longitude)]
        return np.stack([right, np.sin(latitude), front], axis=-1) @ self.frame

    def _to_page(
        self, right: FloatArray, up: FloatArray, front: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        cos_latitude = np.hypot(right, front)
        half_longitude = np.arctan2(right, front) / 2
        scale = 1 / np.sqrt(1 + cos_latitude * np.cos(half_longitude))
        return 2 * scale * cos_latitude * np.sin(half_longitude), scale * up


class FieldOfView(Projection):
    """The gnomonic view of a small box on the sphere, as a camera takes it."""

    def __init__(self, frame: FloatArray, reach: float, half_width: float) -> None:
        super().__init__(frame)
        self.reach = reach  # the tangent of the angle from the centre to the top
        self.half_width, self.detail = half_width, np.degrees(reach) / 10
        wide = reach * half_width
        edges = [[1, 0, wide], [-1, 0, wide], [0, 1, reach], [0, -1, reach]]
        self.edges = edges @ frame
        self.area = 4 * np.arcsin(np.prod(np.sin(np.arctan([reach, wide]))))

    def grid(self) -> FloatArray:
        up, right = self.reach * np.mgrid[-1:1:201j, -1:1:201j]
        local = np.stack([self.half_width * right, up, np.ones_like(up)], axis=-1)
        return normalize(local) @ self.frame

    def _to_page(
        self, right: FloatArray, up: FloatArray, front: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        scale = 1 / (self.reach * np.maximum(front, 1 - _INSIDE))
        return scale * right, scale * up


def _angle_grid(first: int, last: int) -> tuple[FloatArray, FloatArray]:
    """Each degree from `first` to `last` by each of a full turn, in radians."""
    rows, columns = np.radians(np.mgrid[first : last + 1, -180:181])
    return _INSIDE * rows, _INSIDE * columns
