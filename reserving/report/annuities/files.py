"""What `--out` gets."""

import csv
import io
from math import prod
from pathlib import Path

from matplotlib.figure import Figure

from reserving.annuities.experience.result import TableResult
from reserving.annuities.result import AnnuitiesResult
from reserving.report.annuities import summaries
from reserving.report.annuities.plots import annuities_plot, table_plot
from reserving.report.text import decimals_for
from reserving.report.workbook_sheet import Formula, Sheet, new_workbook
from reserving.support.storage import replacing, write_bytes, write_json

_LARGEST = 1_000


def write_annuities(result: AnnuitiesResult, folder: Path) -> None:
    write_json(folder / "annuities.json", result.to_dict())
    _write_lives(result, folder / "by_life.csv")
    _write_workbook(result, folder / "annuities.xlsx")
    _write_plot(annuities_plot(result), folder / "annuities.png")


def write_table(result: TableResult, folder: Path) -> None:
    write_json(folder / "table.json", result.to_dict())
    result.save_table(folder / "table.csv")
    _write_plot(table_plot(result), folder / "table.png")


def _write_plot(figure: Figure, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, dpi=130)


def _write_lives(result: AnnuitiesResult, path: Path) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(result.life_columns)
    for name, *figures in zip(*result.life_columns.values(), strict=True):
        # A spreadsheet would run an id that starts like a formula.
        writer.writerow(["'" * name.startswith(tuple("=+-@")) + name, *figures])
    write_bytes(path, text.getvalue().encode("utf-8-sig"))


def _write_workbook(result: AnnuitiesResult, path: Path) -> None:
    decimals = decimals_for(result.best_estimate)
    with new_workbook(path) as book:
        sheet = Sheet(book, "Basis", decimals)
        said = [*(result.basis.headings() | result.assumptions).items()]
        said += [("Warning", text) for text in result.warnings]
        sheet.table(["Heading", "Basis"], said + [("Note", text) for text in result.notes])

        sheet = Sheet(book, "Summary", decimals)
        sheet.table(["Figure", "Amount"], summaries.headlines(result))
        for header, *rows in (summaries.spreads(result), summaries.methods(result)):
            sheet.text()
            sheet.table(header, rows)
        header, *rows, total = summaries.by_group(result)
        Sheet(book, "By age", decimals).table(header, rows, total=total)
        _run_off(result, Sheet(book, "Run-off", decimals))

        lives = sorted(zip(*result.life_columns.values(), strict=True), key=lambda row: -row[2])
        Sheet(book, "Largest claims", decimals).table(
            ["Id", "Yearly amount", "Best estimate", "Ultimate SD", "One-year SD"], lives[:_LARGEST]
        )


def _run_off(result: AnnuitiesResult, sheet: Sheet) -> None:
    margin, path = result.risk_margin, result.run_off
    columns = (path.scr, margin.weights, margin.discount_factors)
    rows = []
    for year, factors in enumerate(zip(*columns, strict=False)):
        cost = Formula("=D{row}*E{row}*F{row}*G{row}", margin.cost_of_capital * prod(factors))
        opening = (year + 1, result.cash_flows[year], path.best_estimate[year])
        rows.append([*opening, *factors, margin.cost_of_capital, cost])
    total = f"=SUM({{column}}2:{{column}}{len(rows) + 1})"
    rates = dict.fromkeys(("Weight", "Discount factor", "Cost of capital"), "0.0000")
    sheet.table(
        [
            "Year",
            "Expected payments",
            "Opening best estimate",
            "Opening SCR",
            *rates,
            "Risk margin",
        ],
        rows,
        rates | {"Year": "0"},
        [
            "Total",
            Formula(total, sum(result.cash_flows)),
            *[None] * 5,
            Formula(total, margin.value),
        ],
    )
