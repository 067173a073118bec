"""The estimated correlation, against simulated truths and under changes that must not matter."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reserving import InputError, Triangle
from reserving.portfolio.dependence.estimate import estimate_matrix
from reserving.portfolio.dependence.repair import nearest_correlation
from reserving.portfolio.dependence.residuals import LineHistory, evidence_of
from reserving.portfolio.dependence.shrinking import PRIOR, shrunk
from reserving.triangles.ledger import Ledger


def pair_of_squares(rng, rho, size=10, calendar=0.0):
    """Two squares whose links have this correlation, with a share of it by calendar year."""

    def normals(*shape):
        return rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], shape)

    by_year = normals(2 * size)[np.add(*np.indices((size, size)))]
    shocks = np.sqrt(1 - calendar) * normals(size, size) + np.sqrt(calendar) * by_year
    growth = 0.6 ** np.arange(size)[:, None] * (1 + 0.08 * shocks)
    return np.moveaxis(1000 * np.exp(growth.cumsum(axis=1)), 2, 0)


def triangle(square, year=2025):
    known = np.where(np.add(*np.indices(square.shape)) < len(square), square, np.nan)
    return replace(Triangle.from_array(known), valuation_date=date(year, 12, 31))


def paid(square, year=2025):
    return LineHistory({"paid": triangle(square, year)})


@pytest.fixture
def squares():
    return pair_of_squares(np.random.default_rng(1), 0.7)


@pytest.mark.parametrize("rho", [-0.4, 0, 0.7])
def test_long_histories_recover_the_truth(rho):
    first, second = pair_of_squares(np.random.default_rng(3), rho, size=30)
    found = evidence_of(paid(first), paid(second))
    assert shrunk(found.observed, found.variance).mean == pytest.approx(rho, abs=0.1)


@pytest.mark.parametrize("calendar", [0, 0.3])
def test_the_interval_holds_the_truth_nine_times_in_ten(calendar):
    rng, held = np.random.default_rng(4), []
    for rho in np.tanh(stats.t(4, *PRIOR).ppf((np.arange(400) + 0.5) / 400)):
        found = evidence_of(*map(paid, pair_of_squares(rng, rho, calendar=calendar)))
        interval = shrunk(found.observed, found.variance)
        held.append(interval.low < rho < interval.high)
    assert np.mean(held) == pytest.approx(0.9, abs=0.04)


@given(st.floats(-0.99, 0.99), st.floats(0.001, 1))
def test_shrinking_stops_between_the_evidence_and_the_prior(observed, variance):
    found, centre = shrunk(observed, variance), np.tanh(PRIOR.centre)
    assert min(observed, centre) - 0.005 < found.mean < max(observed, centre) + 0.005
    assert -1 < found.low < found.mean < found.high < 1


def test_the_same_triangle_in_another_unit_moves_as_one(squares):
    lines = {"a": paid(squares[0]), "b": paid(1000 * squares[0]), "c": paid(squares[1])}
    matrix = estimate_matrix(lines, np.full((3, 3), np.nan)).matrix
    assert matrix[0, 1] == 1 and matrix[0, 2] == pytest.approx(matrix[1, 2])


def test_links_are_paired_by_calendar_year_and_not_by_place(squares):
    first, _ = squares
    assert evidence_of(paid(first), paid(first[:8, :8], 2023)).observed > 0.85
    assert abs(evidence_of(paid(first), paid(first, 2024)).observed) < 0.4
    assert evidence_of(paid(first), paid(first, 2015)) is None


def test_lines_with_no_origin_in_common_still_share_their_years():
    first, second = pair_of_squares(np.random.default_rng(5), 0.95, size=20, calendar=0.9)
    known = [triangle(square).amounts for square in (first, second)]
    old, young = Triangle.from_array(known[0][:9]), Triangle.from_array(known[1][9:, :11])
    found = evidence_of(*(LineHistory({"paid": each}) for each in (old, young)))
    assert found.links == found.years == 10 and found.observed > 0.6


@pytest.mark.parametrize("field", ["dropped_links", "excluded"])
def test_an_excluded_link_counts_for_nothing(squares, field):
    def with_jump(factor):
        square, marks = squares[0].copy(), np.zeros((10, 10), dtype=bool)
        square[7, 2] *= factor
        marks[7, 2] = True
        marks = marks[:, 1:] if field == "dropped_links" else marks
        return LineHistory({"paid": replace(triangle(square), **{field: marks})})

    found = evidence_of(with_jump(9), paid(squares[1]))
    assert found == evidence_of(with_jump(1), paid(squares[1])) and found.links == 41


def test_amounts_are_compared_like_for_like(squares):
    first, second = map(triangle, squares)
    both = LineHistory({"incurred": second, "paid": first})
    only_paid, only_incurred = LineHistory({"paid": first}), LineHistory({"incurred": second})
    for other, amounts in ((only_paid, "paid"), (only_incurred, "incurred")):
        found = evidence_of(both, other)
        assert (found.observed, found.amounts) == (pytest.approx(1), amounts)
    assert evidence_of(only_paid, only_incurred).amounts == "paid against incurred"


def test_links_that_never_vary_say_nothing(squares):
    steady = np.outer(np.arange(1, 11) * 1.1, np.linspace(1, 2, 10))
    assert evidence_of(paid(steady), paid(squares[0])) is None


def test_a_pair_that_cannot_be_estimated_needs_its_segments(squares):
    with pytest.raises(InputError, match=r"'a' with 'b' \(no triangle\).*segment"):
        estimate_matrix({"a": paid(squares[0]), "b": None}, np.full((2, 2), np.nan))


def test_the_repair_is_the_nearest_sound_matrix():
    found = nearest_correlation(np.array([[1, 0.9, 0], [0.9, 1, 0.9], [0, 0.9, 1]]), np.eye(3) > 1)
    # On the boundary, the corner is 2a^2 - 1. The nearest such point solves 4a^3 - a = 0.9.
    side = max(np.roots([4, 0, -1, -0.9]).real)
    assert (found[0, 1], found[0, 2]) == pytest.approx((side, 2 * side**2 - 1))


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 1000), st.lists(st.booleans(), min_size=3, max_size=6), st.randoms())
def test_a_books_matrix_is_sound_in_any_order_and_keeps_the_standard_pairs(seed, typed, random):
    rng, names = np.random.default_rng(seed), [f"line {i}" for i in range(len(typed))]
    base = pair_of_squares(rng, 0, 7)[0]
    lines = {
        name: None if is_typed else paid(base * pair_of_squares(rng, 0, 7)[0] ** rng.random())
        for name, is_typed in zip(names, typed, strict=True)
    }
    segment = rng.integers(4, size=len(names))
    standard = np.where(np.equal.outer(segment, segment), 1, 0.5)
    matrix, pairs = estimate_matrix(lines, standard)
    assert np.linalg.eigvalsh(matrix)[0] > -1e-9 and (np.diag(matrix) == 1).all()
    assert all(pair.moved < 1e-4 for pair in pairs if pair.basis == "no triangle")
    order = random.sample(range(len(names)), len(names))
    shuffled = estimate_matrix(
        {names[i]: lines[names[i]] for i in order}, standard[order][:, order]
    )
    assert shuffled.matrix == pytest.approx(matrix[order][:, order], abs=1e-12)


def test_a_finer_file_that_names_no_amounts_stands_for_its_own_kind(squares):
    by_quarter = [
        replace(triangle(square), origin_months=3, development_months=3)
        for square in (squares[0], 2 * squares[1])
    ]
    paid_years, incurred_years = (each.annual() for each in by_quarter)
    ledger = Ledger(paid_years, "paid", paid_years, incurred_years)
    found = LineHistory.of(ledger, as_read=by_quarter[1]).triangles
    assert (found["paid"].development_months, found["incurred"].development_months) == (12, 3)
