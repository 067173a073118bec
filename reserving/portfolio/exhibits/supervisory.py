"""Sheets laid out as the templates S.17.01 and S.19.01, for the rows that a close can fill."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from reserving.documents.document import (
    Block,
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
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.result import Close
from reserving.portfolio.totals.together import entities_of
from reserving.support.arrays import Floats
from reserving.support.messages import as_messages

_YEARS = 15
"""S.19.01 shows origins N-14 to N, and adds up the rest as prior."""
_FIRST_COLUMN = 2
"""The column of the first figure, counted from 0. A row's name and code come before it."""
_ABOVE_THE_FIGURES, _BELOW_THE_FIGURES = 2, 1
"""A template has a title and headings above its figures, and a blank row below."""


class TemplateColumn(NamedTuple):
    name: str
    code: str

    @property
    def heading(self) -> str:
        return f"{self.name}\n{self.code}".strip()


Columns = Mapping[TemplateColumn, Mapping[str, LineLiability]]


def claims_provisions_section(close: Close) -> Section:
    """Give a template for each entity, and its annuities apart."""
    if close.total is None or close.total.net is None:
        return Section("S.17.01", [])
    templates: list[tuple[str, Columns, str]] = []
    for entity, lines in entities_of(close.holdings).items():
        whose = entity or close.record.source
        if columns := _by_segment(lines, close):
            templates.append((f"S.17.01: {whose}", columns, "C0180"))
        lives = {
            TemplateColumn(name, ""): {name: line}
            for name, line in lines.items()
            if line.is_annuity
        }
        if lives:
            templates.append((f"Annuities, which belong in S.12.01: {whose}", lives, ""))
    blocks: list[Block] = []
    top = 1 + _ABOVE_THE_FIGURES
    for number, (title, lines_by_column, total_code) in enumerate(templates, 1):
        table = _provisions(close, f"S.17.01 {number}", lines_by_column, total_code, top)
        blocks += [Heading(title), table]
        top += len(table.all_rows) + _BELOW_THE_FIGURES + _ABOVE_THE_FIGURES
    scope = "Claims provisions only, with their expenses. Add premium provisions before filing."
    return Section("S.17.01", [*blocks, Text(scope)], shown_in=Outlet.WORKBOOK)


def _provisions(close: Close, key: str, columns: Columns, total_code: str, top: int) -> Table:
    """Fill one template. `top` is the sheet's row of its first figures, for the formulas."""
    assert close.total is not None and close.total.net is not None
    margins = close.total.net.margin_allocation

    def amounts(name: str, line: LineLiability) -> tuple[float, ...]:
        net = line.figures(close.regulation)
        return line.gross.best_estimate + net.expenses, net.ceded, net.recoverables, margins[name]

    def row(name: str, code: str, values: Floats, formula: str | None = None) -> Row:
        cells = [Number(float(value), formula=formula) for value in values]
        return [name, code if total_code else None, *cells, _sum_across(values)]

    sums = [
        np.sum([amounts(*line) for line in lines.items()], axis=0) for lines in columns.values()
    ]
    gross, ceded, recoverable, margin = np.transpose(sums)
    less_recoverable = f"{{column}}{top}-{{column}}{top + 2}"
    plus_margin = f"{{column}}{top + 3}+{{column}}{top + 4}"
    return Table(
        key,
        "",
        ["", "Row", *(each.heading for each in (*columns, TemplateColumn("Total", total_code)))],
        [
            row("Gross claims provisions", "R0160", gross),
            row("Recoverable, before the adjustment for default", "R0200", ceded),
            row("Recoverable, after the adjustment for default", "R0240", recoverable),
            row("Net claims provisions", "R0250", gross - recoverable, less_recoverable),
            row("Risk margin", "R0280", margin),
        ],
        total=row(
            "Net claims provisions with the margin", "", gross - recoverable + margin, plus_margin
        ),
    )


def paid_triangles_section(close: Close) -> Section:
    """Give a template for each entity, segment and date."""
    if close.total is None:
        return Section("S.19.01", [])
    blocks: list[Block] = []
    lacking = []
    for entity, lines in entities_of(close.holdings).items():
        for segment, alike in _by_segment(lines, close).items():
            lacking += [name for name, line in alike.items() if not line.gross.paid]
            known = {name: line for name, line in alike.items() if line.gross.paid}
            # Lines of different dates have different diagonals, and cannot be added up.
            for day in dict.fromkeys(line.date for line in known.values()):
                paid = {name: line.gross.paid for name, line in known.items() if line.date == day}
                whose = entity or close.record.source
                title = f"S.19.01: {whose}, {segment.name} ({'; '.join(paid)})"
                if day:
                    title += f", at {day}"
                blocks += [Heading(title), _paid(f"S.19.01 {len(blocks) // 2 + 1}", paid.values())]
    notes = ["Gross claims paid, not cumulative. N is the year of the date shown."]
    if close.valuation_date and not close.valuation_date.endswith("12-31"):
        notes.append("Development years are counted back from the valuation date.")
    blocks.append(Messages(as_messages(notes, "note")))
    if lacking:
        words = f"Not included, for want of paid amounts: {', '.join(lacking)}."
        blocks.append(Text(words, "failed"))
    return Section("S.19.01", blocks, shown_in=Outlet.WORKBOOK)


def _paid(key: str, lines: Iterable[Mapping[str, tuple[float | None, ...]]]) -> Table:
    """Add up payments by years back from N. A cell that one line does not know stays blank."""
    cells, prior = np.zeros((_YEARS, _YEARS)), 0.0
    to_date, shown = np.zeros(_YEARS), 0
    for history in (history for paid in lines for history in paid.values()):
        steps, back = np.diff(np.array(history, dtype=float), prepend=0), len(history) - 1
        if back >= _YEARS:
            prior += steps[-1]
        else:
            cells[back, : back + 1] += steps
            to_date[back] += next((known for known in history[::-1] if known is not None), 0)
            shown = max(shown, back + 1)
    current = cells.diagonal()[:shown]
    rows: list[Row] = [["Prior", "R0100", *[None] * _YEARS, *[_known(prior)] * 3]]
    for back in reversed(range(shown)):
        known = cells[back, : back + 1]
        latest = Number(float(current[back]), formula=_column(back) + "{row}")
        rows.append(
            [
                f"N-{back}" if back else "N",
                f"R{250 - 10 * back:04}",
                *map(_known, known),
                *[None] * (_YEARS - back),
                None if np.isnan(current[back]) else latest,
                float(to_date[back]) if np.isnan(known).any() else _sum_across(known),
            ]
        )
    sums = [Number(float(np.nansum([prior, *a])), formula=SUM_DOWN) for a in (current, to_date)]
    names = [*map(str, range(_YEARS)), "15 and later", "In current year", "Sum of years"]
    note = ""
    if np.isnan(cells).any():
        note = "A blank cell is not known. Its row's sum is the last known amount paid."
    return Table(
        key,
        "",
        ["Year", "Row", *(f"{name}\nC{10 * k:04}" for k, name in enumerate(names, 1))],
        rows,
        total=["Total", "R0260", *[None] * (_YEARS + 1), *sums],
        note=note,
    )


def _known(amount: float) -> float | None:
    return None if np.isnan(amount) else float(amount)


def _column(figure: int) -> str:
    """Give the letter of the column that holds a row's figure, counted from 0."""
    return xl_col_to_name(_FIRST_COLUMN + figure)


def _sum_across(values: Floats) -> Number:
    formula = f"SUM({_column(0)}{{row}}:{_column(len(values) - 1)}{{row}})"
    return Number(float(np.sum(values)), formula=formula)


def _by_segment(lines: Mapping[str, LineLiability], close: Close) -> Columns:
    """Group the non-life lines by their segment's column, in the template's order."""
    found: dict[TemplateColumn, dict[str, LineLiability]] = {}
    for name, line in lines.items():
        if line.is_annuity:
            continue
        if segment := close.regulation.segments.get(line.segment or ""):
            column = TemplateColumn(segment.name, segment.column or "")
        else:
            column = TemplateColumn(f"{name}: no segment", "")
        found.setdefault(column, {})[name] = line
    return dict(sorted(found.items(), key=lambda item: item[0].code or "Z"))
