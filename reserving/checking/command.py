"""`reserving check`: its options, and its entry in the registry."""

from dataclasses import dataclass

from reserving.jobs.command import Command
from reserving.options.job import OnTriangle
from reserving.options.reading import Reading


@dataclass(frozen=True, kw_only=True)
class CheckOptions(OnTriangle, Reading):
    """The options of `reserving check`."""


CHECK = Command(
    name="check",
    summary="Show how a file was read, and what is odd in it.",
    panel="One triangle",
    options=CheckOptions,
    job="reserving.checking.job:CheckJob",
    result="reserving.checking.result:CheckResult",
)
