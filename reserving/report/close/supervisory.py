"""Sheets laid out as the templates S.17.01 and S.19.01, for the rows that a close can fill."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from openpyxl.utils import get_column_letter

from reserving.portfolio.holding import LIFE, Holding
from reserving.portfolio.provision import entities_of
from reserving.portfolio.result import Close
from reserving.report.workbook_sheet import Formula, Sheet
from reserving.support.arrays import Floats

_YEARS = 15
"""S.19.01 shows origins N-14 to N, and adds up the rest as prior."""
_FIRST = 3
"""The column of the first figure, after the row's name and code."""


def claims_provisions(sheet: Sheet, close: Close) -> None:
    for entity, lines in entities_of(close.holdings).items():
        columns = _by_segment(lines, close)
        lives = {n: line for n, line in lines.items() if line.module(close.regulation) == LIFE}
        if columns:
            _provisions(sheet, close, f"S.17.01: {entity or close.record.source}", columns, "C0180")
        if lives:
            title = f"Annuities, which belong in S.12.01: {entity or close.record.source}"
            _provisions(
                sheet, close, title, {(name, ""): {name: lives[name]} for name in lives}, ""
            )
    sheet.text("Claims provisions only, with their expenses. Add premium provisions before filing.")


def _provisions(
    sheet: Sheet,
    close: Close,
    title: str,
    columns: Mapping[tuple[str, str], Mapping[str, Holding]],
    total_code: str,
) -> None:
    assert close.total is not None and close.total.net is not None
    margins = close.total.net.margin_allocation

    def amounts(name: str, line: Holding) -> tuple[float, ...]:
        net = line.figures(close.regulation)
        return line.gross.best_estimate + net.expenses, net.ceded, net.recoverables, margins[name]

    sums = [
        np.sum([amounts(*line) for line in lines.items()], axis=0) for lines in columns.values()
    ]
    gross, ceded, recoverable, margin = np.transpose(sums)
    sheet.text(title, bold=True)
    top = sheet.row + 2

    def row(name: str, code: str, values: Floats, formula: str | None = None) -> list[Any]:
        cells = [Formula(formula, value) if formula else float(value) for value in values]
        return [name, code if total_code else None, *cells, _across(values)]

    sheet.table(
        [
            "",
            "Row",
            *(f"{name}\n{code}".strip() for name, code in columns),
            f"Total\n{total_code}".strip(),
        ],
        [
            row("Gross claims provisions", "R0160", gross),
            row("Recoverable, before the adjustment for default", "R0200", ceded),
            row("Recoverable, after the adjustment for default", "R0240", recoverable),
            row(
                "Net claims provisions",
                "R0250",
                gross - recoverable,
                f"{{column}}{top}-{{column}}{top + 2}",
            ),
            row("Risk margin", "R0280", margin),
        ],
        total=row(
            "Net claims provisions with the margin",
            "",
            gross - recoverable + margin,
            f"{{column}}{top + 3}+{{column}}{top + 4}",
        ),
    )
    sheet.text()


def paid_triangles(sheet: Sheet, close: Close) -> None:
    lacking = []
    for entity, lines in entities_of(close.holdings).items():
        for (segment, _), alike in _by_segment(lines, close).items():
            lacking += [name for name, line in alike.items() if not line.gross.paid]
            # Lines of different dates have different diagonals, and cannot be added up.
            for day in dict.fromkeys(line.date for line in alike.values() if line.gross.paid):
                paid = {n: h.gross.paid for n, h in alike.items() if h.gross.paid and h.date == day}
                title = f"S.19.01: {entity or close.record.source}, {segment} ({'; '.join(paid)})"
                sheet.text(title + f", at {day}" * bool(day), bold=True)
                _paid(sheet, paid.values())
    sheet.text("Gross claims paid, not cumulative. N is the year of the date shown.")
    if close.valuation_date and not close.valuation_date.endswith("12-31"):
        sheet.text("Development years are counted back from the valuation date.")
    if lacking:
        sheet.text(f"Not included, for want of paid amounts: {', '.join(lacking)}.", alert=True)


def _paid(sheet: Sheet, lines: Iterable[Mapping[str, tuple[float | None, ...]]]) -> None:
    """By years back from N. A cell that one line does not know stays blank."""
    cells, prior = np.zeros((_YEARS, _YEARS)), 0.0
    to_date, shown, holes = np.zeros(_YEARS), 0, False
    for history in (history for paid in lines for history in paid.values()):
        steps, back = np.diff(np.array(history, dtype=float), prepend=0), len(history) - 1
        if back >= _YEARS:
            prior += steps[-1]
        else:
            cells[back, : back + 1] += steps
            to_date[back] += next((known for known in history[::-1] if known is not None), 0)
            shown = max(shown, back + 1)
    current = [cells[back, back] for back in range(shown)]
    rows: list[list[Any]] = [["Prior", "R0100", *[None] * _YEARS, *[_known(prior)] * 3]]
    top = sheet.row + 2
    for back in reversed(range(shown)):
        known = cells[back, : back + 1]
        latest = f"{get_column_letter(_FIRST + back)}{{row}}"
        holes |= (gap := bool(np.isnan(known).any()))
        rows.append(
            [
                f"N-{back}" if back else "N",
                f"R{250 - 10 * back:04}",
                *map(_known, known),
                *[None] * (_YEARS - back),
                None if np.isnan(current[back]) else Formula(latest, current[back]),
                float(to_date[back]) if gap else _across(known),
            ]
        )
    down = f"SUM({{column}}{top}:{{column}}{top + shown})"
    sums = (Formula(down, np.nansum([prior, *amounts])) for amounts in (current, to_date))
    names = [*map(str, range(_YEARS)), "15 and later", "In current year", "Sum of years"]
    header = ["Year", "Row", *(f"{name}\nC{10 * k:04}" for k, name in enumerate(names, 1))]
    sheet.table(header, rows, total=["Total", "R0260", *[None] * (_YEARS + 1), *sums])
    if holes:
        sheet.text("A blank cell is not known. Its row's sum is the last known amount paid.")
    sheet.text()


def _known(amount: float) -> float | None:
    return None if np.isnan(amount) else float(amount)


def _across(values: Floats) -> Formula:
    first, last = map(get_column_letter, (_FIRST, _FIRST + len(values) - 1))
    return Formula(f"SUM({first}{{row}}:{last}{{row}})", float(np.sum(values)))


def _by_segment(
    lines: Mapping[str, Holding], close: Close
) -> dict[tuple[str, str], dict[str, Holding]]:
    """The non-life lines, by their segment's name and column, in the template's order."""
    found: dict[tuple[str, str], dict[str, Holding]] = {}
    for name, line in lines.items():
        if line.module(close.regulation) != LIFE:
            segment = close.regulation.segments.get(line.segment or "")
            key = (segment.name, segment.column or "") if segment else (f"{name}: no segment", "")
            found.setdefault(key, {})[name] = line
    return dict(sorted(found.items(), key=lambda item: item[0][1] or "Z"))
