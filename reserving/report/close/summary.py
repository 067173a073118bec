"""What a close shows at a glance. The terminal, the workbook and the page share these rows."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from reserving.portfolio.holding import Holding
from reserving.portfolio.movement.walk import Walk
from reserving.portfolio.result import Close
from reserving.portfolio.total import Total
from reserving.report.text import decimals_for, paragraphs, table
from reserving.support.errors import listed

Rows = list[list[Any]]

_NAMED = 4


def close_summary(close: Close) -> str:
    places = decimals(close)
    dated = f" at {close.valuation_date}" if close.valuation_date else ""
    work = Counter(line.status for line in close.record.lines.values())
    done = ", ".join(f"{work[s]} {s}" for s in ("refitted", "revalued", "reused"))
    said = [*basis(close), ("Lines", done)]
    rows = line_rows(close)
    for row, status in zip(
        rows, ("This close", *(r.status for r in close.record.lines.values())), strict=True
    ):
        row.append(status)
    return paragraphs(
        "\n".join([f"{close.record.source}{dated}", *(f"{k}: {v}" for k, v in said)]),
        table(rows, places),
        table(totals(close), places) if close.total else None,
        table(walk_rows(close.walk), places) if close.walk else None,
        "\n".join([*overrides(close), *notes(close)]),
    )


def decimals(close: Close) -> int:
    return decimals_for(*(line.gross.best_estimate for line in close.holdings.values()))


def basis(close: Close) -> list[tuple[str, str]]:
    """Each line's own, in full, is in the workbook."""
    found = []
    for heading in ("Amounts", "Gross or net", "Unit", "Curve", "Tail"):
        own = ((name, line.gross.basis.get(heading, "")) for name, line in close.holdings.items())
        for words, names in _by_words((name, said.split(". ")[0]) for name, said in own).items():
            which = (
                "" if len(names) == len(close.holdings) else f", for {listed(names, '; ', _NAMED)}"
            )
            found.append((heading + which, words))
    partial = [name for name, line in close.holdings.items() if line.ibnr_only]
    lacking = f"THE CASE RESERVES of {', '.join(partial)} (IBNR only); " * bool(partial)
    joined = close.aggregation
    return [
        *found,
        ("Risk margin", f"{close.regime} rules"),
        ("Correlation", f"{joined.source}. Copula: {joined.copula_title}"),
        ("Leaves out", f"{lacking}premium provisions; market and catastrophe risk"),
    ]


def overrides(close: Close) -> list[str]:
    """Failed gates, with the reasons for going on."""
    found = [
        f"{name}{which}: gate {gate.verdict} ({gate.failures})."
        for name, line in close.holdings.items()
        for which, gate in line.gates.items()
        if not gate.passed
    ]
    if close.blocked:
        found.append(
            f"There is no total, since {', '.join(close.blocked)} gave no capital figure. The best "
            "estimate of such a line is not reliable."
        )
    return found


def notes(close: Close) -> list[str]:
    found = _attributed(close, lambda line: line.gross.notes)
    if close.total and (formula := close.total.standard_formula) and formula.basic is None:
        found.append("For the standard formula, give every non-life line its segment.")
    return list(dict.fromkeys([*found, *(close.walk.notes if close.walk else ())]))


def provisions(close: Close) -> Rows:
    """What is filed. A column for each entity, and one for the group."""
    partial = ", part IBNR only" * any(line.ibnr_only for line in close.holdings.values())
    return _by_entity(
        close,
        (f"Gross best estimate of claims{partial}", lambda t: t.best_estimate),
        ("Claims-handling expenses", lambda t: t.expenses),
        ("Less recoverables, after default", lambda t: -t.recoverables),
        (f"Net best estimate{partial}", lambda t: t.net.best_estimate),
        ("Risk margin to file", lambda t: t.net.risk_margin),
        (f"Net claims provision{partial}", lambda t: t.net.best_estimate + t.net.risk_margin),
    )


def capital(close: Close) -> Rows:
    assert close.total is not None
    formula, adjustment = close.total.standard_formula, close.total.risk_adjustment
    reserve_only = formula is None or formula.reserve_risk_only
    level = f"{100 * adjustment.confidence_level.level:g}%" if adjustment else ""
    return _by_entity(
        close,
        "Our model: reserve risk alone, not the whole SCR",
        ("  Gross, undiversified", lambda t: t.scr.undiversified),
        ("  Diversification", lambda t: -t.diversification),
        ("  Gross, variance-covariance", lambda t: t.scr.var_covar),
        ("    its Monte Carlo error, at most", lambda t: t.scr_mcse),
        ("  Gross, copula", lambda t: t.scr.copula),
        ("  Net, variance-covariance", lambda t: t.net.scr),
        ("  Margin on gross reserve risk", lambda t: t.risk_margin),
        "Standard formula, net: these modules alone",
        (
            "  Reserve risk only" if reserve_only else "  Premium and reserve risk",
            lambda t: t.standard_formula.premium_reserve,
        ),
        ("  Life, for annuities", lambda t: t.standard_formula.life or None),
        ("  Counterparty default", lambda t: t.standard_formula.default),
        ("  Operational", lambda t: t.standard_formula.operational),
        "IFRS 17 risk adjustment, gross",
        (
            f"  At {level} confidence",
            lambda t: t.risk_adjustment and t.risk_adjustment.confidence_level.value,
        ),
        (
            "  By cost of capital",
            lambda t: t.risk_adjustment and t.risk_adjustment.cost_of_capital.value,
        ),
        (
            "    the confidence that it implies",
            lambda t: (
                t.risk_adjustment and f"{t.risk_adjustment.cost_of_capital.implied_level:.1%}"
            ),
        ),
    )


def totals(close: Close) -> Rows:
    return provisions(close) + capital(close)[1:]


def _by_entity(close: Close, *figures: str | tuple[str, Callable[[Any], Any]]) -> Rows:
    """A figure that no column has is left out, and so is a subheading with nothing under it."""
    assert close.total is not None
    parts: list[Total] = [*close.entities.values(), close.total]
    rows: Rows = [["", *close.entities, "Group" if close.entities else "Total"]]
    for figure in figures:
        if isinstance(figure, str):
            rows.append([figure])
        elif set(cells := [figure[1](part) for part in parts]) != {None}:
            rows.append([figure[0], *cells])
    return rows[:-1] if len(rows[-1]) == 1 else rows


def line_rows(close: Close) -> Rows:
    rows: Rows = [["Line", "Gross", "Net", "Reserve-risk SCR", "Margin to file", "Gate"]]
    net = close.total and close.total.net
    for name, line in close.holdings.items():
        verdict = "OVERRIDDEN" if "overridden" in line.verdict else line.verdict
        rows.append(
            [
                name + " (IBNR only)" * line.ibnr_only,
                line.gross.best_estimate,
                line.figures(close.regulation).best_estimate,
                line.gross.scr,
                net and net.margin_allocation[name],
                verdict,
            ]
        )
    return rows


def walk_rows(walk: Walk) -> Rows:
    """The SCR is our model's, for reserve risk."""
    rows: Rows = [
        ["The walk", "Gross", "its SCR", "its margin", "Net", "its SCR", "Margin to file"]
    ]
    for step in (walk.opening, *walk.steps, walk.closing):
        amounts = [(part.best_estimate, part.scr, part.risk_margin) for part in (step, step.net)]
        rows.append([step.name.capitalize(), *amounts[0], *amounts[1]])
    return rows


def close_warnings(close: Close) -> list[str]:
    """The book's, then the lines'."""

    def own(line: Holding) -> tuple[str, ...]:
        return (*line.gross.warnings, *line.figures(close.regulation).warnings)

    return [*close.warnings, *_attributed(close, own)]


def _attributed(close: Close, said: Callable[[Holding], Iterable[str]]) -> list[str]:
    """What several lines share is given once."""
    lines = close.holdings
    found = _by_words((name, words) for name in lines for words in dict.fromkeys(said(lines[name])))
    return [
        f"{'Every line' if len(names) == len(lines) > 1 else '; '.join(names)}: {words}"
        for words, names in found.items()
    ]


def _by_words(said: Iterable[tuple[str, str | None]]) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name, words in said:
        if words:
            names.setdefault(words, []).append(name)
    return names
