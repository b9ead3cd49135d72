"""The rows of a palaeomagnetic table, such as MagIC's, that must not be mixed."""

import re
from collections import Counter
from typing import Any

import numpy as np

from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent.io._frame import as_numbers
from sklearn_kent.io._selection import listed
from sklearn_kent.io._table import Table, folded
from sklearn_kent.preprocessing._column_names import words_of

_MAGIC_NAMES = ("specimen", "sample", "site")  # of a row, from the finest level
_MAGIC_LINE = re.compile("DE-(BFL|FM)")  # method codes of a fitted line, and of a mean


def check_one_tilt_correction(table: Table) -> None:
    """Refuse palaeomagnetic directions from both before and after tilt correction."""
    for index, name in enumerate(table.names):
        if words_of(name)[-2:] != ("tilt", "correction"):
            continue
        cells = np.array(sorted(set(table.cells[:, index])), dtype=object)
        numbers = as_numbers(cells, may_be_codes=False)
        if numbers is not None and np.nanmax(numbers) > np.nanmin(numbers):
            raise ValueError(
                f"it mixes directions before and after tilt correction: {name} is "
                f"{listed(cells)}. Pick one, as with "
                f"where={{{name!r}: {np.nanmax(numbers):g}}}."
            )


def is_magic_plane(table: Table) -> BoolArray:
    """Say which rows of a MagIC table give the pole of a best-fit plane, among lines.

    Such a pole is at right angles to the magnetisation, though it is in the same
    columns. The row of a site is a mean, whatever was fitted to its specimens.
    """
    columns = dict(zip(map(str.lower, table.names), table.cells.T, strict=True))
    is_plane = np.zeros(len(table.lines), dtype=bool)
    for level in ("specimen", "sample"):
        if (kinds := columns.get(f"{level}_direction_type")) is not None:
            is_plane[:] = [folded(kind) == "p" for kind in kinds]
            break
        if {level, "dir_dec", "method_codes"} <= columns.keys():
            is_plane[:] = [
                "DE-BFP" in codes and not _MAGIC_LINE.search(codes)
                for codes in columns["method_codes"]
            ]
            break
    return is_plane & ~is_plane.all()


def is_magic_repeat(table: Table, angles: FloatArray) -> BoolArray:
    """Say which rows of a MagIC table give a direction again for the same site."""
    is_repeat = np.zeros(len(angles), dtype=bool)
    if (level := _magic_level(table)) is not None:
        firsts: dict[tuple[Any, ...], int] = {}
        keys = zip(table.cells[:, level], *angles.T, strict=True)
        is_repeat[:] = [firsts.setdefault(k, row) != row for row, k in enumerate(keys)]
    return is_repeat


def warn_of_magic_rivals(table: Table) -> None:
    """Warn if a MagIC table gives one site several directions."""
    if (level := _magic_level(table)) is None:
        return
    counts = Counter(table.cells[:, level])
    if names := [name for name, count in counts.items() if name and count > 1]:
        warn(
            f"{table.label}: {len(names):,} {table.names[level]}(s) have more than one "
            f"direction ({listed(names)}), and each row counts. If these are versions "
            "of one result, keep one of each, or the confidence limits are too small.",
            UserWarning,
        )


def _magic_level(table: Table) -> int | None:
    """Return the column that names the rows, if this is a MagIC table."""
    names = [name.lower() for name in table.names]
    levels = [names.index(name) for name in _MAGIC_NAMES if name in names]
    return levels[0] if levels and "dir_dec" in names else None
