"""Selections that are made on the page serve the quarters that follow."""

import tomllib

import pytest

from reserving.workbench.desk import Desk
from tests.workbench.servers import drop
from tests.workbench.test_desk import Tab, step


@pytest.fixture(autouse=True)
def in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def home(write, quarters):
    """Write a file of so many quarters from 2018 on, named after its last one."""
    names = [f"{2018 + row // 4}Q{row % 4 + 1}" for row in range(quarters)]
    table = [["origin", *range(3, 3 * quarters + 1, 3)]]
    for row, name in enumerate(names):
        ages = range(1, quarters - row + 1)
        table.append([name, *(round((1000 + 90 * row) * (1 - 0.8**age)) for age in ages)])
    return write("\n".join(",".join(map(str, row)) for row in table), f"home_{names[-1]}.csv")


# The evidence chooses half-years, years inside a year, and years at a year's end.
@pytest.mark.parametrize(("first", "grain"), [(12, "quarterly"), (25, "quarterly"), (24, "annual")])
def test_new_selections_serve_four_quarters_in_a_row(write, first, grain):
    file = home(write, first)
    tab = Tab(Desk(file))
    assert tab.by_command() == pytest.approx(tab.reserve)
    tab.edit(drop(tab.page["origins"][1]), step(24, text="1.03"))
    assert tomllib.loads(file.with_suffix(".selections.toml").read_text())["grain"] == grain
    for quarters in range(first + 1, first + 5):
        tab = Tab(Desk(home(write, quarters)))
        assert len(tab.page["selection"]["judgements"]) == 2
        assert tab.by_command() == pytest.approx(tab.reserve)


def test_a_line_that_joins_the_book_keeps_the_grain_that_the_page_showed(write):
    file = home(write, 12)
    tab = Tab(Desk(file))
    before = tab.reserve
    tab.act("add_line", name=file.name, fields={"name": "Home"})
    assert len(tab.page["origins"]) == 12
    assert tab.by_command() == pytest.approx(before)


def test_the_cure_for_half_years_of_another_quarter_works(write):
    file = home(write, 13)
    selections = file.with_suffix(".selections.toml")
    selections.write_text('grain = "half-yearly"\n[paid.factors]\n12 = 1.3\n')
    assert 'write grain = "quarterly"' in Tab(Desk(file)).page["errors"][-1]["text"]
    selections.write_text('grain = "quarterly"\n')
    assert Tab(Desk(file)).edit(step(12, text="1.03"))["judgements"]


def test_a_years_factor_on_a_quarter_is_cured_in_the_file_that_holds_the_grain(write):
    refusal = Tab(Desk(home(write, 12))).attempt("edit", edits=[step(24, text="1.1")])
    assert 'Write grain = "annual"' in str(refusal)
