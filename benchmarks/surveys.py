"""Simulated surveys whose true groups are known.

Each generator returns shuffled unit vectors and their labels, with -1 for strays.
Whatever the name of a kind leaves open, such as where its sets lie, is drawn anew
for each seed.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from sklearn_kent import KentBatch, KentDistribution
from sklearn_kent.datasets import make_paper_case
from sklearn_kent.preprocessing import AnglesToVectors

Survey = tuple[np.ndarray, np.ndarray]
PLANES, PLACES = AnglesToVectors("dip_direction_dip"), AnglesToVectors("lat_lon")


def conjugate_sets(seed: int) -> Survey:
    """22 and 11 faults whose poles are 56 degrees apart, in whole degrees."""
    rng = np.random.default_rng(seed)
    frame = _random_frame(rng)
    other = frame @ Rotation.from_euler("x", 56, degrees=True).as_matrix()
    sets = [_kent(rng, 22, 30, 0, frame), _kent(rng, 11, 30, 0, other)]
    return _survey(rng, sets, step=1)


def joint_sets(fewest: int, most: int, seed: int) -> Survey:
    """Two to four sets, 50 degrees apart or more, half the time with 10% strays."""
    rng = np.random.default_rng(seed)
    sets = []
    for frame in _frames_apart(rng, rng.integers(2, 5), 50):
        kappa, size = rng.uniform(30, 150), rng.integers(fewest, most + 1)
        sets.append(_kent(rng, size, kappa, rng.uniform(0, kappa / 4), frame))
    n_strays = round(rng.choice([0, 0.1]) * sum(map(len, sets)))
    return _survey(rng, sets, n_strays, step=1)


def long_clusters(seed: int) -> Survey:
    """Three clusters of directions, five times as long as they are wide."""
    rng = np.random.default_rng(seed)
    frames = _frames_apart(rng, 3, 60, axial=False)
    sets = [_kent(rng, rng.integers(40, 201), 150, 69, frame) for frame in frames]
    return _survey(rng, sets, 20, axial=False)


def rock_face(n_samples: int, seed: int, *, blur: float = 1.0) -> Survey:
    """Normals of a scan: three to five sets, heavy-tailed, lopsided and bent.

    A set's standard deviation along its length is 2 to 8 degrees, times `blur`.
    """
    rng = np.random.default_rng(seed)
    frames = _frames_apart(rng, rng.integers(3, 6), rng.uniform(35, 50))
    n_strays = round(0.08 * n_samples)
    shares = rng.dirichlet(np.full(len(frames), 4.0))
    sets = []
    for frame, size in zip(
        frames, rng.multinomial(n_samples - n_strays, shares), strict=True
    ):
        # Student's t, with one scale for both coordinates of a row or one for each.
        scales = np.sqrt(rng.chisquare(4, (size, rng.integers(1, 3))) / 4)
        along, across = (rng.standard_normal((size, 2)) / scales).T
        along *= np.where(along > 0, rng.uniform(1, 1.6), 1)
        across += rng.uniform(0.05, 0.25) * np.minimum(along**2, 25)
        width = blur * np.radians(rng.uniform(2, 8)) / along.std()
        offsets = width * np.column_stack([along, rng.uniform(0.4, 1) * across])
        sets.append(_from_offsets(offsets, frame))
    return _survey(rng, sets, n_strays)


def even_clusters(count: int) -> Survey:
    """Clusters of 100 rows, about a degree wide, spread evenly over the sphere."""
    index = np.arange(count)
    longitude = np.pi * (3 - np.sqrt(5)) * index
    colatitude = np.arccos(1 - (2 * index + 1) / count)
    rng = np.random.default_rng(0)
    angles = np.column_stack([longitude, colatitude, rng.uniform(0, np.pi, count)])
    axes = Rotation.from_euler("ZYZ", angles).as_matrix()
    batch = KentBatch(np.full(count, 3000), rng.uniform(0, 750, count), axes)
    return _survey(rng, list(batch.sample(100, rng)), axial=False)


def fold(seed: int) -> Survey:
    """Poles of bedding along 120 degrees of a great circle, and joints on its axis."""
    rng = np.random.default_rng(seed)
    frame = _random_frame(rng)
    along = np.radians(rng.uniform(-60, 60, 200))
    across = np.radians(rng.normal(0, 5, 200))
    circle = np.column_stack([np.cos(along), np.sin(along)]) * np.cos(across)[:, None]
    bedding = np.column_stack([circle, np.sin(across)]) @ frame.T
    return _survey(rng, [bedding, _kent(rng, 60, rng.uniform(40, 120), 0, frame)], 10)


def flat_sets(seed: int) -> Survey:
    """Three sets of 100 to 500 rows, each spread evenly over a rectangle."""
    rng = np.random.default_rng(seed)
    sets = []
    for frame in _frames_apart(rng, 3, 55):
        square = rng.uniform(-1, 1, (rng.integers(100, 501), 2))
        sets.append(_from_offsets(square * np.radians(rng.uniform(6, 16, 2)), frame))
    return _survey(rng, sets, step=1)


def paper_case(seed: int) -> Survey:
    """The three cases of Mardia et al., in turn."""
    case = 1 + seed % 3
    X, labels = make_paper_case(case, random_state=seed)
    order = np.random.default_rng(seed).permutation(len(X))
    return X[order], np.where(labels == 5, -1, labels)[order]


def uniform(n_samples: int, seed: int) -> Survey:
    """No cluster at all, in whole degrees."""
    return _survey(np.random.default_rng(seed), [], n_samples, axial=False, step=1)


def steep_sets(seed: int, *, vertical_from: float = 85, step: float = 1) -> Survey:
    """Three sets of joints, whose steep dips were all written down as 90."""
    rng = np.random.default_rng(seed)
    poles = PLANES.transform([[20, 80], [110, 85], [250, 30]])
    sets = [
        KentDistribution.from_parameters(kappa, 0, pole).sample(size, rng)
        for pole, kappa, size in zip(poles, (40, 30, 60), (60, 50, 40), strict=True)
    ]
    X, labels = _survey(rng, sets, step=step)
    angles = PLANES.inverse_transform(X)
    angles[angles[:, 1].round(6) >= vertical_from, 1] = 90
    return PLANES.transform(angles), labels


def heaped(
    draw: Callable[[int], Survey], step: float, share: float, seed: int
) -> Survey:
    """A survey of planes with that share of its angles rounded to `step` degrees."""
    X, labels = draw(seed)
    angles = PLANES.inverse_transform(X)
    steps = np.where(np.random.default_rng(seed).random(angles.shape) < share, step, 1)
    return PLANES.transform((angles / steps).round() * steps), labels


def field_of_view(
    radius: tuple[float, float], cluster_size: int, seed: int, *, n_clusters: int = -1
) -> Survey:
    """2,000 rows spread evenly over a cap, whose radius is drawn from a range.

    On it stand one to three clusters, each 2.5% to 5% of that radius wide.
    """
    rng = np.random.default_rng(seed)
    frame, edge = _random_frame(rng), np.radians(_log_uniform(rng, *radius))
    count = rng.integers(1, 4) if n_clusters < 0 else n_clusters
    sets = []
    for center in _places_apart(rng, count, 0.3):
        offsets = rng.normal(0.75 * center, rng.uniform(0.025, 0.05), (cluster_size, 2))
        sets.append(_from_offsets(edge * offsets, frame))
    angle = 2 * np.arcsin(np.sin(edge / 2) * np.sqrt(rng.random(2000)))
    turn = rng.uniform(0, 2 * np.pi, 2000)
    offsets = angle[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    return _on_background(rng, sets, _from_offsets(offsets, frame))


def oblong_field(seed: int) -> Survey:
    """1,500 rows on 60 by 35 degrees of longitude and latitude, and three clusters."""
    rng = np.random.default_rng(seed)
    south = rng.uniform(-50, 15)
    heights = rng.uniform(*np.sin(np.radians([south, south + 35])), 1500)
    places = np.column_stack([np.degrees(np.arcsin(heights)), rng.uniform(0, 60, 1500)])
    centers = [south + 17.5, 30] + _places_apart(rng, 3, 0.6) * [14, 26]
    sets = [
        _fisher(rng, 120, rng.uniform(1500, 6000), mean)
        for mean in PLACES.transform(centers)
    ]
    return _on_background(rng, sets, PLACES.transform(places))


def nearby_places(seed: int) -> Survey:
    """Two to five groups of 40 places within 0.05 to 1 degree, and 10 strays."""
    rng = np.random.default_rng(seed)
    frame, edge = _random_frame(rng), np.radians(_log_uniform(rng, 0.05, 1))
    sets = [
        _from_offsets(
            edge * rng.normal(center, rng.uniform(0.02, 0.06), (40, 2)), frame
        )
        for center in _places_apart(rng, rng.integers(2, 6), 0.45)
    ]
    strays = _from_offsets(edge * rng.uniform(-1.1, 1.1, (10, 2)), frame)
    return _on_background(rng, sets, strays)


def uneven_sky(seed: int) -> Survey:
    """Five tight clusters of 100 rows, on 3,000 rows with a kappa of 2.5."""
    rng = np.random.default_rng(seed)
    frames = _frames_apart(rng, 5, 20, axial=False)
    sets = [_kent(rng, 100, rng.uniform(500, 3000), 0, frame) for frame in frames]
    return _on_background(rng, sets, _kent(rng, 3000, 2.5, 0, _random_frame(rng)))


def tight_on_broad(seed: int) -> Survey:
    """200 rows with kappa near 1,000, off the centre of 100 to 400 with one near 10."""
    rng = np.random.default_rng(seed)
    frame = _random_frame(rng)
    mean = _from_offsets(np.radians([[rng.uniform(12, 25), 0]]), frame)[0]
    tight = _fisher(rng, 200, rng.uniform(700, 1400), mean)
    broad = _kent(rng, rng.integers(100, 401), rng.uniform(7, 14), 0, frame)
    return _survey(rng, [tight, broad], axial=False)


def thin_ring(seed: int) -> Survey:
    """100 to 3,000 rows, 0.1 to 0.5 degrees about a circle of any size and tilt."""
    rng = np.random.default_rng(seed)
    size = round(_log_uniform(rng, 100, 3000))
    radius = rng.choice([90, rng.uniform(15, 90)])
    angle = np.radians(rng.normal(radius, rng.uniform(0.1, 0.5), (size, 1)))
    turn = rng.uniform(0, 2 * np.pi, size)
    offsets = angle * np.column_stack([np.cos(turn), np.sin(turn)])
    return _survey(rng, [_from_offsets(offsets, _random_frame(rng))], axial=False)


def normal_sets(sets: list[tuple], n_strays: int, seed: int) -> Survey:
    """Sets given as (rows, dip direction and dip, their standard deviations)."""
    rng = np.random.default_rng(seed)
    poles = [_poles(rng.normal(mean, spread, (size, 2))) for size, mean, spread in sets]
    return _survey(rng, poles, n_strays)


TWO_STEEP = [(480, (40, 80), (19, 9)), (190, (115, 85), (25, 10))]
FOUR_STEEP = [
    (size, mean, (15, 7))
    for size, mean in [
        (40, (40, 75)),
        (40, (335, 75)),
        (20, (285, 85)),
        (15, (225, 65)),
    ]
]
GENTLE_AND_SPIKE = [(240, (300, 15), (18, 3.5)), (13, (340, 22), (1, 0.4))]


class Kind(NamedTuple):
    """A kind of survey: how to draw one from a seed, and whether it holds axes."""

    draw: Callable[[int], Survey]
    axial: bool


KINDS = {
    "Conjugate sets": Kind(conjugate_sets, True),
    "Small joint sets": Kind(partial(joint_sets, 8, 30), True),
    "Larger joint sets": Kind(partial(joint_sets, 30, 150), True),
    "Long clusters": Kind(long_clusters, False),
    "Rock face, 2,000 rows": Kind(partial(rock_face, 2_000), True),
    "Rock face, 100,000 rows": Kind(partial(rock_face, 100_000), True),
    "Fold": Kind(fold, True),
    "The paper's cases": Kind(paper_case, False),
}
BACKGROUNDS = {
    "Field of view": Kind(partial(field_of_view, (0.3, 15), 250), False),
    "Half the sky": Kind(partial(field_of_view, (90, 90), 120), False),
    "Nearby places": Kind(nearby_places, False),
    "Oblong field": Kind(oblong_field, False),
    "Uneven sky": Kind(uneven_sky, False),
    "Tight on broad": Kind(tight_on_broad, False),
}
OVERLAPPING = {
    "Two large steep sets": Kind(partial(normal_sets, TWO_STEEP, 50), True),
    "Four small steep sets": Kind(partial(normal_sets, FOUR_STEEP, 0), True),
}


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def _places_apart(rng: np.random.Generator, count: int, gap: float) -> np.ndarray:
    """Random points of the unit disc, at least `gap` from each other."""
    while True:
        places = np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
        if (np.abs(places - places[:, None]) + gap * np.eye(count) >= gap).all():
            return np.column_stack([places.real, places.imag])


def _poles(angles: np.ndarray) -> np.ndarray:
    """The poles of planes, whose dip may pass 90 degrees."""
    direction, dip = np.radians(angles.T)
    across = -np.sin(dip) * [np.cos(direction), np.sin(direction)]
    return np.column_stack([*across, np.cos(dip)])


def _fisher(
    rng: np.random.Generator, size: int, kappa: float, mean: np.ndarray
) -> np.ndarray:
    return KentDistribution.from_parameters(kappa, 0, mean).sample(size, rng)


def _on_background(
    rng: np.random.Generator, sets: list[np.ndarray], background: np.ndarray
) -> Survey:
    X, labels = _survey(rng, [background, *sets], axial=False)
    return X, labels - 1


def _random_frame(rng: np.random.Generator) -> np.ndarray:
    return Rotation.from_quat(rng.normal(size=4)).as_matrix()


def _frames_apart(
    rng: np.random.Generator, count: int, degrees: float, axial: bool = True
) -> np.ndarray:
    """Random frames whose last columns are at least this far from each other."""
    while True:
        frames = Rotation.from_quat(rng.normal(size=(count, 4))).as_matrix()
        means = frames[:, :, 2]
        cosines = (means @ means.T)[np.triu_indices(count, 1)]
        if (np.abs(cosines) if axial else cosines).max() <= np.cos(np.radians(degrees)):
            return frames


def _kent(
    rng: np.random.Generator, size: int, kappa: float, beta: float, frame: np.ndarray
) -> np.ndarray:
    kent = KentDistribution.from_parameters(kappa, beta, frame[:, 2], frame[:, 0])
    return kent.sample(int(size), random_state=rng)


def _from_offsets(offsets: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """Walk from the last axis of `frame` by offsets, in radians, along the others."""
    angle = np.linalg.norm(offsets, axis=1, keepdims=True)
    return np.hstack([offsets * np.sinc(angle / np.pi), np.cos(angle)]) @ frame.T


def _survey(
    rng: np.random.Generator,
    sets: list[np.ndarray],
    n_strays: int = 0,
    *,
    axial: bool = True,
    step: float = 0,
) -> Survey:
    """Add uniform strays, round the angles to `step` degrees, and shuffle."""
    strays = rng.standard_normal((n_strays, 3))
    X = np.vstack([*sets, strays / np.linalg.norm(strays, axis=1, keepdims=True)])
    labels = np.repeat([*range(len(sets)), -1], [*map(len, sets), n_strays])
    if step:
        angles = PLANES if axial else AnglesToVectors("dec_inc")
        X = angles.transform((angles.inverse_transform(X) / step).round() * step)
    elif axial:
        X *= rng.choice([-1, 1], (len(X), 1))
    order = rng.permutation(len(X))
    return X[order], labels[order]
