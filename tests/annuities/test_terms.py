"""Annuities as they are written, against every date of death listed by hand."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserving
from reserving import InputError, annuity_example, experience_table

V = 1 / 1.02
RISES = [0.05, 0.01, 0.08, 0.03]
WIFE = {"reversion": 0.6, "spouse_sex": "F", "spouse_birth_date": "1964-12-31"}
WIFE |= {"spouse_group": "heavy"}
TERMS = {
    "dated": {"next_payment_date": "2027-02-28"},
    "deferred": {"start_date": "2028-12-31"},
    "stepped": {"steps": {"2030-12-31": 250, "2032-12-31": 40}},
    "curve": {"rises": RISES},
    "rated": {"age_rating": 2},
    "multiple": {"mortality_multiple": 1.7},
    "group": {"group": "light"},
    "improving": {"improvement": 0.03},
    "quarterly": {"frequency": 4},
    "advance": {"timing": "advance"},
    "ending": {"end_age": 67.5},
    "married": WIFE,
}


@pytest.fixture(scope="module")
def grouped_table(short_table):
    light = short_table.assign(lx=short_table.lx**0.5, group="light")
    return pd.concat([short_table.assign(group="heavy"), light], ignore_index=True)


def monthly_deaths(table, sex, age, terms, multiple=1):
    """Give the chance of dying in each month from today."""
    own = table[(table.sex == sex) & (table.group == terms.get("group", "heavy"))]
    lx = own.lx[own.age >= age].to_numpy()
    qx = 1 - lx[1:] / lx[:-1]
    qx[:-1] *= (1 - terms.get("improvement", 0)) ** (3 + np.arange(len(qx) - 1))
    lx = np.cumprod(np.append(1, (1 - qx) ** multiple))
    return -np.diff(np.interp(np.arange(133) / 12, np.arange(len(lx)), lx))


def enumerated(table, terms):
    """Give the chance, the present value and the yearly payments of each pair of death months."""
    gap, is_advance = 12 // terms.get("frequency", 1), terms.get("timing") == "advance"
    is_dated = "next_payment_date" in terms
    months = np.arange(2 if is_dated else 0 if is_advance else gap, 132, gap)
    # A payment in arrears is for the period before it, so it is of the amount in force then.
    in_force = months - (0 if is_dated or is_advance else 0.5)
    amounts = np.where(in_force >= (24 if "start_date" in terms else 0), 100.0, 0)
    for day, amount in terms.get("steps", {}).items():
        amounts[in_force >= 12 * (int(day[:4]) - 2026)] = amount
    years = (in_force // 12).astype(int)
    rises = np.append(terms.get("rises", [0]), np.full(12, terms.get("rises", [0])[-1]))
    amounts *= gap / 12 * np.cumprod(np.append(1, 1 + rises))[years]
    end = 12 * (terms.get("end_age", 99) - 60)
    amounts *= months < end if is_advance else months <= end

    age = 60 + terms.get("age_rating", 0)
    his = monthly_deaths(table, "M", age, terms, terms.get("mortality_multiple", 1))
    chances = np.outer(his, monthly_deaths(table, "F", 62, terms | {"group": "heavy"}))
    alive = np.arange(132)[:, None] >= months
    paid = amounts * (alive[:, None] + terms.get("reversion", 0) * (alive & ~alive[:, None]))
    flows = np.bincount(years, np.einsum("ij,ijk->k", chances, paid))
    return chances, paid @ V ** (months / 12), flows


def valued(value, table, terms):
    row = {name: terms[name] for name in terms.keys() - {"steps", "rises", "improvement"}}
    row = {"id": "A", "amount": 100, "group": "heavy"} | row
    later = [row | {"start_date": d, "amount": a} for d, a in terms.get("steps", {}).items()]
    options = {}
    if "rises" in terms:
        options["indexation"] = pd.DataFrame({"year": range(2027, 2031), "rise": terms["rises"]})
    if "improvement" in terms:
        options |= {"improvement": terms["improvement"], "table_year": 2023}
    return value([row, *later], table=table, **options)


@pytest.mark.parametrize(
    "names", [*combinations(TERMS, 1), *combinations(TERMS, 2), tuple(TERMS)], ids="+".join
)
def test_each_term_and_each_pair_agree_with_enumeration(value, grouped_table, names):
    terms = {name: given for each in names for name, given in TERMS[each].items()}
    result = valued(value, grouped_table, terms)
    chances, values, flows = enumerated(grouped_table, terms)
    mean = np.sum(chances * values)
    assert (result.lives, result.best_estimate) == (1, approx(mean))
    assert result.ultimate.sd**2 == approx(np.sum(chances * (values - mean) ** 2))
    assert np.trim_zeros(result.cash_flows, "b") == approx(np.trim_zeros(flows, "b"))

    # A year from now, a death is known by its month, and a survival only as such.
    seen = np.minimum(np.arange(132), 12)
    known = (13 * seen[:, None] + seen).ravel()
    weights = np.bincount(known, chances.ravel())
    next_year = np.bincount(known, (chances * values).ravel()) / weights
    assert result.one_year.sd**2 == approx(weights @ (next_year - mean) ** 2)
    assert result.one_year.scr == approx(next_year.max() - mean)
    run_off = result.run_off
    assert run_off.best_estimate[0] == approx(mean)
    assert np.array(run_off.scr) == approx(
        result.one_year.scr * np.array(run_off.best_estimate) / mean
    )
    costs = 0.06 * np.array(run_off.scr) * V ** np.arange(1, len(run_off.scr) + 1)
    assert result.risk_margin.value == approx(costs.sum())


def figures(result):
    spreads = (result.ultimate.sd, result.one_year.sd, result.one_year.scr)
    return approx((result.best_estimate, *spreads, result.risk_margin.value))


@pytest.mark.parametrize("generational", [False, True])
def test_a_life_rated_ten_years_is_one_ten_years_older(value, generational):
    files = annuity_example()
    terms = {"table": files.table, "trend": files.population, "scenarios": 1000}
    if generational:
        terms["table"] = experience_table(files.population, model="lee-carter").table
    rated = value([{"birth_date": "1976-05-17", "age_rating": 10, "frequency": 4}], **terms)
    older = value([{"birth_date": "1966-05-17", "frequency": 4}], **terms)
    assert figures(rated).expected == figures(older)


@pytest.mark.parametrize("timing", ["arrears", "advance", "accrued"])
def test_steps_that_change_nothing_change_nothing(value, timing):
    life = {"id": 1, "timing": timing, "frequency": 12, "birth_date": "1965-06-30"}
    whole = value([life])
    by_end_age = [life | {"end_age": 64}, life | {"start_date": "2029-06-30", "end_age": 130}]
    replaced = [life | {"start_date": "2029-03-11"}, life | {"start_date": "2001-01-01"}]
    side_by_side = [life | {"amount": 0.25}, life | {"amount": 0.75}]
    for rows in (by_end_age, replaced, side_by_side):
        result = value(rows)
        assert figures(result).expected == figures(whole)
        assert result.yearly_amount == 1


def test_a_row_within_another_is_added_or_replaces_it_as_told(value, refusal):
    rows = [{"id": 1}, {"id": 1, "amount": 5, "start_date": "2028-12-31", "end_age": 65}]
    assert "--later-rows add" in refusal(rows)
    care, earnings = (value([row]).best_estimate for row in rows)
    assert value(rows, later_rows="add").best_estimate == approx(care + earnings)
    until_then = value([{"end_age": 62}]).best_estimate
    assert value(rows, later_rows="replace").best_estimate == approx(until_then + earnings)


def test_a_deferred_annuity_keeps_to_the_anniversaries_of_its_start(value):
    result = value([{"start_date": "2029-06-30", "timing": "advance", "end_age": 64}], rates=0)
    assert result.cash_flows == approx((0, 0, 0.805, 0.7))
    assert "1 annuity deferred" in result.basis.described
    dated = value([{"next_payment_date": "2029-06-30", "end_age": 64}], rates=0)
    assert dated.cash_flows == approx(result.cash_flows)


def test_a_step_on_a_payment_date_is_paid_that_day_in_a_leap_year_too(value):
    life = {"id": 1, "next_payment_date": "2027-12-15", "end_age": 62}
    level, stepped = (
        value([life, life | {"start_date": "2028-12-15", "amount": amount}]) for amount in (1, 3)
    )
    assert stepped.cash_flows == approx(np.multiply(level.cash_flows, [1, 3]))


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        ([{"id": 1}, {"id": 1, "birth_date": "1961-04-17"}], {}, "another 'birth_date'"),
        ([{"start_date": "2035-01-01", "end_age": 65}], {}, "starts after its end age"),
        ([{"next_payment_date": "2027-03-01", "timing": "accrued"}], {}, "no payment dates"),
        ([{"mortality_multiple": 150}], {}, "1.5 or 150%"),
        ([{"age_rating": 30}], {}, "outside"),
        ([{}], {"improvement": 1.5}, "0.015 or 1.5%"),
        ([{}], {"table_year": 2010}, "Give both"),
        ([{}], {"exclude_year": 2020}, "--trend"),
        ([{}], {"passage": "passage.csv"}, "Give both"),
        ([{"indexation": 0}], {"indexation": "3%"}, "--ignore indexation"),
        ([{}], {"indexation": pd.DataFrame({"year": [2030], "rise": [0.02]})}, "year 2027"),
        ([{}], {"indexation": pd.DataFrame({"year": [1, 2], "rise": [2, 2.1]})}, "0.02 or 2%"),
    ],
)
def test_terms_that_cannot_be_kept(refusal, rows, options, said):
    message = refusal(rows, **options)
    assert said in message and "1961" not in message


def test_a_spouse_needs_a_group_of_her_own(refusal, grouped_table):
    row = WIFE | {"group": "light", "spouse_group": None}
    assert "'spouse_group'" in refusal([row], table=grouped_table)


def test_a_step_keeps_the_terms_that_it_leaves_blank(value):
    terms = {"indexation": 0.1, "end_age": 65}
    first, step = {"id": 1} | terms, {"id": 1, "amount": 2, "start_date": "2028-12-31"}
    written, blank = (value([first, row], rates=0) for row in (step | terms, step))
    assert blank.cash_flows == approx(written.cash_flows)
    assert blank.cash_flows == approx((0.93, 0.85 * 1.1, 1.52 * 1.1**2, 1.28 * 1.1**3, 1.1**4))


def test_a_late_step_keeps_the_end_age_or_stops(value, refusal):
    first, step = {"id": 1, "end_age": 65}, {"id": 1, "amount": 2, "start_date": "2031-06-30"}
    blank, written = (value([first, row]) for row in (step, step | {"end_age": 65}))
    assert blank.cash_flows == approx(written.cash_flows) and len(blank.cash_flows) == 5
    for start in ("2031-12-31", "2033-01-01"):
        assert "130" in refusal([first, step | {"start_date": start}])
    assert "rows differ" in refusal([first, first | {"amount": 3, "end_age": 67}, step])


def test_a_step_keeps_its_own_indexation_beside_a_curve(value):
    step = {"id": 1, "amount": 2, "start_date": "2028-12-31"}
    blank, written = (
        value([{"id": 1, "indexation": 0}, row, {"id": 2}], indexation="3%")
        for row in (step, step | {"indexation": 0})
    )
    assert blank.cash_flows == approx(written.cash_flows)


def test_a_picked_group_is_not_the_spouses(value, refusal, grouped_table, tmp_path):
    grouped_table.to_csv(tmp_path / "groups.csv", index=False)
    picked = f"{tmp_path / 'groups.csv'}#group=heavy"
    for group in (None, "light"):
        assert "'spouse_group'" in refusal([WIFE | {"spouse_group": group}], table=picked)
    whole = value([WIFE | {"group": "heavy"}], table=grouped_table)
    assert value([WIFE], table=picked).best_estimate == approx(whole.best_estimate)
    assert "--ignore spouse_group" in refusal([WIFE])


def test_a_group_needs_its_table(refusal, grouped_table):
    assert "no column 'group'" in refusal([{}], table=grouped_table)
    assert "heavy" in refusal([{"group": "other"}], table=grouped_table)


@pytest.mark.parametrize(
    "text",
    [
        "year,rise\n1,3%\n",
        "Année;Revalorisation (%)\n2026;9\n2027;3\n2028;3\n",
        "year,index\n2027,200\n2028,206\n2029,212.18\n",
    ],
)
def test_a_level_curve_is_a_level_rise(value, write, text):
    result = value([{"indexation": None}, {"indexation": 0.01}], indexation=write(text))
    assert figures(result).expected == figures(value([{"indexation": 0.03}, {"indexation": 0.01}]))


@pytest.mark.parametrize(
    "text",
    [
        "age,improvement\n0,0.02\n",
        "age,male,female\n60,2%,9%\n65,2%,9%\n",
        "year,rate\n2027,0.02\n2028,0.02\n",
        "Scale\nage,2026,2027\n60,0.07,0.02\n61,0.07,0.02\n",
        "sex,age,year,improvement\nM,60,2027,0.02\nF,60,2027,0.05\n",
    ],
)
def test_a_level_scale_is_a_level_improvement(value, write, text):
    flat = value([{}], improvement="2%")
    assert value([{}], improvement=write(text)).best_estimate == approx(flat.best_estimate)
    assert any("--table-year" in warning for warning in flat.warnings)


def test_a_scale_by_age_and_year_is_followed_along_the_life(value, write):
    scale = write("age,2026,2027,2028\n60,0.01,0.02,0.03\n61,0.04,0.05,0.06\n")
    first, second = 0.07 * 0.99, 80 / 930 * 0.96 * 0.95
    result = value([{"end_age": 62}], improvement=scale, table_year=2025, rates=0)
    assert result.cash_flows == approx((1 - first, (1 - first) * (1 - second)))


def test_the_table_of_each_group_reaches_the_valuation(value, tmp_path):
    files = annuity_example()
    lives = pd.read_csv(files.experience)
    lives["Injury"] = np.resize(["spinal", "brain", "Brain"], len(lives))
    terms = {"model": "position", "reference": files.table}
    study = experience_table(lives, by="Injury", **terms)
    study.save_table(tmp_path / "table.csv")
    assert set(study.groups) == {"spinal", "brain"} and "Group: spinal" in str(study)
    assert (
        type(study).model_validate(study.to_dict()).table.fingerprint() == study.table.fingerprint()
    )
    book = value(
        [{"group": "Brain"}, {"group": "spinal"}], table=tmp_path / "table.csv", scenarios=1000
    )
    for name, estimate in zip(("brain", "spinal"), book.by_life().best_estimate, strict=True):
        own = experience_table(lives[lives.Injury.str.lower() == name], **terms)
        assert own.parameters == study.groups[name].parameters
        assert estimate == approx(value([{}], table=own.table, scenarios=1000).best_estimate)


def test_a_year_that_is_left_out_does_not_move_the_trend():
    usual = pd.read_csv(annuity_example().population)
    plague = usual.assign(deaths=usual.deaths * np.where(usual.year == 2020, 1.2, 1))

    def fit(population, **options):
        found = experience_table(population, model="lee-carter", **options).parameters
        return found["drift"], found["trend_sd"]

    assert fit(plague)[1] > 1.5 * fit(usual)[1]
    assert fit(plague, exclude_year=2020) == fit(usual[usual.year != 2020], exclude_year=["2020"])
    assert fit(plague, exclude_year=2020) == approx(fit(usual), rel=0.03)
    with pytest.raises(InputError, match="--exclude-year is 1920"):
        fit(usual, exclude_year=1920)


def test_the_example_of_court_orders():
    result = reserving.value_annuities(example="orders")
    assert result.lives == 6 and "1 annuity deferred" in result.basis.described
    assert {"Improvement", "Indexation"} <= set(result.assumptions)
    level = reserving.value_annuities(example="orders", indexation=0, improvement=0)
    assert level.best_estimate < result.best_estimate / 2


@pytest.mark.slow
def test_a_close_values_a_line_with_these_terms_and_notices_a_change(tmp_path, short_table):
    short_table.to_csv(tmp_path / "table.csv", index=False)
    (tmp_path / "book.toml").write_text(
        "valuation_date = 2026-12-31\nrates = 0.02\n"
        '[[line]]\nname = "Orders"\nlives = "lives.csv"\n'
        'table = "table.csv"\nindexation = "wages.csv"\nimprovement = 0.015\ntable_year = 2020\n'
    )
    header = "id,sex,birth_date,amount,start_date,next_payment_date,age_rating\n"
    for rise, start in (("3%", "2029"), ("4%", "2029"), ("4%", "2030")):
        (tmp_path / "wages.csv").write_text(f"year,rise\n2027,{rise}\n")
        rows = f"1,M,1966-12-31,100,,2027-12-15,1\n1,M,1966-12-31,300,{start}-12-15,,\n"
        (tmp_path / "lives.csv").write_text(header + rows)
        close = reserving.close(tmp_path / "book.toml", out=tmp_path / "out", workers=1)
        alone = reserving.value_annuities(
            tmp_path / "lives.csv",
            table=short_table,
            valuation_date="2026-12-31",
            rates=0.02,
            indexation=rise,
            improvement="1.5%",
            table_year=2020,
        )
        assert figures(close.lines["Orders"]).expected == figures(alone)


def value_of(table, *rows, **options):
    life = {"id": "a", "sex": "M", "birth_date": "1965-06-30", "amount": 1000, "end_age": 65}
    lives = pd.DataFrame([life | row for row in rows])
    options |= {"table": table, "rates": 0.02, "valuation_date": "2025-12-31"}
    return reserving.value_annuities(lives, **options).best_estimate


def test_rows_that_start_together_add_up_beside_another_life(short_table):
    together = value_of(short_table, {}, {"amount": 300}, {"id": "z"})
    assert together == approx(2.3 * value_of(short_table, {}))


@pytest.mark.parametrize("timing", ["arrears", "advance", "accrued"])
def test_a_step_to_the_same_amount_changes_nothing(short_table, timing):
    row = {"timing": timing, "frequency": 12}
    stepped = value_of(short_table, row, row | {"start_date": "2027-12-31"})
    assert stepped == approx(value_of(short_table, row))
