"""Tests of whether two groups share a mean."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sklearn_kent._checks.compat import validate_params
from sklearn_kent._checks.data import as_generator
from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._checks.limits import RESAMPLES
from sklearn_kent._core import frames
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.moments import principal_axes
from sklearn_kent.inference._means import ROUNDING, Means
from sklearn_kent.inference._problems import mean_problems
from sklearn_kent.inference._resampling import RESAMPLING, monte_carlo_pvalue
from sklearn_kent.inference._sample import MIN_DISTINCT, Sample
from sklearn_kent.preprocessing._polarity import is_rarer_polarity

# Groups of these sizes are resampled by flipping the signs of their errors. The others
# are drawn from a normal distribution: a smaller group has too few patterns of signs,
# and the mean of a larger one is close to normal.
_SIGN_FLIPPED = range(10, 201)
_CRITICAL_LEVEL = 0.05  # of the critical angle, by palaeomagnetists' custom
# Half of uniform directions are this far from any axis, and 8% of a group with kappa 5.
_TRANSITIONAL_ANGLE, _MOST_TRANSITIONAL = 60, 1 / 3


@dataclass(frozen=True)
class CommonMeanResult:
    """The outcome of :func:`common_mean_test` or :func:`reversal_test`.

    Attributes
    ----------
    statistic : float
        The squared distance between the two means, in standard errors. In large
        groups with one mean it is near chi-squared with two degrees of freedom.
    pvalue : float
        The chance that groups with one mean would differ by at least this much.
    angle : float
        The angle between the two means, in degrees.
    critical_angle : float
        The angle, in that same direction, beyond which the test rejects at 5%. A
        large one says that the data could not have shown a difference.

    Examples
    --------
    >>> from sklearn_kent import KentDistribution
    >>> from sklearn_kent.inference import common_mean_test
    >>> kent = KentDistribution.from_parameters(kappa=50, beta=20, mean=[0, 0, 1])
    >>> X = kent.sample(60, random_state=0)
    >>> result = common_mean_test(X[:20], X[20:], random_state=0)
    >>> result.angle < result.critical_angle
    True
    """

    statistic: float
    pvalue: float
    angle: float
    critical_angle: float


@validate_params(
    {"axial": ["boolean"], **RESAMPLING}, prefer_skip_nested_validation=True
)
def common_mean_test(
    X: ArrayLike,
    Y: ArrayLike,
    *,
    axial: bool = False,
    n_resamples: int = 9999,
    random_state: Any = None,
) -> CommonMeanResult:
    """Test whether two groups have the same mean direction, or mean axis.

    The groups may differ in size, spread and shape, and need not follow a Kent
    distribution. The statistic is Hotelling's, with a covariance for each group. The
    p-value comes from a bootstrap that mirrors rows at random through the mean of
    their own group. A group of under 10 rows or over 200 is drawn from a normal
    distribution instead. With 5 rows or fewer, p-values are somewhat too small.

    Parameters
    ----------
    X : array-like of shape (n_samples_X, 3)
        The unit vectors of one group, at least three of them distinct.
    Y : array-like of shape (n_samples_Y, 3)
        Those of the other group.
    axial : bool, default=False
        Whether ``x`` and ``-x`` are the same observation.
    n_resamples : int, default=9999
        The size of the bootstrap. The least p-value is ``1 / (n_resamples + 1)``.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same p-value on every call.

    Returns
    -------
    result : CommonMeanResult
        A small ``pvalue`` says that the means differ.

    Warns
    -----
    DegenerateFitWarning
        If a group is heavily tied, lies on one circle, holds opposite groups or (as
        axes) is a girdle.

    See Also
    --------
    reversal_test : The same test between the two polarities of one sample.

    Examples
    --------
    >>> from sklearn_kent import KentDistribution
    >>> from sklearn_kent.inference import common_mean_test
    >>> X = KentDistribution.from_parameters(50, 20, [0, 0, 1]).sample(20, 0)
    >>> Y = KentDistribution.from_parameters(20, 0, [0, 0.6, 0.8]).sample(40, 1)
    >>> common_mean_test(X, Y, random_state=0).pvalue < 0.001
    True
    """
    groups = {
        name: Sample.of(rows, axial=axial, name=name)
        for name, rows in {"X": X, "Y": Y}.items()
    }
    return _compare(groups, n_resamples, random_state)


@validate_params(RESAMPLING, prefer_skip_nested_validation=True)
def reversal_test(
    X: ArrayLike, *, n_resamples: int = 9999, random_state: Any = None
) -> CommonMeanResult:
    """Test whether the two polarities of a sample are exactly opposite.

    Each row takes the polarity of the nearer end of the sample's principal axis.
    One polarity is then inverted, and :func:`common_mean_test` compares the two.
    Every row counts, so leave out transitional directions first.

    Parameters
    ----------
    X : array-like of shape (n_samples, 3)
        Unit vectors, at least three distinct ones of each polarity.
    n_resamples : int, default=9999
        The size of the bootstrap. The least p-value is ``1 / (n_resamples + 1)``.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same p-value on every call.

    Returns
    -------
    result : CommonMeanResult
        A small ``pvalue`` says that the sample fails the test, and ``angle`` is how
        far its polarities fall short of opposite.

    Warns
    -----
    DegenerateFitWarning
        If a polarity is heavily tied, lies on one circle, or is not well apart from the
        other.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_kent import KentDistribution
    >>> from sklearn_kent.inference import reversal_test
    >>> field = KentDistribution.from_parameters(kappa=40, beta=10, mean=[0.6, 0, 0.8])
    >>> X = np.vstack([field.sample(25, 0), -field.sample(15, 1)])
    >>> reversal_test(X, random_state=0).pvalue > 0.05
    True
    """
    sample = Sample.of(X, axial=False)
    heights = sample.X @ principal_axes(sample.scatter)[1][:, 0]
    minority = is_rarer_polarity(heights)
    if minority.sum() < MIN_DISTINCT:
        raise ValueError(
            f"X has {np.sum(~minority)} row(s) of one polarity and {minority.sum()} of "
            f"the other, but the test needs at least {MIN_DISTINCT} of each. Pass both "
            "polarities as they were measured, with neither inverted."
        )
    between = np.abs(heights) < np.cos(np.radians(_TRANSITIONAL_ANGLE))
    share = max(between[minority].mean(), between[~minority].mean())
    if share > _MOST_TRANSITIONAL:
        warn(
            f"X has no two clear polarities: {share:.0%} of one lies more than "
            f"{_TRANSITIONAL_ANGLE} degrees from their common axis, so the test means "
            "little. Leave out transitional directions and strays."
        )
    groups = {
        "the commoner polarity of X": sample[~minority],
        "the rarer polarity of X": replace(sample, X=-sample.X)[minority],
    }
    return _compare(groups, n_resamples, random_state)


def _compare(
    groups: dict[str, Sample], n_resamples: int, random_state: Any
) -> CommonMeanResult:
    """Hotelling's statistic with unpooled covariances, against its bootstrap."""
    n_resamples = RESAMPLES.check(n_resamples, "n_resamples")
    for name, sample in groups.items():
        sample.check_spread(name)
    means = [Means.of(sample, name) for name, sample in groups.items()]
    for name, mean in zip(groups, means, strict=True):
        if problems := mean_problems(mean):
            warn(" ".join([f"In {name}, taken alone:", *problems]))

    start, end = (mean.directions[0] for mean in means)
    pulls = [mean.errors.T @ mean.frames[0, :, :2].T for mean in means]
    if means[0].groups.axial and start @ end < 0:
        end, pulls[1] = -end, -pulls[1]
    angle, planes = _unroll(start, end)
    errors = [pull @ plane for pull, plane in zip(pulls, planes, strict=True)]
    # Bessel's correction, so that e.T @ e is the unbiased covariance of a mean.
    errors = [e * np.sqrt(len(e) / (len(e) - 1)) for e in errors]
    per_radian = _hotelling(np.array([1.0, 0.0]), sum(e.T @ e for e in errors))
    statistic = float(angle**2 * per_radian)

    rng = as_generator(random_state)
    shifts, covariances = zip(
        *(_resample(e, n_resamples, rng) for e in errors), strict=True
    )
    null = _hotelling(shifts[0] - shifts[1], covariances[0] + covariances[1])
    critical = np.sort(null)[-int(_CRITICAL_LEVEL * (n_resamples + 1))]
    return CommonMeanResult(
        statistic,
        monte_carlo_pvalue(statistic, null),
        float(np.degrees(angle)),
        float(np.degrees(min(np.sqrt(critical / per_radian), np.pi))),
    )


def _unroll(start: FloatArray, end: FloatArray) -> tuple[float, list[FloatArray]]:
    """The length of an arc, and axes along and across it at each end, (3, 2)."""
    normal = np.cross(start, end)
    sine = np.linalg.norm(normal)
    across = (
        normal / sine if sine > ROUNDING else frames.frames_about(start[None])[0, :, 0]
    )
    planes = [np.column_stack([np.cross(across, at), across]) for at in (start, end)]
    return float(np.arctan2(sine, start @ end)), planes


def _resample(
    errors: FloatArray, n_resamples: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Errors of a group's mean, (n_resamples, 2), and the covariance each estimates."""
    n_rows, covariance = len(errors), errors.T @ errors
    if n_rows in _SIGN_FLIPPED:
        signs = 2 * rng.integers(2, size=(n_resamples, n_rows), dtype=np.int8) - 1
        shifts = signs @ errors * np.sqrt(1 - 1 / n_rows)
        return shifts, covariance - shifts[:, :, None] * shifts[:, None] / (n_rows - 1)
    root = np.linalg.qr(errors, mode="r")
    # Bartlett's triangular root of a Wishart matrix
    triangle = np.zeros((n_resamples, 2, 2))
    squares = rng.chisquare([n_rows - 1, n_rows - 2], size=(n_resamples, 2))
    triangle[:, [0, 1], [0, 1]] = np.sqrt(squares)
    triangle[:, 0, 1] = rng.standard_normal(n_resamples)
    roots = triangle @ root / np.sqrt(n_rows - 1)
    return rng.standard_normal((n_resamples, 2)) @ root, roots.swapaxes(1, 2) @ roots


def _hotelling(shift: FloatArray, covariance: Any) -> FloatArray:
    """Squared Mahalanobis lengths in a plane. The floor is for rows on one arc."""
    a, b, c = covariance[..., 0, 0], covariance[..., 0, 1], covariance[..., 1, 1]
    floor = ROUNDING * (a + c) + ROUNDING**2
    a, c, x, y = a + floor, c + floor, shift[..., 0], shift[..., 1]
    return (c * x**2 - 2 * b * x * y + a * y**2) / (a * c - b**2)
