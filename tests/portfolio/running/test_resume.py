import errno
import re
import subprocess
import sys
from pathlib import Path

import pytest

import reserving
from reserving import InputError
from reserving.portfolio.book.file import read_book
from reserving.portfolio.running.folder import line_folder, locked
from reserving.portfolio.running.lines import plan_lines
from reserving.support.errors import EngineError
from reserving.valuation.job import RunJob

TOTALS = ("close.json", "record.json", "close.xlsx")


def planned(desk):
    return [plan.status for plan in plan_lines(read_book(desk.book), desk.out)]


@pytest.mark.slow
def test_a_kill_frees_the_lock_keeps_finished_lines_and_leaves_no_total(closed, first):
    (closed.out / "close.xlsx").write_text("from an earlier close")
    closed.write(closed.MOTOR, closed.FIRE | {"seed": 3})
    (first_line := line_folder(closed.out, "Motor") / "posterior.nc").unlink()
    words = [sys.executable, "-m", "reserving", "close", closed.book, "--out", closed.out]
    with subprocess.Popen([*words, "--workers", "1"], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any(line.startswith("Line 1 of 2") for line in process.stderr)
            with pytest.raises(InputError, match="Another close is writing"):
                closed.close()
        finally:
            process.kill()
    assert first_line.exists() and not any((closed.out / name).exists() for name in TOTALS)
    with pytest.raises(InputError, match="interrupted"):
        reserving.load_close(closed.out)
    (draft := first_line.with_name(".draft-0123.nc")).write_text("half")
    closed.write()
    resumed = closed.close()
    assert closed.statuses(resumed) == ["reused", "revalued"]
    assert resumed.total == first.total and not draft.exists()


def test_a_second_close_touches_nothing(closed, first):
    with locked(closed.out):
        done = closed.close_command()
    assert done.exit_code == 2 and "Another close" in done.stderr
    assert reserving.load_close(closed.out).record == first.record


@pytest.mark.parametrize(("writes", "kept"), [(1, "revalued"), (2, "reused"), (4, "reused")])
def test_a_full_disk(closed, first, monkeypatch, writes, kept):
    (line_folder(closed.out, "Fire") / "valuation.json").unlink()
    write, allowed = Path.write_bytes, iter(range(writes))

    def filling(path, content):
        if next(allowed, None) is None:
            write(path, content[:100])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", filling)
        done = closed.close_command()
    assert done.exit_code == 2 and "No space left" in done.stderr
    assert not [*closed.out.rglob(".draft-*"), *closed.out.glob("*.xlsx")]
    assert not any((closed.out / name).exists() for name in TOTALS)
    assert planned(closed) == ["reused", kept]


def one_digit_off(content):
    # Not among a float's last digits, where it could spell the same number.
    place = re.compile(rb"(?<!\d{8})7").search(content, len(content) // 2).start()
    return content[:place] + b"8" + content[place + 1 :]


@pytest.mark.parametrize("damage", [lambda c: c[: len(c) // 2], lambda c: b"[]", one_digit_off])
@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("posterior.nc", "refitted"),
        ("fit.json", "refitted"),
        ("result.json", "revalued"),
        ("valuation.json", "revalued"),
    ],
)
def test_a_damaged_file_is_not_trusted(closed, name, status, damage):
    file = line_folder(closed.out, "Fire") / name
    file.write_bytes(damage(file.read_bytes()))
    assert planned(closed) == ["reused", status]


@pytest.mark.parametrize("name", ["scenarios.zip", "scenarios.json"])
def test_damaged_scenarios_are_not_trusted(closed, name):
    (plan, _) = plan_lines(read_book(closed.book), closed.out)
    assert plan.store.scenarios(plan.keys.scenarios)
    (file := plan.store.folder / name).write_bytes(one_digit_off(file.read_bytes() + b"7"))
    assert plan.store.scenarios(plan.keys.scenarios) is None


def test_damage_is_made_good(closed, first):
    for file in (line_folder(closed.out, "Fire") / "posterior.nc", closed.out / "close.json"):
        file.write_bytes(b"\0" * 100)
    again = closed.close()
    assert closed.statuses(again) == ["reused", "refitted"]
    assert (again.lines, again.total) == (first.lines, first.total)


def test_a_line_that_cannot_be_valued_stops_no_other_and_keeps_its_fit(closed, monkeypatch):
    value = RunJob.value

    def failing(job, fit, **more):
        if job.settings.seed == 3:
            raise EngineError("the engine stopped")
        return value(job, fit, **more)

    monkeypatch.setattr(RunJob, "value", failing)
    closed.write(closed.MOTOR | {"seed": 3}, closed.FIRE | {"rates": 0.01})
    with pytest.raises(EngineError, match="line 'Motor': the engine stopped"):
        closed.close()
    assert planned(closed) == ["revalued", "reused"]
    assert not (line_folder(closed.out, "Motor") / "result.json").exists()


def test_folders_are_safe_and_distinct():
    names = ["Motor", "motor", "MOTOR ", "../x", "..", "/", "C:\\x", "CON", "=A", "火災", "é" * 300]
    folders = [line_folder(Path("out"), name) for name in names]
    assert {folder.parent for folder in folders} == {Path("out/lines")}
    assert len({folder.name.casefold() for folder in folders}) == len(names)
    assert all(f.name.replace("-", "").isalnum() and len(f.name) < 60 for f in folders)
