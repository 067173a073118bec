"""The document of a result of `reserving claims`, and its tables."""

from collections.abc import Sequence
from itertools import zip_longest

from reserving.claims.exhibits import charts, treaties
from reserving.claims.result import (
    BookedIbnr,
    ClaimsFigures,
    ClaimsOrigin,
    ClaimsResult,
    Cut,
    CutForecast,
)
from reserving.documents.charts import Chart
from reserving.documents.document import (
    Block,
    Cell,
    Document,
    Facts,
    Messages,
    Number,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    Text,
    decimals_for,
)
from reserving.support.errors import money
from reserving.support.messages import as_messages

_BENCHMARKS = {"schnieper": "Schnieper", "recursion": "Moves by recursion, with no shocks"}
_FORMATS = {"Claims": ",d", "Percentile": ".1f", "Scenario": "d", "Year": "d"}


def claims_document(result: ClaimsResult) -> Document:
    views = _views(result)
    sections = [Section("Summary", _summary(result))]
    for name, view in views.items():
        title = f"{name} by origin"
        table = origin_table(name, view)
        if name == next(iter(views)):
            sections.append(Section(title, [table, _picture(charts.origins_chart(result))]))
        else:
            sections.append(Section(title, [table], shown_in=Outlet.FILES))
    if result.treaties:
        sections.append(Section("Treaties", treaties.summary_tables(result)))
        details = [treaties.term_table(result), treaties.origin_table(result)]
        sections.append(Section("Treaties by origin", details, shown_in=Outlet.FILES))
    sections += [
        Section("Distribution", [_picture(charts.distribution_chart(result))]),
        Section("Claims", [_picture(charts.claims_chart(result)), claim_table(result)]),
        Section("Run-off", [run_off_table(views)], shown_in=Outlet.FILES),
    ]
    if booked := result.booked:
        sections.append(Section("Booked", [booked_table(booked)]))
        sections.append(Section("Scenarios", [scenario_table(booked)], shown_in=Outlet.WORKBOOK))
    if cuts := result.backtest:
        blocks = [backtest_table(cuts), _picture(charts.backtest_chart(cuts))]
        sections.append(Section("Back-test", blocks))
    if notes := _notes(result):
        sections.append(Section("Notes", [Messages(as_messages(notes, "note"))], sheet="Summary"))
    subject = f"layer {result.layer}" if result.layer else "whole claims"
    if result.treaties:
        subject = f"treaties {result.layer}"
    return Document(
        title=f"{result.record['source']}: {subject}",
        sections=sections,
        decimals=decimals_for(result.gross.ultimate.mean),
        warnings=as_messages(result.warnings, "warning"),
    )


def _summary(result: ClaimsResult) -> list[Block]:
    record = result.record
    blocks: list[Block] = [
        Text(f"Method {result.method}, {record['scenarios']:,} scenarios, seed {record['seed']}."),
        Facts(result.basis.headings()),
    ]
    if result.withheld:
        blocks.append(Text(result.withheld, "failed"))
    blocks.append(headline_table(result))
    if result.ceded and result.ceded.scr is not None:
        blocks.append(
            Text(
                "The first column's SCR is that of whoever holds the ceded claims alone. Their "
                "worst years are not the cedant's, so SCRs do not add up. The cedant's relief is "
                f"gross less net: {money(result.ceded.scr)}."
            )
        )
    return [*blocks, spread_table(result), method_table(result)]


def _views(result: ClaimsResult) -> dict[str, ClaimsFigures]:
    """Give the figures of the layer, of the whole claims and of what is left, by name."""
    if result.net is None:
        return {"Gross": result.gross}
    return {
        "Ceded" if result.treaties else "Layer": result,
        "Gross": result.gross,
        "Net": result.net,
    }


def _picture(chart: Chart) -> Picture:
    return Picture(chart, file=f"claims-{chart.key}.png")


def _notes(result: ClaimsResult) -> list[str]:
    notes = list(result.notes)
    if margin := result.risk_margin:
        notes.append(f"The SCR and the margin cover {margin.covers}.")
    return notes


def headline_table(result: ClaimsResult) -> Table:
    views = _views(result)
    columns = [_headlines(view) for view in views.values()]
    rows: list[Row] = []
    for key, (label, _) in _headlines(result.gross).items():
        if key == "premiums" and not result.reinstatement_premiums:
            continue
        rows.append([label, *(column[key][1] if key in column else None for column in columns)])
    return Table("headlines", "The figures", ["", *views], rows)


def _headlines(view: ClaimsFigures) -> dict[str, tuple[str, Cell]]:
    """Give each main figure of one view with its label. The keys line the views up."""
    found: dict[str, tuple[str, Cell]] = {
        "paid": ("Paid", view.paid),
        "case": ("Case reserves", view.incurred - view.paid),
        "ibner": ("IBNeR", view.ibner),
        "ibnyr": ("IBNyR", view.ibnyr),
        "ultimate": ("Ultimate", view.ultimate.mean),
        "premiums": ("Reinstatement premiums to pay", view.reinstatement_premiums),
        "estimate": ("Best estimate", view.best_estimate),
        "estimate_error": ("  its Monte Carlo error", view.best_estimate_mcse),
    }
    if (year := view.one_year) and (margin := view.risk_margin):
        found["scr"] = ("One-year SCR", year.scr)
        found["scr_error"] = ("  its Monte Carlo error", year.scr_mcse)
        found["margin"] = (f"Risk margin ({margin.method}, {margin.regime} rules)", margin.value)
    if joint := view.joint:
        found["joint_scr"] = ("Joint SCR", joint.scr)
        found["joint_margin"] = ("Joint risk margin", joint.margin)
    if adjustment := view.risk_adjustment:
        implied = Number(adjustment.cost_of_capital.implied_level, ".1%")
        found["adjustment"] = adjustment.rows()[0]
        found["at_cost"] = ("  by cost of capital", adjustment.cost_of_capital.value)
        found["implied"] = ("  the level that this implies", implied)
    return found


def spread_table(result: ClaimsResult) -> Table:
    subject = "The layer's whole cost" if result.layer else "The whole cost"
    if result.treaties:
        subject = "All the recoveries"
    laws = {"At ultimate": result.ultimate, "At one year": result.one_year}
    rows: list[Row] = [
        [name, law.mean, law.sd, law.q05, law.median, law.q95, law.q995]
        for name, law in laws.items()
        if law
    ]
    headings = [f"{subject}, undiscounted", "Mean", "SD", "5%", "Median", "95%", "99.5%"]
    return Table("spread", "How uncertain it is", headings, rows)


def method_table(result: ClaimsResult) -> Table:
    terms = result.record["layer"]
    keys = {key for each in result.record.get("programme", ()) for key in each}
    is_annual = terms["aad"] or terms["aal"] or keys & {"aad", "aal", "reinstatements"}
    suffix = ", before annual terms" if is_annual else ""
    methods = {result.method.capitalize(): (result.ibner, result.ibnyr)}
    for name, benchmark in result.benchmarks.items():
        methods[_BENCHMARKS[name] + suffix] = (benchmark.ibner, benchmark.ibnyr)
    rows: list[Row] = [[name, known, new, known + new] for name, (known, new) in methods.items()]
    return Table("methods", "Other methods", ["By method", "IBNeR", "IBNyR", "IBNR"], rows)


def origin_table(name: str, view: ClaimsFigures) -> Table:
    def row(origin: str, claims: int, part: ClaimsOrigin | ClaimsFigures) -> Row:
        amounts = part.paid, part.incurred, part.ibner, part.ibnyr, part.best_estimate
        return [origin, claims, *amounts, part.ultimate.sd]

    return Table(
        f"{name.lower()}_origins",
        "",
        ["Origin", "Claims", "Paid", "Incurred", "IBNeR", "IBNyR", "Best estimate", "Ultimate SD"],
        [row(each.origin, each.claims, each) for each in view.origins],
        formats=_FORMATS,
        total=row("Total", sum(each.claims for each in view.origins), view),
    )


def claim_table(result: ClaimsResult) -> Table:
    headings = ["Claim", "Origin", "Status", "Paid", "Incurred", "IBNeR"]
    if result.layer:
        headings += ["Layer incurred", "Layer IBNeR"]
    rows: list[Row] = []
    for claim in result.claims:
        row: list[Cell] = [claim.claim, claim.origin, "open" if claim.open else "closed"]
        row += [claim.gross_paid, claim.gross_incurred, claim.gross_ibner]
        if result.layer:
            row += [claim.incurred, claim.ibner]
        rows.append(row)
    return Table("claims", "Each claim", headings, rows, shown_in=Outlet.WORKBOOK)


def run_off_table(views: dict[str, ClaimsFigures]) -> Table:
    columns = {f"{name} payments": view.cash_flows for name, view in views.items()}
    for name, view in views.items():
        if view.run_off:
            columns[f"{name} SCR at start"] = view.run_off.scr
    years = enumerate(zip_longest(*columns.values()), 1)
    rows: list[Row] = [[year, *amounts] for year, amounts in years]
    return Table("run_off", "", ["Year", *columns], rows, formats=_FORMATS)


def booked_table(booked: BookedIbnr) -> Table:
    rows: list[Row] = [
        [origin.origin, origin.amount, origin.percentile, near.ibnr, near.ibner, near.ibnyr]
        for origin in booked.origins
        for near in origin.nearest[:1]
    ]
    headings = ["Origin", "Booked IBNR", "Percentile", "Nearest scenario", "its IBNeR", "its IBNyR"]
    total: Row = ["Total", booked.amount, booked.percentile]
    return Table("booked", "", headings, rows, formats=_FORMATS, total=total)


def scenario_table(booked: BookedIbnr) -> Table:
    """List the claims that move in the scenarios nearest to each booked IBNR."""
    rows: list[Row] = []
    for origin in booked.origins:
        for scenario in origin.nearest:
            start = origin.origin, scenario.number
            rows.append([*start, None, None, None, None, scenario.ibnr])
            for claim in scenario.claims:
                amounts = claim.gross_incurred, claim.gross_ultimate, claim.ibnr
                rows.append([*start, claim.claim or "(new)", *amounts])
            if scenario.annual_terms:
                rows.append([*start, "(annual terms)", None, None, scenario.annual_terms])
    headings = ["Origin", "Scenario", "Claim", "Incurred", "Ultimate", "IBNR", "Scenario's IBNR"]
    return Table("scenarios", "", headings, rows, formats=_FORMATS)


def backtest_table(cuts: Sequence[Cut]) -> Table:
    def row(year: int, forecast: CutForecast) -> Row:
        amounts = forecast.mean, forecast.q05, forecast.q95, forecast.outcome
        band = "outside" if forecast.outside else "inside"
        return [str(year), *amounts, forecast.percentile, band]

    rows: list[Row] = [["Incurred since"], *(row(cut.year, cut.to_date) for cut in cuts)]
    if yearly := [row(cut.year, cut.one_year) for cut in cuts if cut.one_year]:
        rows += [["IBNR, a year on"], *yearly]
    headings = ["Cut at", "Forecast", "5%", "95%", "Outcome", "Percentile", "90% band"]
    return Table("backtest", "", headings, rows, formats=_FORMATS)
