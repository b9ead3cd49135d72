"""The estimator that judges hydrogen bonds by their length and direction."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.base import DensityMixin, clone
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from sklearn_kent._base.estimator import DefaultEstimatorMixin, StableEstimator
from sklearn_kent._checks.compat import Interval, fit_context, validate_params
from sklearn_kent._checks.data import as_generator
from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._checks.extras import import_extra
from sklearn_kent._checks.limits import SAMPLES, SHELLS
from sklearn_kent._core.arrays import BoolArray, FloatArray
from sklearn_kent._mixture.estimator import KentMixture
from sklearn_kent._selection.estimator import StepwiseAICSelector
from sklearn_kent.datasets._bond_table import SECONDARY_STRUCTURES
from sklearn_kent.protein._scoring import percentiles, simulation
from sklearn_kent.protein._scoring.chance import evidence
from sklearn_kent.protein._scoring.density import BondDensity
from sklearn_kent.protein._scoring.lengths import fit_lengths
from sklearn_kent.protein._scoring.linearity import UNIFORM_COSINE, fit_linearity
from sklearn_kent.protein._scoring.observations import (
    Observations,
    Pair,
    check_bonds,
    has_column,
    numbers,
)
from sklearn_kent.protein._scoring.summaries import bond_report, structure_scores
from sklearn_kent.protein._scoring.verdicts import verdicts

if TYPE_CHECKING:
    import pandas as pd

_POOLED = "pooled"

_WITHOUT_THETA = (
    "This HydrogenBondModel was fitted without the angle theta, to a table that lacked "
    "it or by sklearn-kent 1.0"
)
_REFIT = "Fit it again to bonds with that column, such as those of load_hydrogen_bonds."

_Group = Pair | str  # a pair with a model of its own, or _POOLED


class HydrogenBondModel(DefaultEstimatorMixin, DensityMixin, StableEstimator):
    """A density for the length and direction of backbone hydrogen bonds.

    Fitted to good structures, it gives a verdict on another (:meth:`assess`), finds its
    least plausible bonds (:meth:`report`), ranks models of one protein
    (:meth:`score_structures`), and simulates bonds (:meth:`sample`). It checks local
    geometry, not the fold: see the :ref:`user guide <proteins>`.

    For each pair of secondary structures, the density of length δ and direction x is
    p(δ) p(x | δ), per Å and unit of area on the sphere:

    - p(δ) is a mixture of normal densities.
    - The bonds are sorted by length into shells of equal size, and each shell gets
      a Kent mixture. p(x | δ) moves linearly from one shell's mixture to the next
      between their median lengths, and is constant beyond the first and the last.

    A model of n bonds also gives a weight of 1 / (n + 1) to outliers of any length
    and direction, so that every score is finite and no one bond outweighs the rest.

    A bond's odds also take in the angle θ, by a kernel estimate of p(cos θ | δ). They
    are the ratio of the whole density to that of a contact that arises by chance, with
    O anywhere in the volume V within 3.5 Å of N, and C=O pointing anywhere. That
    density is 2πδ² / (4πV).

    The model also keeps the length and angles of each fitted bond, for :meth:`sample`.

    Parameters
    ----------
    estimator : KentMixture or StepwiseAICSelector, default=None
        What to fit to the directions of each shell. By default,
        ``StepwiseAICSelector(patience=1)``.

    n_shells : int, default=6
        The most shells for one pair. With 1, direction is independent of length.

    min_bonds : int, default=100
        The fewest bonds for one shell. A pair with fewer, or with none, is scored by
        the pooled model, which is fitted to all bonds whatever their pair.

    random_state : int, RandomState instance or None, default=None
        Seeds the fit of each shell, in place of the seed of `estimator`. Pass an int
        for the same result on every call.

    Attributes
    ----------
    mixtures_ : dict of list of estimators
        The fitted estimator of each shell, from short bonds to long. The keys are
        "pooled" and each ``(ss_acceptor, ss_donor)`` that has a model of its own.

    shell_lengths_ : dict of ndarray
        The median length of each shell, under the same keys.

    n_bonds_ : dict of int
        The number of bonds fitted, under the same keys.

    See Also
    --------
    hydrogen_bonds : Make a table of bonds from structure files.

    Examples
    --------
    >>> from sklearn_kent.datasets import load_hydrogen_bonds
    >>> from sklearn_kent.protein import HydrogenBondModel
    >>> bonds = load_hydrogen_bonds(as_frame=True).bonds
    >>> model = HydrogenBondModel(n_shells=2, random_state=0).fit(bonds[:1000])
    >>> crambin = bonds[bonds.entry == "1cnrH"]
    >>> model.score_structures(crambin).n_bonds.to_dict()
    {'1cnrH': 28}
    >>> spoilt = crambin.copy()
    >>> spoilt.loc[spoilt.acceptor_resnum == 10, "delta"] = 1.2
    >>> model.report(spoilt)[["acceptor_resnum", "donor_resnum"]].iloc[0].tolist()
    [10, 14]
    >>> model.assess(bonds[bonds.entry == "7rsaH"]).verdict.tolist()
    ['typical']
    >>> model.sample(5, ss_acceptor="helix", ss_donor="helix").shape
    (5, 6)
    """

    _parameter_constraints: dict[str, Any] = {
        "estimator": [KentMixture, StepwiseAICSelector, None],
        "n_shells": [Interval(Integral, 1, None, closed="left")],
        "min_bonds": [Interval(Integral, 2, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        estimator: KentMixture | StepwiseAICSelector | None = None,
        *,
        n_shells: int = 6,
        min_bonds: int = 100,
        random_state: Any = None,
    ):
        self.estimator = estimator
        self.n_shells = n_shells
        self.min_bonds = min_bonds
        self.random_state = random_state

    @fit_context(prefer_skip_nested_validation=False)
    def fit(self, X: Any, y: None = None) -> HydrogenBondModel:
        """Fit the pooled model, and one for each pair that has enough bonds.

        Parameters
        ----------
        X : DataFrame or mapping of columns
            Bonds, with the columns ``delta``, ``psi``, ``chi``, ``ss_acceptor`` and
            ``ss_donor`` of :func:`hydrogen_bonds`. For :meth:`report` and
            :meth:`assess` it needs ``theta``, and should have ``separation``.

        y : None
            Ignored.

        Returns
        -------
        self : HydrogenBondModel
            The fitted estimator.
        """
        bonds = check_bonds(X, with_theta=has_column(X, "theta"))
        if len(bonds) < self.min_bonds:
            raise ValueError(
                f"X has {len(bonds)} bonds, but min_bonds={self.min_bonds} are needed. "
                "Fit to more structures, such as those of load_hydrogen_bonds, or "
                "lower min_bonds."
            )
        # Sorted in full, so that the shells do not depend on the order of the rows.
        bonds = bonds[np.lexsort([*bonds.directions.T, bonds.lengths])]
        groups: dict[_Group, Observations] = {_POOLED: bonds}
        for pair, rows in bonds.by_pair():
            if rows.sum() >= self.min_bonds:
                groups[pair] = bonds[rows]

        with self._all_or_nothing():
            rng = check_random_state(self.random_state)
            self.mixtures_: dict[_Group, list[Any]] = {}
            self.shell_lengths_: dict[_Group, FloatArray] = {}
            self.n_bonds_: dict[_Group, int] = {}
            self._normals: dict[_Group, FloatArray] = {}
            self._mean_scores: dict[_Group, float] = {}
            self._measurements = {
                pair: simulation.measurements(bonds[rows])
                for pair, rows in bonds.by_pair()
            }
            # These three stay empty if there is no theta.
            self._linearities: dict[_Group, FloatArray] = {}
            self._odds_percentiles: dict[_Group, FloatArray] = {}
            self._kind_percentiles: dict[Hashable, FloatArray] = {}
            for group, members in groups.items():
                self._fit_group(group, members, rng)
            if bonds.thetas is not None and bonds.is_contact is not None:
                *_, log_odds = self._score_bonds(bonds)
                self._kind_percentiles = percentiles.tabulate_kinds(
                    log_odds, bonds.is_contact, self._groups(bonds), self.min_bonds
                )
        return self

    def score_samples(self, X: Any) -> FloatArray:
        """Compute the log density of each bond, given its secondary structures.

        Parameters
        ----------
        X : DataFrame or mapping of columns
            Bonds, as for :meth:`fit`.

        Returns
        -------
        log_density : ndarray of shape (n_bonds,)
            Of length and direction together.
        """
        check_is_fitted(self)
        scores, _, _ = self._score_bonds(check_bonds(X, with_theta=False))
        return scores

    def score(self, X: Any, y: None = None) -> float:
        """Compute the mean log density of some bonds.

        Parameters
        ----------
        X : DataFrame or mapping of columns
            Bonds, as for :meth:`fit`.

        y : None
            Ignored.

        Returns
        -------
        score : float
            Higher is more plausible.
        """
        scores = self.score_samples(X)
        if not len(scores):
            raise ValueError(
                "X has no bonds, so they have no mean score. Check that the structure "
                "has a protein's N, CA, C and O atoms."
            )
        return float(scores.mean())

    def assess(self, X: Any, *, entries: Any = None) -> pd.DataFrame:
        """Say of each structure whether its bonds are like those of good ones.

        The good ones are the Top100H structures, each scored by a default model that
        was fitted to the others, whatever this model was fitted to. Needs pandas.

        .. versionadded:: 1.2

        Parameters
        ----------
        X : DataFrame or mapping of columns
            Bonds, as for :meth:`report`, with ``entry`` too.

        entries : list, default=None
            As for :meth:`score_structures`.

        Returns
        -------
        assessment : pandas.DataFrame
            One row per entry, or per entry and model. The highest ``relative_score``
            comes first, and structures with too few bonds come last.

            verdict
                "poor" if ``relative_score`` is below -1, "doubtful" if it is below
                -0.7, and otherwise "typical", which does not mean correct. With fewer
                than 50 bonds it is "too few bonds".
            relative_score
                ``score - expected_score`` of :meth:`score_structures`. It is near 0
                for a good structure of any size and fold, and -inf with no bonds.
            percentile
                The percentage of good structures with a lower ``relative_score``.
            n_bonds, n_outliers
                The numbers of bonds, and of those that :meth:`report` calls outliers.
            expected_outliers
                The mean number of outliers in good structures with as many bonds.

        Warns
        -----
        UserWarning
            If a structure fits far better as its mirror image, or if the model was
            fitted to under 1,000 bonds.
        """
        bonds = self._check_with_theta(X, "verdict")
        scores, expected, log_odds = self._score_bonds(bonds)
        ranks, _ = self._percentiles(bonds, log_odds)
        table = structure_scores(
            X,
            scores,
            expected,
            entries,
            self._mean_scores[_POOLED],
            n_outliers=ranks < percentiles.OUTLIER_PERCENTILE,
            mirror_gain=self._score_bonds(bonds.mirrored())[0] - scores,
        )
        return verdicts(table, self.n_bonds_[_POOLED])

    def report(self, X: Any) -> pd.DataFrame:
        """List the bonds of a structure, the least plausible first. Needs pandas.

        Parameters
        ----------
        X : DataFrame or mapping of columns
            Bonds, as for :meth:`fit`, with ``theta``.

        Returns
        -------
        report : pandas.DataFrame
            The columns of :func:`hydrogen_bonds` that `X` has, which name each bond
            by chain and residue, and four more:

            log_odds
                The log odds of the bond against a contact that arises by chance.
            percentile
                The percentage of fitted bonds of the same kind that have lower odds.
                Contacts between residues i and i + 2 are one kind. The other bonds
                have a kind for each pair of secondary structures.
            outlier
                Whether ``percentile`` is under 1. Even a flawless structure has one
                or two outliers in a hundred bonds.
            adjusted_log_odds
                The rows are sorted by it. It equals ``log_odds``, except for i to
                i + 2 contacts, whose odds are low even in good structures. Each of
                those gets the log odds that other bonds have at its percentile.

        Notes
        -----
        The contacts are ranked with the other bonds if `X` or the fitted table lacks
        ``separation``, if fewer than `min_bonds` contacts were fitted, or if the model
        was fitted by release 1.1.

        See Also
        --------
        ReportDisplay : The picture of a report, along the sequence.
        """
        bonds = self._check_with_theta(X, "report")
        *_, log_odds = self._score_bonds(bonds)
        return bond_report(X, log_odds, *self._percentiles(bonds, log_odds))

    def score_structures(self, X: Any, *, entries: Any = None) -> pd.DataFrame:
        """Score each structure by all its bonds. Needs pandas.

        Parameters
        ----------
        X : DataFrame or mapping of columns
            Bonds, as for :meth:`fit`, with ``entry`` and ``separation`` too.

        entries : list, default=None
            Structures that get a row even if `X` has no bond of theirs: names, or
            pairs of a name and a model's number. By default, those in which
            :func:`hydrogen_bonds` found none, if `X` is its result. That record is
            lost when the table is saved, joined to another, or has structures removed.

        Returns
        -------
        scores : pandas.DataFrame
            One row per entry, or per entry and model if `X` numbers the models, from
            the highest ``score`` down.

            score
                The mean log density of the bonds, which does not fall when a bad model
                loses some. With no bonds it is -inf, which ranks last.
            expected_score
                That mean for fitted bonds of the same secondary structures, or with
                no bonds for all of them. Helices score more than loops, so compare
                different proteins by ``score - expected_score``.
            n_bonds
                The number of bonds.
            total_score
                The sum of log(1 + odds) over the bonds, and 0 if there are none.
                The odds are those of :meth:`report`, times (separation / 2) ** 1.5.
                Sort by it to rank models of one sequence: it grows with size.
            sequence_id
                Only if `X` has that column.

        Warns
        -----
        UserWarning
            If the model or `X` lacks ``theta``, or `X` lacks ``separation``.
            ``total_score`` then leaves that out.
        """
        check_is_fitted(self)
        with_theta = bool(self._linearities) and has_column(X, "theta")
        bonds = check_bonds(X, with_theta=with_theta)
        scores, expected, log_odds = self._score_bonds(bonds)
        separations = numbers(X, "separation") if has_column(X, "separation") else None
        table = structure_scores(
            X,
            scores,
            expected,
            entries,
            self._mean_scores[_POOLED],
            total_score=evidence(log_odds, separations),
        )
        causes = [] if self._linearities else [f"{_WITHOUT_THETA}. {_REFIT}"]
        causes += [
            f"X has no column {name!r}. Keep it when you select columns."
            for name in ("theta", "separation")
            if not has_column(X, name)
        ]
        if causes:
            warn(
                "total_score rests on less than it should, and is not comparable with "
                f"a full one. The other columns are unaffected. {' '.join(causes)}",
                UserWarning,
            )
        return table

    @validate_params(
        {
            "n_samples": [Interval(Integral, 1, None, closed="left")],
            "ss_acceptor": [str],
            "ss_donor": [str],
            "random_state": ["random_state", np.random.Generator],
        },
        prefer_skip_nested_validation=True,
    )
    def sample(
        self,
        n_samples: int = 1,
        *,
        ss_acceptor: str,
        ss_donor: str,
        random_state: Any = None,
    ) -> pd.DataFrame:
        """Simulate bonds between two secondary structures. Needs pandas.

        The draws come from a kernel estimate, not from the Kent mixtures that score
        bonds. Each starts as a fitted bond of the pair, with normal noise of 0.05 Å on
        its length and 3° on each angle. Each column is then mapped by rank onto the
        interpolated quantiles of the pair's fitted bonds. So the draws are new, but
        have the medians and the range of those bonds, and their sampling error too.

        The rows are in random order, and are stratified, not independent: a call for
        at least as many bonds as were fitted to the pair uses them all evenly. They
        include close contacts, and a few have N and O slightly over 3.5 Å apart.

        .. versionadded:: 1.2

        Parameters
        ----------
        n_samples : int, default=1
            How many bonds to draw.

        ss_acceptor, ss_donor : {"helix", "sheet", "loop"}
            The secondary structures of the C=O and of the N-H.

        random_state : int, RandomState, Generator or None, default=None
            By default, the estimator's own `random_state`.

        Returns
        -------
        bonds : pandas.DataFrame
            With the columns ``delta``, ``psi``, ``chi``, ``theta``, ``ss_acceptor``
            and ``ss_donor``. ``chi`` is from -180 to 180. A model that was fitted
            without ``theta`` draws none.

        Raises
        ------
        ValueError
            If the model was fitted by release 1.1 or earlier, which kept no bonds.

        Warns
        -----
        UserWarning
            If under 10 bonds of the pair were fitted. Those of all pairs are then used.
        """
        check_is_fitted(self)
        pandas = import_extra("pandas", extra="pandas")
        if not self._measurements:
            raise ValueError(
                "This HydrogenBondModel was fitted by an earlier version of "
                "sklearn-kent, which kept no bonds to simulate from. Fit it again, for "
                "example to load_hydrogen_bonds().bonds."
            )
        pair = ss_acceptor, ss_donor
        fitted = self._measurements.get(pair, np.empty(0))
        if len(fitted) < simulation.MIN_BONDS:
            if not set(pair).issubset(SECONDARY_STRUCTURES):
                raise ValueError(
                    f"ss_acceptor and ss_donor are {pair}, but each must be one of "
                    f"{SECONDARY_STRUCTURES}."
                )
            warn(
                f"Too few {ss_acceptor}-{ss_donor} bonds were fitted ({len(fitted)}, "
                f"where {simulation.MIN_BONDS} are needed), so these are drawn from "
                "all pairs, and may be unlike real ones. Fit to more structures.",
                UserWarning,
            )
            fitted = np.concatenate([*self._measurements.values()])
        rng = as_generator(self.random_state if random_state is None else random_state)
        bonds = simulation.simulate(fitted, SAMPLES.check(n_samples, "n_samples"), rng)
        return pandas.DataFrame(bonds).assign(
            ss_acceptor=ss_acceptor, ss_donor=ss_donor
        )

    @staticmethod
    def _default_estimator() -> StepwiseAICSelector:
        return StepwiseAICSelector(patience=1)

    def _migrate(self, written: int) -> None:
        if written < 2 and hasattr(self, "mixtures_"):
            self._linearities, self._odds_percentiles = {}, {}
        if written < 3 and hasattr(self, "mixtures_"):
            self._kind_percentiles = {}
        if written < 4 and hasattr(self, "mixtures_"):
            self.__dict__.setdefault("_measurements", {})

    def _fit_group(
        self, group: _Group, bonds: Observations, rng: np.random.RandomState
    ) -> None:
        """Fit one group, whose bonds are sorted by length. The pooled one is first."""
        template = self.estimator or self._default_estimator()
        n_shells = min(int(self.n_shells), len(bonds) // int(self.min_bonds))
        SHELLS.check(n_shells, "The number of shells")
        shells = [bonds[rows] for rows in np.array_split(range(len(bonds)), n_shells)]
        self.mixtures_[group] = [
            clone(template)
            .set_params(random_state=rng.randint(np.iinfo(np.int32).max))
            .fit(shell.directions)
            for shell in shells
        ]
        self.shell_lengths_[group] = np.array([np.median(s.lengths) for s in shells])
        self.n_bonds_[group] = len(bonds)
        self._normals[group] = fit_lengths(bonds.lengths)
        if bonds.thetas is not None:
            prior = self._linearities.get(_POOLED, UNIFORM_COSINE)
            self._linearities[group] = fit_linearity(bonds.lengths, bonds.thetas, prior)
        density = self._density(group)
        scores = density.log_density(bonds)
        self._mean_scores[group] = float(scores.mean())
        if bonds.thetas is not None:
            log_odds = density.log_odds(bonds, scores)
            self._odds_percentiles[group] = percentiles.tabulate(log_odds)

    def _density(self, group: _Group) -> BondDensity:
        """Gather one group's attributes, which stay plain values for pickling."""
        return BondDensity(
            self._normals[group],
            self.mixtures_[group],
            self.shell_lengths_[group],
            self._linearities.get(group),
            self.n_bonds_[group],
        )

    def _groups(self, bonds: Observations) -> dict[Any, BoolArray]:
        """Return a mask of the bonds that each group's density judges."""
        masks: dict[_Group, BoolArray] = {}
        for pair, rows in bonds.by_pair():
            group = pair if pair in self.mixtures_ else _POOLED
            masks[group] = masks.get(group, False) | rows
        return masks

    def _check_with_theta(self, X: Any, result: str) -> Observations:
        check_is_fitted(self)
        if not self._linearities:
            raise ValueError(f"{_WITHOUT_THETA}, so it can give no {result}. {_REFIT}")
        return check_bonds(X, with_theta=True)

    def _score_bonds(self, bonds: Observations) -> FloatArray:
        """Return three rows: log density, its mean in the fit, and log odds."""
        scores, expected, log_odds = result = np.empty((3, len(bonds)))
        for group, rows in self._groups(bonds).items():
            density, members = self._density(group), bonds[rows]
            scores[rows] = density.log_density(members)
            expected[rows] = self._mean_scores[group]
            log_odds[rows] = density.log_odds(members, scores[rows])
        return result

    def _percentiles(
        self, bonds: Observations, log_odds: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the percentile and the adjusted log odds of each bond."""
        groups = self._groups(bonds)
        if self._kind_percentiles and bonds.is_contact is not None:
            return percentiles.look_up_kinds(
                log_odds, bonds.is_contact, groups, self._kind_percentiles
            )
        ranks = np.empty(len(bonds))
        for group, rows in groups.items():
            table = self._odds_percentiles[group]
            ranks[rows] = percentiles.look_up(log_odds[rows], table)
        return ranks, log_odds
