"""The job of `reserving check`."""

import math
from dataclasses import dataclass
from os import PathLike
from typing import Self

from reserving.checking.command import CheckOptions
from reserving.checking.kinds import OtherFile, read_any, read_as
from reserving.checking.result import CheckResult
from reserving.classical.grain_choice import grain_said
from reserving.jobs.job import Job
from reserving.support.arrays import Floats
from reserving.support.progress import Progress, silent
from reserving.tables.files import remembering
from reserving.triangles import Triangle, describe, oddities
from reserving.triangles.sources import triangle_source


@dataclass(frozen=True)
class CheckJob(Job[CheckResult]):
    """A file, read just as the other jobs would read it."""

    source: str
    read: Triangle | OtherFile

    @classmethod
    def prepare(cls, options: CheckOptions) -> Self:
        source = triangle_source(options)
        with remembering():
            if options.kind is None:
                read = read_any(source, options)
            else:
                read = read_as(source, options.kind, options)
        return cls(str(source) if isinstance(source, str | PathLike) else "DataFrame", read)

    def run(self, progress: Progress = silent) -> CheckResult:
        if isinstance(self.read, OtherFile):
            kind, facts, warnings = self.read
            return CheckResult(
                source=self.source,
                file_kind=kind.name,
                reading=(f"Kind: {kind.title}", *facts),
                warnings=tuple(dict.fromkeys(warnings)),
            )
        triangle = self.read
        premium, experts = triangle.premium, triangle.expert_reserve
        return CheckResult(
            source=triangle.source,
            origins=triangle.origins,
            developments=triangle.developments,
            cumulative=tuple(map(_with_blanks, triangle.amounts)),
            premium=None if premium is None else _with_blanks(premium),
            expert_reserve=None if experts is None else _with_blanks(experts),
            ages=tuple(triangle.elapsed_months.tolist()),
            valuation_date=str(triangle.valuation_date) if triangle.valuation_date else None,
            measure=triangle.measure,
            unit=triangle.unit,
            reading=(*describe(triangle), *grain_said(triangle)),
            warnings=tuple(dict.fromkeys([*triangle.warnings, *oddities(triangle)])),
        )


def _with_blanks(amounts: Floats) -> tuple[float | None, ...]:
    return tuple(None if math.isnan(amount) else amount for amount in amounts.tolist())
