"""Lives and tables as people save them, and what is refused."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserving import InputError
from reserving.annuities.command import TableReading
from reserving.annuities.life_table import ANY
from reserving.annuities.reading.life_tables import read_life_table

MEN, WOMEN = [1, 0.9, 0.45], [1, 0.95, 0.76]
PERIOD = {("M", ANY): (60, MEN), ("F", ANY): (60, WOMEN)}
BIRTHS = {("", 1965): (61, [1, 0.5]), ("", 1966): (60, MEN), ("", 1967): (60, WOMEN)}
CONTINUANCE = {("", 40): (0, [1, 0.5, 0.2, 0.1]), ("", 41): (0, [1, 0.6, 0.3])}
MONTHS = "entry_age,month,lx\n40,0,100\n40,1,50\n40,2,20\n40,3,10\n"
ONSET = {"birth_date": "1986-01-15", "onset_date": "2026-11-30", "frequency": 12}


@pytest.fixture
def table(write):
    return lambda text, **options: read_life_table(
        write(text, "table.csv"), TableReading(**options), 2026
    )


@pytest.mark.parametrize(
    ("text", "clock", "expected"),
    [
        ("x,lx\n60,1000\n61,900\n62,450\n", "age", {("", ANY): (60, MEN)}),
        ("Sexe;Âge;qx\nH;60;0,1\nH;61;0,5\nF;61;0,2\nF;60;0,05\n", "age", PERIOD),
        ("age,male,female\n60,1000,100\n61,900,95\n62,450,76\n", "age", PERIOD),
        ("age,male,female\n60,0.1,0.05\n61,0.5,0.2\n", "age", PERIOD),
        ("age,qx_m,qx_f\n60,10%,5%\n61,50%,20%\n", "age", PERIOD),
        ("Tables\n\nÂge;TH 00-02;TF 00-02\n60;1 000;100\n61;900;95\n62;450;76\n", "age", PERIOD),
        ("age,qx (per 1000)\n60,100\n61,500\n", "age", {("", ANY): (60, MEN)}),
        ("age,lx\n60,100\n62,80\n", "age", {("", ANY): (60, [1, 0.9, 0.8])}),
        ("x,lx1965,lx1966,lx1967\n60,0,100,100\n61,80,90,95\n62,40,45,76\n", "age", BIRTHS),
        ("TGH\nage,1965,1966,1967\n60,,0.1,0.05\n61,0.5,0.5,0.2\n", "age", None),
        ("born,60,61,62\n1965,,80,40\n1966,100,90,45\n1967,100,95,76\n", "age", BIRTHS),
        (
            "EntryAge,NbMthSpent0,NbMthSpent1,NbMthSpent2,NbMthSpent3\n40,100,50,20,10\n41,10,6,3,\n",
            "month",
            CONTINUANCE,
        ),
        (
            "Age,Années,\n,0,1\n40 ans,100,50\n41 ans,10,6\nAge,Années,\n,2,3\n40,20,10\n41,3,\n",
            "year",
            CONTINUANCE,
        ),
        ("sex,60,61,62\nM,1000,900,450\nF,100,95,76\n", "age", PERIOD),
        ("EntryAge,0,1,2,3,4\n40,100,50,20,10,0\n41,10,6,3,0,0\n", "year", CONTINUANCE),
        ("table,age,lx\nours,0,1\nours,1,0.9\nours,2,0.45\n", "age", {("", ANY): (0, MEN)}),
        ("month,qx\n0,0.1\n1,0.5\n", "month", {("", ANY): (0, MEN)}),
        (
            "sex,age,1966,1967\nM,60,100,100\nM,61,90,95\nF,60,10,10\nF,61,9,8\n",
            "age",
            {
                ("M", 1966): (60, [1, 0.9]),
                ("M", 1967): (60, [1, 0.95]),
                ("F", 1966): (60, [1, 0.9]),
                ("F", 1967): (60, [1, 0.8]),
            },
        ),
    ],
)
def test_layouts(table, text, clock, expected):
    expected = expected or {("M", birth): curve for (_, birth), curve in BIRTHS.items()}
    read = table(text)
    assert read.clock == clock
    assert set(read.curves) == set(expected)
    for key, (first, lx) in expected.items():
        assert (read.curves[key].first, read.curves[key].lx) == (first, approx(lx))


def test_calendar_years_are_asked_about_and_read_along_the_diagonal(table):
    text = "age,2026,2027\n60,0.1,0.08\n61,0.2,0.15\n62,0.4,0.3\n"
    with pytest.raises(InputError, match="--table-by birth-year or calendar-year"):
        table(text)
    assert table(text, table_by="calendar-year").curves["", 1966].qx == approx([0.1, 0.15, 0.3])
    assert table(text, table_by="birth-year").curves["", 2026].qx == approx([0.1, 0.2, 0.4])


def test_a_titled_block_for_each_sex(write):
    block = "x,lx1965,lx1966\n60,100,100\n61,90,{}\n"
    file = write(f"Men\n{block.format(80)}\nWomen\n{block.format(95)}")
    curves = read_life_table(file, TableReading()).curves
    assert (curves["M", 1966].lx[1], curves["F", 1966].lx[1]) == (0.8, 0.95)
    with pytest.raises(InputError, match="Children"):
        read_life_table(f"{file}#Children", TableReading())


def test_a_sheet_for_each_sex(workbook):
    sheets = {
        name: [["x", "lx"], *zip((60, 61, 62), lx, strict=True)]
        for name, lx in (("TH", MEN), ("TF", WOMEN))
    }
    file = workbook(**sheets)
    read = read_life_table(f"{file}#TH", TableReading(female_table=f"{file}#TF"))
    assert read.curves["M", ANY].lx == approx(MEN)
    assert read.curves["F", ANY].lx == approx(WOMEN)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("age,qx\n60,0.9\n61,11.2\n", "cell B3: qx is above 1. If it is per thousand"),
        ("age,lx\n60,100\n61,90\n62,95\n", "cell B4: lx rises"),
        ("age,lx\n60,100\n61,0\n62,50\n", "cell B4: lx rises"),
        ("age,lx\n60,100\n61,\n62,50\n", "cell B3: it is blank"),
        ("age,lx\n60,100\n60,90\n61,50\n", "cell B3: an earlier row"),
        ("age,qx\n60,0.1\n65,0.2\n", "cell B3: a row is missing"),
        ("age,qx\n60,-0.1\n61,0.2\n", "cell B2: it is negative"),
        ("age,qx\n60.5,0.1\n61,0.2\n", "cell A2: 'age' must be a whole number"),
        ("age,mx\n60,0.1\n61,0.2\n", "no column 'lx' or 'qx'"),
        ("entry age,0,1,2\n40,100,50,20\n", "--table-by month or year"),
        ("x,lx1965,lx1966\n60,100000,100000\n6l,80000,90000\n", "cell A3: '6l' is not an age"),
    ],
)
def test_bad_tables(table, text, said):
    with pytest.raises(InputError) as error:
        table(text)
    assert said in str(error.value)


def test_doubtful_tables_are_warned_of(table):
    (warning,) = table("age,qx\n20,0.45\n21,0.47\n").warnings
    assert "cell B2" in warning and "per thousand" in warning
    rising = table(MONTHS.replace("40,2,20", "40,2,55"))
    assert "cell C4: lx rises" in rising.warnings[0]
    assert rising.curves["", 40].lx == approx([1, 0.5, 0.5, 0.1])


def test_lives_in_french(prepare, write):
    text = (
        "Identifiant;Sexe;Date de naissance;Montant annuel;Fréquence;Terme;Revalorisation (%);"
        "Réversion;Sexe du conjoint;Date de naissance du conjoint\n"
        "a;Homme;31/12/1966;1 200,50;Trimestriel;échu;1,5;60 %;Femme;01/02/1965\n"
        "b;femme;05/06/1964;300;12;d'avance;;;;\n"
    )
    rows = [
        {"amount": 1200.5, "frequency": 4, "indexation": 0.015, "reversion": 0.6}
        | {"spouse_sex": "F", "spouse_birth_date": "1965-02-01"},
        {
            "sex": "F",
            "birth_date": "1964-06-05",
            "amount": 300,
            "frequency": 12,
            "timing": "advance",
        },
    ]
    job = prepare(write(text, encoding="cp1252"))
    assert job.inputs() == prepare(rows).inputs()
    assert job.subject.warnings == ()


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ({"birth_date": "2031-04-17"}, "birth_date: the birth date is after the valuation date"),
        ({"birth_date": "1931-04-17"}, "birth_date: the life is outside"),
        ({"birth_date": "1971-04-17"}, "birth_date: the life is outside"),
        ({"birth_date": "1961-14-17"}, "birth_date: this cell is not a date"),
        ({"birth_date": "17 Apirl 1961"}, "birth_date: this cell is not a date"),
        ({"birth_date": "04/07/1961"}, "--date-order"),
        ({"birth_date": ""}, "birth_date: the birth date is blank"),
        ({"amount": "1961-04-17"}, "amount"),
        ({"sex": "17/04/1961"}, "sex: (not shown) is not understood"),
        ({"sex": 1}, "Write M or F"),
        ({"sex": ""}, "sex: the sex is not given"),
        ({"amount": -5}, "amount: the amount is negative"),
        ({"amount": None}, "amount: it is blank"),
        ({"frequency": 1.2}, "frequency: '1.2' is not understood"),
        ({"timing": "later"}, "arrears, advance or accrued"),
        ({"indexation": 2}, "Two percent is 0.02"),
        ({"reversion": 60}, "Sixty percent is 0.6"),
        ({"reversion": 0.6, "spouse_birth_date": ""}, "spouse_birth_date: the birth date is blank"),
        ({"reversion": 0.6, "spouse_birth_date": "1961-04-17"}, "the sex is not given"),
        ({"onset_date": "1961-04-17"}, "the onset precedes the birth"),
    ],
)
def test_bad_lives_are_named_by_row_and_never_by_birth_date(refusal, row, said):
    message = refusal([{}, row])
    assert said in message and "row 2" in message
    assert not any(year in message for year in ("1931", "1961", "1971", "2031"))


def test_a_file_with_no_header_shows_no_birth_date(refusal, write):
    message = refusal(write("1,M,1961-04-17,100\n2,F,1962-05-18,200\n"))
    assert "no column 'birth_date'" in message and "1961" not in message


def test_what_may_be_a_slip_is_refused_or_warned_of(prepare, refusal):
    assert "meant as 'indexation'" in refusal([{"indexaton": 0.02}])
    assert "row 2, column id" in refusal([{"id": 7}, {"id": 7}])
    (ended,) = prepare([{}, {"end_age": 60.5}]).subject.warnings
    assert "row 2, column end_age" in ended and "valued at nothing" in ended


def test_a_table_that_stops_early_or_has_no_sex_is_warned_of(prepare):
    table = pd.DataFrame({"age": [60, 61, 62], "lx": MEN})
    unisex, short = prepare([{}, {"sex": "F"}], table=table).subject.warnings
    assert "--female-table" in unisex and "the reserve is too low" in short
    assert not prepare([{"end_age": 62}], table=table).subject.warnings


def test_births_after_the_table_s_last(prepare, refusal, write):
    table = write("x,lx1964,lx1965\n60,100,100\n61,80,90\n62,0,0\n")
    assert "Give --last-generation to use 1965" in refusal([{}], table=table)
    result = prepare([{}], table=table, last_generation=True).run()
    assert result.best_estimate == approx(0.9 / 1.02)
    assert "That year's rates are used" in result.warnings[0]


def test_continuance_stops_on_the_last_row(value, refusal, write):
    table = write(MONTHS)
    result = value([ONSET | {"amount": 12, "timing": "accrued"}], table=table, rates=0)
    assert result.best_estimate == approx((35 + 15) / 50)
    assert result.standard_formula.revision == approx(0.04)
    assert "later invalidity" in result.basis.leaves_out
    assert "no column 'onset_date'" in refusal([{}], table=table)
    assert "at month 5" in refusal([ONSET | {"onset_date": "2026-07-15"}], table=table)
    assert "lacks its entry age" in refusal([ONSET | {"birth_date": "1970-01-15"}], table=table)


def test_the_curve_must_reach_the_last_possible_payment(prepare, refusal, write):
    def curve(years):
        return write("maturity,rate\n" + "".join(f"{t},2%\n" for t in np.arange(years) + 1))

    assert "too short" in refusal([{}], rates=curve(8))
    assert len(prepare([{}], rates=curve(9)).run().cash_flows) == 9


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"valuation_date": None}, "--valuation-date"),
        ({"table": None}, "--table"),
        ({"inflation_sd": 2}, "5% is 0.05"),
        ({"noise": -0.1}, "--noise"),
        ({"scenarios": 10}, "--scenarios"),
        ({"margin": "lognormal"}, "proportional or duration"),
        ({"years": "1990-2000"}, "--trend"),
    ],
)
def test_bad_options(refusal, options, said):
    assert said in refusal([{}], **options)


@pytest.mark.parametrize("row", ["F,1966-12-31,-5", "F,31/31/1966,5", "1966-12-31,1966-12-31,5"])
def test_an_error_carries_its_cell_and_no_birth_date(prepare, write, row):
    with pytest.raises(InputError) as error:
        prepare(write(f"sex,birth_date,amount\nM,1966-12-31,1\n{row}\n"))
    (message,) = error.value.messages
    assert message.place.row == 3
    assert "1966" not in str(message.to_dict()).replace(message.place.file, "")
