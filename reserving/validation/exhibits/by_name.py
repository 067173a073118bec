"""The validation pack's plots and tables, one at a time and by name."""

import base64
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from reserving.documents.frames import to_frame
from reserving.documents.page import render_page
from reserving.support.errors import GateError, InputError
from reserving.validation.exhibits.charts import pack_charts
from reserving.validation.exhibits.tables import pack_tables
from reserving.validation.result import Validation

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_CAPITAL = {
    "plot": ("one_year", "run_off", "scr_by_method"),
    "table": ("levels", "run_off", "scr_by_method", "risk_margin"),
}

Exhibit = TypeVar("Exhibit")


class Pack:
    """The plots and tables of a validation, by name.

    Parameters
    ----------
    validation : Validation
        What `reserving.validate` gave, or `reserving.load` opened.
    images : mapping of str to str, optional
        Plots that `draw` has already made, which it then gives back.

    Examples
    --------
    >>> import reserving
    >>> pack = reserving.Pack(reserving.load("pack"))  # doctest: +SKIP
    >>> figure, table = pack.plot("residuals"), pack.table("models")  # doctest: +SKIP
    """

    def __init__(self, validation: Validation, images: Mapping[str, str] | None = None) -> None:
        self.validation, self._images = validation, images or {}
        self._charts, self._tables = pack_charts(validation), pack_tables(validation)

    @property
    def plots(self) -> tuple[str, ...]:
        """The names of the plots that this validation has."""
        return tuple(self._charts)

    @property
    def tables(self) -> tuple[str, ...]:
        """The names of the tables that this validation has."""
        return tuple(self._tables)

    def plot(self, name: str) -> "Figure":
        """Draw one plot on a new Matplotlib figure, which pyplot does not manage."""
        from reserving.documents.drawing import draw

        return draw(self._pick("plot", name, self._charts))

    def table(self, name: str) -> "pd.DataFrame":
        """Give one table, unrounded. After an override, a last column holds its reason."""
        frame = to_frame(self._pick("table", name, self._tables))
        reason = self.validation.gate.override
        return frame if reason is None else frame.assign(override=reason)

    def draw(self) -> dict[str, str]:
        """Give every plot as the `src` of an image that needs no other file."""
        from reserving.documents.drawing import png

        return {
            name: self._images.get(name)
            or "data:image/png;base64," + base64.b64encode(png(chart)).decode()
            for name, chart in self._charts.items()
        }

    def html(self) -> str:
        """Give the whole page, which needs no other file."""
        return render_page(self.validation.whole_document())

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the validation's JSON, workbook and page, and return the path of the page."""
        return self.validation.save(folder)

    def __repr__(self) -> str:
        return f"Plots: {', '.join(self.plots)}\nTables: {', '.join(self.tables)}"

    def _pick(self, kind: str, name: str, known: Mapping[str, Exhibit]) -> Exhibit:
        if name in known:
            return known[name]
        gate = self.validation.gate
        if name in _CAPITAL[kind] and not gate.open:
            raise GateError(
                f"The fit failed its gate, so there is no {kind} {name!r}: {gate.failures}."
            )
        raise InputError(
            f"This validation has no {kind} {name!r}. Choose one of {', '.join(known)}."
        )
