import re
import shutil

import openpyxl
import pytest

import reserving
from reserving.documents.workbook import render_workbook
from reserving.portfolio.running.folder import line_folder


def opened(close, folder):
    (folder / "book.xlsx").write_bytes(render_workbook(close.document()))
    return openpyxl.load_workbook(folder / "book.xlsx", data_only=True)


def rows(sheet):
    header, *others = sheet.values
    return [dict(zip(header, row, strict=True)) for row in others]


def test_the_figures_are_formatted_numbers(first, tmp_path):
    book, total = opened(first, tmp_path), first.total
    assert {"Summary", "Lines", "Origins", "Cash flows", "Run-off", "Checks"} < set(book.sheetnames)
    group = next(row.index("Group") for row in book["Summary"].values if "Group" in row)
    summary = {row[0]: row[group] for row in book["Summary"].values}
    assert summary["  Gross, variance-covariance"] == pytest.approx(total.scr.var_covar)
    assert summary["  Margin on gross reserve risk"] == pytest.approx(total.risk_margin)
    motor, fire, summed = rows(book["Lines"])
    assert fire["Reserve-risk SCR"] == pytest.approx(first.lines["Fire"].one_year.scr)
    for key in ("Best estimate", "Reserve-risk SCR", "Allocated SCR", "Margin to file"):
        assert summed[key] == pytest.approx(motor[key] + fire[key])
    by_origin = sum(row["Best estimate"] for row in rows(book["Origins"]))
    flows = rows(book["Cash flows"])[-1]
    present = sum(flows[f"Year {year}"] / 1.03 ** (year - 0.5) for year in range(1, 5))
    assert (by_origin, present) == pytest.approx((total.best_estimate,) * 2)
    path = [(row["Year"], row["SCR behind the margin"]) for row in rows(book["Margin"])]
    cost = sum(0.06 * scr / 1.03 ** (year + 1) for year, scr in path)
    assert cost == pytest.approx(total.filed.risk_margin)
    assert book["Lines"]["H2"].number_format == "#,##0"
    assert all(sheet.column_dimensions["A"].width > 8 for sheet in book)
    assert book["Lines"].freeze_panes and book["Origins"].freeze_panes
    assert {"Link ratios", "Benchmarks", "Basis"} < set(book.sheetnames)


def test_names_stay_text_and_stay_inside(closed):
    names = ["=A", "Motor <b>", "../x", "#N/A", "bell\a"]
    for name in names:
        shutil.copytree(line_folder(closed.out, "Motor"), line_folder(closed.out, name))
    closed.write(*(closed.MOTOR | {"name": name, "entity": "=SUM(A1)"} for name in names))
    before = set(closed.folder.iterdir())
    done = closed.close_command()
    assert done.exit_code == 0 and "Motor <b>" in done.stdout and "\a" not in done.stdout
    assert set(closed.folder.iterdir()) == before
    assert list(reserving.load_close(closed.out).lines) == names
    book = openpyxl.load_workbook(closed.out / "close.xlsx")
    assert [row["Line"] for row in rows(book["Lines"])][:5] == [*names[:4], "bell\\x07"]
    formulas = [c.value for sheet in book for row in sheet for c in row if c.data_type in "fe"]
    assert all(re.fullmatch(r"=SUM\(\w+:\w+\)|=[A-Z]\d+([-+][A-Z]\d+)?", text) for text in formulas)


@pytest.mark.parametrize("reason", [None, "=agreed with validation"])
def test_a_failed_gate_and_its_override_show(first, tmp_path, reason):
    fire = first.holdings["Fire"].gross
    checks = (fire.gate.checks[0].model_copy(update={"passed": False}), *fire.gate.checks[1:])
    gate = fire.gate.model_copy(update={"passed": False, "checks": checks, "override": reason})
    fire = fire.model_copy(update={"gate": gate, "scr": fire.scr if reason else None})
    lines = first.holdings | {"Fire": first.holdings["Fire"].model_copy(update={"gross": fire})}
    blocked = {} if reason else {"total": None, "entities": {}}
    book = opened(first.model_copy(update={"holdings": lines} | blocked), tmp_path)
    summary = " ".join(str(row[0]) for row in book["Summary"].values)
    assert f"Fire: gate {gate.verdict}" in summary
    assert ("There is no total" in summary) == ("Net best estimate" not in summary) == (not reason)
    assert rows(book["Lines"])[1]["Gate"] == gate.verdict
    failed = [row for row in rows(book["Checks"]) if row["Outcome"] == "FAILED"]
    assert [(row["Line"], row["Override"]) for row in failed] == [("Fire", reason)]
