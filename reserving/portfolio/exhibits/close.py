"""The one document of a close. The board's page, the workbook and the terminal all show it."""

from reserving.documents.document import Document
from reserving.portfolio.exhibits import capital, lines, record, summary, supervisory, walk
from reserving.portfolio.exhibits.development import development_section
from reserving.portfolio.exhibits.messages import close_warnings
from reserving.portfolio.result import Close


def close_document(close: Close) -> Document:
    """Put the sections in the order of the page and of the sheets. An empty one is not shown."""
    warnings = close_warnings(close)
    sections = [
        summary.opening_section(close, warnings),
        summary.figures_section(close),
        supervisory.claims_provisions_section(close),
        supervisory.paid_triangles_section(close),
        walk.walk_section(close.walk),
        development_section(close.walk.development if close.walk else None),
        lines.lines_section(close),
        lines.origins_section(close),
        lines.cash_flows_section(close),
        capital.run_off_section(close),
        capital.margin_section(close),
        lines.link_ratios_section(close),
        lines.benchmarks_section(close),
        capital.correlation_section(close),
        record.basis_section(close),
        record.notes_section(close),
        record.checks_section(close),
        record.packs_section(close),
        record.warnings_section(warnings),
    ]
    dated = f" at {close.valuation_date}" if close.valuation_date else ""
    return Document(
        title=f"Claims provisions{dated}",
        sections=[section for section in sections if section.blocks],
        decimals=summary.decimals_of(close),
        warnings=warnings,
    )
