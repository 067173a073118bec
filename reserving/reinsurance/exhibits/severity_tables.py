"""The document of a result of `reserving severity`, and its tables."""

from pathlib import Path

from reserving.documents.document import (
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
    decimals_for,
)
from reserving.reinsurance.exhibits import severity_charts as charts
from reserving.reinsurance.exhibits.cells import or_infinite, term_in_words
from reserving.reinsurance.losses.checks import Checks, ChiSquared
from reserving.reinsurance.severity_result import Severity, SizeLaw
from reserving.support.messages import as_messages

_FITNESS = {"PP R2": ".4f", "QQ R2": ".4f", "Chi2 p": ".3f"}
_AT_EDGE = "* The fit runs to the end of a parameter's range: the law does not suit."


def severity_document(fits: Severity) -> Document:
    diagonals = [Picture(charts.pp_chart(fits)), Picture(charts.qq_chart(fits))]
    sections = [
        Section("Basis", [Facts(_basis(fits)), Picture(charts.threshold_chart(fits))]),
        Section("Sizes", [size_table(fits), parameter_table(fits), *diagonals]),
        Section("Counts", [count_table(fits)]),
    ]
    if fits.attritional:
        sections.append(Section("Attritional totals", [attritional_table(fits)]))
    sections += [
        Section("A high layer", [layer_table(fits), Picture(charts.layer_chart(fits))]),
        Section("Exceedance", [exceedance_table(fits)], shown_in=Outlet.FILES),
        Section("Years", [year_table(fits)], shown_in=Outlet.FILES),
        Section("Mean excess", [mean_excess_table(fits)], shown_in=Outlet.WORKBOOK),
    ]
    if fits.notes:
        notes = Messages(as_messages(fits.notes, "note"))
        sections.append(Section("Notes", [notes], sheet="Basis"))
    return Document(
        title=f"Large claims: {Path(fits.source).name}",
        sections=sections,
        decimals=decimals_for(fits.layer.burning_cost, fits.layer.retention / 100),
        warnings=as_messages(fits.warnings, "warning"),
    )


def _basis(fits: Severity) -> dict[str, str]:
    is_indexed = any(year.factor != 1 for year in fits.by_year)
    money = f"as if in {fits.target_year}" if is_indexed else "not indexed"
    threshold = term_in_words(fits.threshold)
    how = "to the excess over the threshold" if fits.fit == "excess" else "cut off at the threshold"
    basis = {
        "Claims": f"{fits.claims:,} over {threshold}, in {fits.years} year(s); {money}",
        "Fit": f"by maximum likelihood, {how}",
    }
    if fits.censored:
        basis["Fit"] += f"; {fits.censored:,} claims that stopped at a limit are censored"
    if fits.policy_limits:
        limits = " to ".join(map(term_in_words, dict.fromkeys(fits.policy_limits)))
        basis["Policy limits"] = f"{limits}, at which the layer's claims stop"
    return basis


def _ranked(fits: Severity) -> dict[str, SizeLaw]:
    """Give the laws by their labels, the best first. A star marks one that does not suit."""
    laws = sorted(fits.sizes.items(), key=lambda item: item[1].aic)
    return {f"{name} *" if fit.at_edge else name: fit for name, fit in laws}


def _p_value(test: ChiSquared | None) -> float | None:
    return test.p_value if test else None


def _fitness(checks: Checks) -> list[Cell]:
    return [checks.pp_r2, checks.qq_r2, _p_value(checks.chi2)]


def size_table(fits: Severity) -> Table:
    rows: list[Row] = []
    for name, fit in _ranked(fits).items():
        said = ", ".join(f"{key} {value:,.6g}" for key, value in (fit.model_extra or {}).items())
        rows.append([name, said, fit.aic, *_fitness(fit.checks)])
    return Table(
        "sizes",
        "",
        ["Size", "Parameters", "AIC", *_FITNESS],
        rows,
        formats=_FITNESS | {"AIC": ",.1f"},
        note=_AT_EDGE if any(fit.at_edge for fit in fits.sizes.values()) else "",
    ).without_empty_columns()


def parameter_table(fits: Severity) -> Table:
    """Give each parameter a cell of its own, so that a spreadsheet can use it."""
    rows: list[Row] = []
    for name, fit in _ranked(fits).items():
        rows += [[name, key, Number(v, ",.6g")] for key, v in (fit.model_extra or {}).items()]
        rows.append([name, "log likelihood", Number(fit.log_likelihood, ",.1f")])
    headings = ["Size", "Parameter", "Value"]
    return Table("parameters", "The parameters", headings, rows, shown_in=Outlet.WORKBOOK)


def count_table(fits: Severity) -> Table:
    rows: list[Row] = [["Observed", fits.count.mean, fits.count.variance]]
    for name, law in fits.count.laws.items():
        rows.append([name, law.mean, law.variance, law.aic, _p_value(law.chi2)])
    formats = {"Mean": ",.3f", "Variance": ",.3f", "AIC": ",.1f", "Chi2 p": ".3f"}
    return Table("counts", "", ["Count", *formats], rows, formats=formats).without_empty_columns()


def attritional_table(fits: Severity) -> Table:
    rows: list[Row] = [
        [name, law.mean, law.sd, *_fitness(law.checks)] for name, law in fits.attritional.items()
    ]
    headings = ["Attritional", "Mean", "SD", *_FITNESS]
    return Table("attritional", "", headings, rows, formats=_FITNESS).without_empty_columns()


def layer_table(fits: Severity) -> Table:
    rows: list[Row] = []
    for name, fit in _ranked(fits).items():
        row: list[Cell] = [name, or_infinite(fit.layer_price)]
        if doubt := fit.uncertainty:
            row += [doubt.q05, doubt.median, or_infinite(doubt.mean), or_infinite(doubt.q95)]
        rows.append(row)
    layer = fits.layer
    rows.append(["Burning cost", layer.burning_cost])
    terms = f"{term_in_words(layer.limit or 'unlimited')} xs {term_in_words(layer.retention)}"
    return Table(
        "layer",
        "",
        [terms, "A year", "5%", "Median", "Mean", "95%"],
        rows,
        note="5%, Median, Mean and 95% allow for the error in the parameters and in the claim "
        "rate.",
    ).without_empty_columns()


def exceedance_table(fits: Severity) -> Table:
    curves, rows = fits.exceedance, list[Row]()
    if curves:
        rows += [[f"{n:,} years", x, curves.aggregate.get(n)] for n, x in curves.occurrence.items()]
    note = "Of the claims over the threshold, by the size of lowest AIC and a Poisson count."
    return Table("exceedance", "", ["Once in", "Largest loss", "Year's total"], rows, note=note)


def year_table(fits: Severity) -> Table:
    rows: list[Row] = [
        [str(each.year or ""), each.claims, each.as_if_claims, each.factor, each.amount]
        for each in fits.by_year
    ]
    formats = {"Claims": ",d", "As-if claims": ",.2f", "Factor": ".4f"}
    return Table("years", "", ["Year", *formats, "As-if amount"], rows, formats=formats)


def mean_excess_table(fits: Severity) -> Table:
    return Table("mean_excess", "", ["Over", "Mean excess", "Standard error"], fits.mean_excess)
