"""The moments and the laws, against every outcome listed by hand."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from reserving.annuities.ages import elapsed
from reserving.annuities.valuing.batches import batches
from reserving.annuities.valuing.book import Levels
from reserving.annuities.valuing.convolution import convolve
from reserving.annuities.valuing.payments import Outcomes
from reserving.examples.annuities import annuity_example

DAY, V = np.datetime64("2026-12-31"), 1 / 1.02
WIFE = {"reversion": 0.6, "spouse_sex": "F", "spouse_birth_date": "1964-03-15"}
FEW = [
    {"amount": 100, "birth_date": "1960-05-01", "frequency": 4},
    {"amount": 250, "birth_date": "1959-11-20", "frequency": 2, "timing": "advance"},
    {"amount": 70, "birth_date": "1958-08-09", "frequency": 2, "indexation": 0.03} | WIFE,
    *({"amount": 40 + 7 * i, "birth_date": f"1958-0{i}-01"} for i in range(1, 5)),
]


def listed(life, table, power=1.0, parts=1):
    """The chance, the present value and the one-year value of each pair of death dates."""
    m, timing = life.get("frequency", 1), life.get("timing", "arrears")
    bounds = np.arange(11 * m * parts + 1) / (m * parts)
    dates = (bounds[1:] + bounds[:-1]) / 2

    def age(key):
        return elapsed(np.array([life.get(key, "1966-12-31")], "datetime64[D]"), DAY)[0]

    def deaths(sex, key):
        own = table[table.sex == sex]
        alive = np.interp(age(key) + bounds[::parts], own.age, own.lx**power)
        return np.repeat(-np.diff(alive) / alive[0] / parts, parts)

    k = np.arange(11 * m)
    term = life.get("end_age", 200) - age("birth_date")
    covered = {
        "arrears": (k + 1) / m <= term,
        "advance": k / m < term,
        "accrued": (term * m - k).clip(0, 1),
    }[timing]
    due = (k + {"arrears": 1, "advance": 0, "accrued": covered / 2}[timing]) / m
    c = life.get("amount", 1) / m * (1 + life.get("indexation", 0)) ** (k // m) * V**due
    share = (dates[:, None] * m - k).clip(0, 1) if timing == "accrued" else dates[:, None] > due
    share = np.minimum(share, covered)
    paid = share @ c
    chances = np.outer(deaths("M", "birth_date"), deaths("F", "spouse_birth_date"))
    values = paid[:, None] + life.get("reversion", 0) * np.maximum(paid - paid[:, None], 0)
    seen = np.minimum(np.arange(len(dates)), m * parts)
    known = (seen[:, None] * len(dates) + (seen if "reversion" in life else 0 * seen)).ravel()
    weights = np.bincount(known, chances.ravel())
    totals = np.bincount(known, (chances * values).ravel())[weights > 0]
    return chances.ravel(), values.ravel(), weights[weights > 0], totals / weights[weights > 0]


def whole_law(lives, table, power=1.0):
    chances, values = np.ones(1), np.zeros(1)
    for life in lives:
        *_, own, worth = listed(life, table, power)
        chances, values = np.outer(chances, own).ravel(), np.add.outer(values, worth).ravel()
    return chances, values


def quantile(chances, values, level=0.995):
    order = np.argsort(values)
    return values[order][np.searchsorted(np.cumsum(chances[order]), level)]


LIVES = st.fixed_dictionaries(
    {
        "birth_date": st.integers(0, 2500).map(
            lambda days: str(np.datetime64("1966-12-31") - days)
        ),
        "frequency": st.sampled_from([1, 2, 4]),
        "timing": st.sampled_from(["arrears", "advance", "accrued"]),
    },
    optional={"indexation": st.floats(-0.05, 0.1), "end_age": st.sampled_from([68, 68.7])},
)


@given(LIVES, st.sampled_from([{}, WIFE, WIFE | {"reversion": 1}]))
def test_moments_are_those_of_all_the_death_dates(prepare, short_table, life, wife):
    life |= wife
    job = prepare([life])
    book = job.subject.book
    (batch,), levels = batches(book, job.terms.curve), Levels.of(book.cohorts.qx)
    moments, outcomes = batch.moments(levels), batch.outcomes(levels)
    parts, within = (16, 2e-4) if life["timing"] == "accrued" else (1, 1e-9)
    chances, values, weights, next_year = listed(life, short_table, parts=parts)
    assert moments.mean[0] == approx(chances @ values, rel=within)
    assert moments.square[0] == approx(chances @ values**2, rel=2 * within)
    assert batch.means(levels) == approx(moments.mean)
    assert outcomes.chances.sum() == approx(1)
    square = np.sum(outcomes.chances * outcomes.values**2)
    assert square == approx(weights @ next_year**2, rel=10 * within)


def test_the_one_year_law_is_that_of_brute_enumeration(prepare, short_table):
    result, liability, _ = prepare(FEW).value()
    chances, values = whole_law(FEW, short_table)
    assert chances[np.argmax(values)] < 0.005, "The quantile must not be the highest value."
    mean = chances @ values
    assert result.best_estimate == approx(mean)
    assert result.one_year.sd == approx(np.sqrt(chances @ (values - mean) ** 2))
    assert result.one_year.scr == approx(quantile(chances, values) - mean, rel=1e-4)
    for place, score in ((250, -2), (450, 0), (550, 1)):
        expected = quantile(chances, values, stats.norm.cdf(score))
        assert liability.one_year.quantiles[place] == approx(expected, rel=1e-4)


def test_when_no_death_is_likely_the_scr_is_the_release_that_fails(value):
    result = value([{"amount": 5}, {"amount": 9, "birth_date": "1964-12-31"}])
    estimates, alive = result.by_life().best_estimate, np.array([0.93, 760 / 850])
    assert result.one_year.scr == approx(np.sum((1 - alive) * estimates / alive), rel=1e-12)


def test_many_equal_lives_follow_the_binomial_law():
    chances, values = np.tile([0.03, 0.97], (1000, 1)), np.tile([0.0, 7.3], (1000, 1))
    law = convolve([Outcomes(chances, values)] * 5, step=7.3 / 40)
    levels = np.array([1e-4, 0.3, 0.995])
    assert law.quantiles(levels) == approx(7.3 * stats.binom.ppf(levels, 5000, 0.97), abs=0.1)
    assert law.values @ law.chances == approx(5000 * 0.97 * 7.3)


@pytest.mark.slow
def test_scenarios_match_enumeration_within_each(value, short_table):
    sd, normals = 0.2, stats.norm.ppf((np.arange(200) + 0.5) / 200)
    laws = [whole_law(FEW[:5], short_table, np.exp(sd * z - sd**2 / 2)) for z in normals]
    chances, values = (np.concatenate(part) for part in zip(*laws, strict=True))
    result = value(FEW[:5], estimation_error=sd)
    expected = quantile(chances / 200, values) - result.best_estimate
    assert result.one_year.scr == approx(expected, rel=0.01)
    assert result.one_year.mean == approx(chances @ values / 200, rel=1e-3)
    assert result.one_year.sd == approx(np.sqrt(np.cov(values, aweights=chances)), rel=3e-3)


def test_a_large_book_s_scenarios_match_the_binomial_law(value, short_table):
    sd, count, z = 0.02, 3000, stats.norm.ppf((np.arange(400) + 0.5) / 400)
    lx = (short_table.lx.to_numpy()[1:11] / 1000) ** np.exp(sd * z - sd**2 / 2)[:, None]
    alive, worth = lx[:, 0], lx @ V ** np.arange(1, 11) / lx[:, 0]
    result = value([{}] * count, estimation_error=sd, scenarios=2**16)
    survivors = (result.best_estimate + result.one_year.scr) / worth
    assert stats.binom.sf(survivors, count, alive).mean() == approx(0.005, rel=0.05)


def test_asset_risk_is_in_the_scr_and_not_in_the_margin_or_the_liability(prepare):
    """One payment that is certain leaves only the two lognormals."""
    certain = [{"timing": "advance", "end_age": 61, "amount": 100}]
    result, liability, _ = prepare(
        certain, inflation_sd="1%", asset_sd=0.03, scenarios=2**16
    ).value()
    z = stats.norm.ppf(0.995)
    both = np.exp(z * np.hypot(0.01, 0.03) + (0.03**2 - 0.01**2) / 2)
    assert result.one_year.scr == approx(100 * (both - 1), rel=0.01)
    assert liability.scr == approx(100 * np.expm1(z * 0.01 - 0.01**2 / 2), rel=2e-3)
    assert result.run_off.scr[0] == result.one_year.scr_without_assets == liability.scr
    assert result.risk_margin.value == approx(0.06 * liability.scr * V)


def test_noise_per_life_and_per_payment(value, short_table):
    plain, factor = value([{}]), np.expm1(0.3**2)
    per_life, per_payment = (
        value([{}], noise=0.3, noise_per=per, scenarios=2**14) for per in ("life", "payment")
    )
    square = plain.ultimate.sd**2 + plain.best_estimate**2
    assert per_life.ultimate.sd**2 == approx(plain.ultimate.sd**2 + factor * square)
    squares = short_table.lx[1:11] / 1000 * V ** (2 * np.arange(1, 11))
    assert per_payment.ultimate.sd**2 == approx(plain.ultimate.sd**2 + factor * squares.sum())
    assert per_payment.one_year.sd**2 == approx(plain.one_year.sd**2 + factor * 0.93 * V**2)
    top = plain.best_estimate / 0.93 * np.exp(0.3 * stats.norm.isf(0.005 / 0.93) - 0.045)
    assert per_life.one_year.q995 == approx(top, rel=0.03)


def test_the_ultimate_quantile_is_that_of_all_the_death_dates(value, short_table):
    chances, values, *_ = listed(FEW[2], short_table)
    assert value(FEW[2:3]).ultimate.median == approx(quantile(chances, values, 0.5), rel=0.02)


def test_the_standard_formula_by_hand(value, short_table):
    qx = 1 - short_table.lx.to_numpy()[1:10] / short_table.lx.to_numpy()[:9]
    base, shocked = (np.cumprod(1 - q) @ V ** np.arange(1, 10) for q in (qx, 0.8 * qx))
    longevity, revision = shocked - base, 0.03 * base
    expected = np.sqrt(longevity**2 + revision**2 + 0.5 * longevity * revision)
    assert value([{}]).scr_by_method["standard-formula"] == approx(expected)


def test_a_payment_in_advance_is_in_the_year_that_it_opens(value):
    result = value([{"timing": "advance", "end_age": 63, "indexation": 0.1}])
    assert result.cash_flows == approx((1, 0.93 * 1.1, 0.85 * 1.21))
    assert result.run_off.best_estimate[2] == approx(0.85 * 1.21)
    assert result.run_off.best_estimate[0] == approx(result.best_estimate)


def test_the_trend_spreads_a_book_more_at_ultimate_than_in_a_year(prepare):
    example = annuity_example()
    options = {"table": example.table, "trend": example.population, "scenarios": 2**12}
    job = prepare(pd.read_csv(example.lives)[:40], **options)
    result, liability, _ = pickle.loads(pickle.dumps(job)).value()
    assert result.ultimate.sd > result.ultimate.sd_of_exits
    shared = [law.sd**2 - law.sd_of_exits**2 for law in (result.ultimate, result.one_year)]
    assert shared[0] > 3 * shared[1] > 0
    assert liability.standard_scr == result.scr_by_method["standard-formula"]
    assert sum(part.best_estimate for part in liability.parts) == approx(result.best_estimate)
    assert liability.best_estimates(job.terms.curve)[0] == approx(result.best_estimate)


@pytest.mark.parametrize(
    ("start", "end", "months", "expected"),
    [
        ("1966-12-31", "2026-12-31", 12, 60),
        ("1966-07-01", "2026-12-31", 12, 60 + 183 / 365),
        ("1967-07-01", "2027-12-31", 12, 60 + 183 / 366),
        ("1964-02-29", "2027-02-28", 12, 63),
        ("2026-02-28", "2026-12-31", 1, 10),
        ("2026-01-31", "2026-02-28", 1, 1),
        ("2026-06-15", "2026-12-31", 1, 6 + 16 / 31),
    ],
)
def test_ages_and_durations(start, end, months, expected):
    assert elapsed(np.array([start], "datetime64[D]"), end, months)[0] == approx(expected)


def test_the_order_of_the_lives_changes_nothing(value):
    mixed = [life | {"timing": timing} for life, timing in product(FEW[:3], ("arrears", "accrued"))]
    one, other = value(mixed), value(mixed[::-1])
    assert one.by_life().best_estimate.tolist() == approx(
        other.by_life().best_estimate[::-1].tolist()
    )
    assert one.one_year.scr == approx(other.one_year.scr)
    assert one.cash_flows == approx(other.cash_flows)
