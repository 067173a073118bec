"""What a result of `reserving compare` shows."""

from collections.abc import Iterable

from reserving.documents.document import (
    Block,
    Document,
    Heading,
    Messages,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    Text,
    decimals_for,
)
from reserving.portfolio.exhibits.development import development_section
from reserving.portfolio.exhibits.messages import names_by_words
from reserving.portfolio.exhibits.selections import selection_moves_sections
from reserving.portfolio.exhibits.walk import walk_chart, walk_table
from reserving.portfolio.movement.comparison import Change, Compared, Comparison
from reserving.portfolio.movement.experience import ClaimsExperience
from reserving.portfolio.movement.moves import FigureMove
from reserving.support.messages import as_messages

_FIGURES = {
    "best_estimate": "Gross best estimate",
    "scr": "Our model's SCR, reserve risk alone",
    "risk_margin": "Risk margin on that SCR",
}
_OTHER_SCRS = {
    "scr_undiversified": "  Total, undiversified",
    "scr_copula": "  Total, by the copula",
}
_Parts = list[tuple[str, Compared]]


def comparison_document(comparison: Comparison) -> Document:
    parts = list(comparison.lines.items())
    estimates = [part.moves["best_estimate"] for _, part in parts]
    parts += [(f"Entity {name}", part) for name, part in comparison.entities.items()]
    if comparison.total:
        parts.append(("Total", comparison.total))
    sections = [
        Section("Walk", _walk(comparison)),
        *selection_moves_sections(comparison.selections),
        development_section(comparison.development),
        Section("What moved", [_moves_table(parts, comparison.total), *_changes(comparison)]),
        Section("Actual against expected", _experience(comparison, parts)),
    ]
    return Document(
        title=f"From {comparison.old} to {comparison.new}",
        sections=[section for section in sections if section.blocks],
        decimals=decimals_for(*(each or 0 for move in estimates for each in (move.old, move.new))),
        warnings=as_messages(comparison.warnings, "warning"),
    )


def _walk(comparison: Comparison) -> list[Block]:
    if (walk := comparison.walk) is None:
        return []
    chart = Picture(walk_chart(walk), file="walk.png")
    return [walk_table(walk), chart, Messages(as_messages(comparison.notes, "note"))]


def _moves_table(parts: _Parts, total: Compared | None) -> Table:
    rows: list[Row] = []
    for key, title in _FIGURES.items():
        rows.append([title])
        for name, part in parts:
            presence = "" if part.presence == "both" else f" ({part.presence})"
            rows.append(_move_row(f"  {name}{presence}", part.moves[key]))
        if key == "scr" and total:
            rows += [_move_row(name, total.moves[other]) for other, name in _OTHER_SCRS.items()]
    return Table("moves", "", ["", "Old", "New", "Change", "MC error", "Beyond noise"], rows)


def _move_row(name: str, move: FigureMove) -> Row:
    verdict = {True: "yes", False: "no", None: None}[move.exceeds_mcse]
    return [name, move.old, move.new, move.change, move.mcse, verdict]


def _changes(comparison: Comparison) -> list[Block]:
    lines = comparison.lines
    said = ((name, _in_words(change)) for name in lines for change in lines[name].changes)
    changes = _once_each(said, len(lines))
    if comparison.total:
        changes += [f"The book: {_in_words(change)}" for change in comparison.total.changes]
    if not changes:
        return [Text("No input changed.")]
    return [Heading("Inputs that changed"), Messages(as_messages(changes, "note"))]


def _in_words(change: Change) -> str:
    title = change.input.replace("_", " ")
    return title if change.old is None else f"{title}, from {change.old} to {change.new}"


def _once_each(said: Iterable[tuple[str, str]], line_count: int) -> list[str]:
    """Give each sentence once, after the lines that it is about."""
    names = names_by_words(said)
    if line_count == 1:
        return list(names)
    return [
        f"{'Every line' if len(found) == line_count else ', '.join(found)}: {sentence}"
        for sentence, found in names.items()
    ]


def _experience(comparison: Comparison, parts: _Parts) -> list[Block]:
    seen = [(name, part.experience) for name, part in parts if part.experience]
    if not seen:
        return []
    headings = ["Experience", "Months", "Actual", "Expected", "Over months"]
    table = Table(
        "experience",
        "",
        [*headings, "Old estimate", "Outcome", "Percentile", "Or even"],
        [_experience_row(name, found) for name, found in seen],
        formats={"Months": "d", "Over months": "d", "Percentile": ".1f"},
    )
    blocks: list[Block] = [table.without_empty_columns()]
    outlet = Outlet.FILES if comparison.total else Outlet.ALL
    blocks += [_origins_table(name, found, outlet) for name, found in seen if found.origins]
    said = ((name, note) for name, found in seen for note in found.notes)
    return [*blocks, Messages(as_messages(_once_each(said, len(comparison.lines)), "note"))]


def _experience_row(name: str, found: ClaimsExperience) -> Row:
    label = f"{name}, incurred" if found.amounts == "incurred" else name
    other_months = None if found.expected_months == found.months else found.expected_months
    row: Row = [label, found.months, found.actual, found.expected, other_months]
    if found.percentile is None:
        return row
    return [*row, found.best_estimate, found.outcome, found.percentile, found.beyond]


def _origins_table(name: str, found: ClaimsExperience, outlet: Outlet) -> Table:
    expected = "Expected"
    if found.expected_months != found.months:
        expected += f" in {found.expected_months} months"
    rows: list[Row] = [[each.origin, each.actual, each.expected] for each in found.origins]
    return Table(f"origins {name}", name, ["Origin", "Actual", expected], rows, shown_in=outlet)
