"""What is given by origin or by age still holds a quarter later."""

import numpy as np
import pytest
from pytest import approx

import reserving
from benchmarks.made_up_lines import Line, day_of
from reserving import InputError, Priors, chain_ladder, read_triangle
from reserving.classical.part_year.ages import pattern_at
from reserving.validation.studies.hold_out import earlier_priors
from reserving.validation.studies.residuals import diagonal_names

LINE, DECEMBER, MARCH, JUNE = Line(mean_delay=20, seed=1), 84, 87, 90


def factor_file(folder, text=None):
    factors = chain_ladder(LINE.table("dated", DECEMBER)).classical.factors
    rows = [f"{12 * step},{factor:.5f}" for step, factor in enumerate(factors, 1)]
    (folder / "factors.csv").write_text(text or "\n".join(["development,factor", *rows]))
    return folder / "factors.csv"


@pytest.mark.parametrize("layout", ["dated", "anniversaries"])
def test_year_end_factors_serve_in_june(tmp_path, layout):
    found = chain_ladder(LINE.table(layout, JUNE), factors=factor_file(tmp_path))
    assert found.benchmarks.selected.reserve == approx(LINE.owed(JUNE).sum(), rel=0.05)


def test_factors_of_years_are_not_put_on_quarters(tmp_path):
    with pytest.raises(InputError, match=r"steps of 12 months.*--grain"):
        chain_ladder(LINE.table("quarters", JUNE), factors=factor_file(tmp_path))


def test_factors_across_a_row_are_matched_by_their_header(tmp_path):
    file = factor_file(tmp_path, "step,24-36,36-48\nfactor,1.5,1.2")
    selected = chain_ladder(LINE.table("dated", MARCH), factors=file).benchmarks.selected
    assert selected.factors[1:3] == (1.5, 1.2)


def test_a_factor_beyond_the_triangle_is_refused(tmp_path):
    file = factor_file(tmp_path, "development,factor\n12,2.5\n120,1.05")
    with pytest.raises(InputError, match=r"from development 120.*--tail"):
        chain_ladder(LINE.table("dated", MARCH), factors=file)


def test_a_new_origin_takes_the_last_loss_ratio_and_says_so():
    ratios = dict.fromkeys(range(2010, 2022), 0.5) | {2022: 0.9}
    table = LINE.table("dated", MARCH)
    found, alike = (chain_ladder(table, loss_ratio=given) for given in (ratios, 0.9))
    new, same = (each.benchmarks.bornhuetter_ferguson.origins[-1] for each in (found, alike))
    assert new == same
    assert any("origin 2023, which takes that of 2022" in line for line in found.warnings)


def test_exclusions_follow_the_age():
    table = LINE.table("anniversaries", MARCH)
    triangle = read_triangle(table, exclude="2018:24", exclude_link="2019:24")
    assert np.argwhere(triangle.excluded).tolist() == [[2, 1], [2, 2]]
    assert triangle.developments[2] == "27"
    assert np.argwhere(triangle.dropped_links).tolist() == [[3, 1], [3, 2]]
    short = read_triangle(LINE.table("dated", MARCH), exclude="diagonal:2022")
    assert (short.excluded == (np.arange(8) == short.age[:, None] - 1)).all()


def test_priors_take_tables_by_origin_and_by_age():
    priors = Priors.from_dict(
        {
            "loss_ratio": {"centre": {2010: 0.6, 2022: 0.8}, "log_sd": 0.1},
            "factors": {"centre": {"24": 1.4}, "log_sd": 0.05},
        }
    )
    march = read_triangle(LINE.table("dated", MARCH))
    assert priors.per_origin("loss_ratio", "centre", march).tolist() == [0.6] * 6 + [0.8] * 2
    assert np.nan_to_num(priors.selected_factors(march)[0]).tolist() == [0, 1.4, 0, 0, 0, 0, 0]
    assert Priors.from_dict(priors.to_dict()) == priors
    misspelt = Priors.from_dict({"level": {"half_width": {"2016": 0.1, "last": 0.2}}})
    with pytest.raises(InputError, match="'last', which is not an origin"):
        misspelt.per_origin("level", "half_width", march)


def test_a_tail_from_a_stated_age_is_used_up_as_the_triangle_grows():
    tail = reserving.Tail(1.08, se=0.0, years=2, sigma=0.0)
    found = chain_ladder(LINE.table("dated", JUNE), tail, tail_from=84)
    assert found.classical.tail.factor == approx(1.08 / 1.02)


def test_a_triangle_with_closed_origins_still_runs_to_its_last_year_end():
    table = LINE.table("year-ends", MARCH).query("development <= 48")
    found = chain_ladder(table, valuation_date=day_of(MARCH))
    months = np.arange(48, MARCH)
    owed = LINE.paid[months, months // 12 * 12 + 48] - LINE.paid[months, MARCH]
    assert found.classical.reserve == approx(owed.sum(), rel=0.02)
    assert found.origins[4].reserve == approx(owed[:12].sum(), rel=0.05)


def test_a_year_end_pattern_is_read_at_the_true_ages():
    triangle, ages = read_triangle(LINE.table("dated", JUNE)), np.arange(12.0, 121, 12)
    first_year = LINE.paid[:12].sum(axis=0) / LINE.paid[:12, 120].sum()
    moved = pattern_at(triangle, first_year[ages.astype(int)], ages)
    assert moved[:4] == approx(first_year[[6, 18, 30, 42]], abs=0.01)


def test_validation_dates_a_short_diagonal_and_takes_its_priors_back():
    march = read_triangle(LINE.table("dated", MARCH))
    assert diagonal_names(march)[:3] == ["2023-03", "2022", "2021"]
    sections = {
        "loss_ratio": {"centre": {"2016": 0.65}, "log_sd": {"2016": 0.1}},
        "factors": {"centre": {"12": 2.5, "72": 1.01}, "log_sd": 0.1},
    }
    earlier = march.earlier(2)
    priors = earlier_priors(Priors.from_dict(sections), march, earlier)
    assert np.nan_to_num(priors.selected_factors(earlier)[0]).tolist() == [2.5, 0, 0, 0, 0]
    assert len(priors.per_origin("loss_ratio", "centre", earlier)) == 6
