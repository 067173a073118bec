"""The one document of a close. The board's page, the workbook and the terminal all show it."""

from dataclasses import replace

from reserving.documents.document import Document, Outlet
from reserving.portfolio.exhibits import capital, lines, record, summary, walk
from reserving.portfolio.exhibits.correlation import correlation_section
from reserving.portfolio.exhibits.development import development_section
from reserving.portfolio.exhibits.messages import close_warnings
from reserving.portfolio.exhibits.selections import selection_moves_sections, selections_section
from reserving.portfolio.filing.board import board_sections
from reserving.portfolio.filing.sheets import claims, ifrs17, net_detail, provisions
from reserving.portfolio.result import Close


def close_document(close: Close) -> Document:
    """Put the sheets in order, and then the board's page. An empty section is not shown."""
    warnings = close_warnings(close)
    sections = [
        summary.opening_section(close, warnings),
        summary.figures_section(close),
        provisions.claims_provisions_section(close),
        provisions.annuities_section(close),
        claims.claims_section(close),
        ifrs17.balances_section(close),
        ifrs17.roll_forward_section(close),
        ifrs17.development_section(close),
        selections_section(close),
        walk.walk_section(close.walk),
        *selection_moves_sections(close.walk.selections if close.walk else {}),
        development_section(close.walk.development if close.walk else None),
        lines.lines_section(close),
        lines.origins_section(close),
        lines.cash_flows_section(close),
        net_detail.net_by_origin_section(close),
        net_detail.net_by_year_section(close),
        capital.run_off_section(close),
        capital.margin_section(close),
        lines.link_ratios_section(close),
        lines.benchmarks_section(close),
        correlation_section(close.aggregation),
        record.basis_section(close),
        record.notes_section(close),
        record.checks_section(close),
        record.packs_section(close),
        record.warnings_section(warnings),
    ]
    sections = [replace(each, shown_in=each.shown_in & ~Outlet.PAGE) for each in sections]
    sections += board_sections(close, warnings)
    dated = f" at {close.valuation_date}" if close.valuation_date else ""
    return Document(
        title=f"Claims provisions{dated}",
        sections=[section for section in sections if section.blocks],
        decimals=summary.decimals_of(close),
        warnings=warnings,
        warnings_in=~Outlet.PAGE,
    )
