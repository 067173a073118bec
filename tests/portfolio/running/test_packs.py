import json

import pytest

import reserving

pytestmark = pytest.mark.slow


def test_packs_are_written_kept_and_withdrawn(desk):
    name = "Motor <b>"
    desk.write(desk.MOTOR | {"name": name, "override": "a short fit"}, draws=40, scenarios=500)
    assert desk.close_command("--packs").exit_code == 0
    close = reserving.load_close(desk.out)
    folder, summary = close.line_folder(name), (desk.out / "summary.html").read_text("utf-8")
    pack = json.loads((folder / "validation.json").read_text())
    assert pack["one_year"]["scr"] == close.lines[name].one_year.scr
    assert f'href="lines/{folder.name}/validation.html">Motor &lt;b&gt;</a>' in summary
    assert "a short fit" in summary
    assert f"{close.total.scr.var_covar:,.0f}" in summary

    assert "Pack 1" not in desk.close_command("--packs").stderr
    assert (desk.out / "summary.html").exists()
    desk.close(rates=0.01)
    assert not [*folder.glob("validation.*")]
    assert "validation.html" not in (desk.out / "summary.html").read_text("utf-8")


def test_packs_need_a_folder(desk):
    done = desk.command("close", desk.book, "--packs")
    assert done.exit_code == 2
    assert "--out" in done.stderr
