"""The cures that the page offers, and that each of them works."""

import pytest

from reserving.workbench.desk import Desk
from reserving.workbench.lines import line_options
from tests.workbench.servers import PAID, drop, rows, text
from tests.workbench.test_desk import Tab


@pytest.fixture
def tab(write):
    return Tab(Desk(write(text(), "motor.csv")))


def fields(tab, screen):
    return {each["name"] for each in tab.act(screen=screen)["content"]["fields"]}


def test_every_option_of_a_line_has_a_field_even_when_it_stops_the_reading(tab):
    on_the_page = fields(tab, "data") | fields(tab, "capital")
    # Only a line of the book, with no model, takes a volatility.
    assert set(line_options()) - on_the_page == {"triangle", "selections", "volatility"}
    assert tab.act("set_options", fields={"tail_se": "0.1"})["errors"]
    assert {"tail", "tail_se"} <= fields(tab, "capital")


def test_the_fit_is_offered_the_selected_tail_until_it_has_it(tab):
    assert tab.page["tail_offers"] == []
    tab.edit({"kind": "tail", "measure": "paid", "text": "1.021"})
    (offer,), before = tab.page["tail_offers"], tab.reserve
    assert "The fit has no tail" in offer["text"]
    page = tab.act("set_options", fields=offer["answers"][0]["fields"], screen="capital")
    assert "--tail 1.021" in page["content"]["command"]
    assert (page["tail_offers"], tab.reserve) == ([], before)
    tab.edit({"kind": "tail", "measure": "paid", "text": "1.05"})
    assert "The fit has a tail of 1.0210" in tab.page["tail_offers"][0]["text"]


def test_a_tail_typed_over_a_curve_keeps_the_steps_that_the_curve_gave(tab):
    curve = {"kind": "tail", "measure": "paid", "curve": "exponential"}
    paid, before = tab.edit(curve, drop("2018", age=72))["paid"], tab.reserve
    assert paid["chosen_by"][-1] == "the tail's curve"
    tab.edit({"kind": "tail", "measure": "paid", "text": str(paid["tail"]["factor"])})
    assert tab.reserve == pytest.approx(before)


def test_a_premium_sheet_is_offered_and_follows_to_the_next_workbook(workbook, tmp_path):
    for year in (2024, 2025):
        premium = [["Accident year", "Earned premium"], *([r[0], r[-1]] for r in rows(year)[1:])]
        made = workbook(Paid=[row[:-1] for row in rows(year)], Premium=premium)
        made.rename(tmp_path / f"motor-{year}.xlsx")
    tab = Tab(Desk(tmp_path / "motor-2024.xlsx"))
    for answer in (tab.page["premium_offers"][0]["answers"][0]["fields"], {"premium": "Premium"}):
        page = tab.act("set_options", fields=answer)
        assert (page["premium_offers"], page["selection"]["origins"][0]["premium"]) == ([], 3500)
    tab.edit(drop("2020"))
    assert (
        tab.act("open", line="file:motor-2025.xlsx")["selection"]["origins"][-1]["premium"] == 4900
    )


def test_a_file_of_several_lines_has_an_answer_for_each(write):
    cells = [
        f"{name},{2018 + row},{age + 1},{times * amount}"
        for name, times in (("Motor own damage", 1), ("Home", 2))
        for row, amounts in enumerate(PAID)
        for age, amount in enumerate(amounts[: 7 - row])
    ]
    tab = Tab(Desk(write("\n".join(["line,origin,dev,paid", *cells]), "lines.csv")))
    answers = tab.page["errors"][0]["answers"]
    assert [each["label"] for each in answers] == ["line: Motor own damage", "line: Home"]
    page = tab.act("set_options", fields=answers[1]["fields"], screen=None)
    assert page["selection"]["origins"][0]["paid"] == 2 * 2433


def test_another_jobs_form_starts_from_the_open_line(tab):
    tab.edit(drop("2020"))
    forms = {
        job["name"]: {each["name"]: each["value"] for each in job["fields"] if each["value"]}
        for job in tab.act(screen="jobs")["content"]["jobs"]
    }
    assert forms["classical"] == {"triangle": "motor.csv", "selections": "motor.selections.toml"}
    assert forms["close"] == {}
