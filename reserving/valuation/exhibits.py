"""What a result of `reserving run` shows."""

from itertools import zip_longest

from reserving.classical.exhibits import ages_shown, benchmark_table, link_ratio_table
from reserving.documents.charts import AnySeries, Axis, Bars, Chart, Guide, Panel, Trace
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
    present,
)
from reserving.selection.exhibits import selection_sections
from reserving.support.messages import as_messages
from reserving.support.statement import Statement
from reserving.valuation.result import Origin, Result

_GATE_HEADINGS = ("Check", "Value", "Limit", "Outcome")
SCR_METHODS = {
    "bayesian": "This model",
    "merz-wuthrich": "Merz-Wüthrich",
    "merz-wuthrich-expert": "Merz-Wüthrich, experts' reserve",
    "standard-formula": "Standard formula",
    "undertaking-specific": "Undertaking-specific",
}


def run_document(result: Result) -> Document:
    summary: list[Block | None] = [
        Facts(basis_of(result).headings()),
        *verdict(result),
        headline_table(result),
        net_table(result),
        distribution_table(result),
        _picture(one_year_chart(result)),
        method_table(result),
    ]
    notes = Messages(as_messages(result.notes, "note"))
    return Document(
        title=_title(result),
        sections=[
            Section("Summary", present(*summary)),
            Section("By origin", present(origin_table(result), booked_table(result))),
            *selection_sections(result.selection, result.diagnostics, selected_net_table(result)),
            *_benchmark_sections(result),
            Section(
                "Run-off",
                present(run_off_table(result), _picture(run_off_chart(result))),
                shown_in=Outlet.FILES,
            ),
            Section("Checks of the fit", [gate_table(result)], shown_in=Outlet.FILES),
            Section("Notes", [notes] if result.notes else []),
        ],
        decimals=decimals_for(result.best_estimate, result.ultimate.sd),
        warnings=as_messages(result.warnings, "warning"),
    )


def basis_of(result: Result) -> Statement:
    """Give the result's basis. One of format 1 states only its discounting."""
    return result.basis or Statement(curve=result.discounting)


def verdict(result: Result) -> list[Block]:
    """Say what the gate made of the fit, and of the net triangle's."""
    blocks = _verdict(result, "", "The figures below", "gate")
    if net := result.net_triangle:
        blocks += _verdict(net, f"Net triangle, {net.record.source}: ", "The net figures", "net")
    return blocks


def _verdict(result: Result, opening: str, figures: str, key: str) -> list[Block]:
    gate = result.gate
    if gate.passed:
        shown = {check.name: check.shown for check in gate.checks}
        words = (
            f"{opening}Gate passed: R-hat {shown['r_hat']}, bulk ESS {shown['ess_bulk']}, "
            f"{shown['divergences']} divergences. DIC {result.dic:,.1f}."
        )
        return [Text(words, "passed")]
    blocks: list[Block] = [
        Text(f"{opening}Gate {gate.verdict}", "failed"),
        Table(f"failed_{key}", "The checks of the fit", _GATE_HEADINGS, gate.rows()),
    ]
    if not gate.open:
        blocks.append(Text(f"{figures} are not reliable, and the capital figures are withheld."))
    return blocks


def gate_table(result: Result) -> Table:
    return Table("gate", f"Gate {result.gate.verdict}", _GATE_HEADINGS, result.gate.rows())


def headline_table(result: Result) -> Table:
    rows: list[tuple[str, float]] = [("Best estimate", result.best_estimate)]
    if (year := result.one_year) and (margin := result.risk_margin):
        main, *others = year.levels
        rows += [
            (f"One-year SCR ({100 * main.level:g}%)", year.scr),
            ("  its Monte Carlo error", year.scr_mcse),
            (
                f"Risk margin ({margin.method}, {margin.regime} rules), {margin.covers}",
                margin.value,
            ),
            (f"One-year TVaR ({100 * main.level:g}%)", year.tvar),
        ]
        for level in others:
            rows.append((f"One-year VaR ({100 * level.level:g}%)", level.var))
            rows.append((f"One-year TVaR ({100 * level.level:g}%)", level.tvar))
    if result.joint:
        rows += [("Joint SCR", result.joint.scr), ("Joint risk margin", result.joint.margin)]
    if result.risk_adjustment:
        rows += result.risk_adjustment.rows()
    if booked := result.booked:
        rows.append((f"Booked reserve, at percentile {booked.percentile:.1f}", booked.amount))
        if booked.scr is not None:
            rows.append(("  the SCR scaled to it", booked.scr))
    labelled: list[Row] = [[basis_of(result).label(name), amount] for name, amount in rows]
    return Table("headlines", "The figures", ["", ""], labelled)


def net_table(result: Result) -> Table | None:
    if (net := result.net) is None:
        return None
    gross, adjustment = result.best_estimate, net.default_adjustment
    rows: list[Row] = []
    if net.expenses or adjustment:
        rows.append(["Claims", gross, net.ceded, gross - net.ceded])
    rows += [
        ["Claims handling", net.expenses, None, net.expenses],
        ["Reinsurers' default", None, adjustment, -adjustment],
        ["Best estimate", gross + net.expenses, net.recoverables, net.best_estimate],
    ]
    if (year := result.one_year) and (margin := result.risk_margin):
        rows.append(["One-year SCR", year.scr, None, net.scr])
        rows.append([f"Risk margin, {margin.covers}", margin.value, None, net.reserve_risk_margin])
    headings = [basis_of(result).label("Provision"), "Gross", "Ceded", "Net"]
    return Table("net", "Gross, ceded and net", headings, [row for row in rows if any(row[1:])])


def selected_net_table(result: Result) -> Table | None:
    if (net := result.selection_net) is None or (gross := result.selection) is None:
        return None
    rows: list[Row] = [
        ["Best estimate", gross.best_estimate + net.expenses, net.recoverables, net.best_estimate],
        ["One-year SCR", gross.scr, None, net.scr],
        ["Risk margin", gross.risk_margin, None, net.reserve_risk_margin],
    ]
    title = "The selection gross, ceded and net, with claims handling and reinsurers' default"
    headings = ["Selected", "Gross", "Ceded", "Net"]
    return Table("selection_net", title, headings, [row for row in rows if row[1] is not None])


def distribution_table(result: Result) -> Table:
    laws = {"At ultimate, undiscounted": result.ultimate, "At one year": result.one_year}
    rows: list[Row] = [
        [name, law.mean, law.sd, law.median, law.q995] for name, law in laws.items() if law
    ]
    if classical := result.classical:
        rows.append(["Chain ladder and Mack", classical.reserve, classical.mack_se])
        rows.append(["Merz-Wüthrich, one year", classical.reserve, classical.one_year_se])
    headings = [basis_of(result).label("Reserve"), "Mean", "SD", "Median", "99.5%"]
    return Table("distributions", "The distribution of the reserve", headings, rows)


def method_table(result: Result) -> Table | None:
    if not (result.scr_by_method and result.risk_margin):
        return None
    margins = [
        ("percentage (comparison only)" if name == "percentage" else name, margin)
        for name, margin in result.risk_margin.by_method.items()
    ]
    pairs = zip_longest(result.scr_by_method.items(), margins, fillvalue=("", None))
    label = basis_of(result).label
    return Table(
        "methods",
        "The SCR and the risk margin, by each method",
        [label("SCR by method"), "SCR", label("Risk margin by method"), "Margin"],
        [[*scr, *margin] for scr, margin in pairs],
    )


def origin_table(result: Result) -> Table:
    """Show the ledger, undiscounted, and then the risk."""
    basis = basis_of(result)

    def cells(part: Origin | Result) -> dict[str, Cell]:
        year = part.one_year
        return {
            "Paid": part.paid,
            "Incurred": part.latest if basis.ibnr_only else None,
            "Case": part.case_reserve,
            "IBNR": part.ibnr,
            "Reserve": None if basis.ibnr_only else part.ultimate.mean,
            "Ultimate": part.ultimate_amount,
            "Loss ratio": part.loss_ratio,
            "Discounted": None if basis.curve == "undiscounted" else part.best_estimate,
            "SD": part.ultimate.sd,
            "Share of SCR": getattr(year, "scr_contribution", year.scr) if year else None,
        }

    total, ages = cells(result), ages_shown([origin.age_months for origin in result.origins])
    return Table(
        "ledger",
        "By origin, undiscounted unless it says so",
        ["Origin", "Months", *total],
        [
            [origin.origin, age, *cells(origin).values()]
            for origin, age in zip(result.origins, ages, strict=True)
        ],
        formats={"Months": "d", "Loss ratio": ".1%"},
        total=["Total", None, *total.values()],
    ).without_empty_columns()


def booked_table(result: Result) -> Table | None:
    booked = result.booked
    if booked is None or not booked.origins:
        return None
    return Table(
        "booked",
        "The booked reserve, and its percentile at ultimate",
        ["Origin", "Booked", "Percentile"],
        [[each.origin, each.amount, each.percentile] for each in booked.origins],
        formats={"Percentile": ".1f"},
        total=["Total", booked.amount, booked.percentile],
        shown_in=Outlet.FILES,
    )


def run_off_table(result: Result) -> Table:
    path = result.run_off
    columns = (result.cash_flows, path.best_estimate if path else (), path.scr if path else ())
    return Table(
        "run_off",
        "Each future year",
        ["Year", "Expected payments", "Opening best estimate", "Opening SCR"],
        [[Number(year, "d"), *row] for year, row in enumerate(zip_longest(*columns), 1)],
    ).without_empty_columns()


def one_year_chart(result: Result) -> Chart | None:
    """Draw next year's distribution, from the percentiles that the result stores."""
    if (year := result.one_year) is None:
        return None
    quantile = f"Best estimate plus SCR ({100 * year.levels[0].level:g}% quantile)"
    series: list[AnySeries] = [
        Trace(x=year.percentiles.values(), y=map(float, year.percentiles), width=2),
        Guide(x=result.best_estimate, name="Best estimate"),
        Guide(x=result.best_estimate + year.scr, name=quantile, colour="red", dashes="dashed"),
    ]
    panel = Panel(
        series=series,
        x=Axis(label="Next year's payments plus the best estimate then"),
        y=Axis(label="Chance of being no higher, %"),
    )
    return Chart(key="one_year", caption="The reserve after one year", panels=[panel], height=2.8)


def run_off_chart(result: Result) -> Chart | None:
    if result.run_off is None:
        return None
    paths = {"Best estimate": result.run_off.best_estimate, "SCR": result.run_off.scr}
    panels = [
        Panel(
            series=[Bars(at=range(len(path)), height=path)],
            x=Axis(label="Years from the valuation date", ticks="whole"),
            y=Axis(label=name),
        )
        for name, path in paths.items()
    ]
    caption = "How the best estimate and the SCR run off"
    return Chart(key="run_off", caption=caption, panels=panels, columns=2, height=2.7)


def _benchmark_sections(result: Result) -> list[Section]:
    sections = []
    if result.benchmarks:
        ours = ("This model", [origin.ultimate.mean for origin in result.origins])
        table = benchmark_table(result.benchmarks, basis_of(result).label("Reserve"), ours)
        sections.append(Section("Benchmarks", [table]))
    if result.link_ratios:
        ratios = link_ratio_table(result.link_ratios)
        sections.append(Section("Link ratios", [ratios], shown_in=Outlet.FILES))
    return sections


def _title(result: Result) -> str:
    given = [name for name, keys in result.record.priors.items() if not keys.get("default_for")]
    priors = f"priors on {', '.join(given)}" if given else "default priors"
    model = result.record.settings.model_in_words
    return f"{result.record.source}: model {model}, with {priors}, seed {result.seed}"


def _picture(chart: Chart | None) -> Picture | None:
    return None if chart is None else Picture(chart)
