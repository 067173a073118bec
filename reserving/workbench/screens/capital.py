"""The Capital screen: the options of the fit, and what its last result says."""

from typing import Any

from reserving.valuation.command import RUN
from reserving.workbench import forms
from reserving.workbench.folder import Folder
from reserving.workbench.line_data import LineData, StoredFit
from reserving.workbench.lines import line_options
from reserving.workbench.questions import shown

_FIELDS = (
    *("model", "rates", "segment", "priors", "recentre", "draws", "scenarios", "seed"),
    *("regime", "margin", "timing", "expenses", "quota_share", "net", "override"),
)
_MAIN_FIELDS = 4


def fit_in_brief(fit: StoredFit) -> dict[str, Any]:
    """Give what every screen may show of a fit. A failed gate gives no band and no percentile."""
    gate, selection = fit.result["gate"], fit.result.get("selection") or {}
    is_open = gate["passed"] or gate.get("override") is not None
    origins = zip(fit.result["origins"], selection.get("origins", ()), strict=False)
    bands = {
        chosen["origin"]: {
            "mean": own["ultimate"]["mean"],
            "sd": own["ultimate"]["sd"],
            "percentile": chosen.get("percentile"),
        }
        for own, chosen in origins
    }
    return {
        "changes": fit.changes,
        "is_current": fit.is_current,
        "percentile": selection.get("percentile") if is_open else None,
        "bands": bands if is_open and fit.is_current else {},
    }


def capital_screen(folder: Folder, data: LineData, fit: StoredFit | None) -> dict[str, Any]:
    line, options = data.line, line_options()
    fields = [forms.field(options[name], line.keys.get(options[name].key)) for name in _FIELDS]
    fields = [each | {"main": place < _MAIN_FIELDS} for place, each in enumerate(fields)]
    fields[0]["hint"] = f"{data.best_model} (the best for these data)"
    content = {
        "fields": fields,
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
            "model": result.model,
            "verdict": result.gate.verdict,
            "checks": result.gate.rows(),
            "failure": shown(filter(None, [result.failure]), "error"),
            "discounting": result.discounting,
            "best_estimate": result.best_estimate,
            "ultimate": result.ultimate,
            "one_year": result.one_year,
            "risk_margin": result.risk_margin and result.risk_margin.value,
            "selection": fit.result.get("selection"),
            "warnings": shown(result.warnings, "warning"),
        }
    }
