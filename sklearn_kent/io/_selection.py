"""The choice of rows, and the checks that those chosen are of one kind."""

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._core.arrays import BoolArray
from sklearn_kent.io._frame import as_numbers
from sklearn_kent.io._spreadsheet import text_of
from sklearn_kent.io._table import Table, folded

_LISTED = 12  # values in a message
_KIND_COLUMN = re.compile(
    "type|struct|kind|feature|class|geometry|element|fabric|categ"
)
_KINDS = {
    "lines": re.compile(
        r"l\d*|lines?|linear|.*(lineation|axis|axes|hinge|slicken(line|fib)|stria).*"
    ),
    "planes": re.compile(
        r"p|s\d+|.*(plane|planar|bedding|foliation|cleavage|schistosity|joint|fault"
        r"|fracture|vein).*"
    ),
}


def select_rows(table: Table, where: Mapping[str | int, Any]) -> Table:
    """Return the rows that have one of the wanted values in each column of `where`."""
    for column, wanted in where.items():
        cells = table.cells[:, table.find(column)]
        distinct = np.array(list(dict.fromkeys(cells)), dtype=object)
        chosen: set[str] = set()
        for value in (
            [wanted] if isinstance(wanted, str) or not np.iterable(wanted) else wanted
        ):
            if not (found := distinct[_is_value(distinct, value)]).size:
                raise ValueError(
                    f"no row is left with {column} = {value!r}. The values there are "
                    f"{listed(distinct)}."
                )
            chosen.update(found)
        table = table.take(np.array([cell in chosen for cell in cells], dtype=bool))
    return table


def kind_of_rows(
    table: Table, *, any_column: bool, chosen: Sequence[int]
) -> str | None:
    """Return "planes" or "lines" if a column says so. Refuse rows that mix the two.

    With `any_column`, the column need not have a name such as "Type". If it is among
    those `chosen` from by the user, a mixture gets only a warning.
    """
    kinds: set[str] = set()
    for index, name in enumerate(table.names):
        is_named = bool(_KIND_COLUMN.search(name.lower()))
        if not (is_named or any_column):
            continue
        values = sorted({cell.strip() for cell in table.cells[:, index]} - {""})
        if not is_named and not all(map(_kind, values)):
            continue
        planes, lines = (
            [v for v in values if _kind(v) == k] for k in ("planes", "lines")
        )
        if planes and lines:
            cause = (
                f"its column {name!r} says that it mixes planes ({listed(planes)}) "
                f"and lines ({listed(lines)})"
            )
            if index not in chosen:
                raise ValueError(
                    f"{cause}. Pick one kind, as with "
                    f"where={ {name: planes[:_LISTED]} }."
                )
            warn(f"{table.label}: {cause}. All are read as one kind.", UserWarning)
        kinds.update(filter(None, map(_kind, values)))
    return kinds.pop() if len(kinds) == 1 else None


def _is_value(cells: Any, value: Any) -> BoolArray:
    """Say which cells hold a value: as a number if they are numbers, else as text."""
    text = "" if value is None or str(value) in ("nan", "<NA>") else folded(str(value))
    numbers = as_numbers(cells, may_be_codes=not isinstance(value, Real))
    wanted = as_numbers(np.array([text], dtype=object), may_be_codes=False)
    if numbers is not None and wanted is not None:
        return numbers == wanted
    return np.array([folded(text_of(cell)) == text for cell in cells], dtype=bool)


def _kind(value: str) -> str | None:
    text = folded(value)
    return next((kind for kind, words in _KINDS.items() if words.fullmatch(text)), None)


def listed(values: Any) -> str:
    """Return the first few cells, in quotes, for a message."""
    shown = ", ".join(repr(value.strip()) for value in values[:_LISTED])
    return shown + ", ..." * (len(values) > _LISTED)
