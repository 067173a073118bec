import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from typer.testing import CliRunner

import reserving
from reserving import InputError
from reserving.cli import app
from reserving.support.progress import Progress
from reserving.validation.scores import Calibration, crps, score_fit
from reserving.validation.squares import read_squares
from tests.documents.figures import assert_figures_agree
from tests.models.test_paid_incurred import squares as paid_and_incurred
from tests.samples import run_job, simulated_square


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


@pytest.mark.slow
def test_bad_squares_are_counted_and_a_shock_lands_in_the_tail(squares, tmp_path):
    words = ["backtest", str(squares), "--json", "--workers", "2", "--out", str(tmp_path / "out")]
    words += ["--model", "link"]
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    result = json.loads(done.stdout)
    assert (result["triangles"], result["gate_failed"], result["skipped"]) == (2, 0, 2)
    assert "cell D144" in done.stderr
    assert "12O4" in done.stderr
    calm, shocked = result["rows"]
    assert calm["outcome"] == pytest.approx(simulated_square(6, seed=1, noise=0.03)[0][:, -1].sum())
    for horizon in ("ultimate", "one_year", "next_year"):
        assert 1 < calm[f"{horizon}_percentile"] < 99
        assert shocked[f"{horizon}_percentile"] > 99.5
    assert result["one_year"]["above_995"] == 50
    assert (tmp_path / "out" / "pp.png").read_bytes().startswith(b"\x89PNG")
    assert reserving.backtest(squares, model="link", workers=1).to_dict() == result


def test_squares_are_read_as_any_table_is(squares, write, workbook):
    wanted = read_squares(squares).good
    header, *rows = [line.split(",") for line in squares.read_text().splitlines()[:73]]
    french = "\n".join(";".join(row).replace(".", ",") for row in [header, *rows])
    book = workbook(Notes=[["x"]], All=[header, *([r[0], *map(float, r[1:])] for r in rows)])
    for source in (write(french, encoding="utf-16"), f"{book}#All"):
        for found, square in zip(read_squares(source).good, wanted, strict=True):
            assert found.amounts == pytest.approx(square.amounts)
            assert found.premium == pytest.approx(square.premium)
    kept = reserving.backtest(squares, model="mack", where="id=shocked", workers=1)
    assert ([row.id for row in kept.rows], kept.skipped) == (["shocked"], 0)


@pytest.mark.slow
def test_a_failed_gate_is_counted_and_not_scored(squares):
    result = reserving.backtest(squares, draws=20, workers=1)
    assert (result.triangles, result.gate_failed, result.ultimate) == (0, 2, None)
    assert "Every fit failed" in result.failure and "No square was scored" in str(result)


@pytest.mark.slow
def test_a_back_test_is_counted_saved_and_opened_again(squares, tmp_path):
    progress = Progress()
    result = reserving.backtest(squares, model="mack", workers=1, progress=progress)
    assert (progress.done, progress.total) == (2, 2)
    assert_figures_agree(result.document())
    assert reserving.load(result.save(tmp_path / "out").parent) == result


def test_a_back_test_needs_a_file():
    done = CliRunner().invoke(app, ["backtest"])
    assert done.exit_code == 2 and "files of squares" in done.stderr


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


def test_the_bootstrap_gives_meyers_published_figures(reference_data):
    result = reserving.backtest(reference_data / "cas" / "comauto_pos.csv", model="odp", workers=1)
    ours = result.summary()
    his = pd.read_csv(reference_data / "cas" / "published_odp_paid.csv").query("Line == 'CA'")
    his = his.set_index(his.Group.astype(str)).loc[ours.index]
    assert np.mean(abs(ours["mean"] - his["ODP.Estimate"]) < 0.1 * his["ODP.SE"]) > 0.9
    assert np.mean(abs(ours.ultimate_percentile - his["ODP.Percentile"]) < 3) > 0.9
    assert (ours.sd / his["ODP.SE"]).median() == pytest.approx(1, abs=0.02)


def test_the_bootstrap_sees_a_shock(squares):
    calm, shocked = reserving.backtest(squares, model="odp", workers=1).rows
    for horizon in ("ultimate", "one_year", "next_year"):
        assert 1 < getattr(calm, f"{horizon}_percentile") < 99
        assert getattr(shocked, f"{horizon}_percentile") > 99.5


@pytest.mark.slow
def test_a_pair_is_scored_on_the_amounts_named(tmp_path):
    paid, incurred, premium = paid_and_incurred(4, 4)
    # Case reserves are strengthened, and nothing more is paid for it.
    incurred[np.add(*np.indices((4, 4))) > 4] *= 2
    rows = [
        f"a,{i},{j},{paid[i, j]},{incurred[i, j]},{premium[i]}" for i, j in np.ndindex(paid.shape)
    ]
    file = tmp_path / "both.csv"
    file.write_text("\n".join(["id,origin,development,paid,incurred,premium", *rows]))
    (square,) = read_squares(file, "paid", paired=True).good
    job = run_job(square.known(), model="paid-incurred", scenarios=500)
    fit = job.fit()
    calm, shocked = (score_fit(square, job, fit, value) for value in ("paid", "incurred"))
    assert (calm.outcome, shocked.outcome) == pytest.approx(
        (paid[:, 3].sum(), incurred[:, 3].sum())
    )
    assert calm.mean == pytest.approx(calm.outcome, rel=0.03)
    assert shocked.mean == pytest.approx(fit.reserves().mean + job.model.triangle.latest.sum())
    assert 1 < calm.ultimate_percentile < 99 < shocked.ultimate_percentile
    assert 1 < shocked.one_year_percentile < 99


def test_a_pair_needs_both_columns(squares):
    with pytest.raises(InputError, match=r"no column of paid.*development,paid,incurred,premium"):
        reserving.backtest(squares, model="paid-incurred")
