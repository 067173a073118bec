"""A close that files a selection, and the lines that have no fit."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reserving
from reserving.cdr.one_year import NextYear
from reserving.portfolio.book.file import read_book
from reserving.portfolio.running import kept_totals
from reserving.portfolio.running.lines import stale_lines
from reserving.valuation.job import RunJob
from tests.documents.figures import assert_figures_agree

THIN = {"name": "Thin", "triangle": "thin.csv", "model": "none", "volatility": 0.12, "segment": 1}
TYPED = {"name": "Typed", "reserve": 1200, "pattern": [0.5, 0.8, 1], "volatility": 0.12}
PAID = "origin,12,24,36,premium\n2024,100,150,180,250\n2025,120,192,,300\n2026,140,,,400\n"
CHOSEN = """
[paid.factors]
12 = { value = 1.6, reason = "As in 2025" }
24 = 1.25
[loss_ratio]
default = 0.8
[[ultimate]]
latest = 1
weights = { paid-bornhuetter-ferguson = 0.5, paid-chain-ladder = 0.5 }
[[loading]]
origin = "2025"
amount = 12
"""


def lognormal_scr(volatility):
    sigma = math.sqrt(math.log1p(volatility**2))
    return stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2)).ppf(0.995) - 1


def closed_with(desk, *lines, chosen=CHOSEN, **top):
    (desk.folder / "thin.csv").write_text(PAID)
    (desk.folder / "chosen.toml").write_text(chosen)
    return reserving.close(desk.write(*lines, **top))


def test_a_selection_by_formula_to_the_net_provision_and_the_margin(desk):
    keys = {"selections": "chosen.toml", "quota_share": {"2026": 0.5}, "expenses": 0.05}
    close = closed_with(desk, THIN | keys, timing="end", regime="2016")
    # 2025: 192 x 0.25, and the loading. 2026: half of 140 x 1, and half of 400 x 0.8 x 0.5.
    older, latest = 48 + 12, 0.5 * 140 + 0.5 * 160
    # The pattern is 50%, 80%, 100%, so 2026 pays three fifths and then two.
    gross = np.array([older + 0.6 * latest, 0.4 * latest])
    net = np.array([older + 0.3 * latest, 0.2 * latest])

    def estimates(payments):
        return np.array([payments @ 1.03 ** -np.arange(1.0, 3), payments[1] / 1.03])

    assert close.lines["Thin"].selection.reserve == approx(older + latest)
    assert close.total.cash_flows == approx(gross)
    assert close.total.best_estimate == approx(estimates(gross)[0])
    assert close.total.net.scr == approx(lognormal_scr(0.12) * estimates(net)[0])

    volume = estimates(net) + 0.05 * estimates(gross)
    basic = 3 * 0.09 * volume
    operational = np.minimum(0.03 * 1.05 * estimates(gross), 0.3 * basic)
    margin = 0.06 * (basic + operational) @ 1.03 ** -np.arange(1.0, 3)
    filed = close.total.filed
    assert (filed.best_estimate, filed.risk_margin) == approx((volume[0], margin))
    assert filed.provision == approx(volume[0] + margin)

    document = close.document()
    assert_figures_agree(document)
    assert "As in 2025" in str(document.tables["selection_judgements Thin"].rows)


def test_a_typed_reserve_is_lognormal_at_its_volatility(desk, tmp_path):
    close = closed_with(desk, TYPED | {"quota_share": 0.25}, rates=None)
    line = close.lines["Typed"]
    assert line.cash_flows == approx((600, 360, 240))
    assert line.one_year.scr / line.best_estimate == approx(0.351, abs=5e-4)
    assert close.total.net.best_estimate == approx(900)
    close.save(tmp_path / "saved")
    assert reserving.load(tmp_path / "saved").lines == close.lines
    assert "12.0%" in str(line)


def test_the_folder_of_a_line_with_no_fit_opens(desk):
    (desk.folder / "thin.csv").write_text(PAID)
    desk.write(THIN, TYPED)
    close = desk.close()
    for name, line in close.lines.items():
        assert reserving.load(close.line_folder(name)) == line
        with pytest.raises(reserving.InputError, match="has no fit"):
            close.fit(name)


def test_a_typed_reserve_moves_in_a_step_of_its_own(desk):
    old = closed_with(desk, TYPED, rates=None)
    for day, expected in (
        ("2026-12-31", {"model and judgement": -200}),
        ("2027-12-31", {"expected payments": -600, "reserves made elsewhere": 400}),
    ):
        new = closed_with(desk, TYPED | {"reserve": 1000}, rates=None, valuation_date=day)
        steps = reserving.compare(old, new).steps
        assert {s.name: s.best_estimate for s in steps if abs(s.best_estimate) > 1e-9} == approx(
            expected
        )


def test_a_volatility_by_name(desk):
    motor = THIN | {"triangle": "motor.csv"}
    named = [motor | {"name": n, "volatility": n} for n in ("merz-wuthrich", "standard-formula")]
    lines = closed_with(desk, *named, rates=None).lines
    ladder = reserving.chain_ladder(desk.folder / "motor.csv").classical
    assert lines["merz-wuthrich"].best_estimate == approx(ladder.reserve)
    assert lines["merz-wuthrich"].one_year.sd == approx(ladder.one_year_se)
    assert lines["standard-formula"].one_year.scr == approx(lognormal_scr(0.09) * ladder.reserve)


def test_a_line_that_names_no_model_is_fitted(desk):
    (line,) = read_book(desk.write(desk.MOTOR, model=None)).lines
    assert [job.settings.model for job in line.work.fits.values()] == ["ccl"]


def test_a_net_triangle_with_no_fit_takes_the_gross_choices(desk):
    half = "origin,12,24,36,premium\n2024,50,75,90,125\n2025,60,96,,150\n2026,70,,,200\n"
    (desk.folder / "half.csv").write_text(half)
    total = closed_with(desk, THIN | {"selections": "chosen.toml", "net": "half.csv"}).total
    assert total.net.best_estimate == approx(total.best_estimate / 2)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (THIN | {"volatility": None}, "needs a volatility"),
        (THIN | {"volatility": 12}, "such as 0.12"),
        (THIN | {"model": "link"}, 'Add model = "none"'),
        (THIN | {"volatility": "standard-formula", "segment": None}, "needs the line's `segment`"),
        (TYPED | {"volatility": "merz-wuthrich"}, "such as 0.12"),
        (TYPED | {"pattern": None}, r"pattern = \[0.5"),
        (TYPED | {"reserve": "a.csv"}, "Give a number"),
        (TYPED | {"triangle": "thin.csv"}, "both triangle and reserve"),
    ],
)
def test_a_line_with_no_fit_says_what_it_lacks(desk, line, said):
    with pytest.raises(reserving.InputError, match=said):
        closed_with(desk, line)


def test_a_selection_is_filed_with_no_fit_or_simulation_and_the_model_keeps_its_keys(
    closed, first, monkeypatch
):
    monkeypatch.setattr(RunJob, "fit", None)
    monkeypatch.setattr(NextYear, "simulate", None)

    def close(more="", previous=None):
        text = "[[ultimate]]\nweights = { model = 1 }\n" + more
        (closed.folder / "chosen.toml").write_text(text)
        closed.write(closed.MOTOR | {"selections": "chosen.toml"}, closed.FIRE)
        stale = stale_lines(read_book(closed.book), closed.out)
        assert stale == {"Motor": "revalued", "Fire": "reused"}
        return closed.close(previous=previous)

    assert close().total == first.total
    loaded = close('[[loading]]\norigin = "2026"\namount = 5000\nreason = "A flood"\n', first)
    line, was = loaded.lines["Motor"], first.lines["Motor"]
    assert (line.best_estimate, line.one_year) == (was.best_estimate, was.one_year)
    assert sum(loaded.total.cash_flows) == approx(sum(first.total.cash_flows) + 5000)
    scale = line.selection.best_estimate / line.best_estimate
    assert loaded.holdings["Motor"].gross.scr == approx(scale * was.one_year.scr)
    added = loaded.total.best_estimate - first.total.best_estimate
    assert {s.name: s.best_estimate for s in loaded.walk.steps if s.best_estimate} == approx(
        {"model and judgement": added}
    )
    assert reserving.compare(first, loaded).lines["Motor"].moves["best_estimate"].change == approx(
        added
    )
    assert "A flood" in str(loaded.document().tables["walk judgements"].rows)
    assert set(stale_lines(read_book(closed.book), closed.out).values()) == {"reused"}


def test_only_the_totals_of_changed_lines_are_worked_out_again(desk, monkeypatch):
    lines = [TYPED | {"name": name, "entity": name} for name in ("France", "Spain")]
    desk.write(*lines)
    first, joined, total_of = desk.close(), [], kept_totals.total_of
    monkeypatch.setattr(
        kept_totals, "total_of", lambda held, *rest: joined.append([*held]) or total_of(held, *rest)
    )
    assert desk.close().total == first.total and not joined
    desk.write(lines[0], lines[1] | {"reserve": 600})
    second = desk.close()
    assert joined == [["France", "Spain"], ["Spain"]]
    assert second.total == reserving.close(desk.book).total
    assert second.total.best_estimate == approx(0.75 * first.total.best_estimate)


@pytest.mark.parametrize("margin", [None, "duration"])
def test_a_reserve_of_zero_or_less_stops_no_close(desk, margin):
    lines = [TYPED | {"name": str(each), "reserve": each, "segment": 1} for each in (1200, 0, -300)]
    close = closed_with(desk, *lines, margin=margin, rates=None)
    nothing, owed_to_us = close.lines["0"], close.lines["-300"]
    assert close.total.filed.best_estimate == approx(900)
    assert nothing.one_year.scr == nothing.risk_margin.value == 0
    assert owed_to_us.run_off.scr == approx(lognormal_scr(0.12) * np.array([300, 150, 60]))
    assert "not above zero" in " ".join(owed_to_us.warnings)
    assert_figures_agree(close.document())
    assert closed_with(desk, lines[1]).total.filed.provision == 0


def test_a_pattern_may_be_in_percentages(desk):
    close = closed_with(desk, TYPED | {"pattern": ["50%", "82,5%", "100%"]})
    assert close.total.cash_flows == approx((600, 390, 210))


def test_an_scr_in_proportion_falls_with_a_quarters_expected_payments(desk):
    old, new = (
        closed_with(desk, TYPED, rates=None, valuation_date=day)
        for day in ("2026-12-31", "2027-03-31")
    )
    paid = reserving.compare(old, new).steps[0]
    assert paid.best_estimate < 0
    assert paid.scr == approx(lognormal_scr(0.12) * paid.best_estimate)
