"""Plots of a valuation's results."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reserving.cdr.sample import Sample
from reserving.report import charts
from reserving.support.seeds import Stream, generator
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation

METHODS = {
    "bayesian": "This model",
    "merz-wuthrich": "Merz-Wüthrich",
    "merz-wuthrich-expert": "Merz-Wüthrich, experts' reserve",
    "standard-formula": "Standard formula",
    "undertaking-specific": "Undertaking-specific",
}
_MOST_FANS = 15
_FAN_SCENARIOS = 20_000


def ultimate_plot(valuation: Valuation, result: Result) -> Figure:
    figure, (axes,) = charts.panels(height=2.8)
    _histogram(axes, valuation.reserves, 0.995)
    axes.axvline(result.ultimate.mean, color="black", label="Mean")
    axes.axvline(result.ultimate.q995, color=charts.RED, linestyle="--", label="99.5% quantile")
    if result.classical:
        axes.axvline(result.classical.reserve, color="black", linestyle=":", label="Chain ladder")
    charts.label(axes, "Reserve at ultimate, undiscounted", "Probability, %")
    charts.legend(figure)
    return figure


def one_year_plot(valuation: Valuation) -> Figure:
    view = valuation.one_year
    figure, (axes,) = charts.panels(height=2.8)
    _histogram(axes, view, view.confidence)
    axes.axvline(view.best_estimate, color="black", label="Best estimate")
    name = f"Best estimate plus SCR ({100 * view.confidence:g}% quantile)"
    axes.axvline(view.best_estimate + view.scr, color=charts.RED, linestyle="--", label=name)
    charts.label(axes, "Next year's payments plus the best estimate then", "Probability, %")
    charts.legend(figure)
    return figure


def _histogram(axes: Axes, sample: Sample, level: float) -> None:
    """The furthest tails are left off, or they would squash the rest."""
    low, high = sample.quantiles(np.array([0.001, 1 - (1 - level) / 2.5]))
    heights, edges = np.histogram(sample.total, 70, (low, high), weights=100 * sample.weights)
    axes.stairs(heights, edges, fill=True, color=charts.SKY)


def fan_plot(valuation: Valuation) -> Figure:
    """The youngest open origins: what is known of each, and where it may go."""
    triangle, predictive = valuation.fit.triangle, valuation.fit.predictive
    origin, development = triangle.future
    shown = np.unique(origin)[-_MOST_FANS:]
    rng = generator(predictive.seed, Stream.FAN)
    draw = np.arange(_FAN_SCENARIOS) * len(predictive.mean) // _FAN_SCENARIOS
    figure, every = charts.panels(len(shown), columns=3, height=2.0)
    for axes, row in zip(every, shown, strict=True):
        cells = np.flatnonzero(origin == row)
        mean, variance = predictive.mean[:, cells][draw], predictive.variance[:, cells][draw]
        logs = mean + np.sqrt(variance) * rng.standard_normal((_FAN_SCENARIOS, 1))
        bands = np.exp(np.quantile(logs, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0))
        bands = np.insert(bands * triangle.earned[row], 0, triangle.latest[row], axis=1)
        ahead = np.append(triangle.age[row], development[cells])
        for inner, alpha, name in ((0, 0.3, "90% range"), (1, 0.7, "50% range")):
            low, high = bands[inner], bands[-1 - inner]
            axes.fill_between(ahead, low, high, color=charts.SKY, alpha=alpha, lw=0, label=name)
        axes.plot(ahead, bands[2], color=charts.BLUE, label="Median")
        axes.plot(triangle.amounts[row], "ko-", ms=3, linewidth=1, label="Known")
        charts.categories(axes, triangle.developments, room=24)
        charts.label(axes, "Development", "Cumulative", charts.literal(triangle.origins[row]))
    charts.legend(figure)
    return figure


def run_off_plot(result: Result) -> Figure:
    assert result.run_off
    figure, every = charts.panels(2, columns=2, height=2.7)
    paths = (("Best estimate", result.run_off.best_estimate), ("SCR", result.run_off.scr))
    for axes, (name, path) in zip(every, paths, strict=True):
        axes.bar(range(len(path)), path, 0.7, color=charts.BLUE)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        charts.label(axes, "Years from the valuation date", name)
    return figure


def method_plot(result: Result) -> Figure:
    assert result.scr_by_method
    methods = result.scr_by_method
    figure, (axes,) = charts.panels(height=0.6 + 0.35 * len(methods))
    colours = [charts.BLUE if name == "bayesian" else charts.GREY for name in methods]
    axes.barh(range(len(methods)), list(methods.values()), 0.6, color=colours)
    axes.set_yticks(range(len(methods)), [METHODS.get(name, name) for name in methods])
    axes.invert_yaxis()
    axes.grid(False)
    charts.label(axes, "One-year SCR", "Method")
    return figure
