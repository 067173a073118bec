"""The p-p plots of a back-test."""

import numpy as np
from matplotlib.figure import Figure

from reserving.validation.backtesting import Backtest


def pp_plots(result: Backtest) -> Figure:
    """A calibrated model's points stay inside the band, 19 times in 20."""
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    count = result.triangles
    expected, band = 100 * np.arange(1, count + 1) / (count + 1), 136 / np.sqrt(count)
    panels = (
        ("Ultimate", "ultimate_percentile", result.ultimate),
        ("One year", "one_year_percentile", result.one_year),
        ("Next year's payments", "next_year_percentile", result.next_year_payments),
    )
    for axes, (title, key, found) in zip(figure.subplots(1, 3), panels, strict=True):
        assert found is not None
        axes.fill_between([0, 100], [-band, 100 - band], [band, 100 + band], color="0.9")
        axes.plot([0, 100], [0, 100], color="0.4", linewidth=1)
        axes.plot(expected, sorted(getattr(row, key) for row in result.rows), ".", color="#0072B2")
        axes.set(xlim=(0, 100), ylim=(0, 100), aspect="equal", title=f"{title}: KS {found.ks:.1f}")
        axes.set(xlabel="Percentile if calibrated", ylabel="Percentile of the outcome")
    value = f", {result.value}" if result.value else ""
    figure.suptitle(f"Model {result.model}{value}, {count} squares. Grey: the 95% band of KS")
    return figure
