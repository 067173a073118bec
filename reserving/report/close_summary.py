"""What `close` shows at a glance."""

from collections import Counter
from typing import Any

from reserving.portfolio.result import Close, Total
from reserving.report.text import decimals_for, paragraphs, table


def close_summary(close: Close) -> str:
    decimals = decimals_for(*(line.best_estimate for line in close.lines.values()))
    dated = f" at {close.valuation_date}" if close.valuation_date else ""
    heading = [f"{close.record.source}{dated}", *(f"{k}: {v}" for k, v in basis(close))]
    return paragraphs(
        "\n".join(heading),
        table(line_rows(close), decimals),
        table(totals(close), decimals) if close.total else None,
        "\n".join(remarks(close)),
    )


def basis(close: Close) -> list[tuple[str, str]]:
    curves = dict.fromkeys(line.discounting for line in close.lines.values())
    work = Counter(line.status for line in close.record.lines.values())
    joined = close.aggregation
    return [
        ("Discounting", "; ".join(curves)),
        ("Risk margin", f"{close.regime} rules"),
        ("Correlation", f"{joined.source}. Copula: {joined.copula_title}"),
        ("Lines", ", ".join(f"{work[s]} {s}" for s in ("refitted", "revalued", "reused"))),
    ]


def remarks(close: Close) -> list[str]:
    """Failed gates and their overrides first, then what the lines' models note."""
    found = [
        f"{name}: gate {line.gate.verdict} ({line.gate.failures})."
        for name, line in close.lines.items()
        if not line.gate.passed
    ]
    if close.blocked:
        found.append(
            "There is no total until every line passes its gate or has an override. The best "
            "estimate of a failed line is not reliable."
        )
    return found + list(dict.fromkeys(n for line in close.lines.values() for n in line.notes))


def totals(close: Close) -> list[list[Any]]:
    """A column for each entity, standing alone, and one for the group."""
    assert close.total is not None
    parts: list[Total] = [*close.entities.values(), close.total]
    shares = close.total.allocation
    rows: list[list[Any]] = [
        ["", *close.entities, "Group" if close.entities else "Total"],
        ["Best estimate", *(part.best_estimate for part in parts)],
        ["SCR, undiversified", *(part.scr.undiversified for part in parts)],
        ["Diversification", *(-part.diversification for part in parts)],
        ["SCR, variance-covariance", *(part.scr.var_covar for part in parts)],
        ["  the lines' Monte Carlo error, at most", *(part.scr_mcse for part in parts)],
        ["SCR, copula", *(part.scr.copula for part in parts)],
        ["  the copula's own Monte Carlo error", *(part.copula_mcse for part in parts)],
        ["Risk margin", *(part.risk_margin for part in parts)],
    ]
    if close.entities:
        rows.append(["Share of the group's SCR"])
        rows[-1] += [sum(shares[name] for name in part.allocation) for part in parts]
    return rows


def line_rows(close: Close) -> list[list[Any]]:
    rows: list[list[Any]] = [
        ["Line", "Best estimate", "SCR", "Allocated", "Risk margin", "Gate", "This close"]
    ]
    for name, line in close.lines.items():
        gate = line.gate
        rows.append(
            [
                name,
                line.best_estimate,
                line.one_year and line.one_year.scr,
                close.total and close.total.allocation[name],
                line.risk_margin and line.risk_margin.value,
                "passed" if gate.passed else "OVERRIDDEN" if gate.open else "FAILED",
                close.record.lines[name].status,
            ]
        )
    return rows


def close_warnings(close: Close) -> list[str]:
    """The book's, then the lines'. One that several lines share is given once."""
    names: dict[str, list[str]] = {}
    for name, line in close.lines.items():
        for warning in line.warnings:
            names.setdefault(warning, []).append(name)
    return [
        *close.warnings,
        *(
            f"{'Every line' if len(found) == len(close.lines) > 1 else ', '.join(found)}: {warning}"
            for warning, found in names.items()
        ),
    ]
