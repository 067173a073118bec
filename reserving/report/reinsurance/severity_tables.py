"""The tables of `severity`."""

from pathlib import Path
from typing import Any

from reserving.reinsurance.losses.checks import Checks, ChiSquared
from reserving.reinsurance.severity_result import Severity
from reserving.report.reinsurance.tables import Contents, Table, figure, filled, or_infinite, term
from reserving.report.text import decimals_for


def _p_value(test: ChiSquared | None) -> float | None:
    return figure(".3f", test.p_value) if test else None


def _fitness(checks: Checks) -> list[float | None]:
    return [figure(".4f", checks.pp_r2), figure(".4f", checks.qq_r2), _p_value(checks.chi2)]


def of_severity(fits: Severity) -> Contents:
    layer, ranked = fits.layer, sorted(fits.sizes.items(), key=lambda item: item[1].aic)
    sizes: list[list[Any]] = [["Size", "Parameters", "AIC", "PP R2", "QQ R2", "Chi2 p"]]
    cover = f"{term(layer.limit or 'unlimited')} xs {term(layer.retention)}"
    prices: list[list[Any]] = [[cover, "A year", "5%", "Mean", "95%"]]
    for name, fit in ranked:
        said = ", ".join(f"{key} {value:,.6g}" for key, value in (fit.model_extra or {}).items())
        name += " *" * fit.at_edge
        sizes.append([name, said, figure(",.1f", fit.aic), *_fitness(fit.checks)])
        doubt = fit.uncertainty
        spread = (
            [doubt.q05, or_infinite(doubt.mean), or_infinite(doubt.q95)] if doubt else [None] * 3
        )
        prices.append([name, or_infinite(fit.layer_price), *spread])
    prices.append(["Burning cost", layer.burning_cost, None, None, None])
    counts: list[list[Any]] = [["Count", "Mean", "Variance", "AIC", "Chi2 p"]]
    counts.append(
        [
            "Observed",
            figure(",.3f", fits.count.mean),
            figure(",.3f", fits.count.variance),
            None,
            None,
        ]
    )
    for name, law in fits.count.laws.items():
        moments = [figure(",.3f", law.mean), figure(",.3f", law.variance), figure(",.1f", law.aic)]
        counts.append([name, *moments, _p_value(law.chi2)])
    years: list[list[Any]] = [["Year", "Claims", "As-if claims", "Factor", "As-if amount"]]
    for each in fits.by_year:
        numbers = [
            figure(",.0f", each.claims),
            figure(",.2f", each.as_if_claims),
            figure(".4f", each.factor),
        ]
        years.append([str(each.year or ""), *numbers, each.amount])
    remarks = ["5%, Mean and 95% allow for the error in the parameters and in the claim rate."]
    if any(fit.at_edge for fit in fits.sizes.values()):
        remarks.append("* The fit runs to the end of a parameter's range: the law does not suit.")
    indexed = any(each.factor != 1 for each in fits.by_year)
    basis = {
        "Claims": f"{fits.claims:,} over {term(fits.threshold)}, in {fits.years} year(s); "
        + (f"as if in {fits.target_year}" if indexed else "not indexed"),
        "Fit": "by maximum likelihood, "
        + (
            "to the excess over the threshold"
            if fits.fit == "excess"
            else "cut off at the threshold"
        ),
    }
    tables = [
        Table("Sizes", filled(sizes)),
        Table("Counts", filled(counts)),
        Table("A high layer", filled(prices)),
        Table("Years", years, False),
    ]
    if totals := [[n, t.mean, t.sd, *_fitness(t.checks)] for n, t in fits.attritional.items()]:
        header = ["Attritional", "Mean", "SD", "PP R2", "QQ R2", "Chi2 p"]
        tables.insert(2, Table("Attritional totals", filled([header, *totals])))
    decimals = decimals_for(layer.burning_cost, layer.retention / 100)
    return Contents(Path(fits.source).name, basis, tables, [*remarks, *fits.notes], decimals)
