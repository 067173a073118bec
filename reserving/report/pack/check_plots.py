"""Plots of the validation's checks and side studies."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from reserving.report import charts
from reserving.triangles import Triangle
from reserving.validation.side_fits import Case
from reserving.validation.studies.hold_out import HoldOut
from reserving.validation.studies.predictive_checks import PredictiveCheck
from reserving.validation.studies.prior_conflict import PriorAndPosterior
from reserving.validation.studies.residuals import Residual, diagonal_names
from reserving.validation.studies.uncertainty import Split


def residual_plot(triangle: Triangle, residuals: Sequence[Residual]) -> Figure:
    figure, every = charts.panels(3, height=1.9)
    values = np.array([row.residual for row in residuals])
    views = (
        ("origin", "Origin", triangle.origins),
        ("development", "Development", triangle.developments),
        ("calendar", "Calendar period", diagonal_names(triangle)[::-1]),
    )
    for axes, (key, title, names) in zip(every, views, strict=True):
        places = np.array([names.index(getattr(row, key)) for row in residuals])
        axes.axhspan(-2, 2, color="0.94", zorder=0, label="Within 2 SDs")
        axes.axhline(0, color=charts.GREY, linewidth=0.8)
        axes.plot(places, values, "o", color=charts.BLUE, ms=4, alpha=0.6, mew=0, label="Cell")
        used = np.unique(places)
        means = [values[places == place].mean() for place in used]
        axes.plot(used, means, color=charts.RED, label="Mean")
        charts.categories(axes, names)
        charts.label(axes, title, "Residual, in SDs")
    charts.legend(figure)
    return figure


def predictive_plot(checks: Sequence[PredictiveCheck]) -> Figure:
    figure, every = charts.panels(len(checks), columns=2, height=2.7)
    for axes, check in zip(every, checks, strict=True):
        groups = check.groups
        bands = [(group.low, group.median, group.high) for group in groups]
        charts.ranges(axes, bands, charts.SKY, "95% of simulated triangles")
        axes.plot([group.observed for group in groups], "ko", ms=4, label="This triangle")
        charts.categories(axes, [group.label for group in groups], room=42)
        statistic = check.statistic[0].upper() + check.statistic[1:]
        charts.label(axes, check.by.capitalize(), statistic, check.name)
    charts.legend(figure)
    return figure


def hold_out_plot(held: HoldOut) -> Figure:
    views = {"Paid": held, "Incurred": held.incurred} if held.incurred else {"": held}
    figure, every = charts.panels(len(views), height=2.8 if len(views) == 1 else 2.3)
    for axes, (title, view) in zip(every, views.items(), strict=True):
        rows = view.origins
        bands = [(row.low, row.median, row.high) for row in rows]
        charts.ranges(axes, bands, charts.SKY, "Forecast: median and 90% range")
        axes.plot([row.actual for row in rows], "ko", ms=5, label="Actual")
        charts.categories(axes, [row.origin for row in rows])
        charts.label(axes, "Origin", "Latest movement", title)
    charts.legend(figure)
    return figure


def prior_plot(rows: Sequence[PriorAndPosterior], axis_names: dict[str, str]) -> Figure:
    """`axis_names` says what each variable runs over."""
    variables = dict.fromkeys(row.variable for row in rows)
    columns = 2 if len(variables) <= 10 else 3
    figure, every = charts.panels(len(variables), columns, height=2.3)
    for axes, variable in zip(every, variables, strict=True):
        own = [row for row in rows if row.variable == variable]
        width = 0.38 if own[0].label else 0.15
        for side, colour, shift in (("prior", charts.ORANGE, -1), ("posterior", charts.BLUE, 1)):
            bands, name = [getattr(row, side) for row in own], side.capitalize()
            name += ": median and 90% range"
            charts.ranges(axes, bands, colour, name, shift * width / 2, width)
        charts.categories(axes, [row.label or "" for row in own], room=84 // columns)
        charts.label(axes, axis_names[variable].capitalize() or "Parameter", "Value", variable)
    charts.legend(figure)
    return figure


def case_plot(cases: Sequence[Case]) -> Figure:
    """The first case is the main fit."""
    fitted = [case for case in cases if case.figures]
    views = {"best_estimate": "Best estimate"}
    if cases[0].figures and cases[0].figures.scr is not None:
        views["scr"] = "One-year SCR"
    figure, every = charts.panels(len(views), columns=2, height=2.7)
    for axes, (key, title) in zip(every, views.items(), strict=True):
        axes.axhline(getattr(cases[0].figures, key), color=charts.GREY, linewidth=0.8)
        for place, case in enumerate(fitted):
            if (value := getattr(case.figures, key)) is None:
                continue
            error = 2 * getattr(case.figures, f"{key}_mcse")
            mark, colour, name = "o", charts.BLUE, "Estimate, with 2 Monte Carlo errors"
            if case.problem:
                mark, colour, name = "X", charts.RED, "Failed its gate"
            axes.errorbar(place, value, error, fmt=mark, color=colour, capsize=3, label=name)
        axes.set_xticks(range(len(fitted)), [case.name.replace(" ", "\n", 1) for case in fitted])
        axes.set_xlim(-0.5, len(fitted) - 0.5)
        charts.label(axes, "Fit", title)
    charts.legend(figure)
    return figure


def uncertainty_plot(splits: Sequence[Split]) -> Figure:
    rows = [row for row in splits if row.total_sd > 1e-9 * splits[-1].total_sd]
    process = np.array([100 * (row.process_sd / row.total_sd) ** 2 for row in rows])
    figure, (axes,) = charts.panels(height=2.6)
    places = np.arange(len(rows))
    axes.bar(places, process, 0.7, color=charts.BLUE, label="Process")
    axes.bar(places, 100 - process, 0.7, process, color=charts.ORANGE, label="Parameters")
    charts.categories(axes, [row.origin for row in rows[:-1]] + ["Total"])
    charts.label(axes, "Origin", "Share of the variance, %")
    charts.legend(figure)
    return figure
