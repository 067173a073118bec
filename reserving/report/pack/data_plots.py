"""Plots of a triangle as it was read."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from reserving.classical.benchmarks.selection import link_ratios
from reserving.classical.factors import estimate_factors
from reserving.models import Model
from reserving.report import charts
from reserving.support.arrays import Ints
from reserving.triangles import Triangle
from reserving.validation.studies.prior_conflict import step_labels
from reserving.validation.studies.selections import Selection

_MOST_STEPS = 12
_Z90 = 1.645


def development_plot(triangle: Triangle) -> Figure:
    figure, (axes,) = charts.panels(height=3.8)
    count = len(triangle.origins)
    colours = colormaps["viridis"](np.linspace(0, 0.9, count))
    for row, colour in zip(triangle.amounts, colours, strict=True):
        axes.plot(row, "o-", color=colour, markersize=3, linewidth=1.2)
    if triangle.excluded.any():
        places = np.nonzero(triangle.excluded)[1]
        axes.plot(places, triangle.amounts[triangle.excluded], "kx", label="Excluded")
        charts.legend(figure)
    charts.categories(axes, triangle.developments, room=70)
    charts.label(axes, "Development", "Cumulative amount")
    scale = ScalarMappable(Normalize(-0.5, count - 0.5), ListedColormap(colours))
    bar, named = figure.colorbar(scale, ax=axes), range(count - 1, -1, -(count // 16 + 1))
    bar.set_ticks(named, labels=[charts.literal(triangle.origins[i]) for i in named], fontsize=9)
    bar.set_label("Origin", fontsize=9)
    return figure


def link_ratio_plot(triangle: Triangle, selected: Sequence[float | None] = ()) -> Figure:
    """The first steps, each on its own scale."""
    steps = np.flatnonzero(np.isfinite(link_ratios(triangle)).any(axis=0))[:_MOST_STEPS]
    figure, every = _step_panels(triangle, steps)
    for axes, step in zip(every, steps, strict=True):
        if selected and (factor := selected[step]) is not None:
            axes.axhline(factor, color=charts.RED, linestyle="--", label="Selected")
    return _finished(figure)


def selection_plot(model: Model, selections: Sequence[Selection]) -> Figure:
    """Each factor selected in the priors, over the link ratios that the model sees."""
    steps = [step_labels(model).index(row.step) for row in selections]
    figure, every = _step_panels(model.real, np.array(steps))
    for axes, row in zip(every, selections, strict=True):
        low, high = row.selected * np.exp(np.array([-_Z90, _Z90]) * row.log_sd)
        axes.axhspan(low, high, color=charts.RED, alpha=0.12, lw=0, label="Its 90% range")
        axes.axhline(row.selected, color=charts.RED, linestyle="--", label="Selected")
        axes.axhline(row.posterior, color="black", linestyle=":", label="Fitted")
    return _finished(figure)


def _step_panels(triangle: Triangle, steps: Ints) -> tuple[Figure, list[Axes]]:
    ratios, kept = link_ratios(triangle), triangle.links
    factors = estimate_factors(triangle.amounts, kept)
    figure, every = charts.panels(len(steps), columns=3, height=2.1)
    for axes, step in zip(every, steps, strict=True):
        rows = np.flatnonzero(np.isfinite(ratios[:, step]))
        first, last = rows[[0, -1]] if len(rows) else (0, 0)
        places, values, used = rows - first, ratios[rows, step], kept[rows, step]
        axes.plot(places[used], values[used], "o", color=charts.BLUE, ms=4, label="Link ratio")
        if not used.all():
            axes.plot(places[~used], values[~used], "kx", label="Excluded")
        if factors.estimated[step]:
            axes.axhline(factors.factor[step], color=charts.ORANGE, label="Chain-ladder factor")
        charts.categories(axes, triangle.origins[first : last + 1], room=24)
        start, stop = map(charts.literal, triangle.developments[step : step + 2])
        charts.label(axes, "Origin", "Link ratio", f"{start} to {stop}")
    return figure, every


def _finished(figure: Figure) -> Figure:
    """A step that does not vary gets a scale that shows as much."""
    for axes in figure.axes:
        if (span := axes.dataLim).height < 1e-3:
            axes.set_ylim(span.y0 - 0.01, span.y0 + 0.01)
    charts.legend(figure)
    return figure
