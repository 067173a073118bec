"""What the benchmarks report. Reserves are undiscounted, and on the basis of the chain ladder's."""

from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, model_serializer

from reserving.support.frozen import Frozen

ByStep = tuple[float | None, ...]
LeftOut = Literal["excluded", "older", "high", "low", "short"]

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


class MethodReserves(Frozen):
    """One method's reserve, in total and by origin."""

    reserve: float
    origins: tuple[BenchmarkOrigin, ...]


class Selected(MethodReserves):
    """The chain ladder on the actuary's selected factors."""

    factors: ByStep
    mack_se: float | None
    """Mack's error is None where the selection leaves it undefined. `note` then says why."""
    note: str | None


class FromLossRatio(MethodReserves):
    """A method that sets the claims against the premium."""

    loss_ratio: float
    """The expected loss ratio, weighted by earned premium."""


class Odp(MethodReserves):
    """The over-dispersed Poisson bootstrap. Its `reserve` is the `mean` of the scenarios."""

    mean: float
    sd: float
    q995: float
    one_year_sd: float
    one_year_q995: float
    scale: float
    scenarios: int
    seed: int


class Benchmarks(Frozen):
    """Each method's reserves. One that the inputs do not allow is None, and is not in the JSON."""

    chain_ladder: MethodReserves
    selected: Selected | None = None
    bornhuetter_ferguson: FromLossRatio | None = None
    cape_cod: FromLossRatio | None = None
    benktander: FromLossRatio | None = None
    odp: Odp | None = None

    def named(self) -> dict[str, MethodReserves]:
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
    """The factor from the start of each step to ultimate, with the tail."""
