"""What `validate` shows at a glance."""

from reserving.report.summaries import headline_rows, net_rows
from reserving.report.text import decimals_for, paragraphs, table
from reserving.validation.outcome import Validation


def validation_summary(validation: Validation) -> str:
    result = validation.result
    basis = validation.valuation.assumptions.basis_stated()
    decimals, net = decimals_for(result.best_estimate, result.ultimate.sd), net_rows(result, basis)
    lines = [
        f"{finding.status.capitalize()}: {finding.check}. {finding.sentence}"
        for status in ("flagged", "not run")
        for finding in validation.findings
        # After a failed gate, most checks are not run for that one reason.
        if finding.status == status and (finding.flagged or result.gate.open)
    ]
    return paragraphs(
        f"{result.record.source}: model {result.model}, seed {result.seed}\n{basis.lines()}",
        validation.verdict,
        table(headline_rows(result, basis), decimals),
        table(net, decimals) if net else None,
        "\n".join(lines),
        "\n".join(result.notes),
    )
