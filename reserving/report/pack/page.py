"""The validation pack as one HTML page. Its words are in `templates/validation.html`."""

from collections.abc import Mapping

import pandas as pd

from reserving.report import pages
from reserving.report.classical_summary import benchmark_notes, link_ratio_blocks, link_ratio_note
from reserving.report.text import decimals_for
from reserving.triangles import describe
from reserving.validation import findings, side_fits
from reserving.validation.outcome import Validation
from reserving.validation.studies import predictive_checks, sensitivity, stability

_HEADINGS = {
    "adapt_delta": "Adapt delta",
    "best_estimate_mcse": "Its MC error",
    "cdr_sd": "SD of the year's change",
    "data_alone_sd": "Its SD",
    "dic": "DIC",
    "distance": "Distance, in SDs",
    "elpd_loo": "LOO",
    "ess_bulk": "Bulk ESS",
    "ess_tail": "Tail ESS",
    "gain": "LOO gain",
    "gain_se": "Its SE",
    "high": "95%",
    "low": "5%",
    "log_sd": "Its log_sd",
    "mack_se": "Mack SE",
    "merz_wuthrich_se": "Merz-Wüthrich SE",
    "one_year_sd": "One-year SD",
    "p_value": "Simulated triangles as far out",
    "parameter_sd": "Parameter SD",
    "posterior_high": "Posterior 95%",
    "posterior_low": "Posterior 5%",
    "prior_high": "Prior 95%",
    "prior_low": "Prior 5%",
    "process_sd": "Process SD",
    "pull": "Pull, in SDs",
    "q995": "99.5%",
    "r_hat": "R-hat",
    "scr": "SCR",
    "scr_mcse": "Its MC error",
    "sd": "SD",
    "total_sd": "Total SD",
    "tvar": "TVaR",
    "ultimate_sd": "Ultimate SD",
    "var": "VaR",
    "warmup": "Warm-up",
}
# Numbers that are not amounts: by table, then by column.
_TABLE_FORMATS = {
    "attempts": ",.6g",
    "convergence": ",.0f",
    "gate": ",.5g",
    "link_ratios": ",.3f",
    "models": ",.1f",
    "prior_pulls": ",.3f",
    "selections": ",.4f",
    "priors": ",.4f",
}
_COLUMN_FORMATS = {
    "Loss ratio": ".1%",
    "basic_spot_rate": ".3%",
    "cells": ",.0f",
    "discount_factor": ".5f",
    "distance": ".1f",
    "spot_rate": ".3%",
    "p_value": ".1%",
    "percentile": ".1f",
    "pull": ",.1f",
    "r_hat": ".4f",
    "rank": ".0f",
    "seed": ".0f",
    "unreliable_cells": ",.0f",
}
_WORST_ROWS = 8
_STEPS_ACROSS = 9


def page(
    validation: Validation, plots: Mapping[str, str], tables: Mapping[str, pd.DataFrame]
) -> str:
    result, fit = validation.result, validation.valuation.fit
    decimals = decimals_for(result.best_estimate, result.ultimate.sd)
    amounts, ratios, benchmarks = f",.{decimals}f", result.link_ratios, result.benchmarks
    # The bootstrap's errors stand in a table, where a shut gate can withhold those of one year.
    benchmarks = benchmarks and benchmarks.model_copy(update={"odp": None})
    shown = dict(tables)
    mixing = shown["convergence"]
    if "ess_bulk" in mixing:
        mixing = mixing.sort_values("ess_bulk", na_position="first")
    shown["convergence"] = mixing.head(_WORST_ROWS)
    if "prior_pulls" in shown:
        shown["prior_pulls"] = shown["prior_pulls"].head(_WORST_ROWS)

    def blocks(name: str) -> list[list[pages.Column]]:
        frame = shown[name]
        keys = [str(frame.index.name), *frame.columns]
        if name in ("triangle", "other_triangle", "link_ratios"):
            # The other columns are the user's own labels.
            keys = ["origin", "premium", "expert_reserve"]
        headings = {
            key: _HEADINGS.get(key, key.replace("_", " ").capitalize())
            for key in keys
            if key.islower()
        }
        return pages.blocks(frame, _TABLE_FORMATS.get(name, amounts), _COLUMN_FORMATS, headings)

    return pages.render(
        "validation.html",
        validation=validation,
        result=result,
        model=fit.model,
        assumptions=validation.valuation.assumptions,
        basis=validation.valuation.assumptions.basis_stated(),
        priors=side_fits.users_priors(fit.model).given,
        reading=describe(fit.triangle),
        exhibit=list(link_ratio_blocks(ratios, _STEPS_ACROSS)) if ratios else [],
        exhibit_note=link_ratio_note(ratios) if ratios else "",
        benchmark_notes=list(benchmark_notes(benchmarks, decimals)) if benchmarks else [],
        plots=plots,
        tables={name: blocks(name) for name in shown},
        amount=lambda value: format(value, f"z{amounts}"),
        percent=lambda share: f"{100 * share:g}%",
        level=findings.LEVEL,
        replicates=f"{predictive_checks.REPLICATES:,}",
        errors=side_fits.ERRORS,
        stability=stability,
        sensitivity=sensitivity,
    )
