"""Plots of a valuation's results."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reserving.cdr.sample import Sample
from reserving.report import charts
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation

METHODS = {
    "bayesian": "This model",
    "merz-wuthrich": "Merz-Wüthrich",
    "merz-wuthrich-expert": "Merz-Wüthrich, experts' reserve",
    "standard-formula": "Standard formula",
    "undertaking-specific": "Undertaking-specific",
}
_MARKS = (
    ("o", "black"),
    ("s", charts.RED),
    ("^", charts.ORANGE),
    ("v", "#009E73"),
    ("D", "#CC79A7"),
    ("x", charts.GREY),
)


def ultimate_plot(valuation: Valuation, result: Result) -> Figure:
    figure, (axes,) = charts.panels(height=2.8)
    _histogram(axes, valuation.reserves, 0.995)
    axes.axvline(result.ultimate.mean, color="black", label="Mean")
    axes.axvline(result.ultimate.q995, color=charts.RED, linestyle="--", label="99.5% quantile")
    if result.classical:
        axes.axvline(result.classical.reserve, color="black", linestyle=":", label="Chain ladder")
    if result.booked:
        axes.axvline(result.booked.amount, color=charts.ORANGE, linewidth=2, label="Booked")
    charts.label(axes, _label(result, "Reserve at ultimate, undiscounted"), "Probability, %")
    charts.legend(figure)
    return figure


def benchmark_plot(valuation: Valuation, result: Result) -> Figure:
    """By origin, and in total on a scale of its own."""
    assert result.benchmarks
    reserves, methods = valuation.reserves, result.benchmarks.named()
    figure, every = charts.panels(2, columns=2, height=3.4)
    if grid := every[0].get_gridspec():
        grid.set_width_ratios([5, 1])
    simulated = np.column_stack([reserves.by_origin, reserves.total])
    low, high = np.quantile(simulated, [0.05, 0.95], axis=0)
    bands = np.column_stack([low, reserves.moments()[0], high])
    names = [*reserves.origins, "Total"]
    for axes, part in zip(every, (slice(-1), slice(-1, None)), strict=True):
        charts.ranges(axes, bands[part], charts.SKY, "This model: mean and 90% range", width=0.8)
        for number, (name, method) in enumerate(methods.items()):
            values = [*(origin.reserve for origin in method.origins), method.reserve][part]
            places = np.arange(len(values)) + 0.7 * ((number + 0.5) / len(methods) - 0.5)
            mark, colour = _MARKS[number]
            axes.plot(places, values, mark, color=colour, ms=4, label=name)
        charts.categories(axes, names[part], room=64)
        charts.label(axes, "Origin", _label(result, "Reserve"))
    every[1].set_xlabel("All origins")
    charts.legend(figure)
    return figure


def _label(result: Result, figure: str) -> str:
    return result.basis.label(figure) if result.basis else figure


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
