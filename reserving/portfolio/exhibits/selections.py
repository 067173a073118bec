"""The selections that a close files, and how they stand beside the last close's."""

from collections.abc import Mapping
from dataclasses import replace

from reserving.documents.document import Block, Heading, Outlet, Row, Section, Table
from reserving.portfolio.movement.selections import SelectionMove, selection_of
from reserving.portfolio.result import Close
from reserving.selection.exhibits import factor_table, judgement_table, method_table, origin_table
from reserving.selection.file import MEASURES
from reserving.valuation.result import Result


def selections_section(close: Close) -> Section:
    """Show what is selected beside the model. The workbook also has each line's whole selection."""
    rows: list[Row] = []
    blocks: list[Block] = []
    for name, line in close.lines.items():
        if (selection := selection_of(line)) is None:
            continue
        model = line.best_estimate if isinstance(line, Result) else None
        count = len(selection.judgements)
        rows.append([name, selection.best_estimate, model, selection.percentile, count])
        tables = [judgement_table(selection), origin_table(selection), method_table(selection)]
        tables += [factor_table(selection, each) for each in MEASURES if getattr(selection, each)]
        blocks.append(Heading(name, shown_in=Outlet.WORKBOOK))
        blocks += [
            replace(table, key=f"{table.key} {name}", shown_in=Outlet.WORKBOOK) for table in tables
        ]
    if rows:
        headings = ["Selected", "Best estimate", "The model's", "Percentile", "Judgements"]
        formats = {"Percentile": ".0f", "Judgements": "d"}
        table = Table("selections", "", headings, rows, formats=formats)
        blocks.insert(0, table.without_empty_columns())
    return Section("Selections", blocks)


def selection_moves_sections(moves: Mapping[str, SelectionMove]) -> list[Section]:
    """Put the judgements under the walk, and the factors and ultimates on a sheet of their own."""
    judgements: list[Row] = [
        [
            name,
            each.choice or each.old_choice,
            f"was {each.old_choice}" if each.status == "changed" else each.status,
            each.old_effect,
            each.effect,
            each.reason,
        ]
        for name, line in moves.items()
        for each in line.judgements
    ]
    factors: list[Row] = [
        [name, each.amounts, each.step, each.old, each.new]
        for name, line in moves.items()
        for each in line.factors
    ]
    ultimates: list[Row] = [
        [name, each.origin, each.old, each.new]
        for name, line in moves.items()
        for each in line.ultimates
    ]
    listed = Table(
        "walk judgements",
        "",
        ["Line", "Judgement", "Since the last close", "Effect then", "Effect now", "Reason"],
        judgements,
        note="An effect is what an entry adds to the undiscounted reserve, after those above it.",
    )
    changed = [row for row in judgements if row[2] != "kept"]
    tables = [replace(listed, shown_in=Outlet.FILES)] if judgements else []
    if changed:
        tables.append(
            replace(listed, key="changed judgements", rows=changed, shown_in=Outlet.TERMINAL)
        )
    sides = ["Last close", "This close"]
    beside = [
        Table(
            "selected factors",
            "The selected factors",
            ["Line", "Amounts", "Months", *sides],
            factors,
            formats=dict.fromkeys(sides, ",.4f"),
        ),
        Table(
            "selected ultimates", "The selected ultimates", ["Line", "Origin", *sides], ultimates
        ),
    ]
    return [
        Section("Judgements", tables, sheet="Walk"),
        Section("Selections, then and now", beside if moves else [], shown_in=Outlet.FILES),
    ]
