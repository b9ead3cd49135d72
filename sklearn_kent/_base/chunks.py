"""Passes over weighted directions in a Dask array, one chunk at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from operator import add
from typing import Any, TypeVar

import numpy as np

from sklearn_kent._base.data import Data, WeightSums
from sklearn_kent._checks.data import (
    as_float_rows,
    check_columns,
    check_lengths,
    check_not_empty,
    check_weight_shape,
    check_weights,
    scale_weights,
    weight_unit,
)
from sklearn_kent._checks.extras import import_extra
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.rows import Rows
from sklearn_kent._search.settings import OVERSAMPLING
from sklearn_kent._search.sketch import Sketch

_Result = TypeVar("_Result")


@contextmanager
def open_chunks(X: Any, sample_weight: Any) -> Iterator[Chunks]:
    """Check the weights and the shape of `X`, which `as_dask_array` has measured."""
    check_columns(X.shape[1])
    with _process_pool(X) as pool:
        rows = Rows(X)
        if sample_weight is not None:
            weights = _matching_weights(sample_weight, X)
            unit = weight_unit(max(map_chunks(_largest_weight, pool, weights[:, None])))
            scaled = weights.astype(float).map_blocks(scale_weights, unit, dtype=float)
            rows = Rows(X, scaled, weight_unit=unit)
        yield Chunks(rows, pool)


def as_dask_array(X: Any, *, measure: bool) -> Any:
    """`X` in chunks of whole rows. To `measure` unknown sizes takes a pass."""
    da = import_extra("dask.array", extra="distributed")
    if hasattr(X, "to_dask_array") and X.ndim == 2:
        X = _array_of_frame(X)
    if not isinstance(X, da.Array):
        raise TypeError(
            f"X is of type {type(X).__name__}, but must be a Dask array or data frame. "
            "Convert it with dask.array.from_array, or use the estimator's own methods "
            "on data in memory."
        )
    if X.ndim != 2:
        raise ValueError(
            f"X has shape {X.shape}, but must have shape (n_samples, 3). Pass one "
            "direction in each row."
        )
    if measure or np.isnan(X.shape[1]):
        X = _with_known_sizes(X)
    check_not_empty(X)
    return X.rechunk({1: -1})


@dataclass
class Chunks(Data):
    """Data whose `rows` hold Dask arrays, in matching chunks of whole rows."""

    pool: Executor | None
    normalize: bool | None = None  # None until a pass has checked every row
    in_memory = False

    def sum(self, function: Callable[[Rows], _Result]) -> _Result:
        return reduce(add, self._map(function))

    def sketch(self, size: int, *, axial: bool) -> Sketch:
        share = OVERSAMPLING * size / len(self)
        return Sketch.merge(self._map(partial(_sketch, share, axial)), size)

    @cached_property
    def weight_sums(self) -> WeightSums:
        if self.rows.weights is None:
            return super().weight_sums
        parts = map_chunks(_weight_sums, self.pool, self.rows.weights[:, None])
        return WeightSums(*map(sum, zip(*parts, strict=True)))

    def _map(self, function: Callable[[Rows], _Result]) -> list[_Result]:
        X, weights = self.rows.X, self.rows.weights
        arrays = [X] if weights is None else [X, weights[:, None]]
        on_rows = partial(_on_rows, function, self.rows.weight_unit, self.normalize)
        results = map_chunks(on_rows, self.pool, *arrays)
        self.normalize = any(normalize for _, normalize in results)
        return [result for result, _ in results]


def _array_of_frame(frame: Any) -> Any:
    """`to_dask_array` would warn of text and of nullable columns."""
    import dask.array as da

    dtype = float if all(column.kind in "biuf" for column in frame.dtypes) else object
    parts = [part.to_numpy(dtype, na_value=np.nan) for part in frame.to_delayed()]
    shape = np.nan, len(frame.columns)
    return da.concatenate([da.from_delayed(part, shape, dtype) for part in parts])


def _matching_weights(sample_weight: Any, X: Any) -> Any:
    """Weights of any kind that `fit` takes, in the chunks of `X`."""
    import dask.array as da

    if hasattr(sample_weight, "to_dask_array"):
        sample_weight = sample_weight.to_dask_array()
    if not np.ndim(sample_weight):
        weight = check_weights(sample_weight, 1)[0]
        sample_weight = da.full(len(X), weight, chunks=X.chunks[:1])
    elif not isinstance(sample_weight, da.Array):
        sample_weight = da.from_array(check_weights(sample_weight, len(X)))
    weights = _with_known_sizes(sample_weight)
    check_weight_shape(weights.shape, len(X))
    return weights.rechunk(X.chunks[:1])


def _with_known_sizes(array: Any) -> Any:
    return array.copy().compute_chunk_sizes() if np.isnan(array.size) else array


def _process_pool(X: Any) -> AbstractContextManager[Executor | None]:
    """One pool for all passes, if Dask's process scheduler would start one for each."""
    import dask
    from dask import multiprocessing
    from dask.system import CPU_COUNT

    scheduler = dask.base.get_scheduler(collections=[X])
    if scheduler is not multiprocessing.get or dask.config.get("pool", None):
        return nullcontext()
    return ProcessPoolExecutor(
        dask.config.get("num_workers", None) or CPU_COUNT,
        multiprocessing.get_context(),
        multiprocessing.initialize_worker_process,
        (dask.config.get("multiprocessing.initializer", None),),
    )


def map_chunks(
    function: Callable[..., Any], pool: Executor | None, *arrays: Any
) -> list[Any]:
    """Compute ``function(first_row, *chunks)`` on the chunks that have rows."""
    boxes = arrays[0].map_blocks(
        partial(_boxed, function),
        *arrays[1:],
        chunks=(1, 1),
        meta=np.empty((0, 0), dtype=object),
    )
    results = boxes.compute() if pool is None else boxes.compute(pool=pool)
    return [result for result in results.ravel() if result is not None]


# What follows runs on the workers.


def _boxed(function: Callable[..., Any], *chunks: Any, block_info: Any = None) -> Any:
    box = np.empty((1, 1), dtype=object)
    if len(chunks[0]):
        box[0, 0] = function(first_row_of(block_info), *chunks)
    return box


def first_row_of(block_info: Any) -> int:
    return block_info[0]["array-location"][0][0]


def _largest_weight(first_row: int, weights: FloatArray) -> float:
    return float(check_weights(weights[:, 0], len(weights), first_row).max())


def _weight_sums(first_row: int, weights: FloatArray) -> WeightSums:
    return WeightSums.of(weights[:, 0])


def _on_rows(
    function: Callable[[Rows], _Result],
    unit: float,
    normalize: bool | None,
    first_row: int,
    X: FloatArray,
    weights: FloatArray | None = None,
) -> tuple[_Result, bool]:
    X = as_float_rows(X)
    if normalize is None:
        normalize = check_lengths(X, first_row=first_row)
    weights = None if weights is None else weights[:, 0]
    return function(Rows(X, weights, normalize, weight_unit=unit)), normalize


def _sketch(share: float, axial: bool, rows: Rows) -> Sketch:
    return Sketch.of(rows, int(np.ceil(share * len(rows))), axial=axial)
