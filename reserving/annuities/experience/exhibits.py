"""What a result of `reserving table` shows."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import gammaincinv

from reserving.documents.charts import (
    AnySeries,
    Axis,
    Chart,
    Colour,
    Guide,
    Panel,
    Points,
    Ranges,
    Shading,
    Trace,
)
from reserving.documents.document import (
    Block,
    Document,
    Facts,
    Messages,
    Number,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
)
from reserving.support.messages import as_messages

if TYPE_CHECKING:
    from reserving.annuities.experience.result import Band, TableResult

_COLOURS: tuple[Colour, ...] = ("blue", "orange")
"""There is a curve for each sex, or one for both."""
_PARAMETER = ",.6f"


def table_document(result: "TableResult") -> Document:
    summary = [
        Facts(_facts(result)),
        _error_table(result),
        _parameter_table(result),
        Picture(_chart(result), file="table.png"),
    ]
    curves: list[Block] = [_curve_table(result, band) for band in result.curves]
    if result.model == "lee-carter":
        curves.append(_age_pattern_table(result.parameters))
    sections = [
        Section("Summary", summary),
        Section("Actual and expected", [_comparison_table(result)]),
        Section("Curves", curves, shown_in=Outlet.WORKBOOK),
    ]
    for number, (name, group) in enumerate(result.groups.items(), 1):
        sections.append(_group_section(number, name, group))
    if result.notes:
        notes = Messages(as_messages(result.notes, "note"))
        sections.append(Section("Notes", [notes], sheet="Summary"))
    by = "age" if result.clock == "age" else f"{result.clock} since onset"
    return Document(
        title=f"{result.source}: {result.model}, by {by}",
        sections=sections,
        warnings=as_messages(result.warnings, "warning"),
    )


def _group_section(number: int, name: str, group: "TableResult") -> Section:
    tables = (_error_table(group), _parameter_table(group))
    blocks: list[Block] = [
        Facts({"Group": name} | _facts(group)),
        *(replace(table, key=f"{table.key} of group {number}") for table in tables),
        Picture(_chart(group, f"table_{number}"), file=f"table_{number}.png"),
    ]
    return Section(f"Group {name}", blocks, sheet="Groups")


def _facts(result: "TableResult") -> dict[str, str]:
    exits = f"{result.events:,.0f} exits"
    return {"Experience": exits if result.lives is None else f"{result.lives:,} lives, {exits}"}


def _error_table(result: "TableResult") -> Table:
    return Table(
        "estimation_error",
        "How uncertain the table is",
        ["Estimation error", "Log-SD of the hazard"],
        [[name, Number(sd, ".2%")] for name, sd in result.estimation_error.items()],
    )


def _parameter_table(result: "TableResult") -> Table:
    found = result.parameters
    if result.model == "position":
        headings, rows = _position_rows(found)
    elif "survival" in found:
        headings, rows = _every_fifth_point("Survival", found["survival"], found)
    elif "cumulative" in found:
        headings, rows = _every_fifth_point("Cumulative hazard", found["cumulative"], found)
    elif result.model == "lee-carter":
        headings = ["Parameter", "Estimate"]
        rows = [["Drift of k", found["drift"]], ["SD of its steps", found["step_sd"]]]
        if "trend_sd" in found:
            rows.append(["  without the deaths' sampling noise", found["trend_sd"]])
    else:
        headings = ["Parameter", "Estimate", "Standard error"]
        estimates = found | found["coefficients"]
        rows = [[name, estimates[name], error] for name, error in found["standard_errors"].items()]
    if "log_likelihood" in found:
        rows.append(["Log-likelihood", Number(found["log_likelihood"], ",.2f")])
    formats = dict.fromkeys(headings[1:], _PARAMETER)
    return Table("parameters", "What was estimated", headings, rows, formats=formats)


def _position_rows(by_sex: dict[str, Any]) -> tuple[list[str], list[Row]]:
    rows: list[Row] = []
    for sex, own in by_sex.items():
        exits = (Number(own["deaths"], ",.0f"), Number(own["expected"], ",.2f"))
        rows.append([sex, *exits, own["factor"], own["log_sd"]])
    return ["Sex", "Actual", "Expected", "Factor", "Log-SD"], rows


def _every_fifth_point(
    name: str, curves: dict[str, dict[str, float]], found: dict[str, Any]
) -> tuple[list[str], list[Row]]:
    first, last = found["from"], found["to"]
    points = [str(point) for point in range(first + 1, last + 1) if point % 5 == 0 or point == last]
    rows: list[Row] = [
        [point, *(curve.get(point) for curve in curves.values())] for point in points
    ]
    return [f"{name} from {first} to", *curves], rows


def _comparison_table(result: "TableResult") -> Table:
    rows: list[Row] = []
    for row in result.actual_expected:
        ratio = row.actual / row.expected if row.expected else None
        rows.append([f"{row.group}, {row.span}", row.exposure, row.actual, row.expected, ratio])
    return Table(
        "actual_expected",
        "The exits, and those that the table would give",
        ["Against the table", "Years at risk", "Actual", "Expected", "A/E"],
        rows,
        formats={"Expected": ",.1f", "A/E": ".0%"},
    )


def _curve_table(result: "TableResult", band: "Band") -> Table:
    """Give the figures behind one curve of the chart."""
    is_trend = result.model == "lee-carter"
    point = "Year" if is_trend else _clock_label(result)
    figure = "k" if is_trend else f"Survival, {band.name}"
    return Table(
        f"curve {band.name}",
        band.name,
        [point, figure, "Lower 95% limit", "Upper 95% limit"],
        [
            [Number(at, "d"), *(Number(value, _PARAMETER) for value in values)]
            for at, *values in zip(band.at, band.estimate, band.low, band.high, strict=True)
        ],
    )


def _age_pattern_table(found: dict[str, Any]) -> Table:
    return Table(
        "age_pattern",
        "Lee-Carter's level a and sensitivity b",
        ["Age", "a", "b"],
        [[Number(int(age), "d"), a, found["b"][age]] for age, a in found["a"].items()],
        formats={"a": _PARAMETER, "b": _PARAMETER},
    )


def _clock_label(result: "TableResult") -> str:
    return "Age" if result.clock == "age" else f"{result.clock.title()}s since onset"


def _chart(result: "TableResult", key: str = "table") -> Chart:
    return Chart(
        key=key,
        caption="The table, and the experience against it",
        panels=[_curve_panel(result), _ratio_panel(result)],
        columns=2,
        height=3.6,
    )


def _curve_panel(result: "TableResult") -> Panel:
    series: list[AnySeries] = []
    for band, colour in zip(result.curves, _COLOURS, strict=False):
        series.append(Shading(x=band.at, low=band.low, high=band.high, colour=colour, opacity=0.2))
        series.append(Trace(x=band.at, y=band.estimate, colour=colour, name=band.name))
    if result.model == "lee-carter":
        x, y = Axis(label="Year", ticks="years"), Axis(label="k")
        return Panel(series=series, x=x, y=y, title="The trend, with a 95% band")
    x, y = Axis(label=_clock_label(result), ticks="whole"), Axis(label="Survival", ticks="percent")
    return Panel(series=series, x=x, y=y, title=f"{result.model.title()}, with 95% bands")


def _ratio_panel(result: "TableResult") -> Panel:
    """Draw actual over expected exits with Poisson's limits, where at least one is expected."""
    rows = [row for row in result.actual_expected if row.expected >= 1]
    # A span starts with a number, and a shorter number comes first.
    spans = sorted({row.span for row in rows}, key=lambda span: (len(span.split()[0]), span))
    groups = list(dict.fromkeys(row.group for row in result.actual_expected))
    named_by_curves = len(result.curves) == len(groups)
    series: list[AnySeries] = [Guide(y=1, colour="grey", width=1)]
    for place, (group, colour) in enumerate(zip(groups, _COLOURS, strict=False)):
        own = [row for row in rows if row.group == group]
        at = [spans.index(row.span) + 0.25 * (place - (len(groups) - 1) / 2) for row in own]
        actual = np.array([row.actual for row in own])
        expected = np.array([row.expected for row in own])
        low = np.nan_to_num(gammaincinv(actual, 0.025)) / expected
        high = gammaincinv(actual + 1, 0.975) / expected
        name = "" if named_by_curves else group
        series.append(Ranges(at=at, low=low, high=high, width=0, colour=colour, opacity=0.6))
        series.append(Points(x=at, y=actual / expected, colour=colour, name=name))
    label = "" if result.model == "lee-carter" else _clock_label(result)
    return Panel(
        series=series,
        x=Axis(label=label, categories=spans),
        y=Axis(label="Actual over expected"),
        title="Exits against the table, with 95% limits",
    )
