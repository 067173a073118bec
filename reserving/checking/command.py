"""`reserving check`: its options, and its entry in the registry."""

from dataclasses import dataclass

from reserving.jobs.command import Command
from reserving.options.declaring import option
from reserving.options.job import OnTriangle
from reserving.options.reading import Reading


@dataclass(frozen=True, kw_only=True)
class CheckOptions(OnTriangle, Reading):
    """The options of `reserving check`."""

    kind: str | None = option(
        None,
        "The kind of file, if it is not told rightly: triangle, curve, lives and so on.",
        "NAME",
        main=True,
    )


CHECK = Command(
    name="check",
    summary="Show how any file is read, what each column is taken for, and what is odd in it.",
    panel="One triangle",
    options=CheckOptions,
    job="reserving.checking.job:CheckJob",
    result="reserving.checking.result:CheckResult",
    reads=tuple(
        f"reserving.checking.small_files:{name}"
        for name in ("CURVE", "PATTERN", "FACTORS", "PREMIUM", "BOOKED_RESERVES", "LOSS_RATIOS")
    ),
)
