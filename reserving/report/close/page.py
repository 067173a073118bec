"""The summary of a close. Its first page is for a board, and the rest for whoever asks why."""

from collections.abc import Mapping
from typing import Any

from reserving.portfolio.result import Close
from reserving.report import pages
from reserving.report.close import summary

_WARNINGS_ON_TOP = 6


def summary_page(close: Close, packs: Mapping[str, Any]) -> str:
    """`packs` holds each pack's link, verdict and flagged findings, by line."""
    chart = None
    if close.walk:
        from reserving.report.close.walk_plot import walk_plot

        chart = pages.embedded(walk_plot(close.walk))
    warnings = summary.close_warnings(close)
    return pages.render(
        "close.html",
        close=close,
        spec=f",.{summary.decimals(close)}f",
        basis=summary.basis(close),
        headlines=_headlines(close),
        chart=chart,
        walk=close.walk and summary.walk_rows(close.walk),
        overrides=summary.overrides(close),
        first_warnings=warnings[:_WARNINGS_ON_TOP],
        other_warnings=warnings[_WARNINGS_ON_TOP:],
        notes=summary.notes(close),
        provisions=close.total and summary.provisions(close),
        capital=close.total and summary.capital(close),
        lines=summary.line_rows(close),
        packs=packs,
    )


def _headlines(close: Close) -> summary.Rows:
    total, walk = close.total, close.walk
    if total is None or total.net is None:
        return []

    def figures(gross: float, net: Any) -> dict[str, float]:
        return {
            "Claims still to pay, before reinsurance": gross,
            "The same with expenses, after reinsurance (net best estimate)": net.best_estimate,
            "The cost of holding capital (risk margin)": net.risk_margin,
            "Net claims provision": net.best_estimate + net.risk_margin,
            "Net claims' rise in a very bad year, by our model (not the whole SCR)": net.scr,
        }

    now = figures(total.best_estimate, total.net)
    header = ["", close.valuation_date or "This close"]
    if walk is None:
        return [header, *map(list, now.items())]
    was = figures(walk.opening.best_estimate, walk.opening.net)
    rows = [[name, amount, was[name], amount - was[name]] for name, amount in now.items()]
    return [[*header, walk.since or "Last close", "Change"], *rows]
