"""Undoing the rounding of angles, so that components fit the rows and not the grid.

On a coarse grid a tight component is refused as collapsed, or settles on one line.
The grid is found from the rows themselves, so it may have been rotated since.
"""

from typing import NamedTuple

import numpy as np

from sklearn_kent._clustering import settings
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.frames import cross, frames_about
from sklearn_kent._search.sketch import Sketch

_SAME_ANGLE = 1e-5  # radians: what is left of no difference, in float32 or 6 decimals
_CLEARLY_APART = 100  # times that
# Places of rows, from 0 to 1. About ten triples lie on one line of a coarse grid.
_TRIPLES = np.sort(np.random.default_rng(0).random((3, 1024)), axis=0)


class Spread(NamedTuple):
    """Rows whose rounding has been undone."""

    sketch: Sketch
    sources: IntArray  # the row that each came from
    step: float  # of latitude for the typical row, in radians


def spread_rounded(sketch: Sketch, counts: FloatArray, magnification: float) -> Spread:
    """Spread the rows that share an angle over the interval that it stands for.

    `counts` are the readings that each row stands for. Where a crowded grid accounts
    for them, they become separate rows.
    """
    same = _SAME_ANGLE / magnification
    # If nearly every row is repeated, the repeats are copies and not more readings.
    readings, counts = counts, counts / max(np.sort(counts)[len(counts) // 10], 1)
    frame = _grid_frame(sketch, same)
    X = sketch.X @ frame
    x, y, z = X.T * np.where(sketch.axial & (X[:, 2] < -same), -1, 1)
    latitude, longitude = angles = np.arctan2([z, y], [np.hypot(x, y), x])
    north = _steps(latitude, longitude, counts, magnification)
    east = _steps(longitude, latitude, counts, magnification)
    steps, blurs = np.stack([north, east], axis=1)
    # Among many rows, some share an angle by chance, but their steps are tiny.
    if not (steps > _CLEARLY_APART * same).any(axis=0) @ sketch.shares > settings.MINOR:
        return Spread(sketch, np.arange(len(sketch)), 0.0)
    # A row at the pole has every longitude, and the step of the nearest latitude.
    nearest = np.abs(latitude * (steps[0] > 0)).argmax()
    steps[:, np.hypot(x, y) < same] = [[steps[0, nearest]], [np.pi]]
    # On a crowded grid, rows have neighbours in the next cells, if only diagonally.
    reach = np.hypot(steps[0], steps[1] * np.cos(latitude)) + same
    gaps = sketch.nearest(sketch.X, 3)[0]
    crowded = gaps[:, 2] < reach
    crowded &= crowded @ counts > counts.sum() / 2
    if crowded.mean() > 0.9:  # then it is the grid that repeats them
        counts = readings
    copies = np.where(crowded, np.maximum(counts.round(), 1), 1).astype(np.intp)
    # Along a line of the grid, copies fill the gap to the next row.
    along = gaps[:, 1] / [np.ones(len(X)), np.maximum(np.cos(latitude), gaps[:, 1])]
    steps, blurs = np.where((steps == 0) & (copies > 1), along, [steps, blurs])
    index = np.arange(len(sketch)).repeat(copies)
    offsets = np.random.default_rng(0).uniform(-1, 1, (2, 2, len(index)))
    # A cell reaches to where the next begins. Its edges are blurred into that one, or
    # components would follow them.
    half_widths = np.array([steps - blurs / 2, blurs / 2])[:, :, index]
    latitude, longitude = angles[:, index] + (half_widths * offsets).sum(axis=0)
    around = np.cos(latitude) * np.exp(1j * longitude)
    spread = np.column_stack([around.real, around.imag, np.sin(latitude)])
    rows = Sketch(spread @ frame.T, (sketch.weights / copies)[index], sketch.axial)
    return Spread(rows, index, float(np.median(steps[0, index])))


def _grid_frame(sketch: Sketch, same: float) -> FloatArray:
    """Axes whose last is the pole about which most rows share their latitude.

    Any three rows of one latitude lie in a plane at right angles to that pole.
    """
    X = sketch.X
    triples = (_TRIPLES * len(X)).astype(np.intp)
    codes = np.ravel_multi_index(tuple(triples), (len(X),) * 3)
    a, b, c = X.take(triples[:, np.unique(codes, return_index=True)[1]], axis=0)
    if sketch.axial:
        b, c = (row * np.copysign(1, (a * row).sum(axis=1))[:, None] for row in (b, c))
    normals = cross(b - a, c - a)
    normals = normals[np.abs(normals).max(axis=1) > same**2]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    poles = [np.array([0.0, 0.0, 1.0])]
    if len(normals):
        keys = np.abs(normals @ np.sqrt([2, 3, 5]))
        order = keys.argsort()
        keys = keys[order]
        repeats = keys.searchsorted(keys + 10 * same) - np.arange(len(keys))
        poles.append(normals[order[repeats.argmax() + repeats.max() // 2]])

    def n_latitudes(pole: FloatArray) -> int:
        heights = np.abs(X @ pole) if sketch.axial else X @ pole
        return int(np.count_nonzero(np.diff(np.sort(heights)) > same))

    return frames_about(min(poles, key=n_latitudes)[None])[0]


def _steps(
    angles: FloatArray, others: FloatArray, counts: FloatArray, magnification: float
) -> FloatArray:
    """The step that each angle was rounded to, and the step of the next value.

    A step is 0 if few readings share the angle. Otherwise it is the gap to the next
    value with at least half as many readings, since people who write some angles to
    the degree round others to 5 or 10.
    """
    same, coarsest = _SAME_ANGLE / magnification, np.radians(settings.COARSEST_STEP)
    order = angles.argsort()
    starts = np.flatnonzero(np.diff(angles[order], prepend=-np.inf) > same)
    n_rows = np.diff(starts, append=len(angles))
    values, totals = angles[order[starts]], np.add.reduceat(counts[order], starts)
    # Rows that share the `others` too are merely repeated, and show no line of a grid.
    others = others[order]
    lengths = np.maximum.reduceat(others, starts) - np.minimum.reduceat(others, starts)
    piled = (totals >= settings.FEWEST_PILED) & (lengths > _CLEARLY_APART * same)
    if not piled.any():
        return np.zeros((2, len(angles)))
    gaps = np.abs(values[piled, None] - values)
    near = np.where((gaps > 0) & (gaps < coarsest + same), totals, 0)
    alike = near > np.minimum(totals[piled], near.max(axis=1))[:, None] / 2
    gaps = np.where(alike, gaps, np.inf)
    steps, lone = np.zeros((2, len(values))), ~alike.any(axis=1)
    steps[0, piled] = own = np.where(lone, coarsest / magnification, gaps.min(axis=1))
    of_next = np.minimum(steps[0, gaps.argmin(axis=1)], own)
    steps[1, piled] = np.where(lone, own, of_next)
    return steps.repeat(n_rows, axis=1)[:, order.argsort()]
