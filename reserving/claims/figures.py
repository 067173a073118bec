"""From scenarios to the figures and the liability of one view: gross, ceded or net."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reserving.capital.liability import Law, Liability, Part
from reserving.capital.margins.assessment import with_margin
from reserving.capital.margins.risk_adjustment import risk_adjustment
from reserving.capital.terms import Terms
from reserving.claims.ceding.cover import GROSS, PREMIUMS, Cover, after_premiums
from reserving.claims.history import ClaimHistory
from reserving.claims.result import (
    ClaimsFigures,
    ClaimsOrigin,
    CostSpread,
    LayerAmounts,
    NextYearCost,
)
from reserving.claims.scenarios import ClaimScenarios
from reserving.support.arrays import Floats

_BATCHES = 10


@dataclass(frozen=True, eq=False)
class Valuer:
    history: ClaimHistory
    cover: Cover
    scenarios: ClaimScenarios
    terms: Terms
    delay: float

    @cached_property
    def paid(self) -> Floats:
        """What has been paid, by view, origin and year end."""
        return self.cover.ledger(self.history, self.history.paid)

    @cached_property
    def incurred(self) -> Floats:
        """What is incurred today, by view and origin."""
        return self.cover.ledger(self.history, self.history.incurred)[..., -1]

    @property
    def times(self) -> Floats:
        return np.arange(self.scenarios.flows.shape[-1]) + self.delay

    @cached_property
    def discount(self) -> Floats:
        return self.terms.curve.discount(self.times)

    @cached_property
    def _next_year(self) -> Floats | None:
        """Next year's estimate of each cost, with any change in the reinstatement premiums."""
        if (later := self.scenarios.next_year) is None:
            return None
        later = later[: PREMIUMS + 1].copy()
        later[PREMIUMS] -= later[PREMIUMS].mean(axis=-1, keepdims=True)
        return after_premiums(later)

    def value(self, view: int, **about: Any) -> tuple[ClaimsFigures, Liability]:
        """Give one view's figures and its liability.

        `about` is what the liability says of itself: its model, basis, warnings and notes.
        """
        flows, present = after_premiums(self.scenarios.flows)[view], self.scenarios.present[view]
        times, discount = self.times, self.discount
        origins = self._origins(view, flows @ discount)
        totals = {key: sum(getattr(o, key) for o in origins) for key in LayerAmounts.model_fields}
        estimate, one_year, shares = totals["best_estimate"], None, None
        capital: dict[str, Any] = {}
        if self._next_year is not None:
            cost = self._next_year[view]
            # A change in an origin's cost is paid as its reserve is.
            weights = np.abs(flows) + 1e-300
            changes = cost - cost.mean(axis=1, keepdims=True)
            losses = (weights @ discount / weights.sum(axis=1))[:, None] * changes
            capital, shares = self._capital(losses, estimate)
            one_year = NextYearCost(
                **spread(cost.sum(axis=0)).model_dump(),
                scr=capital["scr"],
                scr_mcse=capital["scr_mcse"],
            )
        history = self.history
        liability = self._with_margin(
            Liability(
                kind="claims",
                payments=tuple(flows.sum(axis=0)),
                times=tuple(times),
                best_estimate=estimate,
                best_estimate_mcse=_error(present, np.mean),
                case_reserve=totals["incurred"] - totals["paid"],
                ultimate=_law(present),
                parts=tuple(
                    _part(origin, history, k, flows[k], None if shares is None else shares[k])
                    for k, origin in enumerate(origins)
                ),
                paid=self._by_year(view, self.history.paid),
                incurred=self._by_year(view, self.history.incurred),
                **capital,
                **about,
            )
        )
        figures = ClaimsFigures(
            **totals,
            best_estimate_mcse=liability.best_estimate_mcse,
            ultimate=spread(self.scenarios.cost[view].sum(axis=0)),
            one_year=one_year,
            cash_flows=liability.payments,
            run_off=liability.run_off,
            risk_margin=liability.risk_margin,
            risk_adjustment=risk_adjustment(liability, self.terms.confidence),
            joint=liability.joint,
            origins=origins,
        )
        return figures, liability

    def _by_year(self, view: int, by_claim: Floats) -> dict[str, tuple[float | None, ...]]:
        """Give each origin's amounts by year. Those before the listing begins are None."""
        history, years = self.history, self.history.years
        by_origin = self.cover.ledger(history, by_claim)[view]
        return {
            str(origin): (None,) * max(years[0] - origin, 0) + tuple(amounts[years >= origin])
            for origin, amounts in zip(history.origins, by_origin, strict=True)
        }

    def _origins(self, view: int, estimates: Floats) -> tuple[ClaimsOrigin, ...]:
        history, scenarios = self.history, self.scenarios
        paid, incurred, next_year = self.paid[view, :, -1], self.incurred[view], self._next_year
        cost, known = scenarios.cost[view], scenarios.known[view]
        premiums = scenarios.flows[PREMIUMS].sum(axis=1) * (0 if view == GROSS else 1)
        return tuple(
            ClaimsOrigin(
                origin=str(origin),
                claims=int(np.sum(history.owner == k)),
                new_claims=scenarios.entries[k],
                paid=paid[k],
                incurred=incurred[k],
                ibner=known[k] - incurred[k],
                ibnyr=cost[k].mean() - known[k],
                reinstatement_premiums=premiums[k],
                best_estimate=estimates[k],
                ultimate=spread(cost[k]),
                one_year=None if next_year is None else spread(next_year[view, k]),
            )
            for k, origin in enumerate(history.origins)
        )

    def _capital(self, losses: Floats, estimate: float) -> tuple[dict[str, Any], Floats]:
        """Give the SCR, and each origin's share of it.

        A share follows the origin's mean loss in the scenarios near the quantile.
        """
        total, level = losses.sum(axis=0), self.terms.regulation.confidence
        scr = max(float(np.quantile(total, level)), 0.0)
        near = np.argsort(total)[int(len(total) * (2 * level - 1)) :]
        shares = losses[:, near].mean(axis=1)
        error = _error(total, lambda batch: np.quantile(batch, level))
        capital = {"one_year": _law(estimate + total), "scr": scr, "scr_mcse": error}
        return capital, shares * (scr / shares.sum() if shares.sum() > 0 else 0)

    def _with_margin(self, liability: Liability) -> Liability:
        if liability.scr is None or liability.best_estimate > 1e-9 * self.history.threshold:
            return with_margin(liability, self.terms)
        note = "With no reserve to run it off by, the risk margin holds the SCR for one year."
        update = {
            "later_scrs": (0.0,) * len(liability.times),
            "warnings": (*liability.warnings, note) if liability.scr > 0 else liability.warnings,
        }
        terms = replace(self.terms, margin="full", joint=False)
        return with_margin(liability.model_copy(update=update), terms)


def spread(values: Floats) -> CostSpread:
    low, median, high, far = np.quantile(values, [0.05, 0.5, 0.95, 0.995])
    mean, sd = float(values.mean()), float(values.std())
    return CostSpread(mean=mean, sd=sd, q05=low, median=median, q95=high, q995=far)


def _law(values: Floats) -> Law:
    return Law.of(lambda levels: np.quantile(values, levels), float(values.std()))


def _error(values: Floats, figure: Any) -> float:
    """Estimate a figure's Monte Carlo error by batches, since neighbours share their weights."""
    batches = [figure(batch) for batch in np.array_split(values, _BATCHES)]
    return float(np.std(batches, ddof=1) / np.sqrt(_BATCHES))


def _part(
    origin: ClaimsOrigin, history: ClaimHistory, place: int, payments: Floats, scr: float | None
) -> Part:
    return Part(
        name=origin.origin,
        best_estimate=origin.best_estimate,
        earned=history.earned[place],
        age_months=round(12 * (history.ages[place] + history.elapsed)),
        months=12,
        payments=tuple(payments),
        latest=origin.paid,
        paid=origin.paid,
        case_reserve=origin.incurred - origin.paid,
        ibnr=origin.ibner + origin.ibnyr,
        ultimate=origin.ultimate.mean,
        next_year=payments[0],
        ultimate_sd=origin.ultimate.sd,
        one_year_sd=origin.one_year.sd if origin.one_year else None,
        scr_contribution=scr,
    )
