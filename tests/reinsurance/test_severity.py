import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from reserving import InputError
from reserving.reinsurance.losses.fits import fit_size
from reserving.reinsurance.pricing.exposure import empirical_curve, fit_curve
from reserving.reinsurance.severity import severity

LEVELS = (np.arange(200) + 0.5) / 200
PARETO = pd.DataFrame({"year": 2000 + np.arange(200) % 10, "amount": 10 * LEVELS ** (-1 / 1.8)})


@pytest.fixture
def data(reference_data):
    return lambda name: reference_data / "large-claims" / f"{name}.csv"


@pytest.fixture(scope="module")
def fits():
    return severity(PARETO, threshold=10, limit=100, retention=50)


def test_danish_fire(data, study):
    found = severity(data("danish_fire"), threshold=10, limit=150, retention=50)
    gpd = found.sizes["gpd"]
    assert (found.claims, found.years) == (109, 11)
    assert (gpd.shape, gpd.scale) == approx((0.49699, 6.97547), abs=1e-5)
    assert (gpd.layer_price, found.layer.burning_cost) == approx((25.963, 34.225), abs=5e-4)
    high = severity(data("danish_fire"), threshold=20)
    assert high.claims == 36
    assert (high.sizes["gpd"].shape, high.sizes["gpd"].scale) == approx(
        (0.68415, 9.63513), rel=1e-5
    )
    source = {"claims": data("danish_fire"), "threshold": 10, "law": "gpd"}
    price = study({"limit": 150, "retention": 50}, source=source).treaties["a"]
    assert (price.pure_premium, price.burning_cost) == approx((25.963, 34.225), abs=5e-4)


def test_secura_motor(data):
    found = severity(data("secura_motor"), threshold=2_580_026, limit=np.inf, retention=3e6)
    pareto = found.sizes["pareto"]
    assert (found.claims, 1 / pareto.alpha) == approx((95, 0.271087), abs=5e-7)
    assert found.layer.burning_cost * found.years / 371 == approx(161_728.1, abs=0.05)
    assert pareto.layer_price * found.years / 95 * 96 / 372 == approx(165_072, abs=0.5)
    assert severity(data("secura_motor"), threshold=1_200_000).claims == 371


def test_norwegian_fire_keeps_the_claims_at_its_reporting_threshold(data):
    found = severity(data("norwegian_fire"), threshold=500, where="year=1975")
    assert (found.claims, found.sizes["pareto"].alpha) == approx((142, 1.21758), abs=5e-6)


def test_soa_medical_has_no_years(data):
    found = severity(data("soa_medical_1991"), threshold=200_000)
    gpd = found.sizes["gpd"]
    assert (found.claims, found.years, found.count.variance) == (2013, 1, None)
    assert (gpd.shape, gpd.scale) == approx((0.31362, 93_870), rel=2e-5)
    assert "single year" in found.warnings[0]


def test_the_aon_exposure_curve(data):
    claims = pd.read_csv(data("aon_belgian_fire"))
    amounts, sums = claims["amount"].to_numpy(), claims["sum_insured"].to_numpy()
    seen = empirical_curve(amounts, sums, [0.01, 0.1, 0.5])
    assert seen == approx([0.25783, 0.58316, 0.98103], abs=5e-6)
    assert fit_curve(amounts, sums)([0.1, 0.5]) == approx(seen[1:], abs=0.07)


def test_the_checks_tell_the_right_law_from_a_wrong_one(fits):
    right, wrong = fits.sizes["pareto"].checks, fits.sizes["exponential"].checks
    assert fits.summary().index[0] == "pareto"
    assert right.chi2.degrees_of_freedom == 18 and right.chi2.p_value > 0.99 > right.adjusted_r2
    assert right.pp_r2 > 0.999 and wrong.chi2.p_value < 0.01 and wrong.qq_r2 < right.qq_r2
    assert right.adjusted_r2 == approx(right.qq_r2 - (1 - right.qq_r2) / 198)
    assert "negative-binomial" not in fits.count.laws and "vary too little" in " ".join(fits.notes)


def test_a_price_s_uncertainty_matches_the_pareto_s_closed_form(fits):
    rng = np.random.default_rng(1)
    alpha = rng.gamma(200, 1 / np.log(PARETO["amount"] / 10).sum(), 200_000)
    each = 10**alpha * (50 ** (1 - alpha) - 150 ** (1 - alpha)) / (alpha - 1)
    prices, doubt = each * rng.gamma(200, 0.1, alpha.size), fits.sizes["pareto"].uncertainty
    expected = [prices.mean(), *np.quantile(prices, [0.05, 0.95])]
    assert [doubt.mean, doubt.q05, doubt.q95] == approx(expected, rel=0.04)
    assert fits.sizes["gpd"].uncertainty.q95 > doubt.q95


def test_a_fit_to_the_excess_is_that_of_the_shifted_law():
    amounts = PARETO["amount"].to_numpy()
    logs = np.log(amounts - 10)
    found = fit_size("lognormal", amounts, 10, excess=True)
    assert found.parameters == approx({"meanlog": logs.mean(), "sdlog": logs.std()}, rel=1e-5)


def test_the_mean_excess_finds_where_the_tail_starts():
    body = stats.uniform(1, 9).ppf((np.arange(1500) + 0.5) / 1500)
    claims = pd.DataFrame({"amount": np.append(body, PARETO["amount"])})
    assert 8.5 < severity(claims, threshold="mean-excess").threshold < 11


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"threshold": 20, "retention": 15}, "under the threshold of 20"),
        ({"threshold": 5}, "claims between the two are missing"),
        ({"threshold": 1e6}, "Lower the threshold"),
        ({"threshold": "high"}, "or mean-excess"),
        ({"superimposed_inflation": 3}, "Write 3% as 0.03"),
    ],
)
def test_bad_options_are_refused(options, said):
    with pytest.raises(InputError, match=said):
        severity(PARETO, **options)
