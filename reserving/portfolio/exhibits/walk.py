"""The walk from one close to the next, as a table and as a chart."""

from itertools import accumulate

from reserving.documents.charts import Axis, Bars, Chart, Colour, Panel
from reserving.documents.document import Number, Row, Section, Table, decimals_for
from reserving.portfolio.exhibits.lines import SUM_DOWN
from reserving.portfolio.movement.walk import Step, Walk

_PANELS = {
    "best_estimate": "Net best estimate",
    "scr": "Our model's net reserve risk",
    "risk_margin": "Risk margin to file",
}
_INCHES_A_STEP = 0.3
_ROOM_FOR_LABELS = 0.55


def walk_section(walk: Walk | None) -> Section:
    return Section("The walk", [walk_table(walk)] if walk else [], sheet="Walk")


def walk_table(walk: Walk) -> Table:
    def amounts(step: Step) -> list[float]:
        return [
            amount
            for side in (step, step.net)
            for amount in (side.best_estimate, side.scr, side.risk_margin)
        ]

    rows: list[Row] = [[s.name.capitalize(), *amounts(s)] for s in (walk.opening, *walk.steps)]
    closing = [Number(amount, formula=SUM_DOWN) for amount in amounts(walk.closing)]
    return Table(
        "walk",
        "",
        ["The walk", "Gross", "its SCR", "its margin", "Net", "its SCR", "Margin to file"],
        rows,
        total=[walk.closing.name.capitalize(), *closing],
        note="Gross and net are best estimates. Each SCR is our model's, for reserve risk alone.",
    )


def walk_chart(walk: Walk) -> Chart:
    steps = (walk.opening, *walk.steps, walk.closing)
    names = [
        "Experience and judgement" if "merged" in step.name else step.name.capitalize()
        for step in steps
    ]
    panels = []
    for key, title in _PANELS.items():
        panels.append(_waterfall(title, [getattr(step.net, key) for step in steps], names))
        # The panels stand side by side, so only the first names the steps.
        names = [""] * len(steps)
    return Chart(
        key="walk",
        caption="Why the figures moved",
        panels=panels,
        columns=len(panels),
        height=_INCHES_A_STEP * len(steps),
    )


def _waterfall(title: str, amounts: list[float], names: list[str]) -> Panel:
    """Draw the opening and closing amounts from zero, and each step from where the last ended."""
    starts = [0.0, *accumulate(amounts[:-2]), 0.0]
    decimals, bars = decimals_for(*amounts), []
    for place, (start, amount) in enumerate(zip(starts, amounts, strict=True)):
        colour: Colour = "blue"
        label = f"{amount:z,.{decimals}f}"
        if 0 < place < len(amounts) - 1:
            colour = "orange" if amount > 0 else "sky"
            if round(amount, decimals) > 0:
                label = f"+{label}"
        bars.append(
            Bars(
                at=[place],
                base=[min(start, start + amount)],
                height=[abs(amount)],
                labels=[label],
                colour=colour,
                horizontal=True,
            )
        )
    ends = [0.0, *(start + amount for start, amount in zip(starts, amounts, strict=True))]
    low, high = min(ends), max(ends)
    across = Axis(ticks="none", low=low, high=high + _ROOM_FOR_LABELS * (high - low or 1))
    return Panel(series=bars, x=across, y=Axis(categories=names), title=title)
