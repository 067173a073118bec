from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reserving import InputError
from reserving.claims.reading.listing import read_listing
from reserving.options.reading import Spelling
from tests.claims.listings import COLUMNS

JUNE = date(2022, 6, 30)
HEAD = "claim,origin,year,paid,incurred,open\n"
PLAIN = (
    HEAD + "A,2020,2020,0,100,1\nA,2020,2021,40,150,1\nA,2020,2022,160,160,0\nB,2021,2022,5,70,1\n"
)
SAME = {
    "plain": PLAIN,
    "years formatted as amounts": PLAIN.replace(",202", ",2 02"),
    "reserves and no status": "Claim No,Accident Year,Year End,Paid to date,Case Reserve\n"
    "B,2021,2022,5,65\nA,2020,2022,160,\nA,2020,2020,-,100\nA,2020,2021,40,110\n",
    "French": "Sinistre;Date de survenance;Date d'inventaire;Réglé;Provision;Statut\n"
    "A;14/03/2020;31/12/2020;0,00;100,00;Ouvert\nA;14/03/2020;31/12/2021;40,00;110,00;en cours\n"
    "A;14/03/2020;31/12/2022;160,00;0,00;Clôturé\nB;01/07/2021;31/12/2022;5,00;65,00;Réouvert\n",
    "several dates a year": "claim,origin,valuation date,paid,incurred,closed\n"
    "A,2020,2020-12-31,0,100,no\nA,2020,2021-09-30,40,150,no\nA,2020,2021-03-31,9,900,no\n"
    "A,2020,2022-02-11,160,160,yes\nB,2021,2022-12-31,5,70,FALSE\n",
    "wide": "claim,origin,paid 2020,paid 2021,paid 2022,"
    "2020 incurred,incurred_2021,Incurred (2022)\n"
    "A,2020,0,40,160,100,150,160\nB,2021,,,5,,,70\n",
    "wide with zeros and a status": "claim,origin,Paid at 31/12/2020,Paid at 31/12/2021,"
    "Paid at 31/12/2022,OS 31/12/2020,OS 31/12/2021,OS 31/12/2022,status\n"
    "A,2020,0,40,160,100,110,0,closed\nB,2021,0,0,5,0,0,65,open\n",
    "wide, a row for each measure": "claim,origin,measure,2020,2021,2022\n"
    "A,2020,Paid,0,40,160\nA,2020,Incurred,100,150,160\nB,2021,Paid,,,5\nB,2021,Incurred,,,70\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_layouts_give_the_same_listing(write, text):
    listing, _ = read_listing(write(text))
    assert (listing.names.tolist(), listing.origin.tolist()) == (["A", "B"], [2020, 2021])
    assert (listing.years.tolist(), listing.day) == ([2020, 2021, 2022], date(2022, 12, 31))
    assert listing.paid.tolist() == [[0, 40, 160], [0, 0, 5]]
    assert listing.incurred.tolist() == [[100, 150, 160], [0, 0, 70]]
    assert listing.open.tolist() == [[True, True, False], [False, False, True]]
    assert not listing.warnings


def test_a_status_with_no_date_is_todays(write):
    text = SAME["wide with zeros and a status"].replace("closed", "reopened")
    assert read_listing(write(text))[0].open[0].tolist() == [True, True, True]


def test_a_workbook_and_a_filter(workbook):
    rows = [
        ["line", *COLUMNS],
        ["Motor", 1, 2020, 2020, 1, 9, True],
        ["Fire", 1, 2020, 2020, 2, 7, True],
    ]
    with pytest.raises(InputError, match="--where 'line=Motor'"):
        read_listing(workbook(Claims=rows))
    fire = Spelling(where=["line=Fire"])
    assert read_listing(workbook(Claims=rows), spelling=fire)[0].incurred.tolist() == [[7]]


@given(
    st.dictionaries(
        st.tuples(st.integers(0, 2), st.integers(2020, 2024)), st.integers(1, 99), min_size=1
    )
)
def test_a_claim_keeps_its_last_row(amounts):
    rows = [(claim, 2020, year, 0, amount, 1) for (claim, year), amount in amounts.items()]
    listing, _ = read_listing(pd.DataFrame(rows, columns=COLUMNS))
    for name, found in zip(listing.names, listing.incurred, strict=True):
        own = sorted(
            (year, amount) for (claim, year), amount in amounts.items() if claim == int(name)
        )
        assert found.tolist() == [
            [0, *(a for y, a in own if y <= year)][-1] for year in listing.years
        ]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("C,2020,2020,0,9,1\nC,2020,2022,0,9,1\n", "Gaps in open claims"),
        ("C,2020,2020,0,9,1\n", "rows stop early"),
        ("C,2020,2022,-1,9,1\n", "negative amount"),
        ("C,2020,2022,90,9,1\n", "more paid than incurred"),
        ("C,2020,2021,9,9,0\nC,2020,2022,0,0,0\n", "falls to nothing"),
        ("C,2020,2022,1,9,0\n", "Closed claims that hold a reserve"),
    ],
)
def test_oddities_name_their_claims(write, rows, warning):
    (found,) = read_listing(write(PLAIN + rows))[0].warnings
    assert warning in found and found.endswith("1 (C).")


def many(*years, paid=(1, 2, 3, 4)):
    pairs = list(zip(years, paid, strict=False))
    return HEAD + "".join(f"{k},2020,{y},{p},9,1\n" for k in range(12) for y, p in pairs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "A,2020,2021,40,150,1\n", r"6.*claim A is listed twice"),
        (PLAIN + "C,2022,2021,0,9,1\n", "claim C is listed before its origin"),
        (PLAIN + "B,2020,2021,0,9,1\n", "claim B has origin 2020 here, and 2021 above"),
        (PLAIN + ",2020,2021,0,9,1\n", "'claim' is blank"),
        (PLAIN + "C,2020,20x1,0,9,1\n", "'20x1' is not like the rest"),
        (PLAIN + "C,2020,2202,0,9,1\n", "2202 is far from the others"),
        (PLAIN + "C,2020,2021,0,,1\n", "claim C has no incurred"),
        (PLAIN.replace("160,160", ",160"), "claim A has no paid amount"),
        (PLAIN + "C,2020,2021,0,9,maybe\n", "'maybe' is not a status"),
        (PLAIN.replace("open", "status"), "Head the column 'open' or 'closed'"),
        (PLAIN.replace("paid,incurred", "incurred,paid"), "paid is above incurred"),
        (PLAIN.replace("open", "reserve"), "not paid plus reserve"),
        (PLAIN.replace("paid", "premium"), "needs paid amounts"),
        (
            SAME["wide"]
            .replace("paid 2022", "paid 2022 (EUR 000)")
            .replace("(2022)", "2022 (EUR)"),
            "differ in unit",
        ),
        (many(2020, 2022), "nothing for 2021"),
        (many(2020, 2021) + "1,2020,2025,2,9,1\n", "2025 is far from the others"),
        (many(2020, 2021, 2022, paid=(1, 5, 2)), "each year's payments"),
        (many("2020-12-31", "2021-05-03", "2021-06-12"), "inside a year"),
        (SAME["wide"] + "B,2021,,,6,,,70\n", "two figures for paid at 2022"),
        ("claim,origin,2020,2021\nA,2020,1,2\n", "needs paid amounts"),
    ],
)
def test_faults_are_refused(write, text, message):
    with pytest.raises(InputError, match=f"claims.csv.*{message}"):
        read_listing(write(text))


@pytest.mark.parametrize(
    ("dates", "day", "paid"),
    [
        (("2020-12-31", "2021-12-31", "2022-06-30"), JUNE, [1, 2, 3]),
        (("2020-12-31", "2021-12-31", "2022-06-30"), None, [1, 2, 3]),
        (("2020-12-31", "2021-12-31", "2022-06-30", "2022-09-30"), JUNE, [1, 2, 3]),
        (("2020-12-31", "2021-06-30", "2021-12-31", "2022-06-30"), JUNE, [1, 3, 4]),
        (("2020-12-31", "2021-12-31", "2022-02-11", "2022-05-17"), JUNE, [1, 2, 4]),
        ((2021, 2022), JUNE, [1, 2]),
    ],
)
def test_a_valuation_inside_a_year_leaves_a_part_year(write, dates, day, paid):
    listing, _ = read_listing(write(many(*dates)), day)
    assert (listing.day, listing.elapsed, listing.paid[0].tolist()) == (JUNE, 0.5, paid)


def test_a_listing_that_stops_before_the_valuation_says_so(write):
    listing, _ = read_listing(write(many("2020-12-31", "2021-12-31")), JUNE)
    assert (listing.day, listing.elapsed) == (date(2021, 12, 31), 1)
    assert "valued at its last date" in listing.warnings[0]


def test_years_may_end_in_june(write):
    listing, _ = read_listing(write(many("2021-06-30", "2022-06-30")), JUNE)
    assert (listing.day, listing.elapsed, listing.paid[0].tolist()) == (JUNE, 1, [1, 2])
    assert "end in June" in listing.warnings[0]
