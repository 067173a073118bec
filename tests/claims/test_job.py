import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from reserving import InputError
from reserving.claims.job import reserve_claims
from reserving.claims.result import ClaimsResult
from reserving.claims.scenarios import _next_year
from tests.claims.listings import COLUMNS, DOUBLING, EXAMPLE, example, job, repeated, result

TERMS = {"aad": 500_000, "reinstatements": 1, "share": 0.8}


def by_origin(**columns):
    return pd.DataFrame({"origin": range(2020, 2026), "exposure": 1.0} | columns)


def warned(found, words):
    return any(words in warning for warning in found.warnings)


@pytest.fixture(scope="module")
def valued():
    booked = pd.DataFrame({"origin": [2013, 2026, 2027], "ibnr": [0, 1e6, 4e6]})
    return job(example(), **EXAMPLE, **TERMS, booked=booked, rates="3%").value()


def test_the_figures_tie_to_the_ledger(valued):
    found, latest = valued[0], example().groupby("claim").last()
    assert (found.gross.paid, found.gross.incurred) == (latest.paid.sum(), latest.incurred.sum())
    for name in ("paid", "incurred"):
        layer = (latest[name] - 1e6).clip(0, 4e6).groupby(latest.origin).sum()
        assert getattr(found, name) == pytest.approx(0.8 * (layer - 5e5).clip(0, 8e6).sum())


def test_the_figures_add_up(valued):
    found = valued[0]
    for view in (found, found.gross, found.net):
        assert view.ultimate.mean == pytest.approx(view.incurred + view.ibner + view.ibnyr)
        assert view.ultimate.mean == pytest.approx(view.paid + sum(view.cash_flows))
        assert view.ultimate.mean == pytest.approx(view.one_year.mean)
        times = np.arange(len(view.cash_flows)) + 0.5
        assert view.best_estimate == pytest.approx(view.cash_flows @ 1.03**-times)
        assert 0 < view.one_year.sd < view.ultimate.sd
    assert found.ceded.best_estimate == pytest.approx(found.best_estimate)
    assert found.ceded.scr == found.gross.one_year.scr - found.net.one_year.scr
    assert sum(claim.gross_ibner for claim in found.claims) == pytest.approx(found.gross.ibner)
    assert found.summary().loc["total", "ibnyr"] == found.ibnyr
    assert ClaimsResult.model_validate(found.to_dict()) == found


def test_the_liabilities_are_the_cedants(valued):
    found, gross, net = valued
    for view, liability in ((found.gross, gross), (found.net, net)):
        assert (liability.best_estimate, liability.scr) == (view.best_estimate, view.one_year.scr)
        assert liability.case_reserve == view.incurred - view.paid
        assert liability.run_off.best_estimate[0] == pytest.approx(view.best_estimate)
        assert sum(part.scr_contribution for part in liability.parts) == pytest.approx(
            liability.scr
        )
        assert sum(row[-1] for row in liability.paid.values()) == pytest.approx(view.paid)
        assert liability.ultimate.quantiles[450] == pytest.approx(view.best_estimate, rel=0.05)
    assert [len(row) for row in gross.paid.values()] == list(range(15, 0, -1))


def test_a_reinsurer_holds_the_layer_and_no_layer_cedes_nothing():
    held = pickle.loads(pickle.dumps(job(example(), **EXAMPLE, holder="reinsurer")))
    found, gross, net = held.value()
    assert (gross.best_estimate, net, held.ceded_by) == (found.best_estimate, None, None)
    assert found.one_year.scr == pytest.approx(found.one_year.q995 - found.one_year.mean)
    whole, gross, net = job(example(), **EXAMPLE | {"retention": None, "limit": None}).value()
    assert (whole.net, whole.ceded, net) == (None, None, None)
    assert whole.ultimate == found.gross.ultimate and gross.scr == whole.one_year.scr


def test_a_booked_figure_is_explained_claim_by_claim(valued):
    settled, *others = valued[0].booked.origins
    assert settled.percentile == 100 and settled.nearest[0].claims == ()
    for origin in others:
        gaps = [abs(each.ibnr - origin.amount) for each in origin.nearest]
        assert gaps == sorted(gaps) and len({each.number for each in origin.nearest}) == 6
        for each in origin.nearest:
            assert sum(c.ibnr for c in each.claims) + each.annual_terms == pytest.approx(
                each.ibnr, abs=1e-6
            )
            for c in each.claims:
                before, after = np.clip([c.gross_incurred, c.gross_ultimate], 1e6, 5e6)
                assert c.ibnr == pytest.approx(0.8 * (after - before))


def test_a_booked_quantile_has_that_percentile(valued):
    last = valued[0].origins[-1]
    booked = pd.DataFrame({"origin": [2027], "booked": [last.ultimate.median - last.incurred]})
    found = result(example(), **EXAMPLE, **TERMS, booked=booked).booked
    assert found.percentile == found.origins[0].percentile == pytest.approx(50, abs=0.5)


def test_next_years_recovery_is_expected_and_not_that_of_the_expected_loss():
    """The total is 100, then 20 up or down next year, then 30 up or down. The deductible is 100."""
    first, later = np.array([20, 20, -20, -20.0]), np.array([30, -30, 30, -30.0])
    total = np.broadcast_to(100 + first + later, (2, 1, 4))
    cover = job(repeated((1, DOUBLING), origins=[2020]), retention=600, aad=100).cover
    ceded = _next_year(total, np.broadcast_to(first, (2, 2, 1, 4)), cover)[1]
    assert ceded[0] == pytest.approx([25, 25, 5, 5])


def test_years_before_entry_and_the_order_of_rows_change_nothing():
    listing = example()
    index = listing.origin.map(pd.read_csv(EXAMPLE["exposure"]).set_index("origin")["index"])
    entered = (listing.incurred / index >= 5e5).groupby(listing.claim).cummax()
    cut = listing[entered | (listing.year == 2013)].sample(frac=1, random_state=0)
    assert len(cut) < len(listing) - 50
    assert result(cut, **EXAMPLE).origins == result(listing, **EXAMPLE).origins


def test_an_index_restates_past_claims_but_the_layer_stays_in_their_own_money():
    listing, index = repeated((20, DOUBLING), (4, [None, (900, 900, 0)])), 1.25 ** np.arange(-5, 1)
    grown = listing.assign(
        **{k: listing[k] * index[listing.origin - 2020] for k in ("paid", "incurred")}
    )
    plain = result(listing, retention=800)
    as_if = result(grown, retention=800, exposure=by_origin(index=index), as_if=True)
    assert as_if.ultimate.mean == pytest.approx(plain.ultimate.mean)
    assert warned(as_if, "not figures to book")
    for indexed in ({"exposure": by_origin(index=100 * index)}, {"inflation": "25%"}):
        own = result(grown, retention=800, **indexed)
        assert (own.ibner, own.ibnyr) == pytest.approx((plain.ibner, plain.ibnyr))
        assert own.origins[0].incurred == 0 and own.origins[-2].incurred == 20 * 800
        assert not warned(own, "not indexed") and "--as-if" in own.basis.described
    assert warned(plain, "not indexed") and warned(plain, "no --exposure")


def test_entries_follow_exposure_and_an_origin_without_claims_has_them():
    listing = repeated((20, DOUBLING), (4, [None, (900, 900, 0)])).query("origin < 2025")
    found = result(listing, exposure=by_origin(exposure=[1, 1, 1, 1, 1, 3]))
    assert (found.origins[-1].claims, found.benchmarks["recursion"].ibnyr) == (
        0,
        pytest.approx(12 * 900, rel=0.02),
    )


def test_claims_in_a_listings_first_year_are_not_late_entries():
    found = result(repeated((40, DOUBLING)).query("year >= 2022"))
    assert (found.ibner, found.ibnyr) == pytest.approx((40_000, 0))


def test_a_valuation_date_cuts_the_listing():
    cut = job(example(), **EXAMPLE, valuation_date="2026-06-30")
    same = job(example().query("year <= 2025"), **EXAMPLE)
    assert cut.day == date(2025, 12, 31) and warned(cut, "last date, 2025-12-31")
    assert cut.inputs()["history_sha256"] == same.inputs()["history_sha256"]
    assert cut.inputs()["history_sha256"] != job(example(), **EXAMPLE).inputs()["history_sha256"]


def test_what_is_left_out_is_said():
    listing = repeated((20, DOUBLING), (2, [(10, 30, 1), (30, 30, 0)]))
    made = job(listing, exposure=by_origin().iloc[1:])
    assert warned(made, "no exposure: 22, of 2020")
    assert made.basis.leaves_out[0] == "32 other listed claims (paid 40,320, incurred 40,360)"


@pytest.mark.parametrize(
    ("listing", "options", "reason"),
    [
        (repeated((4, DOUBLING)), {}, "claims that reached the threshold"),
        (repeated((40, DOUBLING), origins=range(2023, 2026)), {}, "years in which claims moved"),
        (repeated((40, DOUBLING), origins=[2025]), {}, "yearly moves"),
        (repeated((40, [(900, 900, 0)])), {}, "yearly moves"),
        (repeated((40, DOUBLING)), {"retention": 9000}, "ever reached the layer"),
        (repeated((1, DOUBLING), origins=[2025]), {"method": "slides"}, "reached the threshold"),
    ],
)
def test_too_few_claims_give_no_capital_figure(listing, options, reason):
    found, gross, net = job(listing, **options).value()
    assert reason in found.withheld and found.withheld in gross.warnings
    assert (found.one_year, found.risk_margin, found.run_off, gross.scr) == (None,) * 4
    assert net is None or net.scr is None
    assert all(origin.one_year is None for origin in found.origins)


AMOUNTS = st.sampled_from([-5, 0, 20, 500, 700, 1500, 90_000])
LIVES = st.lists(
    st.tuples(AMOUNTS, st.sampled_from([0, 0.5, 1]), st.booleans()), min_size=1, max_size=4
)
OPTIONS = {
    "method": st.just("slides"),
    "tail_years": st.just(0),
    "inflation": st.just("5%"),
    "aad": st.just(300),
    "aal": st.just(2000),
    "limit": st.just(900),
    "rates": st.just("-1%"),
    "as_if": st.just(True),
}


@pytest.mark.slow
@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(2020, 2023), st.integers(0, 2), LIVES), max_size=5),
    st.fixed_dictionaries({}, optional=OPTIONS),
    st.sampled_from([1, 30]),
)
def test_any_listing_adds_up(claims, options, copies):
    rows = [
        (
            f"{k}-{copy}",
            origin,
            origin + delay + age,
            amount * (share if is_open else 1),
            amount,
            is_open,
        )
        for k, (origin, delay, life) in enumerate([(2022, 0, [(700, 0, True)]), *claims])
        for age, (amount, share, is_open) in enumerate(life)
        for copy in range(copies)
    ]
    try:
        made = job(pd.DataFrame(rows, columns=COLUMNS), retention=600, **options)
    except InputError:
        reject()
    found = made.run()
    for view in (found, found.gross, found.net):
        whole = pytest.approx(view.ultimate.mean, rel=1e-9, abs=1e-4)
        assert view.paid + sum(view.cash_flows) == whole
        assert view.incurred + view.ibner + view.ibnyr == whole
    assert found.ultimate.q05 >= 0
    assert found.ultimate.q995 <= options.get("aal", np.inf) * len(found.origins)


def test_a_layer_that_is_used_up_owes_nothing():
    listing = repeated((20, [(900, 1000, 1), (2000, 2000, 0)]))
    found = result(listing, retention=800, aal=100, joint=True, margin="duration")
    assert (found.best_estimate, found.one_year.scr, found.risk_margin.value) == (0, 0, 0)


def test_the_traps_are_warned_of(valued):
    rough, regime = valued[0].warnings
    assert rough == "The SCR is rough with under 5,000 --scenarios."
    assert "follows regime 2016" in regime
    listing = repeated((20, DOUBLING))
    found = result(listing, retention=600)
    for words in ("ever fell back", "chosen with hindsight", "close to the retention"):
        assert warned(found, words)
    assert not warned(job(listing, reporting_threshold=500), "hindsight")
    assert warned(result(listing, exposure=by_origin(exposure=0.7 ** np.arange(6))), "rise by")
    assert warned(
        result(listing.query("origin != 2021"), exposure=by_origin()), "2021 have exposure"
    )
    slip = repeated((1, [(0, 900, 1), (0, 30, 1), (900, 900, 0)]))
    assert warned(result(slip), "grew 30-fold in 2022")
    assert warned(result(repeated((20, [(0, 900, 1)] * 6))), "still open")
    assert warned(result(example(), **EXAMPLE | {"retention": 4e6}), "rest on few claims")
    jumped = example().assign(incurred=lambda t: t.incurred * 1.2 ** (t.year - 2025).clip(0))
    assert warned(result(jumped, **EXAMPLE), "inflation has stepped up")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": None}, "Give --threshold"),
        ({"threshold": float("nan")}, "--threshold is nan"),
        ({"threshold": 1e9}, "in the listing's unit"),
        ({"retention": 400}, "under the threshold"),
        ({"retention": 400, "exposure": by_origin(index=1.1 ** np.arange(6))}, "threshold of 500"),
        ({"reporting_threshold": 400, "inflation": "10%"}, "lists claims from 644"),
        ({"inflation": "3%", "exposure": by_origin(index=1.0)}, "inflation twice"),
        ({"inflation": "high"}, "such as 4%"),
        ({"exposure": by_origin(index=[0.02, 0.03, 0.01, 0.05, 0.08, 0.03])}, "price levels"),
        ({"exposure": by_origin(index=1.03 ** -np.arange(6.0))}, "factors to multiply"),
        ({"exposure": by_origin(exposure=[1, 1, 0, 1, 1, 1])}, "above 0"),
        ({"exposure": by_origin(origin=[2020] * 6)}, "given twice"),
        ({"exposure": by_origin(origin=range(1, 7))}, "the listing's origins"),
        ({"booked": pd.DataFrame({"origin": [1999], "ibnr": [1]})}, "not among the origins"),
        ({"limit": 100}, "needs the layer's --retention"),
        ({"holder": "reinsurer"}, "needs the layer's --retention"),
        ({"retention": 900, "limit": -1}, "--limit is -1"),
        ({"retention": 900, "share": 60}, "60% is 0.6"),
        ({"retention": 900, "reinstatements": 1}, "needs the layer's --limit"),
        ({"scenarios": 5}, "--scenarios is 5"),
        ({"seed": -1}, "--seed is -1"),
        ({"floor": 900}, "belongs to --method slides"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        job(repeated((2, DOUBLING)), **options)


@pytest.mark.parametrize("method", ["moves", "slides"])
def test_a_back_test_of_certain_claims_is_exact(method):
    listing = repeated((20, DOUBLING), origins=range(2019, 2026))
    cuts = result(listing, retention=1500, backtest=True, method=method).backtest
    assert [cut.year for cut in cuts] == [2022, 2023, 2024]
    for cut in cuts:
        assert cut.to_date.outcome == 20 * 500 and cut.incurred == (cut.year - 2019) * 20 * 500
        if method == "moves":
            for each in (cut.to_date, cut.one_year):
                assert (each.mean, each.percentile, each.outside) == (10_000, 50, False)


def test_a_back_test_sees_nothing_after_its_cut():
    listing = example()
    shocked = listing.assign(incurred=listing.incurred * np.where(listing.year == 2027, 2, 1))
    options = EXAMPLE | {"backtest": True, "backtest_years": 1}
    (plain,), (cut,) = (result(each, **options).backtest for each in (listing, shocked))
    assert (cut.to_date.q95, cut.one_year.q95) == (plain.to_date.q95, plain.one_year.q95)
    assert cut.to_date.outside and cut.one_year.outside and not plain.to_date.outside


@pytest.mark.slow
def test_the_german_squares(reference_data):
    folder, outside = reference_data / "claim-histories", 0
    exposure = pd.read_csv(folder / "german_exposure.csv")
    claims = pd.read_csv(folder / "german_claims.csv").merge(exposure)
    terms = {"threshold": 2.5e5, "retention": 5e5, "limit": 2e6, "as_if": True, "scenarios": 300}
    for first in range(1989, 2006):
        own = claims[claims.origin.between(first, first + 9)]
        tenth = own[own.year < own.origin + 10].groupby("claim").last()
        outcome = (tenth.incurred / tenth["index"] - 5e5).clip(0, 2e6).sum()
        found = reserve_claims(
            own[own.year < first + 10], exposure=exposure[exposure.origin >= first], **terms
        )
        outside += not found.ultimate.q05 <= outcome <= found.ultimate.q95
    assert outside <= 4
