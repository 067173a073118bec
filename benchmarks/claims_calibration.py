"""How often outcomes fall outside the 90% band of `reserving claims`.

    python benchmarks/claims_calibration.py --portfolios 50
    python benchmarks/claims_calibration.py --listing claims.csv --exposure exposure.csv

The first scores simulated portfolios of each kind against their true cost. The second cuts a long
real listing into squares of ten origins, and scores each against its tenth year.
"""

import argparse

import numpy as np
import pandas as pd
from claim_simulator import KINDS, portfolio

from reserving.claims.job import reserve_claims

SIDE = 10


def score(listing: pd.DataFrame, exposure: pd.DataFrame, ended: pd.DataFrame, terms: dict) -> list:
    """For the layer and gross: forecast and true IBNR, then -1, 0 or 1 for each band's side."""
    year = exposure["origin"].max()
    now = reserve_claims(listing[listing["year"] <= year], exposure=exposure, **terms)
    later = now
    if now.one_year:
        later = reserve_claims(listing[listing["year"] <= year + 1], exposure=exposure, **terms)
    claims = ended.groupby("claim").agg(cost=("incurred", "last"), origin=("origin", "last"))
    index = claims["origin"].map(exposure.set_index("origin")["index"])
    entered = ended.groupby("claim")["incurred"].max() / index >= terms["threshold"]
    layer = (claims["cost"] - terms["retention"]).clip(0, terms["limit"]).sum()
    gross = claims["cost"][entered].sum()
    return [_sides(now, later, layer), _sides(now.gross, later.gross, gross)]


def _sides(now, later, outcome: float) -> list:
    sides = [int(outcome > now.ultimate.q95) - int(outcome < now.ultimate.q05), 0, 0]
    if year := now.one_year:
        estimate = later.ultimate.mean
        sides[1:] = int(estimate > year.q95) - int(estimate < year.q05), int(estimate > year.q995)
    return [now.ibner + now.ibnyr, outcome - now.incurred, *sides]


def simulated(kind: str, seeds: range, terms: dict) -> list:
    cases = (portfolio(seed, KINDS[kind]) for seed in seeds)
    terms = {"threshold": 5e5, "retention": 1e6, "limit": 4e6} | terms
    return [score(claims, exposure, claims, terms) for claims, exposure in cases]


def squares(listing: pd.DataFrame, exposure: pd.DataFrame, terms: dict) -> list:
    """On indexed amounts, so that the layer is the same in every square."""
    terms = {"threshold": 2.5e5, "retention": 5e5, "limit": 2e6} | terms
    index = listing["origin"].map(exposure.set_index("origin")["index"])
    listing = listing.assign(paid=listing["paid"] / index, incurred=listing["incurred"] / index)
    rows = []
    for first in range(exposure["origin"].min(), listing["year"].max() - 2 * SIDE + 3):
        own = listing[listing["origin"].between(first, first + SIDE - 1)]
        volumes = exposure[exposure["origin"].between(first, first + SIDE - 1)].assign(index=1.0)
        rows.append(score(own, volumes, own[own["year"] < own["origin"] + SIDE], terms))
    return rows


def line(name: str, scores: list) -> list:
    forecast, truth, *sides = np.transpose(scores)
    counts = [f"{np.sum(side < 0)} + {np.sum(side > 0)}" for side in sides[:2]]
    means = [f"{each.mean() / 1e6:.1f}M" for each in (forecast, truth)]
    return [name, len(scores), *means, *counts, sides[2].sum()]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--portfolios", type=int, default=50)
    parser.add_argument("--first-seed", type=int, default=200)
    parser.add_argument("--kind", action="append", choices=list(KINDS))
    parser.add_argument("--listing")
    parser.add_argument("--exposure")
    parser.add_argument("--method", default="moves")
    parser.add_argument("--scenarios", type=int, default=600)
    parser.add_argument("--tail-years", type=int)
    given = parser.parse_args()
    options = {key: getattr(given, key) for key in ("method", "scenarios", "tail_years")}
    rows = [["", "Cases", "IBNR", "True", "Below + above", "At one year", "Above 99.5%"]]
    if given.listing:
        real = pd.read_csv(given.listing), pd.read_csv(given.exposure)
        found = {"squares": squares(*real, options)}
    else:
        seeds = range(given.first_seed, given.first_seed + given.portfolios)
        found = {kind: simulated(kind, seeds, options) for kind in given.kind or KINDS}
    for view, name in enumerate(("layer", "gross")):
        rows += [line(f"{kind}, {name}", np.array(each)[:, view]) for kind, each in found.items()]
    print(pd.DataFrame(rows[1:], columns=rows[0]).to_string(index=False))
