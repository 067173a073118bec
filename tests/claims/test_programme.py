"""A programme of treaties by origin, against sums that are made claim by claim."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserving
from reserving import InputError
from tests.claims.listings import DOUBLING, EXAMPLE, EXAMPLES, example, job, repeated, result

TERMS = {"exposure": EXAMPLE["exposure"], "threshold": 500_000}
INDEX = pd.read_csv(EXAMPLE["exposure"]).set_index("origin")["index"]
LATER = list(range(2018, 2028))
LAYER = {"kind": "excess", "retention": 1e6, "limit": 1e6}
QUOTA = {"kind": "quota-share", "share": 0.3}


def programme(*treaties):
    return {"treaty": [{"name": name} | each for name, each in zip("abcd", treaties, strict=False)]}


def deflator(treaty, index):
    trigger = 1 + treaty.get("franchise", 0.1)
    return {
        None: 1.0,
        "full": index,
        "franchise": index if index >= trigger else 1.0,
        "severe": max(index / trigger, 1.0),
    }[treaty.get("stabilisation")]


def by_hand(treaty, origin, claims, column, kept=1.0):
    """What a layer recovers of one origin's claims, each a frame of its rows."""
    scale = INDEX[origin] / INDEX[treaty["base_year"]] if "base_year" in treaty else 1
    limit, touched, real = treaty.get("limit", math.inf) * scale, 0.0, 0.0
    for rows in claims:
        amount, paid = rows[column].iloc[-1], rows["paid"].to_numpy()
        steps = [
            *zip(rows["year"], np.diff(paid, prepend=0), strict=True),
            (2027, amount - paid[-1]),
        ]
        deflated = sum(x / deflator(treaty, INDEX[year] / INDEX[origin]) for year, x in steps)
        factor = amount / deflated if amount else 1
        loss = min(max(kept * amount - treaty["retention"] * scale * factor, 0), limit * factor)
        touched, real = touched + loss, real + loss / factor
    most = treaty.get("aal", math.inf) * scale
    if "reinstatements" in treaty and real:
        most = min(most, (len(treaty["reinstatements"]) + 1) * limit * touched / real)
    return treaty.get("share", 1) * min(max(touched - treaty.get("aad", 0) * scale, 0), most)


@pytest.fixture(scope="module")
def claims():
    """Each origin's claims that ever reached the threshold."""
    listing = example()
    reached = listing["incurred"] / listing["origin"].map(INDEX) >= 500_000
    listing = listing[reached.groupby(listing["claim"]).transform("any")]
    return {o: [rows for _, rows in own.groupby("claim")] for o, own in listing.groupby("origin")}


def ledger(*treaties):
    """What is ceded of paid and of incurred, by origin. Nothing is simulated."""
    made = job(example(), **TERMS, programme=programme(*treaties))
    history = made.history
    return [made.cover.ledger(history, each)[1, :, -1] for each in (history.paid, history.incurred)]


@pytest.mark.parametrize(
    "clause",
    [
        {},
        {"share": 0.6, "aad": 4e5, "aal": 2.5e6},
        {"reinstatements": [1.0], "premium": 1e5},
        {"base_year": 2020, "aad": 2e5},
        {"stabilisation": "full"},
        {"stabilisation": "franchise"},
        {"stabilisation": "severe", "franchise": 0.05},
        {"stabilisation": "full", "reinstatements": [0], "base_year": 2020},
    ],
    ids=str,
)
def test_each_clause_ties_to_the_claims(claims, clause):
    treaty = LAYER | clause | {"origins": LATER}
    for found, column in zip(ledger(treaty), ("paid", "incurred"), strict=True):
        right = [by_hand(treaty, o, claims[o], column) if o in LATER else 0 for o in INDEX.index]
        assert sum(right) > 0 and found == approx(right)


def test_quota_shares_come_before_or_after_a_tower(claims):
    top = {"kind": "excess", "retention": 2e6}
    gross = np.array([sum(rows["incurred"].iloc[-1] for rows in claims[o]) for o in INDEX.index])

    def tower(kept):
        each = [
            [by_hand(t, o, claims[o], "incurred", kept) for o in INDEX.index] for t in (LAYER, top)
        ]
        return np.sum(each, axis=0)

    assert ledger(LAYER, top, QUOTA | {"stage": 2})[1] == approx(
        tower(1) + 0.3 * (gross - tower(1))
    )
    assert ledger(QUOTA | {"stage": 0}, LAYER, top)[1] == approx(0.3 * gross + tower(0.7))


def test_one_treaty_over_all_origins_is_the_layer():
    terms = {"retention": 1e6, "limit": 4e6, "aad": 5e5, "share": 0.8}
    flags = result(example(), **TERMS, **terms, reinstatements=1, rates=0.03)
    written = programme({"kind": "excess", "reinstatements": [0]} | terms)
    found = result(example(), **TERMS, programme=written, rates=0.03)
    for key in ("paid", "incurred", "ibner", "ibnyr", "best_estimate"):
        assert getattr(found, key) == approx(getattr(flags, key))
        assert getattr(found.treaties["a"], key) == approx(getattr(flags, key))
    assert (found.one_year.scr, found.net.one_year.scr, found.risk_margin.value) == approx(
        (flags.one_year.scr, flags.net.one_year.scr, flags.risk_margin.value)
    )


def test_future_payments_are_stabilised_and_reinstatements_lower_the_recoverable():
    """Each claim pays 500 in its second year and 1,500 in its third, as prices rise by 10%."""
    listing = repeated((20, DOUBLING))
    rising = 1.1 ** (listing["origin"] - 2025)
    listing[["paid", "incurred"]] = listing[["paid", "incurred"]].mul(rising, axis=0)
    treaty = {"kind": "excess", "origins": [2025], "retention": 1000, "limit": 8000}
    treaty |= {"stabilisation": "full", "reinstatements": [1.0, 0.5], "premium": 3000}
    found = result(listing, inflation="10%", programme=programme(treaty), booked=BOOKED)
    factor = 2000 / (500 / 1.1 + 1500 / 1.21)
    recovered = 20 * (2000 - 1000 * factor)
    premiums = 3000 * (1 + 0.5 * (recovered / (8000 * factor) - 1))
    assert (found.ultimate.mean, found.reinstatement_premiums) == approx((recovered, premiums))
    assert found.best_estimate == approx(recovered - premiums)
    assert found.cash_flows == approx((0, recovered - premiums), abs=1e-6)
    assert found.net.best_estimate == approx(found.gross.best_estimate - found.best_estimate)
    assert found.booked.origins[0].nearest[0].ibner == approx(recovered)
    assert "no treaty for origins 2020 to 2024, so their claims are kept net" in str(found.warnings)


BOOKED = pd.DataFrame({"origin": [2025], "ibnr": [1000]})


@pytest.mark.slow
def test_the_treaties_add_up_and_their_reinsurers_owe_in_a_close(write):
    book = f"""valuation_date = 2027-12-31
        rates = 0.03
        [[line]]
        name = "Large"
        segment = 5
        scenarios = 400
        claims = "{(EXAMPLES / "claims_listing.csv").as_posix()}"
        exposure = "{EXAMPLE["exposure"].as_posix()}"
        programme = "treaties.toml"
        threshold = 500_000"""
    write((EXAMPLES / "claims_programme.toml").read_text(), "treaties.toml")
    close = reserving.close(write(book, "book.toml"))
    found, line = close.lines["Large"], close.holdings["Large"]
    for key in ("paid", "incurred", "ibner", "ibnyr", "reinstatement_premiums", "best_estimate"):
        assert sum(getattr(t, key) for t in found.treaties.values()) == approx(getattr(found, key))
    assert found.origins[0].incurred == 0 and found.reinstatement_premiums > 0
    old, first, second, quota = (each.best_estimate for each in found.treaties.values())
    owed = {each.name: each.share * found.best_estimate for each in line.cover.reinsurers}
    assert owed == approx({"A": old + first / 2, "B": first / 2 + second, "C": quota})
    assert 0.95 * found.best_estimate < close.total.recoverables < found.best_estimate
    assert close.total.standard_formula.default > 0
    assert found.document().tables["treaties"].total[-1] == found.best_estimate


@pytest.mark.parametrize(
    ("treaties", "options", "message"),
    [
        ([LAYER, LAYER | {"retention": 1.5e6, "origins": [2021]}], {}, "origin 2021.*overlap"),
        ([LAYER | {"stabilisation": "full"}, LAYER | {"retention": 2e6}], {}, "same clause"),
        ([LAYER, QUOTA], {}, "a later stage"),
        ([LAYER, LAYER | {"retention": 2e6, "stage": 2}], {}, "in one stage"),
        ([LAYER | {"retention": 4e5, "origins": [2027]}], {}, "origin 2027.*under the threshold"),
        ([LAYER | {"reinstatements": [1.0]}], {}, "premium is missing"),
        ([LAYER | {"loading": 0.1}], {}, "loading is not a term"),
        ([LAYER | {"origin": [2020]}], {}, "Did you mean origins"),
        ([LAYER | {"stabilisation": "full"}], {"exposure": None}, "needs an index"),
        ([LAYER], {"retention": 1e6}, "--retention does not go with --programme"),
    ],
)
def test_bad_programmes_are_refused(treaties, options, message):
    with pytest.raises(InputError, match=message):
        job(example(), **TERMS | options, programme=programme(*treaties))
