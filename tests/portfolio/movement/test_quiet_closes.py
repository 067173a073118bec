"""The walk through closes in which nothing unexpected happens, against a known future."""

import shutil

import pytest
from pytest import approx

import reserving
from benchmarks.made_up_lines import Line
from reserving.support.storage import make_folder
from tests.documents.figures import assert_figures_agree
from tests.portfolio.quiet_line import QuietLine, day_of, month_of

DECEMBER = month_of(2026, 12)
MARCH, JUNE = DECEMBER + 3, DECEMBER + 6
SLOW, QUICK = QuietLine(), QuietLine(months_to_report=1, months_to_pay=5)
GROWING = QuietLine(growth=0.01, season=0.2)
UNFITTED = {"name": "A", "triangle": "a.csv", "model": "none", "volatility": 0.1, "entity": "E"}


def close_at(desk, at, previous=None, line=SLOW, layout="quarters", top=None, **keys):
    line.save(desk.folder / "a.csv", layout, at)
    top = {"valuation_date": day_of(at), "rates": None, "regime": "2016"} | (top or {})
    desk.write(UNFITTED | keys, **top)
    return reserving.close(desk.book, previous=previous, workers=1)


def steps_of(walk):
    found = {step.name: step.best_estimate for step in walk.steps}
    assert walk.opening.best_estimate + sum(found.values()) == approx(walk.closing.best_estimate)
    return found


@pytest.mark.parametrize(
    ("line", "layout", "keys"),
    [
        (SLOW, "quarters", {"grain": "annual"}),
        (SLOW, "quarters", {"grain": "native"}),
        (SLOW, "anniversaries", {"timing": "end", "rates": 0.04}),
        (SLOW, "year ends", {}),
        (QUICK, "quarters", {}),
        (QUICK, "anniversaries", {}),
        (QUICK, "year ends", {}),
        (QuietLine(months_to_report=1, months_to_pay=3, season=0.4), "quarters", {}),
        (GROWING, "quarters", {}),
        (GROWING, "anniversaries", {}),
    ],
)
def test_five_quiet_closes_show_no_experience(desk, line, layout, keys):
    close = close_at(desk, DECEMBER, None, line, layout, **keys)
    # Yearly data show when in the year claims are paid only through the growth curve.
    timing_error = 0.02 if layout == "quarters" else 0.04
    for at in range(MARCH, DECEMBER + 13, 3):
        close = close_at(desk, at, close, line, layout, **keys)
        steps, reserve = steps_of(close.walk), line.reserve(0, at, at)
        paid = line.paid(0, at - 3, at) - line.paid(0, at - 3, at - 3)
        assert abs(steps["experience"]) < 0.015 * reserve
        assert -steps["expected payments"] == approx(paid, rel=timing_error)
        assert steps["new origins"] == approx(line.reserve(at - 3, at, at), rel=0.12)
        assert close.walk.development.total.actual == approx(paid, rel=timing_error)
        assert steps["model and judgement"] == 0


def test_a_large_claim_that_the_selection_drops_leaves_the_walk_quiet(desk):
    line, close = Line(mean_delay=4, noise=0), None
    line.paid[36, 66:] += 4000
    (desk.folder / "drop.toml").write_text("[[paid.drop]]\norigin = 2019\nage = 24\n")
    for date, day in ((99, "2024-03-31"), (102, "2024-06-30")):
        line.table("quarters", date).to_csv(desk.folder / "a.csv", index=False)
        keys = UNFITTED | {"selections": "drop.toml"}
        desk.write(keys, valuation_date=day, rates=None, regime="2016")
        close = reserving.close(desk.book, previous=close, workers=1)
    reserve = line.owed(102).sum()
    assert close.walk.closing.best_estimate == approx(reserve, rel=0.002)
    assert abs(steps_of(close.walk)["experience"]) < 0.002 * reserve
    assert abs(close.walk.development.total.change) < 0.002 * reserve


def test_a_change_of_grain_keeps_the_origins_together(desk):
    old = close_at(desk, MARCH, grain="annual")
    walk = close_at(desk, JUNE, old, grain="native").walk
    line = walk.development.lines["A"]
    assert [each.origin for each in line.origins] == [str(year) for year in range(2019, 2028)]
    assert line.actual == approx(SLOW.paid(0, MARCH, JUNE) - SLOW.paid(0, MARCH, MARCH), rel=1e-4)
    assert abs(line.change) < 0.015 * walk.opening.best_estimate


def test_development_ties_to_the_walk_by_origin_line_and_entity(desk):
    old = close_at(desk, MARCH, grain="annual", quota_share=0.25)
    # The same accidents turn out 10% dearer, in what is paid and in what is owed.
    dearer = QuietLine()
    dearer.cumulative[:] *= 1.1
    new = close_at(desk, JUNE, old, dearer, grain="annual", quota_share=0.25)
    found, steps = new.walk.development, steps_of(new.walk)
    line = found.lines["A"]
    for origin in line.origins:
        assert origin.change == approx(0.1 * origin.old_ultimate, rel=0.3)
    assert line.change == approx(line.actual - line.expected + steps["experience"])
    assert (line.expected, line.net_change) == approx(
        (-steps["expected payments"], 0.75 * line.change)
    )
    assert found.entities["E"].change == found.total.change == line.change
    compared = reserving.compare(old, new)
    assert compared.development == found
    assert compared.entities["E"].experience.expected == line.expected
    assert compared.lines["A"].experience.expected_months == 3
    assert_figures_agree(compared.document())


def test_new_data_are_valued_on_a_judgement_whose_file_was_since_edited(desk):
    chosen, keys = desk.folder / "chosen.toml", {"selections": "chosen.toml", "grain": "annual"}
    loading = '[[loading]]\norigin = "2025"\namount = {}\nreason = "A ruling"\n'
    loading = "[paid.factors]\n3 = {{ last = 2 }}\n" + loading
    chosen.write_text(loading.format(100))
    close_at(desk, MARCH, **keys)
    old = reserving.close(desk.book, desk.folder / "march")
    unchanged = steps_of(close_at(desk, JUNE, old, **keys).walk)
    chosen.write_text(loading.format(600))
    new = close_at(desk, JUNE, old.folder, **keys)
    assert steps_of(new.walk) == approx(unchanged | {"model and judgement": 500})
    assert new.walk.development.total.judgement == approx(500)
    average, moved = new.walk.selections["A"].judgements
    assert average.status == "kept" and average.choice != average.old_choice
    assert (moved.status, moved.reason) == ("changed", "A ruling")
    assert (moved.old_effect, moved.effect) == approx((100, 600))
    assert_figures_agree(new.document())

    # A close that was given no previous one is valued so by the comparison.
    alone = close_at(desk, JUNE, **keys)
    assert steps_of(reserving.compare(old.folder, alone).walk) == approx(steps_of(new.walk))
    shutil.rmtree(old.folder / "lines" / "inputs")
    merged = reserving.compare(old.folder, alone)
    assert any("merged" in name for name in steps_of(merged.walk))
    assert "chosen.toml is no longer as it was read" in merged.notes[0]


@pytest.mark.slow
def test_a_new_tail_on_new_data_is_valued_on_the_old_one_without_another_fit(
    desk, first, monkeypatch
):
    desk.write_square(desk.folder / "motor.csv", desk.square(1), diagonals=6)
    desk.write(desk.MOTOR, valuation_date="2027-12-31")
    plain = desk.close(previous=first)
    monkeypatch.setattr(reserving.valuation.job.RunJob, "fit", None)
    desk.write(desk.MOTOR | {"tail": 1.05}, valuation_date="2027-12-31")
    tailed = desk.close(previous=first)
    added = tailed.total.best_estimate - plain.total.best_estimate
    assert steps_of(tailed.walk) == approx(steps_of(plain.walk) | {"model and judgement": added})


def test_a_listed_quota_share_that_slides_is_refused_with_its_cure(desk):
    def close(year, shares, previous=None):
        desk.write_square(desk.folder / "a.csv", desk.square(1), year - 2021, first=year - 2026)
        desk.write(UNFITTED | {"quota_share": shares}, valuation_date=f"{year}-12-31")
        return reserving.close(desk.book, previous=previous)

    old, slid = close(2026, [0, 0, 0, 0.5, 0.5]), close(2027, [0, 0, 0, 0.5, 0.5])
    with pytest.raises(reserving.InputError, match=r'2025 was 50% ceded.*{ "2025" = 0.5 }'):
        close(2027, [0, 0, 0, 0.5, 0.5], old)
    assert "origins have moved" in " ".join(reserving.compare(old, slid).warnings)
    named, listed = close(2027, {"2025": 0.5}, old), close(2027, [0, 0, 0.5, 0.5, 0.5], old)
    assert named.total == listed.total != slid.total
    assert [step.net.best_estimate for step in named.walk.steps if "judgement" in step.name] == [0]


def test_a_close_that_kept_no_keys_and_no_payments_by_origin_still_opens_a_walk(desk):
    old = close_at(desk, DECEMBER)
    unkept = {"payments": (), "expected_by_month": (), "age_months": None, "months": None}
    gross = old.holdings["A"].gross
    gross = gross.model_copy(update={"parts": [p.model_copy(update=unkept) for p in gross.parts]})
    held = old.holdings["A"].model_copy(update={"gross": gross, "keys": {}})
    old = old.model_copy(update={"holdings": {"A": held}})

    later = desk.new(make_folder(desk.folder / "later"))
    plain = close_at(later, MARCH, old)
    assert abs(steps_of(plain.walk)["experience"]) < 0.015 * plain.total.best_estimate
    # Its portfolio file is still as it was, so its judgement can be read again.
    tailed = close_at(later, MARCH, old, tail=1.01)
    added = tailed.total.best_estimate - plain.total.best_estimate
    assert steps_of(tailed.walk) == approx(steps_of(plain.walk) | {"model and judgement": added})


def test_a_last_column_that_changes_its_age_is_no_payment(desk):
    close = None
    for date, last in ((93, 69), (96, 60)):
        table = Line(mean_delay=30).table("anniversaries", date, None)
        days = table.pop("valuation date").str
        ages = 12 * (days[:4].astype(int) - table["origin"].astype(int)) + days[5:7].astype(int)
        table.assign(development=ages)[ages <= last].to_csv(desk.folder / "a.csv", index=False)
        desk.write(UNFITTED, valuation_date=day_of(month_of(2023, date - 84)), rates=None)
        close = reserving.close(desk.book, previous=close, workers=1)
    oldest = close.walk.development.lines["A"].origins[:3]
    assert [(origin.actual, origin.change) for origin in oldest] == [approx((0, 0), abs=1e-6)] * 3
