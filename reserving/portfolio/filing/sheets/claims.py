"""The template S.19.01: payments, best estimates and case reserves, each gross, ceded and net."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reserving.documents.document import (
    Block,
    Cell,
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
from reserving.portfolio.filing.claim_triangles import (
    LAST,
    PRIOR,
    YEARS,
    case_triangle,
    estimate_triangle,
    oldest_origin,
    paid_triangle,
)
from reserving.portfolio.filing.origin_years import LineYears, years_of
from reserving.portfolio.filing.sheets.templates import Lines, by_segment, letter_of, sum_across
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.result import Close
from reserving.portfolio.totals.together import entities_of
from reserving.support.arrays import Floats
from reserving.support.messages import as_messages


class _Kind(NamedTuple):
    """One of the three kinds of triangle."""

    name: str
    closing_columns: tuple[str, ...]
    of_line: Callable[[LineLiability, Sequence[LineYears], bool], Floats | None]


_PAID = _Kind(
    "claims paid, not cumulative",
    ("In current year", "Sum of years"),
    lambda line, _, net: paid_triangle(line, net),
)
_ESTIMATES = _Kind(
    "undiscounted best estimate",
    ("Year end, discounted",),
    lambda _, years, net: estimate_triangle(years, net),
)
_CASE = _Kind("case reserves (RBNS)", ("Year end",), case_triangle)
_FIRST_ROWS = {"Gross": 100, "Ceded": 300, "Net": 500}
_FIRST_COLUMNS = {"Gross": (10, 200, 400), "Ceded": (600, 800, 1000), "Net": (1200, 1400, 1600)}
_NOTES = (
    "N is the year of the date shown. A blank cell is not known for the whole line of business, "
    "and no total counts it. A row of payments with a gap ends in the last known amount paid.",
    "Best estimates are of claims alone, without expenses or the adjustment for default. Their "
    "earlier diagonals come from the chain of closes, which `previous` continues.",
)


def claims_section(close: Close) -> Section:
    """Give the nine triangles of each entity, segment and date."""
    if close.total is None:
        return Section("S.19.01", [])
    chains = {
        name: [*(each.lines[name] for each in close.history if name in each.lines), now]
        for name, now in years_of(close.holdings).items()
    }
    blocks: list[Block] = []
    for entity, lines in entities_of(close.holdings).items():
        for segment, alike in by_segment(lines, close).items():
            # Lines of different dates have different diagonals, and cannot be added up.
            for day in dict.fromkeys(line.date for line in alike.values()):
                dated = {name: line for name, line in alike.items() if line.date == day}
                title = f"S.19.01: {entity or close.record.source}, {segment.name}"
                title += f" ({'; '.join(dated)})" + (f", at {day}" if day else "")
                blocks.append(Heading(title))
                if others := [name for name in alike if name not in dated]:
                    words = f"Only a part: {', '.join(others)} has another date, and stands apart."
                    blocks.append(Text(words, "failed"))
                blocks += _triangles(f"S.19.01 {len(blocks)}", dated, chains)
    if not blocks:
        return Section("S.19.01", [])
    notes = list(_NOTES)
    if close.valuation_date and not close.valuation_date.endswith("12-31"):
        notes.append(
            "The date is not 31 December, so the latest diagonal may not be a calendar year."
        )
    blocks.append(Messages(as_messages(notes, "note")))
    return Section("S.19.01", blocks, shown_in=Outlet.WORKBOOK)


def _triangles(key: str, lines: Lines, chains: Mapping[str, Sequence[LineYears]]) -> list[Block]:
    oldest = [oldest_origin(line, chains[name][-1]) for name, line in lines.items()]
    blocks: list[Block] = []
    for place, kind in enumerate((_PAID, _ESTIMATES, _CASE)):
        sides: dict[str, Floats] = {}
        for side, net, left in (
            ("Gross", False, "gross, ceded and net"),
            ("Net", True, "ceded and net"),
        ):
            found = {name: kind.of_line(line, chains[name], net) for name, line in lines.items()}
            if lacking := [name for name, cells in found.items() if cells is None]:
                words = (
                    f"Left blank: {left} {kind.name}. Not known by origin: {', '.join(lacking)}."
                )
                blocks.append(Text(words, "flagged"))
                break
            sides[side] = np.sum([cells for cells in found.values() if cells is not None], axis=0)
            if kind is not _ESTIMATES and min(oldest) < max(oldest):
                sides[side][PRIOR] = np.nan
        if "Net" in sides:
            sides["Ceded"] = sides["Gross"] - sides["Net"]
        for side in filter(sides.__contains__, _FIRST_ROWS):
            codes = _FIRST_ROWS[side], _FIRST_COLUMNS[side][place]
            table = _table(f"{key} {side} {kind.name}", kind, sides[side], max(oldest), *codes)
            blocks += [Heading(f"{side} {kind.name}"), table]
    return blocks


def _table(
    key: str, kind: _Kind, cells: Floats, oldest: int, first_row: int, first_column: int
) -> Table:
    backs = [PRIOR, *reversed(range(min(oldest + 1, YEARS)))]
    rows: list[Row] = []
    for back in backs:
        name = "Prior" if back == PRIOR else f"N-{back}".removesuffix("-0")
        shown = [*map(_known, cells[back, : back + 1]), *[None] * (YEARS - back)]
        code = f"R{first_row + 10 * (YEARS - back):04}"
        rows.append([name, code, *shown, *_closing(kind, cells[back], back)])
    ends = [cells.diagonal(), cells[:, LAST]][-len(kind.closing_columns) :]
    sums = [Number(float(np.nansum(each[backs])), formula=SUM_DOWN) for each in ends]
    names = [*map(str, range(YEARS)), "15 and later", *kind.closing_columns]
    headings = [f"{name}\nC{first_column + 10 * k:04}" for k, name in enumerate(names)]
    total = ["Total", f"R{first_row + 10 * (YEARS + 1):04}", *[None] * (YEARS + 1), *sums]
    return Table(key, "", ["Year", "Row", *headings], rows, total=total)


def _closing(kind: _Kind, row: Floats, back: int) -> list[Cell]:
    """Give the cells that follow a row of a triangle."""
    if kind is not _PAID:
        return [_known(row[LAST])]
    known = row[: back + 1]
    latest = Number(float(row[back]), formula=letter_of(back) + "{row}")
    to_date = _known(row[LAST]) if np.isnan(known).any() else sum_across(known)
    return [None if np.isnan(row[back]) else latest, to_date]


def _known(amount: float) -> float | None:
    return None if np.isnan(amount) else float(amount)
