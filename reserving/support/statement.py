"""The basis with which every result opens: what its figures are, and what they leave out."""

from typing import Literal

from reserving.support.frozen import Frozen

Amounts = Literal["paid", "incurred", "unknown"]

NOT_STATED = "not stated"
_AMOUNTS = {"paid": "paid", "incurred": "incurred", "unknown": f"{NOT_STATED}, and taken as paid"}


class Statement(Frozen):
    """The key `basis` of a result. None is what neither the user nor the file has stated."""

    amounts: Amounts = "unknown"
    ibnr_only: bool = False
    """Whether the reserve is measured from incurred amounts, and so holds no case reserves."""
    described: str | None = None
    """The amounts in words, where `amounts` does not say enough."""
    reinsurance: Literal["gross", "net"] | None = None
    unit: str | None = None
    valuation_date: str | None = None
    curve: str = "undiscounted"
    tail: str | None = None
    """The tail in words. None for a kind of liability that has no such thing."""
    leaves_out: tuple[str, ...] = ()
    reading: str | None = None
    """How the file was read."""

    def headings(self) -> dict[str, str]:
        """Give the basis in words, by heading."""
        amounts = self.described or _AMOUNTS[self.amounts]
        if self.ibnr_only:
            amounts += ": the figures are IBNR only"
        found = {
            "Amounts": amounts,
            "Gross or net": self.reinsurance or NOT_STATED,
            "Unit": self.unit or NOT_STATED,
            "Valuation date": self.valuation_date or NOT_STATED,
            "Curve": self.curve,
            "Tail": self.tail,
            "Leaves out": "; ".join(self.leaves_out),
            "Read": self.reading,
        }
        return {heading: words for heading, words in found.items() if words}

    def label(self, figure: str) -> str:
        """Give a figure's name, with what must be said beside it."""
        return f"{figure}, IBNR only" if self.ibnr_only else figure
