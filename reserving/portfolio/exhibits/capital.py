"""The provisions and the capital of each entity and of the group, and how they run off."""

from collections.abc import Callable
from itertools import zip_longest

from reserving.capital.liability import RunOffFigures
from reserving.documents.document import Cell, Number, Outlet, Row, Section, Table
from reserving.portfolio.result import Close
from reserving.portfolio.totals.figures import Total, TotalRunOff
from reserving.portfolio.totals.filed import margin_workings
from reserving.portfolio.totals.together import entities_of

_SCALED_TO_A_MARGIN = ("duration", "percentage")
_BASES = {
    "standard-formula": "the standard formula",
    "undertaking-specific": "the standard formula with undertaking-specific volatilities",
    "model": "our model, which must be approved",
}


def provisions_table(close: Close) -> Table:
    partial = ""
    if any(line.ibnr_only for line in close.holdings.values()):
        partial = ", part IBNR only"

    def column(total: Total) -> dict[str, Cell]:
        cells: dict[str, Cell] = {f"Gross best estimate of claims{partial}": total.best_estimate}
        net, filed = total.net, total.filed
        if net:
            cells |= {
                "Claims-handling expenses": total.expenses,
                "Less recoverables, after default": -(total.recoverables or 0.0),
                f"Net best estimate{partial}": net.best_estimate,
                "Risk margin to file": filed.risk_margin if filed else None,
                f"Net claims provision{partial}": filed.provision if filed else None,
                "For comparison, the margin on our model": net.risk_margin,
                f"  and the provision with it{partial}": net.best_estimate + net.risk_margin,
            }
        return cells

    rows, note = _by_entity(close, column), "There is no margin to file."
    if any(total and total.filed for total in (close.total, *close.entities.values())):
        note = (
            f"The margin to file is on the SCR of {_BASES[close.capital]}. It covers claims "
            "provisions: premium provisions add their own."
        )
    return Table("provisions", "What is filed", _headings(close), rows, note=note)


def capital_table(close: Close) -> Table:
    assert close.total is not None
    group = close.total.standard_formula
    underwriting = "  Premium and reserve risk"
    if group is None or group.reserve_risk_only:
        underwriting = "  Reserve risk only"
    elif group.without_premium:
        underwriting = "  Reserve risk, and some lines' premium risk"

    def by_standard_formula(total: Total) -> dict[str, Cell]:
        if (formula := total.standard_formula) is None:
            return {}
        return {
            underwriting: formula.premium_reserve,
            "  Life, for annuities": formula.life or None,
            "  SLT health, for annuities": formula.health_annuities or None,
            "  Counterparty default": formula.default,
            "  Operational": formula.operational,
        }

    rows: list[Row] = []
    for subheading, column in (
        ("Our model: reserve risk alone, not the whole SCR", _by_our_model),
        ("Standard formula, net: these modules alone", by_standard_formula),
        ("IFRS 17 risk adjustment, gross", _risk_adjustment),
        ("IFRS 17 risk adjustment, of reinsurance held", _held_adjustment),
    ):
        if found := _by_entity(close, column):
            rows += [[subheading], *found]
    return Table("capital", "Capital", _headings(close), rows)


def run_off_section(close: Close) -> Section:
    paths: list[tuple[str, str, RunOffFigures | TotalRunOff]] = [
        (name, "Line", path)
        for name, line in close.holdings.items()
        if (path := line.gross.run_off)
    ]
    paths += [(name, "Entity", part.run_off) for name, part in close.entities.items()]
    if close.total:
        paths.append(("Total", "Group", close.total.run_off))
    rows: list[Row] = [
        [name, level, year, *figures]
        for name, level, each in paths
        for year, figures in enumerate(zip_longest(each.best_estimate, each.scr))
    ]
    headings = ["Name", "Level", "Year", "Best estimate", "Reserve-risk SCR behind its margin"]
    table = Table("run_off", "Run-off", headings, rows, formats={"Year": "d"})
    return Section("Run-off", [table], shown_in=Outlet.WORKBOOK)


def margin_section(close: Close) -> Section:
    """Show each entity's net path behind the margin to file, and then that on our model."""
    rows: list[Row] = []
    rules, entities = close.rules, entities_of(close.holdings)
    terms = ["Discount factor", "Weight", "Annuities' part of the SCR", "Weight on annuities"]
    for name, part in close.entities.items() or [("Total", close.total)]:
        if part and part.net:
            ours = list(part.net.run_off.values())
            filed = list(part.filed.run_off.values()) if part.filed else [()] * len(ours)
            workings: list[list[float]] = [[] for _ in terms]
            if part.filed:
                workings = margin_workings(entities.get(name, close.holdings), rules)
            years = enumerate(zip_longest(*filed, *ours, *workings))
            rows += [[name, year, *each] for year, each in years]
    risks = ["Underwriting risk", "Counterparty default", "Operational"]
    on_our_model = [f"Our model: {risk.lower()}" for risk in (*risks, "total")]
    headings = ["Entity", "Year", *risks, "SCR behind the margin", *on_our_model, *terms]
    formats = {"Year": "d", "Discount factor": ".4f", "Weight": ".4f", "Weight on annuities": ".4f"}
    notes = []
    if rules.regime.long_term_decay is not None:
        notes.append(
            f"The {close.regime} taper applies to the annuities' part of the SCR alone, by the "
            "weight on annuities. The rest takes the weight. The margin to file is "
            f"{rules.regime.cost_of_capital:.2%} of the weighted SCRs, discounted and added up."
        )
    scaled = [
        name
        for name, line in close.holdings.items()
        if line.gross.risk_margin and line.gross.risk_margin.method in _SCALED_TO_A_MARGIN
    ]
    if scaled:
        notes.append(
            f"For {', '.join(scaled)}, our model's path is scaled to cost the margin of the "
            "method chosen. So its year 0 is not today's SCR, which the summary gives."
        )
    table = Table("margin", "Margin", headings, rows, formats=formats, note=" ".join(notes))
    return Section("Margin", [table] if rows else [], shown_in=Outlet.WORKBOOK)


def _by_our_model(total: Total) -> dict[str, Cell]:
    return {
        "  Gross, undiversified": total.scr.undiversified,
        "  Diversification": -total.diversification,
        "  Gross, variance-covariance": total.scr.var_covar,
        "    its Monte Carlo error, at most": total.scr_mcse,
        "  Gross, copula": total.scr.copula,
        "  Net, variance-covariance": total.net.scr if total.net else None,
        "  Margin on gross reserve risk": total.risk_margin,
    }


def _risk_adjustment(total: Total) -> dict[str, Cell]:
    if (adjustment := total.risk_adjustment) is None:
        return {}
    confidence, cost = adjustment.confidence_level, adjustment.cost_of_capital
    return {
        f"  At {100 * confidence.level:g}% confidence": confidence.value,
        "  By cost of capital": cost.value,
        "    the confidence that it implies": Number(cost.implied_level, ".1%"),
    }


def _held_adjustment(total: Total) -> dict[str, Cell]:
    held = total.risk_adjustment.reinsurance_held if total.risk_adjustment else None
    if held is None or not (held.confidence_level or held.cost_of_capital):
        return {}
    return {
        "  Held, by confidence": held.confidence_level,
        "  Held, by cost of capital": held.cost_of_capital,
    }


def _headings(close: Close) -> list[str]:
    return ["", *close.entities, "Group" if close.entities else "Total"]


def _by_entity(close: Close, column: Callable[[Total], dict[str, Cell]]) -> list[Row]:
    """Give a column to each entity and to the group. A figure that none has is left out."""
    assert close.total is not None
    columns = [column(part) for part in (*close.entities.values(), close.total)]
    labels = dict.fromkeys(label for cells in columns for label in cells)
    rows: list[Row] = [[label, *(cells.get(label) for cells in columns)] for label in labels]
    return [row for row in rows if any(cell is not None for cell in row[1:])]
