"""What the Factors and Diagnostics screens show beside the selection itself."""

from typing import Any

from reserving.classical.benchmarks.selection import USUAL_AVERAGES
from reserving.selection.file import MEASURES
from reserving.selection.hindsight import actual_against_expected, link_residuals
from reserving.selection.result import Selection
from reserving.workbench.line_data import LineData
from reserving.workbench.screens.last_close import LastClose


def factors_screen(data: LineData, selection: Selection, last: LastClose | None) -> dict[str, Any]:
    ledger, content = data.inputs.ledger, {}
    for measure in MEASURES:
        if factors := getattr(selection, measure):
            before = last and last.selection and last.selection.get(measure)
            content[measure] = {
                "residuals": link_residuals(getattr(ledger, measure), factors).by_link,
                "last": before and {key: before[key] for key in ("ages", "selected", "tail")},
            }
    averages = {}
    for name, how in USUAL_AVERAGES.items():
        keys = {"average": how.average, "last": how.last, "drop_high_low": how.drop_high_low}
        averages[name] = {key: value for key, value in keys.items() if value}
    return {"measures": content, "first": data.inputs.measure, "averages": averages}


def diagnostics_screen(data: LineData, selection: Selection) -> dict[str, Any]:
    measures = {}
    for measure in MEASURES:
        if (factors := getattr(selection, measure)) is None:
            continue
        triangle = getattr(data.inputs.ledger, measure)
        measures[measure] = {
            "calendar": link_residuals(triangle, factors).by_calendar,
            "expected": actual_against_expected(triangle),
        }
    return {"measures": measures, "first": data.inputs.measure, "paired": data.diagnostics}
