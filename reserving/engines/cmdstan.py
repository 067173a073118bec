"""The reference engine: the same Stan files, compiled by CmdStan."""

import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from reserving.engines.base import STATISTICS, Data, Engine, Names, Samples, Sampling, stan_file
from reserving.support.arrays import Floats
from reserving.support.cores import threads
from reserving.support.errors import EngineError, InputError

_INSTALL = (
    "Install it with `pip install cmdstanpy`, then `install_cmdstan`, which needs the internet "
    "and a C++ compiler; or set CMDSTAN to the folder of an existing one. The default, "
    "--engine embedded, needs none of this."
)


class CmdStan(Engine):
    name = "cmdstan"

    def __init__(self) -> None:
        try:
            import cmdstanpy

            self._home = Path(cmdstanpy.cmdstan_path())
        except (ImportError, ValueError):
            raise InputError(f"--engine cmdstan: CmdStan is not installed. {_INSTALL}") from None
        cmdstanpy.utils.get_logger().setLevel(logging.ERROR)

    @property
    def version(self) -> str:
        import cmdstanpy

        release = ".".join(map(str, cmdstanpy.cmdstan_version() or ("unknown",)))
        return f"CmdStan {release}, cmdstanpy {cmdstanpy.__version__}"

    def sample(self, program: str, data: Data, variables: Names, sampling: Sampling) -> Samples:
        with self._run(
            program,
            data,
            seed=sampling.seed,
            chains=sampling.chains,
            iter_warmup=sampling.warmup,
            iter_sampling=sampling.draws,
            adapt_delta=sampling.adapt_delta,
            max_treedepth=sampling.max_depth,
            inits=sampling.init_radius,
            parallel_chains=threads(),
        ) as fit:
            shape = (sampling.chains, sampling.draws)
            flat = {name: fit.stan_variable(name) for name in variables}
            columns = fit.method_variables()
            return Samples(
                {name: draws.reshape(*shape, *draws.shape[1:]) for name, draws in flat.items()},
                {ours: columns[theirs].T for theirs, ours in STATISTICS.items()},
            )

    def simulate(
        self, program: str, data: Data, variables: Names, iterations: int, seed: int
    ) -> dict[str, Floats]:
        settings = {"chains": 1, "fixed_param": True, "adapt_engaged": False}
        with self._run(program, data, seed=seed, iter_sampling=iterations, **settings) as fit:
            return {name: fit.stan_variable(name) for name in variables}

    @contextmanager
    def _run(self, program: str, data: Data, **settings: Any) -> Iterator[Any]:
        import cmdstanpy

        model = cmdstanpy.CmdStanModel(exe_file=self._executable(program))
        with tempfile.TemporaryDirectory() as output:
            try:
                yield model.sample(
                    dict(data), output_dir=output, sig_figs=12, show_progress=False, **settings
                )
            except RuntimeError as error:
                raise EngineError(f"CmdStan stopped in {program}.stan: {error}") from error

    def _executable(self, program: str) -> Path:
        """Compiled once into the user's cache, since the install may be read-only."""
        import cmdstanpy

        sources = sorted(stan_file(program).parent.glob("*.stan"))
        digest = hashlib.sha256(b"".join([bytes(self._home), *map(Path.read_bytes, sources)]))
        root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = Path(root or Path.home() / ".cache") / "reserving" / digest.hexdigest()[:16]
        executable = folder / (program + (".exe" if os.name == "nt" else ""))
        if executable.exists():
            return executable
        folder.mkdir(parents=True, exist_ok=True)
        # Built apart and then renamed, so that workers compiling at once do not collide.
        with tempfile.TemporaryDirectory() as build:
            for source in sources:
                shutil.copyfile(source, Path(build, source.name))
            try:
                built = cmdstanpy.compile_stan_file(
                    Path(build, f"{program}.stan"), stanc_options={"include-paths": [build]}
                )
            except (ValueError, RuntimeError) as error:
                raise InputError(
                    f"CmdStan in {self._home} cannot compile {program}.stan: {error}\n{_INSTALL}"
                ) from None
            os.replace(shutil.copy(built, folder / Path(build).name), executable)
        return executable
