"""What an engine offers: run a Stan program, and return its draws."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple, Self

from reserving.support.arrays import Floats
from reserving.support.frozen import Frozen
from reserving.support.progress import Progress, silent

Data = Mapping[str, Any]
Names = Iterable[str]
Report = Callable[[int], object]
"""An engine calls this with the iterations done so far, over all chains, warm-up included.

It is called on the thread that called the engine. An error that it raises stops the chains.
"""
StartKind = Literal["random", "mode", "draws"]
POINT = "free"
"""Each of our programs has one parameter: an unconstrained vector of this name."""
CHAINS = 4
MODE_RADIUS = 2.0
"""The search for a mode starts within this distance of zero, in each parameter."""
REFRESH = 20
"""A chain is counted after every so many iterations."""
# ArviZ's name for each of Stan's sampler columns.
STATISTICS = {
    "lp__": "lp",
    "accept_stat__": "acceptance_rate",
    "stepsize__": "step_size",
    "treedepth__": "tree_depth",
    "n_leapfrog__": "n_steps",
    "divergent__": "diverging",
    "energy__": "energy",
}


def unreported(done: int) -> None:
    """Ignore the count of iterations."""


class Sampling(Frozen):
    """These are the settings of one run of NUTS, Stan's sampler."""

    seed: int
    draws: int
    warmup: int = 500
    chains: int = CHAINS
    adapt_delta: float = 0.9
    max_depth: int = 10
    init_radius: float = 2.0
    start: StartKind = "random"
    """From the mode or from earlier draws, the metric is given, and warm-up tunes the step."""

    @property
    def iterations(self) -> int:
        """The iterations of all the chains together, warm-up included."""
        return self.chains * (self.warmup + self.draws)


class Samples(NamedTuple):
    """A sampler's output under ArviZ's names. Each array's first axes are (chain, draw)."""

    posterior: dict[str, Floats]
    sample_stats: dict[str, Floats]


class Start(NamedTuple):
    """A start holds each chain's first point, by (chain, parameter), and the inverse metric."""

    points: Floats
    covariance: Floats


class Mode(NamedTuple):
    point: Floats
    log_density: float


class Density(ABC):
    """A density is a program's posterior, given its data. A point is a value of `POINT`."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @abstractmethod
    def close(self) -> None:
        """Release what the density holds."""

    @abstractmethod
    def mode(self, seed: int) -> Mode | None:
        """Climb from a random point to a mode. Return None if the optimiser fails."""

    @abstractmethod
    def gradients(self, points: Floats) -> Floats:
        """Return the log density's gradient at each row of `points`, or NaN where it has none."""


class Engine(ABC):
    """An engine runs Stan programs. Ctrl-C stops it, and so does an enclosing `cancelled_by`."""

    name: ClassVar[str]

    @property
    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def prepare(self, program: str, progress: Progress = silent) -> None:
        """Get a program ready to run. If that takes long, it is a stage of `progress`."""

    @abstractmethod
    def density(self, program: str, data: Data) -> Density: ...

    @abstractmethod
    def sample(
        self,
        program: str,
        data: Data,
        variables: Names,
        sampling: Sampling,
        report: Report = unreported,
        start: Start | None = None,
    ) -> Samples:
        """Run NUTS, and return the draws of `variables` with the sampler's statistics."""

    @abstractmethod
    def simulate(
        self,
        program: str,
        data: Data,
        variables: Names,
        iterations: int,
        seed: int,
        report: Report = unreported,
    ) -> dict[str, Floats]:
        """Run a program that has no parameters. The first axis runs over iterations."""


def stan_file(program: str) -> Path:
    """Find the source of one of our Stan programs."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "stan"
    # A checkout keeps the programs beside the package.
    return (installed if installed.is_dir() else package.parent / "stan") / f"{program}.stan"
