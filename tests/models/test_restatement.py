from dataclasses import replace

import numpy as np
import pytest

from reserving.fitting.binding import bind
from reserving.fitting.settings import FitSettings
from reserving.models import Priors
from tests.models.test_link import RNG, changed, excluding, sample, upper
from tests.models.test_paid_incurred import squares

PAID, INCURRED, PREMIUM = squares()
INFLATION = {"inflation": {"past": 0.0, "future": [0.1, 0.05], "sd": 0.04}}


def model_of(name, priors=None, jump=0, exclude=False):
    paid, incurred = (
        changed(upper(full, PREMIUM), (4, 1), full[4, 1] + jump) for full in (PAID, INCURRED)
    )
    paid = replace(excluding(paid, *[(4, 1)] * exclude), companion=incurred)
    return bind(paid, Priors.from_dict(priors or {}), FitSettings(model=name))


def some_draws(model):
    if model.program == "link":
        return sample(model, 3)
    return model.prior_draws(3, np.random.default_rng(1)) | {"sigma": np.full((3, 6), 0.03)}


def moments(forecast):
    variance = np.diagonal(forecast.covariance, 0, 1, 2)
    mean = np.exp(forecast.mean + variance / 2)
    return mean, mean * np.sqrt(np.expm1(variance))


@pytest.mark.parametrize("name", ["ccl", "csr", "link", "paid-incurred"])
def test_a_payment_in_an_excluded_latest_cell_stays_paid_and_leaves_the_reserve_alone(name):
    calm, jumped = (model_of(name, jump=jump, exclude=True) for jump in (0, 5000))
    draws = some_draws(calm)
    (before, sd), (after, sd_after) = (moments(m.forecast(draws, RNG)) for m in (calm, jumped))
    assert after - before == pytest.approx(
        np.tile(5000.0 * (calm.future.origin == 4), (3, 1)), abs=1e-6
    )
    assert sd_after == pytest.approx(sd)
    assert calm.future.origin[calm.future.own[-3]] == 4
    reserve = after[:, calm.future.own[-3]] - jumped.triangle.latest[4]
    assert reserve == pytest.approx(PAID[4, -1] - PAID[4, 1], rel=0.35)
    assert any("origin 5 is excluded" in warning for warning in jumped.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["link", "paid-incurred"])
def test_the_restated_law_is_that_of_brute_force(name):
    model = model_of(name, INFLATION, jump=500, exclude=True)
    draws, count, rng = some_draws(model), 100_000, np.random.default_rng(2)
    mean, _, covariance = model.law(draws, RNG, slice(None))
    width = 1 + model.paired
    triangles = [model.triangle, model.triangle.companion][:width]
    real = np.tile(np.dstack([one.amounts for one in triangles]), (count, 1, 1, 1))
    logs = rng.multivariate_normal(mean[0], covariance[0], count)
    real[:, *model.restatement.cells] = np.exp(logs).reshape(count, -1, width)
    shocks = np.exp(rng.normal(-(0.04**2) / 2, 0.04, (count, 5)).cumsum(axis=1))
    index = shocks * np.cumprod([1.1, 1.05, 1.05, 1.05, 1.05])

    future, simulated = model.future, shocks[:, model.future.year - 1]
    for k, (i, j) in enumerate(zip(*model.triangle.future, strict=True)):
        age = 5 - i
        payments = np.diff(real[:, i, age : j + 1, 0]) * index[:, : j - age]
        simulated[:, future.own[k]] = paid = model.triangle.latest[i] + payments.sum(axis=1)
        if model.paired:
            case = np.diff(real[:, i, j] - real[:, i, age])[:, 0] + INCURRED[i, age] - PAID[i, age]
            simulated[:, future.companion[k]] = paid + case * index[:, j - age - 1]

    forecast = model.forecast(draws, RNG)
    mean, sd = moments(forecast)
    assert mean[0] == pytest.approx(simulated.mean(axis=0), rel=1e-3)
    assert sd[0] == pytest.approx(simulated.std(axis=0), rel=0.015)
    scale = np.sqrt(np.diag(forecast.covariance[0]))
    correlation = forecast.covariance[0] / np.outer(scale, scale)
    assert correlation == pytest.approx(np.corrcoef(np.log(simulated.T)), abs=0.02)
    assert (np.linalg.eigvalsh(forecast.covariance) > 0).all()


@pytest.mark.parametrize("name", ["ccl", "link", "paid-incurred"])
@pytest.mark.parametrize("exclude", [False, True])
def test_a_block_is_a_part_of_the_whole(name, exclude):
    model = model_of(name, exclude=exclude)
    draws, among = some_draws(model), np.array([0, 2, 3, 5, 6, 14])
    whole, block = model.forecast(draws, RNG), model.forecast_among(draws, RNG, among)
    assert block.mean == pytest.approx(whole.mean)
    assert block.variance == pytest.approx(np.diagonal(whole.covariance, 0, 1, 2))
    assert block.covariance == pytest.approx(whole.covariance[:, among[:, None], among])
    process = np.diagonal(model.process_covariance(draws), 0, 1, 2)
    assert ((process > 0) & (process <= block.variance)).all()


@pytest.mark.parametrize(
    "priors", [None, {"loss_ratio": {"centre": 0.7, "log_sd": 0.1}}, INFLATION]
)
def test_a_forecast_of_only_some_cells_is_a_part_of_the_whole(priors):
    model = model_of("link", priors)
    draws, entries = some_draws(model), np.union1d([1, 2], model.future.ultimate)
    whole, only = model.forecast(draws, RNG), model.forecast_only(draws, RNG, entries)
    assert only.mean == pytest.approx(whole.mean[:, entries])
    assert only.covariance == pytest.approx(whole.covariance[:, entries[:, None], entries])
