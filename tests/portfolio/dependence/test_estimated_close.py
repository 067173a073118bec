"""An estimated matrix in a close. The lines have no fit, since the estimate needs none."""

import numpy as np
import pytest

import reserving
from reserving.documents.page import render_page
from reserving.portfolio.book.file import read_book
from tests.documents.figures import assert_figures_agree

ESTIMATED = 'correlation = "estimated"'
UNFITTED = {"model": "none", "volatility": 0.1}
TYPED = {"name": "Marine", "reserve": 5000, "pattern": [0.5, 1], "volatility": 0.1, "segment": 3}


def write(desk, *more, motor=None, **top):
    lines = (desk.MOTOR | UNFITTED | (motor or {}), desk.FIRE | UNFITTED)
    return desk.write(*lines, *more, aggregation=ESTIMATED, **top)


def test_the_close_uses_and_shows_the_estimate(desk):
    write(desk, TYPED)
    close = desk.close()
    estimated, with_motor, _ = close.aggregation.pairs
    assert estimated.low < estimated.correlation < estimated.high
    assert (estimated.standard_formula, estimated.years, estimated.links) == (0.25, 4, 7)
    assert (with_motor.basis, with_motor.correlation, with_motor.low) == ("no triangle", 0.5, None)
    matrix = np.array(close.aggregation.matrix)
    scrs = np.array([line.gross.scr for line in close.holdings.values()])
    assert matrix[0, 1] == estimated.correlation
    assert close.total.scr.var_covar == pytest.approx(np.sqrt(scrs @ matrix @ scrs))
    assert "Motor with Fire" in str(close) and "Motor with Fire" in render_page(close.document())
    assert_figures_agree(close.document())
    assert reserving.load_close(desk.out).aggregation == close.aggregation


def test_a_change_to_an_old_link_moves_the_matrix_and_the_total(desk):
    write(desk)
    before = desk.close()
    square = desk.square(1)
    square[1, 0] *= 1.2  # No line's best estimate but the youngest origin's depends on it.
    desk.write_square(desk.folder / "motor.csv", square)
    after = desk.close()
    assert desk.statuses(after) == ["revalued", "reused"]
    assert after.aggregation.matrix != before.aggregation.matrix
    assert after.total == reserving.close(desk.book).total


def test_a_triangle_given_twice_is_warned_of(desk):
    book = read_book(write(desk, motor={"triangle": "fire.csv"}))
    assert book.dependence.matrix[0][1] == 1 and "given twice" in " ".join(book.warnings)


def test_the_walk_counts_a_new_estimate_as_experience(desk):
    write(desk)
    earlier = desk.close()
    for name, seed in (("motor", 1), ("fire", 2)):
        desk.write_square(desk.folder / f"{name}.csv", desk.square(seed), diagonals=6)
    later = reserving.close(write(desk, valuation_date="2027-12-31"), previous=earlier)
    assert later.aggregation.matrix != earlier.aggregation.matrix
    steps = {step.name: step.scr for step in later.walk.steps}
    assert steps["model and judgement"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("grain", ["annual", "native"])
def test_quarters_meet_a_short_diagonal_at_the_year_ends(desk, grain):
    """One history, by quarter to June and by year with June last, must show as the same links."""
    square, quarters, years = desk.square(1), [], []
    for (i, j), amount in np.ndenumerate(square):
        before = square[i, j - 1] if j else 0
        for quarter, day in enumerate(("03-31", "06-30", "09-30", "12-31"), 1):
            share = (quarter / 4) ** (1 + (i + j) % 2)
            row = f"{2020 + i},{2020 + i + j}-{day},{before + (amount - before) * share}"
            if (i + j, quarter) <= (6, 2):
                quarters.append(row)
                if quarter == 4 or (i + j, quarter) == (6, 2):
                    years.append(row)
    for name, rows in (("motor", quarters), ("fire", years)):
        (desk.folder / f"{name}.csv").write_text("\n".join(["origin,valuation date,paid", *rows]))
    book = read_book(write(desk, motor={"grain": grain}, valuation_date="2026-06-30"))
    (pair,) = book.dependence.pairs
    assert (pair.observed, pair.links, pair.years) == (pytest.approx(1), 12, 5)


def test_a_misspelt_word_for_the_correlation_gets_a_hint(desk):
    write(desk)
    desk.book.write_text(desk.book.read_text().replace('"estimated"', '"Estimate"'))
    with pytest.raises(reserving.InputError, match='Write "estimated"'):
        desk.close()
