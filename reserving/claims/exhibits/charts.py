"""The charts of a result of `reserving claims`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from reserving.claims.result import ClaimsResult, Cut, CutForecast
from reserving.documents.charts import (
    AnySeries,
    Axis,
    Bars,
    Chart,
    Colour,
    Guide,
    Panel,
    Points,
    Ranges,
    Trace,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLAIMS_SHOWN = 15
_HEIGHT = 3.8
_ZERO = Guide(y=0, width=0.6)
_HORIZONS: dict[str, tuple[str, Colour]] = {
    "ultimate": ("At ultimate", "blue"),
    "one_year": ("At one year", "orange"),
}


def claims_plots(result: ClaimsResult) -> "dict[str, Figure]":
    """Draw the charts of a result of `reserve_claims`.

    Parameters
    ----------
    result : ClaimsResult
        A new result, or one that `reserving.load` opened.

    Returns
    -------
    dict of str to matplotlib.figure.Figure
        The keys are `origins`, `distribution`, `claims` and, if there was one, `backtest`.

    Examples
    --------
    >>> import reserving
    >>> result = reserving.reserve_claims(example="liability", scenarios=200)
    >>> list(reserving.claims_plots(result))
    ['origins', 'distribution', 'claims']
    """
    from reserving.documents.drawing import draw

    return {key: draw(chart) for key, chart in result.document().charts.items()}


def origins_chart(result: ClaimsResult) -> Chart:
    origins = result.origins
    names, places = [each.origin for each in origins], range(len(origins))
    series: list[AnySeries] = [
        Ranges(
            name="Mean, and 5% to 95%",
            at=places,
            low=[each.ultimate.q05 - each.incurred for each in origins],
            middle=[each.ultimate.mean - each.incurred for each in origins],
            high=[each.ultimate.q95 - each.incurred for each in origins],
        ),
        Points(
            name="IBNyR alone",
            x=places,
            y=[each.ibnyr for each in origins],
            marker="diamond",
            colour="grey",
        ),
        _ZERO,
    ]
    if booked := result.booked:
        at = [names.index(each.origin) for each in booked.origins]
        amounts = [each.amount for each in booked.origins]
        series.append(Points(name="Booked", x=at, y=amounts, colour="red", size=6))
    panel = Panel(
        series=series,
        x=Axis(label="Origin", categories=names),
        y=Axis(label="IBNR"),
        title=f"{_whose(result)} IBNR by origin",
    )
    caption = "How far each origin may still move from its incurred amount."
    return Chart(key="origins", caption=caption, panels=[panel], height=_HEIGHT)


def distribution_chart(result: ClaimsResult) -> Chart:
    series: list[AnySeries] = []
    for horizon, amounts in result.percentiles.items():
        name, colour = _HORIZONS[horizon]
        levels = [100 * (place + 1) / (len(amounts) + 1) for place in range(len(amounts))]
        series.append(Trace(name=name, colour=colour, x=amounts, y=levels))
    series += [
        Guide(name="Incurred", x=result.incurred, colour="grey", dashes="dotted"),
        Guide(name="Mean", x=result.ultimate.mean, width=0.8),
    ]
    panel = Panel(
        series=series,
        x=Axis(label="Whole cost, paid included"),
        y=Axis(label="Percentile"),
        title=f"{_whose(result)} cost, from 0.5% to 99.5%",
    )
    caption = "The share of the scenarios in which the whole cost stays under each amount."
    return Chart(key="distribution", caption=caption, panels=[panel], height=_HEIGHT)


def claims_chart(result: ClaimsResult) -> Chart:
    largest = sorted(result.claims, key=lambda claim: -abs(claim.ibner))[:_CLAIMS_SHOWN]
    panel = Panel(
        series=[Bars(at=range(len(largest)), height=[claim.ibner for claim in largest]), _ZERO],
        x=Axis(label="Claim", categories=[claim.claim for claim in largest]),
        y=Axis(label="IBNeR"),
        title=f"{_whose(result)} IBNeR: the claims that matter most",
    )
    caption = "The claims that are expected to move most. The workbook lists them all."
    return Chart(key="claims", caption=caption, panels=[panel], height=_HEIGHT)


def backtest_chart(cuts: Sequence[Cut]) -> Chart:
    panels = [_backtest_panel("Incurred since the cut", {cut.year: cut.to_date for cut in cuts})]
    if yearly := {cut.year: cut.one_year for cut in cuts if cut.one_year}:
        panels.append(_backtest_panel("The IBNR at the cut, as seen a year on", yearly))
    caption = "What the method would have forecast at earlier year ends, and what happened."
    return Chart(key="backtest", caption=caption, panels=panels, columns=2, height=_HEIGHT)


def _backtest_panel(title: str, by_year: dict[int, CutForecast]) -> Panel:
    places, forecasts = range(len(by_year)), by_year.values()
    bands = Ranges(
        name="Forecast: mean, and 5% to 95%",
        at=places,
        low=[each.q05 for each in forecasts],
        middle=[each.mean for each in forecasts],
        high=[each.q95 for each in forecasts],
    )
    outcomes = [each.outcome for each in forecasts]
    return Panel(
        series=[bands, Points(name="Outcome", x=places, y=outcomes, colour="red", size=6)],
        x=Axis(label="Cut at the end of", categories=[str(year) for year in by_year]),
        title=title,
    )


def _whose(result: ClaimsResult) -> str:
    if result.treaties:
        return "The treaties'"
    return "The layer's" if result.layer else "Gross"
