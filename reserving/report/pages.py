"""Self-contained HTML pages: the templates, and how figures and tables get into them."""

import base64
import io
import warnings
from collections.abc import Mapping
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from reserving.report.text import printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_DPI = 170
# What fits across A4 at the size that tables print in, counted in digits.
_PAGE_WIDTH = 99
_PADDING = 1.8
_BOLD = 1.1
_WRAPPED_WIDTH = 14
_LONGEST_UNBROKEN = 32


class Column(NamedTuple):
    heading: str
    cells: list[str]
    numeric: bool
    wraps: bool

    @property
    def width(self) -> float:
        """The least that the column can be squeezed to."""
        body = max(len(cell) - (cell.count(",") + cell.count(".")) / 2 for cell in self.cells)
        if self.wraps:
            body = _WRAPPED_WIDTH
        return max(body, _BOLD * max(map(len, self.heading.split()), default=0)) + _PADDING


def render(template: str, **content: Any) -> str:
    """A file in `templates/`. All that is put into it is escaped."""
    return environment().get_template(template).render(**content)


def embedded(figure: "Figure") -> str:
    """The `src` of an image that needs no other file."""
    png = io.BytesIO()
    with warnings.catch_warnings():
        # The tables still show a label that the plots' font cannot.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(png, format="png", dpi=_DPI, facecolor="white", metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def blocks(
    frame: "pd.DataFrame",
    number_format: str = ",.0f",
    formats: Mapping[str, str] | None = None,
    headings: Mapping[str, str] | None = None,
) -> list[list[Column]]:
    """A table as text, cut into blocks of columns that fit A4. Each starts with the index."""
    import pandas as pd

    def column(name: str, values: Any, numeric: bool) -> Column:
        spec = (formats or {}).get(name, number_format)
        cells = [
            "" if pd.isna(value) else format(value, f"z{spec}") if numeric else str(value)
            for value in values
        ]
        wraps = not numeric and max(map(len, cells)) > _LONGEST_UNBROKEN
        return Column((headings or {}).get(name, name), cells, numeric, wraps)

    index = column(str(frame.index.name), frame.index, numeric=False)
    found, used = [[index]], index.width
    for name, values in frame.items():
        new = column(str(name), values, all(isinstance(v, Real) for v in values.dropna()))
        if used + new.width > _PAGE_WIDTH and len(found[-1]) > 1:
            found.append([index])
            used = index.width
        found[-1].append(new)
        used += new.width
    return found


@cache
def environment() -> Environment:
    return Environment(
        loader=PackageLoader("reserving.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
    )
