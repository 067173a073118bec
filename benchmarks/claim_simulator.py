"""Portfolios of large claims whose truth is known, and which do not follow `moves`.

Each claim has a hidden cost, a reporting delay and a settlement date that is later for larger
claims. Its handler's estimate starts off wrong, is revised only in some years, and closes in on
the cost. So a claim's next move depends on much that its cell does not hold.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

FIRST_ORIGIN, AGES = 2011, 26


class Kind(NamedTuple):
    origins: int = 15
    claims: float = 60
    """A year, costing 200,000 or more."""
    alpha: float = 1.7
    """Of the Pareto law of their cost."""
    bias: float = -0.35
    """Of the first estimate, in logs."""
    noise: float = 0.6
    years_open: float = 4.0
    shock: float = 0.03
    """The SD of a calendar year's effect on all that is open."""
    inflation: float = 0.0


KINDS = {
    "under-reserved": Kind(),
    "over-reserved": Kind(origins=12, claims=45, bias=0.15, noise=0.7, alpha=1.5),
    "small and slow": Kind(origins=12, claims=35, years_open=6.0, shock=0.0, inflation=0.04),
    "heavy and quick": Kind(origins=10, claims=70, alpha=1.3, years_open=2.5, shock=0.05),
}


def portfolio(seed: int, kind: Kind = KINDS["under-reserved"]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The listing, until every claim is settled, and the exposure."""
    rng, place = np.random.default_rng(seed), np.arange(kind.origins)
    exposure, index = 1.03 ** (place - place.mean()), (1 + kind.inflation) ** (place - place[-1])
    origin = place.repeat(rng.poisson(kind.claims * exposure * rng.gamma(100, 0.01, len(place))))
    count, age = len(origin), np.arange(AGES)
    cost = np.minimum(2e5 * (1 + rng.pareto(kind.alpha, count)), 5e7)
    reported = np.minimum(rng.geometric(0.55, count) - 1, 8)[:, None]
    lasts = rng.gamma(3, kind.years_open / 3 * (cost / 4e5) ** 0.15)[:, None]
    settled = np.minimum(reported + np.ceil(lasts), AGES - 1)
    progress = ((age - reported) / (settled - reported)).clip(0, 1)

    error = rng.normal(kind.bias, kind.noise, (count, 1)) * (1 - progress)
    error += rng.normal(0, 0.15, progress.shape) * (progress < 1)
    worth = np.where(rng.random((count, 1)) < 0.06, np.where(progress < 1, 1, 0.1), 1)
    calendar = rng.normal(0, kind.shock, kind.origins + AGES)[origin[:, None] + age]
    drift = np.cumsum(calendar * (age > reported) * (age <= settled), axis=1)
    estimate = (cost * index[origin])[:, None] * worth * np.exp(error + drift)
    revised = (rng.random(progress.shape) < 0.65) | (age == reported) | (progress == 1)
    incurred = np.take_along_axis(estimate, np.maximum.accumulate(age * revised, axis=1), axis=1)
    paid = np.maximum.accumulate(incurred * progress ** rng.uniform(1.5, 4, (count, 1)), axis=1)
    paid = np.where(progress < 1, np.minimum(paid, incurred[:, -1:]), incurred)
    incurred = np.maximum(incurred, paid)

    claim, at = np.nonzero((age >= reported) & (age <= settled))
    listing = {
        "claim": claim + 1,
        "origin": FIRST_ORIGIN + origin[claim],
        "year": FIRST_ORIGIN + origin[claim] + at,
        "paid": paid[claim, at].round().astype(int),
        "incurred": incurred[claim, at].round().astype(int),
        "open": (progress[claim, at] < 1).astype(int),
    }
    volumes = {
        "origin": FIRST_ORIGIN + place,
        "exposure": (1000 * exposure).round(),
        "index": index,
    }
    return pd.DataFrame(listing), pd.DataFrame(volumes)
