"""What a file means is taken from evidence, or asked with an option that gives the right answer."""

import json
import re
import shlex

import pytest

from reserving import InputError
from reserving.classical.job import chain_ladder
from reserving.options.reading import Conventions
from reserving.triangles import describe, how_read, read_beside, read_triangle
from reserving.triangles.units import same_unit, stated_unit
from tests.triangles.saved import (
    INCREMENTS,
    INCURRED,
    PAID,
    RATIOS,
    long,
    rows_of,
    side_by_side,
    turned,
    wide,
)

BARE = "".join(",".join(map(str, row)) + "\n" for row in PAID)
LATER = ["At end of accident year", "One year later", "Two years later", "3 years later"]
BY_CALENDAR = "2021,520\n2022,910,560\n2023,1130,1010,610\n2024,1190,1220,1050,640\n"
TWO = (
    f"Motor (EUR 000)\n\nCumulative paid\n{wide()}Total,1,2,3\n\nIncurred claims\n{wide(INCURRED)}"
)


def beside(header):
    return long(f"AY,dev,{header}", lambda y, j, x: f"{y},{j + 1},{40 + j},{x}")


def snapshots(header, when):
    """The second claim of each year closes at once, and drops out."""

    def line(y, j, x):
        closed = f"\nB{y},{y}-08-17,{when(y, j)},100" * (j == 0)
        return f"A{y},{y}-03-01,{when(y, j)},{x - 100}{closed}"

    return long(f"claim no,loss date,{header}", line)


def by_months(step):
    def month(count):
        return f"{2021 + count * step // 12}-{count * step % 12 + 1:02}"

    return long(
        "origin,period,paid", lambda y, j, x: f"{month(y - 2021)},{month(y - 2021 + j)},{x}"
    )


READ = {
    "ratios below": f"{wide()}\nFactors\n{wide(RATIOS, 'AY,12-24,24-36,36-48')}",
    "ratios above": f"{wide(RATIOS, 'AY,12-24,24-36,36-48')}\n{wide()}",
    "untitled ratios": f"{wide()}\n{wide(RATIOS)}",
    "ratios under one header": f"{wide()}Link ratios\n{wide(RATIOS, '')}",
    "counts above": f"Claim counts\n{wide([[5] * len(row) for row in PAID])}\nPayments\n{wide()}",
    "calendar years down": f"year,2021,2022,2023,2024\n{BY_CALENDAR}",
    "annual report": turned("Accident year", LATER) + "Cumulative payments to date,9,9,9,9\n",
    "rapport annuel": turned("", ["Fin d'année", "Un an après", "2 ans après", "3 ans après"]),
    "corner": turned("dev\\origin", "1234", "1,2,3,4"),
    "other corner": wide(header="origin/dev,1,2,3,4", origin=lambda i: i + 1),
    "supervisor": "Gross claims paid (non-cumulative)\n,,,,,Sum of years (cumulative)\n"
    + wide(INCREMENTS, "Year,0,1,2,3 & +\nPrior,,,,7", ["N-3", "N-2", "N-1", "N"].__getitem__),
    "prior row": wide(header="origin,1,2,3,4\n2020 et antérieurs,,,,9000"),
    "German total": wide(header="Schadenjahr,1,2,3,4") + "Insgesamt,1,2,3,4\n",
    "total by its sums": wide() + "Toplam,2330,2970,2350,1190\n",
    "bare": BARE,
    "bare under a header": "12,24,36,48\n" + BARE,
    "no header": wide(header=""),
    "R": wide(header=",V1,V2,V3,V4", origin=lambda i: i + 1, future="NA"),
    "R with years": wide(header="V1,V2,V3,V4,V5"),
    "filler": wide(future="xxx"),
    "titled increments": "Paiements non cumulés\n" + wide(INCREMENTS),
    "claim as the amount": long("year,lag,claim", lambda y, j, x: f"{y},{j},{x}"),
    "date of the extract": long("AY,as at,lag,paid", lambda y, j, x: f"{y},2024-12-31,{j},{x}"),
    "year beats date": long("loss date,AY,lag,paid", lambda y, j, x: f"{y}-03-1{j},{y},{j},{x}"),
    "snapshots": snapshots("as of,paid", lambda y, j: f"{y + j}-12-31"),
    "snapshots by lag": snapshots("dev,cumulative paid", lambda y, j: j + 1),
    "snapshots on any day": snapshots("snapshot date,paid", lambda y, j: f"{y + j}-12-1{j}"),
    **{f"every {step} months": by_months(step) for step in (3, 6, 12)},
    **{
        header: beside(header)
        for header in (
            "number of claims,sum", "ClaimCount,PaidLoss", "unpaid,value", "paid %,cum",
            "payment lag,total", "O/S,Cum. payments", "Anzahl Schäden,Zahlungen", "x,amount",
        )
    },
}  # fmt: skip


@pytest.mark.parametrize("name", READ)
def test_a_file_gives_the_triangle(read, name):
    triangle = read(READ[name])
    assert rows_of(triangle) == PAID
    assert triangle.age.tolist() == [3, 2, 1, 0]
    assert triangle.elapsed_months[-1] == triangle.origin_months


def two_rows(header, first, second):
    return long(
        f"origin,dev,{header},amount", lambda y, j, x: f"{y},{j},{first},{x}\n{y},{j},{second},{j}"
    )


def payments(header, first, second):
    def line(y, j, x):
        return f"{y}-03-1{j},{y + j}-12-2{j},{first},{x}\n{y}-05-02,{y + j}-06-03,{second},77"

    return long(f"accident date,payment date,{header},amount", line, INCREMENTS)


ASKED = {
    "two amounts": long("AY,dev,paid,claims", lambda y, j, x: f"{y},{j},{x},{j}"),
    "two blocks": f"{wide()}\n{wide(INCURRED)}",
    "two titles": TWO,
    "two lines": two_rows("LoB", "A", "B"),
    "an unknown label": two_rows("zone", "North", "South"),
    "numbered lines": two_rows("grp", 7, 8),
    "wide lines": wide(PAID, "line,origin,1,2,3,4", lambda i: f"A,{2021 + i}")
    + wide(INCURRED, "", lambda i: f"B,{2021 + i}"),
    "lines of payments": payments("x", "Motor", "Property"),
    "currencies": payments("x", "EUR", "USD"),
    "kinds": payments("movement", "Payment", "Case reserve"),
    "two origins": long(
        "accident year,policy year,dev,paid",
        lambda y, j, x: f"{y},{y},{j},{x - 9}\n{y},{y - 1},{j},9",
    ),
    "increments under unknown words": "Zorp\n" + wide(INCREMENTS),
}


@pytest.mark.parametrize("name", ASKED)
def test_a_doubt_stops_and_its_first_advice_gives_the_triangle(write, name):
    path = write(ASKED[name])
    with pytest.raises(InputError) as stop:
        read_triangle(path)
    advice = re.search(r"(?:Give|as with) (.*?)(?: or |, | if |\.$)", str(stop.value))[1]
    first, *value = shlex.split(advice.replace("\\", "/"))
    if first.startswith("--"):
        options = {first[2:].replace("range", "cell_range"): value[0] if value else True}
        assert rows_of(read_triangle(path, **options)) == PAID
    else:
        assert rows_of(read_triangle(first)) == PAID


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (long("AY,dev,count", lambda y, j, x: f"{y},{j},{x}"), "no column of amounts"),
        (wide([[100, 97, 95, 92], [104, 102, 99], [108, 105], [111]]), "Case reserves"),
        (wide(future="XXX").replace("1010", "XXX"), "cell C3: 'XXX' is not a number"),
        (READ["R with years"].replace("2024,", ","), "is not an origin"),
        (re.sub(r"(?m)^[^,]*,", "", turned("", "1234").partition("\n")[2]), "down the columns"),
        (wide().replace("520", "€520").replace("640", "640 USD"), "cell B5 is in USD"),
        (snapshots("dev,amount", lambda y, j: j), "--cumulative for totals"),
        (READ["snapshots"].replace("A2022,2022-03-01,2024", "A2022,2021-03-01,2024"), "origin"),
        (READ["snapshots"] + "A2024,2024-03-01,2024-12-31,5\n", "second amount to date"),
    ],
)
def test_what_cannot_be_known_is_refused(refused, text, words):
    assert words in refused(text)


def test_unknown_headers_are_named_by_options(read, refused):
    text = long("a,b,c,d", lambda y, j, x: f"-,{j},{x},{y}")
    assert rows_of(read(text, origin="d", development="b")) == PAID
    assert "no column 'UY'" in refused(beside("x,paid"), origin="UY")


def test_lines_are_summed_when_asked_but_never_carried_forward(read, refused):
    text = two_rows("line", "A", "B")
    for where in ("line=*", {"line": ["A", "B"]}):
        assert rows_of(read(text, where=where))[0] == [520, 911, 1132, 1193]
    assert "missing or blank" in refused(text.replace("2022,2,B,2\n", ""), where="line=*")


def test_rows_that_are_passed_over_are_told_of(read):
    text = (
        two_rows("line", "A", "B").replace("2021,0,A", "2021,0,a.").replace("2021,0,B", "2021,0,")
    )
    triangle = read(text, where="line=A")
    assert rows_of(triangle) == PAID
    assert "not the 1 where it is blank" in how_read(triangle)
    assert "blank snapshot" in read(READ["snapshots"].replace(",810", ",")).warnings[0]


def test_an_unknown_label_of_payments_is_summed_with_a_warning(read):
    assert "summed over 'zone'" in read(payments("zone", "N", "S")).warnings[0]


def test_snapshots_that_start_late_leave_holes_and_not_zeros(read):
    text = long(
        "claim,AY,as at,paid", lambda y, j, x: f"A{y},{y},{y + j},{x - 1}\nB{y},{y},{y + j},1"
    )
    triangle = read(re.sub(r".*,2021,\d+\n", "", text))
    assert rows_of(triangle) == [PAID[0][1:], *PAID[1:]]


def incurred_of(y, j):
    return INCURRED[y - 2021][j]


BOTH = {
    "blocks": TWO,
    "one header": f"Règlements\n{wide()}\nCharges\n{wide(INCURRED, '')}",
    "side by side": side_by_side(f"Paid,,,,\n{wide()}", f"Incurred,,,,\n{wide(INCURRED)}"),
    "columns": long(
        "AY,dev,Reported,CumPaid,Incurred", lambda y, j, x: f"{y},{j},5,{x},{incurred_of(y, j)}"
    ),
    "rows": long(
        "AY,dev,what,value",
        lambda y, j, x: f"{y},{j},paid,{x}\n{y},{j},incurred,{incurred_of(y, j)}",
    ),
}


@pytest.mark.parametrize("name", BOTH)
def test_paid_and_incurred_go_together(write, name):
    path = write(BOTH[name])
    for triangle in (read_triangle(f"{path}#Incurred"), read_triangle(path, column="incurred")):
        assert (triangle.measure, rows_of(triangle)) == ("incurred", INCURRED)
        assert (triangle.companion.measure, rows_of(triangle.companion)) == ("paid", PAID)
    assert rows_of(read_triangle(path, prefer="paid").companion) == INCURRED
    assert rows_of(read_beside(path, "paid", Conventions())) == PAID


def test_one_workbook_holds_lines_measures_and_premium(workbook):
    def sheet(rows):
        return [["origin", 1, 2, 3, 4], *([2021 + i, *row] for i, row in enumerate(rows))]

    doubled = [[2 * x for x in row] for row in PAID]
    sheets = {"Home paid": doubled, "Motor paid": PAID, "Motor incurred": INCURRED}
    premium = [["year", "Motor", "Home"], *([2021 + i, 10 + i, 5] for i in range(4))]
    path = workbook(**{name: sheet(rows) for name, rows in sheets.items()}, Premium=premium)
    triangle = read_triangle(f"{path}#Motor incurred", premium=f"{path}#Premium#Motor")
    assert rows_of(triangle.companion) == PAID
    assert triangle.companion.premium.tolist() == [10, 11, 12, 13]
    assert read_triangle(f"{path}#Home paid").companion is None


def test_one_extract_holds_lines_measures_and_premium(write):
    def line(y, j, x):
        return f"A,{y},{j},{x},{incurred_of(y, j)},{y},9\nB,{y},{j},1,2,3,9"

    path = write(long("line,AY,dev,paid,incurred,net premium,gross premium", line))
    triangle = read_triangle(f"{path}#incurred", where="line=A", premium=f"{path}#net premium")
    assert (rows_of(triangle), triangle.premium[0]) == (INCURRED, 2021)
    assert rows_of(read_beside(f"{path}#paid", "paid", Conventions(where="line=A"))) == PAID
    assert (
        rows_of(read_beside(write(wide(), "other.csv"), "paid", Conventions(where="line=A")))
        == PAID
    )
    assert how_read(triangle).endswith(
        "claims.csv, rows with line = A, column 'incurred': "
        "4 annual origins by 4 annual developments, cumulative."
    )


@pytest.mark.parametrize(
    "text",
    [
        f"Net paid\n{wide()}\nGross incurred\n{wide(INCURRED)}",
        f"Paid, EUR\n{wide()}\nIncurred, kEUR\n{wide(INCURRED)}",
        f"Paid\n{wide(PAID[:3])}\nIncurred\n{wide(INCURRED)}",
    ],
)
def test_paid_that_may_not_belong_is_left_with_a_warning(read, text):
    triangle = read(text, prefer="incurred")
    assert triangle.companion is None
    assert "also holds paid" in triangle.warnings[0]


@pytest.mark.parametrize(
    ("title", "measure"),
    [
        ("Reported claims", "incurred"),
        ("Paid + outstanding", "incurred"),
        ("Charge de sinistres", "incurred"),
        ("Incurred (paid and case reserves) excl. IBNR", "incurred"),
        ("Claims (paid)", "paid"),
        ("Payments as reported to the supervisor", "paid"),
        ("Paid and incurred", None),
        ("Unpaid claims", None),
        ("Incurred but not reported", None),
    ],
)
def test_a_title_says_the_measure(read, title, measure):
    assert read(f"{title}\n{wide()}", incremental=False).measure == measure


def test_the_name_of_the_file_is_the_weakest_evidence(write):
    path = write(wide(), "motor_incurred.csv")
    named, told = read_triangle(path), read_triangle(path, prefer="paid")
    assert (named.measure, "file's name" in named.warnings[0]) == ("incurred", True)
    assert (told.measure, told.warnings) == (None, ())
    assert read_triangle(path, column="paid").measure == "paid"
    assert read_triangle(write("Paid\n" + wide(), path.name)).measure == "paid"


def test_the_unit_is_as_the_title_states_it(read):
    assert "Unit: EUR 000" in describe(read(TWO, prefer="incurred"))
    titles = ("En k€", "Paid (€'000)", "in thousands of euros", "TEUR", "Amounts in thousands")
    units = [stated_unit((title,)) for title in titles]
    assert units == ["k€", "€'000", "thousands of euros", "TEUR", "thousands"]
    assert all(same_unit(unit, "EUR thousands") for unit in units)
    assert not any(same_unit("k€", other) for other in ("EUR", "M€", "£000", "millions"))
    assert stated_unit(("Claims over 250,000 since 2000",)) is None


def test_the_saved_files(reference_data):
    folder = reference_data / "saved-files"
    for case in json.loads((folder / "cases.json").read_text()):
        pairs = zip(case["arguments"][::2], case["arguments"][1::2], strict=True)
        options = {flag[2:].replace("-", "_"): value for flag, value in pairs if flag != "--grain"}
        try:
            triangle = read_triangle(folder / case["file"], **options)
        except InputError:
            assert case["stop"] != "wrong", case
        else:
            reserve = chain_ladder(triangle).classical.reserve
            assert reserve == pytest.approx(case["reserve"], abs=1e-3), case
