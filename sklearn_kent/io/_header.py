"""The search for the header of a table, below any title and comments."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sklearn_kent.io._grids import Grid

# Given a row of names, the positions of the columns that the caller is looking for.
KeyFinder = Callable[[list[str]], Sequence[int]]

COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//)+")  # #N/A and #REF! are Excel's
_VALUE = re.compile(
    r"""(?ix) [\s'(+−–-]* [nsew]? [ .,]? \d [^;|\t]*
    | \s* ([nsew]{1,3} - [nsew]{1,3} | vertical | horizontal) \s*"""
)
_UNIT = re.compile(
    r"""(?ix) [\s(\[]* (in\ |decimal\ )?
    ( [°º˚] | deg(rees?|s)? | rad(ians?)? | gons? | grads? | hours? | [hd]:?m:?s
    | units? ) \.? [\s)\]]*"""
)
# Words of a title, never of a header.
_PROSE = {"and", "are", "in", "is", "the", "with"}


@dataclass
class Header:
    """The names of a table's columns, and where its rows begin."""

    grid: Grid
    line: int  # the rows are those after this line
    names: list[str]  # all empty if the table has no header
    keys: Sequence[int]
    has_values: bool = True  # under the key columns


def find_header(grids: list[Grid], find_keys: KeyFinder) -> Header | None:
    """Return the row that names the key columns, and has values under them.

    A title or a comment may name them too, so the last such row above the first
    values is taken. A comment is taken only if no other row will do.
    """
    # Of the ways to split one line, try first the separator that gives most names.
    candidates = sorted(
        (line, len(cells) == 1, grid.separator == " ", -len(cells), order, index)
        for order, grid in enumerate(grids)
        for index, (line, cells) in enumerate(grid.head)
    )
    best, best_rank, values_from = None, (False, False), float("inf")
    for line, *_, order, index in candidates:
        if line >= values_from:
            break
        grid = grids[order]
        cells = grid.head[index][1]
        names = _names(cells, grid)
        is_spaced = grid.separator == " "
        if (is_spaced and _PROSE.intersection(names)) or not (keys := find_keys(names)):
            continue
        below = (
            number
            for number, row in grid.head[index + 1 :]
            if has_values(row, keys) and not is_comment(row, keys)
        )
        first = next(below, None)
        rank = (first is not None, not COMMENT.match(cells[0]))
        replaces = best and first and line > best.line and names != best.names
        if best is None or rank > best_rank or (rank == best_rank and replaces):
            best, best_rank = Header(grid, line, names, keys, rank[0]), rank
            values_from = first or values_from
    return best


def guess_header(grids: list[Grid]) -> Header | None:
    """Find a table by its shape alone, when its columns have no known names."""
    for least in (2, 1):  # values in a row; one cell may hold both angles
        for grid in grids:
            rows = [row for row in grid.head if not COMMENT.match(row[1][0])]
            counts = [sum(map(is_value, cells)) for _, cells in rows]
            full = [index for index, count in enumerate(counts) if count >= least]
            if not full or len(full) < (len(rows) - full[0]) / 2:
                continue
            [(width, _)] = Counter(len(rows[i][1]) for i in full).most_common(1)
            first = full[0]
            while first and counts[first - 1] and len(rows[first - 1][1]) == width:
                first -= 1  # a row that lacks a value is still a row
            start = rows[first][0]
            above = [
                row for row in grid.head if row[0] < start and not is_units(row[1])
            ]
            if above and not any(map(is_value, above[-1][1])):
                names = _names(above[-1][1], grid)
                is_text = grid.separator == " " and COMMENT.match(above[-1][1][0])
                if (
                    len(names) >= width
                    and sum(map(bool, names)) >= least
                    and not is_text
                ):
                    return Header(grid, above[-1][0], names, [])
            return Header(grid, start - 1, [""] * width, [])
    return None


def is_value(cell: str) -> bool:
    """Say whether a cell looks like a number or an angle, and not like a name."""
    return bool(_VALUE.fullmatch(cell))


def has_values(cells: list[str], keys: Sequence[int]) -> bool:
    """Say whether a row has a value in each of the key columns."""
    return all(key < len(cells) and is_value(cells[key]) for key in keys)


def is_comment(cells: list[str], keys: Sequence[int]) -> bool:
    """Say whether a row is a comment, and not data with a name such as #12."""
    if not (mark := COMMENT.match(cells[0])):
        return False
    has_space = not cells[0][mark.end() :][:1].strip()
    return has_space or not keys or not has_values(cells, keys)


def is_units(cells: list[str]) -> bool:
    """Say whether a row gives the units of the columns."""
    return any(map(_UNIT.fullmatch, cells)) and not any(
        is_value(cell) and not re.fullmatch(r"\W*0 ?[-–] ?(90|180|360)\W*", cell)
        for cell in cells
    )


def _names(cells: list[str], grid: Grid) -> list[str]:
    names = [" ".join(cell.split()).strip('"') for cell in cells]
    if mark := COMMENT.match(names[0]):
        if first := names[0][mark.end() :].strip():
            names[0] = first
        elif grid.separator == " ":  # elsewhere, a lone # names the column of numbers
            del names[0]
    return names
