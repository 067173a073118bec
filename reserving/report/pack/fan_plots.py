"""Plots of each origin's past and forecast."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from reserving.fitting.posterior import Posterior
from reserving.report import charts
from reserving.support.arrays import Floats
from reserving.support.cores import chunks
from reserving.support.seeds import Stream, generator
from reserving.valuation.valuation import Valuation

_RATIO_DRAWS, _RATIO_POINTS = 200, 25
_ELEMENTS = 2_000_000
_MOST_FANS = 15
_FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
_FAN_SCENARIOS = 20_000


def fan_plot(valuation: Valuation) -> Figure:
    """The youngest open origins: what is known of each, and where it may go."""
    triangle, predictive = valuation.fit.triangle, valuation.fit.predictive
    future, rng = predictive.model.future, generator(predictive.seed, Stream.FAN)
    fans = [(triangle, future.own, charts.BLUE, charts.SKY, "")]
    if predictive.model.paired and triangle.companion:
        fans.append((triangle.companion, future.companion, charts.RED, charts.ORANGE, "Incurred"))
    shown = np.unique(future.origin)[-_MOST_FANS:]
    draw = np.arange(_FAN_SCENARIOS) * len(predictive.mean) // _FAN_SCENARIOS
    figure, every = charts.panels(len(shown), columns=3, height=2.0)
    for axes, row in zip(every, shown, strict=True):
        for amounts, entries, line, fill, name in fans:
            cells = entries[future.origin[entries] == row]
            mean, variance = predictive.mean[:, cells][draw], predictive.variance[:, cells][draw]
            logs = mean + np.sqrt(variance) * rng.standard_normal((_FAN_SCENARIOS, 1))
            bands = np.exp(np.quantile(logs, _FAN_LEVELS, axis=0)) * triangle.earned[row]
            _fan(axes, triangle.age[row], amounts.amounts[row], bands, line, fill, name)
        charts.categories(axes, triangle.developments, room=24)
        charts.label(axes, "Development", "Cumulative", charts.literal(triangle.origins[row]))
    charts.legend(figure)
    return figure


def paid_over_incurred_plot(valuation: Valuation) -> Figure:
    """The youngest origins. A model of both triangles also forecasts their ratio."""
    fit, future = valuation.fit, valuation.fit.model.future
    paid, incurred = valuation.assumptions.ledger.paid, valuation.assumptions.ledger.incurred
    assert paid and incurred
    both = (paid.amounts >= 0) & (incurred.amounts > 0)
    past = np.divide(paid.amounts, incurred.amounts, out=np.full(both.shape, np.nan), where=both)
    totals = [np.where(both, each.amounts, 0).sum(axis=0) for each in (paid, incurred)]
    usual = totals[0] / np.where(totals[1] > 0, totals[1], np.nan)
    forecast = _ratio_bands(fit) if fit.model.paired else np.empty((len(_FAN_LEVELS), 0))
    rows = np.arange(len(paid.origins))[-_MOST_FANS:]
    figure, every = charts.panels(len(rows), columns=3, height=2.0)
    for axes, row in zip(every, rows, strict=True):
        axes.plot(100 * usual, color=charts.GREY, linestyle=":", label="All origins so far")
        bands = forecast[:, future.origin[future.companion] == row]
        _fan(axes, paid.age[row], 100 * past[row], 100 * bands, charts.BLUE, charts.SKY)
        charts.categories(axes, paid.developments, room=24)
        charts.label(axes, "Development", "Paid / incurred, %", charts.literal(paid.origins[row]))
    charts.legend(figure)
    return figure


def _ratio_bands(fit: Posterior) -> Floats:
    """Quantiles of paid over incurred, by future cell."""
    future, rng = fit.model.future, generator(fit.predictive.seed, Stream.FAN, 1)
    paid, incurred, gaps = future.own, future.companion, []
    noise = ndtri((np.arange(_RATIO_POINTS) + 0.5) / _RATIO_POINTS)[:, None, None]
    chosen = np.arange(_RATIO_DRAWS) * len(fit.predictive.mean) // _RATIO_DRAWS
    for part in chunks(_RATIO_DRAWS, _ELEMENTS // len(future) ** 2):
        mean, c = fit.model.forecast({k: v[chosen[part]] for k, v in fit.draws.items()}, rng)
        variance = c[:, paid, paid] + c[:, incurred, incurred] - 2 * c[:, paid, incurred]
        gaps.append(mean[:, paid] - mean[:, incurred] + np.sqrt(variance.clip(0)) * noise)
    return np.exp(np.quantile(np.hstack(gaps), _FAN_LEVELS, axis=(0, 1)))


def _fan(
    axes: Axes, age: int, known: Floats, bands: Floats, line: str, fill: str, name: str = ""
) -> None:
    """`bands` are the quantiles of each development after `age`. A second fan has a `name`."""
    if bands.size:
        ahead, bands = age + np.arange(bands.shape[1] + 1), np.insert(bands, 0, known[age], axis=1)
        for inner, alpha, label in ((0, 0.3, "90% range"), (1, 0.7, "50% range")):
            low, high = bands[inner], bands[-1 - inner]
            shown = None if name else label
            axes.fill_between(ahead, low, high, color=fill, alpha=alpha, lw=0, label=shown)
        axes.plot(ahead, bands[2], color=line, label=name or "Median")
    colour, shown = (line, None) if name else ("black", "Known")
    axes.plot(known, "o-", color=colour, ms=3, linewidth=1, label=shown)
