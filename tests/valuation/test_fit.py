import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reserving
from reserving import GateError, InputError
from reserving.models import MODELS
from reserving.support.cores import one_core
from reserving.validation.squares import read_squares
from tests.samples import EXPERT, simulated_triangle

TRIANGLE = simulated_triangle(5)


@pytest.fixture(scope="module")
def fit():
    return reserving.CCL(EXPERT).fit(TRIANGLE, draws=500)


@pytest.fixture(scope="module")
def starved():
    return reserving.CCL().fit(TRIANGLE, draws=30)


def test_a_failed_gate_blocks_every_capital_figure(starved):
    for blocked in (starved.one_year, starved.run_off):
        with pytest.raises(GateError, match="Bulk ESS"):
            blocked()
    result = starved.result()
    assert result.one_year is result.run_off is result.risk_margin is result.scr_by_method is None
    assert all(origin.one_year is None for origin in result.origins)
    assert "scr" not in result.summary()


def test_retries_are_recorded_and_never_raise_the_draws_given(starved):
    tries = [attempt.sampling for attempt in starved.attempts]
    assert [sampling.draws for sampling in tries] == [30, 30, 30, 30]
    assert [sampling.start for sampling in tries] == ["mode", "draws", "random", "random"]
    assert (np.diff([sampling.adapt_delta for sampling in tries]) > 0).all()


def test_an_override_needs_a_reason_and_shows_everywhere(starved, tmp_path):
    with pytest.raises(InputError, match="reason"):
        starved.overridden("  ")
    fit = starved.overridden("agreed in committee")
    valued, result = fit.valuation(scenarios=1000), fit.result(scenarios=1000)
    assert not result.gate.passed
    assert result.one_year.scr == valued.one_year.scr > 0
    fit.save(tmp_path)
    shown = [
        *map(repr, (fit, valued.reserves, valued.one_year, valued.run_off, result.summary())),
        result._repr_html_(),
        valued.one_year.draws.attrs["override"],
        fit.posterior["posterior"].attrs["gate"],
        reserving.load_fit(tmp_path).gate.override,
    ]
    assert all("agreed in committee" in text for text in shown)


def test_limits_can_be_set_and_are_then_reported():
    fit = reserving.LCL().fit(TRIANGLE, draws=200, limits={"ess_bulk": 100_000})
    assert not fit.gate.passed
    assert any("ess_bulk 100000" in warning for warning in fit.warnings)


@pytest.mark.slow
def test_the_figures_depend_on_the_seed_and_not_on_the_cores(fit):
    with one_core():
        again = reserving.CCL(EXPERT).fit(TRIANGLE, draws=500).result(scenarios=12_000)
    assert again == fit.result(scenarios=12_000)
    other = reserving.CCL(EXPERT).fit(TRIANGLE, draws=500, seed=1)
    assert other.reserves().mean != again.best_estimate


@pytest.mark.slow
@settings(max_examples=5)
@given(
    st.sampled_from([name for name, model in MODELS.items() if not model.paired]),
    st.floats(-6, 6),
    st.booleans(),
)
def test_a_change_of_currency_scales_every_figure(model, exponent, with_premium):
    def figures(unit):
        premium = TRIANGLE.premium * unit if with_premium else None
        triangle = replace(TRIANGLE, amounts=TRIANGLE.amounts * unit, premium=premium)
        options = {
            "draws": 100,
            "scenarios": 500,
            "limits": {"ess_bulk": 0, "ess_tail": 0, "r_hat": 2},
        }
        result = reserving.run(triangle, model=model, override="a short fit", **options)
        amounts = [result.best_estimate, result.ultimate.q995, result.classical.mack_se]
        return np.array([*amounts, *result.run_off.scr, *result.risk_margin.by_method.values()])

    assert figures(10**exponent) == pytest.approx(figures(1) * 10**exponent, rel=1e-4)


@pytest.mark.parametrize(
    "margin", ["full", "mean-path", "lognormal", "proportional", "duration", "percentage"]
)
def test_the_margin_follows_by_hand_from_the_run_off_and_the_curve(fit, tmp_path, margin):
    spots = np.array([-0.003, -0.001, 0.004, 0.01])
    rows = "".join(f"{year + 1},{spot}\n" for year, spot in enumerate(spots))
    (tmp_path / "curve.csv").write_text("maturity,spot\n" + rows)
    result = fit.result(
        rates=tmp_path / "curve.csv",
        margin=margin,
        segment=1,
        valuation_date="2027-03-31",
        scenarios=1000,
    )
    years = np.arange(4)
    by_hand = 0.0475 * np.sum(0.96**years * result.run_off.scr / (1 + spots) ** (years + 1))
    assert result.risk_margin.regime == "2027"
    assert result.risk_margin.value == pytest.approx(by_hand)
    assert len(result.risk_margin.by_method) == 6
    assert result.scr_by_method["standard-formula"] == pytest.approx(0.27 * result.best_estimate)


def test_a_short_curve_is_refused_before_any_sampling(tmp_path):
    (tmp_path / "curve.csv").write_text("maturity,spot\n1,0.01\n2,0.01\n")
    with pytest.raises(InputError, match="too short"):
        reserving.run(TRIANGLE, rates=tmp_path / "curve.csv", progress=pytest.fail)


def test_a_negative_best_estimate_has_an_scr_and_says_what_is_left_out():
    falling = replace(TRIANGLE, amounts=TRIANGLE.amounts * 0.5 ** np.arange(5))
    result = reserving.run(
        falling, priors={"variance": {"beta": [1, 200]}}, segment=1, scenarios=1000
    )
    assert result.best_estimate < 0 < result.one_year.scr
    assert set(result.scr_by_method) == {"bayesian"}
    assert "proportional" not in result.risk_margin.by_method
    assert any("positive best estimate" in warning for warning in result.warnings)


def test_the_posterior_goes_straight_into_arviz(fit, tmp_path):
    import arviz

    fit.save(tmp_path)
    for posterior in (fit.posterior, arviz.from_netcdf(str(tmp_path / "posterior.nc"))):
        mean = arviz.summary(posterior, var_names=["rho"])["mean"].iloc[0]
        assert float(mean) == pytest.approx(fit.draws["rho"].mean(), abs=0.01)
        assert posterior["log_likelihood"]["amount"].shape == (4, 500, 15)


def test_a_saved_fit_and_result_come_back_whole(fit, tmp_path):
    result = fit.result(scenarios=1000)
    fit.save(tmp_path)
    result.save(tmp_path)
    assert reserving.load_result(tmp_path) == result
    assert reserving.load_fit(tmp_path).result(scenarios=1000) == result


def test_damaged_and_newer_files_are_refused(fit, tmp_path):
    fit.save(tmp_path)
    netcdf = tmp_path / "posterior.nc"
    netcdf.write_bytes(netcdf.read_bytes()[:-10])
    with pytest.raises(InputError, match=r"posterior\.nc is damaged"):
        reserving.load_fit(tmp_path)
    (tmp_path / "result.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="Upgrade"):
        reserving.load_result(tmp_path)


def test_format_1_still_opens_whole():
    folder = Path(__file__).parents[1] / "fitting" / "format_1"
    stored = json.loads((folder / "result.json").read_text())
    assert reserving.load_result(folder).to_dict() == stored
    assert reserving.load_fit(folder).reserves().mean == pytest.approx(stored["ultimate"]["mean"])


@pytest.mark.slow
def test_warnings_name_a_bound_that_the_data_push_against():
    fit = reserving.LCL({"development": {"lower": [-0.5, -3, -3, -3], "upper": 1}}).fit(
        simulated_triangle(12, 5), draws=300
    )
    assert any("bound of the priors for beta[1]:" in warning for warning in fit.warnings)


def test_warnings_name_thin_weights_and_a_large_error():
    result = reserving.run(TRIANGLE, draws=10, scenarios=500, override="a short fit")
    warnings = " ".join(result.warnings)
    assert "small triangle, with 15 cells" in warnings
    assert "weights are thin" in warnings
    assert "Monte Carlo error" in warnings


def test_a_negative_penalty_from_the_plug_in_point_does_not_fail_the_gate(reference_data):
    squares = read_squares(reference_data / "cas" / "othliab_pos.csv", "incurred").good
    flat = next(square.known() for square in squares if square.id == "14451")
    fit = reserving.CCL().fit(flat, draws=700)
    assert fit.gate.passed
    assert "the variance form" in " ".join(fit.warnings)
