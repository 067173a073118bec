import pytest
from pytest import approx

from reserving.documents.page import render_page
from tests.documents.figures import assert_figures_agree
from tests.portfolio.toys import closed, held

COVER = {"quota_share": 0.4, "reinsurers": [{"name": "A", "share": 1, "credit_step": 2}]}
KEYS = ("best_estimate", "scr", "risk_margin")


def line(payments=(60, 30, 10), scr=20, rates=0.02, **keys):
    keys = {"segment": "1", "data": ("file",), "judgement": "as before"} | keys
    return held(payments, scr, rates, COVER, **keys)


def walked(old, new):
    """The steps that moved anything, once they are shown to add up to the two closes."""
    walk, _ = new.walk_from(old)
    for side in (lambda s: s, lambda s: s.net):
        for key in KEYS:
            opening, *steps, closing = (
                getattr(side(s), key) for s in (walk.opening, *walk.steps, walk.closing)
            )
            assert opening + sum(steps) == approx(closing, rel=1e-12)
    for step, total in ((walk.opening, old.total), (walk.closing, new.total)):
        gross = (total.best_estimate, total.scr.var_covar, total.risk_margin)
        assert [getattr(step, key) for key in KEYS] == approx(gross, rel=1e-12)
        assert [getattr(step.net, key) for key in KEYS] == approx(
            [getattr(total.net, k) for k in KEYS]
        )
    return {
        s.name: s for s in walk.steps if any(getattr(p, key) for p in (s, s.net) for key in KEYS)
    }


def test_one_change_is_one_step():
    old = closed({"a": line(), "b": line(scr=5)})
    for step, new in {
        "rates": closed({"a": line(rates=0.03, scr=19), "b": line(scr=5)}),
        "regime": closed(old.holdings, regime="2027"),
        "model and judgement": closed({"a": line((70, 30), 25, judgement="new"), "b": line(scr=5)}),
        "experience": closed({"a": line((70, 30), 25, data=("restated",)), "b": line(scr=5)}),
        "lines removed": closed({"a": line()}),
        "lines added": closed({**old.holdings, "c": line()}),
    }.items():
        assert list(walked(old, new)) == [step]
    assert list(walked(old, closed(old.holdings, correlation=0.5))) == ["model and judgement"]
    assert walked(old, old) == {}


def test_the_order_is_fixed():
    old = closed({"a": line()})
    assert [step.name for step in old.walk_from(old)[0].steps] == [
        *("expected payments", "unwinding", "experience", "new origins"),
        *("model and judgement", "rates", "regime"),
    ]


def test_a_year_that_goes_as_expected_has_no_experience():
    old = closed({"a": line(origins={"2026": 1})})
    later = old.holdings["a"].gross.run_off.scr[1]
    # A new origin doubles what is left, and then the rate rises.
    origins = {"2026": 1, "2027": 1}
    new = line((60, 20), 2 * later, origins=origins)
    moved = (
        line((60, 20), 2 * later, 0.05, origins=origins).gross.best_estimate
        / new.gross.best_estimate
    )
    new = line((60, 20), 2 * later * moved, 0.05, origins=origins)
    steps = walked(old, closed({"a": new}, day="2027-12-31"))
    left = 30 / 1.02 + 10 / 1.02**2
    assert steps["expected payments"].best_estimate == approx(-60)
    assert steps["unwinding"].best_estimate == approx(0.02 * old.total.best_estimate)
    assert (steps["new origins"].best_estimate, steps["new origins"].scr) == approx((left, later))
    assert steps["rates"].best_estimate == approx(60 / 1.05 + 20 / 1.05**2 - 2 * left)
    if "experience" in steps:
        assert [getattr(steps["experience"], key) for key in KEYS] == approx([0] * 3, abs=1e-9)


@pytest.mark.parametrize(("payments", "paid"), [((100,), 25), ((75, 25), 100 - 100 * 0.25**0.25)])
def test_a_quarter_pays_its_part_of_what_falls_in_mid_year(payments, paid):
    def spread():
        found, times = line(payments, rates=0), {"times": (0.5, 1.5)[: len(payments)]}
        sides = {k: getattr(found, k).model_copy(update=times) for k in ("gross", "net")}
        return found.model_copy(update=sides)

    steps = walked(closed({"a": spread()}), closed({"a": spread()}, day="2027-03-31"))
    assert steps["expected payments"].best_estimate == approx(-paid)
    assert steps["expected payments"].net.best_estimate == approx(-0.6 * paid, rel=1e-3)


def test_data_and_judgement_that_moved_together_are_merged_and_named_so():
    old = closed({"a": line(), "b": line()})
    new = closed(
        {"a": line((35, 10), judgement="new"), "b": line((31, 10))}, day="2027-12-31", regime="2027"
    )
    steps = walked(old, new)
    assert "model and judgement" not in steps
    assert steps["experience"].best_estimate == approx(1 / 1.02)
    assert steps["experience, new origins, model and judgement, merged"].best_estimate == approx(
        5 / 1.02
    )
    walk = new.walk_from(old)[0]
    assert "changed for a." in walk.notes[0]
    document = new.model_copy(update={"walk": walk}).document()
    assert len(document.charts["walk"].panels[0].series) == len(walk.steps) + 2
    assert_figures_agree(document)
    page = render_page(document)
    assert "Why the figures moved" in page and f"{old.total.net.best_estimate:,.1f}" in page


def test_there_is_no_walk_backwards():
    walk, reason = closed({"a": line()}).walk_from(closed({"a": line()}, day="2027-12-31"))
    assert walk is None and "is the later" in reason
