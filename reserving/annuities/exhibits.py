"""What a result of `reserving annuities` shows."""

from math import prod
from typing import TYPE_CHECKING

from reserving.documents.charts import Axis, Bars, Chart, Panel
from reserving.documents.document import (
    Document,
    Facts,
    Messages,
    Number,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    decimals_for,
)
from reserving.support.messages import as_messages

if TYPE_CHECKING:
    from reserving.annuities.result import AnnuitiesResult

_LARGEST_SHOWN = 1_000
_METHODS = {
    "simulated": "simulated, with all the risks",
    "mixture": "Planchet's mixture of normals",
    "convolution": "convolution, exits alone",
    "normal": "normal law, exits alone",
    "standard-formula": "standard formula",
}


def annuities_document(result: "AnnuitiesResult") -> Document:
    basis = result.basis.headings() | result.assumptions
    warnings = as_messages(result.warnings, "warning")
    summary = [
        Facts(basis, shown_in=Outlet.TERMINAL | Outlet.PAGE),
        _headline_table(result),
        Messages(warnings),
        _distribution_table(result),
        Picture(_chart(result), file="annuities.png"),
        _scr_table(result),
        _margin_table(result),
    ]
    sections = [
        Section("Summary", summary),
        Section("Basis", [Facts(basis)], shown_in=Outlet.WORKBOOK),
        Section("By age", [_age_table(result)]),
        Section("Run-off", [_run_off_table(result)], shown_in=Outlet.FILES),
    ]
    if result.life_columns:
        sections.append(
            Section("Largest claims", [_largest_table(result)], shown_in=Outlet.WORKBOOK)
        )
    if result.notes:
        notes = Messages(as_messages(result.notes, "note"))
        sections.append(Section("Notes", [notes], sheet="Basis"))
    return Document(
        title="Claims paid as annuities",
        sections=sections,
        decimals=decimals_for(result.best_estimate),
        warnings=warnings,
    )


def _headline_table(result: "AnnuitiesResult") -> Table:
    year, margin = result.one_year, result.risk_margin
    rows: list[Row] = [
        ["Best estimate", result.best_estimate],
        ["  its modified duration, in years", Number(result.duration, ".1f")],
        ["One-year SCR", year.scr],
    ]
    if year.scr_mcse:
        rows.append(["  its Monte Carlo error", year.scr_mcse])
    if year.scr_without_assets != year.scr:
        rows.append(["  without asset risk", year.scr_without_assets])
    rows += [
        ["Standard formula's SCR", result.standard_formula.scr],
        [f"Risk margin ({margin.method}, {margin.regime} rules, {margin.covers})", margin.value],
    ]
    if result.joint:
        rows += [["Joint SCR", result.joint.scr], ["Joint risk margin", result.joint.margin]]
    if result.risk_adjustment:
        rows += result.risk_adjustment.rows()
    return Table("headlines", "The figures", ["Figure", "Amount"], rows)


def _distribution_table(result: "AnnuitiesResult") -> Table:
    laws = {"At ultimate": result.ultimate, "At one year": result.one_year}
    return Table(
        "distributions",
        "The distribution of the present value",
        ["Present value", "Mean", "SD", "Median", "99.5%"],
        [[name, law.mean, law.sd, law.median, law.q995] for name, law in laws.items()],
    )


def _scr_table(result: "AnnuitiesResult") -> Table:
    rows: list[Row] = [[_METHODS[name], scr] for name, scr in result.scr_by_method.items()]
    rows += [
        ["  its fall in exits", result.standard_formula.exits],
        ["  its revision", result.standard_formula.revision],
    ]
    return Table("scr_by_method", "The SCR, by each method", ["SCR by method", "SCR"], rows)


def _margin_table(result: "AnnuitiesResult") -> Table:
    return Table(
        "margin_by_method",
        "The risk margin, by each method",
        ["Risk margin by method", "Margin"],
        list(result.risk_margin.by_method.items()),
    )


def _age_table(result: "AnnuitiesResult") -> Table:
    figures = ["Best estimate", "Next year", "Ultimate SD", "One-year SD"]
    sds = (result.ultimate.sd_of_exits, result.one_year.sd_of_exits)
    return Table(
        "by_age",
        "By the claimant's age",
        ["Claimants (SDs of exits alone)", *figures],
        [
            [group.name, group.best_estimate, group.next_year, group.ultimate_sd, group.one_year_sd]
            for group in result.groups
        ],
        total=["Total", result.best_estimate, result.cash_flows[0], *sds],
    )


def _run_off_table(result: "AnnuitiesResult") -> Table:
    """Show each year's share of the risk margin. The workbook computes it by a formula."""
    margin, path = result.risk_margin, result.run_off
    rows: list[Row] = []
    by_year = zip(path.scr, margin.weights, margin.discount_factors, strict=False)
    for year, (scr, weight, discount) in enumerate(by_year):
        terms = (scr, weight, discount, margin.cost_of_capital)
        cost = Number(prod(terms), formula="=D{row}*E{row}*F{row}*G{row}")
        rows.append([year + 1, result.cash_flows[year], path.best_estimate[year], *terms, cost])
    summed = "=SUM({column}{first}:{column}{last})"
    payments = Number(sum(result.cash_flows), formula=summed)
    amounts = ["Expected payments", "Opening best estimate", "Opening SCR"]
    rates = ["Weight", "Discount factor", "Cost of capital"]
    return Table(
        "run_off",
        "Each future year",
        ["Year", *amounts, *rates, "Risk margin"],
        rows,
        formats={"Year": "d"} | dict.fromkeys(rates, ".4f"),
        total=["Total", payments, *[None] * 5, Number(margin.value, formula=summed)],
    )


def _largest_table(result: "AnnuitiesResult") -> Table:
    """List the largest claims by id. A page is passed around, so only the workbook has them."""
    lives = zip(*result.life_columns.values(), strict=True)
    by_best_estimate = sorted(lives, key=lambda life: life[2], reverse=True)
    return Table(
        "largest",
        "The largest claims",
        ["Id", "Yearly amount", "Best estimate", "Ultimate SD", "One-year SD"],
        by_best_estimate[:_LARGEST_SHOWN],
    )


def _chart(result: "AnnuitiesResult") -> Chart:
    flows = result.cash_flows
    payments = Panel(
        series=[Bars(at=range(1, len(flows) + 1), height=flows)],
        x=Axis(label="Year", ticks="whole"),
        y=Axis(label="Undiscounted"),
        title="Expected payments",
    )
    ours, *others = result.scr_by_method.values()
    scrs = Panel(
        series=[
            Bars(at=[0], height=[ours]),
            Bars(at=range(1, len(others) + 1), height=others, colour="grey"),
        ],
        x=Axis(categories=list(result.scr_by_method)),
        title="One-year SCR by method, ours first",
    )
    caption = "The expected payments, and the SCR by each method"
    return Chart(key="annuities", caption=caption, panels=[payments, scrs], columns=2)
