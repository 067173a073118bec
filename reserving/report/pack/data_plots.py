"""Plots of a triangle as it was read."""

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from reserving.classical.factors import estimate_factors, usable_links
from reserving.report import charts
from reserving.support.arrays import Floats
from reserving.triangles import Triangle

_MOST_STEPS = 12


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


def link_ratios(triangle: Triangle) -> Floats:
    """By (origin, step), NaN where an amount is unknown or the first is zero."""
    before, after = triangle.amounts[:, :-1], triangle.amounts[:, 1:]
    return after / np.where(before == 0, np.nan, before)


def link_ratio_plot(triangle: Triangle) -> Figure:
    """The first steps, each on its own scale."""
    ratios, kept = link_ratios(triangle), usable_links(triangle.amounts, triangle.excluded)
    factors = estimate_factors(triangle.amounts, kept)
    steps = np.flatnonzero(np.isfinite(ratios).any(axis=0))[:_MOST_STEPS]
    figure, every = charts.panels(len(steps), columns=3, height=2.1)
    for axes, step in zip(every, steps, strict=True):
        rows = np.flatnonzero(np.isfinite(ratios[:, step]))
        places, values, used = rows - rows[0], ratios[rows, step], kept[rows, step]
        axes.plot(places[used], values[used], "o", color=charts.BLUE, ms=4, label="Link ratio")
        if not used.all():
            axes.plot(places[~used], values[~used], "kx", label="Excluded")
        if factors.estimated[step]:
            axes.axhline(factors.factor[step], color=charts.ORANGE, label="Chain-ladder factor")
        if np.ptp(values) < 1e-3:
            axes.set_ylim(values[0] - 0.01, values[0] + 0.01)
        charts.categories(axes, triangle.origins[rows[0] : rows[-1] + 1], room=24)
        start, stop = map(charts.literal, triangle.developments[step : step + 2])
        charts.label(axes, "Origin", "Link ratio", f"{start} to {stop}")
    charts.legend(figure)
    return figure
