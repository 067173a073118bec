"""The plots of `severity` and `treaty`, by caption."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from reserving.reinsurance.result import Study
from reserving.reinsurance.severity_result import Severity
from reserving.report.charts import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    categories,
    label,
    legend,
    panels,
    ranges,
)

_NUMBERED = 15


def severity_plots(fits: Severity) -> dict[str, Figure]:
    return {
        "The threshold, and the claims over it": _threshold(fits),
        "PP plots: a good law follows the diagonal": _diagonals(fits, quantiles=False),
        "QQ plots: the top right corner sets a high layer's price": _diagonals(fits, True),
        "A high layer's yearly cost by each law": _layer(fits),
    }


def study_plots(study: Study) -> dict[str, Figure]:
    plots = {"The year's loss, and the SCR over its run-off": _gross_and_net(study)}
    if len(study.options) > 1:
        plots["The options: result against capital, and against value"] = _options(study)
    return plots


def _logarithmic(axes: Axes, *sides: str) -> None:
    for side in sides:
        getattr(axes, f"set_{side}scale")("log")
        axis = getattr(axes, f"{side}axis")
        narrow = np.ptp(np.log10(axis.get_view_interval())) < 1.3
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=5))
        axis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
        axis.set_minor_formatter(NullFormatter())


def _short(value: float) -> str:
    unit, mark = next(u for u in ((1e9, "bn"), (1e6, "m"), (1e3, "k"), (0, "")) if value >= u[0])
    return f"{value / (unit or 1):g}{mark}"


def _threshold(fits: Severity) -> Figure:
    figure, (excess, counts) = panels(2, 2)
    levels, means, errors = np.reshape(fits.mean_excess, (-1, 3)).T
    excess.fill_between(levels, means - 2 * errors, means + 2 * errors, color=BLUE, alpha=0.15)
    excess.plot(levels, means, ".", color=BLUE, label="Observed, within two errors")
    excess.axvline(fits.threshold, color=RED, linestyle="--", label="Threshold")
    excess.set_ylim(bottom=0)
    label(excess, "Over", "Mean excess")
    counts.bar(range(fits.years), [each.as_if_claims for each in fits.by_year], color=BLUE)
    counts.axhline(fits.count.mean, color=ORANGE, label="Mean count")
    categories(counts, [str(each.year or "") for each in fits.by_year], 40)
    label(counts, "Year", "As-if claims")
    legend(figure)
    return figure


def _diagonals(fits: Severity, quantiles: bool) -> Figure:
    figure, every = panels(len(fits.sizes), 4, 2.2)
    amounts, positions = np.array(fits.amounts), np.array(fits.positions)
    for axes, (name, fit) in zip(every, fits.sizes.items(), strict=True):
        seen = amounts if quantiles else positions
        fitted = fit.law.exceeded(1 - positions) if quantiles else 1 - fit.law.survival(amounts)
        axes.plot(seen[[0, -1]], seen[[0, -1]], color=GREY, linewidth=1)
        axes.plot(fitted, seen, ".", color=BLUE, markersize=3)
        if quantiles:
            _logarithmic(axes, "x", "y")
        else:
            axes.set_xticks([0, 0.5, 1])
        label(axes, "Fitted", "Observed", name)
    return figure


def _layer(fits: Severity) -> Figure:
    figure, (axes,) = panels(height=2.8)
    doubts = [fit.uncertainty for fit in fits.sizes.values()]
    bars = [(d.q05, d.median, d.q95 or np.nan) if d else (np.nan,) * 3 for d in doubts]
    ranges(axes, bars, BLUE, "5% to 95%, for the parameters' error")
    prices = np.array([fit.layer_price for fit in fits.sizes.values()], float)
    axes.plot(prices, "o", color=RED, label="At the fitted parameters")
    axes.axhline(fits.layer.burning_cost, color=GREY, linestyle="--", label="Burning cost")
    axes.set_ylim(bottom=0)
    categories(axes, list(fits.sizes), 100)
    legend(figure)
    return figure


def _gross_and_net(study: Study) -> Figure:
    figure, (losses, scr) = panels(2, 2)
    for name, side, colour in (("Gross", study.gross, ORANGE), ("Net", study.net, BLUE)):
        periods = side.by_return_period
        losses.plot(list(periods), list(periods.values()), "o-", color=colour, label=name)
        scr.plot(side.scr_path, "o-", color=colour, markersize=3)
    _logarithmic(losses, "x")
    losses.axvline(200, color=GREY, linestyle="--", label="99.5%")
    label(losses, "Once in so many years", "Loss")
    categories(scr, [str(year) for year in range(len(study.gross.scr_path))], 40)
    label(scr, "Year", "SCR")
    for axes in (losses, scr):
        axes.set_ylim(bottom=0)
    legend(figure)
    return figure


def _options(study: Study) -> Figure:
    figure, every = panels(2, 2, 3.8)
    grid = study.grid()
    best, today = grid[grid["efficient"]].sort_values("capital"), grid.iloc[:1]
    for axes, across in zip(every, ("capital", "value"), strict=True):
        axes.plot(grid[across], grid["result"], "o", color=GREY, markersize=4, label="Option")
        line = "o-" if across == "capital" else "o"
        axes.plot(best[across], best["result"], line, color=BLUE, markersize=5, label="Efficient")
        axes.plot(today[across], today["result"], "*", color=RED, markersize=12, label="Today")
        for number, row in best.nlargest(_NUMBERED, "value").iterrows():
            place = (row[across], row["result"])
            axes.annotate(str(number), place, (4, 4), textcoords="offset points", fontsize=8)
        label(axes, across.capitalize(), "Mean result")
    legend(figure)
    return figure
