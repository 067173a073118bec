"""Each action of the workbench, and the plain files that it leaves."""

import json
import shlex
import tomllib

import pytest
from typer.testing import CliRunner

from reserving.cli import app
from reserving.workbench.desk import Desk
from reserving.workbench.folder import ConflictError
from reserving.workbench.requests import Asked
from tests.workbench.servers import PAID, Server, drop, rows, text

LADDER, CAPE_COD = "paid-chain-ladder", "paid-cape-cod"


class Tab:
    def __init__(self, desk, name="one", line=None):
        self.desk, self.name = desk, name
        self.page = {"line": line, "screen": None, "seen": {}}
        self.act("open")

    def attempt(self, action, **details):
        shown = {key: self.page[key] for key in ("line", "screen", "seen")}
        self.page, refusal = self.desk.answer(
            Asked(action=action, tab=self.name, **shown | details)
        )
        return refusal

    def act(self, action="look", **details):
        assert self.attempt(action, **details) is None
        return self.page

    def edit(self, *edits):
        return self.act("edit", edits=edits)["selection"]

    @property
    def reserve(self):
        return self.page["selection"]["reserve"]

    def by_command(self):
        """The reserve that the command on the page gives."""
        words = shlex.split(self.page["command"])[1:]
        result = json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)
        return (result["selection"] or result["classical"])["reserve"]


@pytest.fixture(autouse=True)
def in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def tab(write):
    return Tab(Desk(write(text(), "motor.csv")))


@pytest.fixture
def selections(tmp_path):
    return tmp_path / "motor.selections.toml"


def step(age, **keys):
    return {"kind": "step", "measure": "paid", "age": age, **keys}


def weights(origin, typed, others=None):
    return {"kind": "weights", "origin": origin, "typed": typed, "others": others or {}}


def test_a_triangle_opens_on_factors_and_looking_writes_nothing(tab, tmp_path):
    assert tab.page["screen"] == "factors"
    for screen in ("data", "diagnostics", "ultimates", "capital", "book", "jobs"):
        assert tab.act(screen=screen)["screen"] == screen
    assert [file.name for file in tmp_path.iterdir()] == ["motor.csv"]
    assert tab.by_command() == pytest.approx(tab.reserve)


def test_a_dropped_link_leaves_its_average_and_undo_brings_it_back(tab, selections):
    before, kept = tab.reserve, [PAID[row] for row in (0, 1, 3, 4, 5)]
    factor = tab.edit(drop("2020"))["paid"]["selected"][0]
    assert factor == pytest.approx(sum(r[1] for r in kept) / sum(r[0] for r in kept))
    after, saved = tab.reserve, selections.read_bytes()
    tab.act("undo")
    assert (tab.reserve, selections.exists()) == (before, False)
    tab.act("redo")
    assert (tab.reserve, selections.read_bytes()) == (after, saved)
    assert tab.edit(drop("2020", dropped=False))["selections"] == {}


def test_every_kind_of_choice_gives_the_command_line_the_same_reserve(tab):
    chosen = tab.edit(
        {"kind": "average", "measure": "paid", "how": {"average": "simple"}},
        step(24, how={"last": 3}),
        step(36, text="1,09"),
        {"kind": "tail", "measure": "paid", "curve": "weibull", "from_age": 24, "to_age": 120},
        {"kind": "loss_ratio", "origin": "default", "text": "72"},
        weights("2024", {"paid-bornhuetter-ferguson": "25"}, {LADDER: 0.5, CAPE_COD: 0.5}),
        weights(None, {CAPE_COD: "100%"}),
        {"kind": "ultimate", "origin": "2021", "text": "2 900"},
        {"kind": "loading", "origin": "2023", "text": "50"},
        {"kind": "reason", "path": ["paid", "factors", "36"], "text": 'A "large"\nclaim'},
    )
    by_origin = {each["origin"]: each for each in chosen["origins"]}
    assert chosen["paid"]["selected"][1:3] == pytest.approx([8100 / 6800, 1.09])
    assert by_origin["2024"]["weights"] == {
        "paid-bornhuetter-ferguson": 0.25,
        LADDER: 0.375,
        CAPE_COD: 0.375,
    }
    assert by_origin["2024"]["expected_loss_ratio"] == 0.72
    assert (by_origin["2023"]["weights"], by_origin["2023"]["loading"]) == ({CAPE_COD: 1}, 50)
    assert by_origin["2021"]["ultimate"] == 2900
    assert 'A "large"\nclaim' in [each["reason"] for each in chosen["judgements"]]
    assert tab.by_command() == tab.reserve
    assert tab.attempt("edit", edits=[{"kind": "remove", "path": ["loss_ratio", "default"]}])
    tab.edit({"kind": "ultimate", "origin": "2024", "text": ""})
    while judgements := tab.page["selection"]["judgements"]:
        tab.edit({"kind": "remove", "path": judgements[-1]["path"]})
    assert tab.page["selection"]["selections"] == {}


@pytest.mark.parametrize(
    "by_hand",
    [
        "# Mine\n[paid.factors]\n24 = 1.2\n\n[[paid.drop]]\norigin = 2019\nage = 12\n",
        "# Mine\npaid.factors.24 = 1.2\n[[paid.drop]]\norigin = 2019\nage = 12\n",
        '# Mine\npaid = { factors = { 24 = 1.2 }, drop = [{ origin = "2019", age = 12 }] }',
        '# Mine\npaid.factors.24 = 1.2\npaid.drop = [{ origin = "2019", age = 12 }]\n',
        "# Mine\r\n[paid.factors]\r\n24 = 1.2\r\n[loss_ratio]\r\ndefault = 0.7\r\n"
        '[[paid.drop]]\r\norigin = "2019"\r\nage = 12\r\n',
    ],
)
def test_a_file_written_by_hand_keeps_its_entries_and_comments(tab, selections, by_hand):
    selections.write_bytes(by_hand.encode())
    tab.act()
    tab.edit(drop("2020"), step(36, text="1.1"))
    tab.edit({"kind": "tail", "measure": "paid", "text": "1.02"})
    tab.edit({"kind": "reason", "path": ["paid", "factors", "24"], "text": "Why"})
    paid = tab.edit(drop("2019", dropped=False))["selections"]["paid"]
    assert [each["origin"] for each in paid["drop"]] == ["2020"]
    assert paid["factors"]["24"] == {"value": 1.2, "reason": "Why"}
    assert (paid["factors"]["36"]["value"], paid["tail"]["value"]) == (1.1, 1.02)
    assert selections.read_text().startswith("# Mine\n")


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (step(12, text="abc"), "is not a factor"),
        (drop("2018", age=72), "72"),
        (weights("2024", {LADDER: "50"}, {LADDER: 1}), "add up to 50%"),
        (weights("2024", {"loss-ratio": "1"}), "loss"),
        ({"kind": "loading", "origin": "2024", "text": "1.500"}, "Type 1500 for"),
    ],
)
def test_a_choice_that_cannot_stand_is_refused_whole(tab, selections, edit, words):
    assert words in str(tab.attempt("edit", edits=[drop("2020"), edit]))
    assert not selections.exists()


def test_an_entry_that_can_no_longer_be_worked_out_can_be_removed(tab, selections):
    selections.write_text("[[ultimate]]\nweights = { loss-ratio = 1 }\n")
    assert "selection" not in tab.act()
    assert tab.edit({"kind": "remove", "path": tab.page["entries"][0]["path"]})["judgements"] == []


def test_weight_on_a_model_with_no_fit_gives_factors_and_no_amount(tab, selections):
    selections.write_text("[[ultimate]]\nlatest = 1\nweights = { model = 1 }\n")
    assert tab.act()["awaits_fit"]
    chosen = tab.edit(drop("2020"))
    assert set(chosen) == {"paid", "incurred", "selections", "judgements"}
    assert not any("effect" in each for each in chosen["judgements"])
    assert chosen["paid"]["left_out"][2][0] == "dropped"
    assert tab.page["command"].startswith("reserving run")


def test_two_tabs_overwrite_nothing(tab, selections):
    other = Tab(tab.desk, "two")
    tab.edit(drop("2020"))
    saved = selections.read_bytes()
    assert isinstance(other.attempt("edit", edits=[drop("2021")]), ConflictError)
    assert (selections.read_bytes(), other.reserve) == (saved, tab.reserve)
    assert len(other.edit(drop("2021"))["judgements"]) == 2
    assert isinstance(tab.attempt("undo"), ConflictError)
    assert len(tab.page["selection"]["judgements"]) == 2


def test_an_edit_by_hand_is_not_overwritten(tab, selections, write):
    selections.write_text("[paid.tail]\nvalue = 1.05\n")
    assert "was changed on disk" in str(tab.attempt("edit", edits=[drop("2020")]))
    write(text(2025), "motor.csv")
    assert "motor.csv was changed" in str(tab.attempt("edit", edits=[drop("2020")]))
    assert selections.read_text() == "[paid.tail]\nvalue = 1.05\n"
    assert tab.page["origins"][-1] == "2025"
    selections.write_text("[paid.tail\n")
    assert "not valid TOML" in tab.act()["errors"][0]["text"]
    assert "not valid TOML" in str(tab.attempt("edit", edits=[drop("2020")]))
    assert selections.read_text() == "[paid.tail\n"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("motor.csv", "motor.csv"),
        ("motor_2024Q4.csv", "motor_2025Q4.csv"),
        ("Motor Dec 2024.csv", "Motor Dec 2025.csv"),
        ("motor.csv", "motor-2025-12-31.csv"),
    ],
)
def test_next_quarter_opens_with_the_selections_in_place(write, old, new):
    file = write(text(), old)
    last = Tab(Desk(file))
    last.act("set_options", fields={"decimal": ".", "valuation_date": "2024-12-31"})
    before = last.edit(drop("2020"), step(24, text="1.2"))
    name = last.desk.receive(new, text(2025).encode())
    now = Tab(last.desk, line=f"file:{name}")
    assert "carried over" in now.page["notice"]
    assert now.page["selection"]["selections"] == before["selections"]
    assert now.page["origins"][-1] == "2025"
    assert now.page["last_close"]["change"] == pytest.approx(now.reserve - before["reserve"])
    assert "--decimal ." in now.page["command"]
    assert now.by_command() == now.reserve
    assert file.read_text() == text()


@pytest.mark.parametrize("other", ["line2.csv", "home_2025.csv", "line1_2023.csv"])
def test_selections_are_not_carried_to_another_line_or_back_in_time(write, other):
    Tab(Desk(write(text(), "line1_2024.csv"))).edit(drop("2020"))
    assert Tab(Desk(write(text(), other))).page["selection"]["judgements"] == []


def test_a_question_is_answered_by_a_click_and_the_answer_is_saved(workbook):
    doubled = [rows()[0], *([r[0], *(x and 2 * x for x in r[1:])] for r in rows()[1:])]
    file = workbook(**{"Motor fleet": rows(), "Home": doubled})
    tab = Tab(Desk(file))
    assert tab.page["screen"] == "data"
    assert "--" not in tab.page["errors"][0]["text"]
    first, second = tab.page["errors"][0]["answers"]
    assert tab.act("set_options", fields=first["fields"], screen=None)["screen"] == "factors"
    assert tab.by_command() == pytest.approx(single := tab.reserve)
    tab.act("set_options", fields=second["fields"])
    assert Tab(Desk(file)).reserve == pytest.approx(2 * single)


def test_two_lines_from_one_workbook_never_share_their_selections(workbook):
    file = workbook(Motor=rows(), Home=rows())
    tab = Tab(Desk(file.with_name(f"{file.name}#Motor")))
    tab.edit(drop("2020"))
    assert tab.page["selections_file"] == "claims-Motor.selections.toml"
    assert tab.by_command() == tab.reserve
    used = set()
    for sheet in ("Motor", "Home"):
        tab.act("open", line="file:claims.xlsx")
        tab.act("set_options", fields={"sheet": sheet})
        used.add(tab.act("add_line", name=file.name, fields={"name": sheet})["selections_file"])
    assert len(used) == 2


def test_a_bad_cell_is_marked(write):
    page = Tab(Desk(write(text().replace("2950", "29x0")))).page
    sheet = page["content"]["sheet"]
    marked = [
        (sheet["letters"][column], sheet["lines"][row])
        for row, marks in enumerate(sheet["marks"])
        for column, mark in enumerate(marks)
        if mark == "fault"
    ]
    assert marked == [("E", 4)]
    assert "cell E4" in page["errors"][0]["text"]


def test_a_line_of_the_book_keeps_its_choices_in_the_book(write, tmp_path):
    write(text(), "motor.csv")
    book = write('# Ours\nrates = "2%"\n[[line]]\nname = "M"\ntriangle = "motor.csv"\n', "q4.toml")
    tab = Tab(Desk(book))
    assert (tab.page["screen"], tab.page["line"], tab.page["unfiled"]) == ("book", "line:M", True)
    tab.edit(drop("2020"))
    tab.act("set_options", fields={"segment": "1", "valuation_date": "2024-12-31"})
    write(text(2025), "motor_2025.csv")
    assert tab.act()["content"]["successors"]["motor_2025.csv"] == "M"
    keys = tomllib.loads(book.read_text())
    assert str(keys["valuation_date"]) == "2024-12-31"
    assert keys["line"][0]["selections"] == "motor.selections.toml"
    tab.act("open", line="file:motor_2025.csv")
    tab.act("add_line", name="motor_2025.csv", fields={"name": "M"})
    assert tomllib.loads(book.read_text())["line"] == [
        {
            "name": "M",
            "triangle": "motor_2025.csv",
            "selections": "motor_2025.selections.toml",
            "segment": "1",
        }
    ]
    assert len(tab.page["selection"]["judgements"]) == 1
    assert book.read_text().startswith("# Ours\n")


@pytest.mark.slow
def test_the_example_book_opens_as_a_copy_with_every_line_stale(tmp_path):
    with Server("--example", "book", cwd=tmp_path) as server:
        page = server.act("open")[1]
    assert page["folder"] == str(tmp_path / "reserving-example")
    assert page["errors"] == page["content"]["errors"] == []
    assert {line["status"] for line in page["content"]["lines"]} <= {"refitted", "revalued"}
    assert "Motor liability" in page["book_lines"]


def test_a_cancel_ends_the_fit_at_once_and_leaves_no_result(tab, tmp_path):
    tab.act("set_options", fields={"draws": "100000"})
    assert tab.act("fit")["tasks"][0]["status"] == "running"
    assert "still writing" in str(tab.attempt("fit"))
    assert tab.edit(drop("2020"))["judgements"]
    assert tab.act("cancel", name="results/motor")["tasks"][0]["status"] == "cancelled"
    assert not list(tmp_path.glob("results/motor/*"))


@pytest.mark.parametrize(
    ("by_hand", "grain"),
    [
        ("[paid]\naverage = 'simple'\n", "half-yearly"),  # The evidence chooses this.
        ("grain = 'annual'\n", "annual"),
        ("[[paid.drop]]\norigin = 2021\nage = 12\n", "annual"),
    ],
)
def test_quarterly_data_are_shown_and_saved_at_the_commands_grain(
    write, selections, by_hand, grain
):
    table = [["origin", *range(3, 51, 3)]]
    for row in range(16):
        paid = [round((1000 + 90 * row) * (1 - 0.8**age)) for age in range(1, 17 - row)]
        table.append([f"{2021 + row // 4}Q{row % 4 + 1}", *paid])
    selections.write_text(by_hand)
    tab = Tab(Desk(write("\n".join(",".join(map(str, row)) for row in table), "motor.csv")))
    assert tab.by_command() == pytest.approx(tab.reserve)
    tab.edit(step(12, text="1.3"))
    assert tomllib.loads(selections.read_text())["grain"] == grain
    assert tab.by_command() == pytest.approx(tab.reserve)
