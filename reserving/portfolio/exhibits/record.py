"""Why the figures of a close can be trusted: their basis, checks, packs and warnings."""

from collections.abc import Sequence

from reserving.documents.document import (
    Block,
    Cell,
    CheckLine,
    Checklist,
    Heading,
    Messages,
    Number,
    Outlet,
    Row,
    Section,
    Table,
    Text,
)
from reserving.portfolio.exhibits.messages import close_notes, names_by_words
from reserving.portfolio.filing.sheets.ifrs17 import ifrs17_basis
from reserving.portfolio.line_kinds import with_keys
from reserving.portfolio.result import Close
from reserving.support.errors import listed
from reserving.support.messages import Message

_MOST_NAMED = 4


def basis_of(close: Close) -> dict[str, str]:
    """State the book's basis in short. The workbook has each line's own in full."""
    lines, basis = close.holdings, {}
    for heading in ("Amounts", "Gross or net", "Unit", "Curve", "Tail"):
        first_sentences = (
            (name, _keyed(line.gross.basis.get(heading, "").split(". ")[0]))
            for name, line in lines.items()
        )
        for words, names in names_by_words(first_sentences).items():
            which = "" if len(names) == len(lines) else f", for {listed(names, '; ', _MOST_NAMED)}"
            basis[heading + which] = words
    left_out = "premium provisions; market and catastrophe risk"
    if partial := [name for name, line in lines.items() if line.ibnr_only]:
        left_out = f"THE CASE RESERVES of {', '.join(partial)} (IBNR only); {left_out}"
    return basis | {
        "Risk margin": f"{close.regime} rules",
        "IFRS 17": ifrs17_basis(close),
        "Correlation": f"{close.aggregation.source}. Copula: {close.aggregation.copula_title}",
        "Leaves out": left_out,
    }


def basis_section(close: Close) -> Section:
    rows: list[Row] = [
        [name, heading, _keyed(words)]
        for name, line in close.holdings.items()
        for heading, words in line.gross.basis.items()
    ]
    table = Table("basis", "Basis", ["Line", "Heading", "Basis"], rows)
    return Section("Basis", [table], shown_in=Outlet.WORKBOOK)


def notes_section(close: Close) -> Section:
    notes = close_notes(close)
    return Section("Notes", [Messages(notes)] if notes else [], sheet="Summary")


def checks_section(close: Close) -> Section:
    rows: list[Row] = [
        [
            name + which,
            check.title,
            _measured(check.value),
            check.rule,
            Number(check.limit, ".6g"),
            "passed" if check.passed else "FAILED",
            None if check.passed else gate.override,
        ]
        for name, line in close.holdings.items()
        for which, gate in line.gates.items()
        for check in gate.checks
    ]
    headings = ["Line", "Check", "Value", "Rule", "Limit", "Outcome", "Override"]
    return Section("Checks", [Table("checks", "Checks", headings, rows)], shown_in=Outlet.WORKBOOK)


def packs_section(close: Close) -> Section:
    blocks: list[Block] = []
    for name, pack in close.packs.items():
        blocks += [Heading(name), Text(_keyed(pack.verdict))]
        if pack.flagged:
            checks = [CheckLine(c.check, "flagged", _keyed(c.sentence)) for c in pack.flagged]
            blocks.append(Checklist(checks))
    return Section("Packs", blocks, shown_in=Outlet.WORKBOOK)


def warnings_section(warnings: Sequence[Message]) -> Section:
    listing = Messages(warnings) if warnings else Text("None", shown_in=Outlet.WORKBOOK)
    blocks = [Heading("Warning", shown_in=Outlet.WORKBOOK), listing]
    return Section("Every warning, in full", blocks, sheet="Warnings", shown_in=Outlet.WORKBOOK)


def _keyed(words: str) -> str:
    return with_keys(Message(words))


def _measured(value: float | None) -> Cell:
    if value is None:
        return "undefined"
    return Number(value, ",.0f" if value >= 100 or value == 0 else ".4f")
