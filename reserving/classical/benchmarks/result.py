"""What the benchmarks report. Reserves are undiscounted, and on the basis of the chain ladder's."""

from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, model_serializer

from reserving.support.frozen import Frozen

ByStep = tuple[float | None, ...]
LeftOut = Literal["excluded", "older", "high", "low"]

_LABELS = {
    "chain_ladder": "Chain ladder",
    "selected": "Selected factors",
    "bornhuetter_ferguson": "Bornhuetter-Ferguson",
    "cape_cod": "Cape Cod",
    "benktander": "Benktander",
    "odp": "ODP bootstrap",
}


class BenchmarkOrigin(Frozen):
    origin: str
    reserve: float
    ultimate: float


class Benchmark(Frozen):
    reserve: float
    origins: tuple[BenchmarkOrigin, ...]


class Selected(Benchmark):
    factors: ByStep
    mack_se: float | None
    """None where the selection leaves it undefined. `note` then says why."""
    note: str | None


class FromLossRatio(Benchmark):
    loss_ratio: float
    """The expected one, weighted by earned premium."""


class Odp(Benchmark):
    """Its `reserve` is the `mean` of the scenarios."""

    mean: float
    sd: float
    q995: float
    one_year_sd: float
    one_year_q995: float
    scale: float
    scenarios: int
    seed: int


class Benchmarks(Frozen):
    """A method that the inputs do not allow is None, and is left out of the JSON."""

    chain_ladder: Benchmark
    selected: Selected | None = None
    bornhuetter_ferguson: FromLossRatio | None = None
    cape_cod: FromLossRatio | None = None
    benktander: FromLossRatio | None = None
    odp: Odp | None = None

    def named(self) -> dict[str, Benchmark]:
        return {_LABELS[key]: method for key, method in self if method is not None}

    @model_serializer(mode="wrap")
    def _allowed(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: method for key, method in serialize(self).items() if method is not None}


class LinkRatios(Frozen):
    """Every link ratio, the usual averages and the selection. None where there is no ratio."""

    origins: tuple[str, ...]
    steps: tuple[str, ...]
    ratios: tuple[ByStep, ...]
    left_out: tuple[tuple[LeftOut | None, ...], ...]
    """Why a ratio is not in the selection."""
    averages: dict[str, ByStep]
    selection: str
    selected: ByStep
    tail: float
    to_ultimate: ByStep
    """From the start of each step, with the tail."""
