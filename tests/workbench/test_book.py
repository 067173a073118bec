"""What the page shows of a book and its lines."""

import json

import pytest
from typer.testing import CliRunner

from reserving.cli import app
from reserving.workbench.desk import Desk
from tests.workbench.servers import text
from tests.workbench.test_desk import Tab

LINE = 'rates = "2%"\n[[line]]\nname = "M"\ntriangle = "motor.csv"\n'


@pytest.mark.parametrize("segment", ["segment = 1\n", ""])
def test_the_margin_is_the_one_to_file_or_the_page_says_why_not(write, tmp_path, segment):
    write(text(), "motor.csv")
    book = write(f'{LINE}model = "none"\nvolatility = 0.1\n{segment}', "book.toml")
    tab = Tab(Desk(book))
    out = tmp_path / tab.page["content"]["out"]
    done = CliRunner().invoke(app, ["close", str(book), "--out", str(out)])
    assert done.exit_code == 0, done.output
    filed = json.loads((out / "close.json").read_text())["total"]["filed"]
    total = tab.act()["content"]["close"]["total"]
    if segment:
        assert total["margin_to_file"] == filed["risk_margin"] != total["risk_margin"]
        assert not total["not_filed"]
    else:
        assert total["margin_to_file"] is None
        assert "segment" in total["not_filed"][0]["text"]


def test_a_line_of_the_book_can_have_no_model_and_is_then_not_fitted(write, tmp_path):
    write(text(), "motor.csv")
    tab = Tab(Desk(write(LINE, "book.toml")))
    tab.page["screen"] = "capital"
    assert "none" in tab.act()["content"]["fields"][0]["choices"]
    assert tab.act("set_options", fields={"model": "none"})["content"]["has_no_model"]
    assert "no model to fit" in str(tab.attempt("fit"))
    assert tab.page["content"]["fields"][1]["name"] == "volatility"
    tab.act("set_options", fields={"volatility": "12%"})
    done = CliRunner().invoke(app, ["close", str(tmp_path / "book.toml"), "--json"])
    total = json.loads(done.stdout)["total"]
    # The 99.5% point of a lognormal that varies by 12% is 35.1% above its mean.
    assert total["scr"]["var_covar"] / total["best_estimate"] == pytest.approx(0.351, abs=0.002)


def test_the_correlation_can_be_chosen_and_undone(write):
    write(text(), "motor.csv")
    book = write(f"{LINE}[aggregation]\ncorrelation = 0.5\n", "book.toml")
    tab = Tab(Desk(book))
    assert tab.page["content"]["correlation"]["choices"] == ["standard-formula", "estimated", "0.5"]
    assert (
        tab.act("set_correlation", name="estimated")["content"]["correlation"]["value"]
        == "estimated"
    )
    assert 'correlation = "estimated"' in book.read_text()
    assert "Choose standard-formula or estimated" in str(tab.attempt("set_correlation", name="x"))
    tab.act("set_correlation", name="")
    assert "aggregation" not in book.read_text()
    tab.act("undo")
    assert tab.act("undo")["content"]["correlation"]["value"] == "0.5"


def test_a_lines_noise_can_be_chosen(write):
    write(text(), "motor.csv")
    book = write(f'{LINE}model = "link"\n', "book.toml")
    tab = Tab(Desk(book))
    tab.page["screen"] = "capital"
    field = tab.act()["content"]["fields"][1]
    assert (field["name"], field["choices"], field["main"]) == ("noise", ["heavy", "normal"], True)
    assert (
        "--noise normal" in tab.act("set_options", fields={"noise": "normal"})["content"]["command"]
    )
    assert 'noise = "normal"' in book.read_text()
