"""Starting points for EM that need no search."""

from dataclasses import replace

import numpy as np

from sklearn_kent._core import em, mle
from sklearn_kent._core.arrays import FloatArray, IntArray
from sklearn_kent._core.frames import frames_about
from sklearn_kent._core.moments import LINEAR, Moments, principal_axes
from sklearn_kent._core.parameters import Components, Family, Mixture
from sklearn_kent._search import settings
from sklearn_kent._search.settings import SMALLEST_NEIGHBORHOOD
from sklearn_kent._search.sketch import Sketch


def from_responsibilities(
    sketch: Sketch,
    responsibilities: FloatArray,
    family: Family,
    uniform: bool,
    means: FloatArray | None = None,
) -> Mixture:
    """Fit a component to each row of `responsibilities`, about `means` if given."""
    weighted = responsibilities * sketch.shares
    sums = weighted @ sketch.features.T
    if sketch.axial:
        axes = means
        if axes is None:
            axes = principal_axes(Moments(sums).scatter)[1][:, :, 0]
        sums[:, LINEAR] = (weighted * np.sign(axes @ sketch.X.T)) @ sketch.X
    moments = Moments(sums)
    if means is None:
        components = mle.estimate(moments, family)
    else:
        components = mle.approximate(moments, family, frames_about(means))
    weights = moments.weight / moments.weight.sum()
    if uniform:
        weights = np.append((1 - settings.START_NOISE) * weights, settings.START_NOISE)
    return Mixture(weights, components, sketch.axial)


def assign(
    sketch: Sketch, centres: FloatArray, labels: IntArray | None = None
) -> FloatArray:
    """Responsibilities, (n_centres, n_rows), by `labels` or by the nearest centre."""
    if labels is None:
        closeness = centres @ sketch.X.T
        labels = (np.abs(closeness) if sketch.axial else closeness).argmax(axis=0)
    index = np.arange(len(centres))[:, None]
    responsibilities = (labels == index).astype(float)
    _, nearest = sketch.nearest(centres, min(SMALLEST_NEIGHBORHOOD, len(sketch)))
    responsibilities[index, nearest] = 1
    return responsibilities


def single_component(sketch: Sketch, family: Family) -> Mixture:
    """The best single component for the whole sketch."""
    everything = np.ones((1, len(sketch)))
    if not sketch.axial:
        return from_responsibilities(sketch, everything, family, uniform=False)
    # Axes leave the mean open: a girdle has it anywhere in its plane.
    exact = replace(family, approximate=False)
    major, middle, minor = principal_axes(sketch.rows.moments().scatter[0])[1].T
    fits = [
        em.converge(
            sketch.rows,
            from_responsibilities(sketch, everything, exact, False, mean[None]),
            exact,
            tol=1e-9,
            max_cycles=50,
        )
        for mean in (major, (major + middle) / np.sqrt(2), middle, minor)
    ]
    best = max(fit.log_likelihood for fit in fits)
    return next(fit.mixture for fit in fits if fit.log_likelihood > best - 1e-9)


def with_seed(
    sketch: Sketch, mixture: Mixture, seed: FloatArray, family: Family
) -> list[Mixture]:
    """`mixture` and a round component at `seed`, in a few sizes that suit the data."""
    wanted = np.multiply(settings.SEED_SHARES, len(sketch)).astype(int)
    starts = []
    for count in np.unique(wanted.clip(SMALLEST_NEIGHBORHOOD, len(sketch))):
        distance = sketch.nearest(seed[None], count)[0]
        # The mean squared distance from the mean of a round component is 2 / kappa.
        kappa = 2 / np.maximum((distance**2).mean(axis=1), 2 / family.max_kappa)
        component = Components.create(kappa, np.zeros(1), frames_about(seed[None]))
        starts.append(mixture.add(np.array([settings.SEED_WEIGHT]), component))
    return starts
