"""The picture of directions, and of a model fitted to them, on a map of the sphere."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator

from sklearn_kent._base.wrapping import fitted_model
from sklearn_kent.inference._labels import encode_labels
from sklearn_kent.inference._report import Report
from sklearn_kent.inference._sample import Sample
from sklearn_kent.plot._additions import Additions
from sklearn_kent.plot._by_label import choose_paints, is_list
from sklearn_kent.plot._canvas import Canvas, drawn_projection
from sklearn_kent.plot._field_axes import draw_field_axes
from sklearn_kent.plot._graticule import Graticule
from sklearn_kent.plot._groups import Group, group_by_label
from sklearn_kent.plot._layers import Layers
from sklearn_kent.plot._lines import draw_planes
from sklearn_kent.plot._measures import measure, model_groups, model_names, outline
from sklearn_kent.plot._points import Points
from sklearn_kent.plot._projections import FieldOfView
from sklearn_kent.plot._style import Paint
from sklearn_kent.plot._text import write_caption
from sklearn_kent.plot._views import choose_projection
from sklearn_kent.preprocessing._pipelines import find_convention

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ByLabel = Sequence[Any] | Mapping[Any, Any] | None
# For each figure, the place in the palette of every label that its panels show.
_SLOTS: WeakKeyDictionary[Any, dict[Any, int]] = WeakKeyDictionary()


class SphereDisplay(Additions):
    """Directions, and the model fitted to them, on a map of the sphere.

    :meth:`from_estimator` draws a model, and :meth:`from_labels` your own groups. To
    draw points alone, create the display directly and call :meth:`plot`. The other
    ``plot_*`` methods add to the picture. Its style follows matplotlib's ``rcParams``.

    Read more in the :ref:`guide <plotting>`.

    Parameters
    ----------
    X : array-like of shape (n_samples, 3), default=None
        Unit vectors. With none, only the graticule is drawn.

    labels : array-like of shape (n_samples,), default=None
        Labels by which to colour the points, read as in
        :func:`~sklearn_kent.inference.cluster_table`. Rows in no group are grey.
        The legend names up to 45 groups.

    convention : str, default="lat_lon"
        A convention of :class:`~sklearn_kent.preprocessing.AnglesToVectors`. It
        sets the default projection, its orientation and the graticule.

    axial : bool, default=False
        Whether x and -x are the same. If so, whichever of the two is in view is
        drawn, and both where both are.

    frame : {"ned", "enu"}, default="ned"
        For compass conventions, whether x, y and z point north, east and down, or
        east, north and up, as in a laser scan.

    sample_weight : array-like of shape (n_samples,), default=None
        A weight for each row, such as
        :func:`~sklearn_kent.preprocessing.terzaghi_weights` gives. It sets the area
        of the row's symbol, and counts in densities and girdles.

    colors : list or dict of colors, default=None
        The colour of each label, in their order or by label.

    weight_type : {"auto", "frequency", "sampling"}, default="auto"
        What the weights mean, as in :func:`~sklearn_kent.inference.cluster_table`.

    Attributes
    ----------
    points_ : list of matplotlib.collections.PathCollection
        The points: one collection for each group or label, in order, with noise
        last.

    open_points_ : list of matplotlib.collections.PathCollection
        Likewise, the points that a stereonet of directed data shows as open
        symbols. Empty for other pictures.

    means_ : matplotlib.collections.PathCollection
        The means that are in view.

    contours_ : dict of float to matplotlib.collections.LineCollection
        The contours for each probability.

    ellipses_ : list of matplotlib.collections.LineCollection
        The confidence ellipses: one collection for each call that drew some.

    planes_ : list of matplotlib.collections.LineCollection
        Likewise, the great circles of planes.

    girdles_ : list of matplotlib.collections.LineCollection
        Likewise, the great circles of girdles.

    girdle_axes_ : list of matplotlib.collections.PathCollection
        The axes of those girdles.

    density_ : matplotlib.contour.QuadContourSet or None
        The contours of :meth:`plot_density`.

    ax_ : matplotlib.axes.Axes
        The axes drawn on.

    figure_ : matplotlib.figure.Figure
        The figure that holds them.

    Examples
    --------
    >>> from sklearn_kent.plot import SphereDisplay
    >>> from sklearn_kent.preprocessing import AnglesToVectors
    >>> X = AnglesToVectors("dec_inc").transform([[350, 60], [10, 55], [175, -50]])
    >>> polarity = ["normal", "normal", "reversed"]
    >>> display = SphereDisplay(X, labels=polarity, convention="dec_inc").plot()
    >>> [text.get_text() for text in display.ax_.get_legend().get_texts()]
    ['normal', 'reversed', 'Lower hemisphere', 'Upper hemisphere']
    """

    def __init__(
        self,
        X: ArrayLike | None = None,
        *,
        labels: ArrayLike | None = None,
        convention: str = "lat_lon",
        axial: bool = False,
        frame: str = "ned",
        sample_weight: ArrayLike | None = None,
        colors: ByLabel = None,
        weight_type: str = "auto",
    ) -> None:
        self._convention = find_convention(None, convention, frame)
        self._axial, self._weighted = axial, sample_weight is not None
        self._sample = None
        if X is not None:
            self._sample = Sample.of(X, sample_weight, weight_type, axial=axial)
        elif sample_weight is not None or labels is not None:
            raise ValueError("labels or sample_weight was given without X. Pass X too.")
        n_rows = 0 if self._sample is None else len(self._sample.X)
        if labels is None:
            (paint,) = choose_paints(colors, [0], [Paint(slot=0)])
            groups = [Group(0, None, np.arange(n_rows), paint)]
        else:
            groups = group_by_label(*encode_labels(labels, n_rows), colors)
        self._layers = Layers(groups, self._convention, axial=axial)

    @classmethod
    def from_labels(
        cls,
        X: ArrayLike,
        labels: Any,
        *,
        convention: str | None = None,
        frame: str | None = None,
        axial: bool | None = None,
        sample_weight: ArrayLike | None = None,
        weight_type: str = "auto",
        names: ByLabel = None,
        colors: ByLabel = None,
        great_circles: bool | str = "auto",
        confidence: float | None = None,
        region: str = "ellipse",
        ax: Axes | None = None,
        projection: str = "auto",
        center: ArrayLike | None = None,
        radius: float | None = None,
        legend: bool = True,
        scatter_kw: dict[str, Any] | None = None,
    ) -> SphereDisplay:
        """Plot your own groups, with the means and counts of their table.

        The picture shows what :func:`~sklearn_kent.inference.cluster_table` reports
        for the same arguments. A label keeps its colour in all panels of a figure.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2) or (n_samples, 3)
            The angles that `convention` names, or unit vectors.

        labels : array-like of shape (n_samples,) or (n_samples, n_columns)
            The group of each row. Rows whose label is missing or -1 are grey.

        convention, frame, axial, sample_weight, weight_type
            As in :func:`~sklearn_kent.inference.cluster_table`.

        names, colors : list or dict, default=None
            A name or a colour for each label, in their order or by label. A list of
            colours is indexed by the labels if they are integers that can index it.

        great_circles : bool or "auto", default="auto"
            Whether to draw the plane whose pole is each mean, and for a group that
            is a girdle its great circle and axis. "auto" draws mean planes in the
            conventions for planes, and girdles for all bearings and axes, if there
            are at most 20 groups.

        confidence : float, default=None
            A level, such as 0.95, at which to outline where each mean may lie. A
            girdle has no outline, nor has a group with too few rows for one.

        region : {"ellipse", "circle"}, default="ellipse"
            The outline: the confidence ellipse, or Fisher's circle, which at 0.95
            is the table's ``alpha95``.

        ax, projection, center, radius, legend, scatter_kw
            As in :meth:`plot`.

        Returns
        -------
        display : SphereDisplay
            The display, which holds the artists.

        Examples
        --------
        >>> from sklearn_kent.plot import SphereDisplay
        >>> planes = [[118, 60], [125, 55], [121, 66], [20, 85], [203, 88], [25, 82]]
        >>> display = SphereDisplay.from_labels(
        ...     planes, ["J1"] * 3 + ["J2"] * 3, convention="dip_direction_dip"
        ... )
        >>> [text.get_text() for text in display.ax_.get_legend().get_texts()][:2]
        ['J1: 121/60, n = 3', 'J2: 023/86, n = 3']
        """
        report = Report(
            None, X, labels, convention, frame, axial, sample_weight, weight_type
        )
        slots = _SLOTS.get(ax.figure.figure, {}) if ax else {}
        groups = _label_groups(report, colors, names, slots)
        outline(groups, report, confidence, region)
        display = cls._of(report)
        display._layers = Layers(
            groups, display._convention, display._axial, great_circles, confidence
        )
        return display._first_plot(
            slots, ax, projection, center, radius, legend, scatter_kw
        )

    @classmethod
    def from_estimator(
        cls,
        estimator: BaseEstimator,
        X: ArrayLike | None = None,
        *,
        labels: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
        convention: str | None = None,
        frame: str | None = None,
        names: ByLabel = None,
        colors: ByLabel = None,
        probabilities: ArrayLike = (0.5, 0.9),
        contours: str = "components",
        great_circles: bool | str = "auto",
        confidence: float | None = None,
        ax: Axes | None = None,
        projection: str = "auto",
        center: ArrayLike | None = None,
        legend: bool = True,
        scatter_kw: dict[str, Any] | None = None,
        radius: float | None = None,
        region: str = "ellipse",
        weight_type: str = "auto",
    ) -> SphereDisplay:
        """Plot the means and contours of a model, over points coloured by it.

        The model's groups are its clusters, or else its components. The legend
        gives the count of the rows in each, or without `X` its weight, and the mean
        that is drawn: for a cluster that of its rows, as in
        :func:`~sklearn_kent.inference.cluster_table`, and for a component the
        fitted one, as in :func:`~sklearn_kent.inference.component_table`.

        Parameters
        ----------
        estimator : estimator
            A fitted distribution, mixture, selector or clustering, or a pipeline or
            search that ends in one.

        X : array-like of shape (n_samples, n_features), default=None
            The points to draw, as `estimator` takes them: unit vectors, or angles
            for a pipeline that converts them.

        labels : array-like of shape (n_samples,), default=None
            Your own groups, in place of the predicted ones. The colours, means and
            counts are then those of :meth:`from_labels`, and only the contours, in
            the colour of text, are the model's.

        sample_weight, convention, frame, weight_type
            As in :func:`~sklearn_kent.inference.cluster_table`. The weights also set
            the areas of the symbols.

        names : list or dict of str, default=None
            Names for the groups in place of their numbers, in order or by label.
            The label of noise is the one that ``predict`` gives it.

        colors : list or dict of colors, default=None
            Likewise their colours; or, with `labels`, the colours of those.

        probabilities : array-like of float, default=(0.5, 0.9)
            The probability that each contour encloses. May be empty.

        contours : {"components", "mixture"}, default="components"
            Whether each group has its own contours, which enclose those shares of
            it, or the contours are those of the whole density, noise included.

        great_circles, confidence, region
            As in :meth:`from_labels`.

        ax, projection, center, radius, legend, scatter_kw
            As in :meth:`plot`.

        Returns
        -------
        display : SphereDisplay
            The display, which holds the artists.

        Examples
        --------
        >>> from sklearn_kent import KentDistribution
        >>> from sklearn_kent.plot import SphereDisplay
        >>> kent = KentDistribution.from_parameters(50, 15, mean=[1, 0, 0])
        >>> X = kent.sample(200, random_state=0)
        >>> display = SphereDisplay.from_estimator(kent, X, projection="globe")
        >>> list(display.contours_)
        [0.5, 0.9]
        """
        model, report = fitted_model(estimator), None
        slots = _SLOTS.get(ax.figure.figure, {}) if ax else {}
        if X is None:
            axial = model.mixture.axial
            display = cls(labels=labels, axial=axial, sample_weight=sample_weight)
            display._convention = find_convention(estimator, convention, frame)
        else:
            report = Report(
                estimator,
                X,
                labels,
                convention,
                frame,
                None,
                sample_weight,
                weight_type,
            )
            display = cls._of(report)
        if report is None or labels is None:
            groups = model_groups(model, report, names, colors)
        else:
            names = model_names(model, names) if is_list(names) else names
            groups = _label_groups(report, colors, names, slots)
        outline(groups, report, confidence, region)
        fitted = labels is None and model.clusters is None
        display._layers = Layers(
            groups,
            display._convention,
            display._axial,
            great_circles,
            confidence,
            fitted=fitted,
        )
        paints = [group.paint for group in groups] if labels is None else None
        display._layers.add_contours(model, paints, probabilities, contours)
        return display._first_plot(
            slots, ax, projection, center, radius, legend, scatter_kw
        )

    def plot(
        self,
        ax: Axes | None = None,
        *,
        projection: str = "auto",
        center: ArrayLike | None = None,
        legend: bool = True,
        scatter_kw: dict[str, Any] | None = None,
        radius: float | None = None,
    ) -> SphereDisplay:
        """Draw the picture. Call it again for another view of the same things.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, default=None
            Plain rectangular axes to draw on. By default, those of a new figure. If
            they hold another display, in the same projection, this one is added.

        projection : str, default="auto"
            How to flatten the sphere.

            - "stereonet": an equal-area net of one hemisphere: in the compass
              conventions the lower one, with north up, and otherwise that of
              z >= 0. Directions in the other hemisphere are mirrored into it, as
              open symbols and dashed lines; poles of planes are inverted instead.
            - "wulff": the same on an equal-angle net.
            - "schmidt": an equal-area disc of the whole sphere. For "psi_chi" it
              is the paper's, with χ running anticlockwise from the right.
            - "globe": one side of the sphere, seen from outside.
            - "map": Hammer's equal-area map of the whole sphere.
            - "field": a small part of the sphere, in the gnomonic projection.
            - "auto": "stereonet" for axial data and compass conventions, and
              "schmidt" for "psi_chi". Otherwise "field" if all is within 20 degrees
              of its middle, and else "map".

        center : array-like of shape (2,) or (3,), default=None
            The middle of a globe or a field, or the direction whose meridian is in
            the middle of a map: two angles of the convention, in degrees, or a unit
            vector. By default a globe or a field faces the points.

        legend : bool, default=True
            Whether to put a legend to the right of the axes.

        scatter_kw : dict, default=None
            Properties of the points: anything that
            :meth:`matplotlib.axes.Axes.scatter` takes, as one value or as one for
            each row of `X`.

        radius : float, default=None
            The half-width of a field, in degrees. By default it just holds the points.

        Returns
        -------
        display : SphereDisplay
            This display, which holds the artists.
        """
        layers, convention, sample = self._layers, self._convention, self._sample
        X = np.empty((0, 3)) if sample is None else sample.X
        repeats = np.empty(0) if sample is None else sample.repeats
        subject = X[repeats > 0] if len(X) else layers.extent
        view = choose_projection(
            projection,
            center,
            radius,
            convention,
            subject=subject,
            axial=self._axial,
            drawn=drawn_projection(ax),
        )
        canvas = Canvas(
            ax,
            view,
            subject,
            axial=self._axial,
            planes=convention.planes,
            legend=legend,
            large=layers.many_names,
        )
        self.ax_, self.figure_, self._canvas = canvas.ax, canvas.ax.figure, canvas
        if isinstance(view, FieldOfView) and not canvas.is_overlay:
            draw_field_axes(canvas, convention.lines)
        elif not canvas.is_overlay:
            Graticule(view, convention.lines).draw(canvas)

        canvas.legend.add_heading(layers.heading())
        weights = sample.weights if sample and self._weighted else None
        faint = layers.crowded and bool(layers.outlines)
        points = Points(canvas, X, weights, scatter_kw or {}, faint=faint)
        lines = layers.legend_lines(canvas, X)
        self.points_, self.open_points_ = points.draw(layers.groups, lines)
        self.means_ = layers.draw_means(canvas)
        self.planes_, self.girdles_, self.girdle_axes_ = [], [], []
        if layers.planes:
            self.planes_.append(draw_planes(canvas, layers.planes, "Mean plane"))
        if layers.girdles:
            self._draw_girdles(layers.girdles, "Girdle", "Axis of girdle")
        self.contours_ = layers.draw_contours(canvas)
        self.ellipses_ = layers.draw_confidence(canvas)
        self.density_ = None

        if canvas.has_far_symbols:
            points.explain_sides(convention)
        notes = ["symbols sized by weight"] if points.sized_by_weight else []
        hidden = repeats[canvas.is_hidden(X)].sum()
        write_caption(canvas, convention, repeats.sum(), hidden, notes)
        canvas.finish()
        return self

    @classmethod
    def _of(cls, report: Report) -> SphereDisplay:
        display = cls(report.sample.X, axial=report.sample.axial)
        display._sample, display._weighted = report.sample, report.weighted
        display._convention = report.convention
        return display

    def _first_plot(
        self,
        slots: dict[Any, int],
        ax: Axes | None,
        projection: str,
        center: ArrayLike | None,
        radius: float | None,
        legend: bool,
        scatter_kw: dict[str, Any] | None,
    ) -> SphereDisplay:
        # A subclass written before `radius` existed may have a `plot` without it.
        newer: dict[str, Any] = {} if radius is None else {"radius": radius}
        self.plot(
            ax,
            projection=projection,
            center=center,
            legend=legend,
            scatter_kw=scatter_kw,
            **newer,
        )
        _SLOTS[self.figure_.figure] = slots
        return self


def _label_groups(
    report: Report, colors: ByLabel, names: ByLabel, slots: dict[Any, int]
) -> list[Group]:
    groups = group_by_label(report.codes, report.labels, colors, names, slots)
    measure(groups, report)
    report.warn_of_problems()
    return groups
