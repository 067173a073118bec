"""A file of past large claims, added up by risk or event and brought to the year being priced."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from reserving.reinsurance.command import SizeFitting
from reserving.reinsurance.keys import LARGEST
from reserving.reinsurance.layers import sums
from reserving.reinsurance.losses.as_if import Years
from reserving.reinsurance.losses.limits import ClaimSample
from reserving.reinsurance.losses.years import Payments
from reserving.reinsurance.reading.large_claims import read_claims, refuse_other_span
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError, money
from reserving.tables import Columns

_AT_A_LIMIT, _FEW_AMOUNTS = 1e-6, 10
_UNKNOWN: dict[str, Any] = {
    "left": 0.5,
    "risk": "",
    "sum_insured": np.nan,
    "limit": np.nan,
    "censored": False,
}


@dataclass(frozen=True)
class LossHistory:
    """This holds the past large claims, brought to the target year."""

    source: str
    years: Ints
    """The calendar years observed."""
    claims: pd.DataFrame
    """In order of date: year (from 0), left, amount (as-if), event, risk, sum_insured.

    `limit` is where a claim like it would stop, and `censored` is whether it stopped at one.
    """
    exposure: Floats
    """The factor on each year's count, for its exposure and its claims still to be reported."""
    reported: Floats
    """The share of each year's claims that the file holds."""
    floor: float
    """The highest reporting threshold, as-if."""
    slack: float
    """How far the true floor may lie under one that was taken from the smallest claim."""
    payments: Payments | None
    warnings: tuple[str, ...]
    maximum: float = math.inf
    """No as-if loss can be larger."""

    @property
    def sample(self) -> ClaimSample:
        return ClaimSample(self.amounts, self.claims["censored"].to_numpy(), self.maximum)

    @property
    def limits(self) -> Floats:
        return self.claims["limit"].to_numpy()

    @property
    def insured(self) -> Floats:
        """What each claim would cost in the target year, within its limit."""
        return np.minimum(self.amounts, self.limits)

    @property
    def amounts(self) -> Floats:
        return self.claims["amount"].to_numpy()

    def over(self, threshold: float) -> Self:
        """Keep the claims over a threshold.

        One exactly at it is kept only if the file starts there.
        """
        if threshold < self.floor * (1 - 1e-9) - self.slack:
            raise InputError(
                f"{self.source}: the threshold of {threshold:,.10g} is under the highest as-if "
                f"reporting threshold, {math.ceil(100 * self.floor) / 100:,.10g}, so claims "
                "between the two are missing. Raise it, or give the reporting threshold if the "
                "file starts lower."
            )
        whole = threshold <= max(self.floor, self.amounts.min())
        kept = self.amounts >= threshold if whole else self.amounts > threshold
        payments = self.payments and Payments(*(each[kept] for each in self.payments))
        return replace(self, claims=self.claims[kept], payments=payments)

    def counts(self, of_events: bool = False) -> Floats:
        """Give each year's as-if count."""
        rows = self.claims.drop_duplicates("event") if of_events else self.claims
        return self.exposure * np.bincount(rows["year"], minlength=self.years.size)


def read_history(table: Columns, years: Years, fitting: SizeFitting) -> LossHistory:
    rows, warnings = read_claims(table, years=years)
    if "year" not in rows:
        if years.listed or years.given.first_year is not None:
            raise InputError(f"{table.source} has no column 'year' or 'date'. Head one so.")
        warnings.append(f"{table.source} has no year or date, so it is taken as a single year.")
        rows["year"] = years.given.last_year or years.given.target_year or 0
    observed, doubts = years.observed(rows["year"].to_numpy(), table.source)
    refuse_other_span(table, years, observed)
    reported = years.reported(observed, max(rows["year"].max(), observed[-1]))
    if outside := (~rows["year"].isin(observed)).sum():
        doubts.append(
            f"{table.source}: {outside:,} claims outside {observed[0]} to {observed[-1]} are left "
            f"out, for {money(rows['amount'][~rows['year'].isin(observed)].sum())} in all."
        )
    rows = rows[rows["year"].isin(observed)].assign(year=lambda r: r["year"] - observed[0])
    rows = rows.assign(**{k: v for k, v in _UNKNOWN.items() if k not in rows})
    rows = rows.sort_values(["year", "left"], ascending=[True, False], kind="stable")
    rows = rows.assign(loss=pd.factorize(rows["event" if fitting.per == "event" else "loss"])[0])
    claims = rows.groupby("loss").agg(dict.fromkeys([*_UNKNOWN, "year", "event"], "first"))
    claims["amount"] = nominal = sums(rows["loss"], rows["amount"])
    if nominal.min() < 0 or not nominal.any():
        raise InputError(f"{table.source}: a claim adds up to {nominal.min():g}. Correct it.")

    factors = years.on_claims(observed) * years.to_ultimate(observed)
    if fitting.per == "event":
        claims["sum_insured"] = np.nan  # An event's total has no one sum insured.
    if over := np.sum(nominal > claims["sum_insured"]):
        warnings.append(f"{table.source}: {over:,} claims are over their sums insured. They stand.")
    index = years.to_target("index", observed)[claims["year"]]
    claims["sum_insured"] = np.maximum(claims["sum_insured"], nominal) * index
    claims["amount"] = np.fmin(nominal * factors[claims["year"]], claims["sum_insured"])
    claims["censored"] = sums(rows["loss"], rows["censored"]) > 0
    _set_limits(claims, nominal, fitting, warnings, table.source)
    maximum = math.inf if fitting.maximum is None else fitting.maximum
    if not maximum > claims["amount"].max():
        raise InputError(
            f"--maximum is {maximum:,.10g}, and {table.source} has an as-if claim of "
            f"{claims['amount'].max():,.10g}. Raise it. If claims stop there, give --policy-limit."
        )
    floor, slack = _floor(nominal, factors, observed, years, fitting.reporting_threshold)
    return LossHistory(
        source=table.source,
        years=observed,
        claims=claims,
        exposure=years.on_counts(observed) / reported,
        reported=reported,
        floor=floor,
        slack=slack,
        payments=_payments(rows, observed, years),
        warnings=(*table.warnings, *warnings, *doubts),
        maximum=maximum,
    )


def _set_limits(
    claims: pd.DataFrame, nominal: Floats, fitting: SizeFitting, warnings: list[str], source: str
) -> None:
    """Mark the claims that stopped at a limit, and give each the limit that would apply to it."""
    stated, top = fitting.policy_limit, float(nominal.max())
    if stated is not None and not stated > 0:
        raise InputError(f"--policy-limit is {stated:g}. Give an amount above zero, or inf.")
    own, marked = claims["limit"].to_numpy(), claims["censored"].to_numpy()
    if fitting.per == "event":
        own, marked = own * np.nan, np.zeros(own.size, bool)  # They are of one risk, not an event.
    has_none = stated is not None and math.isinf(stated)
    if not has_none and np.isnan(own).all() and _pile_at_the_top(nominal, marked):
        if stated is None or not math.isclose(stated, top, rel_tol=_AT_A_LIMIT):
            warnings.append(
                f"{source}: {np.sum(nominal == top):,} claims stand at {top:,.10g}, the largest, "
                "so that is taken as a policy limit of the past. If there was none, give "
                "--policy-limit inf."
            )
        marked, stated = marked | (nominal == top), top if stated is None else stated
    if stated is not None and (over := np.sum(nominal > stated * (1 + _AT_A_LIMIT))):
        warnings.append(
            f"{source}: {over:,} claims are over the policy limit of {stated:,.10g}. They are "
            "fitted whole, and stop at the limit in prices."
        )
    limit = np.where(np.isnan(own), math.inf if stated is None else stated, np.fmax(own, nominal))
    claims["censored"] = marked | np.isclose(nominal, limit, rtol=_AT_A_LIMIT, atol=0)
    claims["limit"] = limit if stated is None else stated


def _pile_at_the_top(nominal: Floats, marked: Flags) -> bool:
    """Say whether claims share the largest amount as they would at a limit, and not by rounding."""
    if marked.any():
        return bool(np.all(nominal[marked] == nominal.max()))
    counts = np.unique(nominal, return_counts=True)[1]
    return bool(counts.size > _FEW_AMOUNTS and counts[-1] > 2 * counts[-_FEW_AMOUNTS:-1].max())


def _floor(
    nominal: Floats, factors: Floats, observed: Ints, years: Years, stated: float | None
) -> tuple[float, float]:
    if stated is not None:
        if not 0 <= stated <= LARGEST:
            raise InputError(f"The reporting threshold is {stated:g}. Give zero or more.")
        return stated * float(factors.max()), 0.0
    if "threshold" in years.columns:
        return float(np.max(years.at("threshold", observed) * factors)), 0.0
    # The file starts within a few of its own lowest gaps under the smallest claim.
    lowest = np.unique(nominal[nominal > 0])[:16]
    return float(lowest[0] * factors.max()), float(np.ptp(lowest) * factors.max())


def _payments(rows: pd.DataFrame, observed: Ints, years: Years) -> Payments | None:
    if "delay" not in rows or "index" not in years.columns:
        return None
    loss, delay, start = rows["loss"], rows["delay"], observed[rows["year"]]
    paid = np.zeros((loss.max() + 1, delay.max() + 1))
    np.add.at(paid, (loss, delay), rows["amount"])
    index = np.ones_like(paid)
    index[loss, delay] = years.at("index", start + delay) / years.at("index", start)
    return Payments(paid, index)
