"""The pack of a model of paid and incurred, with selections and a dropped link."""

from dataclasses import replace

import numpy as np
import pytest

import reserving
from reserving.models import MODELS
from reserving.validation.studies import model_choice, stability
from tests.models.test_paid_incurred import squares
from tests.samples import upper

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def pair():
    paid, incurred, premium = squares()
    return [reserving.Triangle.from_array(upper(each), premium) for each in (paid, incurred)]


@pytest.fixture(scope="module")
def both(pair):
    factors = reserving.chain_ladder(pair[0]).classical.factors
    # The first selection is far too high, and the second is the data's own.
    centre = [2 * factors[0], factors[1], *["data"] * (len(factors) - 2)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(model_choice, "MODELS", {k: MODELS[k] for k in ("link", "paid-incurred")})
        patch.setattr(stability, "_REPEATS", (1,))
        patch.setattr("reserving.validation.studies.sensitivity._FACTORS", {"Wider priors": 2.0})
        validation = reserving.validate(
            pair[0],
            incurred=pair[1],
            model="paid-incurred",
            priors={"factors": {"centre": centre, "log_sd": 0.03}},
            exclude_link="2:2",
            draws=400,
            scenarios=1000,
            workers=1,
        )
    return reserving.Pack(validation)


def test_every_study_runs(both):
    findings = {finding.check: finding for finding in both.validation.findings}
    assert [finding for finding in findings.values() if finding.status == "not run"] == []
    assert {"Incurred outliers", "Latest incurred diagonal held out"} < findings.keys()
    assert list(both.table("models").index) == ["paid-incurred", "link"]
    split = both.table("uncertainty").loc["total"]
    assert 0 < split["process_sd"] < split["total_sd"]
    for name in ("selections", "incurred_residuals", "hold_out", "fan"):
        assert all(axes.has_data() for axes in both.plot(name).axes)
    assert ("Links dropped", "origin 2, 2-3", "") in both.validation.document().tables[
        "judgements"
    ].rows


def test_the_held_out_movements_are_each_triangles_own(both, pair):
    for name, triangle in zip(("hold_out", "incurred_hold_out"), pair, strict=True):
        row = both.table(name).loc[triangle.origins[-2]]
        assert row["actual"] == pytest.approx(np.diff(triangle.amounts[-2, :2])[0])
        assert abs(row["median"]) < 5 * triangle.amounts[-2, 1]


def test_only_the_selection_that_the_data_contradict_is_named(both):
    (finding,) = (f for f in both.validation.flags if f.check == "Selected factors")
    assert "1 to 2" in finding.sentence and "2 to 3" not in finding.sentence
    far = both.table("selections").loc["1 to 2"]
    assert far["data_alone"] == pytest.approx(far["chain_ladder"], rel=0.1)
    assert far["data_alone"] < far["posterior"] < far["selected"]


def test_paid_over_incurred_goes_on_from_the_data_to_the_forecast(both, pair):
    lines = {
        line.get_label(): line.get_ydata()
        for line in both.plot("paid_over_incurred").axes[-1].lines
    }
    paid, incurred = (each.latest[-1] for each in pair)
    assert lines["Known"][0] == lines["Median"][0] == pytest.approx(100 * paid / incurred)
    fit = both.validation.valuation.fit
    future, logs = fit.model.future, fit.predictive.mean.mean(axis=0)
    gaps = (logs[future.own] - logs[future.companion])[future.origin[future.own] == 5]
    assert lines["Median"][1:] == pytest.approx(100 * np.exp(gaps), rel=0.02)


def test_noise_moves_both_triangles(pair):
    shaken = stability.shaken(replace(pair[0], companion=pair[1]), np.random.default_rng(0))
    assert (shaken.companion.latest != pair[1].latest).all()
