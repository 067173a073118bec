"""The job of `reserving check`."""

import math
from dataclasses import dataclass
from typing import Self

from reserving.checking.command import CheckOptions
from reserving.checking.result import CheckResult
from reserving.jobs.job import Job
from reserving.support.arrays import Floats
from reserving.support.progress import Progress, silent
from reserving.triangles import Triangle, describe, oddities, read_main
from reserving.triangles.sources import triangle_source


@dataclass(frozen=True)
class CheckJob(Job[CheckResult]):
    """A triangle, read just as the other jobs would read it."""

    triangle: Triangle

    @classmethod
    def prepare(cls, options: CheckOptions) -> Self:
        return cls(read_main(triangle_source(options), options))

    def run(self, progress: Progress = silent) -> CheckResult:
        triangle = self.triangle
        premium, experts = triangle.premium, triangle.expert_reserve
        return CheckResult(
            source=triangle.source,
            origins=triangle.origins,
            developments=triangle.developments,
            cumulative=tuple(map(_with_blanks, triangle.amounts)),
            premium=None if premium is None else _with_blanks(premium),
            expert_reserve=None if experts is None else _with_blanks(experts),
            measure=triangle.measure,
            unit=triangle.unit,
            reading=tuple(describe(triangle)),
            warnings=tuple(dict.fromkeys([*triangle.warnings, *oddities(triangle)])),
        )


def _with_blanks(amounts: Floats) -> tuple[float | None, ...]:
    return tuple(None if math.isnan(amount) else amount for amount in amounts.tolist())
