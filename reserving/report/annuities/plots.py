"""A book's run-off and SCRs, and a table against its experience."""

import numpy as np
from matplotlib.figure import Figure
from scipy.special import gammaincinv

from reserving.annuities.experience.result import TableResult
from reserving.annuities.result import AnnuitiesResult
from reserving.report.charts import BLUE, GREY, ORANGE, categories, label, legend, panels


def annuities_plot(result: AnnuitiesResult) -> Figure:
    """The expected payments, and the SCR by each method."""
    figure, (flows, scrs) = panels(2, 2)
    flows.bar(np.arange(len(result.cash_flows)) + 1, result.cash_flows, color=BLUE)
    label(flows, "Year", "Undiscounted", "Expected payments")
    methods = result.scr_by_method
    scrs.bar(
        range(len(methods)), list(methods.values()), color=[BLUE] + [GREY] * (len(methods) - 1)
    )
    categories(scrs, list(methods), room=45)
    label(scrs, "", "", "One-year SCR by method, ours first")
    return figure


def table_plot(result: TableResult) -> Figure:
    """The curves with their 95% bands, and actual over expected exits with Poisson's limits."""
    figure, (curves, ratios) = panels(2, 2, height=3.6)
    for band, colour in zip(result.curves, (BLUE, ORANGE), strict=False):
        curves.plot(band.at, band.estimate, color=colour, label=band.name)
        curves.fill_between(band.at, band.low, band.high, color=colour, alpha=0.2, linewidth=0)
    clock = "Age" if result.clock == "age" else f"{result.clock.title()}s since onset"
    if result.model == "lee-carter":
        label(curves, "Year", "k", "The trend, with a 95% band")
        curves.xaxis.set_major_formatter("{x:.0f}")
        clock = ""
    else:
        label(curves, clock, "Survival", f"{result.model.title()}, with 95% bands")
    curves.locator_params(axis="x", nbins=7)

    rows = [row for row in result.actual_expected if row.expected >= 1]
    spans = sorted({row.span for row in rows}, key=lambda span: (len(span.split()[0]), span))
    groups = list(dict.fromkeys(row.group for row in result.actual_expected))
    for row in rows:
        place = groups.index(row.group)
        x, colour = (
            spans.index(row.span) + 0.25 * (place - (len(groups) - 1) / 2),
            (BLUE, ORANGE)[place],
        )
        low, high = np.nan_to_num(gammaincinv([row.actual, row.actual + 1], [0.025, 0.975]))
        ratios.vlines(x, low / row.expected, high / row.expected, color=colour, alpha=0.6)
        name = None if len(result.curves) == len(groups) else row.group
        ratios.plot(x, row.actual / row.expected, "o", color=colour, markersize=4, label=name)
    ratios.axhline(1, color=GREY, linewidth=1)
    if spans:
        categories(ratios, spans, room=45)
    label(ratios, clock, "Actual over expected", "Exits against the table, with 95% limits")
    legend(figure)
    return figure
