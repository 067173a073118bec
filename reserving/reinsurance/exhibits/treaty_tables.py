"""The document of a result of `reserving treaty`, and its tables."""

from itertools import zip_longest
from pathlib import Path

from reserving.documents.document import (
    Cell,
    Document,
    Facts,
    Number,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    decimals_for,
)
from reserving.reinsurance.exhibits.cells import or_infinite, term_cell
from reserving.reinsurance.exhibits.treaty_charts import gross_and_net_chart, options_chart
from reserving.reinsurance.result import Study
from reserving.support.messages import as_messages

_SHOWN_OPTIONS = 15
_TODAY = "Option 1 is today's: the first value of each list. All the other tables are of it."


def treaty_document(study: Study) -> Document:
    sources = {f"Source {name}": said for name, said in study.sources.items()}
    others = other_price_table(study)
    has_other_prices = len(others.headings) > 2
    sections = [
        Section("Basis", [Facts(sources | study.basis)]),
        Section("Prices", [price_table(study)]),
        Section(
            "Other prices", [others], shown_in=Outlet.ALL if has_other_prices else Outlet.FILES
        ),
        Section("Capital", [capital_table(study), Picture(gross_and_net_chart(study))]),
        Section("Value", [value_table(study)]),
        *_option_sections(study),
    ]
    details = {
        "Terms": term_table(study),
        "Premiums": premium_table(study),
        "Margins": margin_table(study),
        "Run-off": run_off_table(study),
        "Return periods": return_period_table(study),
        "Credibility": credibility_table(study),
        "As-if recoveries": past_recovery_table(study),
    }
    for title, table in details.items():
        if table.rows:
            sections.append(Section(title, [table], shown_in=Outlet.FILES))
    return Document(
        title=f"Reinsurance programme: {Path(study.source).name}",
        sections=sections,
        decimals=_decimals(study),
        warnings=as_messages(study.warnings, "warning"),
    )


def _decimals(study: Study) -> int:
    """Choose enough decimals for the cheapest treaty, unless it is tiny beside the gross loss."""
    premiums = [price.pure_premium for price in study.treaties.values() if price.pure_premium]
    cheapest = min(min(premiums, default=0), study.gross.mean)
    return decimals_for(max(cheapest, study.gross.mean / 100))


def price_table(study: Study) -> Table:
    rows: list[Row] = []
    for name, price in study.treaties.items():
        recovery, error = price.recovery, None
        if recovery.method == "simulation" and recovery.mean:
            error = recovery.mcse / recovery.mean
        premiums = [price.pure_premium, price.commercial_premium, price.rate_on_line]
        sd = or_infinite(recovery.sd)
        rows.append([name, recovery.mean, sd, recovery.method, error, *premiums])
    headings = ["Treaty", "Recovery", "SD", "By", "Error", "Pure premium", "Commercial", "On line"]
    formats = {"Error": ".2%", "On line": ".2%"}
    return Table("prices", "", headings, rows, formats=formats).without_empty_columns()


def other_price_table(study: Study) -> Table:
    rows: list[Row] = []
    for name, price in study.treaties.items():
        blends = [blend.price if blend else None for blend in (price.credibility, price.market)]
        rows.append([name, price.recovery.mean, price.burning_cost, price.exposure_price, *blends])
    headings = ["Recovery by", "Model", "Burning cost", "Exposure", "Credibility", "Market price"]
    return Table("other_prices", "", headings, rows).without_empty_columns()


def credibility_table(study: Study) -> Table:
    rows: list[Row] = [
        [name, label, blend.price, blend.weight]
        for name, price in study.treaties.items()
        for label, blend in (("Credibility", price.credibility), ("Market price", price.market))
        if blend
    ]
    weight = "Weight on own experience"
    headings = ["Treaty", "Blend", "Price", weight]
    return Table("credibility", "", headings, rows, formats={weight: ".1%"})


def premium_table(study: Study) -> Table:
    rows: list[Row] = []
    for name, price in study.treaties.items():
        flows = [price.reinstatement_premiums, price.commissions]
        recoveries = [price.recovery.simulated, price.distorted_recovery]
        rows.append([name, price.premium, price.rate, price.payback, *flows, *recoveries])
    headings = ["Treaty", "Premium", "Rate", "Payback", "Reinstatements", "Commissions"]
    headings += ["Simulated", "Distorted"]
    formats = {"Rate": ".2%", "Payback": ".1f"}
    return Table("premiums", "", headings, rows, formats=formats).without_empty_columns()


def term_table(study: Study) -> Table:
    treaties = [{"kind": price.kind} | price.terms for price in study.treaties.values()]
    keys = dict.fromkeys(key for terms in treaties for key in terms)
    rows: list[Row] = [
        [key, *(term_cell(terms[key]) if key in terms else None for terms in treaties)]
        for key in keys
    ]
    return Table("terms", "", ["Term", *study.treaties], rows)


def capital_table(study: Study) -> Table:
    gross, net, ceded = study.gross, study.net, study.ceded
    rows: list[Row] = [["Mean loss", gross.mean, ceded.recoveries, gross.mean - ceded.recoveries]]
    if premiums := ceded.reinstatement_premiums:
        rows.append(["Reinstatement premiums", None, -premiums, premiums])
        rows.append(["Mean with those premiums", gross.mean, ceded.mean, net.mean])
    rows += [
        ["SD", or_infinite(gross.sd), None, or_infinite(net.sd)],
        ["Capital (99.5% loss)", gross.q995, ceded.capital, net.q995],
        ["  its simulation error", gross.q995_mcse, None, net.q995_mcse],
        ["TVaR 99.5%", gross.tvar995, gross.tvar995 - net.tvar995, net.tvar995],
        ["Best estimate", gross.best_estimate, ceded.best_estimate, net.best_estimate],
        ["SCR, to ultimate", gross.scr, ceded.scr, net.scr],
        ["Risk margin", gross.risk_margin, ceded.risk_margin, net.risk_margin],
    ]
    return Table("capital", "", ["The year", "Gross", "Ceded", "Net"], rows)


def value_table(study: Study) -> Table:
    value = study.isovalue
    rows: list[Row] = [
        ["Premiums less commissions", value.cost],
        ["Isovalue min", value.min],
        ["Isovalue max", or_infinite(value.max)],
        ["Value created", value.value_created],
    ]
    if default := study.default:
        rows += [
            ["Default adjustment", default.adjustment],
            ["Loss given default", default.loss_given_default],
            ["Default SCR", default.scr],
            ["Net SCR with default", default.combined_scr],
        ]
    return Table("value", "", ["The programme", ""], rows)


def margin_table(study: Study) -> Table:
    rows: list[Row] = []
    for method, gross in study.gross.margin_by_method.items():
        net = study.net.margin_by_method[method]
        rows.append([method, gross, gross - net, net])
    durations = [
        None if side.duration is None else Number(side.duration, ".2f")
        for side in (study.gross, study.net)
    ]
    if any(durations):
        rows.append(["Duration of the payments, in years", durations[0], None, durations[1]])
    return Table("margins", "", ["Method", "Gross", "Ceded", "Net"], rows)


def run_off_table(study: Study) -> Table:
    gross, net = study.gross, study.net
    paths = zip_longest(gross.cash_flows, net.cash_flows, gross.scr_path, net.scr_path)
    rows: list[Row] = [[str(year), *amounts] for year, amounts in enumerate(paths, 1)]
    return Table("run_off", "", ["Year", "Gross paid", "Net paid", "Gross SCR", "Net SCR"], rows)


def return_period_table(study: Study) -> Table:
    curves = {"Gross loss": study.gross.by_return_period, "Net loss": study.net.by_return_period}
    if (gross := study.gross.exceedance) and (net := study.net.exceedance):
        curves = {"Gross loss": gross.aggregate, "Net loss": net.aggregate}
        curves |= {"Largest event, gross": gross.occurrence, "Largest event, net": net.occurrence}
    periods = curves["Gross loss"]
    rows: list[Row] = [[f"{n:,} years", *(each[n] for each in curves.values())] for n in periods]
    return Table("return_periods", "", ["Once in", *curves], rows)


def past_recovery_table(study: Study) -> Table:
    """Give what each treaty would have recovered in each past year. It has no rows if none."""
    columns = {name: p.past_recoveries for name, p in study.treaties.items() if p.past_recoveries}
    rows: list[Row] = []
    if columns:
        rows += zip(map(str, study.past_years), *columns.values(), strict=True)
    return Table("past_recoveries", "", ["Year", *columns], rows)


def _option_sections(study: Study) -> list[Section]:
    """Show a small grid whole. Of a large one, the terminal shows only the best."""
    options = study.options
    if len(options) == 1:
        row = [options[0].result, options[0].value]
        table = Table("result", "", ["Mean result", "Economic value"], [row])
        return [Section("Result", [table], shown_in=Outlet.FILES)]
    numbers, chart = list(range(1, len(options) + 1)), Picture(options_chart(study))
    costs: list[Row] = [[str(n), each.cost, each.recoveries] for n, each in enumerate(options, 1)]
    headings = ["Option", "Premiums less commissions", "Recoveries"]
    cost_section = Section(
        "Option costs", [Table("option_costs", "", headings, costs)], shown_in=Outlet.WORKBOOK
    )
    whole = option_table(study, "options", "Option", numbers)
    if len(options) <= _SHOWN_OPTIONS:
        return [Section("Options", [whole, chart]), cost_section]
    best = [number for number in numbers[1:] if options[number - 1].efficient]
    best.sort(key=lambda number: -options[number - 1].value)
    shown = [1, *best[: _SHOWN_OPTIONS - 1]]
    few = option_table(study, "efficient", f"Best of {len(options)}", shown)
    return [
        Section("Efficient, by value", [few, chart]),
        Section("Options", [whole], shown_in=Outlet.FILES),
        cost_section,
    ]


def option_table(study: Study, key: str, heading: str, numbers: list[int]) -> Table:
    """Give some of the options, which are numbered from 1, with the terms that vary."""
    varied = [(name, term) for name, terms in study.options[0].terms.items() for term in terms]
    rows: list[Row] = []
    for number in numbers:
        option = study.options[number - 1]
        row: list[Cell] = [str(number)]
        row += [term_cell(option.terms[name][term]) for name, term in varied]
        row += [option.result, option.capital, option.value]
        row += ["yes" if flag else "" for flag in (option.efficient, option.shortlisted)]
        rows.append(row)
    headings = [heading, *map(" ".join, varied), "Result", "Capital", "Value"]
    return Table(key, "", [*headings, "Efficient", "Shortlist"], rows, note=_TODAY)
