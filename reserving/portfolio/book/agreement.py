"""Whether the lines of a book can be added up."""

from collections.abc import Iterator
from itertools import combinations

from reserving.portfolio.book.line import Line
from reserving.support.messages import Message
from reserving.triangles.units import same_unit


def conflicts(lines: list[Line]) -> Iterator[str]:
    """Say what would make the sum of these lines wrong."""
    steps: dict[str, dict[int, str]] = {}
    for line in lines:
        for reinsurer in (*line.work.cession.reinsurers, *line.work.reinsurers):
            steps.setdefault(reinsurer.name, {})[reinsurer.credit_step] = line.name
    units = {line.work.terms.unit: line.name for line in reversed(lines)}
    for one, other in combinations(units, 2):
        if not same_unit(one, other):
            yield (
                f"{units[other]!r} is in {other}, and {units[one]!r} in {one}. Amounts in "
                "different units cannot be added. Convert the files to one unit."
            )
    for name, found in steps.items():
        if len(found) > 1:
            listed = ", ".join(f"{step} in {line}" for step, line in found.items())
            yield f"the reinsurer {name!r} has a credit_step of {listed}. Give it one."


def mismatches(lines: list[Line]) -> Iterator[str]:
    """Say what makes the sum of these lines doubtful."""
    days = {line.name: day for line in lines if (day := line.work.day)}
    if len(set(days.values())) > 1:
        last = max(days.values())
        behind = [f"{name} ({day})" for name, day in days.items() if day < last]
        yield Message(
            f"The total mixes dates: the data run to {last}, but not for {', '.join(behind)}. "
            "Check that each file is the current one.",
            brief=f"The data run to {last}, but are older for {', '.join(behind)}.",
        )
    if stated := [line.name for line in lines if line.work.terms.reinsurance == "net"]:
        yield Message(
            f"These lines are stated as net, and the close shows them as gross, with nothing to "
            f"recover: {', '.join(stated)}. Give the gross file, and the net one as net.",
            brief=f"Amounts before reinsurance are too low: those of {', '.join(stated)} are net.",
        )
    for lacking, warning, brief in (
        (
            [line.name for line in lines if not line.work.terms.curve.discounted],
            "The total mixes discounted lines with undiscounted ones: {}. Give rates at the top "
            "of the file.",
            "The total is discounted but for {}.",
        ),
        (
            [line.name for line in lines if not line.work.terms.unit],
            "Some lines state their unit, and these do not: {}. They are added as they stand. "
            "Check them, and give unit at the top of the file.",
            "The amounts of {} are assumed to be in the same unit as the others.",
        ),
        (
            [line.name for line in lines if line.entity is None],
            "Lines with no entity stand together as one, and show in the group only: {}.",
            "No company is named for {}, so the margin treats that as a company of its own.",
        ),
    ):
        if 0 < len(lacking) < len(lines):
            names = ", ".join(lacking)
            yield Message(warning.format(names), brief=brief.format(names))
