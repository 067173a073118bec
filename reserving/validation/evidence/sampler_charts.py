"""Charts of the sampler's draws."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from diagnostics.gate import scalar_draws
from reserving.documents.charts import Axis, Chart, Colour, Histogram, Panel, Ranges, Shading, Trace
from reserving.support.arrays import Floats
from reserving.validation.evidence.rounding import rounded
from reserving.validation.result import Mixing

_MOST_QUANTITIES = 6
_MOST_DRAWS = 250
_LAGS = 40
_COLOURS: tuple[Colour, ...] = ("blue", "orange", "green", "purple", "sky", "red")


def sampler_charts(data: Any, mixing: Sequence[Mixing]) -> list[Chart]:
    """Chart the reserve, the quantities that mix worst, and the energy."""
    worst_r_hat = max(mixing, key=lambda row: row.r_hat or 0)
    by_ess = sorted(mixing, key=lambda row: row.ess_bulk or 0)
    worst = [row.quantity for row in (worst_r_hat, *by_ess) if row.r_hat and row.ess_bulk]
    names = list(dict.fromkeys(["reserve", *worst]))[:_MOST_QUANTITIES]
    known = dict(scalar_draws(data))
    draws = {name: known[name] for name in names}
    return [_trace_chart(draws), _autocorrelation_chart(draws), _energy_chart(data)]


def _trace_chart(draws: Mapping[str, Floats]) -> Chart:
    count = draws["reserve"].shape[1]
    step = -(-count // _MOST_DRAWS)
    places = range(0, count, step)
    panels = []
    for name, chains in draws.items():
        kept = zip(rounded(chains[:, ::step]), cycle(_COLOURS))
        series = [
            Trace(x=places, y=chain, name=f"Chain {number}", colour=colour, width=0.7, opacity=0.8)
            for number, (chain, colour) in enumerate(kept, 1)
        ]
        x = Axis(label="Draw", ticks="whole")
        panels.append(Panel(series=series, x=x, y=Axis(label="Value"), title=name))
    caption = (
        "Traces of the reserve and of the quantities that mix worst. The chains should overlap "
        "in one level band."
    )
    if step > 1:
        caption += f" One draw in {step} is shown."
    return Chart(key="trace", caption=caption, panels=panels, columns=2, height=1.9)


def _autocorrelation_chart(draws: Mapping[str, Floats]) -> Chart:
    from arviz_stats.base import array_stats

    panels = []
    for name, chains in draws.items():
        # A chain that never moves has no autocorrelation.
        with np.errstate(all="ignore"):
            found = array_stats.autocorr(chains).mean(axis=0)[:_LAGS]
        noise, ends = 1.96 / np.sqrt(chains.size), (-1, len(found))
        series: list[Shading | Ranges] = [
            Shading(x=ends, low=[-noise] * 2, high=[noise] * 2, colour="grey", opacity=0.35),
            Ranges(at=range(len(found)), low=[0] * len(found), high=rounded(found), width=0),
        ]
        x = Axis(label="Lag, in draws", ticks="whole", low=ends[0], high=ends[1])
        y = Axis(label="Autocorrelation", low=-0.6, high=1.05)
        panels.append(Panel(series=series, x=x, y=y, title=name))
    caption = "Autocorrelation. It should fall into the grey band within a few lags."
    return Chart(key="autocorrelation", caption=caption, panels=panels, columns=3, height=2.0)


def _energy_chart(data: Any) -> Chart:
    energy = data["sample_stats"]["energy"].transpose("chain", "draw").values
    views = {"Energy": energy - energy.mean(), "Change between draws": np.diff(energy)}
    series = []
    for (name, values), colour in zip(views.items(), _COLOURS, strict=False):
        density, edges = map(rounded, np.histogram(values[np.isfinite(values)], "rice", None, True))
        series.append(
            Histogram(edges=edges, heights=density, name=name, colour=colour, opacity=0.5)
        )
    panel = Panel(series=series, x=Axis(label="Energy, less its mean"), y=Axis(label="Density"))
    caption = "Energy. The two curves should be about as wide as each other."
    return Chart(key="energy", caption=caption, panels=[panel], height=2.5)
