import hashlib
import json
import subprocess
import sys

import numpy as np
import pytest

import reserving
from reserving.portfolio.book.file import read_book
from reserving.portfolio.running import lines


def figures(result):
    content = result.to_dict()
    del content["record"]["source"], content["basis"]["reading"]
    for columns in content["columns"]:
        del columns["file"]
    return content


def margin(paths, rates):
    """Of two lines with a correlation of 0.25, under the 2016 rules."""
    a, b = (
        np.array(path) / (1 + rate) ** np.arange(1, len(path) + 1)
        for path, rate in zip(paths, rates, strict=True)
    )
    return 0.06 * np.sqrt(a**2 + b**2 + 2 * 0.25 * a * b).sum()


@pytest.mark.slow
def test_a_line_is_what_run_gives(first, desk):
    options = {"rates": 0.03, "scenarios": 2000, "valuation_date": "2026-12-31", "segment": 4}
    alone = reserving.run(desk.folder / "fire.csv", model="link", **options)
    assert figures(first.lines["Fire"]) == figures(alone)


def test_the_total_is_the_formula(first):
    motor, fire = first.lines.values()
    a, b, total = motor.one_year.scr, fire.one_year.scr, first.total
    expected = np.sqrt(a**2 + b**2 + 2 * 0.25 * a * b)
    assert total.best_estimate == pytest.approx(motor.best_estimate + fire.best_estimate)
    assert (total.scr.undiversified, total.scr.var_covar) == pytest.approx((a + b, expected))
    assert total.allocation["Motor"] == pytest.approx(a * (a + 0.25 * b) / expected)
    assert sum(total.allocation.values()) == pytest.approx(expected)
    assert sum(total.copula_allocation.values()) == pytest.approx(total.scr.copula)
    # The lines share a seed: joined scenario by scenario, they would hardly diversify.
    assert max(a, b) < total.scr.copula < 0.9 * (a + b)
    assert total.copula_mcse < 0.005 * total.scr.copula
    # They are in two entities, so their margins add up.
    assert total.risk_margin == pytest.approx(motor.risk_margin.value + fire.risk_margin.value)
    shown = first.to_dict()["lines"]["Fire"]
    assert shown["allocated_risk_margin"] == pytest.approx(fire.risk_margin.value)


def test_an_entity_of_one_line_is_that_line(first):
    spain, fire = first.entities["Spain"], first.lines["Fire"]
    assert list(spain.scr.model_dump().values()) == pytest.approx([fire.one_year.scr] * 3)
    assert spain.risk_margin == pytest.approx(fire.risk_margin.value)


def test_what_is_saved_loads_back(first):
    assert reserving.load_close(first.folder) == first
    folder = first.line_folder("Motor")
    assert reserving.load_result(folder) == first.lines["Motor"]
    assert reserving.load_fit(folder).gate == first.fit("Motor").gate == first.lines["Motor"].gate
    assert first.summary().loc["Fire", "scr"] == first.lines["Fire"].one_year.scr
    assert {json.loads(file.read_text())["format"] for file in first.folder.rglob("*.json")} == {3}


def test_the_run_record(first):
    record = json.loads((first.folder / "record.json").read_text())
    motor, desk = record["lines"]["Motor"], first.folder.parent
    for files, name in ((record["files"], "book.toml"), (motor["files"], "motor.csv")):
        assert files == {name: hashlib.sha256((desk / name).read_bytes()).hexdigest()}
    assert (motor["status"], motor["settings"]["seed"]) == ("refitted", 2026)
    assert (
        motor["attempts"][-1]["gate"] == motor["gate"] and "stanli" in motor["versions"]["engine"]
    )


@pytest.mark.slow
def test_an_unchanged_book_loads_no_sampler(closed, first):
    script = (
        "import sys; from reserving.cli import app; app(sys.argv[1:], standalone_mode=False); "
        "assert not {'xarray', 'arviz', 'arviz_stats', 'stanli'} & set(sys.modules)"
    )
    words = [sys.executable, "-c", script, "close", closed.book, "--out", closed.out, "--json"]
    shown = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    assert {line["status"] for line in shown["record"]["lines"].values()} == {"reused"}
    assert all(shown[key] == first.to_dict()[key] for key in ("lines", "total", "entities"))


def test_the_order_of_lines_changes_nothing(closed, first):
    closed.write(closed.FIRE, closed.MOTOR)
    assert closed.close().total == first.total


def test_a_new_matrix_or_copula_redoes_no_line(closed, first):
    closed.write(aggregation="correlation = 1")
    together = closed.close()
    closed.write(aggregation='copula = "student"')
    student = closed.close()
    assert closed.statuses(together) == closed.statuses(student) == ["reused"] * 2
    summed = first.total.scr.undiversified
    assert together.total.scr.var_covar == pytest.approx(summed)
    assert together.total.scr.copula == pytest.approx(summed, rel=0.01)
    assert student.total.scr.copula > first.total.scr.copula


def test_a_new_curve_neither_fits_nor_simulates(closed, first, monkeypatch):
    monkeypatch.setattr("reserving.valuation.job.RunJob.fit", None)
    monkeypatch.setattr("reserving.valuation.job.RunJob.value", None)
    closed.write(closed.MOTOR | {"rates": 0.06}, closed.FIRE | {"entity": "France"})
    second = closed.close()
    assert closed.statuses(second) == ["revalued", "reused"]
    assert second.lines["Motor"].best_estimate < first.lines["Motor"].best_estimate
    paths = [line.run_off.scr for line in second.lines.values()]
    # The margin is discounted on the curve of the accounts, whatever the line's own.
    assert second.total.risk_margin == pytest.approx(margin(paths, [0.03, 0.03]))
    closed.write()
    assert closed.close().lines == first.lines


def test_without_its_scenarios_a_line_is_revalued_from_its_fit(closed, first, monkeypatch):
    monkeypatch.setattr("reserving.valuation.job.RunJob.fit", None)
    monkeypatch.setattr(lines, "_WAVE_BYTES", 1)
    for file in [
        *closed.out.glob("lines/*/scenarios.zip"),
        *closed.out.glob("lines/*/result.json"),
    ]:
        file.unlink()
    again = closed.close()
    assert closed.statuses(again) == ["revalued"] * 2 and again.lines == first.lines


@pytest.mark.parametrize(
    "key", [{"booked": 9e4}, {"bootstrap": 500}, {"expenses": 0.1}, {"unit": "EUR"}]
)
def test_whatever_a_result_shows_revalues_it(closed, key):
    book = read_book(closed.write(closed.MOTOR | key, closed.FIRE))
    assert [plan.status for plan in lines.plan_lines(book, closed.out)] == ["revalued", "reused"]


def test_an_unchanged_workbook_is_not_written_again(closed):
    workbook = closed.out / "close.xlsx"
    closed.close()
    written = workbook.stat().st_ino, workbook.stat().st_mtime_ns
    closed.close()
    assert (workbook.stat().st_ino, workbook.stat().st_mtime_ns) == written
    workbook.write_bytes(edited := workbook.read_bytes() + b" ")
    closed.close()
    assert (mended := workbook.read_bytes()) != edited
    closed.write(aggregation="correlation = 0.5")
    closed.close()
    assert workbook.read_bytes() != mended


@pytest.mark.parametrize(
    "change",
    [
        {"triangle": "fire.csv"},
        {"exclude": ["2023:2"]},
        {"priors": "priors.toml"},
        {"model": "lcl"},
        {"seed": 1},
        {"draws": 1500},
    ],
)
def test_what_calls_for_a_refit(closed, change):
    (closed.folder / "priors.toml").write_text(
        "[loss_ratio]\ncentre = 'chain-ladder'\nlog_sd = 0.1\n"
    )
    book = read_book(closed.write(closed.MOTOR | change, closed.FIRE))
    assert [plan.status for plan in lines.plan_lines(book, closed.out)] == ["refitted", "reused"]


def test_a_new_release_calls_for_a_refit(closed, monkeypatch):
    monkeypatch.setattr(
        "reserving.portfolio.running.line_store._versions", lambda _: {"reserving": "9"}
    )
    plans = lines.plan_lines(read_book(closed.book), closed.out)
    assert [plan.status for plan in plans] == ["refitted"] * 2


def test_a_file_saved_again_is_reused_and_a_renamed_line_keeps_its_fit(closed, first):
    motor = closed.folder / "motor.csv"
    motor.write_text(motor.read_text().replace(",", ";"))
    closed.write(closed.MOTOR, closed.FIRE | {"name": "Property"})
    old = reserving.load_close(closed.out)
    first.lines["Fire"].save(own := closed.out / "lines" / "my-run")
    second = closed.close()
    assert closed.statuses(second) == ["reused", "revalued"]
    assert second.lines["Property"] == first.lines["Fire"]
    assert not (old.line_folder("Fire") / "result.json").exists()
    assert (own / "result.json").exists()


@pytest.mark.slow
def test_a_failed_gate_blocks_the_total_until_it_is_overridden(closed, first):
    earlier = reserving.load_close(closed.out)
    closed.write(closed.MOTOR | {"draws": 40}, closed.FIRE)
    done = closed.close_command("--json")
    shown = json.loads(done.stdout)
    assert (done.exit_code, shown["total"], shown["entities"]) == (3, None, {})
    assert shown["lines"]["Motor"]["one_year"] is None and "failed for Motor" in done.stderr
    assert shown["lines"]["Fire"] == first.lines["Fire"].to_dict()
    assert reserving.load_close(closed.out).total is None
    assert reserving.compare(first, closed.out).total.moves["scr"].change is None
    with pytest.raises(reserving.InputError, match="a later close"):
        earlier.fit("Motor")

    closed.write(closed.MOTOR | {"draws": 40, "override": "=agreed"}, closed.FIRE)
    done, after = closed.close_command(), reserving.load_close(closed.out)
    assert done.exit_code == 0 and "FAILED, overridden: =agreed" in done.stdout
    assert closed.statuses(after) == ["revalued", "reused"] and after.total
    assert not after.lines["Motor"].gate.passed
    assert after.fit("Motor").gate.override == "=agreed"

    closed.write(closed.MOTOR | {"draws": 40}, closed.FIRE)
    last = closed.close()
    assert last.total is None and not last.fit("Motor").gate.open


def test_a_close_needs_no_folder(desk, first):
    alone = reserving.close(desk.write(desk.FIRE))
    assert alone.lines["Fire"] == first.lines["Fire"] and alone.folder is None
    with pytest.raises(reserving.InputError, match="not saved"):
        alone.fit("Fire")
