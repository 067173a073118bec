"""Warnings about a valuation that do not block. Each says what to try next."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reserving.cdr import OneYear, Predictive, Reserves
from reserving.classical.result import ClassicalResult
from reserving.fitting.sampling import fitted_cells
from reserving.support.errors import listed, money
from reserving.support.messages import Message
from reserving.triangles.ledger import Ledger

_THIN_WEIGHTS, _LIFT = 50, 0.02
_LARGE_ERROR = 0.03
_FAR_ERRORS, _FAR_SHARE = 2, 0.25
_NAMED = 5
_SHORT = 0.02


class TwoEstimates(NamedTuple):
    """The undiscounted reserve, measured from the real latest diagonal and from the fitted one."""

    from_observed: float
    from_fitted: float
    noise_sd: float
    """The SD that the model expects of the gap between them."""
    far_apart: bool
    """Whether the gap matters to the reserve, and noise explains it under once in 100."""


def two_estimates(predictive: Predictive, ultimate: Reserves) -> TwoEstimates:
    triangle, count = predictive.triangle, len(predictive.mean)
    some = np.arange(0, count, max(count // 1000, 1))
    fitted = fitted_cells(predictive.model, {k: v[some] for k, v in predictive.draws.items()})
    origin, development = fitted.cells
    latest = (development == triangle.age[origin]) & np.isin(origin, triangle.future.origin)
    variance = fitted.sd[:, latest] ** 2
    expected = np.exp(fitted.mean[:, latest] + variance / 2)
    gap = float((triangle.latest[origin[latest]] - expected.mean(axis=0)).sum())
    # The median, since a few draws can carry the mean of a lognormal's variance.
    noise = float(np.sqrt(np.median((expected**2 * np.expm1(variance)).sum(axis=1))))
    far = abs(gap) > max(0.1 * abs(ultimate.mean), 0.25 * ultimate.sd, 2.576 * noise)
    return TwoEstimates(ultimate.mean, ultimate.mean + gap, noise, far)


def about_reserves(predictive: Predictive, ultimate: Reserves) -> Iterator[str]:
    estimates = two_estimates(predictive, ultimate)
    if estimates.far_apart:
        yield Message(
            f"The model fits the latest diagonal loosely: the reserve is "
            f"{money(estimates.from_observed)} from the real amounts and "
            f"{money(estimates.from_fitted)} from the fitted ones. Look at the residuals with "
            "`reserving validate`, or try another model.",
            effect=abs(estimates.from_observed - estimates.from_fitted),
            brief="The model follows the latest amounts only loosely.",
        )
    usual_means = np.sort(ultimate.draw_means)[: -max(len(ultimate.draw_means) // 100, 1)]
    usual = usual_means.mean()
    spread = ultimate.quantile(0.75) - ultimate.quantile(0.25)
    if ultimate.mean - usual > 0.05 * max(abs(usual), spread):
        yield Message(
            f"The mean is carried by a few draws: without the top 1% it is {money(usual)}, not "
            f"{money(ultimate.mean)}. Give loss-ratio priors, or exclude erratic early cells.",
            effect=ultimate.mean - usual,
            brief="A few extreme outcomes carry part of the reserve.",
        )
    variances = np.sort(ultimate.draw_variances)
    if (share := variances[len(usual_means) :].sum() / variances.sum()) > 0.5:
        yield (
            f"The SD is unsteady: 1% of the draws carry {share:.0%} of the variance. Quantiles are "
            "steadier. Give a [loss_ratio] prior, or exclude erratic early cells."
        )


def far_from_chain_ladder(ultimate: Reserves, ladders: list[ClassicalResult]) -> Iterator[str]:
    """Warn of a reserve far from the chain ladder. A paired model may lie between its two."""
    gaps = np.array([ultimate.mean - ladder.classical.reserve for ladder in ladders])
    if gaps.min() < 0 < gaps.max():
        return
    classical = ladders[np.abs(gaps).argmin()]
    theirs, error = classical.classical.reserve, classical.classical.mack_se
    gap = ultimate.mean - theirs
    # A triangle with no scatter has no Mack error, and rounding alone would then be far.
    allowed = min(max(_FAR_ERRORS * error, 0.01 * abs(theirs)), _FAR_SHARE * abs(theirs))
    if abs(gap) <= max(allowed, 1e-6 * np.abs(ultimate.paid).sum()):
        return
    reserves = np.array([origin.reserve for origin in classical.origins])
    shares = (ultimate.expected - reserves) / gap
    order = np.argsort(-shares)
    enough = int(np.argmax(np.cumsum(shares[order]) >= 0.8)) + 1
    named = (
        f"{ultimate.origins[i]} ({money(ultimate.expected[i])} against {money(reserves[i])})"
        for i in order[: min(enough, _NAMED)]
    )
    yield Message(
        f"The reserve, {money(ultimate.mean)} undiscounted, is far from the chain ladder's "
        f"{money(theirs)}, whose Mack error is {money(error)}. The origins that differ most are "
        f"{', '.join(named)}. Review their amounts and priors, or try another --model.",
        topic="far-from-chain-ladder",
        effect=abs(gap),
        brief=f"The reserve is far from the chain ladder's {money(theirs)}.",
    )


def below_case_reserves(ultimate: Reserves, ledger: Ledger) -> Iterator[str]:
    """Warn if a model of paid amounts alone reserves less than the case reserves."""
    if ledger.amounts == "incurred" or ledger.incurred is None:
        return
    short = ledger.incurred.latest - ultimate.paid - ultimate.expected
    if (total := short[short > 0].sum()) > _SHORT * abs(ultimate.mean):
        origins = listed([ultimate.origins[i] for i in np.flatnonzero(short > 0)])
        yield Message(
            f"The reserve is below the case reserves, by {money(total)} in all, in origins "
            f"{origins}. Unless you expect those to be released, give a longer --tail, or value "
            "the incurred triangle.",
            effect=total,
            brief=f"The reserve is {money(total)} below the case reserves in some years.",
        )


def about_one_year(one_year: OneYear) -> Iterator[str]:
    if one_year.effective_size < _THIN_WEIGHTS or one_year.lift > _LIFT:
        lifted = ""
        if one_year.lift > _LIFT:
            lifted = f", which lifts the SCR by about {one_year.lift:.0%}"
        yield Message(
            f"The one-year weights are thin (effective size {one_year.effective_size:,.0f}, and "
            f"{one_year.tail_effective_size:,.0f} in the tail){lifted}. "
            "Raise --draws, or sum quarters and months to a coarser grain.",
            effect=abs(one_year.lift * one_year.scr),
            brief="The SCR may be somewhat overstated.",
        )
    if one_year.scr_mcse > _LARGE_ERROR * abs(one_year.scr):
        yield Message(
            f"The SCR's Monte Carlo error is {one_year.scr_mcse / abs(one_year.scr):.1%} of it. "
            "Raise --draws and --scenarios: four times as many halve it.",
            effect=one_year.scr_mcse,
            brief=f"The SCR is uncertain by about {money(one_year.scr_mcse)}.",
        )
