"""The run-off and the risk margin of any liability."""

import numpy as np

from reserving.capital.liability import Liability, RunOffFigures
from reserving.capital.margins.cost import modified_duration
from reserving.capital.margins.joint import joint_scr
from reserving.capital.margins.margin import risk_margin
from reserving.capital.margins.scr_paths import PathInputs
from reserving.capital.terms import Terms


def with_margin(liability: Liability, terms: Terms) -> Liability:
    """Give the same liability, with its `run_off`, `risk_margin`, `joint` and their warnings."""
    if (scr := liability.scr) is None:
        return liability
    regime = terms.regime if liability.standard_scr is None else terms.regime.for_annuities()
    later, method = liability.later_scrs, terms.margin
    if later is None and method == "full":
        method = "proportional"
    estimates = liability.best_estimates(terms.curve, 1 + len(later or ()))
    owed = np.flatnonzero(np.abs(estimates) > 1e-12 * np.abs(estimates).max())
    basis = PathInputs(
        best_estimate=estimates[: 1 + max(len(later or ()), owed.max(initial=0))],
        cash_flows=np.array(liability.payments),
        times=np.array(liability.times),
        cdr_sd=liability.cdr_sd,
        opening_scr=max(scr, 0.0),
        full=None if later is None else (scr, *later),
        mean_path=liability.mean_path_scr,
        curve=terms.curve.basic,
        regime=regime,
        segment=terms.segment,
        confidence=terms.regulation.confidence,
    )
    margin, path, notes = risk_margin(basis, method)
    joint = None
    if terms.joint:
        duration = modified_duration(liability.payments, liability.times, terms.curve, regime)
        stress = 1 + scr / liability.best_estimate
        joint = joint_scr(liability.best_estimate, stress, duration, margin.cost_of_capital)
    run_off = RunOffFigures(
        best_estimate=tuple(estimates),
        scr=tuple(np.pad(path, (0, max(len(estimates) - len(path), 0)))),
        cdr_sd=liability.cdr_sd or (),
    )
    found = {"run_off": run_off, "risk_margin": margin, "joint": joint}
    assumed = (
        f"With no --valuation-date or --regime, the risk margin follows the {margin.regime} rules.",
    )
    return liability.model_copy(
        update=found
        | {
            "warnings": tuple(dict.fromkeys((*liability.warnings, *terms.warnings_for(), *notes))),
            "notes": liability.notes + assumed * terms.regime.assumed,
        }
    )
