"""No column of a listing or of its exposure is passed over."""

import numpy as np
import pandas as pd
import pytest

from reserving import InputError
from reserving.claims.reading.listing import read_listing
from reserving.options.reading import Spelling
from tests.claims.listings import DOUBLING, EXAMPLE, example, job, repeated
from tests.tampering import assert_never_another_number

EXPOSURE = pd.read_csv(EXAMPLE["exposure"])


def amounts(table, **spelling):
    listing, _ = read_listing(table, spelling=Spelling(**spelling))
    return listing.origin, listing.years, listing.paid, listing.incurred, listing.open


def history(exposure):
    return job(example(), **EXAMPLE | {"exposure": exposure}).history


def test_a_tampered_listing_never_gives_another_number():
    reopened = [(0, 1000, 1), (1000, 1000, 1), (2000, 2000, 0)]
    frame = repeated((2, DOUBLING), (2, reopened), origins=range(2022, 2026))
    frame["event"] = [f"E{claim[:6]}" for claim in frame["claim"]]
    assert_never_another_number(amounts, frame, amount="incurred", examples=2)


def test_a_tampered_exposure_never_gives_another_number():
    listing = repeated((2, DOUBLING))
    frame = pd.DataFrame({"origin": range(2020, 2026), "premium": 900.5 * 1.1 ** np.arange(6)})

    def read(table):
        found = job(listing, exposure=table).history
        return found.exposure, found.index

    frame["index"] = 1.03 ** np.arange(6)
    assert_never_another_number(read, frame, amount="premium", examples=2)


def test_other_words_give_the_same_listing():
    headers = ["Schaden-Nr.", "Anfalljahr", "Bilanzjahr", "Zahlungen", "Aufwand", "State"]
    np.testing.assert_equal(amounts(example().set_axis(headers, axis=1)), amounts(example()))


def test_todays_status_on_every_row_is_only_todays():
    listing = example()
    today = listing.assign(status=listing.groupby("claim")["status"].transform("last"))
    np.testing.assert_equal(amounts(today), amounts(listing.drop(columns="status")))
    mixed = today.assign(status=today["status"].mask(today.index == 0, "open"))
    with pytest.raises(InputError, match="closed before its last row"):
        read_listing(mixed)


def test_one_mistyped_year_does_not_set_the_valuation():
    listing = example()
    listing.loc[listing.query("year == 2027").index[0], "year"] = 2028
    with pytest.raises(InputError, match=r"only 1 of the claims.*--valuation-date 2027-12-31"):
        read_listing(listing)
    assert job(listing, **EXAMPLE, valuation_date="2027-12-31").day.year == 2027


def test_premium_is_deflated_by_the_index():
    nominal = EXPOSURE.assign(premium=EXPOSURE["exposure"] * EXPOSURE["index"])
    nominal = nominal.drop(columns="exposure")
    assert history(nominal).exposure == pytest.approx(EXPOSURE["exposure"])
    restated = nominal.rename(columns={"premium": "On-level premium"})
    assert history(restated).exposure == pytest.approx(nominal["premium"])


@pytest.mark.parametrize("start", [1, 100])
def test_an_index_means_the_same_wherever_it_starts(start):
    rebased = EXPOSURE.assign(index=start * EXPOSURE["index"] / EXPOSURE["index"][0])
    assert history(rebased).index == pytest.approx(EXPOSURE["index"])


def test_the_claimants_of_one_accident_are_one_loss():
    whole = example()
    half = whole.assign(paid=whole["paid"] / 2, incurred=whole["incurred"] / 2)
    parts = [half.assign(claim=half["claim"] + k, Accident_No=half["claim"]) for k in "ab"]
    np.testing.assert_equal(amounts(pd.concat(parts)), amounts(whole))
    assert len(amounts(pd.concat(parts), ignore="Accident_No")[0]) == 2 * len(amounts(whole)[0])


@pytest.mark.parametrize(
    ("column", "cells"),
    [("Branche", ["RC", "Auto"]), ("UY", [2019, 2020]), ("Devise", ["EUR", "USD"])],
)
def test_ignoring_a_column_is_a_cure(column, cells):
    plain = repeated((2, DOUBLING)).rename(columns={"origin": "AY"})
    frame = plain.assign(**{column: np.resize(cells, len(plain))})
    with pytest.raises(InputError, match=f"--ignore {column}"):
        read_listing(frame)
    np.testing.assert_equal(amounts(frame, ignore=column), amounts(plain))


@pytest.mark.parametrize("word", ["No", "Non-cat", "0"])
def test_words_for_no_event_join_no_claims(word):
    np.testing.assert_equal(amounts(example().assign(event=word)), amounts(example()))


@pytest.mark.parametrize(
    ("labels", "said"),
    [(["Yes", "No"], "only flags"), ([0, 1], "only flags"), (["Fire", "Fall", "Crash"], "a class")],
)
def test_flags_and_causes_are_no_events(labels, said):
    listing = example()
    marked = listing.assign(
        catastrophe=np.take(labels, pd.factorize(listing["claim"])[0], mode="wrap")
    )
    with pytest.raises(InputError, match=f"{said}.*--ignore catastrophe"):
        read_listing(marked)
    np.testing.assert_equal(amounts(marked, ignore="catastrophe"), amounts(listing))
