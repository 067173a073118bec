"""Odd shapes through `run`, on amounts so regular that the right reserve is known."""

from dataclasses import replace

import numpy as np
import pytest

import reserving
from reserving import InputError, Tail, Triangle
from reserving.models import MODELS
from tests.samples import upper

pytestmark = pytest.mark.slow

PATTERN = np.array([0.4, 0.65, 0.8, 0.9, 0.96, 1])
# lcl, csr and ccl are ccl-csr with a switch off, so each shape takes those in turn.
FAMILY = ["ccl", "lcl", "csr", "ccl-csr"]


def square(origins=8, pattern=PATTERN, premium=10_000.0):
    rng = np.random.default_rng(0)
    ultimates = 0.7 * premium * rng.lognormal(0, 0.02, origins)
    moving = np.diff(pattern, append=1) != 0
    noise = rng.lognormal(0, 0.001 * moving, (origins, len(pattern)))
    return np.outer(ultimates, pattern) * noise


def changed(amounts, cells, value):
    amounts = upper(amounts)
    amounts[cells] = value
    return amounts


def lost_diagonals():
    return changed(square(), np.add.outer(np.arange(8), np.arange(6)) < 3, np.nan)


FLAT, FALLING = np.array([0.5, 0.8, 1, 1, 1, 1]), np.array([0.5, 0.9, 1.15, 1.1, 1.04, 1])
LONG = np.linspace(0.3, 1, 9)
SHAPES = {
    "a first zero": (square(), changed(square(), (2, 0), 0)),
    "no late movement": (square(8, FLAT), upper(square(8, FLAT))),
    "negative increments": (square(8, FALLING), upper(square(8, FALLING))),
    "a hole": (square(), changed(square(), (2, 2), np.nan)),
    "lost diagonals": (square(), lost_diagonals()),
    "more origins": (square(12), upper(square(12))),
    "fewer origins, in run-off": (square(7, LONG), upper(square(7, LONG), 9)),
}  # fmt: skip
CASES = [(shape, m) for k, shape in enumerate(SHAPES) for m in (FAMILY[k % 4], "link")]


def run(triangle, model, **options):
    result = reserving.run(triangle, model=model, scenarios=2000, **options)
    assert result.gate.passed
    assert result.one_year.sd <= result.ultimate.sd * 1.02
    return result


def steady(model):
    """So few cells leave the family's weak variance prior in charge."""
    return None if model == "link" else {"variance": {"beta": [1, 5000]}}


def premium(amounts):
    return np.full(len(amounts), 10_000.0)


@pytest.mark.parametrize(("shape", "model"), CASES)
def test_each_shape_gives_the_true_reserve(shape, model):
    whole, known = SHAPES[shape]
    result = run(Triangle.from_array(known, premium(known)), model, priors=steady(model))
    truth = whole[:, -1].sum() - result.latest
    assert result.best_estimate == pytest.approx(truth, abs=0.005 * result.latest)
    assert ("origin 3, development 1" in " ".join(result.warnings)) == (shape == "a first zero")


@pytest.mark.parametrize("model", ["ccl", "link"])
def test_an_origin_with_no_claims_needs_a_loss_ratio(model):
    triangle = Triangle.from_array(changed(square(), (7, 0), 0), premium(square()))
    with pytest.raises(InputError, match=r"origin 8.*\[loss_ratio\]"):
        reserving.run(triangle, model=model)
    result = run(triangle, model, priors={"loss_ratio": {"centre": 0.7, "log_sd": 0.05}})
    assert result.origins[-1].best_estimate == pytest.approx(7000, rel=0.02)


@pytest.mark.parametrize("model", ["csr", "link"])
def test_origins_with_no_exposure_get_no_reserve(model):
    known = upper(square(10))
    known[8:] *= 0
    result = run(Triangle.from_array(known, premium(known) * (np.arange(10) < 8)), model)
    assert [origin.best_estimate for origin in result.origins[8:]] == [0, 0]
    truth = square(10)[:8, -1].sum() - result.latest
    assert result.best_estimate == pytest.approx(truth, abs=0.005 * result.latest)


@pytest.mark.parametrize("model", ["ccl-csr", "link"])
def test_an_excluded_cell_has_no_say(model):
    def estimate(value):
        triangle = Triangle.from_array(changed(square(), (2, 2), value), premium(square()))
        return run(reserving.read_triangle(triangle, exclude=["3:3"]), model).best_estimate

    assert estimate(5000) == pytest.approx(estimate(50_000), rel=1e-9)


def test_a_given_tail_scales_the_ultimate():
    result = run(Triangle.from_array(upper(square())), "lcl", tail=Tail(1.1, 0.03, years=2))
    # The two oldest origins have been through all and half of the tail.
    ultimate, exposed = square()[:, -1].sum(), square()[:, -1] @ np.minimum(np.arange(8) / 2, 1)
    assert result.latest + result.best_estimate == pytest.approx(
        ultimate + 0.1 * exposed, rel=0.005
    )
    assert result.ultimate.sd == pytest.approx(0.03 * exposed, rel=0.1)


def quarterly(path):
    """Quarterly origins to 30 June 2026, each paid evenly over eight quarters."""
    labels = [f"{year}Q{quarter}" for year in range(2020, 2027) for quarter in range(1, 5)][:-2]
    whole = square(len(labels), np.arange(1, 9) / 8)
    rows = ["origin," + ",".join(map(str, range(1, 9)))]
    for label, cells in zip(labels, upper(whole), strict=True):
        rows.append(label + "," + ",".join("" if np.isnan(c) else f"{c:.2f}" for c in cells))
    path.write_text("\n".join(rows))
    return whole


@pytest.mark.parametrize("grain", ["annual", "native"])
def test_a_valuation_at_30_june_keeps_a_twelve_month_horizon(tmp_path, grain):
    whole = quarterly(tmp_path / "q.csv")
    result = run(tmp_path / "q.csv", "ccl", grain=grain)
    assert result.best_estimate == pytest.approx(whole[:, -1].sum() - result.latest, rel=0.04)
    if grain == "native":
        next_year = np.diff(whole, prepend=0)[np.isnan(upper(whole)) & ~np.isnan(upper(whole, 30))]
        assert result.cash_flows[0] == pytest.approx(next_year.sum(), rel=0.01)
        assert len(result.run_off.scr) == 2


@pytest.mark.parametrize("model", [name for name, kind in MODELS.items() if not kind.paired])
def test_a_full_square_is_refused(model):
    with pytest.raises(InputError, match="nothing to project"):
        reserving.run(replace(Triangle.from_array(square()), source="full.csv"), model=model)
