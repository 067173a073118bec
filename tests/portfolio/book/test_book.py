import numpy as np
import pytest

from reserving import InputError, Tail
from reserving.portfolio.book.example import example_book
from reserving.portfolio.book.file import read_book
from reserving.portfolio.command import TopKeys


def refusal(book):
    with pytest.raises(InputError) as caught:
        read_book(book)
    return str(caught.value)


def three(desk, aggregation):
    return desk.write(desk.MOTOR, desk.FIRE, desk.FIRE | {"name": "Sea"}, aggregation=aggregation)


def test_every_fault_is_listed_at_once(desk):
    (desk.folder / "bad.toml").write_text("[variance]\nbeta = [1]\n")
    (desk.folder / "text.csv").write_text("no triangle here\n")
    desk.write(
        desk.MOTOR | {"triangle": "gone.csv", "priors": "bad.toml", "modle": "csr"},
        desk.MOTOR | {"segment": 99, "model": "magic", "regime": 2027},
        {"triangle": "text.csv", "draws": "many", "override": " "},
        {"name": "Empty", "seed": True},
        desk.FIRE | {"tail_se": 0.1, "scenarios": 5},
        aggregation='correlation = [[1, 0], [0, 1]]\ncopula = "clayton"',
        rates="no-curve.csv",
        valuation_date="soon",
    )
    done = desk.close_command()
    assert (done.exit_code, done.stdout, desk.out.exists()) == (2, "", False)
    for part in (
        *("gone.csv: no such file", "bad.toml: [variance] beta", "Did you mean model?"),
        *("2 lines have this name", "'99' is not a segment", "no model 'magic'"),
        *("'regime' belongs at the top", "line 3: there is no name", "text.csv"),
        *("draws is 'many'", "override is ' '", "'Empty': there is no triangle", "seed is True"),
        *("`tail_se` needs a `tail`", "scenarios is 5.", "must be 5 by 5", "'clayton'", "'soon'"),
    ):
        assert part in done.stderr
    assert done.stderr.count("no-curve.csv") == 1 and " --" not in done.stderr


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "there is no line"),
        ("name = ", "not valid TOML"),
        ('[line]\nname = "A"', "double brackets"),
        ("line = [1]\naggregation = 2", "[aggregation]"),
        ('seed = -1\n[[line]]\nname = "A"\ntriangle = "fire.csv"', "the top of the file: seed"),
    ],
)
def test_a_file_that_is_no_book(desk, text, said):
    desk.book.write_text(text)
    assert said in refusal(desk.book)


def test_a_line_keeps_its_own_keys_and_options_replace_the_books(desk, monkeypatch, tmp_path):
    own = {"rates": "1%", "model": "lcl", "tail": 1.05, "tail_se": 0.01, "tail_years": 2}
    desk.write(desk.MOTOR | own | {"exclude": ["2023:2"]}, desk.FIRE, model="csr", seed=5)
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "curve.csv").write_text("maturity,spot\n1,0.02\n30,0.025\n")
    monkeypatch.chdir(elsewhere)
    book = read_book(desk.book, TopKeys(rates="curve.csv", seed=9))
    motor, fire = (line.work.fits["."] for line in book.lines)
    assert (motor.model.name, fire.model.name) == ("lcl", "csr")
    assert (motor.assumptions.curve.spots, fire.assumptions.curve.spots) == ((0.01,), (0.02, 0.025))
    assert motor.settings.seed == fire.settings.seed == book.seed == 9
    assert motor.assumptions.basis.tail == Tail(1.05, 0.01, 2)
    assert np.argwhere(motor.model.triangle.excluded).tolist() == [[1, 1]]
    assert book.warnings == ("--rates does not apply to lines with their own rates: Motor.",)
    assert "no such file" in refusal(desk.write(rates="curve.csv"))


def test_an_incurred_line_takes_its_paid_triangle(desk):
    desk.write_square(desk.folder / "paid.csv", desk.square(1) * 0.5)
    (line,) = read_book(desk.write(desk.MOTOR | {"paid": "paid.csv"})).lines
    assert line.work.fits["."].settings.value == "incurred"
    paid = line.work.fits["."].assumptions.basis.settlement.paid
    assert paid == pytest.approx(line.work.fits["."].model.triangle.latest / 2, abs=0.5)
    assert set(line.files) == {"motor.csv", "paid.csv"}


def test_the_default_matrix(desk):
    book = read_book(desk.book)
    assert (book.dependence.matrix, book.warnings) == (((1, 0.25), (0.25, 1)), ())
    book = read_book(desk.write(desk.MOTOR, desk.FIRE | {"segment": None}))
    assert book.dependence.matrix == ((1, 1), (1, 1))
    assert "No diversification" in book.warnings[0]
    desk.write(desk.FIRE | {"segment": None}, aggregation='correlation = "standard-formula"')
    assert "needs a segment for Fire" in refusal(desk.book)


@pytest.mark.parametrize(
    "text",
    [
        ",Sea,Motor,Old,Fire\nFire,.3,.1,0,1\nOld,0,0,1,0\nMotor,.2,1,0,.1\nSea,1,.2,0,.3\n",
        "1,0.1,0.2\n0.1,1,0.3\n0.2,0.3,1\n",
        "Sea,Fire,Motor\n1,0.3,0.2\n0.3,1,0.1\n0.2,0.1,1\n",
        "line;Motor;Fire;Sea\nMotor;100%;10%;20%\nFire;10%;100%;30%\nSea;20%;30%;100%\n",
    ],
)
def test_a_matrix_file(desk, text):
    (desk.folder / "matrix.csv").write_text(text)
    matrix = read_book(three(desk, 'correlation = "matrix.csv"')).dependence.matrix
    assert np.array(matrix) == pytest.approx(
        np.array([[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]])
    )


@pytest.mark.parametrize(
    ("correlation", "said"),
    [
        ("[[1, 0.2, 0], [0.3, 1, 0], [0, 0, 1]]", "is 0.2, and 0.3 the other way"),
        ("[[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]", "not positive semi-definite"),
        ("[[1, 0, 0], [0, 0.9, 0], [0, 0, 1]]", "diagonal must hold 1"),
        ("[[1, nan, 0], [nan, 1, 0], [0, 0, 1]]", "from -1 to 1"),
        ('[[1, "a", 0], [0, 1, 0], [0, 0, 1]]', "Give numbers"),
        ("-0.6", "not positive semi-definite"),
        ("25", "25% is 0.25"),
        ('"two.csv"', "one row headed 'Sea'"),
        ("0\ndegrees_of_freedom = 4", 'needs copula = "student"'),
        ('0\ncopula = "student"\ndegrees_of_freedom = 0', "Give 1 to 1000"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_reason(desk, correlation, said):
    (desk.folder / "two.csv").write_text(",Motor,Fire\nMotor,1,0.5\nFire,0.5,1\n")
    assert said in refusal(three(desk, f"correlation = {correlation}"))


def test_lines_that_do_not_add_up_well_are_warned_of(desk):
    desk.write_square(desk.folder / "fire.csv", desk.square(2), diagonals=6)
    desk.write(desk.MOTOR | {"rates": 0.02, "entity": None}, desk.FIRE, rates=None)
    dates, rates, entities = read_book(desk.book).warnings
    assert "not for Motor (2026-12-31)" in dates
    assert "undiscounted ones: Fire" in rates and entities.endswith("only: Motor.")


@pytest.mark.parametrize("day", ["2026-12-31", "2027-03-31", "2027-12-31"])
def test_the_example_moves_with_its_valuation_date(day):
    lines = read_book(example_book(), TopKeys(valuation_date=day)).lines
    jobs = [job for line in lines for job in line.work.fits.values()]
    assert len(jobs) >= 3 and {str(job.model.triangle.valuation_date) for job in jobs} == {day}


def test_the_example_copies_once(desk):
    words = ("close", "--example", "book", "--copy-to", desk.folder / "mine")
    assert desk.command(*words).exit_code == 0
    assert read_book(desk.folder / "mine/book.toml").files == read_book(example_book()).files
    assert "exists" in desk.command(*words).stderr
    assert desk.command("close").exit_code == desk.command("close", "--example", "x").exit_code == 2
