"""The default engine: `stanli` runs Stan programs from a wheel, with no compiler."""

import threading
import warnings
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from reserving.engines.base import STATISTICS, Data, Engine, Names, Samples, Sampling, stan_file
from reserving.support.arrays import Floats
from reserving.support.cores import threads
from reserving.support.errors import EngineError

# Warning filters are shared by all threads.
_LOADING = threading.Lock()
_CANNOT_LOAD = (
    "The embedded engine cannot load: {error}. If a security policy blocks it, ask for the files "
    "of {folder} to be allowed, or install in a folder where programs may run. If it is missing or "
    'damaged, run `pip install --force-reinstall --no-deps "stanli<0.25"`. Meanwhile, '
    "--engine cmdstan fits the same models with CmdStan, and `reserving classical` needs no engine."
)


class Embedded(Engine):
    name = "embedded"

    @property
    def version(self) -> str:
        try:
            return f"stanli {version('stanli')}"
        except PackageNotFoundError as error:
            raise EngineError(_CANNOT_LOAD.format(error=error, folder=_folder())) from error

    def sample(self, program: str, data: Data, variables: Names, sampling: Sampling) -> Samples:
        fit = _run(
            program,
            data,
            seed=sampling.seed,
            chains=sampling.chains,
            warmup=sampling.warmup,
            samples=sampling.draws,
            delta=sampling.adapt_delta,
            max_depth=sampling.max_depth,
            init_radius=sampling.init_radius,
            # With 1, stanli samples on the calling thread, and crashes unless that one loaded it.
            parallel_chains=max(threads(), 2),
        )
        shape = (sampling.chains, sampling.draws)
        return Samples(
            {name: fit.draws(name) for name in variables},
            {ours: np.reshape(fit[theirs], shape) for theirs, ours in STATISTICS.items()},
        )

    def simulate(
        self, program: str, data: Data, variables: Names, iterations: int, seed: int
    ) -> dict[str, Floats]:
        fit = _run(program, data, seed=seed, chains=1, warmup=0, samples=iterations)
        return {name: fit.draws(name)[0] for name in variables}


def load(program: str, data: Data, seed: int = 1) -> Any:
    """The `stanli.Model` for a program and its data."""
    try:
        import stanli

        # On some systems the translator is a program of its own, which may be blocked too.
        translated = _translate(program)
    except (ImportError, OSError) as error:
        raise EngineError(_CANNOT_LOAD.format(error=error, folder=_folder())) from error
    except RuntimeError as error:
        raise EngineError(f"stanli cannot run {program}.stan: {error}") from error

    # On a function that it lacks, stanli only warns, and drops the generated quantities.
    with _LOADING, warnings.catch_warnings():
        warnings.filterwarnings("error", category=RuntimeWarning, module=__name__)
        try:
            return stanli.Model(mir=translated, data=dict(data), seed=seed)
        except (RuntimeWarning, RuntimeError) as error:
            raise EngineError(f"stanli cannot run {program}.stan: {error}") from error


@cache
def _translate(program: str) -> str:
    import stanli

    path = stan_file(program)
    with _LOADING:
        return stanli.stan_to_mir(path.read_text(encoding="utf-8"), [str(path.parent)])


def _folder() -> str:
    spec = find_spec("stanli")
    return str(Path(spec.origin).parent) if spec and spec.origin else "the package stanli"


def _run(program: str, data: Data, *, seed: int, **settings: Any) -> Any:
    model = load(program, data, seed)
    try:
        return model.sample(seed=seed, refresh=0, **settings)
    except RuntimeError as error:
        raise EngineError(f"stanli stopped in {program}.stan: {error}") from error
