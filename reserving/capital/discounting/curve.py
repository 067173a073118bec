"""Discounting on annually compounded spot rates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date as Date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reserving.support.arrays import Floats
from reserving.support.errors import InputError

LOWEST_RATE, HIGHEST_RATE = -0.1, 1.0
"""Beyond these a rate is a slip of units, not a market."""


@dataclass(frozen=True)
class Curve:
    """Spot rates by maturity in years. With no maturities, one flat rate or none at all."""

    maturities: tuple[float, ...] = ()
    spots: tuple[float, ...] = ()
    source: str = "the curve"
    warnings: tuple[str, ...] = ()
    date: Date | None = None
    """The day of the market, where the file states it."""
    unadjusted: "Curve | None" = None
    """The same curve without its volatility adjustment, if it has one."""

    def __post_init__(self) -> None:
        for rate in self.spots:
            if not LOWEST_RATE < rate < HIGHEST_RATE:
                raise InputError(
                    f"{self.source}: a rate of {100 * rate:g}% is not between {LOWEST_RATE:.0%} "
                    f"and {HIGHEST_RATE:.0%}. Three percent is 0.03 or 3%."
                )
        flat = not self.maturities and len(self.spots) <= 1
        rising = np.all(np.diff((0.0, *self.maturities)) > 0)
        if not (flat or (rising and len(self.maturities) == len(self.spots))):
            raise InputError(
                f"{self.source}: give one rate for each maturity, rising from above 0."
            )

    @classmethod
    def flat(cls, rate: float) -> "Curve":
        return cls(spots=(float(rate),), source="the flat rate")

    @classmethod
    def none(cls) -> "Curve":
        """Make the curve that discounts nothing."""
        return cls()

    @property
    def basic(self) -> "Curve":
        """The curve without any volatility adjustment, on which the risk margin is discounted."""
        return self.unadjusted or self

    @property
    def discounted(self) -> bool:
        return bool(self.spots)

    @property
    def description(self) -> str:
        if self.maturities:
            return f"spot curve from {self.source}, to {self.maturities[-1]:g} years"
        return f"flat rate of {100 * self.spots[0]:g}%" if self.spots else "undiscounted"

    def discount(self, times: ArrayLike) -> Floats:
        """Give today's value of 1 paid at each time. Forward rates are level between maturities."""
        times = np.asarray(times, dtype=float)
        if not np.all(times >= 0):
            raise InputError("Payment times must be zero or more years from the valuation date.")
        if not self.maturities:
            return np.asarray((1 + (self.spots[0] if self.spots else 0.0)) ** -times)
        if np.any(times > self.maturities[-1] + 1e-9):
            raise InputError(
                f"{self.source} is too short: it ends at maturity {self.maturities[-1]:g}, and "
                f"the run-off needs a rate at {times.max():g} years. Extend it to cover the whole "
                "run-off, or give a flat rate."
            )
        knots = np.array((0.0, *self.maturities))
        return np.asarray(np.exp(np.interp(times, knots, -knots * np.log1p((0.0, *self.spots)))))

    def to_dict(self) -> dict[str, Any]:
        """Give enough of the curve to discount by hand, ready for JSON."""
        flat = self.discounted and not self.maturities
        record = {
            "discounted": self.discounted,
            "description": self.description,
            "flat_rate": self.spots[0] if flat else None,
            "maturities": list(self.maturities),
            "spots": [] if flat else list(self.spots),
        }
        extra = {
            "date": self.date and self.date.isoformat(),
            "basic": self.unadjusted and self.unadjusted.to_dict(),
        }
        return record | {name: value for name, value in extra.items() if value}

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> "Curve":
        try:
            if not record["maturities"]:
                return cls.flat(record["flat_rate"]) if record["discounted"] else cls.none()
            named = re.fullmatch(r"spot curve from (.*), to \S+ years", record["description"])
            return cls(
                tuple(record["maturities"]),
                tuple(record["spots"]),
                named[1] if named else cls.source,
                date=Date.fromisoformat(record["date"]) if record.get("date") else None,
                unadjusted=cls.from_dict(record["basic"]) if record.get("basic") else None,
            )
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"This is not a stored curve: {error}") from None
