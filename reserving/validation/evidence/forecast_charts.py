"""Charts of what a fit forecasts: its distributions, and each origin's fan."""

import numpy as np
from scipy.special import ndtri

from reserving.cdr.sample import Sample
from reserving.classical.part_year.curve import earned_by_column
from reserving.documents.charts import (
    AnySeries,
    Axis,
    Chart,
    Colour,
    Guide,
    Histogram,
    Marker,
    Panel,
    Points,
    Ranges,
    Shading,
    Trace,
)
from reserving.fitting.posterior import Posterior
from reserving.support.arrays import Floats
from reserving.support.cores import chunks
from reserving.support.seeds import Stream, generator
from reserving.validation.evidence.rounding import rounded
from reserving.valuation.exhibits import basis_of
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation

_BINS = 70
_RATIO_DRAWS, _RATIO_POINTS = 200, 25
_ELEMENTS = 2_000_000
_MOST_FANS = 15
_FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
_FAN_SCENARIOS = 20_000
_MARKS: tuple[tuple[Marker, Colour], ...] = (
    ("circle", "black"),
    ("square", "red"),
    ("triangle", "orange"),
    ("wedge", "green"),
    ("diamond", "purple"),
    ("cross", "grey"),
)


def forecast_charts(valuation: Valuation, result: Result) -> list[Chart | None]:
    """Chart the forecasts. A chart that does not apply, or that the gate withholds, is None."""
    return [
        _ultimate_chart(valuation, result),
        _one_year_chart(valuation) if result.gate.open else None,
        _benchmark_chart(valuation, result),
        _fan_chart(valuation.fit),
        _paid_over_incurred_chart(valuation),
    ]


def _ultimate_chart(valuation: Valuation, result: Result) -> Chart:
    series: list[AnySeries] = [
        _histogram(valuation.reserves, 0.995),
        Guide(x=result.ultimate.mean, name="Mean"),
        Guide(x=result.ultimate.q995, name="99.5% quantile", colour="red", dashes="dashed"),
    ]
    if result.classical:
        series.append(Guide(x=result.classical.reserve, name="Chain ladder", dashes="dotted"))
    if result.booked:
        series.append(Guide(x=result.booked.amount, name="Booked", colour="orange", width=2))
    x = Axis(label=basis_of(result).label("Reserve at ultimate, undiscounted"))
    panel = Panel(series=series, x=x, y=Axis(label="Probability, %"))
    caption = "The distribution of the reserve at ultimate."
    return Chart(key="ultimate", caption=caption, panels=[panel], height=2.8)


def _one_year_chart(valuation: Valuation) -> Chart:
    view = valuation.one_year
    name = f"Best estimate plus SCR ({100 * view.confidence:g}% quantile)"
    series: list[AnySeries] = [
        _histogram(view, view.confidence),
        Guide(x=view.best_estimate, name="Best estimate"),
        Guide(x=view.best_estimate + view.scr, name=name, colour="red", dashes="dashed"),
    ]
    x = Axis(label="Next year's payments plus the best estimate then")
    panel = Panel(series=series, x=x, y=Axis(label="Probability, %"))
    caption = "The distribution of the reserve after one year."
    return Chart(key="one_year", caption=caption, panels=[panel], height=2.8)


def _histogram(sample: Sample, level: float) -> Histogram:
    """Bin a sample. The furthest tails are left off, or they would squash the rest."""
    low, high = sample.quantiles(np.array([0.001, 1 - (1 - level) / 2.5]))
    heights, edges = np.histogram(sample.total, _BINS, (low, high), weights=100 * sample.weights)
    return Histogram(edges=rounded(edges), heights=rounded(heights))


def _benchmark_chart(valuation: Valuation, result: Result) -> Chart | None:
    """Chart the methods by origin, and in total on a scale of its own."""
    if result.benchmarks is None:
        return None
    reserves, methods = valuation.reserves, result.benchmarks.named()
    simulated = np.column_stack([reserves.by_origin, reserves.total])
    low, high = np.quantile(simulated, [0.05, 0.95], axis=0)
    mean, names = reserves.moments()[0], [*reserves.origins, "Total"]
    y = Axis(label=basis_of(result).label("Reserve"))

    def panel(part: slice, label: str, width: float) -> Panel:
        places = np.arange(len(names[part]))
        ours = "This model: mean and 90% range"
        bounds = {"low": low[part], "middle": mean[part], "high": high[part]}
        series: list[AnySeries] = [Ranges(at=places, **bounds, name=ours, colour="sky", width=0.8)]
        for number, (name, method) in enumerate(methods.items()):
            values = [*(origin.reserve for origin in method.origins), method.reserve][part]
            shift = 0.7 * ((number + 0.5) / len(methods) - 0.5)
            marker, colour = _MARKS[number]
            series.append(
                Points(x=places + shift, y=values, name=name, marker=marker, colour=colour)
            )
        return Panel(series=series, x=Axis(label=label, categories=names[part]), y=y, width=width)

    panels = [panel(slice(-1), "Origin", 5), panel(slice(-1, None), "All origins", 1)]
    caption = "This model beside the benchmarks, undiscounted."
    return Chart(key="benchmarks", caption=caption, panels=panels, columns=2, height=3.4)


def _fan_chart(fit: Posterior) -> Chart:
    """Chart the youngest open origins: what is known of each, and where it may go."""
    triangle, predictive = fit.triangle, fit.predictive
    future, rng = predictive.model.future, generator(predictive.seed, Stream.FAN)
    fans = [(triangle, future.own, False)]
    if predictive.model.paired and triangle.companion:
        fans.append((triangle.companion, future.companion, True))
    draw = np.arange(_FAN_SCENARIOS) * len(predictive.mean) // _FAN_SCENARIOS
    x, y = Axis(label="Development", categories=triangle.developments), Axis(label="Cumulative")
    panels = []
    for row in np.unique(future.origin)[-_MOST_FANS:]:
        series: list[AnySeries] = []
        for known, entries, is_incurred in fans:
            cells = entries[future.origin[entries] == row]
            mean, variance = predictive.mean[:, cells][draw], predictive.variance[:, cells][draw]
            logs = mean + np.sqrt(variance) * rng.standard_normal((_FAN_SCENARIOS, 1))
            bands = (
                np.exp(np.quantile(logs, _FAN_LEVELS, axis=0))
                * earned_by_column(triangle)[row, future.development[cells]]
            )
            series += _fan(known.amounts[row, : triangle.age[row] + 1], bands, is_incurred)
        panels.append(Panel(series=series, x=x, y=y, title=triangle.origins[row]))
    caption = (
        "Where each open origin may go, before any tail. Up to fifteen of the youngest are shown."
    )
    return Chart(key="fan", caption=caption, panels=panels, columns=3, height=2.0)


def _paid_over_incurred_chart(valuation: Valuation) -> Chart | None:
    """Chart the youngest origins. A model of both triangles also forecasts their ratio."""
    fit, future = valuation.fit, valuation.fit.model.future
    paid, incurred = valuation.assumptions.ledger.paid, valuation.assumptions.ledger.incurred
    if not (paid and incurred):
        return None
    both = (paid.amounts >= 0) & (incurred.amounts > 0)
    past = np.divide(paid.amounts, incurred.amounts, out=np.full(both.shape, np.nan), where=both)
    totals = [np.where(both, each.amounts, 0).sum(axis=0) for each in (paid, incurred)]
    ratios = rounded(100 * totals[0] / np.where(totals[1] > 0, totals[1], np.nan))
    usual = Trace(
        x=range(len(ratios)), y=ratios, name="All origins so far", colour="grey", dashes="dotted"
    )
    forecast = _ratio_bands(fit) if fit.model.paired else np.empty((len(_FAN_LEVELS), 0))
    x, y = Axis(label="Development", categories=paid.developments), Axis(label="Paid / incurred, %")
    panels = []
    for row in range(len(paid.origins))[-_MOST_FANS:]:
        bands = forecast[:, future.origin[future.companion] == row]
        fan = _fan(100 * past[row, : paid.age[row] + 1], 100 * bands)
        panels.append(Panel(series=[usual, *fan], x=x, y=y, title=paid.origins[row]))
    caption = (
        "Paid over incurred by origin, past and forecast. An origin far from the others should "
        "move back towards them."
        if fit.model.paired
        else "Paid over incurred by origin. This model sees only one of the two; paid-incurred "
        "uses both."
    )
    return Chart(key="paid_over_incurred", caption=caption, panels=panels, columns=3, height=2.0)


def _ratio_bands(fit: Posterior) -> Floats:
    """Give the quantiles of paid over incurred, by future cell."""
    future, rng = fit.model.future, generator(fit.predictive.seed, Stream.FAN, 1)
    paid, incurred, gaps = future.own, future.companion, []
    noise = ndtri((np.arange(_RATIO_POINTS) + 0.5) / _RATIO_POINTS)[:, None, None]
    chosen = np.arange(_RATIO_DRAWS) * len(fit.predictive.mean) // _RATIO_DRAWS
    for part in chunks(_RATIO_DRAWS, _ELEMENTS // len(future) ** 2):
        mean, c = fit.model.forecast({k: v[chosen[part]] for k, v in fit.draws.items()}, rng)
        variance = c[:, paid, paid] + c[:, incurred, incurred] - 2 * c[:, paid, incurred]
        gaps.append(mean[:, paid] - mean[:, incurred] + np.sqrt(variance.clip(0)) * noise)
    return np.exp(np.quantile(np.hstack(gaps), _FAN_LEVELS, axis=(0, 1)))


def _fan(known: Floats, bands: Floats, is_incurred: bool = False) -> list[AnySeries]:
    """Draw the known values, and then `bands`: the quantiles of each later development."""
    series: list[AnySeries] = []
    if bands.size:
        ahead = len(known) - 1 + np.arange(bands.shape[1] + 1)
        q05, q25, median, q75, q95 = np.insert(rounded(bands), 0, known[-1], axis=1)
        if is_incurred:
            series += [
                Shading(x=ahead, low=q05, high=q95, colour="orange", opacity=0.3),
                Shading(x=ahead, low=q25, high=q75, colour="orange", opacity=0.7),
                Trace(x=ahead, y=median, colour="red", name="Incurred"),
            ]
        else:
            series += [
                Shading(x=ahead, low=q05, high=q95, colour="sky", opacity=0.3, name="90% range"),
                Shading(x=ahead, low=q25, high=q75, colour="sky", opacity=0.7, name="50% range"),
                Trace(x=ahead, y=median, name="Median"),
            ]
    past = Trace(
        x=range(len(known)),
        y=known,
        name="" if is_incurred else "Known",
        colour="red" if is_incurred else "black",
        marker="circle",
        width=1,
    )
    return [*series, past]
