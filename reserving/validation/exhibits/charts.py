"""The pack's charts: those that the validation stores, and those that its studies give."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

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
    Shading,
    Trace,
)
from reserving.validation.result import Evidence, Validation
from reserving.validation.side_fits import Case
from reserving.validation.studies.hold_out import HoldOut
from reserving.validation.studies.predictive_checks import PredictiveCheck, Source
from reserving.validation.studies.prior_conflict import WEAK, PriorAndPosterior
from reserving.validation.studies.residuals import Residual
from reserving.validation.studies.uncertainty import Split
from reserving.valuation.exhibits import SCR_METHODS, run_off_chart


def pack_charts(validation: Validation) -> dict[str, Chart]:
    """Give every chart that a validation has, by its name."""
    studies, evidence = validation.studies, validation.evidence or Evidence()
    # The weak priors would dwarf the others.
    scaled = [case for case in studies.sensitivity if case.name != WEAK]
    paid, incurred = studies.residuals, studies.incurred_residuals
    charts = [
        *evidence.charts,
        _residual_chart(
            validation, "residuals", "Standardised residuals of the log amounts.", paid
        ),
        _residual_chart(
            validation, "incurred_residuals", "The same for the incurred triangle.", incurred
        ),
        _predictive_chart(studies.predictive_checks, "posterior", "the fit"),
        _predictive_chart(studies.predictive_checks, "prior", "the priors alone"),
        _hold_out_chart(studies.hold_out),
        _prior_chart(studies.priors, evidence.parameter_axes),
        _case_chart("sensitivity", "The figures under wider and narrower priors.", scaled),
        _case_chart("stability", "The figures on other seeds, and under noise.", studies.stability),
        _uncertainty_chart(studies.uncertainty),
        run_off_chart(validation),
        _method_chart(validation.scr_by_method),
    ]
    return {chart.key: chart for chart in charts if chart}


def _ranges(
    quantiles: Iterable[Sequence[float]],
    name: str,
    colour: Colour = "sky",
    shift: float = 0,
    width: float = 0.5,
) -> Ranges:
    """Make a bar for each row of (low, middle, high)."""
    low, middle, high = zip(*quantiles, strict=True)
    at = [place + shift for place in range(len(low))]
    return Ranges(at=at, low=low, middle=middle, high=high, name=name, colour=colour, width=width)


def _actual(values: Sequence[float], name: str) -> Points:
    return Points(x=range(len(values)), y=values, name=name, colour="black")


def _in_order(labels: Sequence[str]) -> list[str]:
    """Sort numbers or dates, for a validation that was stored without their order."""
    return sorted(set(labels), key=lambda label: (len(label), label))


def _residual_chart(
    validation: Validation, key: str, caption: str, residuals: Sequence[Residual]
) -> Chart | None:
    if not residuals:
        return None

    def panel(title: str, labels: Sequence[str], order: Sequence[str]) -> Panel:
        names = order or _in_order(labels)
        places, values = [names.index(each) for each in labels], [r.residual for r in residuals]
        groups: dict[int, list[float]] = {}
        for place, value in sorted(zip(places, values, strict=True)):
            groups.setdefault(place, []).append(value)
        ends = (-1, len(names))
        series: list[AnySeries] = [
            Shading(
                x=ends, low=(-2, -2), high=(2, 2), name="Within 2 SDs", colour="grey", opacity=0.1
            ),
            Guide(y=0, colour="grey", width=0.8),
            Points(x=places, y=values, name="Cell", opacity=0.6),
            Trace(x=groups, y=map(fmean, groups.values()), name="Mean", colour="red"),
        ]
        x = Axis(label=title, categories=names)
        return Panel(series=series, x=x, y=Axis(label="Residual, in SDs"))

    evidence = validation.evidence or Evidence()
    origins = [origin.origin for origin in validation.origins]
    panels = [
        panel("Origin", [row.origin for row in residuals], origins),
        panel("Development", [row.development for row in residuals], evidence.developments),
        panel("Calendar period", [row.calendar for row in residuals], evidence.diagonals),
    ]
    return Chart(key=key, caption=caption, panels=panels, height=1.9)


def _predictive_chart(
    checks: Sequence[PredictiveCheck], source: Source, simulated_from: str
) -> Chart | None:
    panels = [
        Panel(
            series=[
                _ranges(
                    [(group.low, group.median, group.high) for group in check.groups],
                    "95% of simulated triangles",
                ),
                _actual([group.observed for group in check.groups], "This triangle"),
            ],
            x=Axis(label=check.by.capitalize(), categories=[g.label for g in check.groups]),
            y=Axis(label=check.statistic[0].upper() + check.statistic[1:]),
            title=check.name,
        )
        for check in checks
        if check.source == source
    ]
    if not panels:
        return None
    caption = f"The real triangle among those simulated from {simulated_from}."
    return Chart(key=f"{source}_predictive", caption=caption, panels=panels, columns=2, height=2.7)


def _hold_out_chart(held: HoldOut | None) -> Chart | None:
    if held is None:
        return None
    views = {"Paid": held, "Incurred": held.incurred} if held.incurred else {"": held}
    panels = [
        Panel(
            series=[
                _ranges(
                    [(row.low, row.median, row.high) for row in view.origins],
                    "Forecast: median and 90% range",
                ),
                _actual([row.actual for row in view.origins], "Actual"),
            ],
            x=Axis(label="Origin", categories=[row.origin for row in view.origins]),
            y=Axis(label="Latest movement"),
            title=title,
        )
        for title, view in views.items()
    ]
    caption = "The latest diagonal, predicted by a fit that has not seen it."
    return Chart(key="hold_out", caption=caption, panels=panels, height=2.6)


def _prior_chart(rows: Sequence[PriorAndPosterior], axis_names: Mapping[str, str]) -> Chart:
    panels = []
    for variable in dict.fromkeys(row.variable for row in rows):
        own = [row for row in rows if row.variable == variable]
        width = 0.38 if own[0].label else 0.15
        before, after = [row.prior for row in own], [row.posterior for row in own]
        series = [
            _ranges(before, "Prior: median and 90% range", "orange", -width / 2, width),
            _ranges(after, "Posterior: median and 90% range", "blue", width / 2, width),
        ]
        label = axis_names.get(variable, "").capitalize() or "Parameter"
        x = Axis(label=label, categories=[row.label or "" for row in own])
        panels.append(Panel(series=series, x=x, y=Axis(label="Value"), title=variable))
    caption = "Each parameter before and after the data."
    columns = 2 if len(panels) <= 10 else 3
    return Chart(key="priors", caption=caption, panels=panels, columns=columns, height=2.3)


def _case_chart(key: str, caption: str, cases: Sequence[Case]) -> Chart | None:
    """Chart the figures of some side fits. The first case is the main fit."""
    if len(cases) < 2:
        return None
    fitted = [case for case in cases if case.figures]
    x = Axis(label="Fit", categories=[case.name for case in fitted])
    panels = []
    for figure, title in (("best_estimate", "Best estimate"), ("scr", "One-year SCR")):
        if (main := getattr(cases[0].figures, figure)) is None:
            continue
        series: list[AnySeries] = [Guide(y=main, colour="grey", width=0.8)]
        for place, case in enumerate(fitted):
            if (value := getattr(case.figures, figure)) is None:
                continue
            error = 2 * getattr(case.figures, f"{figure}_mcse")
            name = "Failed its gate" if case.problem else "Estimate, with 2 Monte Carlo errors"
            bounds = [(value - error, value, value + error)]
            series.append(_ranges(bounds, name, "red" if case.problem else "blue", place, width=0))
        panels.append(Panel(series=series, x=x, y=Axis(label=title)))
    return Chart(key=key, caption=caption, panels=panels, columns=2, height=2.7)


def _uncertainty_chart(splits: Sequence[Split]) -> Chart:
    rows = [row for row in splits if row.total_sd > 1e-9 * splits[-1].total_sd]
    process = [100 * (row.process_sd / row.total_sd) ** 2 for row in rows]
    places, rest = range(len(rows)), [100 - share for share in process]
    panel = Panel(
        series=[
            Bars(at=places, height=process, name="Process"),
            Bars(at=places, height=rest, base=process, name="Parameters", colour="orange"),
        ],
        x=Axis(label="Origin", categories=[*(row.origin for row in rows[:-1]), "Total"]),
        y=Axis(label="Share of the variance, %"),
    )
    caption = "The variance of the reserve at ultimate, by source."
    return Chart(key="uncertainty", caption=caption, panels=[panel], height=2.6)


def _method_chart(methods: Mapping[str, float] | None) -> Chart | None:
    if not methods:
        return None
    series = [
        Bars(
            at=[place],
            height=[scr],
            width=0.6,
            horizontal=True,
            colour="blue" if name == "bayesian" else "grey",
        )
        for place, (name, scr) in enumerate(methods.items())
    ]
    y = Axis(label="Method", categories=[SCR_METHODS.get(name, name) for name in methods])
    panel = Panel(series=series, x=Axis(label="One-year SCR"), y=y)
    caption, height = "The SCR by each method.", 0.6 + 0.35 * len(methods)
    return Chart(key="scr_by_method", caption=caption, panels=[panel], height=height)
