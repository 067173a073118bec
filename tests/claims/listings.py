"""Listings whose reserves can be worked out by hand."""

from pathlib import Path

import pandas as pd

import reserving
from reserving.claims.command import ClaimsOptions
from reserving.claims.job import ClaimsJob

EXAMPLES = Path(reserving.__file__).parent / "examples"
EXAMPLE = {
    "exposure": EXAMPLES / "claims_exposure.csv",
    "threshold": 500_000,
    "retention": 1_000_000,
    "limit": 4_000_000,
    "scenarios": 200,
}
COLUMNS = ["claim", "origin", "year", "paid", "incurred", "open"]
DOUBLING = [(0, 1000, 1), (500, 2000, 1), (2000, 2000, 0)]
"""Paid, incurred and open at each age. None before a claim is listed."""


def repeated(*kinds, origins=range(2020, 2026)):
    """Each kind is a count and a life, and every origin has that many claims with that life."""
    rows = [
        (f"{origin}-{kind}-{k}", origin, origin + age, *state)
        for origin in origins
        for kind, (count, life) in enumerate(kinds)
        for k in range(count)
        for age, state in enumerate(life)
        if state and origin + age <= origins[-1]
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def example():
    return pd.read_csv(EXAMPLES / "claims_listing.csv")


def job(listing, **options):
    return ClaimsJob.prepare(
        ClaimsOptions(listing, **{"threshold": 500, "scenarios": 200} | options)
    )


def result(listing, **options):
    return job(listing, **options).run()
