"""What `claims` shows at a glance."""

from reserving.claims.result import ClaimsResult
from reserving.report.claims import tables
from reserving.report.text import decimals_for, paragraphs, table

_STYLES = {"Claims": "{:,}", "Percentile": "{:.1f}"}


def claims_summary(result: ClaimsResult) -> str:
    decimals = decimals_for(result.gross.ultimate.mean)

    def shown(rows: tables.Rows) -> str:
        styles = [_STYLES.get(name) for name in rows[0]]
        body = (
            [
                style.format(cell) if style else cell
                for cell, style in zip(row, styles, strict=False)
            ]
            for row in rows[1:]
        )
        return table([rows[0], *body], decimals)

    return paragraphs(
        f"{tables.heading(result)}\n{result.basis.lines()}",
        result.withheld,
        shown(tables.headlines(result)),
        shown(tables.spreads(result)),
        shown(tables.benchmarks(result)),
        shown(tables.origins(result)),
        shown(tables.booked(result.booked)) if result.booked else None,
        shown(tables.backtest(result.backtest)) if result.backtest else None,
        "\n".join(tables.remarks(result)),
    )
