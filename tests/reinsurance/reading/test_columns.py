"""No column of a file of claims, years, events or bands is passed over."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from reserving import InputError, severity
from reserving.checking.kinds import read_any
from reserving.options.reading import Reading, Spelling
from reserving.reinsurance.command import AsIf, SizeFitting
from reserving.reinsurance.losses.as_if import Years, read_years
from reserving.reinsurance.losses.history import read_history
from reserving.reinsurance.programme.profile import read_bands
from reserving.reinsurance.reading.events import read_events
from reserving.tables import read_columns
from tests.tampering import assert_never_another_number

YEAR, PAID = np.repeat([2020, 2021, 2023], 4), 100.5 + 17 * np.arange(12)
CLAIMS = pd.DataFrame({"year": YEAR, "amount": 2 * PAID})


def history(table, per="risk", **spelling):
    found = read_history(
        read_columns(table, Spelling(**spelling)), Years(AsIf()), SizeFitting(per=per)
    )
    return sorted(found.amounts), found.counts().tolist()


@pytest.mark.parametrize(
    "table",
    [
        {"AY": YEAR, "Paid to date": PAID, "O/S": PAID, "Gross Incurred": 2 * PAID},
        {"Loss Yr": YEAR, "Paid": PAID, "Case reserve": PAID, "Insured": "Acme"},
        {"Schadenjahr": YEAR, "Zahlungen": PAID, "Schadenaufwand": 2 * PAID},
        {"Date de survenance": [f"15/03/{y}" for y in YEAR], "Charge totale (k€)": 2 * PAID},
        {"DOL": [f"{y}-07-01" for y in YEAR], "Claim #": range(12), "FGU Loss": 2 * PAID},
        {"Accident": [f"{y}-07-01" for y in YEAR], "Size": 2 * PAID, "Ccy": "EUR"},
        {"rownames": range(1, 13), "date": YEAR, "x": 2 * PAID},
        {"year": YEAR, "claims": 2 * PAID},
        {"Year": YEAR, "ClaimNum": range(700, 712), "Claim": 2 * PAID},
        {"OccurDate": [f"{y}-07-01" for y in YEAR], "Loss No": range(12), "ClaimCost": 2 * PAID},
        {"year": YEAR, "Stock": PAID / 2, "Profits": 1.5 * PAID, "Total": 2 * PAID},
    ],
)
def test_other_words_give_the_same_claims(table):
    assert history(pd.DataFrame(table)) == history(CLAIMS)


@pytest.mark.parametrize(
    ("frame", "per"),
    [
        (CLAIMS, "risk"),
        (CLAIMS.assign(year=YEAR - 2000), "risk"),
        (CLAIMS.assign(paid=PAID, outstanding=PAID), "risk"),
        (pd.DataFrame({"year": YEAR, "paid": PAID, "outstanding": PAID + 1}), "risk"),
        (CLAIMS.assign(event=[f"E{k // 2}" for k in range(12)]), "event"),
    ],
)
def test_tampered_claims_never_give_another_number(frame, per):
    amount = "amount" if "amount" in frame else "paid"
    assert_never_another_number(lambda t: history(t, per), frame, amount=amount, examples=2)


def test_tampered_years_never_give_another_number():
    years = np.arange(2018, 2024)

    def read(table):
        found = read_years(AsIf(years=table))
        return found.on_counts(years), found.on_claims(years), found.attritional()[1]

    frame = pd.DataFrame({"year": years, "premium": 1000.5 * 1.1 ** np.arange(6)})
    frame = frame.assign(index=1.03 ** np.arange(6), attritional=300.5 + np.arange(6))
    assert_never_another_number(read, frame, amount="premium", examples=2)


def test_tampered_events_never_give_another_number():
    frame = pd.DataFrame({"event": [7, 7, 9, 11], "rate": [0.1, 0.1, 0.02, 0.3]})
    frame = frame.assign(mean=[50.5, 20, 300, 10], exposure=5000.5)
    frame = frame.assign(sd_independent=[5.5, 2, 30, 1], sd_correlated=[9.5, 3, 50, 2])

    def read(table):
        return tuple(read_events(read_columns(table), None))

    assert_never_another_number(read, frame, amount="mean", examples=2)


def test_tampered_bands_never_give_another_number():
    frame = pd.DataFrame({"sum_insured": [100, 500, 2000], "premium": [900, 400, 70]})
    frame["loss_ratio"] = [0.6, 0.7, 0.65]

    def read(table):
        profile, ratios = read_bands(read_columns(table))
        return (*profile, ratios)

    assert_never_another_number(read, frame, amount="premium", examples=2)


def cures(error):
    """Each flag that an error offers, as the keyword that it stands for."""
    offered = re.findall(r"""--(ignore|where) ("[^"]+"|'[^']+'|[^\s,]*[^\s,.])""", error.args[0])
    return [{flag: shlex.split(value)[0]} for flag, value in offered]


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"Monnaie": ["EUR", "CHF"] * 6}, "mixes the currencies"),
        ({"Gross loss": 3 * PAID}, "could"),
        ({"Dossier": [f"D{k // 2}" for k in range(12)]}, "listed twice"),
        ({"Bordereau": [f"B{k // 2}" for k in range(12)]}, "repeated identifiers"),
        ({"As at": [2023, 2024] * 6}, "several dates"),
        ({"Number of claims": [1, 3] * 6}, "not of one claim"),
        ({"Sum insured": PAID / 1000}, "over its sum insured"),
        ({"Paid": 3 * PAID}, "is less than 'Paid'"),
        ({"Payment date": "2024-01-31"}, "each payment needs"),
    ],
)
def test_each_cure_for_a_file_of_claims_works(columns, said):
    frame = CLAIMS.assign(**columns)
    with pytest.raises(InputError, match=said) as error:
        history(frame)
    assert cures(error.value)
    for cure in cures(error.value):
        assert history(frame, **cure)[0]


def test_a_cure_in_a_programme_is_a_key_of_the_source(study):
    source = {"claims": CLAIMS.assign(Ccy=["EUR", "JPY"] * 6), "law": "exponential"}
    with pytest.raises(InputError, match='where = "Ccy=EUR" in the source'):
        study({"retention": 300}, source=source)
    for cure, rows in (({"where": "Ccy=EUR"}, np.s_[::2]), ({"ignore": "Ccy"}, np.s_[:])):
        found = study({"retention": 300}, source=source | cure)
        assert found.gross.mean == pytest.approx(2 * PAID[rows].sum() / 4)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("120\n130\n145\n", "no header"),
        (CLAIMS.to_csv(index=False) + "2002,150\n", "cell A14.*far from the others"),
        ("year,premium\n2020,5\n2021,7\n", "which column holds the claims"),
    ],
)
def test_numbers_must_look_like_claims(write, text, said):
    with pytest.raises(InputError, match=said):
        history(write(text))


@pytest.mark.parametrize("index", [[0.02, 0.025, 0.03, 0.035], [2.1, 3.4, 1.9, 2.8]])
def test_rates_of_inflation_are_no_index(index):
    with pytest.raises(InputError, match="price levels"):
        read_years(AsIf(years=pd.DataFrame({"year": range(2020, 2024), "inflation": index})))


def test_the_result_lists_the_columns():
    (found,) = severity(CLAIMS.assign(Insured="Acme", Zqx=PAID), ignore="Zqx").columns
    assert found.used == {"year": "year", "amount": "amount"}
    assert (found.unused, found.ignored) == (("Insured",), ("Zqx",))


@pytest.mark.parametrize("shares", [["100%", "95%", "90%"], [1, 0.8, 0.5], [100, 80, 50]])
def test_shares_developed_are_no_factors(shares):
    table = pd.DataFrame({"year": [2021, 2022, 2023], "development": shares})
    with pytest.raises(InputError, match="factor to ultimate"):
        read_years(AsIf(years=table))
    assert read_years(AsIf(years=table.assign(development=[1, 0.98, 0.95]))).columns


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        ({"sd": ["40%", "30%"]}, "is a percentage"),
        ({"sd": [0.4, 0.3]}, "ratios to the mean"),
        ({"event": [1, 1], "mean": 100}, "a copy of one above"),
    ],
)
def test_events_must_look_like_events(changed, said):
    events = {"event": [1, 2], "rate": 0.1, "mean": [100, 200], "sd": 40, "exposure": 2000}
    with pytest.raises(InputError, match=said):
        read_events(read_columns(pd.DataFrame(events | changed)), None)


def test_a_surplus_on_events_offers_only_cures_that_work(study):
    events = {"events": pd.DataFrame({"rate": [0.1], "mean": [200]})}
    with pytest.raises(InputError, match=r"Add a \[profile\], or leave"):
        study({"kind": "surplus", "retention": 1, "lines": 9}, source=events)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("year,amount\n2020,5\n2020,9\n2021,7\n", "large-claims"),
        ("Trial,Event ID,Loss\n1,7,5\n1,8,9\n3,7,7\n", "year-losses"),
        ("rate,mean\n0.1,200\n0.2,50\n", "events"),
        ("sum_insured,premium\n1,900\n10,100\n", "profile"),
    ],
)
def test_check_knows_each_kind_of_file(write, text, kind):
    assert read_any(write(text), Reading()).kind.name == kind
