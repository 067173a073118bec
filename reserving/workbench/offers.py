"""Answers that the page offers of its own accord, each of which sets some options of the line."""

import math
import re
import shlex
from collections.abc import Sequence
from typing import Any

from reserving.selection.result import Selection
from reserving.support.errors import InputError
from reserving.tables.grid import Grid, text_of
from reserving.workbench.line_data import LineData

_PREMIUM = re.compile(r"premi|prime|prämie|\b[gn]?ep\b", re.IGNORECASE)
_CONDITION = re.compile(r"Keep one, as with --where (\"[^\"]*\"|'[^']*'|\S+)")
_MOST_ANSWERS = 30


def premium_sheets(data: LineData) -> list[dict[str, Any]]:
    """Offer the workbook's sheets that are named for premium, if the line has none."""
    sheets = [sheet for sheet in data.sheets if _PREMIUM.search(sheet)]
    if not sheets or data.inputs.premium is not None:
        return []
    answers = [
        {"label": f"Premium: sheet {sheet}", "fields": {"premium": data.sheets[sheet]}}
        for sheet in sheets
    ]
    text = "No premium was read, and the workbook has a sheet that may hold it."
    return [{"text": text, "level": "note", "answers": answers}]


def same_tail(data: LineData, selection: Selection) -> list[dict[str, Any]]:
    """Say so if the fit's tail is not the selection's, and offer to make it so.

    The fit does not follow by itself, since each click on a factor moves a curve's tail, and
    would then need a new fit.
    """
    inputs = data.inputs
    factors = getattr(selection, inputs.measure)
    of_fit = inputs.tail.factor if inputs.tail else 1.0
    if factors is None or math.isclose(factors.tail.factor, of_fit, abs_tol=5e-4):
        return []
    chosen = f"{factors.tail.factor:.4f}"
    has = f"a tail of {of_fit:.4f}" if inputs.tail else "no tail"
    text = (
        f"The fit has {has}, and your {inputs.measure} factors have a tail of {chosen}. So the "
        "model's figures, its band and your percentiles are not on the footing of your selection."
    )
    start = str(inputs.triangle.future_months[-1]) if inputs.triangle.short_months else ""
    fields = {"tail": chosen, "tail_from": start}
    answer = {"label": f"Give the fit a tail of {chosen}", "fields": fields}
    return [{"text": text, "level": "warning", "answers": [answer]}]


def parts_to_keep(error: InputError, grids: Sequence[Grid], kept: str) -> list[dict[str, Any]]:
    """Offer each value of the column by which a file holds several triangles.

    `kept` is the text of the conditions that the line has already.
    """
    if (asked := _CONDITION.search(error.messages[0])) is None:
        return []
    try:
        heading = shlex.split(asked[1])[0].partition("=")[0]
    except ValueError:
        return []
    values: dict[str, None] = {}
    for grid in grids:
        for column in range(grid.width):
            if heading in (texts := [text_of(row[column]) for row in grid.rows]):
                values |= dict.fromkeys(texts[texts.index(heading) :])
    return [
        {"label": f"{heading}: {value}", "fields": {"where": f"{kept}\n{heading}={value}"}}
        for value in values
        if value not in ("", heading)
    ][:_MOST_ANSWERS]
