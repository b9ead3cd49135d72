"""The paper's study of hydrogen bonds within helices, on any table of bonds."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score

from sklearn_kent._checks.extras import import_extra
from sklearn_kent._core.arrays import FloatArray
from sklearn_kent._mixture.estimator import KentMixture
from sklearn_kent._selection.estimator import StepwiseAICSelector
from sklearn_kent.inference import component_table
from sklearn_kent.plot import SphereDisplay
from sklearn_kent.plot._style import COLORS
from sklearn_kent.protein._scoring.observations import column, to_vectors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STUDY_COLUMNS = ["psi", "chi", "separation", "ss_acceptor", "ss_donor"]

# Stand-ins, as (ψ, χ), for the paper's seeds h, d and i, which only its figure shows.
_SEEDS = [(148, -88), (109, -63), (58, -91)]
_MIN_BONDS = 5  # the fewest that make a component


@dataclass(frozen=True)
class HelixStudy:
    """The directions of helix-helix bonds, clustered the paper's way and by a search.

    Make one with :meth:`from_bonds`.

    Attributes
    ----------
    X : ndarray of shape (n_bonds, 3)
        The direction of each helix-helix bond.

    separation : ndarray of shape (n_bonds,)
        How far apart its residues are: "2", "3", "4" or "5+". No fit sees this.

    seeded : KentMixture or None
        Three components and a uniform one, by EM from three seeds that stand in for
        the paper's. None unless each seed is the nearest to at least five bonds.

    best : KentMixture
        The mixture that :class:`~sklearn_kent.StepwiseAICSelector` prefers.

    Examples
    --------
    >>> from sklearn_kent.datasets import load_hydrogen_bonds
    >>> from sklearn_kent.protein import HelixStudy
    >>> study = HelixStudy.from_bonds(load_hydrogen_bonds().bonds)
    >>> study.seeded.weights_.round(2)
    array([0.87, 0.08, 0.03, 0.03])
    """

    X: FloatArray
    separation: NDArray[np.str_]
    seeded: KentMixture | None
    best: KentMixture

    @classmethod
    def from_bonds(cls, bonds: Any) -> HelixStudy:
        """Fit both mixtures.

        Parameters
        ----------
        bonds : DataFrame or mapping of columns
            With the columns ``psi``, ``chi``, ``separation``, ``ss_acceptor`` and
            ``ss_donor`` of :func:`hydrogen_bonds`. Only helix-helix bonds are used.

        Returns
        -------
        study : HelixStudy
            The same bonds always give the same one.
        """
        psi, chi, steps, acceptor, donor = (column(bonds, n) for n in STUDY_COLUMNS)
        rows = (acceptor == "helix") & (donor == "helix")
        if rows.sum() < _MIN_BONDS:
            raise ValueError(
                f"At least {_MIN_BONDS} helix-helix bonds are needed, but there are "
                f"{rows.sum()}. Add more structures."
            )
        X = to_vectors().transform(np.column_stack([psi[rows], chi[rows]]))
        seeds = to_vectors().transform(_SEEDS)
        nearest = np.bincount((X @ seeds.T).argmax(axis=1), minlength=len(seeds))
        seeded = None
        if nearest.min() >= _MIN_BONDS:
            seeded = KentMixture(len(seeds), uniform=True, means_init=seeds).fit(X)
        return cls(
            X,
            np.where(steps[rows] < 5, steps[rows].astype(int).astype(str), "5+"),
            seeded,
            StepwiseAICSelector(random_state=0).fit(X).best_estimator_,
        )

    def summary(self) -> str:
        """Tabulate each mixture against the separation. Needs pandas.

        Returns
        -------
        text : str
            The tables, to print.
        """
        parts = [self._table(title, fit) for title, fit in self._fits().items()]
        if self.seeded is None:
            note = f"The paper's fit is left out: each seed needs {_MIN_BONDS} bonds."
        else:
            note = (
                "The paper has weights 0.87, 0.08, 0.03, 0.03; kappa 63.93, 35.46, "
                "264.34;\nbeta 1.74, 13.89, 98.07; and an adjusted Rand index of 0.879."
            )
        parts.insert(1, note)
        return "\n\n".join(parts)

    def plot(self) -> Figure:
        """Draw each mixture on a globe. Needs matplotlib.

        Returns
        -------
        figure : matplotlib.figure.Figure
            A new figure. A component has the colour of the one in the other panel
            with which it shares most bonds, and otherwise a colour of its own.
        """
        pyplot = import_extra("matplotlib.pyplot", extra="plot")
        fits = self._fits()
        figure, axes = pyplot.subplots(
            ncols=len(fits),
            figsize=(6.8 * len(fits), 4.6),
            squeeze=False,
            layout="compressed",
        )
        for ax, (title, mixture) in zip(axes.flat, fits.items(), strict=True):
            SphereDisplay.from_estimator(
                mixture,
                self.X,
                convention="psi_chi",
                colors=self._colors(mixture),
                probabilities=[0.9],
                projection="globe",
                center=(115, -80),
                ax=ax,
            )
            ax.set_title(title)
        return figure

    def _fits(self) -> dict[str, KentMixture]:
        fits = {}
        if self.seeded is not None:
            fits["From three seeds, as in the paper: 3 Kent + uniform"] = self.seeded
        size = len(self.best.means_)
        fits[f"The best mixture found: {size} Kent + uniform"] = self.best
        return fits

    def _colors(self, mixture: KentMixture) -> dict[int, str] | None:
        """Give each component the colour of the seeded one that it overlaps most."""
        if self.seeded is None:
            return None
        own, seeded = (
            fit.predict_proba(self.X)[:, : len(fit.means_)]
            for fit in (mixture, self.seeded)
        )
        slots = dict(
            zip(*linear_sum_assignment(own.T @ seeded, maximize=True), strict=True)
        )
        spare = cycle(COLORS[len(_SEEDS) :])
        return {
            label: COLORS[slots[label]] if label in slots else next(spare)
            for label in range(len(mixture.means_))
        }

    def _table(self, title: str, mixture: KentMixture) -> str:
        pandas = import_extra("pandas", extra="pandas")
        table, labels = component_table(mixture, "psi_chi"), mixture.predict(self.X)
        counts = pandas.crosstab(labels, self.separation)
        counts = counts.reindex(range(len(table)), fill_value=0).set_axis(table.index)
        return (
            f"{title}\n"
            f"{table.round(2).join(counts.add_prefix('sep. ')).to_string(na_rep='')}\n"
            f"Log-likelihood {len(self.X) * mixture.score(self.X):.1f}, "
            f"BIC {mixture.bic(self.X):.1f}, adjusted Rand index against separation "
            f"{adjusted_rand_score(self.separation, labels):.3f}"
        )
