"""The estimator of a single Kent distribution."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from sklearn_kent._base.data import Data
from sklearn_kent._base.family_estimator import FamilyEstimator, parameters_of
from sklearn_kent._base.model import FittedModel
from sklearn_kent._checks.columns import Names, record_columns
from sklearn_kent._checks.data import check_directions
from sklearn_kent._checks.degenerate import warn_if_degenerate
from sklearn_kent._checks.parameters import check_kappa_beta, check_shape
from sklearn_kent._core import em, frames, mle
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._core.kernels.table import AXES
from sklearn_kent._core.moments import Moments
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._core.rows import Rows
from sklearn_kent._distribution import ellipses, labels
from sklearn_kent._distribution.batch import KentBatch
from sklearn_kent._distribution.group_warnings import warn_of_groups
from sklearn_kent._distribution.groups import GroupedRows, fit_each
from sklearn_kent._search.seeding import single_component
from sklearn_kent._search.settings import CHECK_ROWS, START_ROWS
from sklearn_kent._search.sketch import Sketch


class KentDistribution(FamilyEstimator):
    """The Kent distribution: the analogue of the bivariate normal on the sphere.

    With respect to surface area, its density is proportional to
    ``exp(kappa * (mean @ x) + beta * ((major @ x)**2 - (minor @ x)**2))``, where
    ``0 <= 2 * beta <= kappa``.

    Parameters
    ----------
    axial : bool, default=False
        Whether ``x`` and ``-x`` are the same observation, as for poles of
        fractures. The density is then ``(f(x) + f(-x)) / 2``.
    method : {"mle", "approximate"}, default="mle"
        Exact maximum likelihood, or the estimator of Kent (1982), which assumes a
        high concentration and is here for comparison with older work.
    isotropic : bool or "auto", default=False
        Whether to fix ``beta = 0``, which is the von Mises-Fisher distribution.
        ``"auto"`` does so unless BIC prefers an oval.
    max_kappa : float, default=1e6
        The largest concentration, at most 1e10. It keeps a fit to tied rows finite.
        A fit that reaches it gives a :class:`DegenerateFitWarning`.

    Attributes
    ----------
    kappa_ : float
        Concentration.
    beta_ : float
        Ovalness.
    axes_ : ndarray of shape (3, 3)
        The rotation matrix whose columns are the major axis, the minor axis and
        the mean direction.
    mean_direction_ : ndarray of shape (3,)
        The mode. An axial fit gives the end whose last coordinate is positive.
    angles_ : ndarray of shape (3,)
        The angles ``(phi, eta, omega)`` of `axes_` in radians: the longitude and
        colatitude of the mean, and the turn of the major axis about it.
    condition_number_ : float
        ``(kappa + 2 beta) / (kappa - 2 beta)``: 1 for round contours, and infinite
        on the boundary ``2 beta = kappa``.
    n_features_in_ : int
        Always 3.
    feature_names_in_ : ndarray of shape (3,)
        The names of the columns, if `X` had any.

    See Also
    --------
    KentBatch : Many separate distributions at once.
    KentMixture : A mixture of several Kent distributions.
    sklearn_kent.inference.component_table : The fitted parameters as a table.

    References
    ----------
    Kent, J. T. (1982). The Fisher-Bingham distribution on the sphere.
    *Journal of the Royal Statistical Society B* 44, 71-80.

    Examples
    --------
    >>> from sklearn_kent import KentDistribution
    >>> truth = KentDistribution.from_parameters(kappa=50, beta=20, mean=[0, 0, 1])
    >>> X = truth.sample(100_000, random_state=0)
    >>> kent = KentDistribution().fit(X)
    >>> round(kent.kappa_), round(kent.beta_)
    (50, 20)

    The short way to read a fit, with its mean as angles:

    >>> from sklearn_kent.inference import component_table
    >>> component_table(kent, "lat_lon")[["lat", "kappa", "beta"]].round()
                lat  kappa  beta
    component
    0          90.0   50.0  20.0
    """

    def __init__(
        self,
        *,
        axial: bool = False,
        method: str = "mle",
        isotropic: bool | str = False,
        max_kappa: float = 1e6,
    ):
        self.axial = axial
        self.method = method
        self.isotropic = isotropic
        self.max_kappa = max_kappa

    @classmethod
    def from_parameters(
        cls,
        kappa: float,
        beta: float,
        mean: ArrayLike,
        major_axis: ArrayLike | None = None,
        *,
        axial: bool = False,
    ) -> KentDistribution:
        """Make a distribution that is ready to use, with no fit.

        Parameters
        ----------
        kappa : float
            Concentration, from 0 to 1e10.
        beta : float
            Ovalness, from 0 to ``kappa / 2``.
        mean : array-like of shape (3,)
            The mean direction, a unit vector.
        major_axis : array-like of shape (3,), default=None
            The unit vector, perpendicular to `mean`, along which the contours are
            longest. By default one is chosen.
        axial : bool, default=False
            Whether ``x`` and ``-x`` are the same observation.

        Returns
        -------
        distribution : KentDistribution
            A fitted estimator.
        """
        kappas, betas = check_kappa_beta(
            check_shape(kappa, (), "kappa"), check_shape(beta, (), "beta")
        )
        means = check_directions(check_shape(mean, (3,), "mean")[None], "mean")
        if major_axis is None:
            axes = frames.frames_about(means)
        else:
            major = check_shape(major_axis, (3,), "major_axis")[None]
            axes = ellipses.frames_along(means, major, "major_axis")
        distribution = cls(axial=axial)
        distribution.max_kappa = max(distribution.max_kappa, float(kappas))
        family = distribution._family_for(n_samples=0)
        distribution._store(float(kappas), float(betas), axes[0], family)
        record_columns(distribution, None)
        return distribution

    @classmethod
    def from_ellipse(
        cls,
        mean: ArrayLike,
        major_axis: ArrayLike,
        semi_major: float,
        semi_minor: float,
        *,
        level: float = 0.95,
    ) -> KentDistribution:
        """Make the distribution that an error ellipse describes.

        The ellipse holds exactly `level` of the probability, and the density is the
        same at the ends of both its axes. No normal approximation is made, so the
        ellipse may be large.

        Parameters
        ----------
        mean : array-like of shape (3,)
            The centre, a unit vector.
        major_axis : array-like of shape (3,)
            The unit vector along the major axis, perpendicular to `mean`.
        semi_major : float
            Half the length, in degrees, at most 90.
        semi_minor : float
            Half the width, in degrees. A Kent distribution cannot be thinner than
            about ``semi_major**2 / 162``. A thinner ellipse is refused, and the
            error gives the least width.
        level : float, default=0.95
            The probability that the ellipse holds. A "one sigma" ellipse holds
            0.393 if its semi-axes are standard deviations.

        Returns
        -------
        distribution : KentDistribution
            A fitted estimator.

        See Also
        --------
        KentBatch.from_ellipses : The same for a whole catalogue.

        Notes
        -----
        The ellipse is ``(major @ x / sin(semi_major))**2 + (minor @ x /
        sin(semi_minor))**2 <= 1``. The contours of a long, thin Kent distribution
        are a little squarer than ellipses. So the contour through the ends of the
        axes may hold a little more than `level`.

        Examples
        --------
        >>> from sklearn_kent import KentDistribution
        >>> kent = KentDistribution.from_ellipse([0, 0, 1], [1, 0, 0], 10, 5, level=0.9)
        >>> round(kent.kappa_), round(kent.beta_)
        (377, 114)
        """
        major = check_shape(semi_major, (), "semi_major")
        minor = check_shape(semi_minor, (), "semi_minor")
        check_shape(major_axis, (3,), "major_axis")
        (kappa,), (beta,) = ellipses.shapes_of_ellipses(major, minor, level, 1)
        return cls.from_parameters(kappa, beta, mean, major_axis)

    def fit_groups(
        self, X: ArrayLike, groups: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> KentBatch:
        """Fit one distribution to each group of rows, all at once.

        The result is that of calling :meth:`fit` on each group, but takes far less
        time. This estimator supplies the settings, and is left unchanged.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        groups : array-like of shape (n_samples,)
            The label of each row's group: numbers, text, dates or tuples, in any
            order. None may be missing, and -1 is a label like any other.
        sample_weight : array-like of shape (n_samples,), default=None
            How many times each row counts.

        Returns
        -------
        batch : KentBatch
            The fits, in the order of their sorted labels, ``batch.groups``.

        Warns
        -----
        DegenerateFitWarning
            Once, naming the groups that are too small or too tight to fit, or that
            point two opposite ways. They stay in the batch, with finite parameters.

        Notes
        -----
        Ties are looked for less closely than by :meth:`fit`: a group is named only if
        they leave it too few distinct directions, or make it too tight.

        An axial group that is spread widely needs a search for its mean. Such
        groups are fitted one by one, at the speed of :meth:`fit`.

        Examples
        --------
        >>> from sklearn_kent import KentDistribution
        >>> X = KentDistribution.from_parameters(50, 0, [0, 0, 1]).sample(4000, 0)
        >>> batch = KentDistribution().fit_groups(X, ["west", "east"] * 2000)
        >>> batch.groups.tolist(), batch.kappas.round(-1).tolist()
        (['east', 'west'], [50.0, 50.0])
        """
        self._validate_params()
        estimator = clone(self)
        data = estimator._check_data(X, sample_weight)
        names, codes = labels.encode(groups, len(data))
        estimator._warn_of_shares(data)
        grouped = GroupedRows(data.rows, codes, len(names))
        fits = fit_each(estimator, grouped)
        warn_of_groups(grouped, names, fits, self._family_for(data.total_weight))
        axes = frames.with_standard_signs(fits.axes, axial=self.axial)
        fits.table[:, AXES] = axes.reshape(-1, 9)
        return KentBatch._of_fits(estimator, fits, names, grouped.sizes)

    def entropy(self) -> float:
        """Compute the entropy, which is minus the mean of the log density.

        It has a closed form in the moments of the distribution. If the two ends of
        an axial distribution overlap, that part is found by quadrature.

        Returns
        -------
        entropy : float
            In nats. The uniform distribution has the largest, ``log(4 pi)``.

        Examples
        --------
        >>> from sklearn_kent import KentDistribution
        >>> round(KentDistribution.from_parameters(0, 0, [0, 0, 1]).entropy(), 3)
        2.531
        """
        return float(self._as_batch().entropy()[0])

    def kl_divergence(self, other: KentDistribution | KentBatch) -> Any:
        """Compute the Kullback-Leibler divergence, ``KL(self || other)``.

        This is the mean of ``log self(x) - log other(x)`` when ``x`` is drawn from
        `self`. It is 0 for equal distributions, and is not symmetric.

        It has a closed form if `other` is directed. If `other` is axial, the overlap
        of its two ends is found by quadrature, with a relative error under 0.001.

        Parameters
        ----------
        other : KentDistribution or KentBatch
            A fitted distribution, or several.

        Returns
        -------
        divergence : float or ndarray of shape (len(other),)
            In nats.

        Examples
        --------
        >>> from sklearn_kent import KentDistribution
        >>> tight = KentDistribution.from_parameters(100, 0, [0, 0, 1])
        >>> wide = KentDistribution.from_parameters(10, 0, [0, 0, 1])
        >>> round(tight.kl_divergence(wide), 2), round(wide.kl_divergence(tight), 2)
        (1.4, 6.7)
        """
        divergence = self._as_batch().kl_divergence(other)
        return divergence if isinstance(other, KentBatch) else float(divergence[0])

    def sample(self, n_samples: int = 1, random_state: Any = None) -> FloatArray:
        """Draw exact random samples.

        Parameters
        ----------
        n_samples : int, default=1
            How many to draw.
        random_state : int, RandomState, Generator or None, default=None
            Pass an int for the same samples on every call.

        Returns
        -------
        X : ndarray of shape (n_samples, 3)
            Unit vectors.
        """
        check_is_fitted(self)
        return self.__kent_model__().sample(n_samples, random_state)[0]

    def __kent_fit__(self, data: Data) -> None:
        """Fit valid data in memory, and warn if the result is degenerate."""
        self._warn_of_shares(data)
        rows, family = data.rows, self._family_for(data.total_weight)
        if self.axial:
            fit, sketch = self._fit_axes(rows, data.total_weight)
        else:
            sketch = Sketch.quick(rows, CHECK_ROWS)
            fit = self._fit_moments(rows.moments(), data.total_weight)
        axes = frames.with_standard_signs(fit.axes, axial=self.axial)
        self._store(float(fit.kappa[0]), float(fit.beta[0]), axes[0], family)
        mixture = Mixture(np.ones(1), fit, self.axial)
        warn_if_degenerate(sketch, len(rows), mixture, family)

    def _fit_moments(
        self,
        moments: Moments,
        n_samples: float,
        start: Components | None = None,
        total_weight: float | None = None,
    ) -> Components:
        """Fit a distribution to each set of weighted moments, in one call.

        This is the M-step of `KentMixture`. The sets are parts of one sample, by whose
        `n_samples` ``isotropic="auto"`` prices an oval. The estimator is unchanged.
        """
        family = self._family_for(n_samples)
        return mle.estimate(moments, family, start, total_weight=total_weight)

    def _fit_axes(self, rows: Rows, n_samples: float) -> tuple[Components, Sketch]:
        """Fit axes by EM, which works out which end of each faces the mean."""
        exact = replace(self._family_for(n_samples), approximate=False)
        sketch = Sketch.of(rows, START_ROWS, axial=True)
        start = single_component(sketch, exact)
        mixture = em.converge(rows, start, exact, tol=1e-14, max_cycles=500).mixture
        moments = rows.expect(mixture).moments
        return self._fit_moments(moments, n_samples, mixture.components), sketch

    def _as_batch(self) -> KentBatch:
        check_is_fitted(self)
        axial = self._family.axial
        return KentBatch([self.kappa_], [self.beta_], [self.axes_], axial=axial)

    def _store(
        self, kappa: float, beta: float, axes: FloatArray, family: Family
    ) -> None:
        self._family = family
        self.kappa_, self.beta_, self.axes_ = kappa, beta, axes.copy()
        self.mean_direction_ = axes[:, 2].copy()
        self.angles_ = frames.euler_angles(axes)
        if 2 * beta < kappa:
            self.condition_number_ = (kappa + 2 * beta) / (kappa - 2 * beta)
        else:
            self.condition_number_ = np.inf if beta else 1.0

    def __kent_model__(self) -> FittedModel:
        kappa, beta = np.array([self.kappa_]), np.array([self.beta_])
        component = Components.create(kappa, beta, self.axes_[None])
        mixture = Mixture(np.ones(1), component, self._family.axial)
        return FittedModel(mixture, self._family, estimator=self)


def distributions_of(
    fits: Components, family: Family, names: Names | None
) -> list[KentDistribution]:
    """Each component as a fitted estimator, whose parameters describe it."""
    distributions = []
    for kappa, beta, axes in zip(fits.kappa, fits.beta, fits.axes, strict=True):
        distribution = KentDistribution(**parameters_of(family))
        distribution._store(float(kappa), float(beta), axes, family)
        record_columns(distribution, names)
        distributions.append(distribution)
    return distributions
