"""Finding clusters that are too rare to show in a sketch.

One pass counts all rows in small cells. Where a count far exceeds what the mixture
expects, a second pass fetches the rows, and a component is tried on them.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.frames import frames_about
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._core.rows import Rows, RowSource
from sklearn_kent._search import moves, settings
from sklearn_kent._search.cells import CellGrid
from sklearn_kent._search.collapse import CollapseTest, latitude_step
from sklearn_kent._search.sketch import SORT_ROWS, Sketch

_CACHED_ROWS = 2**14  # looked up at a time
_AROUND = np.array([(i, j) for i in (-2, 0, 2) for j in (-2, 0, 2) if i or j])


class _Excess(NamedTuple):
    """A window of cells that holds more than a mixture expects."""

    gain: float  # its log-likelihood ratio, per sample of the whole data
    share: float  # of the whole weight, beyond what is expected
    center: FloatArray
    radius: float
    surroundings: tuple[int, slice, slice]
    share_around: float  # of the whole weight, in those


def add_rare_clusters(
    data: RowSource, sketch: Sketch, mixture: Mixture, family: Family
) -> Mixture:
    """`mixture` and a component for each peak that it lacks and BIC would pay for.

    The new ones come last, and still need EM on all rows.
    """
    if len(data) <= len(sketch):
        return mixture
    penalty = family.bic_cost(max(data.total_weight, 2))
    side = min(2 ** int(np.log2(len(data)) / 2), settings.MOST_CELLS_ACROSS)
    grid = CellGrid(side, sketch.axial)
    counts = data.sum(partial(_count, grid))
    rounding = latitude_step(sketch.X)
    # A square window fits a cluster worse than a component will, so ask less of it.
    windows = _excesses(grid, counts / counts.sum(), mixture, penalty / 2)
    # Where the sketch has many rows already, fetching would show little more.
    most = settings.ROWS_AT_EXCESS / (4 * len(sketch))
    windows = (spot for spot in windows if spot.share_around < most)
    spots = _apart([spot for spot in windows if spot.radius > rounding], sketch.axial)
    if not spots:
        return mixture

    owner = np.full(grid.shape, -1, dtype=np.int8)
    # Where surroundings overlap, the smaller window needs the rows more.
    for index, spot in sorted(enumerate(spots), key=lambda pair: -pair[1].radius):
        owner[spot.surroundings] = index
    closer = with_more_rows(data, sketch, partial(_owners, grid, owner))
    _, shares, centers, radii, _, _ = map(np.array, zip(*spots, strict=True))
    kappa = np.minimum(4 / radii**2, family.max_kappa)
    starts = Components.create(kappa, 0 * kappa, frames_about(centers))
    evaluator = moves.MoveEvaluator(closer, mixture, family)
    collapse_test, chosen = CollapseTest(closer, family), []
    for move in evaluator.insertions(shares, starts, settings.MANY_REFINEMENTS):
        # Chance gains grow with the number of rows that each sketched row stands for.
        taken = move.responsibilities[0] * closer.shares
        coarseness = max(len(data) * (taken @ closer.shares) / move.weights[0], 1)
        if (
            move.gain > penalty * coarseness
            and _is_peak(move, mixture, closer)
            and not collapse_test(move.components, move.responsibilities).any()
        ):
            chosen.append(move)
    chosen = moves.spread_out(chosen, len(chosen), settings.INDEPENDENT)
    return moves.apply(mixture, chosen) if chosen else mixture


def _is_peak(move: moves.Move, mixture: Mixture, sketch: Sketch) -> bool:
    """Whether a new component rises above all that is near it, in model and rows.

    On the arm of a bent cluster, or in the corner of a field, a component can be a
    peak of the model while the rows run on to one side.
    """
    new, turns = move.components, np.linspace(0, 2 * np.pi, 24, endpoint=False)
    offsets = np.column_stack([np.cos(turns), np.sin(turns)])
    offsets = np.vstack([[0, 0], settings.PEAK_CLEARANCE * offsets])
    ring = new.means + offsets[1:] * new.deviations @ new.axes[0, :, :2].T
    highest = Rows(ring, normalize=True).log_density(mixture).max()
    if np.log(move.weights[0] / (1 + mixture.axial)) - new.log_scale[0] < highest:
        return False
    # Count the rows within one standard deviation of the mean and of each ring point.
    local = sketch.X @ new.axes[0]
    facing = (local[:, 2] > 0) | sketch.axial
    places = local[facing, :2] * np.sign(local[facing, 2:]) / new.deviations
    counts = (cdist(offsets, places) < 1) @ sketch.shares[facing]
    return bool(counts[0] > settings.LEAST_EXCESS * counts[1:].max())


def _excesses(
    grid: CellGrid, observed: FloatArray, mixture: Mixture, least_gain: float
) -> Iterator[_Excess]:
    """The best windows of 2 x 2 cells, as the cells double in size again and again."""
    centers, areas = grid.geometry()
    log_density = Rows(centers.reshape(-1, 3)).log_density(mixture)
    expected = np.exp(np.maximum(log_density, -300)).reshape(grid.shape) * areas
    sums, step = np.array([observed.reshape(grid.shape), expected]), 1
    while sums.shape[-1] > settings.FEWEST_CELLS_ACROSS:
        pairs = sums[..., 1:] + sums[..., :-1]
        seen, due = windows = pairs[..., 1:, :] + pairs[..., :-1, :]
        index = np.argwhere(seen > settings.LEAST_EXCESS * due)
        seen, due = seen[tuple(index.T)], due[tuple(index.T)]
        gains = xlogy(seen, seen / due) - (seen - due)
        best = np.flatnonzero(gains >= least_gain)
        # A window with a fuller one beside it lies on the slope of another cluster.
        best = best[seen[best] > _most_around(windows[0], index[best])]
        for i in best[np.argsort(-gains[best])[: 4 * settings.MOST_EXCESSES]]:
            half, (row, column) = index[i, 0], (index[i, 1:] + 1) * step
            middle = centers[half, row, column] + centers[half, row - 1, column - 1]
            spans = [slice(max(j - 4 * step, 0), j + 4 * step) for j in (row, column)]
            around = [slice(span.start // step, span.stop // step) for span in spans]
            yield _Excess(
                gains[i],
                seen[i] - due[i],
                middle / np.linalg.norm(middle),
                step * np.sqrt(areas[half, row, column] / (1 + grid.axial)),
                (half, spans[0], spans[1]),
                sums[0, half, around[0], around[1]].sum(),
            )
        sums, step = windows[..., ::2, ::2], 2 * step


def _most_around(counts: FloatArray, index: IntArray) -> FloatArray:
    """The largest count in the eight windows that touch each of these."""
    half, row, column = index.T
    row, column = row + _AROUND[:, :1], column + _AROUND[:, 1:]
    inside = (np.minimum(row, column) >= 0) & (np.maximum(row, column) < len(counts[0]))
    return (counts[half, row * inside, column * inside] * inside).max(axis=0)


def _apart(windows: list[_Excess], axial: bool) -> list[_Excess]:
    """The best windows that lie clear of every better one."""
    chosen: list[_Excess] = []
    for spot in sorted(windows, key=lambda spot: -spot.gain):
        cosines = np.array([spot.center @ other.center for other in chosen])
        reach = np.array([2 * (spot.radius + other.radius) for other in chosen])
        if ((np.abs(cosines) if axial else cosines) < np.cos(reach)).all():
            chosen.append(spot)
        if len(chosen) == settings.MOST_EXCESSES:
            break
    return chosen


def with_more_rows(
    data: RowSource, sketch: Sketch, region: Callable[[Rows], IntArray]
) -> Sketch:
    """The sketch, with many more rows in each `region`: 0, 1 and so on; -1 is none."""
    outside = region(sketch.rows) < 0
    rest = Sketch(sketch.X[outside], sketch.weights[outside], sketch.axial)
    near = data.sum(partial(_fetch, region, sketch.axial))
    return Sketch.merge([rest, *near], SORT_ROWS)


def _locate(grid: CellGrid, rows: Rows) -> IntArray:
    return np.concatenate([grid.locate(part.X) for part in rows.parts(_CACHED_ROWS)])


def _count(grid: CellGrid, rows: Rows) -> FloatArray:
    counts = np.zeros(np.prod(grid.shape))
    for part in rows.parts(SORT_ROWS):
        counts += np.bincount(_locate(grid, part), part.weights, len(counts))
    return counts


def _owners(grid: CellGrid, owner: Any, rows: Rows) -> IntArray:
    return owner.ravel()[_locate(grid, rows)]


def _fetch(region: Callable[[Rows], IntArray], axial: bool, rows: Rows) -> list[Sketch]:
    sketches = []
    for part in rows.parts(SORT_ROWS):
        regions = region(part)
        near = np.flatnonzero(regions >= 0)
        for index in np.unique(regions[near]):
            own = part[near[regions[near] == index]]
            sketches.append(Sketch.of(own, settings.ROWS_AT_EXCESS, axial=axial))
    return sketches
