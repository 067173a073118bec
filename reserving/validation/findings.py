"""What a check concludes, in a sentence."""

from typing import Literal, Self

from pydantic import computed_field

from reserving.support.frozen import Frozen

Topic = Literal[
    "data", "judgements", "convergence", "fit", "priors", "stability", "uncertainty", "results"
]

LEVEL = 0.01
"""The most that one statistical check may flag a model that is true."""


class Finding(Frozen):
    """What one check of the pack concluded. `section` is the part of the pack that shows it."""

    section: Topic
    check: str
    status: Literal["passed", "flagged", "noted", "not run"]
    sentence: str

    @computed_field  # type: ignore[prop-decorator]
    @property
    def flagged(self) -> bool:
        return self.status == "flagged"

    @classmethod
    def judged(cls, section: Topic, check: str, flagged: bool, sentence: str) -> Self:
        status: Literal["flagged", "passed"] = "flagged" if flagged else "passed"
        return cls(section=section, check=check, status=status, sentence=sentence)

    @classmethod
    def noted(cls, section: Topic, check: str, sentence: str) -> Self:
        """Record a fact that has no limit to pass."""
        return cls(section=section, check=check, status="noted", sentence=sentence)

    @classmethod
    def not_run(cls, section: Topic, check: str, reason: str) -> Self:
        return cls(section=section, check=check, status="not run", sentence=reason)


def chance(p_value: float) -> str:
    """Spell a p-value as a percentage."""
    if p_value < 0.001:
        return "under 0.1%"
    return f"{p_value:.1%}" if p_value < 0.1 else f"{p_value:.0%}"
