"""The reader of directions from a table in a file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from sklearn_kent._checks.compat import StrOptions, validate_params
from sklearn_kent._checks.data import LENGTH_TOLERANCE
from sklearn_kent._checks.extras import import_extra
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent.io._angles import (
    is_filled,
    read_angles,
    warn_of_loose_hemispheres,
    with_sides,
)
from sklearn_kent.io._choice import choose_layout, unnamed_columns
from sklearn_kent.io._files import File, read_bytes
from sklearn_kent.io._frame import as_frame, as_numbers
from sklearn_kent.io._layouts import COORDINATES, Layout, find_layouts
from sklearn_kent.io._magic import (
    check_one_tilt_correction,
    is_magic_plane,
    is_magic_repeat,
    warn_of_magic_rivals,
)
from sklearn_kent.io._selection import select_rows
from sklearn_kent.io._table import Table, folded, naming_file, read_table, unique_names
from sklearn_kent.preprocessing._angles import to_vectors
from sklearn_kent.preprocessing._conventions import CONVENTIONS
from sklearn_kent.preprocessing._dip_sides import follow_sides
from sklearn_kent.preprocessing._ranges import check_sizes

if TYPE_CHECKING:
    import pandas as pd

_AXIAL = ("dip_direction_dip", "strike_dip", "trend_plunge")


@dataclass(frozen=True, eq=False)
class Directions:
    """The directions in a file, as :func:`read_directions` returns them.

    Attributes
    ----------
    X : ndarray of shape (n_samples, 3)
        The unit vectors. Those made from compass angles are (north, east, down), and
        a plane is given by its downward pole.

    axial : bool
        True for planes and for lines given by trend and plunge. Pass it on to the
        estimator.

    convention : str or None
        The convention of the angles. For a file of vectors it is the one that was
        asked for, if any.

    table : pandas.DataFrame
        The row of the file that gave each vector, with all its columns. A column of
        numbers is numeric, but codes such as ``007`` stay text.

    angles : ndarray of shape (n_samples, 2) or None
        The two angles of the convention, in degrees. Strikes follow the right-hand
        rule. It is None for a file of vectors.

    columns : list of str
        The columns of `table` that were read.

    lines : ndarray of shape (n_samples,)
        The line of the file, or the row of the sheet, that gave each vector.

    format : str
        How the file was saved, in words.

    Examples
    --------
    >>> from io import StringIO
    >>> from sklearn_kent.io import read_directions
    >>> sites = read_directions(StringIO("site,dec,inc\\n007,350,62\\n008,4,58\\n"))
    >>> sites.columns, sites.axial, sites.lines
    (['dec', 'inc'], False, array([2, 3]))
    >>> sites.table["site"].tolist()
    ['007', '008']
    """

    X: FloatArray = field(repr=False)
    axial: bool
    convention: str | None
    table: "pd.DataFrame" = field(repr=False)
    angles: FloatArray | None = field(repr=False)
    columns: list[str]
    lines: IntArray = field(repr=False)
    format: str


@validate_params(
    {
        "convention": [StrOptions(set(CONVENTIONS)), None],
        "columns": ["array-like", str, None],
        "where": [Mapping, None],
        "sheet": [str, int, None],
        "degrees": ["boolean"],
    },
    prefer_skip_nested_validation=True,
)
def read_directions(
    path: File,
    *,
    convention: str | None = None,
    columns: Sequence[str | int] | str | None = None,
    where: Mapping[str | int, Any] | None = None,
    sheet: str | int | None = None,
    degrees: bool = True,
) -> Directions:
    """Read directions from a CSV, TSV, text or xlsx file, as it was saved.

    The angles are found by the names of their columns, and may be written in any form
    that :class:`~sklearn_kent.preprocessing.AnglesToVectors` takes. If the file could
    be read in ways that differ, an error names the argument that settles it. Needs the
    ``pandas`` extra, and for xlsx the ``excel`` extra. Read more in the
    :doc:`guide </guide/files>`.

    Parameters
    ----------
    path : path-like or open file
        The file, which may be compressed by gzip, bzip2 or xz. It may hold 256 MiB
        once unpacked.

    convention : str, default=None
        What the angles mean, as in ``AnglesToVectors``. By default the names decide.

    columns : list of str or int, default=None
        The columns that hold the directions, by name or by position from 0: two
        angles; one column with both, as in ``45/120``; a strike, a dip and the dip's
        compass letter; or x, y and z. Positions and unknown names are in the order of
        `convention`. For a file with no header, this may be a name for every column.

    where : dict, default=None
        Read only the rows that have these values, as in ``{"Type": "P"}`` or
        ``{"structure": ["S0", "S1"]}``. Letter case does not matter.

    sheet : str or int, default=None
        The sheet of a workbook, or the table of a MagIC contribution. It is needed
        only if several hold directions.

    degrees : bool, default=True
        Whether angles are in degrees or else in radians, where the file gives no unit.

    Returns
    -------
    directions : Directions
        The unit vectors `X`, with `axial`, `convention` and the `table` of their rows.

    Raises
    ------
    OSError
        If the file is missing or cannot be opened.

    ValueError
        If the file is too large or ambiguous, or an angle is unreadable or out of its
        range. The message names the line.

    Warns
    -----
    UserWarning
        With the lines that are left out: those that lack an angle or have a code such
        as -999, a last row named ``Total`` or ``Mean``, and the repeats of a site's
        direction in a MagIC table.

    Notes
    -----
    Cells may be parted by commas, semicolons, tabs, bars or spaces. Text is in UTF-8,
    UTF-16, UTF-32 or Windows-1252. A title, blank rows, a row of units and comments
    that start with ``#``, ``%`` or ``//`` are skipped. A unit of ``deg``, ``rad``,
    ``gon`` or ``h`` is taken from a column's name or from the row of units.

    These names are known, in any letter case, in their usual short forms, and with
    other words beside them:

    ========================================= =========================
    Names                                     Convention
    ========================================= =========================
    dip direction or dip azimuth, and dip     ``"dip_direction_dip"``
    strike and dip, perhaps with dip quadrant ``"strike_dip"``
    trend or azimuth, and plunge              ``"trend_plunge"``
    declination and inclination               ``"dec_inc"``
    ra and dec                                ``"lon_lat"``
    latitude and longitude                    ``"lat_lon"``
    colatitude and longitude                  ``"colat_lon"``
    psi and chi                               ``"psi_chi"``
    x, y and z, or nx, ny and nz              none: they are vectors
    ========================================= =========================

    Beside other angles, a latitude and longitude are taken for the place of the
    measurement, and angles such as ``hole_trend`` for the borehole.

    Examples
    --------
    >>> from io import StringIO
    >>> from sklearn_kent.io import read_directions
    >>> text = "North wall\\nStation;Strike;Dip\\n1;N120;45,5SW\\n2;E-W;70N\\n"
    >>> planes = read_directions(StringIO(text))
    >>> planes.convention, planes.axial, planes.X.shape
    ('strike_dip', True, (2, 3))
    >>> planes.angles
    array([[120. ,  45.5],
           [270. ,  70. ]])
    """
    import_extra("pandas", extra="pandas")
    is_path = isinstance(path, str | os.PathLike)
    if not is_path and not hasattr(path, "read"):
        raise TypeError(
            f"path must be a path or an open file, not {type(path).__name__}."
        )
    label = str(path if is_path else getattr(path, "name", "<open file>"))
    columns = [columns] if isinstance(columns, str) else columns
    wanted = None if columns is None else list(columns)
    with naming_file(label):
        find_keys = partial(_key_columns, wanted=wanted, convention=convention)
        table = read_table(read_bytes(path), label, find_keys, sheet)
        if wanted and _names_all_columns(table, wanted):
            table = replace(table, names=[*map(str, wanted)])
            wanted = None if find_layouts(table.names, convention) else wanted
        table = select_rows(table, where or {})
        if not len(table.lines):
            raise ValueError("it has a header, but no rows to read.")
        chosen_from = [table.find(column) for column in where or {}]
        layout = with_sides(
            table, choose_layout(table, convention, wanted, chosen_from)
        )
        if layout.convention is None:
            angles, (table, X) = None, _read_vectors(table, layout)
        else:
            convention = layout.convention
            table, angles = _read_angles(table, layout, degrees)
            X = to_vectors(angles, CONVENTIONS[convention], 360)
    names = unique_names(table.names)
    return Directions(
        X,
        convention in _AXIAL,
        convention,
        as_frame(table, layout.columns),
        angles,
        [names[column] for column in layout.columns],
        table.lines,
        table.description,
    )


def _key_columns(
    names: list[str], wanted: Sequence[str | int] | None, convention: str | None
) -> list[int]:
    """Return the positions of the angles, if these names could be the header."""
    if wanted and all(isinstance(column, str) for column in wanted):
        present = [folded(name) for name in names]
        keys = [folded(str(name)) for name in wanted[:2]]
        return [*map(present.index, keys)] if {*keys} <= {*present} else []
    layouts = find_layouts(names, convention)
    return layouts[-1].columns if layouts else []


def _names_all_columns(table: Table, wanted: Sequence[str | int]) -> bool:
    are_names = all(isinstance(column, str) for column in wanted)
    if any(table.names) or not are_names:
        return False
    if len(wanted) != len(table.names):
        raise ValueError(
            f"it has no header and {len(table.names)} columns, but columns={wanted} "
            f"names {len(wanted)}. Name them all, or give positions counted from 0."
        )
    return True


def _read_angles(
    table: Table, layout: Layout, degrees: bool
) -> tuple[Table, FloatArray]:
    convention = CONVENTIONS[str(layout.convention)]
    readings = read_angles(table, layout, degrees=degrees)
    is_kept = np.isfinite(readings.angles.sum(axis=1))
    _check_some_rows(table, layout, is_kept)
    check_one_tilt_correction(table.take(is_kept))
    table = table.leave_out(~is_kept, f"for lack of {' or '.join(convention.columns)}")
    if convention.name == "dec_inc":
        is_plane = is_magic_plane(table)
        table = table.leave_out(is_plane, "as the pole of a best-fit plane (DE-BFP)")
        is_kept[is_kept] = ~is_plane
    is_repeat = is_magic_repeat(table, readings.angles[is_kept])
    table = table.leave_out(is_repeat, "as a repeat of the same site's direction")
    is_kept[is_kept] = ~is_repeat
    warn_of_magic_rivals(table)

    readings = readings.take(is_kept, lambda row: f"line {table.lines[row]}")
    names = [table.names[field.column] for field in layout.fields]
    warn_of_loose_hemispheres(table, layout)
    check_sizes(readings, names, convention, 360)
    return table, follow_sides(readings, convention, 360)


def _read_vectors(table: Table, layout: Layout) -> tuple[Table, FloatArray]:
    is_kept = np.all([is_filled(table.cells[:, j]) for j in layout.columns], axis=0)
    _check_some_rows(table, layout, is_kept)
    table = table.leave_out(~is_kept, "for lack of a coordinate")
    cells = table.cells[:, layout.columns]
    numbers = as_numbers(cells.ravel(), may_be_codes=False)
    if numbers is None:
        row = next(
            row
            for row, own in enumerate(cells)
            if as_numbers(own, may_be_codes=False) is None
        )
        problem = "are not all numbers. Correct or delete that line."
    else:
        X = numbers.reshape(-1, 3)
        lengths = np.hypot.reduce(X, axis=1)
        is_bad = (lengths == 0) | np.isinf(lengths)
        problem = "have no direction. Correct or delete that line."
        if layout.rank == COORDINATES and not is_bad.any():
            is_bad = np.abs(lengths - 1) > LENGTH_TOLERANCE
            problem = (
                "are not a unit vector, and may be a position. If only their direction "
                f"matters, say so with columns={layout.columns}."
            )
        if not is_bad.any():
            return table, X / lengths[:, np.newaxis]
        row = int(is_bad.argmax())
        if is_bad.mean() > 0.5 and not any(table.names):
            raise ValueError(unnamed_columns(table))
    raise ValueError(
        f"line {table.lines[row]} has {cells[row].tolist()}, which {problem}"
    )


def _check_some_rows(table: Table, layout: Layout, is_kept: Any) -> None:
    if not is_kept.any():
        names = [unique_names(table.names)[column] for column in layout.columns]
        raise ValueError(
            f"none of its {len(is_kept):,} rows has a whole direction in {names}. If "
            "these cells are formulas, open the workbook and save it again."
        )
