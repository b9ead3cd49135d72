"""Many Kent distributions as one object, whose methods work on all at once."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sklearn_kent._base.estimator import with_format, without_format
from sklearn_kent._checks.columns import Names, check_names, record_columns
from sklearn_kent._checks.data import as_generator, check_directions
from sklearn_kent._checks.limits import SAMPLES, Limit, check_n_samples
from sklearn_kent._checks.parameters import check_components
from sklearn_kent._core import pairs
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.parameters import Components
from sklearn_kent._core.sampling import sample_each
from sklearn_kent._distribution import ellipses, labels

if TYPE_CHECKING:
    from sklearn_kent._distribution.estimator import KentDistribution

_BLOCK = 2**13  # rows or pairs at a time, which bounds the memory
_PAIRS = Limit(10**9, "Compare slices of the batches.")  # 8 GB


class KentBatch:
    """Many Kent distributions, one for each event, site or object.

    A batch comes from :meth:`KentDistribution.fit_groups`, from
    :meth:`from_ellipses`, or from parameters. It is not a mixture: its distributions
    have no weights, and each is used by itself.

    ``len(batch)`` is their number. ``batch[i]`` is the one at position ``i``, as a
    :class:`KentDistribution`. A slice, a mask or a list of positions gives a smaller
    batch. The arrays of a batch are read-only.

    Parameters
    ----------
    kappas : array-like of shape (n_distributions,)
        Concentrations, from 0 to 1e10.
    betas : array-like of shape (n_distributions,)
        Ovalness, from 0 to ``kappas / 2``.
    axes : array-like of shape (n_distributions, 3, 3)
        Rotation matrices, whose columns are the major axis, the minor axis and the
        mean direction.
    axial : bool, default=False
        Whether ``x`` and ``-x`` are the same observation.
    groups : array-like of shape (n_distributions,), default=None
        A different label for each distribution. By default they are 0, 1, 2, ...

    See Also
    --------
    sklearn_kent.inference.credible_level : How far out a direction lies in each.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_kent import KentBatch
    >>> batch = KentBatch([10, 200], [0, 50], [np.eye(3)] * 2, groups=["wide", "tight"])
    >>> batch.score_samples([[0, 0, 1]]).round(2)
    array([0.46, 3.32])
    >>> batch[1].kappa_
    200.0
    """

    def __init__(
        self,
        kappas: ArrayLike,
        betas: ArrayLike,
        axes: ArrayLike,
        *,
        axial: bool = False,
        groups: ArrayLike | None = None,
    ):
        self._components = check_components(kappas, betas, axes)
        count = len(self._components)
        if not isinstance(axial, bool | np.bool_):
            raise TypeError(f"axial is {axial!r}, but must be True or False.")
        self._groups = np.arange(count)
        if groups is not None and count:
            self._groups = labels.check_distinct(groups, count)
        # What `batch[i]` needs: the parameters of its estimator, the number of samples
        # that it was fitted to, and the names of their columns.
        largest = float(self.kappas.max(initial=1e6))
        self._parameters: dict[str, Any] = {"axial": bool(axial), "max_kappa": largest}
        self._sizes: FloatArray = np.zeros(count)
        self._feature_names: Names | None = None

    @classmethod
    def from_ellipses(
        cls,
        means: ArrayLike,
        major_axes: ArrayLike | None,
        semi_major: ArrayLike,
        semi_minor: ArrayLike,
        *,
        level: float = 0.95,
        position_angles: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> KentBatch:
        """Make a distribution for each error ellipse of a catalogue.

        Each is the one that :meth:`KentDistribution.from_ellipse` gives.

        Parameters
        ----------
        means : array-like of shape (n_ellipses, 3)
            The centres, as unit vectors.
        major_axes : array-like of shape (n_ellipses, 3) or None
            Unit vectors along the major axes, perpendicular to `means`. Pass None
            if you give `position_angles`.
        semi_major : float or array-like of shape (n_ellipses,)
            Half the length, in degrees.
        semi_minor : float or array-like of shape (n_ellipses,)
            Half the width, in degrees.
        level : float, default=0.95
            The probability that each ellipse holds.
        position_angles : float or array-like of shape (n_ellipses,), default=None
            The bearing of each major axis, in degrees from north through east. The
            north pole is ``[0, 0, 1]``, as for the conventions ``"lon_lat"`` and
            ``"lat_lon"``.
        groups : array-like of shape (n_ellipses,), default=None
            A different label for each ellipse.

        Returns
        -------
        batch : KentBatch
            One distribution for each ellipse.
        """
        centres = check_directions(means, "means")
        if major_axes is not None and position_angles is None:
            axes = ellipses.frames_along(centres, major_axes, "major_axes")
        elif position_angles is not None and major_axes is None:
            axes = ellipses.frames_at_angles(centres, position_angles)
        else:
            raise ValueError(
                "Give either major_axes or position_angles, and pass None for the "
                "other. For circles, position_angles=0 will do."
            )
        shapes = ellipses.shapes_of_ellipses(semi_major, semi_minor, level, len(axes))
        return cls(*shapes, axes, groups=groups)

    @property
    def groups(self) -> labels.Labels:
        """The label of each distribution, of shape (n_distributions,)."""
        return _read_only(self._groups)

    @property
    def kappas(self) -> FloatArray:
        """The concentrations, of shape (n_distributions,)."""
        return _read_only(self._components.kappa)

    @property
    def betas(self) -> FloatArray:
        """The ovalness of each, of shape (n_distributions,)."""
        return _read_only(self._components.beta)

    @property
    def axes(self) -> FloatArray:
        """Major axis, minor axis and mean as columns, (n_distributions, 3, 3)."""
        return _read_only(self._components.axes)

    @property
    def means(self) -> FloatArray:
        """The mean directions, of shape (n_distributions, 3)."""
        return _read_only(self._components.means)

    @property
    def axial(self) -> bool:
        """Whether ``x`` and ``-x`` are the same observation."""
        return bool(self._parameters["axial"])

    def score_samples(
        self, X: ArrayLike, groups: ArrayLike | None = None
    ) -> FloatArray:
        """Compute the log density of each row under its own distribution.

        Parameters
        ----------
        X : array-like of shape (n_samples, 3)
            Unit vectors.
        groups : array-like of shape (n_samples,), default=None
            The label of the distribution to use for each row. With None, row ``i``
            goes with distribution ``i``, and a single row goes with them all. A batch
            of one distribution takes any number of rows.

        Returns
        -------
        log_density : ndarray of shape (n_samples,) or (n_distributions,)
            With respect to surface area.
        """
        parts = [
            pairs.log_density(self._components[index], rows, self.axial)
            for index, rows in self._pair_with_rows(X, groups)
        ]
        return np.concatenate([np.empty(0), *parts])

    def sample(self, n_samples: int = 1, random_state: Any = None) -> FloatArray:
        """Draw exact random samples from every distribution.

        Parameters
        ----------
        n_samples : int, default=1
            How many to draw from each.
        random_state : int, RandomState, Generator or None, default=None
            Pass an int for the same samples on every call.

        Returns
        -------
        X : ndarray of shape (n_distributions, n_samples, 3)
            Unit vectors. ``X[i]`` comes from distribution ``i``.
        """
        n_samples = check_n_samples(n_samples)
        SAMPLES.check(n_samples * len(self), "n_samples times len(batch)")
        rng = as_generator(random_state)
        return sample_each(self._components, self.axial, n_samples, rng)

    def entropy(self) -> FloatArray:
        """Compute the entropy of each distribution.

        See :meth:`KentDistribution.entropy`.

        Returns
        -------
        entropy : ndarray of shape (n_distributions,)
            In nats.
        """
        kent = self._components
        return pairs.cross_entropy(kent, self.axial, kent, self.axial)

    def kl_divergence(
        self, other: KentBatch | KentDistribution, *, pairwise: bool = False
    ) -> FloatArray:
        """Compute the Kullback-Leibler divergence of each distribution from another.

        See :meth:`KentDistribution.kl_divergence`.

        Parameters
        ----------
        other : KentBatch or KentDistribution
            Two batches are matched by position, whatever their labels. A single
            distribution is compared with all.
        pairwise : bool, default=False
            Whether to compare every distribution with every one of `other`.

        Returns
        -------
        divergence : ndarray of shape (len(self),) or (len(self), len(other))
            ``KL(self || other)``, in nats.
        """
        second = other._as_batch() if hasattr(other, "_as_batch") else other
        if not isinstance(second, KentBatch):
            raise TypeError(
                f"other is a {type(other).__name__}, but must be a KentDistribution or "
                "a KentBatch. For a mixture, average the difference of score_samples "
                "over a large sample."
            )
        first_index, second_index = np.arange(len(self)), np.arange(len(second))
        if pairwise:
            _PAIRS.check(len(self) * len(second), "The number of pairs")
            first_index = first_index[:, None]
        elif len(self) != len(second) and 1 not in (len(self), len(second)):
            raise ValueError(
                f"The batches have {len(self)} and {len(second)} distributions, so "
                "they cannot be matched by position. To compare each with each, pass "
                "pairwise=True."
            )
        first_index, second_index = np.broadcast_arrays(first_index, second_index)
        entropy, result = self.entropy(), np.empty(first_index.size)
        for start in range(0, len(result), _BLOCK):
            span = slice(start, start + _BLOCK)
            i, j = first_index.flat[span], second_index.flat[span]
            p, q = self._components[i], second._components[j]
            cross_entropy = pairs.cross_entropy(p, self.axial, q, second.axial)
            result[span] = np.maximum(cross_entropy - entropy[i], 0)
        return result.reshape(first_index.shape)

    def __len__(self) -> int:
        return len(self._components)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int | np.integer) and not isinstance(index, bool):
            return self._distribution(int(index))
        if not isinstance(index, slice):
            index = np.asarray(index, dtype=None if np.size(index) else np.intp)
            if index.ndim != 1 or index.dtype.kind not in "biu":
                raise TypeError(
                    "A KentBatch is indexed by a position, a slice, a mask or a list "
                    "of positions. To choose by label, use the mask "
                    "batch.groups == label."
                )
        part = object.__new__(type(self))
        vars(part).update(vars(self))
        part._components = self._components[index]
        part._groups, part._sizes = self._groups[index], self._sizes[index]
        return part

    def __iter__(self) -> Iterator[KentDistribution]:
        return map(self._distribution, range(len(self)))

    def __repr__(self) -> str:
        noun = "distribution" if len(self) == 1 else "distributions"
        text = f"{len(self):,} axial {noun}" if self.axial else f"{len(self):,} {noun}"
        if len(self):
            text += f", kappa {self.kappas.min():.4g} to {self.kappas.max():.4g}"
        return f"<{type(self).__name__} of {text}>"

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        kent = state.pop("_components")
        plain = {"kappas": kent.kappa, "betas": kent.beta, "axes": kent.axes}
        return with_format({**state, **plain})

    def __setstate__(self, state: dict[str, Any]) -> None:
        state, _ = without_format(state, type(self).__name__)
        kent = Components.create(*map(state.pop, ("kappas", "betas", "axes")))
        vars(self).update(state, _components=kent)

    @classmethod
    def _of_fits(
        cls,
        estimator: KentDistribution,
        fits: Components,
        groups: labels.Labels,
        sizes: FloatArray,
    ) -> KentBatch:
        """The batch of an estimator's fits, which need no checks."""
        batch = object.__new__(cls)
        batch._components, batch._groups, batch._sizes = fits, groups, sizes
        batch._parameters = {
            name: getattr(estimator, name)
            for name in ("axial", "method", "isotropic", "max_kappa")
        }
        batch._feature_names = getattr(estimator, "feature_names_in_", None)
        return batch

    def _distribution(self, position: int) -> KentDistribution:
        # Imported here, because that module imports this one.
        from sklearn_kent._distribution.estimator import KentDistribution

        if not -len(self) <= position < len(self):
            raise IndexError(
                f"Position {position} is outside a batch of {len(self)} distributions. "
                "To choose by label, use batch[batch.groups == label]."
            )
        kent = KentDistribution(**self._parameters)
        family = kent._family_for(self._sizes[position])
        kappa, beta = float(self.kappas[position]), float(self.betas[position])
        kent._store(kappa, beta, self.axes[position], family)
        record_columns(kent, self._feature_names)
        return kent

    def _pair_with_rows(
        self, X: ArrayLike, groups: ArrayLike | None
    ) -> Iterator[tuple[IntArray, FloatArray]]:
        """Blocks of checked rows, with the position of each row's distribution."""
        if self._feature_names is not None:
            check_names(X, self._feature_names, type(self).__name__)
        rows = check_directions(X)
        if groups is not None:
            index = labels.positions(self._groups, groups, len(rows))
        elif len(rows) in (1, len(self)):
            index, rows = np.arange(len(self)), np.broadcast_to(rows, (len(self), 3))
        elif len(self) == 1:
            index = np.zeros(len(rows), np.intp)
        else:
            raise ValueError(
                f"X has {len(rows)} rows, but the batch has {len(self)} distributions. "
                "Pass one row for each, or one row for all, or say with `groups` which "
                "distribution each row belongs to."
            )
        for start in range(0, len(index), _BLOCK):
            yield index[start : start + _BLOCK], rows[start : start + _BLOCK]


def _read_only(array: Any) -> Any:
    view = array.view()
    view.flags.writeable = False
    return view
