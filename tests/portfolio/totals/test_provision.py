"""Small books worked by hand, from toy liabilities down to the margin and the workbook."""

from math import sqrt

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.documents.figures import assert_figures_agree
from tests.portfolio.toys import Z, closed, held

A = [{"name": "A", "share": 1, "credit_step": 3}]


def test_a_toy_liability_goes_through_margin_aggregation_and_the_workbook(tmp_path):
    close = closed({"one": held([60, 40], 30), "two": held([50], 40)}, correlation=0)
    one = close.holdings["one"].gross
    assert (one.run_off.scr, one.risk_margin.value) == (approx((30, 12)), approx(0.06 * 42))
    assert close.total.scr.var_covar == approx(50)
    assert close.total.scr.copula == approx(50, rel=0.005)
    assert close.total.margin_allocation == approx({"one": 0.06 * (18 + 12), "two": 0.06 * 32})
    close.save(tmp_path)
    shown = {
        row[0]: row[1] for row in openpyxl.load_workbook(tmp_path / "close.xlsx")["Summary"].values
    }
    assert shown["Gross best estimate of claims"] == approx(150)
    assert shown["  Gross, variance-covariance"] == approx(50)
    assert shown["  Margin on gross reserve risk"] == approx(0.06 * 62)


@pytest.fixture(scope="module")
def worked():
    """Motor cedes 30% and has expenses, property has premium, and the annuities are life."""
    cover = {"quota_share": 0.3, "expenses": 0.05, "reinsurers": A}
    paid = {"2025": (10, 25), "2026": (12,)}
    lines = {
        "Motor": held(
            [612, 416.16],
            200,
            0.02,
            cover,
            segment="1",
            liability={"case_reserve": 514.08, "paid": paid},
        ),
        "Fire": held([510], 100, 0.02, segment="4", premium_volume=800),
        "Lives": held([102, 104.04], 5, 0.02, liability={"standard_scr": 20}),
    }
    return closed(lines, [[1, 0.25, 0], [0.25, 1, 0], [0, 0, 1]])


def test_a_small_book_by_formula(worked):
    def root(a, b, rho):
        return sqrt(a * a + 2 * rho * a * b + b * b)

    def default(ceded, relief):
        """One reinsurer: the variance is that of a single loss given default."""
        p = 0.0024
        v = p * (1 - p)
        sd = 0.5 * (ceded + 0.5 * relief) * sqrt(v * v / (2.5 * p - p * p) + 1.5 * v / (2.5 - p))
        return 3 * sd

    def underwriting(motor, fire, life):
        return root(3 * root(0.09 * motor, 0.10 * fire, 0.25), life, 0)

    # Present values: motor 600 + 400, fire 500, lives 100 + 100. Half of motor is case reserves.
    rate, duration = 0.05 * 0.75, (600 + 2 * 400) / 1000 / 1.02
    lost = 0.5 * 0.0024 / 0.9976 * duration * 300
    total, formula = worked.total, worked.total.standard_formula
    assert total.best_estimate == approx(1700)
    assert (total.expenses, total.recoverables) == approx((37.5, 300 - lost))
    assert total.net.best_estimate == approx(1700 + 37.5 - 300 + lost)
    assert total.net.scr == approx(root(root(140, 100, 0.25), 5, 0))

    non_life = 3 * root(0.09 * (700 + 37.5 + lost), root(0.08 * 800, 0.10 * 500, 0.5), 0.25)
    assert (formula.premium_reserve, formula.life) == approx((non_life, 20))
    assert not formula.reserve_risk_only

    margin = 0
    for year, (motor, fire, lives) in enumerate([(1000, 500, 200), (408, 0, 102)]):
        gross, net = (underwriting(motor * (kept + rate), fire, lives / 10) for kept in (1, 0.7))
        credit, life = default(0.3 * motor, gross - net), 5 * lives / 200
        reserve = root(140 * motor / 1000, fire / 5, 0.25)
        basic = sqrt(reserve**2 + life**2 + credit**2 + 2 * credit * (0.5 * reserve + 0.25 * life))
        charge = 0.03 * (motor * (1 + rate) + fire) + 0.0045 * lives
        margin += 0.06 * (basic + min(charge, 0.3 * basic)) / 1.02 ** (year + 1)
        if year == 0:
            # Today's relief is on the whole underwriting SCR, and so counts the premium risk.
            spread = root(0.08 * 800, 0.10 * 500, 0.5) / 0.10
            gross, net = (underwriting(motor * (kept + rate), spread, 20) for kept in (1, 0.7))
            today = default(300, gross - net)
            assert (formula.default, formula.operational) == approx((today, charge))
    assert total.net.risk_margin == approx(margin)
    assert sum(total.net.margin_allocation.values()) == approx(margin)


def test_the_same_figure_everywhere(worked, tmp_path):
    net = worked.to_dict()["total"]["filed"]
    worked.save(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "close.xlsx", data_only=True)
    summary = {row[0]: row[1] for row in book["Summary"].values}
    texts = str(worked), (tmp_path / "summary.html").read_text("utf-8")
    assert_figures_agree(worked.document())
    for key, label in (
        ("best_estimate", "Net best estimate"),
        ("risk_margin", "Risk margin to file"),
    ):
        assert summary[label] == approx(net[key])
        assert all(f"{net[key]:,.0f}" in text for text in texts)
    filed = [
        row for row in book["S.17.01"].values if row[0] == "Net claims provisions with the margin"
    ]
    filed += [row for row in book["S.12.01"].values if row[1] == "R0200"]
    totals = [next(cell for cell in reversed(row) if cell is not None) for row in filed]
    assert sum(totals) == approx(net["best_estimate"] + net["risk_margin"])


def test_the_supervisory_sheets_have_codes_and_live_totals(worked, tmp_path):
    worked.save(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "close.xlsx")
    rows = {row[1]: row[2:] for row in reversed(list(book["S.17.01"].values))}
    assert [name[-5:] for name in list(book["S.17.01"].values)[1][2:]] == [
        "C0050",
        "C0080",
        "C0180",
    ]
    assert rows["R0160"] == (approx(1037.5), approx(500), "=SUM(C3:D3)")
    assert rows["R0250"] == ("=C3-C5", "=D3-D5", "=SUM(C6:D6)")
    rows = {row[1]: row[2:] for row in reversed(list(book["S.19.01"].values))}
    assert (rows["R0240"][:3], rows["R0250"][:2]) == ((10, 15, None), (12, None))
    assert rows["R0240"][-2:] == ("=D5", "=SUM(C5:D5)")
    stored = openpyxl.load_workbook(tmp_path / "close.xlsx", data_only=True)["S.19.01"]
    assert next(row[-2:] for row in stored.values if row[1] == "R0260") == (27, 37)
    said = " ".join(str(row[0]) for row in stored.values)
    assert "claims paid, not cumulative. Not known by origin: Fire." in said


def test_a_quota_share_of_30_percent_leaves_70():
    cover = {"quota_share": 0.3}
    close = closed(
        {n: held([60, 40], s, 0.03, cover, segment="1") for n, s in (("a", 30), ("b", 9))}
    )
    total = close.total
    assert total.net.best_estimate == approx(0.7 * total.best_estimate, rel=1e-14)
    assert total.net.scr == approx(0.7 * total.scr.var_covar, rel=1e-14)
    assert total.standard_formula.premium_reserve == approx(3 * 0.09 * 0.7 * total.best_estimate)
    assert total.standard_formula.reserve_risk_only
    assert "No reinsurer is named for 100%" in close.document().warnings[0]


def test_a_groups_margin_is_the_sum_of_its_entities():
    lines = {
        n: held([60, 40], 30, entity=e) for n, e in zip("abcd", ("F", "F", "B", None), strict=True)
    }
    close = closed(lines)
    alone = lines["a"].gross.risk_margin.value
    assert close.entities["F"].risk_margin == approx(alone * sqrt(2.5))
    assert close.total.risk_margin == approx(alone * (sqrt(2.5) + 2))
    parts = [part.net.risk_margin for part in close.entities.values()]
    assert close.total.net.risk_margin == approx(parts[0] + 2 * parts[1])


def test_operational_risk_is_capped():
    total = closed({"a": held([1000], 10, segment="7")}).total
    assert total.standard_formula.operational == approx(30)
    assert total.net.run_off["operational"] == approx((3,))


def test_one_reinsurer_on_two_lines_is_one_counterparty():
    def default(*names):
        covers = [{"quota_share": 0.5, "reinsurers": [A[0] | {"name": n}]} for n in names]
        lines = {
            str(i): held([200 / len(names)], 1, 0, c, segment="1") for i, c in enumerate(covers)
        }
        return closed(lines).total.standard_formula.default

    assert default("A", "A") == approx(default("A"))
    assert default("A", "B") < 0.95 * default("A")


def test_the_books_risk_adjustment_is_that_of_a_normal():
    total = closed({"one": held([60, 40], 30), "two": held([50], 40)}, correlation=0).total
    found, sd = total.risk_adjustment, 100 / Z
    assert found.confidence_level.value == approx(sd * stats.norm.ppf(0.75), rel=0.01)
    assert sum(found.alone.values()) == approx(140 / Z * stats.norm.ppf(0.75), rel=1e-4)
    assert sum(found.allocation.values()) == approx(found.confidence_level.value)
    assert found.cost_of_capital.implied_level == approx(stats.norm.cdf(0.06 * 62 / sd), abs=0.003)


@settings(max_examples=6)
@given(
    st.lists(
        st.tuples(st.floats(0, 1), st.floats(0, 0.1), st.sampled_from(["F", "B"])),
        min_size=1,
        max_size=3,
    )
)
def test_the_parts_add_up_and_a_unit_scales_them(lines):
    def total(unit):
        holdings = {
            str(i): held(
                unit * np.arange(i + 2, 0, -1),
                unit / 2,
                0.03,
                {"quota_share": share, "expenses": expenses, "reinsurers": A},
                segment=str(i + 1),
                entity=entity,
            )
            for i, (share, expenses, entity) in enumerate(lines)
        }
        return closed(holdings).total

    one, many = total(1.0), total(1000.0)
    assert one.net.best_estimate == approx(one.best_estimate + one.expenses - one.recoverables)
    assert sum(one.net.margin_allocation.values()) == approx(one.net.risk_margin)
    assert many.net.risk_margin == approx(1000 * one.net.risk_margin)
    assert many.standard_formula.default == approx(1000 * one.standard_formula.default)
