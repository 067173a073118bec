"""Charts of a triangle as it was read."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from reserving.classical.benchmarks.selection import link_ratios
from reserving.classical.factors import estimate_factors
from reserving.documents.charts import (
    AnySeries,
    Axis,
    Chart,
    Colour,
    Guide,
    Panel,
    Points,
    Shading,
    Trace,
)
from reserving.models import Model
from reserving.triangles import Triangle
from reserving.validation.studies.prior_conflict import step_labels
from reserving.validation.studies.selections import SelectedFactor
from reserving.valuation.result import Result

_MOST_STEPS = 12
_MOST_NAMED = 16
_Z90 = 1.645
_COLOURS: tuple[Colour, ...] = ("blue", "orange", "green", "purple", "sky", "red", "grey")


def development_chart(triangle: Triangle) -> Chart:
    """Chart each origin's amounts, with its name at the end of its line."""
    series: list[AnySeries] = []
    for amounts, age, colour in zip(triangle.amounts, triangle.age, cycle(_COLOURS)):
        known = amounts[: age + 1]
        series.append(Trace(x=range(age + 1), y=known, colour=colour, width=1.2, marker="circle"))
    named = slice(None, None, -(len(triangle.origins) // _MOST_NAMED + 1))
    ends = Points(
        x=triangle.age[named], y=triangle.latest[named], size=0, labels=triangle.origins[named]
    )
    series.append(ends)
    if triangle.excluded.any():
        places = np.nonzero(triangle.excluded)[1]
        series.append(_excluded(places, triangle.amounts[triangle.excluded]))
    x = Axis(label="Development", categories=triangle.developments)
    panel = Panel(series=series, x=x, y=Axis(label="Cumulative amount"))
    caption = "The development of each origin."
    return Chart(key="development", caption=caption, panels=[panel], height=3.8)


def link_ratio_chart(model: Model, result: Result) -> Chart | None:
    """Chart the link ratios of the first steps, each step on its own scale."""
    chosen = result.benchmarks.selected if result.benchmarks else None
    steps = np.flatnonzero(np.isfinite(link_ratios(model.triangle)).any(axis=0))[:_MOST_STEPS]
    panels = []
    for step in steps:
        factor = chosen.factors[step] if chosen else None
        guides = [] if factor is None else [_selected(factor)]
        panels.append(_step_panel(model.triangle, step, guides))
    if not panels:
        return None
    ratios = "Paid link ratios" if model.paired else "Link ratios"
    caption = f"{ratios} by origin, for up to twelve steps of development."
    return Chart(key="link_ratios", caption=caption, panels=panels, columns=3, height=2.1)


def selection_chart(model: Model, selections: Sequence[SelectedFactor]) -> Chart:
    """Chart each factor selected in the priors, over the link ratios that the model sees."""
    panels, across = [], (-1, len(model.real.origins))
    for row in selections:
        low, high = row.selected * np.exp(np.array([-_Z90, _Z90]) * row.log_sd)
        band = Shading(
            x=across,
            low=[low] * 2,
            high=[high] * 2,
            name="Its 90% range",
            colour="red",
            opacity=0.12,
        )
        fitted = Guide(y=row.posterior, name="Fitted", dashes="dotted")
        step = step_labels(model).index(row.step)
        panels.append(_step_panel(model.real, step, [_selected(row.selected), band, fitted]))
    caption = "Each factor selected in the priors, over its link ratios"
    caption += ", with past inflation taken out." if model.priors.inflation else "."
    return Chart(key="selections", caption=caption, panels=panels, columns=3, height=2.1)


def _step_panel(triangle: Triangle, step: int, others: Sequence[AnySeries]) -> Panel:
    ratios = link_ratios(triangle)[:, step]
    rows = np.flatnonzero(np.isfinite(ratios))
    first, last = rows[[0, -1]] if len(rows) else (0, 0)
    places, values, used = rows - first, ratios[rows], triangle.links[rows, step]
    series: list[AnySeries] = [Points(x=places[used], y=values[used], name="Link ratio")]
    if not used.all():
        series.append(_excluded(places[~used], values[~used]))
    factors = estimate_factors(triangle.amounts, triangle.links)
    if factors.estimated[step]:
        series.append(Guide(y=factors.factor[step], name="Chain-ladder factor", colour="orange"))
    y = Axis(label="Link ratio")
    levels = [*values, *(each.y for each in others if isinstance(each, Guide) and each.y)]
    if levels and np.ptp(levels) < 1e-3:
        # A step that does not vary gets a scale that shows as much.
        y = Axis(label="Link ratio", low=min(levels) - 0.01, high=max(levels) + 0.01)
    x = Axis(label="Origin", categories=triangle.origins[first : last + 1])
    title = " to ".join(triangle.developments[step : step + 2])
    return Panel(series=[*series, *others], x=x, y=y, title=title)


def _excluded(places: object, values: object) -> Points:
    return Points(x=places, y=values, name="Excluded", colour="black", marker="cross", size=6)


def _selected(factor: float) -> Guide:
    return Guide(y=factor, name="Selected", colour="red", dashes="dashed")
