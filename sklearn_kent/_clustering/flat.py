"""A flat density, as a rival to the components that tile it.

Bell-shaped components can follow a sharp edge only by being many, and they leave
valleys between them. One flat density then fits their rows better than they do.
"""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._clustering.peaks import log_heights
from sklearn_kent._core.arrays import BoolArray, FloatArray, IntArray
from sklearn_kent._core.frames import frames_about
from sklearn_kent._core.moments import principal_axes
from sklearn_kent._core.parameters import Mixture

# A corner of a hull has two coordinates, and sits on a row where a true edge would not.
_CORNER_COST = 3.0
# A disc with the perimeter of a hull has at most this many times its area. That allows
# a strip 14 times as long as it is wide.
_THINNEST = 5.0


class FlatRival:
    """Finds the components of one mixture that a flat density would replace."""

    def __init__(self, mixture: Mixture, evidence: Evidence):
        self._mixture, self._evidence = mixture, evidence
        self._log_density, self._claims = evidence.sketch.posterior(mixture)

    def field(self) -> BoolArray:
        """The lowest components, if they only fill the area that was observed."""
        order, noise = log_heights(self._mixture).argsort(), self._claims[-1]
        replaced = self._claims[order].cumsum(axis=0) + noise
        odds = self._log_odds(noise < 0.5, replaced, 1 + np.arange(len(order)))
        # To find no cluster where there is one is the worse mistake.
        count = odds.argmax() + 1 if odds.max() > settings.CLOSE_ODDS else 0
        return order.argsort() < count

    def is_plateau(self, components: BoolArray) -> bool:
        """Whether these components tile one flat-topped cluster."""
        claims = self._claims[:-1][components].sum(axis=0)
        odds = self._log_odds(claims > 0.5, claims[None], components.sum(keepdims=True))
        return bool(odds[0] > 0)

    def _log_odds(
        self, inside: BoolArray, claims: FloatArray, n_replaced: IntArray
    ) -> FloatArray:
        """The log odds for a flat density on the convex hull of the rows `inside`.

        Each row of `claims` is the share of the mixture that one such rival replaces.
        """
        sketch, n_samples = self._evidence.sketch, max(self._evidence.n_samples, 1)
        try:
            hull = ConvexHull(_equal_area(sketch.X[inside], sketch.axial))
        except (QhullError, ValueError):  # under three rows, or all in line
            return np.full(len(claims), -np.inf)
        if hull.area**2 > 4 * np.pi * _THINNEST * hull.volume:  # a girdle, seen edge on
            return np.full(len(claims), -np.inf)
        claims, shares = claims.compress(inside, axis=1), sketch.shares[inside]
        flat = claims @ shares / (hull.volume * (1 + sketch.axial))
        ratios = 1 - claims + np.outer(flat, np.exp(-self._log_density[inside]))
        gains = n_samples * np.log(np.maximum(ratios, 1e-300)) @ shares
        saved = (n_replaced - 1) * 2 * np.log(n_samples)  # by BIC, for round components
        return gains + saved - _CORNER_COST * len(hull.vertices)


def _equal_area(X: FloatArray, axial: bool) -> FloatArray:
    """Lambert's projection about the middle of the rows, which keeps areas."""
    center = principal_axes(X.T @ X)[1][:, 0] if axial else X.sum(axis=0)
    length = np.linalg.norm(center)
    X = X @ frames_about(center[None] / length)[0] if length else X
    if axial:
        X = X * np.copysign(1, X[:, 2:])
    return X[:, :2] * np.sqrt(2 / np.maximum(1 + X[:, 2:], 1e-12))
