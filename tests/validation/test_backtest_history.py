"""Back-tests of a firm's own triangles, of whole books, and in several sittings."""

import json
from dataclasses import fields
from datetime import date

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import reserving
from benchmarks.made_up_lines import Line
from reserving import InputError
from reserving.cli import app
from reserving.fitting.settings import FitSettings
from reserving.options.fitting import Modelling
from reserving.support.progress import Progress
from reserving.validation.backtesting.cuts import cut_back
from reserving.validation.squares import Identity
from tests.documents.figures import assert_figures_agree
from tests.models.test_paid_incurred import squares as paid_and_incurred
from tests.samples import simulated_square, upper, write_wide

MACK = {"model": "mack", "workers": 1}


def amounts_of(size=9, seed=1):
    return simulated_square(size, seed=seed, noise=0.03)[0].round()


def write_squares(path, squares):
    rows = [
        f"{name},{2000 + i},{j + 1},{amount},1000"
        for name, amounts in squares.items()
        for (i, j), amount in np.ndenumerate(amounts)
    ]
    path.write_text("\n".join(["id,origin,development,amount,premium", *rows]))
    return path


def write_triangle(path, amounts):
    write_wide(path, upper(amounts), first=2000)
    return path


def figures(row):
    return row.model_dump(exclude={"id", "insurer", "line", "year", "premium", "last_development"})


@pytest.mark.parametrize(
    ("label", "wanted"),
    [
        ("353-commercial_auto-1997", ("353", "commercial_auto", "1997")),
        ("Acme-third-party-2019", ("Acme", "third-party", "2019")),
        ("Acme-2019", ("Acme", "file", "2019")),
        ("353", ("353", "file", "2005")),
        ("policy-0042", ("policy-0042", "file", "2005")),
    ],
)
def test_an_id_names_its_insurer_line_and_year(label, wanted):
    assert Identity.of(label, "file", "2005") == wanted


def test_every_option_of_a_fit_reaches_the_squares():
    assert {each.name for each in fields(Modelling)} - {"priors"} <= set(FitSettings.model_fields)


def test_a_cut_is_scored_as_the_square_that_it_is(tmp_path):
    amounts = amounts_of()
    result = reserving.backtest(write_triangle(tmp_path / "motor.csv", amounts), **MACK)
    assert [row.id for row in result.rows] == [f"motor-{year}" for year in range(2003, 2008)]
    squares = write_squares(tmp_path / "s.csv", {n: amounts[:n, :n] for n in range(4, 9)})
    for cut, square in zip(result.rows, reserving.backtest(squares, **MACK).rows, strict=True):
        wanted = figures(square)
        if int(cut.year) > 2004:  # Its youngest origin has not yet reached its last development.
            wanted |= dict.fromkeys(("outcome", "ultimate_percentile", "crps"))
        assert figures(cut) == pytest.approx(wanted)
    assert (result.ultimate.outcomes, result.one_year.outcomes) == (2, 5)
    assert "known for 2 of the 5 cuts" in str(result) and "no tail" in str(result)
    assert_figures_agree(result.document())


def test_a_cut_knows_nothing_later(tmp_path):
    amounts = amounts_of()
    calm = reserving.backtest(write_triangle(tmp_path / "a.csv", amounts), **MACK).rows
    amounts[np.add(*np.indices(amounts.shape)) == 8] *= 2
    shocked = reserving.backtest(write_triangle(tmp_path / "a.csv", amounts), **MACK).rows
    assert [(row.mean, row.scr) for row in shocked] == [(row.mean, row.scr) for row in calm]
    assert [row.one_year_loss for row in shocked[:-1]] == [row.one_year_loss for row in calm[:-1]]
    assert shocked[-1].one_year_percentile > 99.9


def test_quarters_are_cut_at_year_ends(tmp_path):
    amounts, rows = amounts_of(7), ["origin,valuation date,paid"]
    for (i, j), amount in np.ndenumerate(amounts):
        before = amounts[i, j - 1] if j else 0
        for quarter, day in enumerate(("03-31", "06-30", "09-30", "12-31"), 1):
            if (i + j, quarter) <= (6, 2):
                so_far = before + (amount - before) * quarter / 4
                rows.append(f"{2000 + i},{2000 + i + j}-{day},{so_far}")
    (tmp_path / "motor.csv").write_text("\n".join(rows))
    found = reserving.backtest(tmp_path / "motor.csv", grain="annual", **MACK)
    wanted = reserving.backtest(write_triangle(tmp_path / "years.csv", amounts[:6, :6]), **MACK)
    assert [row.year for row in found.rows] == ["2003", "2004"]
    for ours, theirs in zip(found.rows, wanted.rows, strict=True):
        assert figures(ours) == pytest.approx(figures(theirs))
    assert "after the last year end is not scored" in " ".join(found.warnings)


def test_a_long_triangle_with_an_id_is_cut_too(tmp_path):
    cells = [
        f"a,{2000 + i},{j + 1},{x}" for (i, j), x in np.ndenumerate(amounts_of(6)) if i + j < 6
    ]
    (tmp_path / "long.csv").write_text("\n".join(["id,origin,development,amount", *cells]))
    assert reserving.backtest(tmp_path / "long.csv", **MACK).triangles == 2


@pytest.mark.slow
def test_a_pair_of_files_is_cut_and_fitted(tmp_path):
    paid, incurred, _ = paid_and_incurred(5, 5)
    files = [write_triangle(tmp_path / f"{n}.csv", a) for n, a in (("a", paid), ("b", incurred))]
    options = {"model": "paid-incurred", "value": "incurred", "scenarios": 500, "workers": 1}
    (row,) = reserving.backtest(files[0], incurred=files[1], **options).rows
    assert row.mean == pytest.approx(incurred[:4, 3].sum(), rel=0.1)
    assert row.outcome is None and 0.5 < row.one_year_percentile < 99.5


@pytest.mark.parametrize(
    ("file", "options", "said"),
    [
        ("short.csv", {}, "needs 5"),
        ("motor.csv", {"model": "paid-incurred"}, "needs two triangles"),
        ("motor.csv", {"books": True}, "two or more lines"),
        ("motor.csv", {"part": "3/2"}, "Give 2/4"),
        ("motor.csv", {"segments": {"motor": 1}}, "Add --books"),
        ("squares.csv", {"exclude": "2001"}, "Leave out --exclude"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, file, options, said):
    write_triangle(tmp_path / "short.csv", amounts_of(4))
    write_triangle(tmp_path / "motor.csv", amounts_of())
    write_squares(tmp_path / "squares.csv", {"a": amounts_of(5)})
    with pytest.raises(InputError, match=said):
        reserving.backtest(tmp_path / file, **MACK | options)


@pytest.fixture
def books(tmp_path):
    names = [f"{who}-{line}-2005" for who in "ab" for line in ("fire", "motor")]
    squares = {name: amounts_of(6, seed) for seed, name in enumerate(names)}
    return write_squares(tmp_path / "books.csv", squares | {"c-fire-2005": amounts_of(6, 9)})


def test_a_total_of_near_normal_lines_has_the_closed_form(books):
    result = reserving.backtest(books, books=True, segments={"motor": "1"}, **MACK)
    assert [book.insurer for book in result.books.rows] == ["a", "b"]
    for book in result.books.rows:
        lines = [row for row in result.rows if row.insurer == book.insurer]
        sd, scr = np.transpose([(row.sd, row.scr) for row in lines])
        assert book.ultimate_loss == pytest.approx(sum(row.outcome - row.mean for row in lines))
        under = {"independent": 0, "standard_formula": 0.25, "estimated": book.matrix[0][1]}
        for name, rho in under.items():
            matrix, total = np.array([[1, rho], [rho, 1]]), getattr(book, name)
            wanted = 100 * stats.norm.cdf(book.ultimate_loss / np.sqrt(sd @ matrix @ sd))
            assert total.ultimate_percentile == pytest.approx(wanted, abs=1.5)
            assert total.var_covar == pytest.approx(np.sqrt(scr @ matrix @ scr), rel=1e-3)
    assert_figures_agree(result.document())


def test_a_line_with_no_segment_has_no_standard_total(books):
    result = reserving.backtest(books, books=True, **MACK)
    assert result.books.standard_formula is None and result.books.estimated
    assert "needs a segment for motor" in " ".join(result.warnings)


def test_a_portfolio_is_cut_line_by_line(tmp_path):
    write_triangle(tmp_path / "a.csv", amounts_of(7))
    write_triangle(tmp_path / "b.csv", 3 * amounts_of(7))
    unfitted = 'model = "none"\nvolatility = "merz-wuthrich"\n'
    lines = (f'[[line]]\nname = "{n}"\ntriangle = "{n}.csv"\n{unfitted}' for n in "ab")
    (tmp_path / "book.toml").write_text("".join(lines))
    result = reserving.backtest(tmp_path / "book.toml", books=True, workers=1)
    assert (result.model, result.triangles, result.books.count) == ("mack", 6, 3)
    # The second line is the first again, so the total falls where each of them does.
    for book, row in zip(result.books.rows, result.rows, strict=False):
        assert book.estimated.one_year_percentile == pytest.approx(row.one_year_percentile, abs=1.5)


@pytest.mark.slow
def test_a_study_is_split_resumed_and_summed_without_fitting_twice(books, tmp_path):
    out, progress = tmp_path / "out", Progress()
    words = ["backtest", str(books), "--model", "mack", "--workers", "1", "--out", str(out)]
    done = CliRunner().invoke(app, [*words, "--part", "1/2", "--json"], catch_exceptions=False)
    assert {row["insurer"] for row in json.loads(done.stdout)["rows"]} == {"a", "c"}
    kept = {file: file.stat().st_mtime_ns for file in (out / "squares").iterdir()}
    damaged = next(iter(kept))
    damaged.write_text(damaged.read_text().replace('"tries": 1', '"tries": 2'))
    whole = reserving.backtest(books, books=True, out=out, progress=progress, **MACK)
    assert [file for file, time in kept.items() if file.stat().st_mtime_ns != time] == [damaged]
    assert whole == reserving.backtest(books, books=True, **MACK) == reserving.load(out)
    assert (out / "tail.png").exists() and (out / "books.png").exists()

    books.write_text(books.read_text().replace("c-fire-2005,2005,6,", "c-fire-2005,2005,6,9"))
    assert reserving.backtest(books, out=out, **MACK).rows[-1].ultimate_percentile > 99.9


def test_a_triangle_in_memory_is_cut_as_its_file_is(tmp_path):
    file = write_triangle(tmp_path / "motor.csv", amounts_of(6))
    triangle, wanted = reserving.read_triangle(file), reserving.backtest(file, **MACK).rows
    for source in (triangle, triangle.to_frame().reset_index()):
        assert list(map(figures, reserving.backtest(source, **MACK).rows)) == list(
            map(figures, wanted)
        )


def test_a_cut_needs_no_link_beyond_its_own_last_development(tmp_path):
    file = write_triangle(tmp_path / "a.csv", amounts_of())
    found = reserving.backtest(file, exclude="diagonal:2005", **MACK)
    assert "a-2004" in [row.id for row in found.rows]


def test_the_cuts_have_the_grain_of_the_whole_history():
    triangle = reserving.read_triangle(Line(noise=0.2).table("quarters", 66))
    # Five years alone would be too few origins for that grain.
    assert {cut.history.origin_months for cut in cut_back(triangle, "a", "auto").good} == {12}


def test_a_line_with_no_calendar_joins_the_book_of_its_date():
    undated = reserving.Triangle.from_array(upper(amounts_of()))
    cuts = cut_back(undated, "a", "auto", date(2026, 3, 31)).good
    assert cuts[-1].identity.year == "2024"
