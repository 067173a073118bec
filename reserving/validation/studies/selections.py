"""Each factor selected in the priors, against what the data say of its step."""

from statistics import NormalDist

import numpy as np

from reserving.classical.factors import estimate_factors
from reserving.fitting.posterior import Posterior
from reserving.support.frozen import Frozen
from reserving.validation.findings import LEVEL, Finding
from reserving.validation.side_fits import Case, why_not
from reserving.validation.studies.prior_conflict import WeakFit, quantity_name, step_labels

_CHECK = "Selected factors"


class SelectedFactor(Frozen):
    """One step's factors, net of any past inflation. None is where the data say too little."""

    step: str
    selected: float
    log_sd: float
    chain_ladder: float | None
    data_alone: float | None
    """The fit under weak priors."""
    posterior: float
    distance: float | None
    """From the data alone to the selection, in SDs of their difference."""


def judge_selections(
    fit: Posterior, main: Case, weak: WeakFit
) -> tuple[tuple[SelectedFactor, ...], Finding]:
    model, sound = fit.model, not (main.problem or weak.case.problem)
    centre, log_sd = model.priors.selected_factors(fit.triangle)
    ladder = estimate_factors(model.real.amounts, model.real.links)
    rows = []
    for j in np.flatnonzero(~np.isnan(centre)):
        step = step_labels(model)[j]
        alone = weak.moments.get(quantity_name("log_factor", step)) if sound else None
        rows.append(
            SelectedFactor(
                step=step,
                selected=centre[j],
                log_sd=log_sd[j],
                chain_ladder=ladder.factor[j] if ladder.estimated[j] else None,
                data_alone=alone and np.exp(alone[0]),
                posterior=np.exp(fit.draws["log_factor"][:, j].mean()),
                distance=alone and (np.log(centre[j]) - alone[0]) / np.hypot(alone[1], log_sd[j]),
            )
        )
    judged = [row for row in rows if row.distance is not None]
    if not judged:
        reason = why_not(main, [weak.case]) or "The data say too little of the steps selected."
        return tuple(rows), Finding.not_run("judgements", _CHECK, reason)
    judged.sort(key=lambda row: -abs(row.distance or 0))
    limit = NormalDist().inv_cdf(1 - LEVEL / 2 / len(judged))
    far = [row for row in judged if abs(row.distance or 0) > limit]
    named = "; ".join(
        f"{row.selected:.4g} for {row.step}, where they give {row.data_alone:.4g} "
        f"({row.distance:+.1f} SDs)"
        for row in far or judged[:1]
    )
    sentence = (
        f"The data contradict {named}. Correct or widen the selection, or record why it prevails."
        if far
        else f"The data contradict no selection. The furthest is {named}; the limit is {limit:.1f}."
    )
    return tuple(rows), Finding.judged("judgements", _CHECK, bool(far), sentence)
