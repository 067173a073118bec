"""A file of past large claims, added up by risk or event and brought to the year being priced."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from reserving.reinsurance.columns import CLAIM, YEAR, amounts, refuse, whole_years
from reserving.reinsurance.command import SizeFitting
from reserving.reinsurance.keys import LARGEST
from reserving.reinsurance.layers import sums
from reserving.reinsurance.losses.as_if import Years
from reserving.reinsurance.losses.years import Payments
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns

_DATE = ("date", "loss date", "accident date", "occurrence date", "claim date", "event date")
_AMOUNT = ("loss", "claim amount", "loss amount", "gross loss", "cost", "size", "claim size")
_AMOUNT_TOO = ("ultimate", "incurred", "paid", "payment", "gross", "total", "montant")
_UNKNOWN: dict[str, Any] = {"left": 0.5, "risk": "", "sum_insured": np.nan}


@dataclass(frozen=True)
class LossHistory:
    """This holds the past large claims, brought to the target year."""

    source: str
    years: Ints
    """The calendar years observed."""
    claims: pd.DataFrame
    """In order of date: year (from 0), left, amount (as-if), event, risk, sum_insured."""
    exposure: Floats
    """The factor on each year's count."""
    floor: float
    """The highest reporting threshold, as-if."""
    slack: float
    """How far the true floor may lie under one that was taken from the smallest claim."""
    payments: Payments | None
    warnings: tuple[str, ...]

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
                f"reporting threshold, {self.floor:,.10g}, so claims between the two are missing. "
                "Raise it, or give the reporting threshold if the file starts lower."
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
    rows, warnings = _rows(table)
    if "year" not in rows:
        if years.listed or years.given.first_year is not None:
            table.require(*YEAR, *_DATE)
        warnings.append(f"{table.source} has no year or date, so it is taken as a single year.")
        rows["year"] = years.given.last_year or years.given.target_year or 0
    observed, doubts = years.observed(rows["year"].to_numpy(), table.source)
    rows = rows[rows["year"].isin(observed)].assign(year=lambda r: r["year"] - observed[0])
    rows = rows.assign(**{k: v for k, v in _UNKNOWN.items() if k not in rows})
    rows = rows.sort_values(["year", "left"], ascending=[True, False], kind="stable")
    rows = rows.assign(loss=pd.factorize(rows["event" if fitting.per == "event" else "loss"])[0])
    claims = rows.groupby("loss").agg(dict.fromkeys([*_UNKNOWN, "year", "event"], "first"))
    claims["amount"] = nominal = sums(rows["loss"], rows["amount"])
    if nominal.min() < 0 or not nominal.any():
        raise InputError(f"{table.source}: a claim adds up to {nominal.min():g}. Correct it.")

    factors = years.on_claims(observed) * years.to_ultimate(observed)
    claims["amount"] *= factors[claims["year"]]
    claims["sum_insured"] *= years.to_target("index", observed)[claims["year"]]
    floor, slack = _floor(nominal, factors, observed, years, fitting.reporting_threshold)
    return LossHistory(
        source=table.source,
        years=observed,
        claims=claims,
        exposure=years.to_target("exposure", observed),
        floor=floor,
        slack=slack,
        payments=_payments(rows, observed, years),
        warnings=(*table.warnings, *warnings, *doubts),
    )


def amount_column(table: Columns) -> str:
    if name := table.picked or table.find("amount"):
        return name
    found = [name for word in (*_AMOUNT, *_AMOUNT_TOO) if (name := table.find(word))]
    if len(found := found or list(table.names)) == 1:
        return found[0]
    raise InputError(
        f"{table.source}: which column holds the claims: {', '.join(found)}? Head it 'amount', "
        f"or name it after the file, as in FILE#{found[-1]}."
    )


def _rows(table: Columns) -> tuple[pd.DataFrame, list[str]]:
    """Read the claims' rows.

    Rows that share a `loss` are one risk's loss, and those that share an `event` are one event.
    """
    name, paid = amount_column(table), table.find("payment year", "paid year")
    rows = pd.DataFrame({"amount": table.numbers(name) if paid else amounts(table, name)})
    sound = np.abs(rows["amount"].to_numpy()) <= LARGEST
    refuse(table, ~sound, name, f"{name} is blank or out of range. Give an amount.")
    if date := table.find(*_DATE):
        days = table.dates(date)
        refuse(table, np.isnat(days), date, f"{date} is blank. Give the day of the loss.")
        start = days.astype("datetime64[Y]")
        end = (start + 1).astype("datetime64[D]")
        rows["year"], rows["left"] = start.astype(int) + 1970, (end - days) / (end - start)
    if year := table.find(*YEAR):
        rows["year"] = whole_years(table, year)
    if insured := table.find("sum insured", "sums insured", "tsi"):
        rows["sum_insured"] = amounts(table, insured, positive=True, blanks=True)

    def labels(*names: str) -> Any:
        return table.texts(found) if (found := table.find(*names)) else np.full(len(table), "")

    def groups(label: Any, otherwise: Any, *within: Any) -> Any:
        keys = [label, rows.get("year", np.zeros(len(rows))), *within]
        return np.where(label == "", otherwise, rows.groupby(keys).ngroup() + otherwise.max() + 1)

    claim = groups(labels(*CLAIM), np.arange(len(rows)))
    if paid:
        table.require(*CLAIM)
        table.require(*YEAR, *_DATE)
        rows["delay"] = delay = whole_years(table, paid) - rows["year"].to_numpy()
        refuse(table, (delay < 0) | (delay > 150), paid, "this is not a year after the loss.")
    elif named := table.find(*CLAIM):
        problem = "this claim is listed twice. Keep its latest row, or add a column payment_year."
        refuse(table, np.bincount(claim)[claim] > 1, named, problem)
    rows["risk"], event = labels("risk", "risk id"), labels("event", "event id")
    # One risk may be hit twice in a year, so only one event or one day adds its rows up.
    occasion = np.where(event == "", days.astype(int) if date else claim, 0)
    rows["loss"] = groups(rows["risk"].to_numpy(), claim, event, occasion)
    rows["event"] = groups(event, rows["loss"].to_numpy())

    warnings = []
    for word in ("currency", "line", "line of business", "lob"):
        if (mixed := table.find(word)) and len(kinds := np.unique(table.texts(mixed))) > 1:
            said = f"{table.source} mixes {', '.join(kinds[:6])} in {mixed}."
            cure = f"Keep one with where, as in --where {mixed}={kinds[-1]}."
            if word == "currency":
                raise InputError(f"{said} {cure}")
            warnings.append(f"{said} They are fitted together. {cure}")
    return rows, warnings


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
