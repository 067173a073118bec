"""What a result of `reserving classical` shows. Other jobs show its benchmarks and link ratios."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import TYPE_CHECKING

from reserving.classical.benchmarks.result import Benchmarks, LinkRatios
from reserving.documents.charts import Axis, Bars, Chart, Panel, Ranges
from reserving.documents.document import (
    Block,
    Cell,
    Document,
    Facts,
    Number,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    Text,
    decimals_for,
)
from reserving.selection.exhibits import selection_sections
from reserving.support.messages import as_messages
from reserving.support.statement import Statement

if TYPE_CHECKING:
    from reserving.classical.result import ClassicalResult

_LEFT_OUT = {
    "excluded": ("x", "excluded"),
    "older": ("o", "older than the last few"),
    "high": ("h", "the highest"),
    "low": ("l", "the lowest"),
    "short": ("s", "short of a year"),
}
"""The letter that marks a link ratio which is left out, and its meaning, by the stored reason."""


def classical_document(result: "ClassicalResult") -> Document:
    basis, total = result.basis or Statement(), result.classical
    reserves: list[Block] = [
        Facts(basis.headings()),
        _origin_table(result, basis),
        Picture(_chart(result, basis)),
    ]
    if benchmarks := result.benchmarks:
        has_others = len(benchmarks.named()) > 1
        table = benchmark_table(benchmarks, basis.label("Reserve"))
        reserves.append(table if has_others else replace(table, shown_in=Outlet.WORKBOOK))
    sections = [Section("Reserves", reserves), Section("Run-off", [_year_table(result, basis)])]
    if ratios := result.link_ratios:
        blocks = [link_ratio_table(ratios), *_left_out(ratios), _step_table(result, ratios)]
        sections.append(Section("Link ratios", blocks))
    sections += selection_sections(result.selection, result.diagnostics)
    return Document(
        title=f"{result.source}: chain ladder, Mack and Merz-Wüthrich",
        sections=sections,
        decimals=decimals_for(total.reserve, total.mack_se),
        warnings=as_messages(result.warnings, "warning"),
    )


def benchmark_table(
    benchmarks: Benchmarks,
    heading: str = "Reserve",
    ours: tuple[str, Sequence[float]] | None = None,
) -> Table:
    """Show the reserves by origin, a method to a column. `ours` is a name and its reserves."""
    columns = {ours[0]: list(ours[1])} if ours else {}
    for name, method in benchmarks.named().items():
        columns[name] = [origin.reserve for origin in method.origins]
    origins = [origin.origin for origin in benchmarks.chain_ladder.origins]
    totals = [sum(reserves) for reserves in columns.values()]
    return Table(
        "benchmarks",
        "The reserve by each method, undiscounted",
        [heading, *columns],
        [list(row) for row in zip(origins, *columns.values(), strict=True)],
        total=["Total", *totals],
        note="\n".join(_benchmark_notes(benchmarks, decimals_for(*totals))),
    )


def link_ratio_table(ratios: LinkRatios) -> Table:
    """Show the link ratios and their averages. A letter marks a ratio that is left out."""
    rows: list[Row] = [
        [origin, *map(_marked, values, reasons)]
        for origin, values, reasons in zip(
            ratios.origins, ratios.ratios, ratios.left_out, strict=True
        )
    ]
    rows += [[name, *values] for name, values in ratios.averages.items()]
    rows += [["Selected", *ratios.selected], ["To ultimate", *ratios.to_ultimate]]
    return Table(
        "link_ratios",
        "Link ratios",
        ["Link ratios", *ratios.steps],
        [row for row in rows if any(cell is not None for cell in row[1:])],
        formats=dict.fromkeys(ratios.steps, ",.4f"),
        note=_link_ratio_note(ratios),
    )


def ages_shown(ages: list[int | None]) -> list[int | None]:
    """Give the origins' ages in months, or blanks at a year end, where they go without saying."""
    return ages if any(age and age % 12 for age in ages) else [None] * len(ages)


def _origin_table(result: "ClassicalResult", basis: Statement) -> Table:
    fields = {"Latest": "latest"}
    if result.origins[0].case_reserve is not None:
        fields = {"Paid": "paid", "Case reserve": "case_reserve", "IBNR": "ibnr"}
    fields |= {"Ultimate": "ultimate", basis.label("Reserve"): "reserve"}
    amounts = [[getattr(origin, name) for name in fields.values()] for origin in result.origins]
    ages = ages_shown([origin.age_months for origin in result.origins])
    sums = [sum(column) for column in zip(*amounts, strict=True)]
    return Table(
        "origins",
        "By origin, undiscounted",
        ["Origin", "Months", *fields, "Mack SE", "One-year SE", "Loss ratio"],
        [
            [origin.origin, age, *own, origin.mack_se, origin.one_year_se, origin.loss_ratio]
            for origin, age, own in zip(result.origins, ages, amounts, strict=True)
        ],
        formats={"Months": "d", "Loss ratio": ".1%"},
        total=["Total", None, *sums, result.classical.mack_se, result.classical.one_year_se],
    ).without_empty_columns()


def _year_table(result: "ClassicalResult", basis: Statement) -> Table:
    by_year = zip_longest(result.classical.cash_flows, result.classical.cdr_se_by_year)
    return Table(
        "run_off",
        "Each future year",
        ["Year", "IBNR reported" if basis.ibnr_only else "Payments", "Merz-Wüthrich SE"],
        [[year, *figures] for year, figures in enumerate(by_year, 1)],
        formats={"Year": "d"},
    )


def _step_table(result: "ClassicalResult", ratios: LinkRatios) -> Table:
    total = result.classical
    return Table(
        "steps",
        "Mack's parameters",
        ["Step", "Chain-ladder factor", "Sigma"],
        list(zip(ratios.steps, total.factors, total.sigmas, strict=True)),
        formats={"Chain-ladder factor": ",.4f", "Sigma": ",.4f"},
        shown_in=Outlet.FILES,
    )


def _left_out(ratios: LinkRatios) -> list[Text]:
    """List the links that are left out, since a spreadsheet cannot search for their marks."""
    lines = []
    for reason, (_, words) in _LEFT_OUT.items():
        for origin, row in zip(ratios.origins, ratios.left_out, strict=True):
            if steps := [
                step for step, own in zip(ratios.steps, row, strict=True) if own == reason
            ]:
                lines.append(f"Left out as {words}: origin {origin}, {', '.join(steps)}.")
    return [Text(line, shown_in=Outlet.WORKBOOK) for line in lines]


def _chart(result: "ClassicalResult", basis: Statement) -> Chart:
    origins, places = result.origins, range(len(result.origins))
    errors = Ranges(
        at=places,
        low=[origin.reserve - origin.mack_se for origin in origins],
        high=[origin.reserve + origin.mack_se for origin in origins],
        width=0,
        colour="black",
    )
    panel = Panel(
        series=[Bars(at=places, height=[each.reserve for each in origins], colour="sky"), errors],
        x=Axis(label="Origin", categories=[origin.origin for origin in origins]),
        y=Axis(label=basis.label("Reserve")),
    )
    caption = "The chain-ladder reserve, with Mack's standard error on each side"
    return Chart(key="reserves", caption=caption, panels=[panel], height=2.8)


def _benchmark_notes(benchmarks: Benchmarks, decimals: int) -> list[str]:
    """Say what stands behind the methods, and give their errors."""
    spec, notes = f"z,.{decimals}f", []
    if selected := benchmarks.selected:
        notes.append(
            selected.note or f"Mack's error under the selection: {selected.mack_se:{spec}}."
        )
    used = (("given", benchmarks.bornhuetter_ferguson), ("by Cape Cod", benchmarks.cape_cod))
    if ratios := [f"{method.loss_ratio:.1%} {how}" for how, method in used if method]:
        factors = "selected" if selected else "chain-ladder"
        notes.append(f"Loss ratio: {', '.join(ratios)}, on the {factors} factors.")
    if odp := benchmarks.odp:
        notes.append(
            f"ODP bootstrap of the chain ladder, {odp.scenarios:,} scenarios: SD {odp.sd:{spec}}, "
            f"99.5% {odp.q995:{spec}}, one-year SD {odp.one_year_sd:{spec}}."
        )
    return notes


def _marked(ratio: float | None, reason: str | None) -> Cell:
    if ratio is None or reason is None:
        return ratio
    return Number(ratio, mark=_LEFT_OUT[reason][0])


def _link_ratio_note(ratios: LinkRatios) -> str:
    note = f"Selected: {ratios.selection}."
    if ratios.tail != 1:
        note += f" To ultimate includes the tail of {ratios.tail:.4f}."
    met = {reason for row in ratios.left_out for reason in row}
    if key := [f"{mark} {words}" for why, (mark, words) in _LEFT_OUT.items() if why in met]:
        note += f" Left out: {', '.join(key)}."
    return note
