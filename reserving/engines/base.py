"""What an engine offers: run a Stan program, and return its draws."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from reserving.support.arrays import Floats
from reserving.support.frozen import Frozen

Data = Mapping[str, Any]
Names = Iterable[str]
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


class Sampling(Frozen):
    """The settings of one run of NUTS."""

    seed: int
    draws: int
    warmup: int = 500
    chains: int = 4
    adapt_delta: float = 0.9
    max_depth: int = 10
    init_radius: float = 2.0


class Samples(NamedTuple):
    """Arrays that start with (chain, draw), under ArviZ's names."""

    posterior: dict[str, Floats]
    sample_stats: dict[str, Floats]


class Engine(ABC):
    name: ClassVar[str]

    @property
    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def sample(self, program: str, data: Data, variables: Names, sampling: Sampling) -> Samples:
        """Run NUTS."""

    @abstractmethod
    def simulate(
        self, program: str, data: Data, variables: Names, iterations: int, seed: int
    ) -> dict[str, Floats]:
        """Run a program that has no parameters. The first axis runs over iterations."""


def stan_file(program: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "stan"
    # A checkout keeps the programs beside the package.
    return (installed if installed.is_dir() else package.parent / "stan") / f"{program}.stan"
