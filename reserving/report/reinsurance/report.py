"""The page and the workbook of `severity` or `treaty`."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure

from reserving.reinsurance.result import Study
from reserving.reinsurance.severity_result import Severity
from reserving.report import pages
from reserving.report.reinsurance import tables
from reserving.report.reinsurance.plots import severity_plots, study_plots
from reserving.report.reinsurance.severity_tables import of_severity
from reserving.report.reinsurance.treaty_tables import of_study
from reserving.report.workbook_sheet import Sheet, new_workbook
from reserving.support import storage


@dataclass(frozen=True)
class ReinsuranceReport:
    """The plots, page and workbook of what `severity` or `treaty` gave."""

    result: Study | Severity

    def plots(self) -> dict[str, Figure]:
        """By caption."""
        result = self.result
        return study_plots(result) if isinstance(result, Study) else severity_plots(result)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write JSON, a workbook and a page, each named after the command. Gives the page."""
        result, path = self.result, storage.make_folder(folder) / self.result.kind
        contents = of_study(result) if isinstance(result, Study) else of_severity(result)
        storage.write_json(path.with_suffix(".json"), result.to_dict())
        _workbook(path.with_suffix(".xlsx"), contents, result.warnings)
        plots = {caption: pages.embedded(figure) for caption, figure in self.plots().items()}
        page = pages.render("reinsurance.html", result=result, contents=contents, plots=plots)
        storage.write_bytes(path.with_suffix(".html"), page.encode())
        return path.with_suffix(".html")


def _workbook(path: Path, contents: tables.Contents, warnings: tuple[str, ...]) -> None:
    with new_workbook(path) as book:
        rows = [*contents.basis.items(), *(("Warning", each) for each in warnings)]
        rows += [("Note", each) for each in contents.remarks]
        Sheet(book, "Basis", 0).table(["Basis", contents.title], rows)
        for each in contents.tables:
            header, *body = each.rows
            formats = {
                name: _cell_format(cell.spec)
                for row in body
                for name, cell in zip(header, row, strict=True)
                if isinstance(cell, tables.Figure)
            }
            Sheet(book, each.title, contents.decimals).table(header, body, formats)


def _cell_format(spec: str) -> str:
    if spec.endswith("g"):
        return "General"
    return f"#,##0.{'0' * int(spec[-2])}".rstrip(".") + "%" * spec.endswith("%")
