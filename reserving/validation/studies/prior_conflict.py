"""Each prior against its posterior, and against what the data say without it."""

from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from reserving.fitting.posterior import Posterior
from reserving.models import Model, Priors
from reserving.models.base import Draws
from reserving.support.arrays import Floats
from reserving.support.frozen import Frozen
from reserving.support.seeds import Stream, generator
from reserving.validation.findings import LEVEL, Finding
from reserving.validation.side_fits import Case, Refit, users_priors, why_not
from reserving.valuation.valuation import Valuation

WEAK = "Weak priors"
_PRIOR_DRAWS = 4000
_CHECK = "Priors against the data"
_NAMED = 3
# The data speak of a parameter once its posterior SD is under this share of its weak prior's.
_LEARNT = 0.75

Moments = dict[str, tuple[float, float]]


class PriorAndPosterior(Frozen):
    """The 5%, 50% and 95% quantiles of one parameter."""

    variable: str
    label: str | None
    prior: tuple[float, float, float]
    posterior: tuple[float, float, float]


class Pull(Frozen):
    quantity: str
    with_priors: float
    data_alone: float
    data_alone_sd: float
    pull: float
    """How far the priors move the posterior mean, in SDs of the posterior under weak priors."""


class WeakFit(NamedTuple):
    case: Case
    moments: Moments


def priors_and_posteriors(fit: Posterior) -> tuple[PriorAndPosterior, ...]:
    levels = (0.05, 0.5, 0.95)
    return tuple(
        PriorAndPosterior(
            variable=variable,
            label=label,
            prior=tuple(np.quantile(before, levels)),
            posterior=tuple(np.quantile(after, levels)),
        )
        for (variable, label, before), (_, _, after) in zip(
            _scalars(fit.model, _prior_draws(fit)), _scalars(fit.model, fit.draws), strict=True
        )
    )


def weak_refits(main: Valuation) -> list[Refit]:
    """Plan the fit under weak priors. Inflation stays, since it says what the amounts mean."""
    priors = users_priors(main.fit.model)
    weak = Priors(inflation=priors.inflation)
    return [Refit.like(main, WEAK, priors=weak, near=None)] if priors.given != weak.given else []


def fit_weak(task: Refit) -> WeakFit:
    fit = task.fit()
    found = moments(fit)
    # On a small triangle a weak prior can decide a parameter, and then the data say nothing of it.
    for variable, label, draws in _scalars(fit.model, _prior_draws(fit)):
        if found[name := quantity_name(variable, label)][1] >= _LEARNT * draws.std():
            del found[name]
    return WeakFit(task.case(fit), found)


def quantity_name(variable: str, label: str | None) -> str:
    return variable if label is None else f"{variable}[{label}]"


def step_labels(model: Model) -> tuple[str, ...]:
    return model.variables["log_factor"]["step"]


def moments(fit: Posterior) -> Moments:
    """Give the mean and SD of each parameter, and of each open origin's log ultimate."""
    found = {
        quantity_name(variable, label): (draws.mean(), draws.std())
        for variable, label, draws in _scalars(fit.model, fit.draws)
    }
    # A prior may act on the forecast alone, and on no sampled parameter.
    future, predictive = fit.model.future, fit.predictive
    for cell in future.ultimate:
        mean, origin = predictive.mean[:, cell], fit.triangle.origins[future.origin[cell]]
        sd = np.sqrt(mean.var() + predictive.variance[:, cell].mean())
        found[f"log ultimate[{origin}]"] = (mean.mean(), sd)
    return found


def judge_conflict(fit: Posterior, main: Case, weak: WeakFit) -> tuple[tuple[Pull, ...], Finding]:
    """Priors that agree with the data move a posterior mean by less than its SD, on average."""
    if main.problem or weak.case.problem:
        return (), Finding.not_run("priors", _CHECK, why_not(main, [weak.case]))
    model = fit.model
    # A lone parameter that the user did not bound may mean something else under other priors.
    lone = {name for name, dims in model.variables.items() if not dims} - set(model.bounds)
    if model.priors.factors:
        # At a selected step this is the selection's own log_sd, and no longer a parameter.
        lone |= {quantity_name("factor_scale", step) for step in step_labels(model)}
    pulls = []
    for quantity, (mean, _) in moments(fit).items():
        alone, sd = weak.moments.get(quantity, (0, 0))
        if sd > 1e-9 and quantity not in lone:
            pulls.append(
                Pull(
                    quantity=quantity,
                    with_priors=mean,
                    data_alone=alone,
                    data_alone_sd=sd,
                    pull=(mean - alone) / sd,
                )
            )
    pulls.sort(key=lambda row: -abs(row.pull))
    limit = NormalDist().inv_cdf(1 - LEVEL / 2 / len(pulls))
    far = [row for row in pulls if abs(row.pull) > limit]
    if far:
        named = ", ".join(f"{row.quantity} by {row.pull:+,.1f}" for row in far[:_NAMED])
        sentence = (
            f"The priors conflict with the data. They pull {len(far)} of {len(pulls)} quantities "
            f"more than {limit:.1f} SDs from where the data alone put them: {named}. Correct or "
            "widen the priors, or record why they should prevail."
        )
    else:
        sentence = (
            f"The priors agree with the data. Their strongest pull is on {pulls[0].quantity}, "
            f"{abs(pulls[0].pull):.1f} SDs from where the data alone put it; the limit is "
            f"{limit:.1f}."
        )
    return tuple(pulls), Finding.judged("priors", _CHECK, bool(far), sentence)


def _prior_draws(fit: Posterior) -> Draws:
    return fit.model.prior_draws(_PRIOR_DRAWS, generator(fit.settings.seed, Stream.PRIOR))


def _scalars(model: Model, draws: Draws) -> Iterator[tuple[str, str | None, Floats]]:
    for variable, dims in model.variables.items():
        labels = list(dims.values())
        for index in np.ndindex(*map(len, labels)):
            label = ", ".join(along[i] for along, i in zip(labels, index, strict=True))
            yield variable, label if index else None, draws[variable][:, *index]
