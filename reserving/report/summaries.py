"""What `run` shows at a glance."""

from itertools import zip_longest
from typing import Any

from reserving.report.classical_summary import benchmark_notes, benchmark_rows
from reserving.report.text import decimals_for, paragraphs, table
from reserving.support.statement import Statement
from reserving.valuation.result import Origin, Result

Rows = list[list[Any]]


def run_summary(result: Result) -> str:
    decimals = decimals_for(result.best_estimate, result.ultimate.sd)
    basis = result.basis or Statement(curve=result.discounting)
    given = result.record.priors.items()
    sections = ", ".join(name for name, keys in given if not keys.get("default_for"))
    priors = f"priors on {sections}" if sections else "default priors"
    heading = f"{result.record.source}: model {result.model}, with {priors}, seed {result.seed}"
    tables = (headline_rows, net_rows, _beside_classical, _methods, origin_rows, _benchmarks)
    return paragraphs(
        f"{heading}\n{basis.lines()}\n{_verdict(result)}",
        *(table(rows, decimals) for make in tables if (rows := make(result, basis))),
        "\n".join(benchmark_notes(result.benchmarks, decimals)) if result.benchmarks else None,
        "\n".join(result.notes),
    )


def _verdict(result: Result) -> str:
    gate = result.gate
    if gate.passed:
        shown = {check.name: check.shown for check in gate.checks}
        verdict = (
            f"Gate passed: R-hat {shown['r_hat']}, bulk ESS {shown['ess_bulk']}, "
            f"{shown['divergences']} divergences. DIC {result.dic:,.1f}."
        )
    else:
        verdict = str(gate)
    if not gate.open:
        verdict += "\nThe figures below are not reliable, and the capital figures are withheld."
    if result.net_triangle:
        verdict += f"\nNet triangle, {result.net_triangle.record.source}: "
        verdict += _verdict(result.net_triangle).replace("figures below", "net figures")
    return verdict


def headline_rows(result: Result, basis: Statement) -> Rows:
    rows: Rows = [["Best estimate", result.best_estimate]]
    if (year := result.one_year) and (margin := result.risk_margin):
        main, *others = year.levels
        rows += [
            [f"One-year SCR ({100 * main.level:g}%)", year.scr],
            ["  its Monte Carlo error", year.scr_mcse],
            [
                f"Risk margin ({margin.method}, {margin.regime} rules), {margin.covers}",
                margin.value,
            ],
            [f"One-year TVaR ({100 * main.level:g}%)", year.tvar],
        ]
        for level in others:
            rows.append([f"One-year VaR ({100 * level.level:g}%)", level.var])
            rows.append([f"One-year TVaR ({100 * level.level:g}%)", level.tvar])
    if result.joint:
        rows += [["Joint SCR", result.joint.scr], ["Joint risk margin", result.joint.margin]]
    if adjustment := result.risk_adjustment:
        at, cost = adjustment.confidence_level, adjustment.cost_of_capital
        rows.append([f"IFRS 17 risk adjustment at {100 * at.level:g}%", at.value])
        rows.append([f"  by cost of capital, which implies {cost.implied_level:.1%}", cost.value])
    if booked := result.booked:
        rows.append([f"Booked reserve, at percentile {booked.percentile:.1f}", booked.amount])
        if booked.scr is not None:
            rows.append(["  the SCR scaled to it", booked.scr])
    return [[basis.label(name), amount] for name, amount in rows]


def net_rows(result: Result, basis: Statement) -> Rows:
    if (net := result.net) is None:
        return []
    gross, adjustment = result.best_estimate, net.default_adjustment
    rows: Rows = [
        [basis.label("Provision"), "Gross", "Ceded", "Net"],
        ["Claims", gross, net.ceded, gross - net.ceded],
        ["Claims handling", net.expenses, None, net.expenses],
        ["Reinsurers' default", None, adjustment, -adjustment],
        ["Best estimate", gross + net.expenses, net.recoverables, net.best_estimate],
    ]
    if (year := result.one_year) and (margin := result.risk_margin):
        rows.append(["One-year SCR", year.scr, None, net.scr])
        rows.append([f"Risk margin, {margin.covers}", margin.value, None, net.reserve_risk_margin])
    if not (net.expenses or adjustment):
        del rows[1]
    return [row for row in rows if any(row[1:])]


def _beside_classical(result: Result, basis: Statement) -> Rows:
    rows: Rows = [[basis.label("Reserve"), "Mean", "SD", "Median", "99.5%"]]
    for name, law in (
        ("At ultimate, undiscounted", result.ultimate),
        ("At one year", result.one_year),
    ):
        if law:
            rows.append([name, law.mean, law.sd, law.median, law.q995])
    if classical := result.classical:
        rows.append(["Chain ladder and Mack", classical.reserve, classical.mack_se])
        rows.append(["Merz-Wüthrich, one year", classical.reserve, classical.one_year_se])
    return rows


def _methods(result: Result, basis: Statement) -> Rows:
    if not (result.scr_by_method and result.risk_margin):
        return []
    margins = {
        name + " (comparison only)" * (name == "percentage"): margin
        for name, margin in result.risk_margin.by_method.items()
    }
    pairs = zip_longest(result.scr_by_method.items(), margins.items(), fillvalue=("", None))
    heading = [basis.label("SCR by method"), None, basis.label("Risk margin by method"), None]
    return [heading, *([*scr, *margin] for scr, margin in pairs)]


def _benchmarks(result: Result, basis: Statement) -> Rows:
    if result.benchmarks is None:
        return []
    ours = ("This model", [origin.ultimate.mean for origin in result.origins])
    return benchmark_rows(result.benchmarks, basis.label("Reserve"), ours)


def origin_rows(result: Result, basis: Statement) -> Rows:
    """The ledger, undiscounted, and then the risk. A column that nothing fills is left out."""

    def row(part: Origin | Result) -> dict[str, Any]:
        year, ratio = part.one_year, part.loss_ratio
        discounted = basis.curve != "undiscounted"
        return {
            "Paid": part.paid,
            "Incurred": part.latest if basis.ibnr_only else None,
            "Case": part.case_reserve,
            "IBNR": part.ibnr,
            "Reserve": None if basis.ibnr_only else part.ultimate.mean,
            "Ultimate": part.ultimate_amount,
            "Loss ratio": None if ratio is None else f"{ratio:.1%}",
            "Discounted": part.best_estimate if discounted else None,
            "SD": part.ultimate.sd,
            "Share of SCR": year and getattr(year, "scr_contribution", year.scr),
        }

    rows = [(origin.origin, row(origin)) for origin in result.origins] + [("Total", row(result))]
    shown = [name for name in rows[0][1] if any(cells[name] is not None for _, cells in rows)]
    return [["Origin", *shown], *([name, *map(cells.get, shown)] for name, cells in rows)]
