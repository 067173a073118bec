"""The default engine: `stanli` runs Stan programs from a wheel, with no compiler."""

import threading
import warnings
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from reserving.engines.base import (
    REFRESH,
    STATISTICS,
    Data,
    Density,
    Engine,
    Names,
    Report,
    Samples,
    Sampling,
    Start,
    stan_file,
    unreported,
)
from reserving.engines.embedded_density import EmbeddedDensity
from reserving.support.arrays import Floats
from reserving.support.cores import stop_if_cancelled, threads
from reserving.support.errors import EngineError
from reserving.support.imports import import_in_background, wait_for_import
from reserving.support.progress import Progress, silent

_OPTIMISER = "scipy.optimize"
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

    def prepare(self, program: str, progress: Progress = silent) -> None:
        """Do nothing, since this engine has nothing to compile."""

    def density(self, program: str, data: Data) -> Density:
        # The translator leaves the interpreter free, and the search for a mode comes next.
        import_in_background(_OPTIMISER)
        try:
            translated = _translated(program)
        finally:
            wait_for_import(_OPTIMISER)
        return EmbeddedDensity(program, translated, data)

    def sample(
        self,
        program: str,
        data: Data,
        variables: Names,
        sampling: Sampling,
        report: Report = unreported,
        start: Start | None = None,
    ) -> Samples:
        given: dict[str, Any] = {}
        if start is not None:
            given = {"inits": start.points, "metric": "dense_e", "inv_metric": start.covariance}
        fit = _run(
            program,
            data,
            report,
            seed=sampling.seed,
            chains=sampling.chains,
            warmup=sampling.warmup,
            samples=sampling.draws,
            delta=sampling.adapt_delta,
            max_depth=sampling.max_depth,
            init_radius=sampling.init_radius,
            # With 1, stanli samples on the calling thread, and crashes unless that one loaded it.
            parallel_chains=max(threads(), 2),
            **given,
        )
        shape = (sampling.chains, sampling.draws)
        return Samples(
            {name: fit.draws(name) for name in variables},
            {ours: np.reshape(fit[theirs], shape) for theirs, ours in STATISTICS.items()},
        )

    def simulate(
        self,
        program: str,
        data: Data,
        variables: Names,
        iterations: int,
        seed: int,
        report: Report = unreported,
    ) -> dict[str, Floats]:
        fit = _run(program, data, report, seed=seed, chains=1, warmup=0, samples=iterations)
        return {name: fit.draws(name)[0] for name in variables}


def load(program: str, data: Data, seed: int = 1) -> Any:
    """Make the `stanli.Model` of a program and its data."""
    translated = _translated(program)
    import stanli

    # On a function that it lacks, stanli only warns, and drops the generated quantities.
    with _LOADING, warnings.catch_warnings():
        warnings.filterwarnings("error", category=RuntimeWarning, module=__name__)
        try:
            return stanli.Model(mir=translated, data=dict(data), seed=seed)
        except (RuntimeWarning, RuntimeError) as error:
            raise EngineError(f"stanli cannot run {program}.stan: {error}") from error


@cache
def _translated(program: str) -> str:
    """Load stanli, and return its translation of a program."""
    path = stan_file(program)
    try:
        import stanli

        # On some systems the translator is a program of its own, which may be blocked too.
        with _LOADING:
            return stanli.stan_to_mir(path.read_text(encoding="utf-8"), [str(path.parent)])
    except (ImportError, OSError) as error:
        raise EngineError(_CANNOT_LOAD.format(error=error, folder=_folder())) from error
    except RuntimeError as error:
        raise EngineError(f"stanli cannot run {program}.stan: {error}") from error


def _folder() -> str:
    spec = find_spec("stanli")
    return str(Path(spec.origin).parent) if spec and spec.origin else "the package stanli"


def _run(program: str, data: Data, report: Report, *, seed: int, **settings: Any) -> Any:
    model = load(program, data, seed)
    try:
        return _watched_sample(model, report, seed=seed, refresh=REFRESH, **settings)
    except RuntimeError as error:
        raise EngineError(f"stanli stopped in {program}.stan: {error}") from error


def _watched_sample(model: Any, report: Report, **settings: Any) -> Any:
    """Call `model.sample`, with its iterations sent to `report` and a way to cancel it.

    stanli only prints its progress, and stops only for Ctrl-C on the main thread. So this runs a
    copy of its method, in which three of its helpers are ours. Nothing in stanli itself changes,
    so other threads and the user's own calls are not touched. The helpers are private to stanli,
    which is one reason why its minor version is pinned.
    """
    import stanli

    done_by_chain: dict[int, int] = {}
    # An error cannot pass through the sampler's C code, so it waits here until the chains stop.
    errors: list[BaseException] = []

    def count(chain: int, iteration: int, total: int, is_warmup: bool) -> None:
        done_by_chain[chain] = iteration
        if not errors:
            try:
                report(sum(done_by_chain.values()))
            except BaseException as error:
                errors.append(error)

    def must_stop(_: object) -> bool:
        try:
            stop_if_cancelled()
        except BaseException as error:
            errors.append(error)
        return bool(errors) or watch.tripped

    watch = stanli._InterruptWatch()
    watch.poll = stanli._SamplePollCallback(must_stop)
    raise_interrupt = watch.raise_interrupt

    def raise_if_stopped() -> None:
        if errors:
            raise errors[0]
        if watch.tripped:
            raise_interrupt()

    watch.raise_interrupt = raise_if_stopped
    helpers = {
        "_print_sample_progress": count,
        "_print_sample_reports": lambda *reports: None,
        "_InterruptWatch": lambda: watch,
    }
    sample = FunctionType(stanli.Model.sample.__code__, vars(stanli) | helpers)
    fit = sample(model, **(stanli.Model.sample.__kwdefaults__ | settings))
    # The chains may have finished before they were next asked whether to stop.
    raise_if_stopped()
    return fit
