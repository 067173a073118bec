"""The plots and the files of a result of `severity` or `treaty`, under one public name."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from reserving.reinsurance.result import Study
from reserving.reinsurance.severity_result import Severity

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class ReinsuranceReport:
    """The plots, page and workbook of what `severity` or `treaty` gave.

    Parameters
    ----------
    result : Study or Severity
        A new result, or one that `reserving.load` opened.

    Examples
    --------
    >>> import reserving
    >>> report = reserving.ReinsuranceReport(reserving.treaty(example="fire", scenarios=1000))
    >>> report.save("fire").name
    'treaty.html'
    """

    result: Study | Severity

    def plots(self) -> "dict[str, Figure]":
        """Draw the result's charts, and give each Matplotlib figure by its caption."""
        from reserving.documents.drawing import draw

        return {chart.caption: draw(chart) for chart in self.result.document().charts.values()}

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the result's JSON, workbook and page to a folder, and give the page."""
        return self.result.save(folder)
