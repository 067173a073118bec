"""The rows that the terminal and the workbook share."""

from typing import Any

from reserving.annuities.experience.result import TableResult
from reserving.annuities.result import AnnuitiesResult
from reserving.report.text import decimals_for, paragraphs, table

Rows = list[list[Any]]
_METHODS = {
    "simulated": "simulated, with all the risks",
    "mixture": "Planchet's mixture of normals",
    "convolution": "convolution, exits alone",
    "normal": "normal law, exits alone",
    "standard-formula": "standard formula",
}


def annuities_summary(result: AnnuitiesResult) -> str:
    decimals = decimals_for(result.best_estimate)
    assumptions = (f"{heading}: {words}." for heading, words in result.assumptions.items())
    return paragraphs(
        "\n".join((result.basis.lines(), *assumptions)),
        *(table(rows(result), decimals) for rows in (headlines, spreads, methods, by_group)),
        "\n".join(result.notes),
    )


def headlines(result: AnnuitiesResult) -> Rows:
    year, margin = result.one_year, result.risk_margin
    rows: Rows = [["Best estimate", result.best_estimate], ["One-year SCR", year.scr]]
    if year.scr_mcse:
        rows.append(["  its Monte Carlo error", year.scr_mcse])
    if year.scr_without_assets != year.scr:
        rows.append(["  without asset risk", year.scr_without_assets])
    rows.append(["Standard formula's SCR", result.standard_formula.scr])
    rows.append(
        [f"Risk margin ({margin.method}, {margin.regime} rules, {margin.covers})", margin.value]
    )
    if result.joint:
        rows += [["Joint SCR", result.joint.scr], ["Joint risk margin", result.joint.margin]]
    return rows


def spreads(result: AnnuitiesResult) -> Rows:
    laws = (("At ultimate", result.ultimate), ("At one year", result.one_year))
    rows = [[name, law.mean, law.sd, law.median, law.q995] for name, law in laws]
    return [["Present value", "Mean", "SD", "Median", "99.5%"], *rows]


def methods(result: AnnuitiesResult) -> Rows:
    return [
        ["SCR by method", ""],
        *([f"  {_METHODS[name]}", scr] for name, scr in result.scr_by_method.items()),
        ["    its fall in exits", result.standard_formula.exits],
        ["    its revision", result.standard_formula.revision],
        ["Risk margin by method", ""],
        *([f"  {name}", margin] for name, margin in result.risk_margin.by_method.items()),
    ]


def by_group(result: AnnuitiesResult) -> Rows:
    spread = (result.ultimate.sd_of_exits, result.one_year.sd_of_exits)
    return [
        [
            "Claimants (SDs of exits alone)",
            "Best estimate",
            "Next year",
            "Ultimate SD",
            "One-year SD",
        ],
        *(
            [p.name, p.best_estimate, p.next_year, p.ultimate_sd, p.one_year_sd]
            for p in result.groups
        ),
        ["Total", result.best_estimate, result.cash_flows[0], *spread],
    ]


def table_summary(result: TableResult) -> str:
    lives = "" if result.lives is None else f"{result.lives:,} lives, "
    errors = ", ".join(f"{name} {sd:.2%}" for name, sd in result.estimation_error.items())
    by = "age" if result.clock == "age" else f"{result.clock} since onset"
    comparison: Rows = [["Against the table", "Years at risk", "Actual", "Expected", "A/E"]]
    for row in result.actual_expected:
        ratio = f"{row.actual / row.expected:.0%}" if row.expected else ""
        figures = (row.exposure, row.actual, f"{row.expected:,.1f}", ratio)
        comparison.append([f"{row.group}, {row.span}", *figures])
    return paragraphs(
        f"{result.source}: {result.model}, by {by}. {lives}{result.events:,.0f} exits.\n"
        f"Estimation error (log-SD of the hazard): {errors}.",
        table(_parameters(result), 6),
        table(comparison),
        "\n".join(result.notes),
    )


def _parameters(result: TableResult) -> Rows:
    found = result.parameters
    if result.model == "position":
        return [["Sex", "Actual", "Expected", "Factor", "Log-SD"]] + [
            [sex, f"{p['deaths']:,.0f}", f"{p['expected']:,.2f}", p["factor"], p["log_sd"]]
            for sex, p in found.items()
        ]
    if curves := found.get("survival") or found.get("cumulative"):
        title = "Survival" if "survival" in found else "Cumulative hazard"
        span = range(found["from"] + 1, found["to"] + 1)
        points = [str(point) for point in span if point % 5 == 0 or point == span[-1]]
        return [[f"{title} from {found['from']} to", *curves]] + [
            [point, *(curve.get(point) for curve in curves.values())] for point in points
        ]
    likelihood = ["Log-likelihood", f"{found['log_likelihood']:,.2f}"]
    if result.model == "lee-carter":
        return [["Drift of k", found["drift"]], ["SD of its steps", found["step_sd"]], likelihood]
    estimates, errors = found | found["coefficients"], found["standard_errors"]
    rows = ([name, estimates[name], error] for name, error in errors.items())
    return [["Parameter", "Estimate", "Standard error"], *rows, likelihood]
