"""The frame of a small field: meridians and parallels, labelled as ordinary ticks."""

import numpy as np

from sklearn_kent._checks.extras import import_extra
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent.plot._canvas import Canvas
from sklearn_kent.plot._text import angle_name, degrees
from sklearn_kent.preprocessing._conventions import Convention

_N_STEPS = 7  # at most, up the left edge
_OVERSHOOT = 0.05  # lines are drawn this share past the box, so that they cross it


def draw_field_axes(canvas: Canvas, convention: Convention) -> None:
    """Label the meridians on the bottom edge, and the parallels on the left one."""
    collections = import_extra("matplotlib.collections", extra="plot")
    ax, theme, field = canvas.ax, canvas.theme, canvas.projection
    azimuths, tilts = convention.to_angles(field.grid())
    middle = convention.to_angles(field.frame[2])[0]
    azimuths = _span(middle + (azimuths - middle + 180) % 360 - 180)
    tilts = _span(tilts).clip(*convention.tilt_range)
    meridians = _round_angles(azimuths, field.half_width)
    parallels = _round_angles(tilts, 1)
    meridians = meridians[meridians < meridians[0] + 360]
    west, lines = convention.azimuth_range[0], []
    for axis, angles, curves, column in [
        (
            ax.xaxis,
            (meridians - west) % 360 + west,
            convention.to_vectors(meridians[:, np.newaxis], tilts),
            convention.azimuth_column,
        ),
        (
            ax.yaxis,
            parallels,
            convention.to_vectors(azimuths, parallels[:, np.newaxis]),
            convention.tilt_column,
        ),
    ]:
        along, edge = (0, -1) if axis is ax.xaxis else (1, -field.half_width)
        decimals = next(
            d for d in range(12) if abs(angles - angles.round(d)).max() < 1e-11
        )
        ticks = {}
        for angle, curve in zip(angles, curves, strict=True):
            for line in field.lines(curve):
                lines.append(line)
                for end in line[[0, -1]]:
                    if np.isclose(end[1 - along], edge):
                        ticks[end[along]] = degrees(angle, decimals)
        axis.set_ticks(list(ticks), list(ticks.values()))
        name = angle_name(convention.columns[column])
        axis.set_label_text(name, fontsize="small", color=theme.ink)
    faint = {"color": theme.grey(0.15), "lw": 0.5 * theme.line_scale}
    ax.add_collection(collections.LineCollection(lines, zorder=0.5, **faint))
    ax.set(xlim=(-field.half_width, field.half_width), ylim=(-1, 1), aspect="equal")
    ax.tick_params(labelsize="x-small", colors=theme.ink)
    ax.patch.set_visible(False)
    ax.grid(False)


def _span(angles: FloatArray) -> FloatArray:
    beyond = _OVERSHOOT * np.ptp(angles)
    return np.linspace(angles.min() - beyond, angles.max() + beyond, 181)


def _round_angles(span: FloatArray, length: float) -> FloatArray:
    """Round angles within `span`, for an edge of this length in heights of the box."""
    ticker = import_extra("matplotlib.ticker", extra="plot")
    locator = ticker.MaxNLocator(round(_N_STEPS * length), steps=[1, 2, 5, 10])
    angles = locator.tick_values(*span[[0, -1]])
    if np.ptp(span) > 180:  # round a pole
        angles = np.arange(-720.0, 720, 30)
    return angles[(angles >= span[0]) & (angles <= span[-1])]
