import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from typer.testing import CliRunner

import reserving
from reserving import InputError
from reserving.cli import app
from reserving.validation.scores import Calibration, crps
from reserving.validation.squares import read_squares
from tests.samples import simulated_square


@pytest.fixture
def squares(tmp_path):
    rows = ["id,origin,development,amount,premium"]
    for name in ("a", "shocked", "gap", "typo"):
        amounts, premium, _ = simulated_square(6, seed=len(name), noise=0.03)
        if name == "shocked":
            amounts[np.add.outer(np.arange(6), np.arange(6)) > 5] *= 3
        rows += [
            f"{name},{2010 + i},{j + 1},{a},{premium[i]}" for (i, j), a in np.ndenumerate(amounts)
        ]
    rows[-1] = "typo,2015,6,12O4,1000"
    del rows[80]
    (tmp_path / "squares.csv").write_text("\n".join(rows))
    return tmp_path / "squares.csv"


@given(st.lists(st.floats(0, 100), min_size=1, max_size=50))
def test_ks_is_that_of_scipy(percentiles):
    wanted = 100 * stats.kstest(np.array(percentiles) / 100, "uniform").statistic
    assert Calibration.of(percentiles).ks == pytest.approx(wanted)


@given(st.floats(-4, 4))
def test_crps_is_the_closed_form_of_a_normal(z):
    draws = stats.norm.ppf((np.arange(5000) + 0.5) / 5000)
    wanted = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi)
    assert crps(draws, z) == pytest.approx(wanted, abs=1e-3)


def test_bad_squares_are_counted_and_a_shock_lands_in_the_tail(squares, tmp_path):
    words = ["backtest", str(squares), "--json", "--workers", "2", "--out", str(tmp_path / "out")]
    words += ["--model", "link"]
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    result = json.loads(done.stdout)
    assert (result["triangles"], result["gate_failed"], result["skipped"]) == (2, 0, 2)
    assert "line 144" in done.stderr
    assert "12O4" in done.stderr
    calm, shocked = result["rows"]
    assert calm["outcome"] == pytest.approx(simulated_square(6, seed=1, noise=0.03)[0][:, -1].sum())
    for horizon in ("ultimate", "one_year", "next_year"):
        assert 1 < calm[f"{horizon}_percentile"] < 99
        assert shocked[f"{horizon}_percentile"] > 99.5
    assert result["one_year"]["above_995"] == 50
    assert (tmp_path / "out" / "pp.png").read_bytes().startswith(b"\x89PNG")
    assert reserving.backtest(squares, model="link", workers=1).to_dict() == result


def test_a_failed_gate_is_counted_and_not_scored(squares):
    result = reserving.backtest(squares, draws=20, workers=1)
    assert (result.triangles, result.gate_failed, result.ultimate) == (0, 2, None)


def test_a_file_of_something_else_is_refused(tmp_path):
    (tmp_path / "wide.csv").write_text("origin,1,2\n2020,1,2\n")
    with pytest.raises(InputError, match="id, origin, development, amount"):
        read_squares(tmp_path / "wide.csv")


def test_mack_gives_meyers_published_figures(reference_data):
    file = reference_data / "cas" / "comauto_pos.csv"
    row = reserving.backtest(file, model="mack", value="incurred", workers=1).rows[0]
    assert row.id == "353"
    assert (row.mean, row.sd, row.outcome) == pytest.approx((38_914, 1_057, 40_061), abs=1)
    assert row.ultimate_percentile == pytest.approx(86.03, abs=0.1)
