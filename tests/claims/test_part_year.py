"""A listing that is valued inside a year, against a world whose future is known."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from reserving import InputError
from reserving.claims.reading.listing import read_listing
from tests.claims.listings import example, job

ORIGINS, A_YEAR = np.arange(2014, 2026), 240


class World:
    """Accidents fall evenly. A claim is reported after a delay, and then grows and is paid.

    Delays and lives are evenly spread quantiles, shuffled, so that the world has little noise.
    """

    def __init__(self):
        rng, levels = np.random.default_rng(1), (np.arange(A_YEAR) + 0.5) / A_YEAR
        self.origin = ORIGINS.repeat(A_YEAR)
        self.accident = self.origin + np.tile(levels, len(ORIGINS))
        delay, life = (np.concatenate([rng.permutation(levels) for _ in ORIGINS]) for _ in "12")
        self.reported, self.life = self.accident - 0.8 * np.log(delay), 1 + 3 * life

    def at(self, time):
        """Give what is paid and incurred on each claim, and whether it is open."""
        years = np.clip(time - self.reported, 0, self.life)
        incurred = 1000 * 1.15**years * (time >= self.reported)
        return incurred * years / self.life, incurred, years < self.life

    def listing(self, month):
        days = [pd.Timestamp(year, 12, 31) for year in ORIGINS[:-1]]
        days.append(pd.Timestamp(ORIGINS[-1], month, 1) + pd.offsets.MonthEnd())
        frames = []
        for day in days:
            paid, incurred, is_open = self.at(day.year + day.month / 12)
            frame = pd.DataFrame({"claim": range(len(paid)), "origin": self.origin, "date": day})
            frame = frame.assign(paid=paid, incurred=incurred, open=is_open.astype(int))
            frames.append(frame[incurred > 0])
        return pd.concat(frames)


WORLD = World()


def exposure(last=100.0):
    return pd.DataFrame({"origin": ORIGINS, "exposure": [100.0] * (len(ORIGINS) - 1) + [last]})


@pytest.mark.parametrize("month", [3, 6, 9, 12])
def test_the_reserve_and_its_payments_match_the_truth_at_each_quarter(month):
    now = ORIGINS[-1] + month / 12
    happened = WORLD.accident < now
    paid, next_year, ultimate = (WORLD.at(now + years)[0] * happened for years in (0, 1, 50))
    valued = job(WORLD.listing(month), exposure=exposure(), inflation=0).value()
    found, current = valued.result, WORLD.origin == ORIGINS[-1]
    assert found.paid == pytest.approx(paid.sum())
    assert found.best_estimate == pytest.approx(np.sum(ultimate - paid), rel=0.03)
    assert found.cash_flows[0] == pytest.approx(np.sum(next_year - paid), rel=0.05)
    assert found.origins[-1].ultimate.mean == pytest.approx(ultimate[current].sum(), rel=0.1)
    recursion = found.benchmarks["recursion"]
    assert recursion.ibner + recursion.ibnyr == pytest.approx(found.ibner + found.ibnyr, rel=0.02)
    assert 0 < found.one_year.sd < found.ultimate.sd
    assert date.fromisoformat(found.basis.valuation_date).month == month
    assert valued.gross.parts[-1].earned == month / 12


def test_the_current_exposure_may_be_whole_or_earned_so_far():
    listing = WORLD.listing(3)
    for last in (100, 25):
        assert job(listing, exposure=exposure(last)).history.exposure[-1] == 100
    with pytest.raises(InputError, match="no row for 2025, which has claims"):
        job(listing, exposure=exposure()[:-1])


def test_the_other_methods_also_cover_only_what_has_happened():
    found = job(WORLD.listing(6), exposure=exposure(), method="slides").run()
    to_come = np.sum((WORLD.accident < 2025.5) & (WORLD.reported > 2025.5))
    assert sum(each.new_claims for each in found.origins) == pytest.approx(to_come, rel=0.25)


@pytest.mark.parametrize("month", [3, 6, 9])
def test_rows_with_only_a_year_are_placed_by_how_far_they_moved(month):
    day = (pd.Timestamp(2025, month, 1) + pd.offsets.MonthEnd()).date()
    for listed_at, valued in ((month, day), (12, date(2024, 12, 31))):
        listing = WORLD.listing(listed_at)
        assert read_listing(listing.assign(date=listing["date"].dt.year), day)[0].day == valued
    found, _ = read_listing(example(), day.replace(year=2027))
    assert found.day == date(2026, 12, 31) and "taken as December's" in found.warnings[-1]
