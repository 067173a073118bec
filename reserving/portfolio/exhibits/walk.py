"""The walk from one close to the next, as a table and as a chart."""

from itertools import accumulate

from reserving.documents.charts import Axis, Bars, Chart, Colour, Panel
from reserving.documents.document import Number, Row, Section, Table, decimals_for
from reserving.portfolio.exhibits.lines import SUM_DOWN
from reserving.portfolio.movement.walk import Step, Walk

_IN_PLAIN_WORDS = {
    "unwinding": "Interest",
    "new origins": "New claims",
    "model and judgement": "Change of judgement",
    "rates": "Change of interest rates",
    "regime": "Change of rules",
}
"""The chart is on the board's page."""
_INCHES_A_STEP = 0.3
_ROOM_FOR_LABELS = 0.55


def walk_section(walk: Walk | None) -> Section:
    return Section("The walk", [walk_table(walk)] if walk else [], sheet="Walk")


def walk_table(walk: Walk) -> Table:
    is_filed = _is_filed(walk)

    def amounts(step: Step) -> list[float]:
        found = [
            amount
            for side in (step, step.net)
            for amount in (side.best_estimate, side.scr, side.risk_margin)
        ]
        if is_filed and step.filed:
            found.append(step.filed.risk_margin)
        return found

    headings = ["The walk", "Gross", "its SCR", "its margin", "Net", "its SCR", "its margin"]
    if is_filed:
        headings.append("Margin to file")
    rows: list[Row] = [[s.name.capitalize(), *amounts(s)] for s in (walk.opening, *walk.steps)]
    closing = [Number(amount, formula=SUM_DOWN) for amount in amounts(walk.closing)]
    return Table(
        "walk",
        "",
        headings,
        rows,
        total=[walk.closing.name.capitalize(), *closing],
        note="Gross and net are best estimates. Each SCR is our model's for reserve risk, and so "
        "is the margin beside it.",
    )


def walk_chart(walk: Walk) -> Chart:
    steps = (walk.opening, *walk.steps, walk.closing)
    names = [
        "Experience and judgement"
        if "merged" in step.name
        else _IN_PLAIN_WORDS.get(step.name, step.name.capitalize())
        for step in steps
    ]
    figures = {
        "Net claims to pay": [step.net.best_estimate for step in steps],
        "Their rise in a very bad year": [step.net.scr for step in steps],
    }
    if _is_filed(walk):
        figures["Risk margin"] = [step.filed.risk_margin for step in steps if step.filed]
    panels = []
    for title, amounts in figures.items():
        panels.append(_waterfall(title, amounts, names))
        # The panels stand side by side, so only the first names the steps.
        names = [""] * len(steps)
    return Chart(
        key="walk",
        caption="Why the figures moved",
        panels=panels,
        columns=len(panels),
        height=_INCHES_A_STEP * len(steps),
    )


def _is_filed(walk: Walk) -> bool:
    return all(step.filed for step in (walk.opening, *walk.steps, walk.closing))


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
