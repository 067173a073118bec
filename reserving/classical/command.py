"""`reserving classical`: its options, and its entry in the registry."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from reserving.jobs.command import Command
from reserving.options.benchmarks import Benchmarking
from reserving.options.common import Seeded, Stated
from reserving.options.declaring import option
from reserving.options.fitting import Measured
from reserving.options.job import OnTriangle
from reserving.options.reading import Reading
from reserving.options.selecting import Selecting
from reserving.options.shape import Grain, Grained, Shape, Tailed
from reserving.options.valuing import Beside


# `OnTriangle` is the last base, so that `triangle` comes before `tail` in the subclass.
@dataclass(frozen=True, kw_only=True)
class ClassicalOptions(
    Selecting, Benchmarking, Seeded, Shape, Stated, Measured, Beside, Reading, OnTriangle
):
    """The options of `reserving classical`."""


@dataclass(frozen=True)
class ChainLadderOptions(ClassicalOptions):
    """Python's options. The tail may follow the triangle, which keeps its own grain."""

    tail: float | str | Any | None = option(None, Tailed.declared("tail")[0].text)
    _: KW_ONLY
    grain: Grain = option("native", Grained.declared("grain")[0].text)


CLASSICAL = Command(
    name="classical",
    summary="Chain ladder, Mack, Merz-Wüthrich, selected factors and the other benchmarks. No fit.",
    panel="One triangle",
    options=ClassicalOptions,
    job="reserving.classical.job:ClassicalJob",
    result="reserving.classical.result:ClassicalResult",
)
