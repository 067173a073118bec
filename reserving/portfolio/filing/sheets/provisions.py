"""The templates S.17.01 and S.12.01, for the rows that a close can fill."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reserving.capital.standard_formula import HEALTH, LIFE
from reserving.documents.document import Block, Heading, Number, Outlet, Row, Section, Table, Text
from reserving.portfolio.filing.sheets.templates import (
    Columns,
    Lines,
    TemplateColumn,
    by_segment,
    sum_across,
)
from reserving.portfolio.result import Close
from reserving.portfolio.totals.figures import Filed
from reserving.portfolio.totals.together import entities_of
from reserving.support.arrays import Floats

_ABOVE_THE_FIGURES, _BELOW_THE_FIGURES = 2, 1
"""A template has a title and headings above its figures, and a blank row below."""
_ANNUITY_COLUMNS = {
    LIFE: TemplateColumn("Annuities from non-life contracts, other than health", "C0090"),
    HEALTH: TemplateColumn("Annuities from non-life contracts, health", "C0190"),
}


class _Template(NamedTuple):
    """A template's rows are gross, recoverable before and after default, net, margin and total."""

    name: str
    rows: Sequence[tuple[str, str]]
    total_code: str
    total_is_gross: bool
    scope: str


_RECOVERABLE = "Recoverable, {} the adjustment for default"
_CLAIMS = _Template(
    "S.17.01",
    [
        ("Gross claims provisions", "R0160"),
        (_RECOVERABLE.format("before"), "R0200"),
        (_RECOVERABLE.format("after"), "R0240"),
        ("Net claims provisions", "R0250"),
        ("Risk margin", "R0280"),
        ("Net claims provisions with the margin", ""),
    ],
    "C0180",
    total_is_gross=False,
    scope="Claims provisions only, with their expenses. Before filing, add premium provisions and "
    "the margin on them. Annuities are in S.12.01.",
)
_ANNUITIES = _Template(
    "S.12.01",
    [
        ("Gross best estimate", "R0030"),
        (_RECOVERABLE.format("before"), "R0040"),
        (_RECOVERABLE.format("after"), "R0080"),
        ("Best estimate less recoverables", "R0090"),
        ("Risk margin", "R0100"),
        ("Technical provisions, total", "R0200"),
    ],
    "",
    total_is_gross=True,
    scope="Annuities with their expenses. The total is the gross best estimate plus the margin.",
)


def claims_provisions_section(close: Close) -> Section:
    entities = entities_of(close.holdings).items()
    return _section(close, _CLAIMS, {name: by_segment(own, close) for name, own in entities})


def annuities_section(close: Close) -> Section:
    def by_obligation(lines: Lines) -> Columns:
        found: dict[TemplateColumn, dict] = {column: {} for column in _ANNUITY_COLUMNS.values()}
        for name, line in lines.items():
            if line.is_annuity:
                found[_ANNUITY_COLUMNS[line.module(close.regulation)]][name] = line
        return {column: own for column, own in found.items() if own}

    entities = entities_of(close.holdings).items()
    return _section(close, _ANNUITIES, {name: by_obligation(own) for name, own in entities})


def _section(close: Close, template: _Template, entities: Mapping[str | None, Columns]) -> Section:
    """Give a template for each entity that has such lines."""
    filled = {entity: columns for entity, columns in entities.items() if columns}
    if close.total is None or close.total.net is None or not filled:
        return Section(template.name, [])
    blocks: list[Block] = []
    top, lacking = 1 + _ABOVE_THE_FIGURES, []
    for number, (entity, columns) in enumerate(filled.items(), 1):
        whose, filed = entity or close.record.source, close.filed_by(entity)
        table = _table(close, template, f"{template.name} {number}", columns, filed, top)
        blocks += [Heading(f"{template.name}: {whose}"), table]
        top += len(table.all_rows) + _BELOW_THE_FIGURES + _ABOVE_THE_FIGURES
        if filed is None:
            lacking.append(whose)
    blocks.append(Text(template.scope))
    if lacking:
        words = f"The margin is blank for {', '.join(lacking)}: the summary says why."
        blocks.append(Text(words, "failed"))
    return Section(template.name, blocks, shown_in=Outlet.WORKBOOK)


def _table(
    close: Close, template: _Template, key: str, columns: Columns, filed: Filed | None, top: int
) -> Table:
    """Fill one template. `top` is the sheet's row of its first figures, for the formulas."""

    def amounts(lines: Lines) -> Floats:
        rows = []
        for name, line in lines.items():
            net, margin = (
                line.figures(close.regulation),
                filed.margin_allocation[name] if filed else np.nan,
            )
            rows.append(
                [line.gross.best_estimate + net.expenses, net.ceded, net.recoverables, margin]
            )
        return np.sum(rows, axis=0)

    def row(place: int, values: Floats, formula: str | None = None) -> Row:
        if np.isnan(values).any():
            return template.rows[place]
        cells = [Number(float(value), formula=formula) for value in values]
        return [*template.rows[place], *cells, sum_across(values)]

    gross, ceded, recoverable, margin = np.transpose([amounts(own) for own in columns.values()])
    net = gross - recoverable
    provision, its_row = (gross, top) if template.total_is_gross else (net, top + 3)
    headings = [each.heading for each in (*columns, TemplateColumn("Total", template.total_code))]
    return Table(
        key,
        "",
        ["", "Row", *headings],
        [
            row(0, gross),
            row(1, ceded),
            row(2, recoverable),
            row(3, net, f"{{column}}{top}-{{column}}{top + 2}"),
            row(4, margin),
        ],
        total=row(5, provision + margin, f"{{column}}{its_row}+{{column}}{top + 4}"),
    )
