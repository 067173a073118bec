"""The validation pack as one document, in the order in which a reviewer reads it."""

from dataclasses import replace

from reserving.classical.exhibits import link_ratio_table
from reserving.documents.document import (
    Block,
    Document,
    Facts,
    Form,
    Heading,
    Headline,
    Headlines,
    Messages,
    Outlet,
    Section,
    Text,
    Tone,
    decimals_for,
    present,
)
from reserving.selection.exhibits import selection_sections
from reserving.support.messages import Message, as_messages
from reserving.validation.exhibits.checks import checks_section
from reserving.validation.exhibits.parts import PackParts, bullets, checklist, percent
from reserving.validation.result import Validation
from reserving.validation.studies import sensitivity
from reserving.valuation.exhibits import selected_net_table


def pack_document(validation: Validation) -> Document:
    parts = PackParts(validation)
    decimals = decimals_for(validation.best_estimate, validation.ultimate.sd)
    basis = parts.table(
        "basis", "What the figures are. Every amount in this pack is in the unit of the file."
    )
    sections = [
        Section("Summary", [*_glance(parts), *_opening(parts, decimals)]),
        _in_files("1 Results", "Results", _results(parts)),
        _in_files("2 Basis and unit", "Basis", present(basis)),
        _in_files("3 Data reconciliation", "Data", _data(parts)),
        _in_files("4 Judgements", "Judgements", _judgements(parts)),
        *selection_sections(
            validation.selection, validation.diagnostics, selected_net_table(validation)
        ),
        checks_section(parts),
        _in_files("6 Limits", "Limits", [bullets(_limits(parts))]),
        _in_files("7 Sign-off", "Sign-off", _sign_off(validation)),
        _in_files("Appendix A: curve and cash flows", "Cash flows", _curve(parts), new_page=True),
        _in_files("Appendix B: run record", "Record", _record(parts)),
    ]
    return Document(
        title=f"Validation pack: {validation.record.source}",
        sections=sections,
        decimals=decimals,
        warnings=as_messages(validation.warnings, "warning"),
    )


def _in_files(title: str, sheet: str, blocks: list[Block], new_page: bool = False) -> Section:
    return Section(title, blocks, sheet=sheet, shown_in=Outlet.FILES, new_page=new_page)


def _model(parts: PackParts) -> dict[str, str]:
    priors = "the user's priors" if parts.users_priors else "its own priors"
    model, seed = parts.model, parts.validation.seed
    name = parts.validation.result.record.settings.model_in_words
    return {"Model": f"{model.title} ({name}), with {priors}; seed {seed}"}


def _verdict(validation: Validation) -> Text:
    tone: Tone = "flagged" if validation.flags else "passed"
    return Text(validation.verdict, tone if validation.gate.passed else "failed")


def _glance(parts: PackParts) -> list[Block]:
    """Give what the terminal and a notebook show."""
    validation = parts.validation
    tables = (parts.table("headlines", "The figures"), parts.table("net", "Gross, ceded and net"))
    blocks = [
        Facts(_model(parts) | parts.basis.headings()),
        _verdict(validation),
        *(replace(table, key=f"{table.key}_at_a_glance") for table in tables if table),
        *(
            Text(f"{found.status.capitalize()}: {found.check}. {found.sentence}")
            for found in (*validation.flags, *parts.not_run)
        ),
        bullets(validation.notes),
    ]
    return [replace(block, shown_in=Outlet.TERMINAL) for block in blocks]


def _opening(parts: PackParts, decimals: int) -> list[Block]:
    """Give the first page, which must be enough for a reader who goes no further."""
    validation = parts.validation
    basis = {k: v for k, v in parts.basis.headings().items() if k not in ("Leaves out", "Read")}
    blocks = present(
        Facts(_model(parts) | basis),
        _verdict(validation),
        checklist((*validation.flags, *parts.not_run)),
        _headlines(parts, decimals),
        parts.table(
            "net",
            "Gross, ceded and net. The figures above, and the rest of this pack, are gross and "
            "without expenses.",
        ),
    )
    for found in validation.findings:
        if found.check == sensitivity.CHECK and found.status == "passed":
            blocks.append(Text(found.sentence))
    if validation.warnings:
        warnings = Messages(as_messages(validation.warnings, "warning"))
        blocks += [Heading("Warnings of the run"), warnings]
    if validation.notes:
        blocks += [Heading("Notes"), bullets(validation.notes)]
    if validation.evidence is None:
        blocks.append(
            Text(
                "This validation was stored without its triangle, its judgements and its draws, so "
                "their tables and charts are missing. Validate it again to have them."
            )
        )
    return [replace(block, shown_in=Outlet.FILES) for block in blocks]


def _headlines(parts: PackParts, decimals: int) -> Headlines:
    result, label = parts.validation, parts.basis.label

    def error(amount: float) -> str:
        return f"Monte Carlo error {amount:,.{decimals}f}."

    name = label("Best estimate")
    if not result.gate.open:
        name += " (not reliable)"
    meaning = f"The expected value of what is still to come. {error(result.best_estimate_mcse)}"
    figures = [Headline(name, result.best_estimate, meaning)]
    if (year := result.one_year) and (margin := result.risk_margin):
        meaning = (
            f"With {percent(year.levels[0].level)} probability, next year's loss on these reserves "
            f"is no larger. This model's reserve risk alone. {error(year.scr_mcse)}"
        )
        figures.append(Headline(label("One-year SCR"), year.scr, meaning))
        meaning = (
            f"The cost of holding capital until the claims are settled: {margin.method} method, "
            f"{margin.regime} rules, {margin.covers}."
        )
        figures.append(Headline(label("Risk margin"), margin.value, meaning))
    return Headlines(figures)


def _results(parts: PackParts) -> list[Block]:
    validation, label = parts.validation, parts.basis.label
    guide = (
        "The reserve should be near the benchmarks, or differ for a reason that you can name, such "
        "as a prior. Each fan should carry on from the known amounts."
    )
    by_origin = f"{label('Risk by origin')}."
    if validation.one_year:
        guide += (
            " The one-year distribution should be narrower than the ultimate one. The SCR need not "
            "run off in step with the best estimate: it follows what is still to be learnt."
        )
        by_origin += " Each origin's SCR is its own, so they do not add up."
    else:
        guide += " The capital figures are withheld, because the gate failed."
    beside = "Beside the benchmarks, undiscounted."
    if parts.model.paired:
        beside += " They see paid alone."
    no_segment = validation.one_year and not validation.record.assumptions.get("segment")
    return present(
        Text(guide),
        parts.findings("results"),
        parts.table("headlines", "The figures."),
        parts.table("ledger", "By origin, undiscounted unless it says so."),
        parts.table("benchmarks", beside),
        parts.picture("benchmarks"),
        parts.table(
            "booked",
            "The booked reserve, and its percentile in this model's undiscounted distribution at "
            "ultimate.",
        ),
        parts.table(
            "distributions",
            f"{label('The reserve')}. Only this model's one-year view is discounted, if rates were "
            "given.",
        ),
        *map(parts.picture, ("ultimate", "one_year")),
        parts.table(
            "levels",
            "The one-year loss over the best estimate: its quantile, and its mean beyond that.",
        ),
        parts.table("origins", by_origin),
        *map(parts.picture, ("fan", "paid_over_incurred", "run_off")),
        parts.table("run_off", "The run-off. Merz-Wüthrich is undiscounted."),
        parts.picture("scr_by_method"),
        parts.table("scr_by_method", "The SCR by each method."),
        Text(Message("Give --segment to add the standard formula.")) if no_segment else None,
        parts.table("risk_margin", "The risk margin by each method."),
    )


def _data(parts: PackParts) -> list[Block]:
    amounts, evidence = parts.basis.amounts, parts.validation.evidence
    fitted = "amounts" if amounts == "unknown" else f"{amounts} amounts"
    other = "paid" if amounts == "incurred" else "incurred"
    return present(
        Text(
            "The amounts to date should match your records. Origins should develop along curves of "
            "one shape."
        ),
        parts.findings("data"),
        parts.table("reconciliation", "From the file to the best estimate."),
        bullets(evidence.reading) if evidence else None,
        parts.table("triangle", f"Cumulative {fitted}, as fitted."),
        parts.table("other_triangle", f"Cumulative {other} amounts."),
        parts.picture("development"),
    )


def _judgements(parts: PackParts) -> list[Block]:
    links = parts.table("link_ratios", "Link ratios.")
    if ratios := parts.validation.link_ratios:
        name = "Paid link ratios" if parts.model.paired else "Link ratios"
        links = replace(link_ratio_table(ratios), title=f"{name}, and the benchmarks' factors.")
    return present(
        Text(
            "Each choice should have a reason. Link ratios should scatter around their factor, "
            "with no drift."
        ),
        parts.findings("judgements"),
        parts.table("judgements", "What was chosen."),
        parts.table(
            "exclusions",
            "Amounts left out of the fit. They still count towards the amount to date.",
        ),
        parts.table(
            "selections",
            "Each factor selected in the priors, against the data. The data alone are the fit "
            "under weak priors.",
        ),
        parts.picture("selections"),
        links,
        parts.picture("link_ratios"),
    )


def _limits(parts: PackParts) -> list[str]:
    limits = [
        "The SCR is this model's, for the reserve risk of one line. It is neither the standard "
        "formula's nor the whole SCR.",
        "The ranges hold only if the future is like the past in the ways that the model assumes. "
        "They do not count the risk that the model is wrong.",
        "A triangle is small, so a check that passes does not prove the model right.",
        "The amounts were read from the file, and checked against no other record.",
    ]
    if parts.basis.leaves_out:
        limits.insert(0, f"The reserve leaves out: {'; '.join(parts.basis.leaves_out)}.")
    if parts.validation.record.assumptions.get("tail"):
        limits.append("No data bear on the tail, and no check tests it.")
    if parts.model.paired:
        limits.append(
            "The simulated triangles, DIC and LOO are of the paid amounts, each given the incurred "
            "movement beside it. That favours this model over those that see paid alone."
        )
    if parts.validation.net:
        limits.append("The checks are of the gross fit.")
    return limits + [f"Not run: {found.check}. {found.sentence}" for found in parts.not_run]


def _sign_off(validation: Validation) -> list[Block]:
    flags = [found.check for found in validation.flags]
    return present(
        Text(validation.verdict),
        Form("", ["Flag", "The answer, or where it is recorded"], flags) if flags else None,
        Form("", ["Role", "Name", "Signature", "Date"], ["Preparer", "Reviewer"]),
    )


def _curve(parts: PackParts) -> list[Block]:
    curve, flows = parts.validation.discounting, "Expected payments in each year"
    flows += " from the valuation date."
    if parts.basis.ibnr_only:
        flows = "The IBNR expected to be reported in each year."
    return present(
        Text("No curve was given, so nothing is discounted.") if curve == "undiscounted" else None,
        parts.table("curve", f"The {curve}, as far as the cash flows run."),
        parts.table("cash_flows", flows),
    )


def _record(parts: PackParts) -> list[Block]:
    return present(
        Text(
            "The same triangle, priors, settings and versions give the same figures. The seeds of "
            "the side fits follow from the main one, and are in validation.json."
        ),
        parts.table("attempts", "Each try of the main fit. The last is the one kept."),
        parts.table("record", "Inputs, settings and versions."),
        parts.table("priors", "Each parameter before and after the data."),
    )
