"""The headings and formats under which a reader sees the pack's tables."""

from dataclasses import replace

from reserving.documents.document import Table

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
    "level": "g",
    "maturity": "d",
    "residual": ".2f",
    "year": "d",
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
# The other columns of these tables are the user's own labels.
_LABELLED_BY_USER = ("triangle", "other_triangle", "link_ratios", "benchmarks")
_OUR_COLUMNS = ("origin", "premium", "expert_reserve")


def for_reading(table: Table, title: str) -> Table:
    """Give a table its title, a heading in words for each column name, and its formats."""
    headings, formats = [], dict(table.formats)
    for name in table.headings:
        heading, spec = name, _TABLE_FORMATS.get(table.key)
        if name.islower() and (table.key not in _LABELLED_BY_USER or name in _OUR_COLUMNS):
            heading = _HEADINGS.get(name, name.replace("_", " ").capitalize())
            spec = _COLUMN_FORMATS.get(name, spec)
        headings.append(heading)
        if spec is not None:
            formats[heading] = spec
    return replace(table, title=title, headings=headings, formats=formats)
