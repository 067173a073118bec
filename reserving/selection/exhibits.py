"""What a selection and the diagnostics show, in any job's document."""

from collections.abc import Sequence
from dataclasses import replace

from reserving.documents.charts import (
    AnySeries,
    Axis,
    Bars,
    Chart,
    Colour,
    Marker,
    Panel,
    Points,
    Trace,
)
from reserving.documents.document import (
    Block,
    Cell,
    Number,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    decimals_for,
)
from reserving.selection.file import MEASURES, METHODS
from reserving.selection.result import Diagnostics, Figures, SelectedFactors, Selection

_LEFT_OUT = {
    "dropped": ("d", "dropped"),
    "excluded": ("x", "excluded"),
    "short": ("s", "a part of a year"),
    "older": ("o", "older than the last few"),
    "high": ("h", "the highest"),
    "low": ("l", "the lowest"),
}
_TRIANGLES = {
    "paid_to_incurred": ("Paid over incurred", ".1%"),
    "average_case_reserve": ("Average case reserve", ",.5g"),
    "average_paid": ("Average paid", ",.5g"),
    "average_incurred": ("Average incurred", ",.5g"),
    "closure_rate": ("Closure rate", ".1%"),
    "reported_count": ("Claims reported", ",.0f"),
    "closed_count": ("Claims closed", ",.0f"),
}
_ADJUSTED = {"paid": "today's speed of settlement", "incurred": "today's case reserves"}
_COLOURS: tuple[Colour, ...] = ("orange", "green", "purple", "red", "black", "blue")
_MARKERS: tuple[Marker, ...] = ("circle", "square", "triangle", "diamond", "wedge", "cross")
_STEPS_DRAWN = 12
"""A tail's chart goes this many steps beyond the triangle."""


def selection_sections(
    selection: Selection | None, diagnostics: Diagnostics | None, net: Table | None = None
) -> list[Section]:
    sections = []
    if selection:
        blocks = selection_blocks(selection)
        if net:
            blocks.insert(1, net)
        sections.append(Section("Your selection", blocks, sheet="Selection"))
        blocks = factor_blocks(selection)
        sections.append(Section("Selected factors", blocks, shown_in=Outlet.FILES))
    if diagnostics:
        blocks = diagnostic_blocks(diagnostics)
        sections.append(Section("Diagnostics", blocks, shown_in=Outlet.FILES))
    return sections


def selection_blocks(selection: Selection) -> list[Block]:
    return [
        figures_table(selection),
        origin_table(selection),
        judgement_table(selection),
        replace(method_table(selection), shown_in=Outlet.FILES),
        Picture(method_chart(selection)),
        replace(_cash_flow_table(selection), shown_in=Outlet.WORKBOOK),
    ]


def factor_blocks(selection: Selection) -> list[Block]:
    blocks: list[Block] = []
    for measure in MEASURES:
        if factors := getattr(selection, measure):
            blocks.append(factor_table(selection, measure))
            if factors.tail.curve:
                blocks.append(Picture(tail_chart(factors, measure)))
    return blocks


def figures_table(selection: Selection) -> Table:
    rows: list[Row] = [["Selected reserve, undiscounted", selection.reserve]]
    if selection.percentile is not None:
        rows.append(["  its percentile in the model", Number(selection.percentile, ".1f")])
    if selection.recentre is not None:
        rows.append(["Selected best estimate", selection.best_estimate])
    if selection.scr is not None:
        moved = "shifted" if selection.recentre == "shift" else "scaled"
        rows.append([f"One-year SCR, {moved} to it", selection.scr])
    if selection.risk_margin is not None:
        rows.append(["Risk margin on it", selection.risk_margin])
    return Table("selection", "The selected figures", ["", ""], rows)


def origin_table(selection: Selection) -> Table:
    rows: list[Row] = []
    for origin in selection.origins:
        weights = [
            name if weight == 1 else f"{100 * weight:.3g}% {name}"
            for name, weight in origin.weights.items()
        ]
        rows.append(
            [
                origin.origin,
                origin.paid,
                origin.loading or None,
                origin.ultimate,
                origin.reserve,
                origin.percentile,
                ", ".join(weights) or "typed",
            ]
        )
    paid = sum(origin.paid for origin in selection.origins)
    loadings = sum(origin.loading for origin in selection.origins) or None
    return Table(
        "selection_origins",
        "The selection by origin, undiscounted",
        ["Selected", "To date", "Loading", "Ultimate", "Reserve", "Percentile", "Method"],
        rows,
        formats={"Percentile": ".0f"},
        total=[
            "Total",
            paid,
            loadings,
            selection.ultimate,
            selection.reserve,
            selection.percentile,
        ],
    ).without_empty_columns()


def judgement_table(selection: Selection) -> Table:
    """List every entry with its effect, from the plain chain ladder to the selected reserve."""
    rows: list[Row] = [["The chain ladder, with no judgement", selection.unselected_reserve]]
    rows += [
        [j.choice, j.effect, j.alone, j.reason, j.by, j.on, j.flag] for j in selection.judgements
    ]
    return Table(
        "selection_judgements",
        "Each judgement, and what it adds to the reserve",
        ["Judgement", "Effect", "Alone", "Reason", "By", "On", "Needs a look"],
        rows,
        total=["Selected reserve", selection.reserve],
        note="Effect is what an entry adds after those above it. Alone is what the reserve would "
        "lose if only that entry were removed.",
    ).without_empty_columns()


def method_table(selection: Selection) -> Table:
    origins = selection.origins
    methods = [name for name in METHODS if any(name in origin.by_method for origin in origins)]
    totals = [
        sum(o.by_method[name] for o in origins) if name not in selection.unavailable else None
        for name in methods
    ]
    return Table(
        "selection_methods",
        "The ultimate by each method",
        ["Ultimate", *(name.replace("-", " ") for name in methods), "selected"],
        [[o.origin, *map(o.by_method.get, methods), o.ultimate] for o in origins],
        total=["Total", *totals, selection.ultimate],
    )


def factor_table(selection: Selection, measure: str) -> Table:
    factors: SelectedFactors = getattr(selection, measure)
    steps = [f"{start}-{end}" for start, end in zip(factors.ages, factors.ages[1:], strict=False)]
    rows: list[Row] = [
        [origin.origin, *map(_marked, ratios, reasons)]
        for origin, ratios, reasons in zip(
            selection.origins, factors.ratios, factors.left_out, strict=True
        )
        if any(ratio is not None for ratio in ratios)
    ]
    rows += [[name, *values] for name, values in factors.averages.items()]
    rows.append(["Selected", *factors.selected])
    rows.append(["To ultimate", *factors.to_ultimate[:-1]])
    used = {reason for row in factors.left_out for reason in row}
    marks = [f"{mark}: {meaning}" for why, (mark, meaning) in _LEFT_OUT.items() if why in used]
    note = f"To ultimate includes a tail of {factors.tail.factor:.4f}."
    if "berquist_sherman" in selection.selections.get(measure, {}):
        note = f"The ratios are of the amounts restated to {_ADJUSTED[measure]}. {note}"
    if marks:
        note += f" Left out of the average, {'; '.join(marks)}."
    return Table(
        f"selection_{measure}_factors",
        f"The {measure} link ratios and the selected factors, by age in months",
        [measure.capitalize(), *steps],
        rows,
        formats=dict.fromkeys(steps, ",.4f"),
        note=note,
    )


def method_chart(selection: Selection) -> Chart:
    """Draw the selected reserve of each origin against the methods that have weight."""
    origins = selection.origins
    at = list(range(len(origins)))
    series: list[AnySeries] = [
        Bars(name="Selected", colour="sky", at=at, height=[o.reserve for o in origins])
    ]
    weighted = {name for origin in origins for name in origin.weights}
    usual = {"model", "paid-chain-ladder", "incurred-chain-ladder"} - selection.unavailable.keys()
    drawn = [name for name in METHODS if name in weighted | usual]
    for name, colour, marker in zip(drawn, _COLOURS, _MARKERS, strict=False):
        reserves = [o.by_method[name] - o.paid if name in o.by_method else None for o in origins]
        series.append(Points(name=name, colour=colour, marker=marker, x=at, y=reserves))
    x = Axis(label="Origin", categories=[origin.origin for origin in origins])
    return Chart(
        key="selection",
        caption="The selected reserve of each origin, with its loading, against the methods.",
        panels=[Panel(series=series, x=x, y=Axis(label="Reserve"))],
    )


def tail_chart(factors: SelectedFactors, measure: str) -> Chart:
    ages, tail = factors.ages, factors.tail
    step = ages[1] - ages[0]
    series: list[AnySeries] = [
        Points(name="Selected", colour="blue", x=ages[:-1], y=_growth(factors.selected))
    ]
    first = sum(age < tail.from_age for age in ages)
    for (name, curve), colour in zip(tail.curves.items(), _COLOURS, strict=False):
        drawn = curve.factors[first : len(ages) + _STEPS_DRAWN]
        series.append(
            Trace(
                name=f"{name}: {curve.tail:.4f}",
                colour=colour,
                dashes="solid" if name == tail.curve else "dotted",
                x=[ages[first] + step * place for place in range(len(drawn))],
                y=_growth(drawn),
            )
        )
    x = Axis(label="Age at the start of the step, in months", ticks="whole")
    return Chart(
        key=f"selection_{measure}_tail",
        caption=f"The curves through the {measure} factors, each with its tail. The solid one is "
        "in use.",
        panels=[Panel(series=series, x=x, y=Axis(label="Factor less 1", scale="log"))],
    )


def diagnostic_blocks(diagnostics: Diagnostics) -> list[Block]:
    blocks: list[Block] = []
    if diagnostics.drifts:
        blocks.append(_drift_table(diagnostics))
    if diagnostics.berquist_sherman:
        blocks.append(_adjustment_table(diagnostics))
    for name, cells in diagnostics.triangles.items():
        blocks.append(_triangle_table(diagnostics, name, *_TRIANGLES[name], cells))
    for measure, adjusted in diagnostics.berquist_sherman.items():
        title = f"{measure.capitalize()}, at {_ADJUSTED[measure]}"
        table = _triangle_table(diagnostics, f"adjusted_{measure}", title, None, adjusted.amounts)
        blocks.append(table)
    return blocks


def _drift_table(diagnostics: Diagnostics) -> Table:
    return Table(
        "drifts",
        "The latest years against the earlier ones, at the same ages",
        ["Ratio", "Latest years", "Change", "Standard errors", "Outcome"],
        [
            [
                _TRIANGLES[name][0],
                d.years,
                d.change,
                d.score,
                "changed" if d.marked else "no clear change",
            ]
            for name, d in diagnostics.drifts.items()
        ],
        formats={"Latest years": "d", "Change": "+.1%", "Standard errors": "+.1f"},
        note="The average case reserve is taken net of the growth in the cost of a claim."
        if "average_case_reserve" in diagnostics.drifts
        else "",
    )


def _adjustment_table(diagnostics: Diagnostics) -> Table:
    note = ""
    if "incurred" in diagnostics.berquist_sherman:
        note = (
            f"Case reserves are taken back at {diagnostics.severity_trend:.1%} a year, for the "
            "growth in the cost of a claim."
        )
    return Table(
        "berquist_sherman",
        "The chain-ladder reserve with no tail, before and after Berquist and Sherman's adjustment",
        ["Restated", "Before", "After"],
        [
            [f"{name.capitalize()}, to {_ADJUSTED[name]}", each.unadjusted_reserve, each.reserve]
            for name, each in diagnostics.berquist_sherman.items()
        ],
        note=note,
    )


def _triangle_table(
    diagnostics: Diagnostics, key: str, title: str, spec: str | None, cells: Sequence[Figures]
) -> Table:
    ages = [str(age) for age in diagnostics.ages]
    if spec == ",.5g":
        largest = max((abs(cell) for row in cells for cell in row if cell), default=0)
        spec = f",.{decimals_for(largest)}f"
    return Table(
        f"diagnostic_{key}",
        f"{title}, by age in months",
        ["Origin", *ages],
        [[origin, *row] for origin, row in zip(diagnostics.origins, cells, strict=True)],
        formats=dict.fromkeys(ages, spec) if spec else {},
    )


def _cash_flow_table(selection: Selection) -> Table:
    return Table(
        "selection_cash_flows",
        "The selected reserve by year of payment, undiscounted",
        ["Year", "Payments"],
        [[str(year), amount] for year, amount in enumerate(selection.cash_flows, 1)],
        total=["Total", selection.reserve],
    )


def _marked(ratio: float | None, reason: str | None) -> Cell:
    return Number(ratio, mark=_LEFT_OUT[reason][0]) if ratio is not None and reason else ratio


def _growth(factors: Figures) -> list[float | None]:
    return [factor - 1 if factor and factor > 1 + 1e-6 else None for factor in factors]
