"""The plots of `claims`. Each is a Matplotlib figure."""

import io
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from reserving.claims.result import ClaimsResult
from reserving.report import charts
from reserving.support.storage import write_bytes

_LARGEST = 15


def claims_plots(result: ClaimsResult) -> dict[str, Figure]:
    """By name: `origins`, `distribution`, `claims` and, if there was one, `backtest`."""
    plots = {"origins": _origins, "distribution": _distribution, "claims": _claims}
    if result.backtest:
        plots["backtest"] = _backtest
    return {name: plot(result) for name, plot in plots.items()}


def write_plots(result: ClaimsResult, folder: Path) -> None:
    # An earlier run's back-test must not pass for this one's.
    (folder / "claims-backtest.png").unlink(missing_ok=True)
    for name, figure in claims_plots(result).items():
        figure.savefig(image := io.BytesIO(), format="png", dpi=130)
        write_bytes(folder / f"claims-{name}.png", image.getvalue())


def _whose(result: ClaimsResult) -> str:
    return "The layer's" if result.layer else "Gross"


def _origins(result: ClaimsResult) -> Figure:
    figure, (axes,) = charts.panels(height=3.8)
    names = [each.origin for each in result.origins]
    bands = [
        np.array([o.ultimate.q05, o.ultimate.mean, o.ultimate.q95]) - o.incurred
        for o in result.origins
    ]
    charts.ranges(axes, bands, charts.BLUE, "Mean, and 5% to 95%")
    axes.plot([o.ibnyr for o in result.origins], "D", color=charts.GREY, ms=4, label="IBNyR alone")
    if booked := result.booked:
        places = [names.index(each.origin) for each in booked.origins]
        axes.plot(places, [o.amount for o in booked.origins], "o", color=charts.RED, label="Booked")
    axes.axhline(0, color="black", linewidth=0.6)
    charts.categories(axes, names)
    charts.label(axes, "Origin", "IBNR", f"{_whose(result)} IBNR by origin")
    charts.legend(figure)
    return figure


def _distribution(result: ClaimsResult) -> Figure:
    figure, (axes,) = charts.panels(height=3.8)
    styles = {"ultimate": ("At ultimate", charts.BLUE), "one_year": ("At one year", charts.ORANGE)}
    for key, amounts in result.percentiles.items():
        levels = 100 * np.arange(1, len(amounts) + 1) / (len(amounts) + 1)
        axes.plot(amounts, levels, label=styles[key][0], color=styles[key][1])
    axes.axvline(result.incurred, color=charts.GREY, linestyle=":", label="Incurred")
    axes.axvline(result.ultimate.mean, color="black", linewidth=0.8, label="Mean")
    title = f"{_whose(result)} cost, from 0.5% to 99.5%"
    charts.label(axes, "Whole cost, paid included", "Percentile", title)
    charts.legend(figure)
    return figure


def _claims(result: ClaimsResult) -> Figure:
    figure, (axes,) = charts.panels(height=3.8)
    largest = sorted(result.claims, key=lambda claim: -abs(claim.ibner))[:_LARGEST]
    axes.bar(range(len(largest)), [claim.ibner for claim in largest], color=charts.BLUE)
    axes.axhline(0, color="black", linewidth=0.6)
    charts.categories(axes, [claim.claim for claim in largest])
    charts.label(axes, "Claim", "IBNeR", f"{_whose(result)} IBNeR: the claims that matter most")
    return figure


def _backtest(result: ClaimsResult) -> Figure:
    cuts = result.backtest or ()
    horizons = {"Incurred since the cut": [cut.to_date for cut in cuts]}
    if yearly := [cut.one_year for cut in cuts if cut.one_year]:
        horizons["The IBNR at the cut, as seen a year on"] = yearly
    figure, every = charts.panels(len(horizons), columns=2, height=3.8)
    for axes, (title, forecasts) in zip(every, horizons.items(), strict=True):
        bands = [(each.q05, each.mean, each.q95) for each in forecasts]
        charts.ranges(axes, bands, charts.BLUE, "Forecast: mean, and 5% to 95%")
        axes.plot([each.outcome for each in forecasts], "o", color=charts.RED, label="Outcome")
        charts.categories(axes, [str(cut.year) for cut in cuts], room=40)
        charts.label(axes, "Cut at the end of", "", title)
    charts.legend(figure)
    return figure
