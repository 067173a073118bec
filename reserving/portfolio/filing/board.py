"""The board's page. It names no option, key, file or method: the workbook has those."""

from collections.abc import Sequence

from reserving.documents.document import (
    Block,
    Cell,
    Heading,
    Messages,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    Text,
)
from reserving.portfolio.exhibits.correlation import board_correlations
from reserving.portfolio.exhibits.walk import walk_chart
from reserving.portfolio.movement.walk import Step
from reserving.portfolio.result import Close
from reserving.portfolio.totals.figures import Total
from reserving.support.errors import money
from reserving.support.messages import Message

_MARGIN, _PROVISION = "The cost of holding capital (risk margin)", "Net claims provision"
_WHOSE_CAPITAL = {
    "standard-formula": "the capital that the regulator's standard rules require",
    "undertaking-specific": "the capital that the rules require, given the firm's own history",
    "model": "the capital that the firm's own approved model requires",
}


def board_sections(close: Close, warnings: Sequence[Message]) -> list[Section]:
    """Give the first page, and then the entities, the lines and the independent checks."""
    first: list[Block] = [Text(_scope(close)), _verdict(close), *_failures(close)]
    if close.total:
        first.append(_main_table(close, close.total))
    if close.walk:
        first.append(Picture(walk_chart(close.walk)))
    return [
        Section("Summary", [*first, *_warnings(close, warnings)], shown_in=Outlet.PAGE),
        Section("In more detail", _detail(close), shown_in=Outlet.PAGE, new_page=True),
        Section("Validation", _packs(close), shown_in=Outlet.PAGE),
    ]


def for_the_board(warnings: Sequence[Message]) -> list[Message]:
    """Give the brief of each warning that could move a figure, with most money at stake first."""
    found = []
    for warning in sorted(warnings, key=lambda warning: -abs(warning.effect or 0)):
        if words := warning.brief:
            if warning.effect and (amount := money(abs(warning.effect))) not in words:
                words += f" About {amount} is at stake."
            found.append(Message(words, effect=warning.effect))
    return list(dict.fromkeys(found))


def _scope(close: Close) -> str:
    lines = close.holdings
    sentences = ["1 line of business." if len(lines) == 1 else f"{len(lines)} lines of business."]
    if unit := next((u for line in close.lines.values() if (u := _unit_of(line))), None):
        sentences.append(f"Amounts are in {unit}.")
    if not all(line.discounting.discounted for line in lines.values()):
        sentences.append("Not all amounts are discounted.")
    else:
        sentences.append("Future payments are discounted to their value at this date.")
    sentences.append(
        "The figures are for claims that have already happened. Cover still to be given has its "
        "own provision and margin, which are not here."
    )
    if partial := [name for name, line in lines.items() if line.ibnr_only]:
        sentences.append(f"They LEAVE OUT THE CASE RESERVES of {', '.join(partial)} (IBNR only).")
    return " ".join(sentences)


def _unit_of(result: object) -> str | None:
    return getattr(getattr(result, "basis", None), "unit", None)


def _verdict(close: Close) -> Text:
    flagged = sum(bool(pack.flagged) for pack in close.packs.values())
    if close.blocked:
        return Text("There is no total.", "failed")
    if _failures(close):
        return Text("A failed check was overridden.", "failed")
    checked, count = sum(bool(line.gates) for line in close.holdings.values()), len(close.holdings)
    words = "No line failed its checks, and nothing was overridden."
    if not checked:
        words = "No line is of a kind that has automatic checks."
    elif checked < count:
        words += f" Lines that have such checks: {checked} of {count}."
    if close.packs:
        words += f" Lines on which validation raised a point: {flagged} of {len(close.packs)}."
    if not (checked or flagged):
        return Text(words)
    return Text(words, "flagged" if flagged else "passed")


def _failures(close: Close) -> list[Text]:
    found = []
    for name, line in close.holdings.items():
        if line.withheld:
            found.append(f"{name} could not be valued reliably, so it holds up the total.")
            continue
        for reason in dict.fromkeys(
            gate.override for gate in line.gates.values() if not gate.passed
        ):
            found.append(f"{name} failed its checks, and is counted. The reason given: {reason}")
    return [Text(words) for words in found]


def _figures(total: Total | Step) -> dict[str, float | None]:
    filed, net = total.filed, total.net
    return {
        "Claims still to pay, before reinsurance": total.best_estimate,
        "The same with expenses, after reinsurance": net.best_estimate if net else None,
        _MARGIN: filed.risk_margin if filed else None,
        _PROVISION: filed.provision if filed else None,
        "How much those net claims could rise in one very bad year": net.scr if net else None,
    }


def _main_table(close: Close, total: Total) -> Table:
    now = {name: amount for name, amount in _figures(total).items() if amount is not None}
    headings = ["", close.valuation_date or "This close"]
    rows: list[list[Cell]] = [[name, amount] for name, amount in now.items()]
    if walk := close.walk:
        headings += [walk.since or "Last close", "Change"]
        before = _figures(walk.opening)
        for row, (name, amount) in zip(rows, now.items(), strict=True):
            if (was := before[name]) is not None:
                row += [was, amount - was]
    years = round(1 / (1 - close.regulation.confidence))
    note = f"A very bad year comes once in {years}. That figure is not all the capital needed."
    if total.filed:
        note = f"The margin is the cost of {_WHOSE_CAPITAL[total.filed.basis]}. {note}"
    return Table("board", "", headings, rows, note=note)


def _warnings(close: Close, warnings: Sequence[Message]) -> list[Block]:
    plain, others = for_the_board(warnings), sum(not warning.brief for warning in warnings)
    blocks: list[Block] = []
    if plain or not others:
        blocks.append(Heading("What could move these figures"))
    if plain:
        blocks.append(Messages(plain))
    if others:
        remarks = "1 remark" if others == 1 else f"{others} remarks"
        blocks.append(
            Text(f"The workbook has {remarks} for the actuary that this page leaves out.")
        )
    elif not plain:
        blocks.append(Text("Nothing was found."))
    return blocks


def _detail(close: Close) -> list[Block]:
    blocks: list[Block] = []
    if len(close.entities) > 1:
        columns = [_figures(total) for total in close.entities.values()]
        rows: list[Row] = [[name, *(each[name] for each in columns)] for name in columns[0]]
        blocks.append(Table("board_entities", "By company", ["", *close.entities], rows))
    rows, filed = [], {}
    for name, line in close.holdings.items():
        if line.entity not in filed:
            filed[line.entity] = close.filed_by(line.entity)
        net, own = line.figures(close.regulation).best_estimate, filed[line.entity]
        margin = [own.margin_allocation[name], net + own.margin_allocation[name]] if own else []
        rows.append(
            [
                f"{name} (not reliable)" if line.withheld else name,
                line.gross.best_estimate,
                net,
                *margin,
            ]
        )
    headings = [
        "Line",
        "Before reinsurance",
        "With expenses, after reinsurance",
        "Risk margin",
        _PROVISION,
    ]
    table = Table("board_lines", "Claims still to pay, by line", headings, rows)
    blocks += [table.without_empty_columns(), *board_correlations(close.aggregation)]
    if close.total and (accounts := close.total.ifrs17):
        rows = [
            ["Liability for incurred claims", accounts.incurred_claims.total],
            ["Owed by reinsurers", accounts.reinsurance_held.total],
            ["Net", accounts.net.total],
        ]
        blocks.append(Table("board_accounts", "In the accounts (IFRS 17)", ["", "Amount"], rows))
    return blocks


def _packs(close: Close) -> list[Block]:
    blocks: list[Block] = []
    for name, pack in close.packs.items():
        words = f"Points raised: {len(pack.flagged)}." if pack.flagged else "No point was raised."
        blocks += [Heading(name, link=pack.link), Text(words)]
    return blocks
