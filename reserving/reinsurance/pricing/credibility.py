"""Credibility: between cedants, and between a price from experience and one from exposure."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reserving.reinsurance.keys import choice
from reserving.reinsurance.reading.columns import PREMIUM, amounts
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role

_ROLES = (
    Role("cedant", "words", "party", also="name id", required=True),
    Role("rate", "numbers", "rate", also="segment premium", required=True),
    replace(PREMIUM, meanings=f"{PREMIUM.meanings}, weight"),
)


class MarketRate(NamedTuple):
    rate: float
    weight: float
    """On the cedant's own rates."""


def buhlmann_straub(cedant: Ints, rates: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Give each cedant's credible rate, and the weight on its own.

    `cedant` numbers them from 0.
    """
    weight = np.bincount(cedant, weights)
    own = np.bincount(cedant, weights * rates) / weight
    total, overall = weight.sum(), np.average(own, weights=weight)
    within = weights @ (rates - own[cedant]) ** 2 / (rates.size - own.size)
    between = weight @ (own - overall) ** 2 - (own.size - 1) * within
    between /= total - weight @ weight / total
    if between <= 0:
        return np.full(own.size, overall), np.zeros(own.size)
    z = weight / (weight + within / between)
    return z * own + (1 - z) * np.average(own, weights=z), z


def market_rate(table: Columns, cedant: str) -> MarketRate:
    """Read the market from a row for each cedant and year.

    With no premiums, the rows weigh the same.
    """
    found = table.take(*_ROLES)
    written = table.texts(found["cedant"])
    names, which = np.unique(np.char.lower(written), return_inverse=True)
    rates = amounts(table, found["rate"], small=True)
    weighted = found.get("premium")
    weights = amounts(table, weighted, positive=True) if weighted else np.ones(len(table))
    if not 1 < names.size < rates.size:
        raise InputError(f"{table.source}: give two cedants or more, and two years of one of them.")
    place = names.tolist().index(
        choice(cedant.lower(), names.tolist(), f"{table.source}: the cedant")
    )
    credible, z = buhlmann_straub(which, rates, weights)
    return MarketRate(float(credible[place]), float(z[place]))


def blend(
    experience: float, experience_variance: float, exposure: float, exposure_variance: float
) -> tuple[float, float]:
    """Give the credible price, and the weight on experience."""
    total = exposure_variance + experience_variance
    weight = exposure_variance / total if total else 1.0
    return weight * experience + (1 - weight) * exposure, weight
