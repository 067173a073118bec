"""Censored claims, laws that are cut off above, year loss tables and exceedance curves."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from reserving import InputError, severity
from reserving.reinsurance.losses.fits import fit_size
from reserving.reinsurance.losses.limits import Capped, ClaimSample, Truncated
from reserving.reinsurance.losses.sizes import Pareto

TRUE = Pareto(alpha=1.25, threshold=100)
LEVELS = (np.arange(200) + 0.5) / 200
WHOLE = TRUE.exceeded(LEVELS)


def in_layer(low, high, alpha=1.25):
    """The mean of one Pareto claim over 100 between two amounts."""
    return 100**alpha * (low ** (1 - alpha) - high ** (1 - alpha)) / (alpha - 1)


def test_a_layers_price_is_unbiased_on_claims_capped_at_a_limit():
    rng, censored, plain = np.random.default_rng(3), [], []
    for _ in range(400):
        amounts = np.minimum(TRUE.exceeded(rng.random(300)), 500)
        for prices, sample in ((censored, ClaimSample(amounts, amounts == 500)), (plain, amounts)):
            prices.append(fit_size("pareto", sample, 100).law.moment(1, 200, 300))
    error = np.std(censored) / np.sqrt(len(censored))
    assert abs(np.mean(censored) - in_layer(300, 500)) < 2.5 * error
    assert np.mean(plain) < 0.85 * in_layer(300, 500)


def test_a_censored_gpd_is_scipys():
    amounts = np.minimum(WHOLE, 600)
    found = fit_size("gpd", ClaimSample(amounts, amounts == 600), 100).parameters
    data = stats.CensoredData.right_censored(amounts - 100, amounts == 600)
    shape, _, scale = stats.genpareto.fit(data, 0.5, floc=0, scale=80)
    assert (found["shape"], found["scale"]) == approx((shape, scale), rel=1e-3)


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"Policy limit": 500}, {}),
        ({"censored": WHOLE > 500}, {}),
        ({}, {"policy_limit": 500}),
        ({}, {}),
    ],
)
def test_each_way_of_saying_a_limit_gives_the_true_price(study, columns, keys):
    claims = pd.DataFrame({"year": 2020, "amount": np.minimum(WHOLE, 500)} | columns)
    source = {"claims": claims, "reporting_threshold": 100, "law": "pareto"} | keys
    found = study({"retention": 300, "limit": 700}, source=source, scenarios=1000)
    assert found.treaties["a"].recovery.mean == approx(200 * in_layer(300, 500), rel=0.01)
    assert ("taken as a policy limit" in str(found.warnings)) == (
        not keys and "Policy limit" not in columns
    )


@pytest.mark.slow
def test_severity_censors_claims_at_their_own_limits():
    limits = np.resize([400, 1000], WHOLE.size)
    claims = pd.DataFrame({"year": 2020, "amount": np.minimum(WHOLE, limits), "limit": limits})
    found = severity(claims, reporting_threshold=100, retention=300, limit=2000)
    right = 100 * (in_layer(300, 400) + in_layer(300, 1000))
    assert found.censored == np.sum(limits < WHOLE) and found.policy_limits == (400, 1000)
    assert found.sizes["pareto"].layer_price == approx(right, rel=0.02)
    assert found.sizes["pareto"].checks.pp_r2 > 0.999
    assert max(found.exceedance.occurrence.values()) == 1000


@pytest.mark.parametrize(
    "law", [Capped.at(TRUE, [300, 300, 900]), Capped.at(TRUE, [300, np.inf]), Truncated(TRUE, 900)]
)
def test_a_law_that_is_cut_off_draws_what_it_integrates(law):
    drawn = law.exceeded((np.arange(100_000) + 0.5) / 100_000)
    assert np.clip(drawn - 200, 0, 1000).mean() == approx(law.moment(1, 1000, 200), rel=1e-3)


def test_a_law_is_fitted_under_its_maximum():
    amounts = Truncated(TRUE, 400).exceeded(LEVELS)
    sample = ClaimSample.of(amounts)._replace(maximum=400)
    assert fit_size("pareto", sample, 100).parameters["alpha"] == approx(1.25, rel=1e-3)


def test_an_infinite_mean_is_fine_under_a_limit(study):
    size = {"law": "pareto", "alpha": 0.8, "threshold": 100}
    source = {"count": {"law": "poisson", "mean": 2}, "size": size}
    with pytest.raises(InputError, match=r"infinite mean.*policy_limit"):
        study({"retention": 200}, source=source)
    capped = 2 * in_layer(200, 1000, 0.8)
    for cure in ({"policy_limit": 1000}, {"size": size | {"cap": 1000}}):
        assert study({"retention": 200}, source=source | cure).ceded.recoveries == approx(capped)
    found = study({"retention": 200}, source=source | {"size": size | {"maximum": 1000}})
    beyond = 0.1**0.8
    assert found.ceded.recoveries == approx((capped - 2 * 800 * beyond) / (1 - beyond))


def test_a_year_loss_table_is_taken_year_by_year(study):
    rows = [(1, "a", 30), (1, "b", 50), (1, "b", 10), (3, "a", 25), (4, "c", 100), (4, "d", 5)]
    table = pd.DataFrame(rows, columns=["Trial", "Event ID", "Loss"])
    source = {"year_losses": table, "simulated_years": 7}
    found = study({"retention": 20, "limit": 50, "aal": 45}, source=source, scenarios=1000)
    assert (found.gross.mean, found.ceded.recoveries) == approx((220 / 7, (45 + 5 + 45) / 7))
    gross, net = found.gross.exceedance, found.net.exceedance
    assert [gross.occurrence[n] for n in (2, 3, 5, 10)] == [0, 25, 60, 100]
    assert [gross.aggregate[n] for n in (2, 3, 5, 10)] == [0, 25, 90, 105]
    assert (net.occurrence[5], net.occurrence[10], net.aggregate[10]) == (25, 55, 60)
    assert "taken to hold 4 years" in str(
        study({"retention": 20}, source={"year_losses": table}).warnings
    )
    with pytest.raises(InputError, match="as year_losses"):
        study({"retention": 20}, source={"events": table})


def test_the_occurrence_curve_of_a_poisson_source(study):
    source = {"count": {"law": "poisson", "mean": 2}, "size": {"law": "pareto", **dict(TRUE)}}
    found = study({"retention": 1000}, source=source, scenarios=20_000)
    right = 100 * (-np.log(1 - 1 / 100) / 2) ** (-1 / 1.25)
    assert found.gross.exceedance.occurrence[100] == approx(right, rel=0.02)
    assert found.net.exceedance.occurrence[100] == approx(1000)


@pytest.mark.parametrize("day", [5, 360])
def test_a_year_loss_tables_days_date_its_reinstatements(study, day):
    source = {"year_losses": pd.DataFrame({"year": [1, 2], "day of year": day, "loss": 800})}
    terms = {"retention": 300, "limit": 500, "reinstatements": [1.0], "pro_rata": "amount-and-time"}
    price = study(terms, source=source, scenarios=1000).treaties["a"]
    assert price.pure_premium == approx(500 / (1 + (366 - day) / 365))


def test_a_year_loss_tables_years_are_counted_by_their_span(study):
    def mean(table, **keys):
        return study({"retention": 5}, source={"year_losses": table} | keys).gross.mean

    table = pd.DataFrame({"year": np.arange(2, 1001, 2), "loss": 10})
    with pytest.raises(InputError, match="simulated_years of 1000 or more"):
        mean(table, simulated_years=500)
    assert mean(table.assign(year=table["year"] + 2025), simulated_years=1000) == approx(5)
    assert mean(table.assign(year=table["year"] + 2025)) == approx(5, rel=0.01)
    samples = pd.concat([table.assign(sample=1), table.assign(sample=2)])
    with pytest.raises(InputError, match='where = "sample=1"'):
        mean(samples)
    assert mean(samples, where="sample=1") == approx(5)


@pytest.mark.parametrize("today", [400, 1000])
def test_a_past_limit_is_censored_whatever_todays_is(study, today):
    claims = pd.DataFrame({"year": 2020, "amount": np.minimum(WHOLE, 600)})
    source = {"claims": claims, "reporting_threshold": 100, "law": "pareto", "policy_limit": today}
    found = study({"retention": 300}, source=source, scenarios=1000)
    assert found.ceded.recoveries == approx(200 * in_layer(300, today), rel=0.015)
    assert ("over the policy limit" in str(found.warnings)) == (today < 600)


def test_a_year_loss_tables_error_rests_on_its_own_years(study):
    table = pd.DataFrame({"year": np.arange(1, 101), "loss": np.arange(1, 101)})
    source = {"year_losses": table, "simulated_years": 1000}
    few, many = (study({"retention": 20}, source=source, scenarios=n) for n in (1000, 20_000))
    yearly = np.append(np.arange(1, 81), np.zeros(920))
    assert many.treaties["a"].recovery.mcse == approx(yearly.std() / 1000**0.5)
    assert many.gross.q995_mcse == approx(few.gross.q995_mcse)
    assert "table of more than 1,000 years" in str(many.warnings)
    assert "--scenarios" not in str(many.warnings)
