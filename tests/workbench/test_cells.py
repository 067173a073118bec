"""What a cell shows is what it means when it is typed or pasted back."""

import pytest

from reserving.workbench.desk import Desk
from tests.workbench.servers import rows, text
from tests.workbench.test_desk import LADDER, Tab, step, weights

CHOSEN = """
loss_ratio = { default = 0.72 }
ultimate = [{ weights = { paid-chain-ladder = 0.5, paid-bornhuetter-ferguson = 0.5 } }]
paid = { tail = { curve = "exponential", to_age = 120 } }
"""


def typed(kind, words, origin="2023"):
    return {"kind": kind, "origin": origin, "text": words}


def of_2023(selection):
    return next(own for own in selection["origins"] if own["origin"] == "2023")


def opened(write, unit=1, selections=""):
    heading, *body = rows()
    lines = [heading, *([o, *(a and a / unit for a in rest)] for o, *rest in body)]
    write(selections, "motor.selections.toml")
    write('decimal = "."', "motor.options.toml")
    table = "\n".join(",".join(str(cell or "") for cell in line) for line in lines)
    return Tab(Desk(write(table, "motor.csv")))


def editable_cells(page):
    """Yield the edit that pastes each kind of cell's own text, and how far rounding can move it."""
    selection, decimals = page["selection"], page["decimals"]
    paid, own = selection["paid"], of_2023(selection)
    of_a_factor, of_an_amount = 5e-4 * selection["ultimate"], 0.5 * 10**-decimals
    for age, factor in list(zip(paid["ages"], paid["selected"], strict=False))[::5]:
        yield step(age, text=f"{factor:,.3f}"), of_a_factor
    tail = f"{paid['tail']['factor']:,.3f}"
    yield {"kind": "tail", "measure": "paid", "text": tail, "to_age": 120}, of_a_factor
    for kind in ("ultimate", "loading"):
        yield typed(kind, f"{own[kind]:,.{decimals}f}"), of_an_amount
    for origin in ("2023", "default"):
        yield typed("loss_ratio", f"{own['expected_loss_ratio']:.1%}", origin), 1e-9
    for method, ultimate in own["by_method"].items():
        for words in (f"{ultimate:,.{decimals}f}", str(ultimate)):
            yield weights("2023", {method: words}, own["weights"]), 0
    yield weights("2023", {LADDER: "50%"}, own["weights"]), 1e-9


@pytest.mark.parametrize(
    ("unit", "whose"), [(1, "origin = 2023,"), (1, ""), (4000, "origin = 2023,")]
)
def test_pasting_a_cells_own_text_moves_the_reserve_by_no_more_than_rounding(write, unit, whose):
    tab = opened(write, unit, f"{CHOSEN}loading = [{{ {whose} amount = {1500 / unit} }}]")
    before, refused = tab.reserve, set()
    for edit, rounding in list(editable_cells(tab.page)):
        if tab.attempt("edit", edits=[edit]):
            refused.add(edit["kind"])
        assert abs(tab.reserve - before) <= rounding, edit
        tab.attempt("undo")
    # A method's ultimate is no weight, and a share of the line's loading is not the origin's own.
    assert refused == ({"weights"} if whose else {"weights", "loading"})


def test_a_typed_ultimate_is_shown_as_typed_with_any_loading(write):
    tab = opened(write, selections="loading = [{ amount = 400 }]")
    assert of_2023(tab.edit(typed("ultimate", "11,000")))["ultimate"] == pytest.approx(11000)
    tab = opened(write)
    own = of_2023(tab.edit(typed("ultimate", "11,000"), typed("loading", "1,500")))
    assert (own["ultimate"], own["loading"]) == (11000, 1500)


def test_amounts_are_read_as_people_write_them(write):
    tab = Tab(Desk(write(text(), "motor.csv")))
    read = {"1,500": 1500, "(200)": -200, ",5": 0.5, "1.500,5": 1500.5, "1 500 €": 1500}
    for words, amount in (read | {"1,1250": 1.125, "0.125": 0.125, "-1,500": -1500}).items():
        assert of_2023(tab.edit(typed("loading", words)))["loading"] == amount
    for words in ("abc", "5%", "inf", "n/a", "1,50,0"):
        assert "is not an amount" in str(tab.attempt("edit", edits=[typed("loading", words)]))


@pytest.mark.parametrize(("unit", "words"), [(1, "1.500"), (100, "1.500"), (100, "1,500")])
def test_an_amount_whose_separator_is_in_doubt_is_refused_with_both_cures(write, unit, words):
    for kind in ("loading", "ultimate"):
        refusal = str(opened(write, unit).attempt("edit", edits=[typed(kind, words)]))
        assert "Type 1500 for the larger amount, or 1.5000 for" in refusal


def test_a_pasted_dash_is_a_blank(write):
    tab = opened(write)
    before = tab.reserve
    tab.edit(typed("loading", "200"))
    tab.edit(typed("loading", " - "), typed("ultimate", "-"))
    assert tab.reserve == pytest.approx(before)
