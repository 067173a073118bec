"""The walk between two closes, as a chart."""

import numpy as np
from matplotlib.figure import Figure

from reserving.portfolio.movement.walk import Walk
from reserving.report import charts
from reserving.report.text import decimals_for

_PANELS = {
    "best_estimate": "Net best estimate",
    "scr": "Our model's net reserve risk",
    "risk_margin": "Risk margin to file",
}


def walk_plot(walk: Walk) -> Figure:
    steps = (walk.opening, *walk.steps, walk.closing)
    figure, panels = charts.panels(len(_PANELS), len(_PANELS), height=0.3 * len(steps))
    places = np.arange(len(steps))
    for axes, (key, title) in zip(panels, _PANELS.items(), strict=True):
        amounts = np.array([getattr(step.net, key) for step in steps])
        starts = np.append(np.cumsum(amounts)[:-1] - amounts[:-1], 0)
        colours = [
            charts.BLUE,
            *np.where(amounts[1:-1] > 0, charts.ORANGE, charts.SKY),
            charts.BLUE,
        ]
        axes.barh(places, amounts, 0.7, starts, color=colours)
        decimals, ends = decimals_for(*amounts), np.maximum(starts, starts + amounts)
        for place, (amount, end) in enumerate(zip(amounts, ends, strict=True)):
            sign = "+" if 0 < place < len(steps) - 1 and round(amount, decimals) else ""
            axes.annotate(
                f"{amount:{sign}z,.{decimals}f}",
                (end, place),
                (3, 0),
                textcoords="offset points",
                va="center",
                fontsize=8.5,
            )
        names = [
            "Experience and judgement" if "merged" in s.name else s.name.capitalize() for s in steps
        ]
        axes.set_yticks(places, names if axes is panels[0] else [""] * len(steps))
        low = min(0, *(starts + amounts))
        axes.set(
            xticks=[],
            xlim=(low, ends.max() + 0.55 * (ends.max() - low or 1)),
            ylim=(len(steps) - 0.5, -0.5),
        )
        axes.grid(visible=False)
        axes.spines["bottom"].set_visible(False)
        axes.set_title(title, fontsize=9.5, loc="left")
    return figure
