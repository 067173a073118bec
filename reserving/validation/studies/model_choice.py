"""DIC and LOO across the models, ranked only among those that fit the same cells."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from diagnostics import lognormal_log_density
from diagnostics.loo import loo
from reserving.fitting.posterior import Posterior
from reserving.fitting.sampling import fitted_cells
from reserving.models import MODELS, Priors
from reserving.support.arrays import Floats
from reserving.validation.findings import Finding
from reserving.validation.side_fits import Case, Refit, users_priors
from reserving.valuation.valuation import Valuation

# A smaller gain says little, and its standard error is itself unreliable.
LEAST_GAIN = 4
GAIN_ERRORS = 3
_CHECK = "Other models"


class ModelCandidate(NamedTuple):
    """A model's fit. It is scored only if it passed its gate."""

    case: Case
    priors: tuple[str, ...]
    cells: frozenset[tuple[int, int]] = frozenset()
    dic: float | None = None
    density: Floats | None = None
    """By (draw, cell). LOO is taken from it once the fits are in, so no worker imports ArviZ."""


class ModelScore(Case):
    """A model's figures, and how well it predicts the cells."""

    priors: tuple[str, ...]
    """The sections of the user's priors that this model can use."""
    cells: int | None = None
    comparable: bool = False
    """Whether it was scored on the very cells of the main fit. If not, it has no score here."""
    dic: float | None = None
    elpd_loo: float | None = None
    gain: float | None = None
    """Its LOO less the main fit's."""
    gain_se: float | None = None
    unreliable_cells: int | None = None
    rank: int | None = None


def rival_refits(main: Valuation) -> list[Refit]:
    """No model of two triangles is a rival: it sees more, and its reserve is on another basis."""
    priors, tasks = users_priors(main.fit.model), []
    for name, model in MODELS.items():
        if name != main.fit.model.name and not model.paired:
            kept = {key: value for key, value in priors.to_dict().items() if key in model.sections}
            task = Refit.like(main, name, priors=Priors.from_dict(kept, priors.source), near=None)
            settings = task.settings.model_copy(update={"model": name, "noise": model.noises[0]})
            tasks.append(replace(task, settings=settings))
    return tasks


def fit_rival(task: Refit) -> ModelCandidate:
    fit = task.fit()
    return candidate(fit, task.case(fit))


def candidate(fit: Posterior, case: Case) -> ModelCandidate:
    priors = tuple(users_priors(fit.model).to_dict())
    if case.problem:
        return ModelCandidate(case, priors)
    fitted = fitted_cells(fit.model, fit.draws)
    # In one order for every model, since differences are taken cell by cell.
    order = np.lexsort(fitted.cells)
    density = lognormal_log_density(fit.triangle.amounts[fitted.cells], fitted.mean, fitted.sd)
    cells = frozenset(zip(*(axis.tolist() for axis in fitted.cells), strict=True))
    return ModelCandidate(case, priors, cells, fit.dic.value, density[:, order])


def compare_models(
    main: ModelCandidate, rivals: Sequence[ModelCandidate]
) -> tuple[tuple[ModelScore, ...], Finding]:
    everyone = (main, *rivals)
    peers = {
        c.case.name: loo(c.density)
        for c in everyone
        if c.density is not None and c.cells == main.cells
    }
    scores = []
    for model in everyone:
        row: dict[str, Any] = dict(model.case)
        row |= {"priors": model.priors, "cells": len(model.cells) or None}
        if (own := peers.get(model.case.name)) is not None:
            gain, error = own.against(peers[main.case.name])
            row |= {
                "comparable": True,
                "dic": model.dic,
                "elpd_loo": own.elpd,
                "gain": gain,
                "gain_se": error,
                "unreliable_cells": own.unreliable,
                "rank": 1 + sum(other.elpd > own.elpd for other in peers.values()),
            }
        scores.append(ModelScore(**row))
    return tuple(scores), _judge(scores[0], scores[1:])


def _judge(main: ModelScore, rivals: Sequence[ModelScore]) -> Finding:
    if main.problem:
        return Finding.not_run("fit", _CHECK, "The main fit failed its gate, so it has no score.")
    peers = [rival for rival in rivals if rival.comparable]
    apart = ", ".join(r.name for r in rivals if not r.comparable and not r.problem)
    failed = ", ".join(rival.name for rival in rivals if rival.problem)
    unranked = ""
    if apart:
        unranked += f" Not ranked, being fitted to other cells: {apart}."
    if failed:
        unranked += f" Not ranked, for want of a sound fit: {failed}."
    if not peers:
        return Finding.not_run("fit", _CHECK, f"No other model can be compared.{unranked}")
    better = [r for r in peers if (r.gain or 0) > max(LEAST_GAIN, GAIN_ERRORS * (r.gain_se or 0))]
    best = max(better or peers, key=lambda rival: rival.gain or 0)
    gain = f"{best.gain:+.1f} with a standard error of {best.gain_se:.1f}"
    sentence = (
        f"The model {best.name} predicts the cells clearly better than {main.name}: its LOO gain "
        f"is {gain}. Consider --model {best.name}."
        if better
        else f"No model predicts the cells clearly better than {main.name}. The best of the others "
        f"is {best.name}, whose LOO gain is {gain}."
    )
    if rough := max(main.unreliable_cells or 0, best.unreliable_cells or 0):
        sentence += f" LOO is only rough for {rough} of the {main.cells} cells."
    return Finding.judged("fit", _CHECK, bool(better), sentence + unranked)
