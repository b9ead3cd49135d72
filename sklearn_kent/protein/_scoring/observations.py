"""The rules for a table of bonds that is given to a model."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent.datasets._bond_table import SECONDARY_STRUCTURES
from sklearn_kent.preprocessing import AnglesToVectors
from sklearn_kent.protein._geometry.bonds import MIN_SEPARATION

Pair = tuple[str, str]  # the secondary structures of acceptor and donor

_RANGES = {
    "delta": (0, np.finfo(float).max, "a length in Å, finite and not negative"),
    "psi": (0, 180, "an angle in degrees, from 0 to 180"),
    "chi": (-360, 360, "an angle in degrees, from -360 to 360"),
    "theta": (0, 180, "an angle in degrees, from 0 to 180"),
    "separation": (1, np.finfo(float).max, "a number of residues, at least 1"),
}
# The values that a column has if it is in a wrong unit, and how to convert them.
_IN_RADIANS = (0, np.pi, "radians. Convert all angles with numpy.degrees")
_WRONG_UNITS = {
    "delta": [
        (0, 0.45, "nanometres. Multiply it by 10"),
        (50, 450, "picometres. Divide it by 100"),
    ],
    "psi": [_IN_RADIANS],
    "theta": [_IN_RADIANS],
}
_MIN_SMALL_CHIS = 5  # fewer real bonds may all have χ within 2π degrees of zero


@dataclass(frozen=True)
class Observations:
    """What a model sees of each bond."""

    lengths: FloatArray  # (n_bonds,)
    directions: FloatArray  # (n_bonds, 3)
    pairs: NDArray[np.str_]  # (n_bonds, 2)
    thetas: FloatArray | None  # (n_bonds,), in degrees
    is_contact: BoolArray | None  # (n_bonds,): whether from residue i to i + 2

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, rows: NDArray[Any]) -> "Observations":
        columns = (getattr(self, field.name) for field in fields(self))
        return Observations(*(c if c is None else c[rows] for c in columns))  # type: ignore[arg-type]

    def mirrored(self) -> "Observations":
        """Return the bonds of the mirror image, in which χ has the other sign."""
        return replace(self, directions=self.directions * [-1, 1, 1])

    def by_pair(self) -> Iterator[tuple[Pair, BoolArray]]:
        """Yield each pair that occurs, in order, with a mask of its bonds."""
        acceptors, donors = self.pairs.T
        for acceptor in np.unique(acceptors).tolist():
            matches = acceptors == acceptor
            for donor in np.unique(donors[matches]).tolist():
                yield (acceptor, donor), matches & (donors == donor)


def check_bonds(table: Any, *, with_theta: bool) -> Observations:
    """Read a DataFrame, or a mapping of columns, that may have no rows."""
    delta, psi, chi = (numbers(table, name) for name in ("delta", "psi", "chi"))
    theta = numbers(table, "theta") if with_theta else None
    acceptors, donors = _labels(table, "ss_acceptor"), _labels(table, "ss_donor")
    is_contact = None
    if has_column(table, "separation"):
        closest = [str(MIN_SEPARATION), str(float(MIN_SEPARATION))]
        is_contact = np.isin(column(table, "separation").astype(str), closest)
    columns = delta, psi, chi, theta, acceptors, donors, is_contact
    sizes = {len(values) for values in columns if values is not None}
    if len(sizes) > 1:
        raise ValueError(
            f"The columns of X have {sorted(sizes)} rows, but must be equally long. "
            "Select the same bonds from each."
        )
    directions = np.empty((0, 3))
    if len(delta):
        directions = to_vectors().transform(np.column_stack([psi, chi]))
    pairs = np.column_stack([acceptors, donors])
    return Observations(delta, directions, pairs, theta, is_contact)


def to_vectors() -> AnglesToVectors:
    """Return the converter of ψ and χ, whose output is an array under any config."""
    return AnglesToVectors("psi_chi").set_output(transform="default")


def has_column(table: Any, name: str) -> bool:
    """Say whether `column` would succeed."""
    try:
        column(table, name)
    except ValueError:
        return False
    return True


def column(table: Any, name: str) -> NDArray[Any]:
    """Return one column, or say what kind of table is needed."""
    try:
        values = np.asarray(table[name])
    except Exception:  # each library of tables has its own for a missing column
        values = np.empty(())
    if values.ndim != 1:
        raise ValueError(
            f"X, of type {type(table).__name__}, needs one column named {name!r}. Pass "
            "a table of bonds: the result of hydrogen_bonds, or "
            "load_hydrogen_bonds().bonds."
        )
    return values


def numbers(table: Any, name: str) -> FloatArray:
    """Return one column of measurements, having checked its range."""
    low, high, meaning = _RANGES[name]
    given = column(table, name)
    try:
        values = given.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"The column {name!r} of X must hold numbers ({error}). Correct or drop "
            "the rows that do not."
        ) from error
    valid = (low <= values) & (values <= high)
    if not valid.all():
        row = valid.argmin()
        raise ValueError(
            f"Row {row} of X has {name} = {values[row]}, but {name} is {meaning}. "
            "Correct or drop such rows."
        )
    for low, high, remedy in _WRONG_UNITS.get(name, []):
        is_odd = (low <= values) & (values <= high)
        if message := _wrong_unit(table, name, values, is_odd, remedy):
            raise ValueError(message)
    if name == "chi":  # only a warning, since such values are possible in degrees
        is_odd, remedy = np.abs(values) <= 2 * np.pi, _IN_RADIANS[2]
        if message := _wrong_unit(table, name, values, is_odd, remedy, _MIN_SMALL_CHIS):
            warn(message, UserWarning)
    return values


def _wrong_unit(
    table: Any,
    name: str,
    values: FloatArray,
    is_odd: BoolArray,
    remedy: str,
    min_values: int = 2,
) -> str | None:
    """Describe a structure whose values differ, and all look like another unit."""
    if is_odd.sum() < min_values:
        return None
    entries = np.full(len(values), "X")
    if has_column(table, "entry") and len(column(table, "entry")) == len(values):
        entries = column(table, "entry").astype(str)
    for entry in np.setdiff1d(entries[is_odd], entries[~is_odd]):
        own = values[entries == entry]
        if len(np.unique(own)) >= min_values:
            return (
                f"In {entry}, every {name} is between {own.min():.3g} and "
                f"{own.max():.3g}, so it seems to be in {remedy}."
            )
    return None


def _labels(table: Any, name: str) -> NDArray[np.str_]:
    labels = column(table, name).astype(str)
    is_usual = np.isin(labels, SECONDARY_STRUCTURES)
    if not is_usual.all():
        warn(
            f"The column {name!r} of X holds {str(labels[is_usual.argmin()])!r}, which "
            f"is not one of {SECONDARY_STRUCTURES}, and is taken for a secondary "
            "structure of its own. If it means one of those, rename it.",
            UserWarning,
        )
    return labels
