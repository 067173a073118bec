"""The templates and the board's page, against the stored figures and a known truth."""

import io
import re

import openpyxl
import pytest
from pytest import approx

import reserving
from reserving.documents.document import Number
from reserving.documents.page import render_page
from reserving.documents.workbook import render_workbook
from reserving.support.messages import Message
from tests.documents.figures import assert_figures_agree
from tests.documents.readers import Page
from tests.portfolio.toys import closed, held


def coded_cells(close, sheet):
    """Read a template's figures from the workbook, by row and column code. The first is kept."""
    content = io.BytesIO(render_workbook(close.document()))
    found, codes = {}, []
    for row in openpyxl.load_workbook(content, data_only=True)[sheet].values:
        if row[1] == "Row":
            codes = [str(heading).rpartition("\n")[2] for heading in row]
        elif row[1]:
            for code, amount in zip(codes[2:], row[2:], strict=True):
                found.setdefault((row[1], code), []).append(amount)
    return found


def totals_of(table):
    return [cell.value for cell in table.total if isinstance(cell, Number)]


@pytest.mark.slow
def test_the_provisions_tie_to_what_is_filed(chain):
    close = chain[2]
    total = close.to_dict()["total"]
    claims, lives = coded_cells(close, "S.17.01"), coded_cells(close, "S.12.01")

    def both(in_claims, in_lives):
        return sum(claims[in_claims, "C0180"] + lives[in_lives, "C0090"] + lives[in_lives, "C0190"])

    assert both("R0160", "R0030") == approx(total["best_estimate"] + total["expenses"])
    assert both("R0240", "R0080") == approx(total["recoverables"])
    assert both("R0250", "R0090") == approx(total["filed"]["best_estimate"])
    assert both("R0280", "R0100") == approx(total["filed"]["risk_margin"])
    health = close.lines["Sickness"]
    margin = total["filed"]["margin_allocation"]["Sickness"]
    assert lives["R0200", "C0190"] == approx([health.best_estimate + margin])
    assert health.standard_formula.revision == approx(0.04 * health.best_estimate)
    assert close.aggregation.among(["Pensions", "Sickness"])[0, 1] == 0.25


@pytest.mark.slow
def test_the_claims_template_has_all_nine_triangles(chain):
    cells = {key: own[0] for key, own in coded_cells(chain[2], "S.19.01").items()}
    # 2025, which is N-2, has an ultimate of 1,400 and pays 50%, 30% and 15% of it.
    for row, first, share in ((230, 0, 1), (430, 600, 0.3), (630, 1200, 0.7)):
        for column, amounts in (
            (first or 10, (700, 420, 210)),
            (first + 200, (700, 280, 70)),
            (first + 400, (350, 140, 35)),
        ):
            found = [cells[f"R{row:04}", f"C{column + 10 * k:04}"] for k in range(3)]
            assert found == approx([share * amount for amount in amounts])
    # No close of the chain was made at the end of 2024, but the triangles show its case reserves.
    assert (cells["R0220", "C0200"], cells["R0220", "C0400"]) == (None, approx(325))
    motor = chain[2].to_dict()["holdings"]["Motor"]
    assert cells["R0260", "C0360"] == approx(motor["gross"]["best_estimate"])
    assert cells["R0660", "C1560"] == approx(motor["net"]["best_estimate"])
    assert cells["R0260", "C0560"] == approx(motor["gross"]["case_reserve"])
    assert cells["R0260", "C0180"] == approx(sum(p["paid"] for p in motor["gross"]["parts"]))


@pytest.mark.slow
def test_the_net_detail_and_ifrs_17_tie_and_show_alike_everywhere(chain, tmp_path):
    close = chain[2]
    total, tables = close.total, close.document().tables
    ceded = total.recoverables - total.default_adjustment
    gross, net = sum(total.cash_flows), sum(total.net.cash_flows)
    by_year = [gross, gross - net, net]
    assert totals_of(tables["net_by_year"]) == approx(by_year)
    estimates = [total.best_estimate, ceded, total.best_estimate - ceded]
    assert totals_of(tables["net_by_origin"]) == approx(estimates + by_year)
    for key in ("ifrs17 all lines", "roll_forward all lines"):
        assert totals_of(tables[key])[2] == approx(total.ifrs17.incurred_claims.total)
    assert close.walk.closing.filed.provision == approx(total.filed.provision)
    assert close.walk.opening.filed.provision == approx(chain[1].total.filed.provision)
    assert_figures_agree(close.document())
    assert type(close).model_validate(close.to_dict()).to_dict() == close.to_dict()


def test_a_cell_is_blank_unless_every_line_of_the_segment_knows_it():
    listing = {"2024": (1, 2, 3), "2025": (1, 2), "2026": (1,)}
    lines = {
        "Large": held([5], 1, segment="1", liability={"paid": listing}),
        "Rest": held([50], 9, segment="1", liability={"paid": {"2025": (10, 25), "2026": (12,)}}),
    }
    cells = coded_cells(closed(lines), "S.19.01")
    assert [cells["R0230", code] for code in ("C0010", "C0170", "C0180")] == [[None]] * 3
    assert [cells["R0240", code] for code in ("C0010", "C0020", "C0180")] == [[11], [16], [27]]


def test_the_board_sees_only_briefs_with_the_largest_first():
    warnings = (
        Message("Raise --draws.", brief="A little is unsure.", effect=5),
        "The sigma of book.csv is extrapolated. Set `tail_sigma`.",
        Message("Give --paid.", brief="Much is unsure.", effect=-50),
    )
    close = closed({"Motor": held([100], 10, segment="1", liability={"warnings": warnings})})
    text = Page(render_page(close.document())).text
    assert 0 < text.index("Motor: Much is unsure. About 50") < text.index("A little is unsure")
    assert "has 1 remark for the actuary" in text
    assert not re.search(r"--|`|\.csv|toys|sigma|copula|Monte Carlo|SCR|gate|draws", text)
    assert len(close.document().warnings) == 3


@pytest.mark.slow
def test_no_choice_for_the_margin_moves_todays_scr(tmp_path):
    line = "reserve = 1200\npattern = [0.5, 0.8, 1]\nvolatility = 0.12\nquota_share = 0.3\n"
    line += 'reinsurers = [{ name = "A", share = 1, credit_step = 3 }]\n'
    lines = "".join(f'[[line]]\nname = "{n}"\nsegment = {n}\n{line}' for n in (1, 4))

    def figures(keys):
        (tmp_path / "book.toml").write_text(f'rates = "3%"\n{keys}\n{lines}')
        total = reserving.close(tmp_path / "book.toml", workers=1).total
        today = [*dict(total.scr).values(), total.net.scr, *total.allocation.values()]
        today += [total.standard_formula.basic, total.risk_adjustment.cost_of_capital.value]
        return today, total.filed.risk_margin

    usual, margin = figures("")
    for keys in (
        'margin = "duration"\nregime = "2027"',
        'margin = "percentage"\ncapital = "model"',
        'capital = "undertaking-specific"\nregime = "uk"',
    ):
        today, other_margin = figures(keys)
        assert today == approx(usual)
        assert other_margin != approx(margin)
