"""Charts drawn with Matplotlib. Import this module only to draw, since Matplotlib loads slowly."""

import io
import math
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from reserving.documents.charts import Axis, Bars, Chart, Heatmap, Panel, Ranges
from reserving.documents.series import draw_series, literal

_WIDTH = 9.0
"""Inches. Shrunk to the width of A4, 9-point text is still easy to read."""
_DPI = 170
_CHARACTERS_ACROSS = 100
"""How many characters of a label fit across the figure."""
_LONGEST_ACROSS, _LONGEST_DOWN = 24, 40
_Y_LABELS, _LEGEND_KEY = 8, 8
"""How many characters are taken by a y axis, and by the sample beside a name in the legend."""
_LABELS_PER_INCH = 6
_SLANTED_PER_INCH = 6
"""How many characters a slanted name may have for each inch of its panel's height."""


def draw(chart: Chart) -> Figure:
    """Draw a chart on a figure of its own, which pyplot never sees."""
    columns = max(1, min(chart.columns, len(chart.panels)))
    rows = max(1, math.ceil(len(chart.panels) / columns))
    figure = Figure(figsize=(_WIDTH, rows * chart.height + 0.3))
    figure.set_layout_engine("constrained", h_pad=0.08, w_pad=0.08)
    widths = [panel.width for panel in chart.panels[:columns]] or [1.0]
    grid = figure.add_gridspec(rows, columns, width_ratios=widths)
    legend: dict[str, Any] = {}
    for place, panel in enumerate(chart.panels):
        axes = figure.add_subplot(grid[place])
        for series in panel.series:
            artist = draw_series(axes, series)
            if series.name and artist is not None:
                artist.set_label(literal(series.name))
                legend.setdefault(series.name, artist)
        _finish(axes, panel, widths[place % columns] / sum(widths), chart.height)
    if legend:
        _add_legend(figure, legend)
    return figure


def png(chart: Chart) -> bytes:
    """Give a chart as a PNG image. One that was drawn lately is not drawn again."""
    return _png_of(chart.model_dump_json())


@lru_cache(maxsize=64)
def _png_of(stored_chart: str) -> bytes:
    image = io.BytesIO()
    # The user's own style, such as a notebook's dark one, must not reach a saved page.
    with style.context("default"), warnings.catch_warnings():
        # The tables still show a label that the charts' font cannot.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = draw(Chart.model_validate_json(stored_chart))
        figure.set_dpi(_DPI)
        # Unlike `savefig`, the canvas draws only once.
        FigureCanvasAgg(figure).print_png(image, metadata={"Software": None})
    return image.getvalue()


def _add_legend(figure: Figure, artists: Mapping[str, Any]) -> None:
    """Put one legend below all the panels, in as few rows as fit."""
    # Older Matplotlib hides a name that starts with an underscore.
    names = [literal(f" {name}" if name.startswith("_") else name, 90) for name in artists]
    widths = sorted((len(name) + _LEGEND_KEY for name in names), reverse=True)
    fitting = sum(total <= _CHARACTERS_ACROSS * 1.2 for total in accumulate(widths))
    rows = math.ceil(len(names) / max(fitting, 1))
    below: dict[str, Any] = {"loc": "outside lower center", "ncols": math.ceil(len(names) / rows)}
    figure.legend(artists.values(), names, frameon=False, fontsize=9, **below)


def _finish(axes: Axes, panel: Panel, share: float, height: float) -> None:
    """Style a panel that has this share of the figure's width, and label its axes."""
    room = int(_CHARACTERS_ACROSS * share)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    axes.set_axisbelow(True)
    if not any(isinstance(series, Heatmap) for series in panel.series):
        lying = any(isinstance(s, Bars | Ranges) and s.horizontal for s in panel.series)
        axes.grid(axis="x" if lying or panel.y.categories else "y", color="0.92")
    # A fixed height spares Matplotlib a slow search for the title's place.
    axes.set_title(_wrapped(panel.title, room), fontsize=10, y=1.0)
    axes.set_xlabel(_wrapped(panel.x.label, room), fontsize=9)
    axes.set_ylabel(_wrapped(panel.y.label, int(height * 13)), fontsize=9)
    if panel.x.scale == "log":
        axes.set_xscale("log")
    if panel.y.scale == "log":
        axes.set_yscale("log")
    if panel.x.categories:
        _categories_across(axes, panel.x.categories, room - _Y_LABELS, height)
    if panel.y.categories:
        _categories_down(axes, panel.y.categories, int(height * _LABELS_PER_INCH))
    if (panel.x.low, panel.x.high) != (None, None):
        axes.set_xlim(panel.x.low, panel.x.high)
    if (panel.y.low, panel.y.high) != (None, None):
        axes.set_ylim(panel.y.low, panel.y.high)
    longest_tick = max(len(f"{limit:,.0f}") for limit in axes.get_xlim())
    ticks_across = (room - _Y_LABELS) // (max(longest_tick, 3) + 4)
    if panel.y.categories:
        ticks_across -= 1
    _set_ticks(axes.xaxis, panel.x, min(max(ticks_across, 2), 7))
    _set_ticks(axes.yaxis, panel.y, 5)


def _wrapped(words: str, width: int) -> str:
    lines = (part for line in words.split("\n") for part in textwrap.wrap(line, max(width, 12)))
    return "\n".join(literal(line) for line in lines)


def _set_ticks(drawn: DrawnAxis, axis: Axis, count: int) -> None:
    if axis.ticks == "none":
        drawn.set_ticks([])
        drawn.set_ticks([], minor=True)
        return
    if axis.categories:
        return
    if axis.scale == "log":
        low, high = sorted(drawn.get_view_interval())
        if high < 5 * low:
            drawn.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10]))
        elif high < 10 ** (count / 2.5) * low:
            drawn.set_major_locator(LogLocator(subs=(1, 2, 5)))
        else:
            drawn.set_major_locator(LogLocator(numticks=count + 2))
        drawn.set_minor_formatter(NullFormatter())
    elif axis.ticks in ("whole", "years"):
        whole = MaxNLocator(count + 1, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
        drawn.set_major_locator(whole)
    else:
        drawn.set_major_locator(MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]))

    def spelled(value: float, _: int) -> str:
        if axis.ticks == "percent":
            return f"{round(100 * value, 10):z,.12g}%"
        if axis.ticks == "years":
            return f"{value:z.0f}"
        return f"{round(value, 12):z,.14g}"

    drawn.set_major_formatter(FuncFormatter(spelled))


def _categories_across(axes: Axes, names: Sequence[str], room: int, height: float) -> None:
    """Put names at 0, 1, ... along an x axis that is about `room` characters wide."""
    room = max(room, 8)
    each = room // len(names)
    longest_word = max((len(word) for name in names for word in name.split()), default=0)
    if longest_word < each and all(len(textwrap.wrap(name, each)) <= 3 for name in names):
        wrapped = ["\n".join(map(literal, textwrap.wrap(name, each))) for name in names]
        axes.set_xticks(range(len(names)), wrapped)
    else:
        # Long slanted names would squash a low panel flat.
        allowed = min(_LONGEST_ACROSS, max(10, int(height * _SLANTED_PER_INCH)))
        shown = [literal(name, allowed) for name in names]
        longest = max(map(len, shown))
        slant: dict[str, Any] = {}
        if longest > 2:
            slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        places = _thinned(len(names), room // 3)
        axes.set_xticks(places, [shown[place] for place in places], **slant)
    axes.set_xlim(-0.6, len(names) - 0.4)


def _categories_down(axes: Axes, names: Sequence[str], most: int) -> None:
    places = _thinned(len(names), most)
    axes.set_yticks(places, [literal(names[place], _LONGEST_DOWN) for place in places])
    axes.set_ylim(len(names) - 0.4, -0.6)


def _thinned(count: int, most: int) -> list[int]:
    """Choose evenly spaced places to label, always with the last."""
    step = math.ceil(count / max(most, 1))
    return list(np.arange(count)[::-step][::-1])
