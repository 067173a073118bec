import json
import os
import signal

import pytest

import reserving
from reserving import InputError
from reserving.support import storage
from reserving.support.messages import Message, Place
from tests.documents.figures import assert_figures_agree
from tests.samples import simulated_square, upper, write_wide


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    file = tmp_path_factory.mktemp("line") / "paid.csv"
    write_wide(file, upper(simulated_square(5)[0]))
    quick = {"draws": 40, "scenarios": 300, "override": "a quick run"}
    terms = {"rates": "2%", "quota_share": "30%", "expenses": "5%", "booked": 900, "levels": [0.9]}
    return reserving.run(file, model="link", **quick, **terms)


@pytest.mark.slow
def test_every_figure_of_a_run_is_the_same_in_each_output(result):
    assert_figures_agree(result.document())
    rows = dict(result.document().tables["headlines"].rows)
    assert rows["One-year SCR (99.5%)"] == result.one_year.scr


@pytest.mark.slow
def test_a_message_keeps_its_details_when_stored(result, tmp_path):
    place = Place("paid.csv", row=3, column=2)
    warning = Message("Give --tail.", topic="tail", effect=12, place=place, brief="It is short.")
    result.model_copy(update={"warnings": (warning,)}).save(tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["warnings"] == ["Give --tail."]
    loaded = reserving.load(tmp_path)
    assert vars(loaded.messages[0]) == vars(warning)
    assert "Give `tail`." in loaded._repr_html_()


@pytest.mark.slow
def test_a_folder_of_two_results_is_not_guessed_at(result, tmp_path):
    result.save(tmp_path)
    reserving.chain_ladder(example="lob-a", out=tmp_path)
    with pytest.raises(InputError, match=r"result\.json, classical\.json"):
        reserving.load(tmp_path)
    assert reserving.load(tmp_path / "classical.json").kind == "classical"
    assert reserving.load_result(tmp_path) == result
    with pytest.raises(InputError, match="holds a result of `reserving classical`"):
        reserving.load_result(tmp_path / "classical.json")


@pytest.mark.parametrize(
    ("text", "said"),
    [(None, "holds no result"), ("{", "damaged"), ('{"format": 3}', "missing or damaged")],
)
def test_what_is_not_a_result(tmp_path, text, said):
    if text is not None:
        (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=said):
        reserving.load(tmp_path)


def test_if_one_file_cannot_be_written_none_is_replaced(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(InputError, match="could not be written"):
        storage.write_together({tmp_path / "a": b"new", tmp_path / "absent" / "b": b"new"})
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a", "old")]


def test_ctrl_c_waits_until_every_file_is_in_place(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    # A test run that was started in the background ignores Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            storage.write_together({tmp_path / "a": b"1", tmp_path / "b": b"2"})
    finally:
        signal.signal(signal.SIGINT, before)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a", "b"]
