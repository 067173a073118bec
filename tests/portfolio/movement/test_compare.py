import json
import math
from dataclasses import replace

import numpy as np
import pytest

import reserving
from reserving.cdr.one_year import revalue
from reserving.fitting.binding import bind
from reserving.valuation.figures import gather

QUICK = {"scenarios": 2000, "rates": 0.03}


def saved(triangle, folder):
    fit = reserving.Link().fit(triangle)
    fit.result(**QUICK).save(folder)
    fit.save(folder)
    return folder


def only(comparison):
    (line,) = comparison.lines.values()
    return line


def diagonal(square, origins):
    """What these origins paid in the sixth calendar year."""
    return sum(square[i, 5 - i] - square[i, 4 - i] for i in origins)


def test_nothing_moved(first, desk):
    found = reserving.compare(first.folder, first)
    for part in (*found.lines.values(), *found.entities.values(), found.total):
        assert not part.changes and part.experience is None
        assert all(move.change == 0 and not move.exceeds_mcse for move in part.moves.values())
    assert "No input changed" in desk.command("compare", first.folder, first.folder).stdout


def test_a_new_seed_is_noise_and_a_new_curve_is_not(closed, first):
    closed.write(closed.MOTOR | {"seed": 7}, closed.FIRE | {"rates": 0.031})
    second = closed.close()
    found = reserving.compare(first.folder, closed.out)
    motor, fire = found.lines.values()
    assert [tuple(c.model_dump().values()) for c in (*motor.changes, *fire.changes)] == [
        ("seed", "2026", "7"),
        ("rates", "flat rate of 3%", "flat rate of 3.1%"),
    ]
    old, new = (close.lines["Motor"].one_year for close in (first, second))
    assert motor.moves["scr"].change == new.scr - old.scr != 0
    assert motor.moves["scr"].mcse == math.hypot(old.scr_mcse, new.scr_mcse)
    assert not motor.moves["scr"].exceeds_mcse
    assert fire.moves["best_estimate"].exceeds_mcse


def test_a_new_matrix_moves_only_the_total(closed, first):
    closed.write(aggregation="correlation = 0.27")
    found = reserving.compare(first, closed.close())
    assert [change.input for change in found.total.changes] == ["correlation"]
    assert found.total.moves["scr"].exceeds_mcse and found.total.moves["scr"].mcse == 0
    assert not any(line.changes for line in found.lines.values())


def test_a_line_removed_or_added(closed, first):
    closed.write(closed.MOTOR)
    second, fire = closed.close(), first.lines["Fire"].best_estimate
    for pair, presence, sign in (((first, second), "removed", -1), ((second, first), "added", 1)):
        found = reserving.compare(*pair)
        assert found.lines["Fire"].presence == found.entities["Spain"].presence == presence
        for part in (found.lines["Fire"], found.total):
            assert part.moves["best_estimate"].change == pytest.approx(sign * fire)


@pytest.mark.slow
def test_actual_against_expected(first, year_on, desk):
    found = reserving.compare(first.folder, year_on.folder)
    for name, seed in (("Motor", 1), ("Fire", 2)):
        seen = found.lines[name].experience
        # Neither the new origin nor Fire's sixth development was in the forecast.
        assert seen.actual == diagonal(desk.square(seed), range(1, 5))
        assert seen.expected == pytest.approx(first.lines[name].cash_flows[0])
        assert (seen.months, len(seen.origins)) == (12, 5) and "origins 2027" in seen.notes[0]
    total = found.total.experience
    assert total.outcome == pytest.approx(sum(p.experience.outcome for p in found.lines.values()))
    assert 0.1 < total.percentile < 99.9
    shown = desk.command("compare", first.folder, year_on.folder).stdout
    assert "Percentile" in shown and "triangle, from 2026-12-31 to 2027-12-31" in shown


def test_the_outcome_is_on_the_old_curve(first, year_on, desk):
    seen = reserving.compare(first, year_on).lines["Motor"].experience
    flows = year_on.fit("Motor").valuation().flows.payments[:5].sum(axis=0)
    flows = np.append(diagonal(desk.square(1), range(1, 5)), flows)
    assert seen.outcome == pytest.approx(flows @ 1.03 ** -(np.arange(len(flows)) + 0.5))
    view = first.fit("Motor").one_year(**QUICK)
    assert seen.percentile == pytest.approx(view.percentile(seen.outcome), abs=0.5)


@pytest.mark.parametrize(("name", "seed"), [("Motor", 1), ("Fire", 2)])
def test_the_outcome_is_near_the_old_models_own_update(first, year_on, desk, name, seed):
    fit = first.fit(name)
    amounts = np.array([desk.square(seed)[i, 5 - i] for i in range(1, 5)])
    updated = revalue(fit.predictive, fit.valuation(**QUICK).flows, amounts).sum()
    outcome = reserving.compare(first, year_on).lines[name].experience.outcome
    assert outcome == pytest.approx(updated, abs=0.5 * first.lines[name].one_year.sd)


def test_results_alone_give_nearly_the_same_outcome(first, year_on, desk):
    files = [desk.folder / name for name in ("old.json", "new.json")]
    for file, close in zip(files, (first, year_on), strict=True):
        file.write_text(json.dumps(close.lines["Motor"].to_dict()))
    (line,) = json.loads(desk.command("compare", *files, "--json").stdout)["lines"].values()
    exact = reserving.compare(first, year_on).lines["Motor"].experience
    assert line["experience"]["outcome"] == pytest.approx(exact.outcome, rel=0.005)
    assert "approximately" in line["experience"]["notes"][-1]


def test_two_years_on_with_an_origin_dropped_and_history_restated(first, desk):
    square = desk.square(1)
    square[2, 0] += 100
    later = desk.write_square(desk.folder / "later.csv", square, diagonals=7, first=1)
    seen = only(reserving.compare(first.line_folder("Motor"), saved(later, desk.out))).experience
    assert (seen.months, seen.expected_months, seen.percentile) == (24, 24, None)
    assert seen.expected == pytest.approx(sum(first.lines["Motor"].cash_flows[:2]))
    assert seen.actual == sum(square[i, min(6 - i, 4)] - square[i, 4 - i] for i in range(1, 5))
    notes = " ".join(seen.notes)
    assert "dropped origins 2022" in notes and "history of origins 2024." in notes
    assert "the step is 24" in notes


def test_an_origin_dropped_while_at_risk_is_not_placed(first, year_on):
    new = year_on.lines["Motor"]
    new = new.model_copy(update={"origins": new.origins[3:]})
    seen = only(reserving.compare(first.lines["Motor"], new)).experience
    assert seen.percentile is None and "still at risk" in seen.notes[-1]


def test_a_quarter_on_has_no_percentile(first, year_on):
    new = year_on.lines["Motor"]
    record = new.record.model_copy(update={"last_diagonal": "2027-03-31"})
    found = reserving.compare(first.lines["Motor"], new.model_copy(update={"record": record}))
    seen = only(found).experience
    assert (seen.months, seen.expected_months, seen.outcome) == (3, 12, None)


def test_only_the_share_that_was_earned_counts(year_on, desk):
    half = reserving.read_triangle(desk.folder / "motor.csv", earned=0.5)
    found = reserving.compare(saved(half, desk.out), year_on.line_folder("Motor"))
    square = desk.square(1)
    assert only(found).experience.origins[-1].actual == square[4, 1] / 2 - square[4, 0]


def test_an_incurred_outcome_is_the_new_ultimate_less_what_had_been_paid(first, year_on, tmp_path):
    results = []
    for close, name in ((first, "old"), (year_on, "new")):
        fit = close.fit("Motor")
        settings = fit.settings.model_copy(update={"value": "incurred"})
        fit = replace(fit, settings=settings, model=bind(fit.triangle, fit.model.priors, settings))
        paid = replace(fit.triangle, amounts=fit.triangle.amounts * np.linspace(0.5, 1, 5))
        results.append(gather(fit.valuation(paid=paid, scenarios=500)))
        results[-1].save(tmp_path / name)
        fit.save(tmp_path / name)
    old, new = results
    paid = new.record.assumptions["paid"]
    ultimate = sum(origin.best_estimate + paid[i] for i, origin in enumerate(new.origins[:5]))
    seen = only(reserving.compare(tmp_path / "old", tmp_path / "new")).experience
    assert seen.outcome == pytest.approx(ultimate - old.paid_to_date)


def test_what_cannot_be_compared(first, year_on, desk):
    assert "Give the earlier one first" in reserving.compare(year_on, first).warnings[0]
    for other, said in (
        (first.line_folder("Fire"), "two of a kind"),
        (desk.folder, "holds no result"),
        (desk.book, "not whole JSON"),
        (desk.folder / "gone", "No such file"),
    ):
        done = desk.command("compare", first.folder, other)
        assert done.exit_code == 2 and said in done.stderr


def test_paid_movements_are_never_added_to_incurred_ones(first, year_on):
    def with_fire_incurred(close):
        fire = close.lines["Fire"]
        settings = fire.record.settings.model_copy(update={"value": "incurred"})
        fire = fire.model_copy(
            update={"record": fire.record.model_copy(update={"settings": settings})}
        )
        held = close.holdings["Fire"].model_copy(update={"ibnr_only": True})
        return close.model_copy(
            update={
                "lines": close.lines | {"Fire": fire},
                "holdings": close.holdings | {"Fire": held},
            }
        )

    found = reserving.compare(with_fire_incurred(first), with_fire_incurred(year_on))
    assert [line.experience.amounts for line in found.lines.values()] == ["paid", "incurred"]
    assert (found.total.experience.actual, found.total.experience.expected) == (None, None)
    found = reserving.compare(first, with_fire_incurred(year_on))
    assert found.lines["Fire"].experience is None and "paid and the other" in found.warnings[0]


@pytest.mark.parametrize(
    ("change", "step"),
    [
        ({"rates": 0.05}, "rates"),
        ({"regime": 2027}, "regime"),
        ({"priors": "p.toml"}, "model and judgement"),
    ],
)
def test_one_change_is_one_step_of_the_walk(closed, first, change, step):
    (closed.folder / "p.toml").write_text("[loss_ratio]\ncentre = 'chain-ladder'\nlog_sd = 0.1\n")
    own = change if "priors" in change else {}
    closed.write(closed.MOTOR | own, closed.FIRE, **{} if own else change)
    closed.close()
    found = json.loads(closed.command("compare", first.folder, closed.out, "--json").stdout)
    for key in ("best_estimate", "scr", "risk_margin"):
        moved = {each["name"]: each[key] for each in found["steps"]}
        assert moved.pop(step) == pytest.approx(found["total"]["moves"][key]["change"], abs=1e-6)
        assert not any(moved.values())
    assert found["total"]["moves"]["risk_margin"]["change"]


def test_a_year_on_the_walk_ties_to_the_lines(first, year_on, desk):
    done = desk.command("compare", first.folder, year_on.folder, "--out", desk.out, "--json")
    steps = {step["name"]: step["best_estimate"] for step in json.loads(done.stdout)["steps"]}
    assert steps["expected payments"] == pytest.approx(-first.total.cash_flows[0])
    assert sum(steps.values()) == pytest.approx(
        year_on.total.best_estimate - first.total.best_estimate
    )
    newest = sum(line.origins[-1].best_estimate for line in year_on.lines.values())
    assert newest < steps["new origins"] < 1.1 * newest and steps["rates"] < 0 < steps["unwinding"]
    assert (desk.out / "walk.png").stat().st_size and steps["model and judgement"] == 0
