"""X[1] as it turned out: a year's payments and NEW's estimate, restated on OLD's basis."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reserving.capital import Curve
from reserving.capital.liability import Liability, Part
from reserving.cdr import Basis, CashFlows, Settlement
from reserving.cdr.months import expected_by_month
from reserving.portfolio.line_liability import LineLiability
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.triangles.tail import share_paid, stored_tail
from reserving.valuation.fit import Fit
from reserving.valuation.parts import paid_by_year
from reserving.valuation.result import Origin, Result


class UnplacedError(Exception):
    """Why two results cannot be set against each other, as the end of a sentence."""


@dataclass(frozen=True)
class ComparedRun:
    """One of the two results compared, with its fit if that was saved."""

    result: Result
    fit: Fit | None

    @property
    def terms(self) -> dict[str, Any]:
        return self.result.record.assumptions

    @cached_property
    def origins(self) -> dict[str, Origin]:
        return {origin.origin: origin for origin in self.result.origins}

    @cached_property
    def curve(self) -> Curve:
        return Curve.from_dict(self.terms["curve"])

    @cached_property
    def flows(self) -> CashFlows:
        assert self.fit is not None
        tail, pattern, paid = (self.terms[key] for key in ("tail", "pattern", "paid"))
        settlement = pattern and Settlement(np.array(pattern), paid and np.array(paid))
        basis = Basis(self.curve, self.terms["timing"], tail and stored_tail(tail), settlement)
        return CashFlows(self.fit.predictive, basis)

    @property
    def amounts(self) -> str:
        """What its triangle holds. Amounts that are not stated are valued as paid."""
        return self.result.record.settings.value or "paid"

    @cached_property
    def line(self) -> LineLiability | None:
        """The run as a close would hold it, without capital. It needs a fit of paid amounts."""
        if self.fit is None or self.amounts != "paid":
            return None
        triangle, flows = self.fit.triangle, self.flows
        by_month = expected_by_month(triangle, flows.payments)
        parts = tuple(
            Part(
                name=origin.origin,
                best_estimate=origin.best_estimate,
                earned=triangle.earned[row],
                paid=origin.latest,
                ultimate=flows.ultimate[row],
                loss_ratio=origin.loss_ratio,
                age_months=int(triangle.elapsed_months[row]),
                months=triangle.origin_months,
                payments=flows.payments[row].tolist(),
                expected_by_month=by_month[row].tolist(),
            )
            for row, origin in enumerate(self.result.origins)
        )
        gross = Liability(
            kind="triangle",
            model=self.result.model,
            payments=flows.payments.sum(axis=0).tolist(),
            times=flows.times.tolist(),
            best_estimate=self.result.best_estimate,
            parts=parts,
            paid=paid_by_year(triangle),
        )
        return LineLiability(gross=gross, curve=self.terms["curve"])

    def row(self, origin: str) -> int:
        return list(self.origins).index(origin)

    def earned(self, origin: str) -> float:
        assert self.fit is not None
        return float(self.fit.triangle.earned[self.row(origin)])

    def lines_up_with(self, other: "ComparedRun") -> bool:
        """Whether a column of the two triangles stands for the same age."""
        assert self.fit is not None and other.fit is not None
        grids = {
            (
                t.origin_months,
                t.development_months,
                t.first_months or t.development_months,
                t.short_months,
            )
            for t in (self.fit.triangle, other.fit.triangle)
        }
        return len(grids) == 1

    def discount(self, times: Floats) -> Floats:
        try:
            return self.curve.discount(times)
        except InputError:
            raise UnplacedError("OLD's curve ends before NEW's cash flows do") from None


def one_year_outcome(
    old: ComparedRun, new: ComparedRun, common: list[str]
) -> tuple[float, list[str]]:
    """Give the outcome of the twelve months between two runs, with notes on how it was reached."""
    if (old.terms["pattern"] is None) != (new.terms["pattern"] is None):
        raise UnplacedError("only one of the two reserves includes the case reserves")
    dropped = sum(o.best_estimate for name, o in old.origins.items() if name not in common)
    if old.fit is None or new.fit is None:
        outcome, notes = _from_results(old, new, common)
    elif not old.lines_up_with(new):
        raise UnplacedError("the two fits are at different grains")
    else:
        outcome, notes = _from_fits(old, new, common)
    before, after = old.result.record, new.result.record
    was, now = (record.settings.model_in_words for record in (before, after))
    if (was, before.priors) != (now, after.priors):
        notes.append("The outcome includes the effect of NEW's other model or priors.")
    return outcome + dropped, notes


def _from_fits(old: ComparedRun, new: ComparedRun, common: list[str]) -> tuple[float, list[str]]:
    assert old.fit is not None and new.fit is not None
    was, now = old.fit.triangle, new.fit.triangle
    per_year, last = 12 // was.development_months, len(was.developments) - 1
    # A pair reserves the case reserves left at the last column, as a tail would.
    has_tail, notes = old.terms["tail"] is not None or old.fit.model.paired, []
    if len(now.developments) <= last and new.terms["tail"] is None:
        raise UnplacedError("NEW stops at an earlier development than OLD")
    if not has_tail and (len(now.developments) > last + 1 or new.terms["tail"]):
        notes.append("Development beyond OLD's last column is left out, since OLD had no tail.")
    elif old.terms["tail"] != new.terms["tail"]:
        notes.append("The outcome includes the effect of NEW's other tail.")
    elif len(now.developments) > last + 1 and old.terms["tail"]:
        notes.append(
            "NEW has more developments and the same tail beyond them, so the outcome counts "
            "development that OLD's tail already held. Check NEW's tail."
        )
    # The triangle's own movements, also where a pattern says how they get paid.
    ahead = CashFlows(new.fit.predictive, Basis(tail=new.flows.basis.tail)).payments
    unseen = _tail_of_the_year(new, per_year) if has_tail else np.zeros(len(now.origins))

    outcome = 0.0
    for origin in common:
        i, j = old.row(origin), new.row(origin)
        known = np.minimum(was.age[i] + np.arange(1, per_year + 1), len(now.developments) - 1)
        cut = not has_tail and len(now.developments) > last
        seen = now.amounts[j, np.minimum(known, last) if cut else known]
        coming = ahead[j, : max(last - now.age[j], 0)] if cut else ahead[j]
        if np.isnan(seen).any():
            raise UnplacedError(f"NEW has a gap in the last year of origin {origin}")
        seen = seen + unseen[j] * np.arange(1, per_year + 1) / per_year
        path = np.append(seen, seen[-1] + np.cumsum(coming))
        path = path * old.earned(origin) / new.earned(origin)
        if old.terms["pattern"] is None:
            outcome += _present_value(old, np.diff(path, prepend=was.latest[i]), per_year)
        else:
            # As in OLD's own one-year view, what is owed is spread by OLD's pattern.
            outcome += (path[-1] - old.flows.paid[i]) * (old.flows.shares[i] @ old.flows.discount)
    return float(outcome), notes


def _tail_of_the_year(new: ComparedRun, per_year: int) -> Floats:
    """Give, by origin, what NEW takes as paid in the year beyond its last column."""
    assert new.fit is not None
    triangle, tail = new.fit.triangle, new.flows.basis.tail
    if tail is None:
        return np.zeros(len(triangle.origins))
    beyond = triangle.age + 1 - len(triangle.developments)
    now, before = (share_paid(tail, (beyond - k) * 12 // per_year) for k in (0, per_year))
    return triangle.latest * (tail.factor - 1) * (now - before)


def _present_value(old: ComparedRun, payments: Floats, per_year: int, start: int = 0) -> float:
    """Discount to OLD's date the payments of each period, which begin `start` periods later."""
    due = np.flatnonzero(np.abs(payments) > 1e-9 * np.abs(payments).max(initial=0))
    times = (start + due + (0.5 if old.terms["timing"] == "mid" else 1)) / per_year
    return float(payments[due] @ old.discount(times))


def _from_results(old: ComparedRun, new: ComparedRun, common: list[str]) -> tuple[float, list[str]]:
    """Give the outcome without the fits. The total cash flows set one discount factor for all."""
    if old.terms["pattern"] is not None:
        raise UnplacedError("an incurred triangle needs both saved fits")
    if any("% earned" in warning for warning in old.result.warnings):
        raise UnplacedError("a part-earned origin needs both saved fits")
    moved = sum(new.origins[o].latest - old.origins[o].latest for o in common)
    remaining = sum(new.origins[origin].best_estimate for origin in common)
    notes, flows = [], np.array(new.result.cash_flows)
    if new.terms["tail"]:
        notes.append("What was paid beyond NEW's last column is not in the outcome.")
    same_rate = not old.curve.maturities and old.curve == new.curve
    if same_rate and old.terms["timing"] == new.terms["timing"]:
        factor = float(old.discount(np.ones(1))[0])
    elif (flows < 0).any() or new.result.best_estimate <= 0:
        raise UnplacedError("moving recoveries to OLD's curve needs both saved fits")
    else:
        factor = _present_value(old, flows, 1, start=1) / new.result.best_estimate
        notes.append("NEW's estimate is moved to OLD's curve approximately, by its total flows.")
    return _present_value(old, np.array([moved]), 1) + factor * remaining, notes
