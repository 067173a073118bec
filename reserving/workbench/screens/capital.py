"""The Capital screen: the options of the fit, and what its last result says."""

from collections.abc import Sequence
from typing import Any

from reserving.valuation.command import RUN
from reserving.workbench import forms
from reserving.workbench.folder import Folder
from reserving.workbench.line_data import LineData, SavedFit
from reserving.workbench.lines import line_options
from reserving.workbench.questions import shown
from reserving.workbench.screens.data import READING_FIELDS

_MAIN_FIELDS = ("model", "noise", "tail", "rates", "segment", "priors")
_ELSEWHERE = ("triangle", "selections", "volatility", *READING_FIELDS)
_BAND = (5, 95)


def fit_in_brief(fit: SavedFit, origins: Sequence[str]) -> dict[str, Any]:
    """Give what every screen may show of a fit. One that is not usable has no band."""
    brief: dict[str, Any] = {"changes": fit.changes, "is_usable": fit.is_usable, "bands": {}}
    if fit.is_usable and fit.stamp.quantiles:
        from reserving.capital.liability import PERCENTILES

        ends = [list(PERCENTILES).index(level) for level in _BAND]
        by_origin = zip(origins, fit.stamp.quantiles, strict=False)
        brief["bands"] = {origin: [own[end] for end in ends] for origin, own in by_origin}
        brief["reserve"] = list(zip(fit.stamp.quantiles[-1], PERCENTILES, strict=True))
    return brief


def capital_screen(folder: Folder, data: LineData, fit: SavedFit | None) -> dict[str, Any]:
    from reserving.models import MODELS

    line, options = data.line, line_options()
    names = dict.fromkeys([*_MAIN_FIELDS, *(name for name in options if name not in _ELSEWHERE)])
    fields = [forms.field(options[name], line.keys.get(options[name].key)) for name in names]
    fields = [each | {"main": each["name"] in _MAIN_FIELDS} for each in fields]
    models = [*MODELS] if line.place is None else [*MODELS, "none"]
    fields[0]["choices"] = list(dict.fromkeys(filter(None, [*models, fields[0]["value"]])))
    has_no_model = line.keys.get("model") == "none"
    if has_no_model or "volatility" in line.keys:
        volatility = forms.field(options["volatility"], line.keys.get("volatility"))
        fields.insert(1, volatility | {"main": True})
    if line.place is None:
        fields[0]["hint"] = data.best_model
    content = {
        "fields": fields,
        "best_model": data.best_model,
        "has_no_model": has_no_model,
        "out": line.results_folder,
        "command": forms.command_line(RUN, data.fit_options()),
    }
    if fit is None:
        return content
    from reserving.valuation.result import load_result

    file = f"{line.results_folder}/{RUN.json_file}"
    result = load_result(folder.path(file))
    return content | {
        "result": {
            "file": file,
            "version": folder.version(file),
            "page": f"{line.results_folder}/{RUN.page_file}",
            "workbook": f"{line.results_folder}/{RUN.workbook_file}",
            "model": result.record.settings.model_in_words,
            "verdict": result.gate.verdict,
            "checks": result.gate.rows(),
            "failure": shown(filter(None, [result.failure]), "error"),
            "discounting": result.discounting,
            "best_estimate": result.best_estimate,
            "one_year": result.one_year,
            "risk_margin": result.risk_margin and result.risk_margin.value,
            "selection": result.selection
            and result.selection.model_dump(include={"best_estimate", "scr", "risk_margin"}),
            "warnings": shown(result.warnings, "warning"),
        }
    }
