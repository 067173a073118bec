"""The checks on one fit: their values, that they can fail, and that they seldom do so in vain."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from reserving import CCL, LCL, Priors, Tail, Triangle
from reserving.fitting.sampling import fitted_cells
from reserving.models.base import Fitted
from reserving.triangles import Cells
from reserving.validation.side_fits import Case, Refit
from reserving.validation.studies import hold_out, prior_conflict, uncertainty
from reserving.validation.studies.predictive_checks import compare, predictive_checks
from reserving.validation.studies.residuals import diagonal_names, residuals
from tests.samples import simulated_square, simulated_triangle, upper

pytestmark = pytest.mark.slow

SOUND = {
    "loss_ratio": {"centre": 0.68, "log_sd": 0.1},
    "level": {"half_width": 0},
    "variance": {"beta": [1, 100]},
}
SHORT = {"draws": 700}


def flagged(findings):
    return {finding.check for finding in findings if finding.flagged}


@pytest.fixture(scope="module")
def fit():
    return CCL(SOUND).fit(simulated_triangle(8, noise=0.06), **SHORT)


@pytest.fixture(scope="module")
def uncorrelated():
    return LCL(SOUND).fit(simulated_triangle(5, rho=0), **SHORT)


def fitted(fit):
    return fitted_cells(fit.model, fit.draws)


def test_residuals_are_the_standardised_errors(uncorrelated):
    triangle, draws = uncorrelated.triangle, uncorrelated.draws
    rows, finding = residuals(triangle, fitted(uncorrelated))
    row = next(row for row in rows if (row.origin, row.development) == ("3", "2"))
    mean = np.log(triangle.premium[2]) + draws["level"][:, 2] + draws["beta"][:, 1]
    expected = ((np.log(triangle.amounts[2, 1]) - mean) / draws["sigma"][:, 1]).mean()
    assert (len(rows), row.calendar, finding.status) == (15, "4", "passed")
    assert row.residual == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("size", "status"), [(3.3, "passed"), (3.5, "flagged")])
def test_an_outlier_is_judged_against_the_largest_of_that_many_normals(size, status):
    assert 3.3 < stats.norm.isf(0.01 / 2 / 15) < 3.5
    triangle = simulated_triangle(5)
    cells = Cells(*np.nonzero(triangle.usable))
    mean = np.log(triangle.amounts[cells]) - size * (np.arange(15) == 6)
    _, finding = residuals(triangle, Fitted(cells, mean[None], np.ones((1, 15))))
    assert finding.status == status and "origin 2, development 2" in finding.sentence


def test_diagonals_are_named_by_their_dates():
    triangle = replace(simulated_triangle(3), valuation_date=date(2024, 12, 31))
    assert diagonal_names(triangle) == ["2024", "2023", "2022"]
    quarterly = replace(triangle, origin_months=3, development_months=3)
    assert diagonal_names(quarterly) == ["2024-12", "2024-09", "2024-06"]


def test_a_sound_fit_is_not_flagged(fit):
    checks, findings = predictive_checks(fit)
    assert len(checks) == 7 and {finding.status for finding in findings} == {"passed"}
    assert not uncertainty.best_estimates(fit.valuation())[1].flagged


def test_a_planted_calendar_shock_is_flagged_in_its_year():
    amounts, premium, _ = simulated_square(9, noise=0.05)
    amounts[np.add.outer(np.arange(9), np.arange(9)) >= 6] *= 1.25
    shocked = CCL().fit(Triangle.from_array(upper(amounts), premium), **SHORT)
    checks, findings = predictive_checks(shocked)
    assert "Calendar effects" in flagged(findings)
    assert checks[0].worst == "7" and "calendar period 7 is higher" in findings[0].sentence


@pytest.fixture(scope="module")
def truth():
    """Log squares from the true model, by code that the package does not share."""
    return np.log([simulated_square(8, seed=seed, noise=0.06)[0] for seed in range(1300)])


def test_triangles_from_the_model_are_flagged_at_the_stated_rate(truth):
    checks = [
        compare(Triangle.from_array(upper(np.exp(logs))), truth[300:], "posterior")[0]
        for logs in truth[:300]
    ]
    p_values = np.array([[check.p_value for check in row] for row in checks])
    assert (p_values < 0.01).mean() < 0.02
    assert p_values.mean(axis=0) == pytest.approx(0.5, abs=0.06)


ROW, COLUMN = np.indices((8, 8))


@pytest.mark.parametrize(
    ("check", "worst", "fault"),
    [
        ("Speed of development", "2", 0.1 * (ROW == 1) * COLUMN),
        ("Levels", "5", 0.7 * (ROW == 4)),
        ("Development pattern", "4", 0.2 * (COLUMN >= 3)),
        ("Volatility", "2", 0.4 * (COLUMN == 0) * (-1) ** ROW),
    ],
)
def test_each_predictive_check_finds_its_own_fault(truth, check, worst, fault):
    triangle = Triangle.from_array(upper(np.exp(truth[0] + fault)))
    checks, findings = compare(triangle, truth[1:], "posterior")
    assert check in flagged(findings)
    assert next(found.worst for found in checks if found.name == check) == worst


def test_a_check_that_could_not_fail_is_not_run(truth):
    triangle = Triangle.from_array(upper(np.exp(truth[0, :3, :3])))
    _, findings = compare(triangle, truth[1:, :3, :3], "posterior")
    assert findings[0].status == "not run" and "too few link ratios" in findings[0].sentence


def conflict(fit):
    valuation = fit.valuation()
    (task,) = prior_conflict.weak_refits(valuation)
    weak = prior_conflict.fit_weak(replace(task, capital=False))
    return prior_conflict.judge_conflict(fit, Case.of("main", valuation, capital=False), weak)


def test_priors_that_agree_with_the_data_are_not_flagged(fit):
    assert conflict(fit)[1].status == "passed"


def test_priors_in_conflict_with_the_data_are_flagged(fit):
    wrong = {
        "loss_ratio": {"centre": 1.2, "log_sd": 0.01},
        "development": {"lower": -0.3, "upper": 0},
    }
    forced = CCL(SOUND | wrong).fit(fit.triangle, **SHORT)
    pulls, finding = conflict(forced)
    level = next(row for row in pulls if row.quantity == "level[3]")
    assert finding.flagged and level.pull > 4
    assert level.with_priors == pytest.approx(np.log(1.2), abs=0.03)
    assert "Levels under the priors" in flagged(predictive_checks(forced)[1])


def test_a_fit_that_misses_the_latest_diagonal_has_two_best_estimates_far_apart():
    amounts, premium, _ = simulated_square(8, noise=0.06)
    fixed = SOUND | {"loss_ratio": {"centre": 0.3, "log_sd": 0}}
    fixed |= {"development": {"lower": -1, "upper": 0}, "variance": {"beta": [1, 1000]}}
    forced = LCL(fixed).fit(Triangle.from_array(upper(amounts), premium), **SHORT)
    estimates, finding = uncertainty.best_estimates(forced.valuation())
    assert finding.flagged and estimates.from_fitted > estimates.from_observed


def test_each_prior_is_shown_against_its_posterior(fit):
    rows = {(r.variable, r.label): r for r in prior_conflict.priors_and_posteriors(fit)}
    prior = stats.norm(np.log(0.68) - 0.1**2 / 2, 0.1).ppf([0.05, 0.5, 0.95])
    assert rows["level", "4"].prior == pytest.approx(prior, abs=0.01)
    assert rows["rho", None].posterior[1] == np.median(fit.draws["rho"])


@pytest.mark.parametrize("tail", [None, Tail(1.1, se=0.03)])
def test_process_variance_is_the_mean_variance_given_every_parameter(uncorrelated, tail):
    rows, _ = uncertainty.split_uncertainty(uncorrelated.valuation(tail=tail))
    draws, triangle = uncorrelated.draws, uncorrelated.triangle
    variance = draws["sigma"][:, -1:] ** 2
    means = triangle.premium * np.exp(draws["level"] + variance / 2)
    means[:, 0] = triangle.latest[0]
    factor, square = (1.1, 1.1**2 + 0.03**2) if tail else (1, 1)
    process = square * (means**2 * np.expm1(variance))[:, 1:].mean(axis=0)
    total = means.sum(axis=1)
    parameter = square * (total**2).mean() - (factor * total.mean()) ** 2
    assert [row.process_sd for row in rows[1:-1]] == pytest.approx(np.sqrt(process), rel=0.02)
    assert rows[-1].process_sd == pytest.approx(np.sqrt(process.sum()), rel=0.02)
    assert rows[-1].parameter_sd == pytest.approx(np.sqrt(parameter), rel=0.05)
    assert rows[0].process_sd == 0


def test_the_held_out_diagonal_is_placed_in_a_forecast_that_never_saw_it(fit):
    today = fit.triangle
    earlier = LCL(SOUND).fit(today.earlier(), **SHORT)
    held, draws = hold_out.predict(earlier, today), earlier.draws
    rows = np.arange(1, 7)
    assert [row.origin for row in held.origins] == [str(row + 1) for row in rows]
    mean = np.log(today.premium[rows]) + draws["level"][:, rows] + draws["beta"][:, 7 - rows]
    law = stats.lognorm(draws["sigma"][:, 7 - rows], scale=np.exp(mean))
    actual = today.amounts[rows, 7 - rows]
    percentiles = 100 * law.cdf(actual).mean(axis=0)
    assert [row.percentile for row in held.origins] == pytest.approx(percentiles, abs=2)
    assert held.total.actual == pytest.approx((actual - today.amounts[rows, 6 - rows]).sum())
    below = law.rvs(random_state=0).sum(axis=1) < actual.sum()
    assert held.total.percentile == pytest.approx(100 * below.mean(), abs=3)
    assert hold_out.judge_hold_out(held).status == "passed"

    shocked = replace(today, amounts=today.amounts * np.where(ROW + COLUMN == 7, 1.4, 1))
    assert hold_out.judge_hold_out(hold_out.predict(earlier, shocked)).flagged


def test_a_hold_out_that_fails_its_gate_is_not_judged(uncorrelated):
    task = Refit.like(uncorrelated.valuation(), "held")
    starved = replace(task, settings=task.settings.model_copy(update={"draws": 20}))
    finding = hold_out.judge_hold_out(hold_out.hold_out(starved))
    assert finding.status == "not run" and "failed its gate" in finding.sentence


def test_earlier_priors_keep_centres_by_origin_and_spreads_by_age():
    today = simulated_triangle(4)
    sections = {
        "loss_ratio": {"centre": [0.6, 0.7, 0.8, 0.9], "log_sd": [0, 0.1, 0.2, 0.3]},
        "development": {"lower": [-3, -2, -0.5], "upper": [-1, 0, 0]},
    }
    priors = hold_out.earlier_priors(Priors.from_dict(sections), today, today.earlier())
    last_link = today.amounts[0, 3] / today.amounts[0, 2]
    assert priors.loss_ratio.centre == pytest.approx(np.array([0.6, 0.7, 0.8]) / last_link)
    assert priors.loss_ratio.log_sd == (0.1, 0.2, 0.3)
    assert (priors.development.lower, priors.development.upper) == ((-3, -2), (-0.5, 0.5))


def test_the_experts_who_saw_the_diagonal_do_not_predict_it():
    today = simulated_triangle(4)
    priors = Priors.from_dict({"loss_ratio": {"centre": "expert", "log_sd": 0.1}})
    earlier = hold_out.earlier_priors(priors, today, today.earlier())
    assert earlier.loss_ratio.centre == "chain-ladder"
