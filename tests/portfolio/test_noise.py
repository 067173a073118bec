"""A line's noise is a judgement, also where only the default has changed."""

import shutil

import pytest

import reserving
from reserving.portfolio.book.file import read_book
from reserving.portfolio.exhibits.lines import lines_section
from reserving.portfolio.running.work import GROSS
from tests.release.pins import PINS

QUICK = {"draws": 25, "scenarios": 500}
JUDGEMENT = "model and judgement"


def test_noise_is_a_key_of_a_line_and_of_the_book(desk):
    def lines(*own, **top):
        return read_book(desk.write(*own, **top)).lines

    found = lines(desk.MOTOR, desk.FIRE | {"noise": "heavy"}, noise="normal")
    assert [line.work.fits[GROSS].model.heavy for line in found] == [False, True]
    default, heavy, normal = (lines(noise=noise)[0] for noise in (None, "heavy", "normal"))
    assert default.judgement == heavy.judgement != normal.judgement
    assert lines(desk.MOTOR | {"model": "none", "volatility": 0.1}, noise="heavy")
    with pytest.raises(reserving.InputError, match="csr has no heavy noise"):
        lines(desk.MOTOR | {"model": "csr", "noise": "heavy"})


def steps(walked):
    return {step.name: (step.best_estimate, step.scr) for step in walked.steps}


@pytest.mark.slow
def test_a_change_of_noise_is_never_experience(desk):
    motor = desk.MOTOR | {"override": "short"}
    desk.write(motor, noise="normal", **QUICK)
    old = desk.close()
    desk.write_square(desk.folder / "motor.csv", desk.square(1), diagonals=6)
    closes = {}
    for noise in ("normal", None):
        desk.write(motor, noise=noise, valuation_date="2027-12-31", **QUICK)
        closes[noise] = reserving.close(
            desk.book, desk.folder / str(noise), workers=1, previous=old
        )
    kept, changed = closes.values()
    assert steps(kept.walk)[JUDGEMENT] == (0, 0)
    assert steps(changed.walk)["experience"] == pytest.approx(steps(kept.walk)["experience"])
    assert steps(changed.walk)[JUDGEMENT][1] == pytest.approx(
        changed.total.scr.var_covar - kept.total.scr.var_covar
    )
    assert 'noise = "normal"' in changed.walk.notes[0] and not kept.walk.notes
    assert lines_section(changed).blocks[0].rows[0][2] == "link, heavy-tailed noise"
    changes = reserving.compare(old, changed).lines["Motor"].changes
    assert ("noise", "normal", "heavy") in [(c.input, c.old, c.new) for c in changes]


@pytest.mark.slow
def test_a_stored_close_that_names_no_noise_had_the_normal(tmp_path, monkeypatch):
    shutil.copytree(PINS / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    new = reserving.close("book.toml", "out", workers=1, previous=PINS / "stored" / "earlier")
    assert new.lines["Motor"].record.settings.noise == "heavy"
    on_old = reserving.load_fit(new.line_folder("Motor") / "previous-judgement")
    assert on_old.settings.noise == "normal"
    assert on_old.triangle.origins == new.fit("Motor").triangle.origins
    assert new.walk.on_old_judgement["Motor"].gross.scr != new.holdings["Motor"].gross.scr
    assert not any("merged" in step.name for step in new.walk.steps)
