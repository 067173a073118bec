import shutil

import openpyxl
import pytest

import reserving
from reserving.portfolio.folder import line_folder
from reserving.report.workbook import write_workbook


def opened(close, folder):
    write_workbook(close, folder / "book.xlsx")
    return openpyxl.load_workbook(folder / "book.xlsx")


def rows(sheet):
    header, *others = sheet.values
    return [dict(zip(header, row, strict=True)) for row in others]


def test_the_figures_are_formatted_numbers(first, tmp_path):
    book, total = opened(first, tmp_path), first.total
    assert {"Summary", "Lines", "Origins", "Cash flows", "Run-off", "Checks"} < set(book.sheetnames)
    summary = {row[0]: row[-1] for row in book["Summary"].values}
    assert summary["SCR, variance-covariance"] == pytest.approx(total.scr.var_covar)
    assert summary["Risk margin"] == pytest.approx(total.risk_margin)
    motor, fire, summed = rows(book["Lines"])
    assert fire["SCR"] == pytest.approx(first.lines["Fire"].one_year.scr)
    for key in ("Latest", "Best estimate", "SCR", "Allocated SCR", "Risk margin"):
        assert summed[key] == pytest.approx(motor[key] + fire[key])
    by_origin = sum(row["Best estimate"] for row in rows(book["Origins"]))
    flows = rows(book["Cash flows"])[-1]
    present = sum(flows[f"Year {year}"] / 1.03 ** (year - 0.5) for year in range(1, 5))
    assert (by_origin, present) == pytest.approx((total.best_estimate,) * 2)
    path = [row["SCR"] for row in rows(book["Run-off"]) if row["Level"] == "Group"]
    cost = sum(0.06 * scr / 1.03 ** (year + 1) for year, scr in enumerate(path))
    assert cost == pytest.approx(total.risk_margin)
    assert book["Lines"]["H2"].number_format == "#,##0"
    assert all(sheet.freeze_panes and sheet.column_dimensions["A"].width > 8 for sheet in book)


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
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


@pytest.mark.parametrize("reason", [None, "=agreed with validation"])
def test_a_failed_gate_and_its_override_show(first, tmp_path, reason):
    fire = first.lines["Fire"]
    checks = (fire.gate.checks[0].model_copy(update={"passed": False}), *fire.gate.checks[1:])
    gate = fire.gate.model_copy(update={"passed": False, "checks": checks, "override": reason})
    lines = first.lines | {"Fire": fire.model_copy(update={"gate": gate})}
    blocked = {} if reason else {"total": None, "entities": {}}
    book = opened(first.model_copy(update={"lines": lines} | blocked), tmp_path)
    summary = " ".join(str(row[0]) for row in book["Summary"].values)
    assert f"Fire: gate {gate.verdict}" in summary
    assert ("There is no total" in summary) == ("Best estimate" not in summary) == (not reason)
    assert rows(book["Lines"])[1]["Gate"] == gate.verdict
    failed = [row for row in rows(book["Checks"]) if row["Outcome"] == "FAILED"]
    assert [(row["Line"], row["Override"]) for row in failed] == [("Fire", reason)]
