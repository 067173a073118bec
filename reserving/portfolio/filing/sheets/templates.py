"""What the supervisor's templates share: their columns, and their live sums."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from reserving.documents.document import Number
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.result import Close
from reserving.support.arrays import Floats

_FIRST_COLUMN = 2
"""The column of the first figure, counted from 0. A row's name and code come before it."""


class TemplateColumn(NamedTuple):
    name: str
    code: str

    @property
    def heading(self) -> str:
        return f"{self.name}\n{self.code}".strip()


Lines = Mapping[str, LineLiability]
Columns = Mapping[TemplateColumn, Lines]


def by_segment(lines: Lines, close: Close) -> Columns:
    """Group the lines that are not annuities by their segment's column, in the template's order."""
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


def letter_of(figure: int) -> str:
    """Give the letter of the column that holds a row's figure, counted from 0."""
    return xl_col_to_name(_FIRST_COLUMN + figure)


def sum_across(values: Floats) -> Number:
    formula = f"SUM({letter_of(0)}{{row}}:{letter_of(len(values) - 1)}{{row}})"
    return Number(float(np.sum(values)), formula=formula)
