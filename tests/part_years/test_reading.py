"""How a part year is read: its last diagonal, its earned share, its premium and its grain."""

import pytest
from pytest import approx

from benchmarks.made_up_lines import Line, day_of
from reserving import InputError, Triangle, chain_ladder, read_triangle

LINE, MARCH, SEPTEMBER = Line(seed=2), 87, 93


@pytest.mark.parametrize("layout", ["dated", "year-ends", "counted"])
def test_a_short_diagonal_has_its_true_date_and_ages(layout):
    day = None if layout == "dated" else day_of(SEPTEMBER)
    triangle = read_triangle(LINE.table(layout, SEPTEMBER), valuation_date=day)
    assert (triangle.short_months, str(triangle.valuation_date)) == (3, "2023-09-30")
    assert triangle.elapsed_months[-3:].tolist() == [33, 21, 9]
    assert Triangle.from_dict(triangle.to_dict()).short_months == 3
    december = triangle.earlier()
    assert (december.short_months, str(december.valuation_date)) == (None, "2022-12-31")
    assert "short_months" not in december.to_dict()


def test_ages_in_months_show_a_short_diagonal():
    table = LINE.table("year-ends", MARCH)
    table.loc[table.groupby("origin").tail(1).index, "development"] -= 9
    assert read_triangle(table).short_months == 9


def test_counted_anniversaries_are_told_by_their_links():
    table = LINE.table("anniversaries", MARCH).drop(columns="valuation date")
    table.insert(1, "development", table.groupby("origin").cumcount() + 1)
    triangle = read_triangle(table, valuation_date=day_of(MARCH))
    assert (triangle.short_months, triangle.first_months) == (None, 3)


def test_it_asks_where_the_links_cannot_tell():
    table = Line(year_noise=1.0, level_noise=0.3).table("counted", 47, None)
    with pytest.raises(InputError, match="--last-diagonal short"):
        read_triangle(table, valuation_date=day_of(47))
    for answer, short in (("short", 1), ("whole", None)):
        found = read_triangle(table, valuation_date=day_of(47), last_diagonal=answer)
        assert (found.short_months, found.elapsed_months[-1]) == (short, 11)


def test_last_quarters_answer_does_no_harm_in_december():
    table = LINE.table("counted", 96)
    found = read_triangle(table, valuation_date=day_of(96), last_diagonal="short")
    assert (found.short_months, found.earned[-1]) == (None, 1)


def test_a_short_diagonal_with_no_date_is_not_taken_for_december():
    table = LINE.table("year-ends", SEPTEMBER)
    with pytest.raises(InputError, match=r"about 9 month.*--valuation-date"):
        read_triangle(table)
    assert read_triangle(table, last_diagonal="whole").short_months is None


@pytest.mark.parametrize("layout", ["dated", "anniversaries"])
@pytest.mark.parametrize("premium", ["earned", "annual"])
def test_premium_to_date_and_for_the_year_give_one_reserve(layout, premium):
    table = LINE.table(layout, MARCH, premium)
    table.columns = [*table.columns[:-1], "premium"]
    found = chain_ladder(table, loss_ratio=0.65).benchmarks.bornhuetter_ferguson
    assert found.origins[-1].reserve == approx(LINE.owed(MARCH)[84:].sum(), rel=0.03)


@pytest.mark.parametrize("layout", ["anniversaries", "quarters", "dated"])
def test_the_earned_share_of_a_growing_seasonal_line_is_measured(layout):
    line = Line(growth=0.15, season=0.4)
    triangle = read_triangle(line.table(layout, MARCH)).annual()
    assert triangle.earned[-1] == approx(line.premium[:3].sum() / line.premium[:12].sum(), rel=0.02)


def test_the_grain_is_the_coarsest_with_enough_origins_and_is_said():
    for date, origins, grain in ((84, 7, "annual"), (48, 8, "half-yearly"), (24, 8, "quarterly")):
        found = chain_ladder(Line(mean_delay=6).table("months", date), grain="auto")
        assert len(found.origins) == origins
        assert any(warning.startswith(f"Grain: {grain},") for warning in found.warnings)


def test_summing_to_years_warns_when_it_moves_the_reserve():
    found = chain_ladder(Line(mean_delay=2).table("months", 12), grain="annual")
    assert any("Summing to years moves" in warning for warning in found.warnings)


def test_premium_in_the_second_file_is_used():
    paid, incurred = LINE.table("dated", MARCH), Line(mean_delay=6).table("dated", MARCH)
    incurred = incurred.rename(columns={"paid": "incurred"})
    apart = chain_ladder(paid.iloc[:, :3], incurred=incurred)
    assert apart.classical.reserve == approx(chain_ladder(paid).classical.reserve, rel=1e-3)
    assert apart.benchmarks.cape_cod.loss_ratio == approx(0.65, rel=0.02)


@pytest.mark.parametrize(("taken", "given"), [(MARCH, SEPTEMBER), (SEPTEMBER, MARCH)])
def test_a_file_of_another_month_than_the_date_is_refused(taken, given):
    table = LINE.table("year-ends", taken, None)
    with pytest.raises(InputError, match=f"taken about {taken - 84} month"):
        read_triangle(table, valuation_date=day_of(given))
    found = read_triangle(table, valuation_date=day_of(given), last_diagonal="short")
    assert found.short_months == 96 - given


def test_anniversaries_headed_as_year_ends_are_refused_with_a_cure_that_works():
    table = LINE.table("anniversaries", MARCH, None).drop(columns="valuation date")
    table.insert(1, "development", 12 * (table.groupby("origin").cumcount() + 1))
    with pytest.raises(InputError, match=r"by a whole year.*--last-diagonal whole"):
        read_triangle(table, valuation_date=day_of(MARCH))
    found = chain_ladder(table, valuation_date=day_of(MARCH), last_diagonal="whole")
    assert found.classical.reserve == approx(LINE.owed(MARCH).sum(), rel=0.02)


def test_a_missing_current_year_is_said():
    table = LINE.table("dated", MARCH).query("origin != '2023'")
    assert any("3 month(s) to 2023-03-31 are not" in w for w in read_triangle(table).warnings)


def test_a_date_that_cuts_nothing_is_said():
    found = read_triangle(LINE.table("year-ends", 84), valuation_date=day_of(60))
    assert any("2020-12-31 is not used" in warning for warning in found.warnings)


def test_one_tiny_amount_is_no_short_diagonal():
    table = Line(year_noise=0.5, level_noise=0.1).table("year-ends", 120, None)
    table.loc[table.index[-1], "paid"] = 3
    assert not any("into the year" in warning for warning in read_triangle(table).warnings)


def test_financial_years_that_may_be_named_by_their_start_are_asked_about():
    table = Line().table("year-ends", 12 * 8 + 6, None)
    options = {"year_end": 3, "valuation_date": "2024-09-30"}
    with pytest.raises(InputError, match="write 2024 as 2024/25"):
        read_triangle(table, **options)
    spanned = table.assign(origin=[f"{year}/{int(year) % 100 + 1}" for year in table.origin])
    assert read_triangle(spanned, **options).short_months == 6
    stale = read_triangle(table, last_diagonal="whole", **options)
    assert any("ends at 2024-03-31, before the valuation date" in said for said in stale.warnings)
