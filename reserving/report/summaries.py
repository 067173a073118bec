"""What `run` shows at a glance."""

from typing import Any

from reserving.report.text import decimals_for, paragraphs, table
from reserving.valuation.result import Result


def run_summary(result: Result) -> str:
    decimals = decimals_for(result.best_estimate, result.ultimate.sd)
    sections = ", ".join(result.record.priors)
    priors = f"priors on {sections}" if sections else "weak priors"
    heading = (
        f"{result.record.source}: model {result.model}, {result.discounting}, seed {result.seed}\n"
        f"With {priors}."
    )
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
    return paragraphs(
        f"{heading}\n{verdict}",
        table(_headlines(result), decimals),
        table(_beside_classical(result), decimals),
        table(_methods(result), decimals) if result.risk_margin else None,
        table(_by_origin(result), decimals),
        "\n".join(result.notes),
    )


def _headlines(result: Result) -> list[list[Any]]:
    rows: list[list[Any]] = [["Best estimate", result.best_estimate]]
    if (year := result.one_year) and (margin := result.risk_margin):
        main, *others = year.levels
        rows += [
            [f"One-year SCR ({100 * main.level:g}%)", year.scr],
            ["  its Monte Carlo error", year.scr_mcse],
            [f"Risk margin ({margin.method}, {margin.regime} rules)", margin.value],
            [f"One-year TVaR ({100 * main.level:g}%)", year.tvar],
        ]
        for level in others:
            rows.append([f"One-year VaR ({100 * level.level:g}%)", level.var])
            rows.append([f"One-year TVaR ({100 * level.level:g}%)", level.tvar])
    if result.joint:
        rows += [["Joint SCR", result.joint.scr], ["Joint risk margin", result.joint.margin]]
    return rows


def _beside_classical(result: Result) -> list[list[Any]]:
    rows: list[list[Any]] = [["Reserve", "Mean", "SD", "Median", "99.5%"]]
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


def _methods(result: Result) -> list[list[Any]]:
    assert result.scr_by_method and result.risk_margin
    rows: list[list[Any]] = [["SCR by method"]]
    rows += [[f"  {name}", scr] for name, scr in result.scr_by_method.items()]
    rows += [["Risk margin by method"]]
    for name, margin in result.risk_margin.by_method.items():
        rows.append([f"  {name}{' (comparison only)' * (name == 'percentage')}", margin])
    return rows


def _by_origin(result: Result) -> list[list[Any]]:
    rows: list[list[Any]] = [["Origin", "Latest", "Best estimate", "Ultimate SD"]]
    if result.one_year:
        rows[0] += ["One-year SD", "Share of SCR"]
    for origin in result.origins:
        rows.append([origin.origin, origin.latest, origin.best_estimate, origin.ultimate.sd])
        if origin.one_year:
            rows[-1] += [origin.one_year.sd, origin.one_year.scr_contribution]
    rows.append(["Total", result.latest, result.best_estimate, result.ultimate.sd])
    if result.one_year:
        rows[-1] += [result.one_year.sd, result.one_year.scr]
    return rows
