"""What `validate` shows at a glance."""

from reserving.report.text import decimals_for, paragraphs, table
from reserving.validation.outcome import Validation


def validation_summary(validation: Validation) -> str:
    result = validation.result
    figures: list[list[str | float]] = [["Best estimate", result.best_estimate]]
    if result.one_year and result.risk_margin:
        figures += [
            ["One-year SCR", result.one_year.scr],
            ["Risk margin", result.risk_margin.value],
        ]
    lines = [
        f"{finding.status.capitalize()}: {finding.check}. {finding.sentence}"
        for status in ("flagged", "not run")
        for finding in validation.findings
        # After a failed gate, most checks are not run for that one reason.
        if finding.status == status and (finding.flagged or result.gate.open)
    ]
    return paragraphs(
        f"{result.record.source}: model {result.model}, {result.discounting}, seed {result.seed}\n"
        f"{validation.verdict}",
        table(figures, decimals_for(result.best_estimate, result.ultimate.sd)),
        "\n".join(lines),
        "\n".join(result.notes),
    )
