"""What every plot shares: its size, its colours, and how its axes read."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from reserving.report.text import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, SKY, RED, GREY = "#0072B2", "#E69F00", "#56B4E9", "#D55E00", "#777777"
WIDTH = 9.0
"""Inches. Shrunk to the width of A4, 9-point text is still easy to read."""
_LONGEST_LABEL = 18


def panels(count: int = 1, columns: int = 1, height: float = 3.2) -> tuple[Figure, list[Axes]]:
    """A figure that pyplot never sees. `height` is that of one row."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(WIDTH, rows * height + 0.3))
    figure.set_layout_engine("constrained", h_pad=0.08, w_pad=0.08)
    every = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in every:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
        axes.set_axisbelow(True)
        axes.grid(axis="y", color="0.92")
        for axis, ticks in ((axes.xaxis, 7 // columns), (axes.yaxis, 5)):
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 12):z,.14g}"))
    return figure, every


def literal(text: str) -> str:
    """A user's label, short enough for a plot and safe from Matplotlib's mathtext."""
    text = printable(text).replace("\n", " ")
    if len(text) > _LONGEST_LABEL:
        text = f"{text[: _LONGEST_LABEL // 2]}…{text[1 - _LONGEST_LABEL // 2 :]}"
    return text.replace("$", r"\$")


def label(axes: Axes, x: str, y: str, title: str = "") -> None:
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(y, fontsize=9)
    axes.set_title(title, fontsize=10)


def categories(axes: Axes, names: Sequence[str], room: int = 80) -> None:
    """Names at 0, 1, ... along the x axis, which is about `room` characters wide."""
    shown = [literal(name) for name in names]
    longest = max(map(len, shown))
    slanted = len(shown) * (longest + 1) > room and longest > 2
    step = -(-len(shown) * (3 if slanted else longest + 1) // room)
    places = np.arange(len(shown))[::-step][::-1]
    style: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(places, [shown[place] for place in places], **(style if slanted else {}))
    axes.set_xlim(-0.6, len(shown) - 0.4)


def ranges(
    axes: Axes, quantiles: ArrayLike, colour: str, name: str, shift: float = 0, width: float = 0.5
) -> None:
    """A bar from low to high with a line at the middle, for each row of (low, middle, high)."""
    low, middle, high = np.transpose(quantiles)
    places = np.arange(len(low)) + shift
    axes.use_sticky_edges = False
    axes.bar(places, high - low, width, low, color=colour, alpha=0.45, label=name)
    axes.hlines(middle, places - width / 2, places + width / 2, color=colour, linewidth=1.5)


def legend(figure: Figure) -> None:
    """One legend below all the panels, with each name once."""
    entries = {
        name: handle
        for axes in figure.axes
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=4, frameon=False, fontsize=9
    )
