"""How Matplotlib draws each kind of series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from reserving.documents.charts import (
    Bars,
    Guide,
    Heatmap,
    Histogram,
    Points,
    Ranges,
    Series,
    Shading,
    Trace,
)
from reserving.documents.text import one_line

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = {
    "blue": "#0072B2",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "red": "#D55E00",
    "green": "#009E73",
    "purple": "#CC79A7",
    "grey": "#777777",
    "black": "#000000",
}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "wedge": "v",
    "diamond": "D",
    "cross": "x",
}
_RANGE_OPACITY = 0.45
_ROOM_FOR_LABELS = 0.12


def literal(text: str, longest: int | None = None) -> str:
    """Make a label safe from Matplotlib's mathtext. One that is too long loses its middle."""
    text = one_line(text)
    if longest is not None and len(text) > longest:
        text = f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"
    return text.replace("$", r"\$")


def draw_series(axes: Axes, series: Series) -> Any:
    """Draw a series, and return what stands for it in the legend, if anything does."""
    style: dict[str, Any] = {"color": _COLOURS[series.colour], "alpha": series.opacity}
    match series:
        case Trace():
            return _trace(axes, series, style)
        case Points():
            return _points(axes, series, style)
        case Bars():
            return _bars(axes, series, style)
        case Ranges():
            return _ranges(axes, series, style)
        case Shading():
            x, low, high = map(_array, (series.x, series.low, series.high))
            return axes.fill_between(x, low, high, linewidth=0, **style)
        case Histogram():
            heights, edges = np.nan_to_num(_array(series.heights)), _array(series.edges)
            width = 0 if series.filled else 1.5
            return axes.stairs(heights, edges, fill=series.filled, linewidth=width, **style)
        case Guide():
            style |= {"linestyle": series.dashes, "linewidth": series.width}
            if series.x is not None:
                return axes.axvline(series.x, **style)
            return None if series.y is None else axes.axhline(series.y, **style)
        case Heatmap():
            return _heatmap(axes, series)
    raise TypeError(f"A chart cannot show a {type(series).__name__}.")


def _array(values: Sequence[float | None]) -> NDArray[np.float64]:
    return np.array(values, dtype=float)


def _trace(axes: Axes, trace: Trace, style: dict[str, Any]) -> Any:
    (line,) = axes.plot(
        _array(trace.x),
        _array(trace.y),
        linestyle=trace.dashes,
        linewidth=trace.width,
        marker=_MARKERS[trace.marker] if trace.marker else "",
        markersize=4,
        drawstyle="steps-post" if trace.stepped else "default",
        **style,
    )
    return line


def _points(axes: Axes, points: Points, style: dict[str, Any]) -> Any:
    if points.hollow:
        style["markerfacecolor"] = "none"
    x, y = _array(points.x), _array(points.y)
    marker = _MARKERS[points.marker]
    (line,) = axes.plot(x, y, linestyle="", marker=marker, markersize=points.size, **style)
    for label, place in zip(points.labels, zip(x, y, strict=True), strict=False):
        if label and np.isfinite(place).all():
            axes.annotate(literal(label, 24), place, (4, 3), textcoords="offset points", size=8)
    return line


def _bars(axes: Axes, bars: Bars, style: dict[str, Any]) -> Any:
    at, height = _array(bars.at), _array(bars.height)
    base = _array(bars.base) if bars.base else np.zeros(len(at))
    known = np.isfinite(at + height + base)
    if not known.any():
        return None
    draw_bars = axes.barh if bars.horizontal else axes.bar
    drawn = draw_bars(at[known], height[known], bars.width, base[known], **style)
    for bar, start in zip(drawn, base[known], strict=True):
        if start != 0:
            # The axis would otherwise stop dead at the foot of a floating bar.
            bar.sticky_edges.x.clear()
            bar.sticky_edges.y.clear()
    if bars.labels:
        labels = [literal(label) for label, kept in zip(bars.labels, known, strict=True) if kept]
        axes.bar_label(drawn, labels, padding=2, fontsize=8)
        set_margin = axes.set_xmargin if bars.horizontal else axes.set_ymargin
        set_margin(_ROOM_FOR_LABELS)
    return drawn


def _ranges(axes: Axes, ranges: Ranges, style: dict[str, Any]) -> Any:
    at, low, high, middle = map(_array, (ranges.at, ranges.low, ranges.high, ranges.middle))
    along = axes.hlines if ranges.horizontal else axes.vlines
    across = axes.vlines if ranges.horizontal else axes.hlines
    if ranges.width == 0:
        if ranges.middle:
            x, y = (middle, at) if ranges.horizontal else (at, middle)
            axes.plot(x, y, "o", markersize=4, **style)
        return along(at, low, high, linewidth=1.5, **style)
    known = np.isfinite(at + low + high)
    if not known.any():
        return None
    axes.use_sticky_edges = False
    if ranges.middle:
        across(middle, at - ranges.width / 2, at + ranges.width / 2, linewidth=1.5, **style)
    faint: dict[str, Any] = style | {"alpha": _RANGE_OPACITY * ranges.opacity}
    draw_bars = axes.barh if ranges.horizontal else axes.bar
    return draw_bars(at[known], (high - low)[known], ranges.width, low[known], **faint)


def _heatmap(axes: Axes, heatmap: Heatmap) -> None:
    """The colour bar takes the series' name, so the legend needs no entry."""
    cells = np.full((len(heatmap.rows), max(map(len, heatmap.rows), default=0)), np.nan)
    for place, row in enumerate(heatmap.rows):
        cells[place, : len(row)] = _array(row)
    if not cells.size:
        return
    limit = heatmap.limit
    image = axes.imshow(
        cells, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto", interpolation="nearest"
    )
    bar = axes.figure.colorbar(image, ax=axes, extend="both")
    bar.set_label(literal(heatmap.name), fontsize=9)
    bar.ax.tick_params(labelsize=9)
