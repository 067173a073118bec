"""Tell a rate written as a fraction from a percentage that has lost its sign."""

from collections.abc import Sequence

from reserving.support.messages import Message


def could_be_percent(number: float) -> bool:
    """Is this more likely a percentage than a rate of -3% or less, or of 20% or more?"""
    return number <= -0.03 or number >= 0.2


def mixed_units(first: float, second: float, years_apart: float) -> bool:
    """Do neighbouring spot rates differ both tenfold and by over three points a year?"""
    smaller, larger = sorted((abs(first), abs(second)))
    return larger > 10 * smaller and abs(second - first) > 0.03 * max(years_apart, 1)


def unusual_rates(source: str, bare_rates: Sequence[float]) -> tuple[str, ...]:
    """Warn of rates with no percent sign that are believable either way."""
    highest = max(bare_rates)
    if highest < 0.1:
        return ()
    return (
        Message(
            f"{source}: {highest:g} is read as {100 * highest:g}%. If it means {highest:g}%, write "
            "the percent sign.",
            brief="An interest rate could be read in two ways, and may be wrong.",
        ),
    )
