"""Charts as data. They hold numbers and labels, and a result can store them as JSON."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, Field

from reserving.support.frozen import Frozen

Item = TypeVar("Item")


def _plain_numbers(given: Any) -> tuple[float | None, ...]:
    return tuple(float(v) if v is not None and math.isfinite(v) else None for v in given)


Values = Annotated[Any, AfterValidator(_plain_numbers)]
"""Any sequence of numbers, kept as a tuple. What is not finite becomes None, and leaves a gap."""
Several = Annotated[Sequence[Item], AfterValidator(tuple)]
"""Any sequence, kept as a tuple, so that a chart equals itself once it is stored and loaded."""
Colour = Literal["blue", "orange", "sky", "red", "green", "purple", "grey", "black"]
Dashes = Literal["solid", "dashed", "dotted"]
Marker = Literal["circle", "square", "triangle", "wedge", "diamond", "cross"]


class Series(Frozen):
    """Something drawn on a panel. The legend shows each `name` once."""

    name: str = ""
    colour: Colour = "blue"
    opacity: float = 1.0


class Trace(Series):
    """A line through points."""

    kind: Literal["trace"] = "trace"
    x: Values
    y: Values
    dashes: Dashes = "solid"
    width: float = 1.5
    marker: Marker | None = None
    stepped: bool = False


class Points(Series):
    kind: Literal["points"] = "points"
    x: Values
    y: Values
    marker: Marker = "circle"
    size: float = 4.0
    hollow: bool = False
    labels: Several[str] = ()
    """Text to put beside each point."""


class Bars(Series):
    """Bars that rise from `base`, or from zero. Horizontal bars have `at` on the y axis."""

    kind: Literal["bars"] = "bars"
    at: Values
    height: Values
    base: Values = ()
    width: float = 0.7
    horizontal: bool = False
    labels: Several[str] = ()
    """Text to put at the end of each bar."""


class Shading(Series):
    """A shaded band between two curves."""

    kind: Literal["area"] = "area"
    opacity: float = 0.25
    x: Values
    low: Values
    high: Values


class Ranges(Series):
    """A bar from low to high at each place, with a line at the middle. Width 0 gives a whisker."""

    kind: Literal["ranges"] = "ranges"
    at: Values
    low: Values
    high: Values
    middle: Values = ()
    width: float = 0.5
    horizontal: bool = False


class Histogram(Series):
    """Counts or shares in bins. There is one more edge than there are heights."""

    kind: Literal["histogram"] = "histogram"
    colour: Colour = "sky"
    edges: Values
    heights: Values
    filled: bool = True


class Guide(Series):
    """A straight line across the whole panel: upright at `x`, or level at `y`."""

    kind: Literal["guide"] = "guide"
    colour: Colour = "black"
    x: float | None = None
    y: float | None = None
    dashes: Dashes = "solid"
    width: float = 1.2


class Heatmap(Series):
    """Cells shaded from -`limit` to `limit`, with the first row at the top."""

    kind: Literal["heatmap"] = "heatmap"
    rows: Several[Values]
    limit: float


AnySeries = Annotated[
    Trace | Points | Bars | Shading | Ranges | Histogram | Guide | Heatmap,
    Field(discriminator="kind"),
]


class Axis(Frozen):
    """With `categories`, the names stand at 0, 1, 2 and so on. On a y axis they run downwards."""

    label: str = ""
    categories: Several[str] = ()
    scale: Literal["linear", "log"] = "linear"
    ticks: Literal["amounts", "whole", "years", "percent", "none"] = "amounts"
    low: float | None = None
    high: float | None = None


class Panel(Frozen):
    """One pair of axes. `width` is relative to the others in its row."""

    series: Several[AnySeries]
    x: Axis = Axis()
    y: Axis = Axis()
    title: str = ""
    width: float = 1.0


class Chart(Frozen):
    """Panels in rows of `columns`, under one caption. `height` is that of a row, in inches."""

    key: str
    caption: str
    panels: Several[Panel]
    columns: int = 1
    height: float = 3.2
