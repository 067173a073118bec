"""The sheets of IFRS 17: the balances, their roll-forward, and the development table."""

from reserving.documents.document import (
    Block,
    Facts,
    Heading,
    Messages,
    Number,
    Outlet,
    Row,
    Section,
    Table,
    Text,
)
from reserving.portfolio.exhibits.lines import SUM_DOWN
from reserving.portfolio.filing.figures import Balances, DevelopedClaims, Ifrs17
from reserving.portfolio.result import Close
from reserving.support.messages import as_messages

_COLUMNS = [
    f"{side}: {part}"
    for side in ("Incurred claims", "Reinsurance held")
    for part in ("present value", "risk adjustment", "total")
]


def ifrs17_basis(close: Close) -> str:
    basis = close.ifrs17
    curve = basis.curve["description"] if basis.curve else "each line's own curve"
    if basis.method == "cost-of-capital":
        return (
            f"{curve}, with a risk adjustment at a cost of capital of {basis.cost_of_capital:.2%}"
        )
    return f"{curve}, with a risk adjustment at {100 * basis.confidence:g}% confidence"


def balances_section(close: Close) -> Section:
    blocks: list[Block] = []
    for whose, figures in _reporting(close).items():
        rows: list[Row] = [[name, *_amounts(line)] for name, line in figures.lines.items()]
        table = Table(
            f"ifrs17 {whose}", "", ["Line", *_COLUMNS], rows, total=_sum("Total", figures)
        )
        blocks += [Heading(f"IFRS 17: {whose}"), table]
    if blocks:
        scope = "Incurred claims only, with their expenses. Remaining coverage is left out"
        blocks.append(Facts({"Basis": ifrs17_basis(close), "Scope": scope}))
    return Section("IFRS 17", blocks, shown_in=Outlet.WORKBOOK)


def roll_forward_section(close: Close) -> Section:
    blocks: list[Block] = []
    notes: list[str] = []
    for whose, figures in _reporting(close).items():
        if rolled := figures.roll_forward:
            steps = (rolled.opening, *rolled.steps)
            rows: list[Row] = [[step.name.capitalize(), *_amounts(step)] for step in steps]
            total = _sum("Closing", rolled.closing)
            since = rolled.since or "the last close"
            blocks += [
                Heading(f"Roll-forward (paragraph 100): {whose}, since {since}"),
                Table(f"roll_forward {whose}", "", ["", *_COLUMNS], rows, total=total),
            ]
            notes += rolled.notes
    if notes:
        blocks.append(Messages(as_messages(dict.fromkeys(notes), "note")))
    return Section("IFRS 17 roll-forward", blocks, shown_in=Outlet.WORKBOOK)


def development_section(close: Close) -> Section:
    blocks: list[Block] = []
    for whose, figures in _reporting(close).items():
        if found := figures.development:
            for side, claims in (("gross", found.gross), ("net", found.net)):
                blocks += [
                    Heading(f"Claims development (paragraph 130): {whose}, {side}"),
                    _development(f"claims_development {whose} {side}", claims, found.dates),
                ]
    if blocks:
        words = (
            "Estimates are undiscounted, and of the part of each year that had been earned. A year "
            "that only some lines show, as a listing's oldest, holds those lines alone. There "
            "is a row for each close of the chain, which `previous` continues."
        )
        blocks.append(Text(words))
    return Section("IFRS 17 development", blocks, shown_in=Outlet.WORKBOOK)


def _development(key: str, claims: DevelopedClaims, dates: tuple[str | None, ...]) -> Table:
    def in_total(name: str, amount: float) -> Row:
        return [name, *[None] * len(claims.origins), amount]

    rows: list[Row] = [
        [f"Estimate of ultimate claims at {day}" if day else "Estimate of ultimate claims", *own]
        for day, own in zip(dates, claims.ultimates, strict=True)
    ]
    rows += [
        ["Paid to date", *claims.paid, float(sum(claims.paid))],
        ["Still to pay", *claims.outstanding, float(sum(claims.outstanding))],
        in_total("Lines with no payments by origin", claims.other_lines),
        in_total("Discounting", claims.discounting),
        in_total("Claims-handling expenses", claims.expenses),
        in_total("Reinsurers' expected default", claims.default_adjustment),
        in_total("Risk adjustment", claims.risk_adjustment),
    ]
    total = in_total("Liability for incurred claims", claims.total)
    return Table(key, "", ["Origin year", *claims.origins, "Total"], rows, total=total)


def _reporting(close: Close) -> dict[str, Ifrs17]:
    """Give each entity and then the group, unless the group is its one entity."""
    found = {f"entity {name}": each.ifrs17 for name, each in close.entities.items() if each.ifrs17}
    entities = {line.entity for line in close.holdings.values()}
    if close.total and close.total.ifrs17 and (len(entities) > 1 or not found):
        found["all lines"] = close.total.ifrs17
    return found


def _amounts(balances: Balances) -> list[float]:
    sides = (balances.incurred_claims, balances.reinsurance_held)
    return [amount for side in sides for _, amount in side]


def _sum(name: str, balances: Balances) -> Row:
    return [name, *(Number(amount, formula=SUM_DOWN) for amount in _amounts(balances))]
