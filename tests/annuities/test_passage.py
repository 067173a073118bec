"""Incapacity that passes to invalidity, against every path listed by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

V = 1 / 1.02
MONTHS = np.arange(19)
LX = np.round(10_000 * 0.8**MONTHS)
PASSAGES = np.round(LX[:-1] * np.linspace(0.01, 0.15, 18))
INVALID = {40: [100, 90, 70, 60, 55], 41: [100, 80, 65, 50], 42: [100, 60, 50]}
TABLES = {
    "table": pd.DataFrame({"entry_age": 40, "month": MONTHS, "lx": LX}),
    "passage": pd.DataFrame({"entry_age": 40, "month": MONTHS[:-1], "passages": PASSAGES}),
    "invalidity_table": pd.DataFrame(
        [(age, year, lx) for age, curve in INVALID.items() for year, lx in enumerate(curve)],
        columns=["entry_age", "year", "lx"],
    ),
}
CLAIM = {"birth_date": "1986-06-30", "onset_date": "2026-10-31", "amount": 12, "frequency": 12}


def paths(fewer_exits=0.0):
    """Give each path's chance, its count of payments, and what is known of it in a year."""
    there = 1.0
    for month in range(2, 18):
        paid, passes = month - 2, PASSAGES[month] / LX[month]
        leaves = (1 - LX[month + 1] / LX[month] - passes) * (1 - fewer_exits)
        yield there * leaves, paid, paid if paid < 12 else "incapable"
        curve = INVALID[40 + (6 + paid + 1) // 12]
        lx = np.interp(np.arange(12 * len(curve) - 11) / 12, np.arange(len(curve)), curve)
        staying = np.cumprod(np.append(1, 1 - (1 - lx[1:] / lx[:-1]) * (1 - fewer_exits)))
        for more, chance in enumerate(-np.diff(staying, append=0)):
            count = paid + 1 + more
            state = f"invalid from {month}" if paid < 12 else "incapable"
            yield there * passes * chance, count, count if count < 12 else state
        there *= 1 - passes - leaves
    yield there, 16, "incapable"


def listed(fewer_exits=0.0):
    frame = pd.DataFrame(paths(fewer_exits), columns=["chance", "payments", "known"])
    frame["value"] = np.append(0, np.cumsum(V ** (np.arange(1, 99) / 12)))[frame.payments]
    return frame.assign(known=frame.known.astype(str), part=frame.chance * frame.value)


def test_later_invalidity_agrees_with_enumeration(value):
    result, every = value([CLAIM], **TABLES), listed()
    mean = every.part.sum()
    assert (every.chance.sum(), result.best_estimate) == approx((1, mean))
    assert result.ultimate.sd**2 == approx(every.chance @ (every.value - mean) ** 2)
    known = every.groupby("known")[["chance", "part"]].sum()
    known = known.assign(value=known.part / known.chance).sort_values("value")
    assert result.one_year.sd**2 == approx(known.chance @ (known.value - mean) ** 2)
    top = known.value[known.chance.cumsum() >= 0.995].iloc[0]
    assert result.one_year.scr == approx(top - mean, rel=1e-4)
    assert result.standard_formula.exits == approx(listed(0.2).part.sum() - mean)
    assert result.run_off.best_estimate[0] == approx(mean) and len(result.cash_flows) > 4
    assert "later invalidity" not in result.basis.leaves_out
    assert not any("not valued" in warning for warning in result.warnings)


@pytest.mark.parametrize("timing", ["arrears", "advance", "accrued"])
def test_with_no_passage_it_is_incapacity_alone(value, timing):
    claim = [CLAIM | {"onset_date": "2026-10-11", "timing": timing, "mortality_multiple": 1.2}]
    alone = value(claim, table=TABLES["table"])
    result = value(claim, **TABLES | {"passage": TABLES["passage"].assign(passages=0)})
    assert result.best_estimate == approx(alone.best_estimate)
    assert result.one_year.sd == approx(alone.one_year.sd)


def test_if_every_exit_is_a_passage_the_claim_is_certain_to_its_end_age(value):
    tables = {
        "passage": TABLES["passage"].assign(passages=-np.diff(LX)),
        "invalidity_table": TABLES["invalidity_table"].assign(lx=100 - 1e-9 * np.arange(12)),
    }
    claim = CLAIM | {"onset_date": "2026-10-11", "timing": "accrued", "end_age": 41.7}
    result = value([claim], rates=0, **TABLES | tables)
    assert result.best_estimate == approx(12 * (41.7 - 40 - 184 / 365))


def test_passages_may_be_rates_and_may_not_exceed_the_exits(value, refusal):
    rates = TABLES["passage"].assign(passages=PASSAGES / LX[:-1])
    result = value([CLAIM], estimation_error=1e-4, scenarios=2**14, **TABLES | {"passage": rates})
    assert result.best_estimate == approx(listed().part.sum())
    assert result.one_year.scr == approx(result.scr_by_method["convolution"], rel=0.05)
    too_many = TABLES["passage"].assign(passages=10 * PASSAGES)
    assert "exceed all the exits" in refusal([CLAIM], **TABLES | {"passage": too_many})
