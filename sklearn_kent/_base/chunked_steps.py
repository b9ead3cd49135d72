"""Running the steps of a Pipeline on a Dask array, one chunk at a time."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from sklearn_kent._base.chunks import first_row_of, map_chunks
from sklearn_kent._base.wrapping import Step
from sklearn_kent._checks.columns import Names, column_names
from sklearn_kent._checks.data import as_float_rows, check_columns, check_lengths
from sklearn_kent._checks.diagnostics import held_warnings, warn
from sklearn_kent._core.arrays import FloatArray, IntArray

_N_EXTREMES = 8  # distinct values at each end of a column; more than any rule reads
_ROW = re.compile(r"^Row (\d+)")
_COUNT = re.compile(r" \(\d+ of \d+ rows are like it\)|; \d+ of \d+ rows are like it")


def fit_steps(steps: list[Step], X: Any, names: Names | None) -> Names | None:
    """Fit the steps that are not frozen, and return the names of their output.

    What `AnglesToVectors` learns, and what it warns of, depends on a few extreme rows.
    One pass collects those from every chunk, so the chunks cannot change the result.
    """
    found = map_chunks(partial(_extreme_rows, steps, names), None, X)
    index, rows = (np.concatenate(parts) for parts in zip(*found, strict=True))
    with held_warnings() as held:
        table = _as_table(rows, names)
        for step in steps:
            table = _fit_transform(step, table)
    for message, category in held:
        message = _ROW.sub(lambda row: f"Row {index[int(row[1])]}", message)
        warn(_COUNT.sub("", message), category)  # it counted only the extreme rows
    return column_names(table)


def transform_lazily(
    steps: list[Step], X: Any, names: Names | None, *, quiet: bool = False
) -> Any:
    """The directions that fitted steps make of each chunk of `X`."""
    return X.map_blocks(
        partial(_transform, steps, names, quiet),
        chunks=(X.chunks[0], (3,)),
        meta=np.empty((0, 3)),
    )


def label_lazily(estimator: Any, X: Any) -> Any:
    """Call `predict` on each chunk of `X`."""
    check_columns(X.shape[1])
    return X.map_blocks(
        partial(_label, estimator), drop_axis=1, meta=np.empty(0, dtype=np.intp)
    )


# What follows runs on the workers.


def _extreme_rows(
    steps: list[Step], names: Names | None, first_row: int, chunk: Any
) -> tuple[IntArray, Any]:
    """The rows with extreme angles and those that a warning names, with their index."""
    table, wanted = _as_table(chunk, names), [0]
    with held_warnings() as held, _naming_chunk(f"whose row 0 is row {first_row}"):
        for step in deepcopy(steps):
            given, table = table, _fit_transform(step, table)
            if read_angles := getattr(step.estimator, "_read", None):
                for column in read_angles(given, reset=False).T:
                    ranked = np.unique(column, return_index=True)[1]
                    wanted += [*ranked[:_N_EXTREMES], *ranked[-_N_EXTREMES:]]
    wanted += [int(row[1]) for message, _ in held if (row := _ROW.match(message))]
    index = np.unique(wanted)
    return first_row + index, chunk[index]


def _transform(
    steps: list[Step], names: Names | None, quiet: bool, X: Any, block_info: Any = None
) -> FloatArray:
    if not len(X):
        return np.empty((0, 3))
    with held_warnings() if quiet else nullcontext(), _naming_chunk(_place(block_info)):
        table = _as_table(X, names)
        for step in steps:
            table = step.estimator.transform(table)
        return np.asarray(as_float_rows(table), dtype=np.float64)


def _label(estimator: Any, X: Any, block_info: Any = None) -> IntArray:
    if not len(X):
        return np.empty(0, dtype=np.intp)
    try:
        # A chunk has no column names to warn of; those of X have been checked.
        with held_warnings(), _naming_chunk(_place(block_info)):
            return estimator.predict(X)
    except ValueError:
        if not np.isnan(first_row := first_row_of(block_info)):
            check_lengths(as_float_rows(X), first_row=first_row)  # names the row in X
        raise


def _fit_transform(step: Step, table: Any) -> Any:
    estimator = step.estimator
    return estimator.transform(table) if step.frozen else estimator.fit_transform(table)


def _as_table(chunk: Any, names: Names | None) -> Any:
    """A chunk that came from a data frame, as one again."""
    if names is None:
        return chunk
    import pandas as pd

    return pd.DataFrame(chunk, columns=names).infer_objects()


def _place(block_info: Any) -> str:
    first_row = first_row_of(block_info)
    if np.isnan(first_row):  # the sizes of the chunks are unknown
        return f"number {block_info[0]['chunk-location'][0]}"
    return f"whose row 0 is row {first_row}"


@contextmanager
def _naming_chunk(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"In the chunk {place} of X: {error}") from error
